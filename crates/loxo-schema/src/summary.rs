//! `summary.json`. Programs read it, so fields may be added but never renamed.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    Basis, Category, Criterion, CriterionResult, Diagnostic, Failure, Interval, Listing, Period,
    RedListCriterion, Verdict,
};

/// All that a fit found. Any release's `summary.json` reads as this.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the format.
    pub format: u32,
    /// The model's name.
    pub model: String,
    /// The value of each of its options.
    pub options: BTreeMap<String, String>,
    /// What sampled it.
    pub engine: EngineVersion,
    /// How much it was fitted to.
    pub data: DataSize,
    /// From the earliest start of any group's period to the latest end.
    pub period: Option<Period>,
    /// Whether the chains can be trusted.
    pub diagnostics: Convergence,
    /// The reported quantities and parameters.
    pub estimates: Vec<Estimate>,
    /// One for each group.
    pub verdicts: Vec<Verdict>,
    /// The verdicts' probabilities, as a long table.
    pub red_list: Vec<CategoryProbability>,
    /// From `loxo assess`: A1 to A4, C1, C2, D and E for each group.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub criteria: Vec<CriterionResult>,
    /// Likewise, the listing that is proposed for each group.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub listing: Vec<Listing>,
    /// The species of a list that have no result.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<Failure>,
    /// How well the model reproduces the data.
    pub checks: Checks,
    /// Every warning and note, with those that can change the answer most first.
    pub ranked_diagnostics: Vec<Diagnostic>,
    /// What a reader must know before using the answer.
    pub warnings: Vec<String>,
    /// What to check in the input.
    pub data_warnings: Vec<String>,
    /// Assumptions and lesser remarks.
    pub notes: Vec<String>,
}

/// An engine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct EngineVersion {
    /// `embedded` or `cmdstan`.
    pub name: String,
    /// The versions of all that decides its draws.
    pub version: String,
}

/// The size of the cleaned data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct DataSize {
    /// The surveys.
    pub surveys: usize,
    /// The sites.
    pub sites: usize,
    /// The surveys, less any zeros that the model cannot fit.
    pub surveys_in_likelihood: usize,
}

/// The sampler's diagnostics.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Convergence {
    /// Whether every rule was met.
    pub converged: bool,
    /// Each rule that was missed.
    pub problems: Vec<String>,
    /// Draws that ended in a divergence.
    pub divergences: usize,
    /// Draws that reached the largest tree depth.
    pub max_depth_hits: usize,
    /// Each chain's energy Bayesian fraction of missing information.
    pub ebfmi: Vec<Option<f64>>,
    /// The largest R-hat at the level of sites.
    pub worst_site_rhat: Option<f64>,
    /// The number of chains.
    pub chains: usize,
    /// The draws kept from each.
    pub draws: usize,
    /// 1, unless the fit fell short and was run again.
    pub tries: usize,
}

/// The posterior of one quantity. What cannot be computed is none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Estimate {
    /// Such as `reduction` or `alpha`. An element of a vector is `slope[2]` or `slope[rain]`.
    pub quantity: String,
    /// What it means. It is empty for a parameter that its manifest does not describe.
    pub label: String,
    /// Its group, or `all` if the groups share it.
    pub group: String,
    /// The mean.
    pub mean: Option<f64>,
    /// The standard deviation.
    pub sd: Option<f64>,
    /// The 2.5% quantile.
    pub q025: Option<f64>,
    /// The 5% quantile.
    pub q05: Option<f64>,
    /// The median.
    pub median: Option<f64>,
    /// The 95% quantile.
    pub q95: Option<f64>,
    /// The 97.5% quantile.
    pub q975: Option<f64>,
    /// Rank-normalised split R-hat.
    pub rhat: Option<f64>,
    /// The bulk effective sample size.
    pub ess_bulk: Option<f64>,
    /// The tail effective sample size.
    pub ess_tail: Option<f64>,
    /// The Monte Carlo standard error of the mean.
    pub mcse_mean: Option<f64>,
    /// That of the median.
    pub mcse_median: Option<f64>,
    /// Whether a few draws in the tail dominate the mean.
    pub mean_unreliable: bool,
    /// Whether they dominate the standard deviation.
    pub sd_unreliable: bool,
}

/// The probability of one category for one group.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CategoryProbability {
    /// As in the group's verdict.
    pub group: String,
    /// Likewise.
    pub basis: Basis,
    /// Likewise.
    pub criterion: Option<Criterion>,
    /// The category.
    pub category: Option<Category>,
    /// The share of draws in it.
    pub probability: Option<f64>,
}

/// Posterior predictive checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Checks {
    /// The share of surveys within their 95% predictive interval.
    pub coverage: f64,
    /// The share of counts that are zero.
    pub zeros_observed: f64,
    /// The share of simulated counts that are zero.
    pub zeros_simulated: Interval,
    /// The mean over positive surveys of abs(simulated − observed) / observed.
    pub mean_prediction_error: Interval,
    /// Leave-one-out cross-validation.
    pub loo: Option<Loo>,
}

/// The result of PSIS-LOO.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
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
    /// Surveys with k above it, up to 1.
    pub k_bad: usize,
    /// Surveys with k above 1, or undefined.
    pub k_very_bad: usize,
    /// Surveys with no prediction from the others, such as a site's only one.
    pub left_out: usize,
}

impl Summary {
    /// Reads a `summary.json`. Its first release gave probabilities in `red_list` alone, and they
    /// are copied into the verdicts.
    pub fn from_json(json: &serde_json::Value) -> Result<Self, serde_json::Error> {
        let mut summary = Self::deserialize(json)?;
        for verdict in summary.verdicts.iter_mut().filter(|one| one.change.probabilities.is_none())
        {
            let rows = || summary.red_list.iter().filter(|row| row.group == verdict.group);
            let of = |category| rows().find(|row| row.category == Some(category))?.probability;
            if let [Some(cr), Some(en), Some(vu), Some(not_threatened)] = Category::ALL.map(of) {
                verdict.change.probabilities =
                    Some(crate::Probabilities { cr, en, vu, not_threatened });
            }
        }
        Ok(summary)
    }

    /// What one criterion gives a group.
    pub fn criterion(&self, criterion: RedListCriterion, group: &str) -> Option<&CriterionResult> {
        self.criteria.iter().find(|one| one.criterion == criterion && one.group == group)
    }

    /// A quantity of one group, or one that the groups share.
    pub fn estimate(&self, quantity: &str, group: &str) -> Option<&Estimate> {
        let named = || self.estimates.iter().filter(|estimate| estimate.quantity == quantity);
        named().find(|one| one.group == group).or_else(|| named().find(|one| one.group == "all"))
    }
}
