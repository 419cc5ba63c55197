//! A generation length, known or within a range.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Bounds;

const LONGEST: f64 = 1000.0;
/// Multiples of this fraction, the golden ratio's, fill the unit interval as evenly as any can.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// A generation length in years. In a range, every length is taken as equally likely.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Written", into = "Written")]
pub struct GenerationLength {
    shortest: f64,
    longest: f64,
}

impl GenerationLength {
    /// Both limits are the same for a known length.
    pub fn new(shortest: f64, longest: f64) -> Result<Self, String> {
        if !(shortest > 0.0 && longest > 0.0 && longest <= LONGEST) {
            return Err(format!("give years, above 0 to {LONGEST}"));
        }
        if shortest > longest {
            return Err(format!("put the shorter length first, as in {longest}-{shortest}"));
        }
        Ok(Self { shortest, longest })
    }

    /// The age at first breeding plus 1 / adult mortality, from the yearly survival of adults.
    pub fn from_survival(first_breeding: Bounds, adult_survival: Bounds) -> Result<Self, String> {
        let ([youngest, oldest], [worst, best]) =
            (first_breeding.limits(), adult_survival.limits());
        if youngest <= 0.0 {
            return Err(format!(
                "the age at first breeding is {first_breeding}; give years above 0"
            ));
        }
        if worst < 0.0 || best >= 1.0 {
            return Err(format!("adult survival is {adult_survival}; give a share below 1"));
        }
        // Two decimals are finer than either figure is known.
        let length =
            |age: f64, survival: f64| (100.0 * (age + 1.0 / (1.0 - survival))).round() / 100.0;
        Self::new(length(youngest, worst), length(oldest, best)).map_err(|_| {
            format!("that gives a generation of over {LONGEST} years; check both figures")
        })
    }

    /// The shortest and the longest.
    pub fn limits(self) -> [f64; 2] {
        [self.shortest, self.longest]
    }

    /// Whether the limits differ.
    pub fn is_range(self) -> bool {
        self.shortest < self.longest
    }

    /// The length that one posterior draw takes. Draw 0 takes the middle of the range.
    pub fn of_draw(self, draw: usize) -> f64 {
        self.shortest + (0.5 + GOLDEN * draw as f64).fract() * (self.longest - self.shortest)
    }
}

/// Reads `9.9`, or a range as `8-12`, `8..12`, `8:12` or `8 to 12`.
impl FromStr for GenerationLength {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let split = ["..", "-", "–", ":", "to"].iter().find_map(|between| text.split_once(between));
        let (shortest, longest) = split.unwrap_or((text, text));
        match (shortest.trim().parse(), longest.trim().parse()) {
            (Ok(shortest), Ok(longest)) => Self::new(shortest, longest),
            _ => Err("give years above 0, such as 9.9, or a range, such as 8-12".to_owned()),
        }
    }
}

impl fmt::Display for GenerationLength {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_range() {
            true => write!(out, "{} to {}", self.shortest, self.longest),
            false => write!(out, "{}", self.shortest),
        }
    }
}

/// A number of years, or the two limits of a range.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "give a generation length as years, or as [shortest, longest]")]
enum Written {
    Known(f64),
    Range([f64; 2]),
}

impl From<GenerationLength> for Written {
    fn from(length: GenerationLength) -> Self {
        if length.is_range() { Self::Range(length.limits()) } else { Self::Known(length.shortest) }
    }
}

impl TryFrom<Written> for GenerationLength {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::Known(years) => Self::new(years, years),
            Written::Range([shortest, longest]) => Self::new(shortest, longest),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_read_as_people_type_it() {
        for text in ["8-12.5", "8..12.5", "8 to 12.5", "8–12.5", "8:12.5"] {
            assert_eq!(text.parse::<GenerationLength>().unwrap().limits(), [8.0, 12.5]);
        }
        for text in ["", "0", "-3", "12-8", "9,9", "nan", "inf", "8-nan", "1001", "8-"] {
            assert!(text.parse::<GenerationLength>().is_err(), "{text}");
        }
    }
}
