//! The classes in which monitoring schemes give a trend, and the ways in which one is carried on.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A yearly change beyond this is strong.
const STRONG: f64 = 0.05;

/// TRIM's classes of a trend, by its 95% interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TrendClass {
    /// All above 5% a year.
    StrongIncrease,
    /// All above 0.
    ModerateIncrease,
    /// It holds 0, and lies within 5% a year either way.
    Stable,
    /// It holds 0, and is wider than that.
    #[default]
    Uncertain,
    /// All below 0.
    ModerateDecline,
    /// All below −5% a year.
    SteepDecline,
}

impl TrendClass {
    /// The class of an interval for a fraction a year.
    pub fn of(lower: f64, upper: f64) -> Self {
        match (lower, upper) {
            _ if lower > STRONG => Self::StrongIncrease,
            _ if lower > 0.0 => Self::ModerateIncrease,
            _ if upper < -STRONG => Self::SteepDecline,
            _ if upper < 0.0 => Self::ModerateDecline,
            _ if lower > -STRONG && upper < STRONG => Self::Stable,
            _ => Self::Uncertain,
        }
    }

    /// Such as `steep decline`.
    pub fn name(self) -> &'static str {
        match self {
            Self::StrongIncrease => "strong increase",
            Self::ModerateIncrease => "moderate increase",
            Self::Stable => "stable",
            Self::Uncertain => "uncertain",
            Self::ModerateDecline => "moderate decline",
            Self::SteepDecline => "steep decline",
        }
    }
}

/// The rate at which a total goes on after the last survey.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(with = "String")]
#[non_exhaustive]
pub enum Projection {
    /// That of the last generation, or the long-term one if no generation length is known.
    #[default]
    Recent,
    /// That of all the surveyed years.
    LongTerm,
    /// This many percent a year.
    Percent(f64),
}

impl FromStr for Projection {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim().to_lowercase().as_str() {
            "recent" => Ok(Self::Recent),
            "long-term" => Ok(Self::LongTerm),
            number => (number.trim_end_matches('%').trim().replace('−', "-").parse().ok())
                .filter(|percent: &f64| percent.abs() < 100.0)
                .map(Self::Percent)
                .ok_or(
                    "give recent, long-term, or percent a year between -100 and 100, such as -2.5",
                ),
        }
    }
}

impl fmt::Display for Projection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Recent => out.write_str("recent"),
            Self::LongTerm => out.write_str("long-term"),
            Self::Percent(percent) => write!(out, "{percent}%"),
        }
    }
}

impl TryFrom<String> for Projection {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Projection> for String {
    fn from(projection: Projection) -> Self {
        projection.to_string()
    }
}

/// How numbers are taken to change between and beyond a few estimates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Pattern {
    /// By the same proportion each year.
    Exponential,
    /// By the same number of animals each year.
    Linear,
}

impl FromStr for Pattern {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim().to_lowercase().as_str() {
            "exponential" => Ok(Self::Exponential),
            "linear" => Ok(Self::Linear),
            _ => Err("the choices are exponential and linear"),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::Linear { "linear" } else { "exponential" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_follow_the_interval_and_a_limit_on_an_edge_takes_the_milder() {
        let cases = [
            (0.051, 0.2, "strong increase"),
            (0.05, 0.2, "moderate increase"),
            (0.0, 0.049, "stable"),
            (-0.049, 0.0, "stable"),
            (-0.05, 0.01, "uncertain"),
            (-0.01, 0.05, "uncertain"),
            (-0.2, -0.05, "moderate decline"),
            (-0.2, -0.051, "steep decline"),
            (f64::NAN, f64::NAN, "uncertain"),
        ];
        for (lower, upper, name) in cases {
            assert_eq!(TrendClass::of(lower, upper).name(), name, "{lower} to {upper}");
        }
    }
}
