//! Simulated series with known properties.

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand_distr::{Distribution, StandardNormal};

pub fn sample(distribution: impl Distribution<f64>, count: usize, seed: u64) -> Vec<f64> {
    distribution.sample_iter(StdRng::seed_from_u64(seed)).take(count).collect()
}

/// Standard normal values, each correlated with the one before.
pub fn autoregressive(correlation: f64, count: usize, seed: u64) -> Vec<f64> {
    let mut values = sample(StandardNormal, count, seed);
    let innovation = (1.0 - correlation * correlation).sqrt();
    for step in 1..count {
        values[step] = correlation * values[step - 1] + innovation * values[step];
    }
    values
}

pub fn mapped(values: &[f64], change: impl Fn(f64) -> f64) -> Vec<f64> {
    values.iter().copied().map(change).collect()
}
