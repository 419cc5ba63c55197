//! Leave-one-out cross-validation by Pareto-smoothed importance sampling (PSIS-LOO).

use crate::describe::sd;
use crate::ess::ess;
use crate::pareto::{Tail, tail_length};

/// How well a model predicts one observation when fitted without it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointwiseLoo {
    /// The expected log predictive density; NaN if a log likelihood is not finite.
    pub elpd: f64,
    /// The observation's share of the effective number of parameters; NaN when `elpd` is.
    pub p_loo: f64,
    /// Above [`pareto_k_threshold`](crate::pareto_k_threshold), `elpd` is unreliable. `None`
    /// when no tail could be fitted, and so nothing vouches for it.
    pub pareto_k: Option<f64>,
}

/// PSIS-LOO for one observation, from its log likelihood in each draw.
pub fn psis_loo(log_lik: &[f64], chains: usize) -> PointwiseLoo {
    if log_lik.is_empty() || !log_lik.iter().all(|value| value.is_finite()) {
        return PointwiseLoo { elpd: f64::NAN, p_loo: f64::NAN, pareto_k: None };
    }
    let draws = log_lik.len() as f64;
    let lowest = log_lik.iter().copied().fold(f64::INFINITY, f64::min);
    let highest = log_lik.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    // Both are scaled so that the largest is 1.
    let likelihoods: Vec<f64> = log_lik.iter().map(|value| (value - highest).exp()).collect();
    let mut weights: Vec<f64> = log_lik.iter().map(|value| (lowest - value).exp()).collect();

    let effective = ess(&likelihoods, chains).unwrap_or(draws);
    let tail = Tail::of(&weights, tail_length(log_lik.len(), effective));

    // A raw weight is the inverse of its likelihood, so their product is exp(lowest) in every
    // draw but the smoothed ones.
    let mut log_products = Vec::new();
    if let Some(tail) = &tail {
        for (rank, &draw) in tail.positions.iter().enumerate() {
            let probability = (rank as f64 + 0.5) / tail.positions.len() as f64;
            weights[draw] = tail.quantile(probability).min(1.0);
            log_products.push(weights[draw].ln() + log_lik[draw]);
        }
    }
    log_products.push(lowest + (draws - log_products.len() as f64).ln());

    let elpd = log_sum_exp(&log_products) - weights.iter().sum::<f64>().ln();
    let in_sample = highest + (likelihoods.iter().sum::<f64>() / draws).ln();
    PointwiseLoo { elpd, p_loo: in_sample - elpd, pareto_k: tail.map(|tail| tail.shape) }
}

/// The sum of pointwise values, such as ELPDs or their differences between two fits, and its
/// standard error. The error is NaN with fewer than two values.
pub fn sum_with_se(pointwise: &[f64]) -> (f64, f64) {
    (pointwise.iter().sum(), sd(pointwise) * (pointwise.len() as f64).sqrt())
}

fn log_sum_exp(logs: &[f64]) -> f64 {
    let highest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    highest + logs.iter().map(|log| (log - highest).exp()).sum::<f64>().ln()
}
