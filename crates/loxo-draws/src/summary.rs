//! Everything that a table of estimates says about one variable.

use crate::describe::{finite, mean, quantiles, sd};
use crate::mixing::{Mixing, mcse_mean, mcse_quantile};

/// Location, spread and diagnostics of one variable. Each is finite, or `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The mean. [`pareto_k`](crate::pareto_k) says whether it can be trusted.
    pub mean: Option<f64>,
    /// The standard deviation.
    pub sd: Option<f64>,
    /// The lower limit of the central 95% interval.
    pub q025: Option<f64>,
    /// The lower limit of the central 90% interval.
    pub q05: Option<f64>,
    /// The median.
    pub median: Option<f64>,
    /// The upper limit of the central 90% interval.
    pub q95: Option<f64>,
    /// The upper limit of the central 95% interval.
    pub q975: Option<f64>,
    /// See [`rhat`](crate::rhat).
    pub rhat: Option<f64>,
    /// See [`ess_bulk`](crate::ess_bulk).
    pub ess_bulk: Option<f64>,
    /// See [`ess_tail`](crate::ess_tail).
    pub ess_tail: Option<f64>,
    /// The Monte Carlo standard error of the mean.
    pub mcse_mean: Option<f64>,
    /// The Monte Carlo standard error of the median.
    pub mcse_median: Option<f64>,
}

impl Summary {
    /// Summarises `values`, which holds `chains` equally long chains one after another.
    pub fn of(values: &[f64], chains: usize) -> Self {
        let [q025, q05, median, q95, q975] =
            quantiles(values, [0.025, 0.05, 0.5, 0.95, 0.975]).map(finite);
        let Mixing { rhat, ess_bulk, ess_tail } = Mixing::of(values, chains);
        Self {
            mean: finite(mean(values)),
            sd: finite(sd(values)),
            q025,
            q05,
            median,
            q95,
            q975,
            rhat,
            ess_bulk,
            ess_tail,
            mcse_mean: mcse_mean(values, chains),
            mcse_median: mcse_quantile(values, chains, 0.5),
        }
    }
}
