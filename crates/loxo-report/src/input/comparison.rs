//! Several fits side by side.

use serde::{Deserialize, Serialize};

use super::{Group, Interval};

/// What the comparison page shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Comparison {
    /// The conclusion in plain sentences.
    pub answer: Vec<String>,
    /// What a reader must know before using it.
    pub warnings: Vec<String>,
    /// The fits, in the order to show them.
    pub fits: Vec<ComparedFit>,
    /// The command that remakes the comparison.
    pub command: String,
}

/// One fit of a [`Comparison`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ComparedFit {
    /// A short name that tells it from the others.
    pub name: String,
    /// Its model, with any options.
    pub model: String,
    /// The path from the comparison page to its report, with `/` between folders.
    pub report: Option<String>,
    /// Whether it converged.
    pub converged: bool,
    /// Its verdicts, as in its [`FitReport`](super::FitReport).
    pub groups: Vec<Group>,
    /// Its mean prediction error.
    pub mpe: Interval,
    /// Its expected log predictive density.
    pub elpd: Option<f64>,
    /// Its ELPD less that of the best fit it can be compared with; 0 for that fit.
    pub elpd_difference: Option<f64>,
    /// The standard error of that difference.
    pub elpd_difference_se: Option<f64>,
    /// How many of its surveys have an unreliable Pareto k.
    pub high_pareto_k: Option<usize>,
    /// Why its ELPD is not compared, if it is not.
    pub loo_declined: Option<String>,
}
