//! What each Red List criterion gives, and the listing that is proposed from them all.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Counted, GenerationLength, Interval, Pattern, Projection, Statements};

/// A category of a listing. Those but Data Deficient are in order of threat.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[non_exhaustive]
pub enum RedListCategory {
    /// Data Deficient.
    DD,
    /// Least Concern.
    LC,
    /// Near Threatened.
    NT,
    /// Vulnerable.
    VU,
    /// Endangered.
    EN,
    /// Critically Endangered.
    CR,
}

impl RedListCategory {
    /// Those that a criterion can give, from the most threatened to the least.
    pub const BY_THREAT: [Self; 5] = [Self::CR, Self::EN, Self::VU, Self::NT, Self::LC];

    /// Such as `Endangered`.
    pub fn name(self) -> &'static str {
        match self {
            Self::DD => "Data Deficient",
            Self::LC => "Least Concern",
            Self::NT => "Near Threatened",
            Self::VU => "Vulnerable",
            Self::EN => "Endangered",
            Self::CR => "Critically Endangered",
        }
    }
}

impl fmt::Display for RedListCategory {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, out)
    }
}

/// A criterion of version 3.1, or one of its numbered parts.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[non_exhaustive]
pub enum RedListCriterion {
    /// A past reduction whose causes are understood, are reversible and have ceased.
    A1,
    /// A past reduction whose causes may not have ceased.
    #[default]
    A2,
    /// A projected reduction.
    A3,
    /// A reduction over a window that holds both past and future.
    A4,
    /// A small range, which counts cannot show.
    B,
    /// A small population, with a continuing decline of some size.
    C1,
    /// A small population with any continuing decline, that is scattered, is in one place, or
    /// fluctuates.
    C2,
    /// A very small population.
    D,
    /// A probability of extinction.
    E,
}

impl fmt::Display for RedListCriterion {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, out)
    }
}

/// The share of draws in each category.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "UPPERCASE")]
#[non_exhaustive]
pub struct Chances {
    /// Critically Endangered.
    pub cr: f64,
    /// Endangered.
    pub en: f64,
    /// Vulnerable.
    pub vu: f64,
    /// Near Threatened.
    pub nt: f64,
    /// Least Concern.
    pub lc: f64,
}

impl Chances {
    /// Each of [`RedListCategory::BY_THREAT`] with its probability.
    pub fn each(self) -> [(RedListCategory, f64); 5] {
        let shares = [self.cr, self.en, self.vu, self.nt, self.lc];
        std::array::from_fn(|at| (RedListCategory::BY_THREAT[at], shares[at]))
    }

    /// The probability of one category.
    pub fn of(self, category: RedListCategory) -> f64 {
        self.each().iter().find(|(of, _)| *of == category).map_or(0.0, |(_, share)| *share)
    }
}

/// What a [`Figure`] is of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Measure {
    /// A fall in numbers, as a fraction. It is negative for an increase.
    #[default]
    Reduction,
    /// The mature individuals of the whole population.
    MatureIndividuals,
    /// Those of the largest subpopulation.
    LargestSubpopulation,
    /// Their share of all.
    LargestShare,
    /// The probability of falling to the quasi-extinction level.
    Extinction,
}

/// A number that a criterion sets against a threshold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Figure {
    /// What it is of.
    pub quantity: Measure,
    /// The start and end of its window, if it has one that is dated.
    pub years: Option<[f64; 2]>,
    /// Its value.
    #[serde(flatten)]
    pub value: Interval,
}

/// What a criterion gives on one assumption.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Case {
    /// What it assumes of the future, if anything.
    pub assumption: Option<String>,
    /// The category of the median draw.
    pub category: Option<RedListCategory>,
    /// The probability of each category.
    pub probabilities: Option<Chances>,
    /// What was set against the thresholds. C1 and E have a window for each of CR, EN and VU.
    pub figures: Vec<Figure>,
}

impl Case {
    /// Its figures of one kind, in order.
    pub fn of(&self, quantity: Measure) -> impl Iterator<Item = &Figure> {
        self.figures.iter().filter(move |figure| figure.quantity == quantity)
    }
}

/// One criterion for one group.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CriterionResult {
    /// The species or group, or `all`.
    pub group: String,
    /// Which it is. B is never here.
    pub criterion: RedListCriterion,
    /// Whether all that it needs was stated.
    pub assessed: bool,
    /// Whether it counts towards the proposed listing.
    pub in_listing: bool,
    /// The statement that it lacks, or why it is not in the listing.
    pub reason: Option<String>,
    /// What it gives.
    #[serde(flatten)]
    pub case: Case,
    /// For A3 and A4, what another rate gives; for C1, the projected decline alone.
    pub beside: Option<Case>,
}

/// The listing that is proposed for one group. It is for an assessor to accept or change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Listing {
    /// The species or group, or `all`.
    pub group: String,
    /// The name of what was assessed.
    pub taxon: String,
    /// The median draw's, or DD if both CR and LC are plausible. None if too little was assessed.
    pub category: Option<RedListCategory>,
    /// Such as `A2b+4b; C1`. For NT, the criteria that are nearly met. None for LC and DD.
    pub code: Option<String>,
    /// Every category with over a tenth of the draws in it or beyond it, the least threatened
    /// first.
    pub plausible: Vec<RedListCategory>,
    /// The criteria that were not assessed. Any of them could give a higher category.
    pub not_assessed: Vec<RedListCriterion>,
    /// The share of draws whose highest category, over the criteria in the listing, is each one.
    pub probabilities: Option<Chances>,
    /// The category of the median draw, even where `category` is DD.
    pub median_category: Option<RedListCategory>,
    /// The criteria behind that category.
    pub met: Vec<RedListCriterion>,
    /// The share of draws in which numbers are still falling.
    pub continuing_decline: Option<f64>,
    /// The year of the assessment.
    pub assessment_year: i32,
    /// As it was stated.
    pub generation_length: Option<GenerationLength>,
    /// Likewise.
    pub counts: Option<Counted>,
    /// The future that was adopted, if any.
    pub projection: Option<Projection>,
    /// The pattern of decline, if the Guidelines' arithmetic stood in for a model.
    pub pattern: Option<Pattern>,
    /// The other statements.
    pub statements: Statements,
    /// A draft of the assessment's rationale.
    pub rationale: String,
}

impl Listing {
    /// The probability that the category is not that of the median draw.
    pub fn doubt(&self) -> Option<f64> {
        Some(1.0 - self.probabilities?.of(self.median_category?))
    }
}

/// A species of a list that has no result.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Failure {
    /// The species.
    pub group: String,
    /// What went wrong, and the remedy.
    pub message: String,
    /// Whether its data or statements are at fault, and not the machine or the sampler.
    pub is_bad_input: bool,
}
