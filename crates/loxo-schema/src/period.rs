//! The years over which change is measured.

use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Criterion;

/// How many years a period may start before the surveys.
pub const FURTHEST_BACK: i32 = 300;
/// How many years it may end after them.
pub const FURTHEST_AHEAD: i32 = 100;

/// Why there can be no assessment.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AssessError {
    /// The program lacks a standard output.
    #[error("the Stan program has no output `{0}`; docs/models.md lists what a model must yield")]
    MissingOutput(String),
    /// The years asked for make no period.
    #[error("{0}")]
    Period(String),
    /// A parameter is not what its manifest says.
    #[error("{0}")]
    Parameter(String),
}

/// The assessment period, and the criterion's window that it stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Period {
    /// Where the modelled change starts. Three generations need not be whole years.
    pub from: f64,
    /// Where it ends.
    pub to: f64,
    /// Where the window starts, if a generation length is known. The years from there to `from`
    /// are taken as unchanged.
    pub window_from: Option<f64>,
}

/// A run of years within a window.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Stretch {
    /// Its start.
    pub from: f64,
    /// Its end.
    pub to: f64,
    /// What the change over it rests on.
    pub footing: DataSupport,
}

/// What the change over part of a window rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DataSupport {
    /// The assumption that there was none.
    Unchanged,
    /// The model, before the first survey.
    Extrapolated,
    /// Surveys, of some sites at least.
    Surveyed,
    /// The model, after the last survey.
    Projected,
}

impl DataSupport {
    /// That of one year, for surveys from `first` to `last`.
    pub fn of_year(year: i32, (first, last): (i32, i32)) -> Self {
        match year {
            _ if year < first => Self::Extrapolated,
            _ if year > last => Self::Projected,
            _ => Self::Surveyed,
        }
    }

    /// How it reads after a run of years.
    pub fn name(self) -> &'static str {
        ["taken as unchanged", "extrapolated", "surveyed", "projected"][self as usize]
    }
}

/// What to assume of the years of a window that come before the data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BeforeData {
    /// Numbers did not change.
    #[default]
    Unchanged,
    /// Each site changed at its fitted rate.
    Extrapolate,
}

impl FromStr for BeforeData {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim().to_lowercase().as_str() {
            "unchanged" => Ok(Self::Unchanged),
            "extrapolate" => Ok(Self::Extrapolate),
            _ => Err("the choices are unchanged and extrapolate"),
        }
    }
}

impl Period {
    /// The period for surveys from `first` to `last`. It is never longer than the window.
    pub fn new(
        (first, last): (i32, i32),
        from: Option<i32>,
        to: Option<i32>,
        generation_length: Option<f64>,
    ) -> Result<Self, AssessError> {
        let (from, to) = (from.unwrap_or(first - 1), to.unwrap_or(last));
        let refuse = |reason: String| Err(AssessError::Period(reason));
        if from >= to {
            return refuse(format!("the period would run from {from} to {to}; lower --from"));
        }
        if from < first - FURTHEST_BACK || to > last + FURTHEST_AHEAD {
            return refuse(format!(
                "the period {from} to {to} is too far from the surveys of {first} to {last}; it \
                 may start {FURTHEST_BACK} years before them and end {FURTHEST_AHEAD} years after"
            ));
        }
        if let Some(years) = generation_length.filter(|years| !(*years > 0.0 && *years <= 1000.0)) {
            return refuse(format!("--generation-length is {years}; give years, above 0 to 1000"));
        }
        let (from, to) = (f64::from(from), f64::from(to));
        let window_from = generation_length.map(|years| to - Criterion::A2.window(years));
        Ok(Self { from: window_from.map_or(from, |start| start.max(from)), to, window_from })
    }

    /// The least period that holds both.
    #[must_use]
    pub fn with(self, other: Self) -> Self {
        let window_from = self.window_from.zip(other.window_from).map(|(a, b)| a.min(b));
        Self { from: self.from.min(other.from), to: self.to.max(other.to), window_from }
    }

    /// The parts of the window in order, for surveys from `first` to `last`.
    pub fn stretches(&self, (first, last): (i32, i32)) -> Vec<Stretch> {
        use DataSupport::{Extrapolated, Projected, Surveyed, Unchanged};
        let [first, last] = [first, last].map(|year| f64::from(year).max(self.from).min(self.to));
        let edges = [self.window_from.unwrap_or(self.from), self.from, first, last, self.to];
        let parts = edges.windows(2).zip([Unchanged, Extrapolated, Surveyed, Projected]);
        let parts = parts.map(|(ends, footing)| Stretch { from: ends[0], to: ends[1], footing });
        parts.filter(|part| part.from < part.to).collect()
    }

    /// The years of the window that are taken as unchanged.
    pub fn unchanged_years(&self) -> f64 {
        self.window_from.map_or(0.0, |start| self.from - start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_is_at_most_the_window() {
        let cases = [
            // The IUCN forest elephant assessment takes 1922 to 1984 as unchanged.
            (Some(1984), Some(31.0), (1984.0, 62.0)),
            (None, None, (1973.0, 0.0)),
            (None, Some(5.5), (1998.5, 0.0)),
            (Some(1980), Some(1.0), (2005.0, 0.0)),
        ];
        for (from, generation, expected) in cases {
            let period = Period::new((1974, 2015), from, None, generation).unwrap();
            assert_eq!((period.from, period.unchanged_years()), expected);
        }
    }

    #[test]
    fn impossible_periods_are_refused() {
        let period = |from, to, generation| Period::new((1974, 2015), from, to, generation);
        assert!(period(Some(2015), None, None).is_err());
        assert!(period(Some(84), None, None).is_err());
        assert!(period(None, Some(20150), None).is_err());
        assert!(period(None, None, Some(f64::NAN)).is_err());
        assert!(period(None, None, Some(0.0)).is_err());
    }
}
