//! A fit with what its first screen says. It is stored as `report.json`.

use serde::{Deserialize, Serialize};

use super::fit::read;
use super::values::number;
use super::{FitReport, Group, Proposal};
use crate::ReportError;

/// A [`FitReport`], which can gain no fields, and all that has been added to its page.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Report {
    /// The fit. Its fields are stored at the top level, where earlier releases read them.
    #[serde(flatten)]
    pub fit: FitReport,
    /// One for each of its groups.
    pub briefs: Vec<Brief>,
    /// All its warnings, with the one that could most change the category first.
    pub ranked_warnings: Vec<Warning>,
}

/// What the first screen and the terminal say of a group, around its change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Brief {
    /// Labelled statements, such as the generation length.
    pub facts: Vec<(String, String)>,
    /// Verdicts to be read beside the group's own, each named for what it is.
    pub beside: Vec<Group>,
    /// What the verdict hangs on, in phrases.
    pub hangs_on: Vec<String>,
    /// The counts behind the trajectory, in each year from the first survey to the last.
    pub counts: Vec<CountedYear>,
    /// Whether the page has the trajectory as a table too.
    pub lists_totals: bool,
    /// The listing that is proposed, which then heads the answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proposal: Option<Proposal>,
}

/// The counts of one year.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CountedYear {
    /// The year.
    #[serde(deserialize_with = "number")]
    pub year: f64,
    /// Their total in the units of the trajectory, with each site's gaps filled from its own counts.
    pub total: Option<f64>,
    /// The share of that total from sites counted in this year. None if no site was.
    pub counted_share: Option<f64>,
    /// The share of the fitted total at sites that are outside their own first and last surveys.
    pub extrapolated_share: Option<f64>,
}

/// One warning.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Warning {
    /// As the terminal prints it. From a clause that names a flag, it is shown only in the appendix.
    pub message: String,
    /// What this kind of warning means, for a message that is all advice.
    pub meaning: String,
    /// What to do about it.
    pub remedy: String,
}

impl Report {
    /// The contents of `report.json`.
    pub fn to_json(&self) -> Result<String, ReportError> {
        Ok(serde_json::to_string(self)?)
    }

    /// Reads any release's `report.json`.
    pub fn from_json(json: &str) -> Result<Self, ReportError> {
        read(json)
    }
}

impl From<FitReport> for Report {
    fn from(fit: FitReport) -> Self {
        Self { fit, ..Self::default() }
    }
}
