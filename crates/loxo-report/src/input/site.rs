//! One site and its surveys.

use serde::{Deserialize, Serialize};

use super::values::{Interval, YearValue, number};

/// A site's data and what the model made of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Site {
    /// The site's name.
    pub name: String,
    /// The name of its [`Group`](super::Group).
    pub group: String,
    /// Its country, if the data have countries.
    pub country: Option<String>,
    /// Its surveys, in order of year.
    pub surveys: Vec<Survey>,
    /// The end of the period over its start: 0.25 is a fall of 75%, and 2 a doubling.
    pub trend: Interval,
    /// The number of animals at the start of the period, if the model estimates numbers.
    pub start: Interval,
    /// The number of animals at the end of the period, likewise.
    pub end: Interval,
    /// The fitted curve in order of year, in the units of
    /// [`FitReport::site_curve_label`](super::FitReport::site_curve_label). A dozen points will do.
    pub curve: Vec<YearValue>,
}

/// One count, and the model's prediction of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Survey {
    /// The calendar year.
    #[serde(deserialize_with = "number")]
    pub year: f64,
    /// The count.
    #[serde(deserialize_with = "number")]
    pub count: f64,
    /// The area surveyed, in km².
    pub area: Option<f64>,
    /// The count in the units of the site's curve (as a density, say, or scaled to the site's
    /// usual area), if those are not plain counts.
    pub on_curve_scale: Option<f64>,
    /// The counts simulated from the posterior. Undefined for a survey that was not fitted.
    pub predicted: Interval,
    /// The probability integral transform: the share of simulated counts below this one.
    pub pit: Option<f64>,
    /// The Pareto k of its leave-one-out prediction.
    pub pareto_k: Option<f64>,
}
