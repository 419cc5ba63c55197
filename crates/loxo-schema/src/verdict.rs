//! The verdict on a group. The terminal, the tables, the report and a batch's index all show this.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    Basis, BeforeData, Category, Criterion, GenerationLength, Period, Projection, Stretch,
    TrendClass,
};

/// The result for a species, a region, or all sites together.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Verdict {
    /// The group's name, or `all`.
    pub group: String,
    /// What declined.
    pub basis: Basis,
    /// The criterion, if the basis is one that it accepts.
    pub criterion: Option<Criterion>,
    /// The year that divides past from future.
    pub assessment_year: i32,
    /// The generation length, if one was given.
    pub generation_length: Option<GenerationLength>,
    /// What was assumed of the years before the data.
    pub before_data: BeforeData,
    /// The most that a projected site may hold, as a multiple of its peak.
    pub ceiling: Option<f64>,
    /// The answer.
    #[serde(flatten)]
    pub change: Change,
    /// The yearly change over the surveyed years, from the model of `loxo assess`.
    pub annual_change: Option<AnnualChange>,
    /// The same over the last generation, if its length is known.
    pub recent_change: Option<AnnualChange>,
    /// The rate at which that model carried the total past the last survey, if it had to.
    pub projection: Option<Projection>,
    /// What each part of the window rests on.
    pub window: Vec<Stretch>,
    /// The index or the total, year by year.
    pub trajectory: Vec<Point>,
    /// The share of the starting total at sites first surveyed over 10 years after the start.
    pub extrapolated_share: Option<f64>,
    /// The same, at sites first surveyed over 5 years after the group's first survey.
    pub late_share: Option<f64>,
    /// The share of the final total at sites last counted over 10 years before the others.
    pub carried_forward_share: Option<f64>,
    /// The sites whose omission moves the median most, the largest move first.
    pub influential_sites: Vec<Influence>,
    /// The answer under the other assumption, if much of the window lies before the data.
    pub alternative: Option<Alternative>,
    /// The answer for the year of the last survey, if the assessment is of numbers in a later one.
    pub at_last_survey: Option<AssessmentYear>,
    /// The decline over the period in the total of the counts, with gaps filled and no model.
    pub decline_in_counts: Option<f64>,
    /// The answer for an assessment in each year, if a generation length is known.
    pub by_year: Vec<AssessmentYear>,
    /// The answers without the last years' surveys, if they were asked for.
    pub retrospective: Option<Retrospective>,
}

/// A decline over a period, set against the Red List's thresholds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Change {
    /// For a range of generation lengths, the middle one's period.
    pub period: Period,
    /// 0.8 is a fall of 80%, and −1 a doubling.
    pub decline: Interval,
    /// The category of the median. None if some draw is not a number, or if `loxo assess` had no
    /// generation length.
    pub category: Option<Category>,
    /// The share of draws in each category.
    pub probabilities: Option<Probabilities>,
}

/// A posterior median and its central 95% interval. What is undefined is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Interval {
    /// The 2.5% quantile.
    pub q025: Option<f64>,
    /// The median.
    pub median: Option<f64>,
    /// The 97.5% quantile.
    pub q975: Option<f64>,
}

/// The slope of the log of the total over some years.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct AnnualChange {
    /// The first year.
    pub from: i32,
    /// The last.
    pub to: i32,
    /// A fraction a year: −0.03 is a decline of 3%.
    pub change: Interval,
    /// What its interval shows.
    pub class: TrendClass,
}

/// The probability of each category.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Probabilities {
    /// Critically Endangered.
    #[serde(rename = "CR")]
    pub cr: f64,
    /// Endangered.
    #[serde(rename = "EN")]
    pub en: f64,
    /// Vulnerable.
    #[serde(rename = "VU")]
    pub vu: f64,
    /// None of the three.
    pub not_threatened: f64,
}

/// One year of a trajectory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Point {
    /// The ends of a window need not be whole years.
    pub year: f64,
    /// The index or the total.
    #[serde(flatten)]
    pub value: Interval,
}

/// What leaving one site out of the total does. The model is not refitted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Influence {
    /// The site's name.
    pub site: String,
    /// Its median share of the starting total.
    pub share_of_start: Option<f64>,
    /// The median reduction of the other sites.
    pub reduction_without: f64,
}

/// The answer under another assumption.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Alternative {
    /// That assumption.
    pub before_data: BeforeData,
    /// The answer.
    #[serde(flatten)]
    pub change: Change,
}

/// The answer, had the assessment been made in another year.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct AssessmentYear {
    /// That year.
    pub assessment_year: i32,
    /// The share of its window that lies within the surveys.
    pub surveyed_share: Option<f64>,
    /// The answer.
    #[serde(flatten)]
    pub change: Change,
}

/// A retrospective analysis: the same fit without its last years.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Retrospective {
    /// The mean of the fits' relative errors.
    pub mohns_rho: Option<f64>,
    /// The fits, from the longest to the shortest.
    pub fits: Vec<Peel>,
}

/// One fit of a retrospective analysis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Peel {
    /// The last year that was kept, and the year of its assessment.
    pub data_to: i32,
    /// Whether its chains met every rule.
    pub converged: bool,
    /// Its estimate for that year over the full fit's, less 1.
    pub relative_error: Option<f64>,
    /// The answer.
    #[serde(flatten)]
    pub change: Change,
    /// The index or the total, year by year.
    pub trajectory: Vec<Point>,
}

impl Interval {
    /// The lower limit, the median and the upper limit, with NaN for what is undefined.
    pub fn band(self) -> [f64; 3] {
        [self.q025, self.median, self.q975].map(|value| value.unwrap_or(f64::NAN))
    }
}

impl From<[f64; 3]> for Interval {
    fn from(band: [f64; 3]) -> Self {
        let [q025, median, q975] = band.map(|value| (!value.is_nan()).then_some(value));
        Self { q025, median, q975 }
    }
}

impl Change {
    /// `categories` has the median's category, and the probability of each of [`Category::ALL`].
    pub fn new(
        period: Period,
        decline: [f64; 3],
        categories: Option<(Category, [f64; 4])>,
    ) -> Self {
        let (category, each) = categories.unzip();
        let named =
            |[cr, en, vu, not_threatened]: [f64; 4]| Probabilities { cr, en, vu, not_threatened };
        Self { period, decline: decline.into(), category, probabilities: each.map(named) }
    }

    /// The probability of a category.
    pub fn probability(&self, category: Category) -> Option<f64> {
        self.probabilities.map(|of| [of.cr, of.en, of.vu, of.not_threatened][category as usize])
    }
}

impl Verdict {
    /// The fits of its retrospective analysis, if it has one.
    pub fn peels(&self) -> &[Peel] {
        self.retrospective.as_ref().map_or(&[], |retrospective| &retrospective.fits)
    }
}
