//! The summary of one reported quantity.

use loxo_draws::{Mixing, Summary, pareto_k, pareto_k_threshold};

/// A quantity's posterior, with how far to trust it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// Its standard name.
    pub quantity: String,
    /// What it means. It is empty for a parameter that its manifest does not describe.
    pub label: String,
    /// The program's column, unless it is worked out from the draws.
    pub column: Option<String>,
    /// Its group, or `None` if all share it.
    pub group: Option<usize>,
    /// Its draws, chain after chain.
    pub draws: Vec<f64>,
    /// Their summary. R-hat and ESS of a ratio are those of its log.
    pub summary: Summary,
    /// Whether a few draws in the tail dominate the mean.
    pub mean_unreliable: bool,
    /// Whether they dominate the standard deviation.
    pub sd_unreliable: bool,
    /// Whether the model fixes it, so that there is nothing to converge.
    pub fixed: bool,
    /// Whether some draw is not a number.
    pub broken: bool,
    /// Whether its convergence is judged with the sites' parameters, by their looser rule.
    pub(crate) has_site_rule: bool,
}

impl Estimate {
    /// A group's mature individuals. They follow from its sites, and converge when those do.
    pub fn of_mature_individuals(group: usize, draws: &[f64], chains: usize) -> Self {
        let label = "The mature individuals of the whole population, in the year of the assessment";
        let estimate = Self::new("mature_individuals", label, Some(group), (draws, chains), |n| n);
        Self { has_site_rule: true, ..estimate }
    }

    /// Summarises `show` of each draw. Mixing is judged on `draws` as they are.
    pub(crate) fn new(
        quantity: &str,
        label: &str,
        group: Option<usize>,
        (draws, chains): (&[f64], usize),
        show: impl Fn(f64) -> f64,
    ) -> Self {
        let shown: Vec<f64> = draws.iter().map(|&draw| show(draw)).collect();
        let mut summary = Summary::of(&shown, chains);
        let mixing = Mixing::of(draws, chains);
        (summary.rhat, summary.ess_bulk, summary.ess_tail) =
            (mixing.rhat, mixing.ess_bulk, mixing.ess_tail);
        let (k, limit) = (pareto_k(&shown), pareto_k_threshold(shown.len()));
        Self {
            quantity: quantity.to_owned(),
            label: label.to_owned(),
            column: None,
            has_site_rule: false,
            group,
            summary,
            mean_unreliable: k.is_some_and(|k| k > limit),
            sd_unreliable: k.is_some_and(|k| 2.0 * k > limit),
            // With tau at 0 the probit of a share is infinite: the share is the sign of a trend.
            fixed: is_constant(draws) || draws.iter().all(|draw| draw.is_infinite()),
            broken: draws.iter().any(|draw| draw.is_nan()),
            draws: shown,
        }
    }
}

/// One draw is not a constant: it shows nothing either way.
pub(crate) fn is_constant(draws: &[f64]) -> bool {
    draws.len() > 1 && draws.iter().all(|draw| *draw == draws[0])
}
