//! The generalised Pareto distribution, fitted to a tail by the method of Zhang and Stephens
//! (2009, Technometrics 51:316).

use crate::describe::{finite_and_varying, mean};
use crate::mixing::ess_tail;

/// The Pareto shape of the heavier tail of `values`.
///
/// Moments below 1/k exist. So a mean is unreliable when k is above [`pareto_k_threshold`], and a
/// standard deviation when 2k is.
pub fn pareto_k(values: &[f64]) -> Option<f64> {
    if !finite_and_varying(values) {
        return None;
    }
    let length = tail_length(values.len(), ess_tail(values, 1)?);
    let shape = |sign: f64| {
        let signed: Vec<f64> = values.iter().map(|value| sign * value).collect();
        Some(Tail::of(&signed, length)?.shape)
    };
    [1.0, -1.0].into_iter().filter_map(shape).reduce(f64::max)
}

/// The largest Pareto k at which an estimate from this many draws is reliable.
pub fn pareto_k_threshold(draws: usize) -> f64 {
    (1.0 - 1.0 / (draws as f64).log10()).min(0.7)
}

/// How many of the largest draws count as the tail: more when they are correlated.
pub(crate) fn tail_length(draws: usize, effective_draws: f64) -> usize {
    let draws = draws as f64;
    (3.0 * draws / effective_draws.sqrt()).min(draws / 5.0).ceil() as usize
}

/// The largest of some values, and the distribution of their excess over the next largest.
pub(crate) struct Tail {
    /// Where the values are, from the smallest to the largest.
    pub(crate) positions: Vec<usize>,
    pub(crate) shape: f64,
    scale: f64,
    cutoff: f64,
}

impl Tail {
    /// `None` when the tail is too short, or too full of ties, to have a shape.
    pub(crate) fn of(values: &[f64], length: usize) -> Option<Self> {
        let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
        let mut order: Vec<usize> = (0..values.len()).collect();
        let (_, cutoff, largest) =
            order.select_nth_unstable_by(values.len().checked_sub(length + 1)?, by_value);
        let cutoff = values[*cutoff];
        let mut positions: Vec<usize> =
            largest.iter().copied().filter(|&position| values[position] > cutoff).collect();
        positions.sort_unstable_by(by_value);

        let excess: Vec<f64> = positions.iter().map(|&at| values[at] - cutoff).collect();
        let (shape, scale) = fit(&excess)?;
        Some(Self { positions, shape, scale, cutoff })
    }

    /// The value that this share of the fitted tail lies below.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        let exponential = -(-probability).ln_1p();
        let excess = if self.shape == 0.0 {
            exponential
        } else {
            (self.shape * exponential).exp_m1() / self.shape
        };
        self.cutoff + self.scale * excess
    }
}

/// The shape and scale of positive values in rising order.
fn fit(excess: &[f64]) -> Option<(f64, f64)> {
    if excess.len() < 5 || !finite_and_varying(excess) {
        return None;
    }
    let count = excess.len() as f64;
    let largest = excess[excess.len() - 1];
    let quartile = excess[(excess.len() + 2) / 4 - 1];
    let shape_at = |theta: f64| excess.iter().map(|x| (-theta * x).ln_1p()).sum::<f64>() / count;

    // θ = −shape / scale is averaged over a grid, weighted by its profile likelihood.
    let points = 30 + excess.len().isqrt();
    let grid: Vec<(f64, f64)> = (1..=points)
        .map(|point| {
            let step = 1.0 - (points as f64 / (point as f64 - 0.5)).sqrt();
            let theta = 1.0 / largest + step / (3.0 * quartile);
            let shape = shape_at(theta);
            (theta, count * ((-theta / shape).ln() - shape - 1.0))
        })
        .filter(|(_, log_likelihood)| log_likelihood.is_finite())
        .collect();
    let best = grid.iter().map(|point| point.1).reduce(f64::max)?;
    let weights: Vec<f64> = grid.iter().map(|point| (point.1 - best).exp()).collect();
    let weighted: Vec<f64> = grid.iter().zip(&weights).map(|(point, w)| point.0 * w).collect();
    let theta = mean(&weighted) / mean(&weights);

    let shape = shape_at(theta);
    let scale = -shape / theta;
    // A prior worth ten draws at 0.5 steadies the shape of a short tail.
    let shape = (count * shape + 5.0) / (count + 10.0);
    (shape.is_finite() && scale.is_finite()).then_some((shape, scale))
}
