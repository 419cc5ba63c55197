//! Whether chains have mixed, and how precisely they estimate a mean or a quantile.

use crate::describe::{finite, finite_and_varying, mean, quantiles, variance};
use crate::ess::{MIN_LENGTH, chain_length, ess};
use crate::ranks::Ranked;

/// The three convergence diagnostics of one variable.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mixing {
    /// See [`rhat`].
    pub rhat: Option<f64>,
    /// See [`ess_bulk`].
    pub ess_bulk: Option<f64>,
    /// See [`ess_tail`].
    pub ess_tail: Option<f64>,
}

impl Mixing {
    /// Computes all three from one sort.
    pub fn of(values: &[f64], chains: usize) -> Self {
        let Some(halves) = Halves::of(values, chains) else { return Self::default() };
        let ranked = Ranked::new(&halves.values);
        let scores = ranked.normal_scores();
        Self {
            rhat: halves.rhat(&ranked, &scores),
            ess_bulk: ess(&scores, halves.count),
            ess_tail: halves.ess_tail(),
        }
    }
}

/// Rank-normalised split R-hat: the larger of that of the draws and of their distance from the
/// median, so that chains which differ only in spread are caught too.
pub fn rhat(values: &[f64], chains: usize) -> Option<f64> {
    let halves = Halves::of(values, chains)?;
    let ranked = Ranked::new(&halves.values);
    halves.rhat(&ranked, &ranked.normal_scores())
}

/// The effective sample size of the rank-normalised draws.
pub fn ess_bulk(values: &[f64], chains: usize) -> Option<f64> {
    let halves = Halves::of(values, chains)?;
    ess(&Ranked::new(&halves.values).normal_scores(), halves.count)
}

/// The smaller of the effective sample sizes for the 5% and the 95% quantile.
///
/// This departs from `stansummary` 2.37 in one case. When half a chain never enters a tail, that
/// program takes the tail's ESS to be half of all draws, and so passes chains that have not
/// mixed. Here such a half counts as evidence against them, as it does in ArviZ.
pub fn ess_tail(values: &[f64], chains: usize) -> Option<f64> {
    Halves::of(values, chains)?.ess_tail()
}

/// The Monte Carlo standard error of the mean.
pub fn mcse_mean(values: &[f64], chains: usize) -> Option<f64> {
    finite((variance(values) / ess(values, chains)?).sqrt())
}

/// The Monte Carlo standard error of the quantile at `probability`, which lies between 0 and 1.
pub fn mcse_quantile(values: &[f64], chains: usize, probability: f64) -> Option<f64> {
    let [quantile] = quantiles(values, [probability]);
    let effective = Halves::of(values, chains)?.ess_of_event(|value| value <= quantile)?;
    // The share of the posterior below the estimate has a beta distribution. Its mean ± one SD
    // is its central 68% almost exactly, since skewness has no effect at that distance.
    let centre = (effective * probability + 1.0) / (effective + 2.0);
    let spread = (centre * (1.0 - centre) / (effective + 3.0)).sqrt();
    let [low, high] = quantiles(values, [centre - spread, centre + spread]);
    finite((high - low) / 2.0)
}

/// The energy Bayesian fraction of missing information of one chain's `energy__`. Below 0.3, the
/// sampler is too slow to cross the energy distribution.
pub fn ebfmi(energy: &[f64]) -> Option<f64> {
    if !finite_and_varying(energy) {
        return None;
    }
    let jumps: f64 = energy.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    finite(jumps / (energy.len() - 1) as f64 / variance(energy))
}

/// Each chain cut in two, so that drift within a chain shows as a difference between chains.
struct Halves {
    values: Vec<f64>,
    count: usize,
}

impl Halves {
    fn of(values: &[f64], chains: usize) -> Option<Self> {
        let length = chain_length(values, chains)?;
        if length / 2 < MIN_LENGTH || !finite_and_varying(values) {
            return None;
        }
        // A chain of odd length loses its middle draw.
        let kept: Vec<&[f64]> = values
            .chunks(length)
            .flat_map(|chain| [&chain[..length / 2], &chain[length.div_ceil(2)..]])
            .collect();
        Some(Self { values: kept.concat(), count: 2 * chains })
    }

    fn rhat(&self, ranked: &Ranked, scores: &[f64]) -> Option<f64> {
        let bulk = self.classic_rhat(scores)?;
        // Two values, equally common, all lie equally far from their median.
        let tail = self.classic_rhat(&ranked.folded().normal_scores());
        Some(tail.map_or(bulk, |tail| tail.max(bulk)))
    }

    fn classic_rhat(&self, scores: &[f64]) -> Option<f64> {
        let length = scores.len() / self.count;
        if !scores.chunks(length).any(finite_and_varying) {
            return None;
        }
        let means: Vec<f64> = scores.chunks(length).map(mean).collect();
        let within = scores.chunks(length).map(variance).sum::<f64>() / self.count as f64;
        finite((variance(&means) / within + (length - 1) as f64 / length as f64).sqrt())
    }

    fn ess_tail(&self) -> Option<f64> {
        let [low, high] = quantiles(&self.values, [0.05, 0.95]);
        let tails =
            [self.ess_of_event(|value| value <= low), self.ess_of_event(|value| value >= high)];
        tails.into_iter().flatten().reduce(f64::min)
    }

    fn ess_of_event(&self, happens: impl Fn(f64) -> bool) -> Option<f64> {
        let events: Vec<f64> = self.values.iter().map(|&value| happens(value).into()).collect();
        ess(&events, self.count)
    }
}
