//! The verdict on one group of sites.

use serde::{Deserialize, Serialize};

use super::values::{Interval, YearValue, number, numbers};

/// The result for a species, a region, or all sites together.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Group {
    /// The group's name, as in [`Site::group`](super::Site::group).
    pub name: String,
    /// The first year of the assessment period.
    #[serde(deserialize_with = "number")]
    pub from: f64,
    /// The last year of the assessment period.
    #[serde(deserialize_with = "number")]
    pub to: f64,
    /// What declined.
    pub basis: Basis,
    /// The answer in plain sentences.
    pub answer: Vec<String>,
    /// The decline over the period: 0.8 is a fall of 80%, and −1 a doubling.
    pub decline: Interval,
    /// The posterior of the decline, from [`condense`](super::condense).
    #[serde(deserialize_with = "numbers")]
    pub decline_draws: Vec<f64>,
    /// The category of the median decline.
    pub category: Option<Category>,
    /// The share of draws in each category.
    pub probabilities: Probabilities,
    /// The declines at which the categories start.
    pub thresholds: Thresholds,
    /// The index or the total, year by year.
    pub trajectory: Trajectory,
    /// The share of the starting total that comes from sites first surveyed more than 10 years
    /// after the start.
    pub extrapolated_share: Option<f64>,
    /// The sites whose omission from the total moves the decline most, the largest move first.
    pub influential_sites: Vec<Influence>,
    /// The parts of the criterion's window, in order.
    pub window: Vec<Stretch>,
    /// The verdict under other assumptions, each named for its own.
    pub alternatives: Vec<Group>,
    /// What the fit gives for an assessment in each year, in order.
    pub by_year: Vec<AssessmentYear>,
    /// The verdicts and trajectories of fits without the last years, each named for its data.
    pub retrospective: Vec<Group>,
    /// Their mean relative error in their last years.
    pub mohns_rho: Option<f64>,
}

/// A run of years within a window.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stretch {
    /// Its start.
    #[serde(deserialize_with = "number")]
    pub from: f64,
    /// Its end.
    #[serde(deserialize_with = "number")]
    pub to: f64,
    /// What the change over it rests on.
    pub footing: DataSupport,
}

/// What the change over part of a window rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DataSupport {
    /// The assumption that there was none.
    Unchanged,
    /// The model, before the first survey.
    Extrapolated,
    /// Surveys.
    Surveyed,
    /// The model, after the last survey.
    Projected,
}

/// The verdict, had the assessment been made in another year.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AssessmentYear {
    /// That year.
    #[serde(deserialize_with = "number")]
    pub year: f64,
    /// The share of draws in each category.
    pub probabilities: Probabilities,
    /// The share of its window that lies within the surveys.
    #[serde(deserialize_with = "number")]
    pub surveyed_share: f64,
}

/// The quantity whose decline is set against the thresholds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    /// An index of site density, which is not what criterion A asks for.
    #[default]
    TrendIndex,
    /// The reduction in numbers of Red List criterion A.
    Reduction {
        /// `A1` to `A4`.
        criterion: String,
    },
}

/// The Red List category that a decline falls in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Category {
    /// CR.
    #[serde(rename = "CR")]
    CriticallyEndangered,
    /// EN.
    #[serde(rename = "EN")]
    Endangered,
    /// VU.
    #[serde(rename = "VU")]
    Vulnerable,
    /// Below every threshold.
    #[serde(rename = "not_threatened")]
    NotThreatened,
}

/// The probability of each category.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Probabilities {
    /// Critically Endangered.
    #[serde(deserialize_with = "number")]
    pub cr: f64,
    /// Endangered.
    #[serde(deserialize_with = "number")]
    pub en: f64,
    /// Vulnerable.
    #[serde(deserialize_with = "number")]
    pub vu: f64,
    /// None of the three.
    #[serde(deserialize_with = "number")]
    pub not_threatened: f64,
}

/// The smallest decline in each category. The default is that of criteria A2 to A4.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    /// Critically Endangered.
    #[serde(deserialize_with = "number")]
    pub cr: f64,
    /// Endangered.
    #[serde(deserialize_with = "number")]
    pub en: f64,
    /// Vulnerable.
    #[serde(deserialize_with = "number")]
    pub vu: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self { cr: 0.8, en: 0.5, vu: 0.3 }
    }
}

/// A group's course through time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Trajectory {
    /// What the vertical axis shows, in about 35 characters.
    pub label: String,
    /// The estimates, in order of year.
    pub points: Vec<YearValue>,
    /// The year of the group's first survey. Earlier years are drawn as extrapolated.
    pub first_survey: Option<f64>,
    /// The year of the group's last survey. Later years are drawn as extrapolated.
    pub last_survey: Option<f64>,
}

/// What leaving one site out of the total does.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Influence {
    /// The site's name.
    pub site: String,
    /// Its share of the starting total.
    pub share_of_start: Option<f64>,
    /// The median decline of the other sites.
    pub decline_without: Option<f64>,
}
