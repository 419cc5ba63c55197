//! A number that an assessor knows exactly, or within a range.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A number, or the limits of a range in which every value is taken as equally likely.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Written", into = "Written")]
pub struct Bounds {
    low: f64,
    high: f64,
}

impl Bounds {
    /// Both limits are the same for a known number.
    pub fn new(low: f64, high: f64) -> Result<Self, String> {
        if !(low.is_finite() && high.is_finite()) {
            return Err("give a finite number".into());
        }
        if low > high {
            return Err(format!("put the lower limit first, as in {high} to {low}"));
        }
        Ok(Self { low, high })
    }

    /// Reads a number of animals, such as `2500` or `1,200-1,800`. Animals are whole, so a point
    /// or a comma before three digits marks thousands.
    pub fn of_animals(text: &str) -> Result<Self, String> {
        let number = |text: &str| {
            let groups: Vec<&str> =
                text.split([',', '.', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
            let is_grouped = groups[0].len() <= 3
                && !groups[0].starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3);
            if is_grouped { groups.concat().parse().ok() } else { decimal(text) }
        };
        let form = "give a number of animals, such as 2500, or a range, such as 1200-1800";
        Self::read(text, number, form)?.within(0.0, 1e15, form)
    }

    /// Reads a share of a whole, such as `0.6`, `0.5-0.7` or `50-70%`.
    pub fn of_share(text: &str) -> Result<Self, String> {
        let form = "give a share from 0 to 1, such as 0.6, 0.5-0.7 or 50-70%";
        let scale = if text.contains('%') { 100.0 } else { 1.0 };
        Self::read(text, |text| Some(decimal(text)? / scale), form)?.within(0.0, 1.0, form)
    }

    /// Reads any number or range, such as `9,9`, `8-12` or `-20 to 10%`. A percent sign is passed
    /// over.
    pub fn of_number(text: &str) -> Result<Self, String> {
        Self::read(text, decimal, "give a number, such as 9.9, or a range, such as 8-12")
    }

    fn read(text: &str, number: impl Fn(&str) -> Option<f64>, form: &str) -> Result<Self, String> {
        let text = text.replace('−', "-").replace('%', "");
        let text = text.trim();
        // A hyphen at the start, or in an exponent, is a sign.
        let is_between = |&(at, _): &(usize, &str)| at > 0 && !text[..at].ends_with(['e', 'E']);
        let hyphen = text.match_indices('-').find(is_between);
        let ends = ["..", "–", "—", "to"].iter().find_map(|between| text.split_once(between));
        let (low, high) =
            ends.or(hyphen.map(|(at, _)| (&text[..at], &text[at + 1..]))).unwrap_or((text, text));
        match [low, high].map(|end| number(end.trim()).filter(|end| end.is_finite())) {
            [Some(low), Some(high)] => Self::new(low, high),
            _ => Err(form.to_owned()),
        }
    }

    fn within(self, least: f64, most: f64, form: &str) -> Result<Self, String> {
        if self.low >= least && self.high <= most { Ok(self) } else { Err(form.to_owned()) }
    }

    /// The lower and the upper limit.
    pub fn limits(self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// Whether the limits differ.
    pub fn is_range(self) -> bool {
        self.low < self.high
    }

    /// The value that lies this part of the way from the lower limit to the upper.
    pub fn at(self, part: f64) -> f64 {
        self.low + part * (self.high - self.low)
    }
}

fn decimal(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok()
}

impl fmt::Display for Bounds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_range() {
            true => write!(out, "{} to {}", self.low, self.high),
            false => write!(out, "{}", self.low),
        }
    }
}

/// A number, or the two limits of a range.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "give a number, or a range as [low, high]")]
#[schemars(rename = "NumberOrRange")]
enum Written {
    Known(f64),
    Range([f64; 2]),
}

impl From<Bounds> for Written {
    fn from(bounds: Bounds) -> Self {
        if bounds.is_range() { Self::Range(bounds.limits()) } else { Self::Known(bounds.low) }
    }
}

impl TryFrom<Written> for Bounds {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::Known(number) => Self::new(number, number),
            Written::Range([low, high]) => Self::new(low, high),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_animals_are_read_as_people_type_them() {
        for text in
            ["1200-12500", "1,200–12,500", "1.200 to 12.500", "1 200 - 12 500", "1200.0..12500"]
        {
            assert_eq!(Bounds::of_animals(text).unwrap().limits(), [1200.0, 12_500.0], "{text}");
        }
        for text in ["", "-5", "500-100", "about 200", "<250", "nan", "inf", "2024-08-12", "1,20,0"]
        {
            assert!(Bounds::of_animals(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_share_is_a_fraction_unless_it_says_percent() {
        for text in ["0.5-0.75", "0,5-0,75", "50-75%", "50% to 75 %", "0.500-0.750"] {
            assert_eq!(Bounds::of_share(text).unwrap().limits(), [0.5, 0.75], "{text}");
        }
        assert!(Bounds::of_share("60").is_err() && Bounds::of_share("120%").is_err());
    }

    #[test]
    fn a_sign_is_not_the_hyphen_of_a_range() {
        let cases = [("−17,9%", [-17.9; 2]), ("-20--5", [-20.0, -5.0]), ("-20 to 5", [-20.0, 5.0])];
        for (text, limits) in cases.into_iter().chain([("1e-2", [0.01; 2])]) {
            assert_eq!(Bounds::of_number(text).unwrap().limits(), limits, "{text}");
        }
    }
}
