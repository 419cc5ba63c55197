//! A proposed Red List listing, and the pages that are about listings alone.

use serde::{Deserialize, Serialize};

use super::{Analysis, FormatVersion};

/// The listing that is proposed for one group, in words.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Proposal {
    /// Such as `EN`. Empty if none is proposed.
    pub category: String,
    /// Such as `Endangered`; or why there is none.
    pub name: String,
    /// Such as `A2b; C1`.
    pub code: String,
    /// Such as `VU to CR`.
    pub plausible: String,
    /// The probabilities of CR, EN, VU, NT and LC, if there are any.
    pub chances: Vec<f64>,
    /// The criteria that were not assessed.
    pub not_assessed: String,
    /// Every criterion.
    pub criteria: Vec<CriterionRow>,
    /// What the assessor stated, each with its label.
    pub statements: Vec<(String, String)>,
    /// The draft rationale.
    pub rationale: String,
}

/// One criterion, on one assumption.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CriterionRow {
    /// Such as `A2`.
    pub name: String,
    /// Empty if it was not assessed.
    pub category: String,
    /// As in a [`Proposal`].
    pub chances: Vec<f64>,
    /// Its figures.
    pub finding: String,
    /// Whether it counts towards the listing.
    pub in_listing: bool,
    /// What it assumes or lacks, or why it does not count.
    pub remark: String,
}

/// An [`Analysis`], which can gain no fields, with the listing that it leads to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Worksheet {
    /// Its fields are stored at the top level.
    #[serde(flatten)]
    pub analysis: Analysis,
    /// The listing, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proposal: Option<Proposal>,
}

/// The page of a list of species. It is stored as `list.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SpeciesList {
    /// The version of the stored form.
    pub format: FormatVersion,
    /// The page's heading.
    pub title: String,
    /// The tally, in plain sentences.
    pub answer: Vec<String>,
    /// What a reader must know of the list as a whole.
    pub warnings: Vec<String>,
    /// The species, the most threatened first.
    pub rows: Vec<SpeciesRow>,
    /// The command that remakes the page.
    pub command: String,
}

/// One species of a list.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SpeciesRow {
    /// Its name.
    pub name: String,
    /// The path of its own report, from the page. None if it failed.
    pub link: Option<String>,
    /// Its listing, with no criteria, statements or rationale.
    pub proposal: Proposal,
    /// The year of its assessment.
    pub year: Option<i32>,
    /// Its place in the order of threat, from 0 for CR.
    pub rank: Option<usize>,
    /// The probability that its category is another.
    pub doubt: Option<f64>,
    /// The median fall in its numbers, as a fraction.
    pub decline: Option<f64>,
    /// That as a change, with its limits.
    pub change: String,
    /// Its mature individuals, if they are known.
    pub mature_individuals: Option<f64>,
    /// How many warnings its report has.
    pub warnings: usize,
    /// Why its figures are missing or are not to be quoted.
    pub trouble: String,
}
