//! The released part of the report on one fit.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::values::{Interval, number_rows};
use super::{Group, Site};
use crate::ReportError;

/// One fit, ready to be shown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FitReport {
    /// The version of the stored form.
    pub format: FormatVersion,
    /// The page's heading; a general one if empty.
    pub title: String,
    /// The model's name.
    pub model: String,
    /// The model in a phrase or a sentence.
    pub model_description: String,
    /// The engine and its version.
    pub engine: String,
    /// The program that made the fit, and its version.
    pub made_by: String,
    /// Whether the fit met every convergence rule.
    pub converged: bool,
    /// What a reader must know before using the answer.
    pub warnings: Vec<String>,
    /// Doubts about single input rows. They are counted among the warnings but listed with the
    /// cleaning outcomes, so that they do not bury those about the answer.
    pub row_warnings: Vec<String>,
    /// Assumptions and lesser remarks.
    pub notes: Vec<String>,
    /// The verdict on each group.
    pub groups: Vec<Group>,
    /// Reported quantities and the parameters above the site level.
    pub estimates: Vec<Estimate>,
    /// Every fitted site.
    pub sites: Vec<Site>,
    /// What the vertical axis of a site's curve shows, in about 25 characters; "Count" if empty.
    pub site_curve_label: String,
    /// Posterior predictive checks.
    pub checks: Checks,
    /// What became of the input rows.
    pub cleaning: Vec<CleaningOutcome>,
    /// Traces of the main parameters, the most important first.
    pub traces: Vec<Trace>,
    /// How sampling went.
    pub sampler: Sampler,
    /// The methods; a blank line starts a new paragraph.
    pub methods: String,
    /// The works that the methods cite.
    pub citations: Vec<String>,
    /// The command that remakes the fit.
    pub command: String,
}

impl FitReport {
    /// The contents of `report.json`.
    pub fn to_json(&self) -> Result<String, ReportError> {
        Ok(serde_json::to_string(self)?)
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this release or an earlier one.
    pub fn from_json(json: &str) -> Result<Self, ReportError> {
        read(json)
    }
}

pub(super) fn read<T: DeserializeOwned>(json: &str) -> Result<T, ReportError> {
    #[derive(Deserialize)]
    struct Header {
        format: FormatVersion,
    }
    // The version comes first, since a later format may not parse at all.
    let Header { format } = serde_json::from_str(json)?;
    if format != FormatVersion::default() {
        return Err(ReportError::UnknownFormat { found: format.0 });
    }
    Ok(serde_json::from_str(json)?)
}

/// The version of `report.json`. The default is the current one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FormatVersion(u32);

impl Default for FormatVersion {
    fn default() -> Self {
        Self(1)
    }
}

/// One row of the table of estimates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Estimate {
    /// The quantity's name, as in `summary.json`.
    pub quantity: String,
    /// What it means, in a few words.
    pub description: String,
    /// The group it belongs to.
    pub group: String,
    /// Its median and 95% interval.
    pub value: Interval,
    /// Its posterior mean.
    pub mean: Option<f64>,
    /// Its posterior standard deviation.
    pub sd: Option<f64>,
    /// Whether the tail is too heavy for the mean to be trusted.
    pub mean_unreliable: bool,
    /// Whether the tail is too heavy for the standard deviation to be trusted.
    pub sd_unreliable: bool,
    /// Rank-normalised split R-hat.
    pub rhat: Option<f64>,
    /// The bulk effective sample size.
    pub ess_bulk: Option<f64>,
    /// The tail effective sample size.
    pub ess_tail: Option<f64>,
    /// The Monte Carlo standard error of the median.
    pub mcse_median: Option<f64>,
    /// Whether it misses a convergence rule.
    pub falls_short: bool,
}

/// How well the model reproduces the data.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Checks {
    /// The share of fitted surveys that lie within their 95% predictive interval.
    pub coverage: Option<f64>,
    /// The share of counts that are zero.
    pub zeros_observed: Option<f64>,
    /// The share of simulated counts that are zero.
    pub zeros_simulated: Interval,
    /// The mean prediction error: the mean of |simulated − observed| / observed.
    pub mpe: Interval,
    /// Leave-one-out cross-validation.
    pub loo: Option<Loo>,
}

/// The result of PSIS-LOO.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Loo {
    /// The expected log predictive density.
    pub elpd: Option<f64>,
    /// Its standard error.
    pub elpd_se: Option<f64>,
    /// The effective number of parameters.
    pub p_loo: Option<f64>,
    /// The largest reliable Pareto k.
    pub k_threshold: Option<f64>,
    /// Surveys with k up to the threshold.
    pub k_good: usize,
    /// Surveys with k above the threshold, up to 1.
    pub k_bad: usize,
    /// Surveys with k above 1, or undefined.
    pub k_very_bad: usize,
    /// Surveys that have no leave-one-out prediction, such as a site's only one.
    pub left_out: usize,
}

/// How many input rows met one fate.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct CleaningOutcome {
    /// The outcome, as in `audit.csv`.
    pub outcome: String,
    /// The rule, in a sentence.
    pub description: String,
    /// The number of rows.
    pub rows: usize,
}

/// The path of each chain for one parameter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Trace {
    /// The parameter, with its group if it has one.
    pub name: String,
    /// Each chain's draws, from [`thin`](super::thin).
    #[serde(deserialize_with = "number_rows")]
    pub chains: Vec<Vec<f64>>,
}

/// The sampler's settings and diagnostics.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sampler {
    /// Warm-up iterations in each chain.
    pub warmup: usize,
    /// Draws kept from each chain.
    pub draws: usize,
    /// The random seed.
    pub seed: Option<u64>,
    /// Each chain's diagnostics.
    pub chains: Vec<Chain>,
    /// The largest R-hat of any site-level parameter.
    pub worst_site_rhat: Option<f64>,
    /// Each convergence rule that was missed, in a sentence.
    pub problems: Vec<String>,
}

/// The diagnostics of one chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Chain {
    /// Draws that ended in a divergence.
    pub divergences: usize,
    /// Draws that reached the largest tree depth.
    pub max_depth_hits: usize,
    /// The energy Bayesian fraction of missing information.
    pub ebfmi: Option<f64>,
    /// The step size after warm-up.
    pub step_size: Option<f64>,
}
