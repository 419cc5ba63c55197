//! Kullback-Leibler discrepancies between normal distributions.
//!
//! `first.discrepancy(second)` is K = ∫ f₂ ln(f₂ / f₁), which is not symmetric.

use std::f64::consts::TAU;

use statrs::distribution::{ContinuousCDF, Normal};

use crate::DemographyError;

/// The points on each axis of the tutorial's grid.
const GRID: u32 = 100;

/// A discrepancy on a scale from 0 (identical) to 1. McCulloch's calibration is (1 + q) / 2.
pub fn calibrated(discrepancy: f64) -> f64 {
    (-(-2.0 * discrepancy).exp_m1()).sqrt()
}

/// A normal distribution in one dimension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Normal1 {
    mean: f64,
    variance: f64,
}

/// A normal distribution in two dimensions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Normal2 {
    margins: [Normal1; 2],
    covariance: f64,
}

impl Normal1 {
    /// K, in closed form.
    pub fn discrepancy(self, second: Self) -> f64 {
        let ratio = second.variance / self.variance;
        let distance = (self.mean - second.mean).powi(2) / self.variance;
        ((ratio + distance - 1.0 - ratio.ln()) / 2.0).max(0.0)
    }

    /// K on the tutorial's grid, which cuts off the tails.
    pub fn discrepancy_on_grid(self, second: Self) -> f64 {
        let (points, step) = self.grid(second, 0.999);
        step * points.iter().map(|x| term(self.density(*x), second.density(*x))).sum::<f64>()
    }

    fn density(self, x: f64) -> f64 {
        (-(x - self.mean).powi(2) / self.variance / 2.0).exp() / (TAU * self.variance).sqrt()
    }

    /// Even points that span both distributions up to a quantile, and the step between them.
    fn grid(self, other: Self, quantile: f64) -> (Vec<f64>, f64) {
        let z = Normal::standard().inverse_cdf(quantile);
        let ends = |side: f64| [self, other].map(|one| one.mean + side * z * one.variance.sqrt());
        let (low, high) = (ends(-1.0), ends(1.0));
        let (low, high) = (low[0].min(low[1]), high[0].max(high[1]));
        let step = (high - low) / f64::from(GRID - 1);
        ((0..GRID).map(|index| low + step * f64::from(index)).collect(), step)
    }
}

impl Normal2 {
    /// From two means, two variances and their covariance.
    pub fn new(
        means: [f64; 2],
        variances: [f64; 2],
        covariance: f64,
    ) -> Result<Self, DemographyError> {
        let margins = [0, 1].map(|axis| Normal1 { mean: means[axis], variance: variances[axis] });
        let normal = Self { margins, covariance };
        let is_definite = variances[0] > 0.0
            && variances[1] > 0.0
            && normal.determinant() > 1e-12 * variances[0] * variances[1];
        is_definite.then_some(normal).ok_or(DemographyError::NotPositiveDefinite)
    }

    /// Each dimension alone.
    pub fn margins(self) -> [Normal1; 2] {
        self.margins
    }

    /// The mean of each dimension.
    pub fn means(self) -> [f64; 2] {
        self.margins.map(|margin| margin.mean)
    }

    /// The standard deviation of each dimension.
    pub fn deviations(self) -> [f64; 2] {
        self.margins.map(|margin| margin.variance.sqrt())
    }

    /// K, in closed form.
    pub fn discrepancy(self, second: Self) -> f64 {
        let [x, y] = second.margins;
        let trace = self.inverse_times(x.variance, y.variance, second.covariance);
        let log_ratio = (self.determinant() / second.determinant()).ln();
        ((trace + self.distance(x.mean, y.mean) - 2.0 + log_ratio) / 2.0).max(0.0)
    }

    /// K on the tutorial's grid, which cuts off the tails.
    pub fn discrepancy_on_grid(self, second: Self) -> f64 {
        let [(xs, width), (ys, height)] =
            [0, 1].map(|axis| self.margins[axis].grid(second.margins[axis], 0.9995));
        let points = xs.iter().flat_map(|x| ys.iter().map(|y| (*x, *y)));
        let terms = points.map(|(x, y)| term(self.density(x, y), second.density(x, y)));
        width * height * terms.sum::<f64>()
    }

    fn determinant(self) -> f64 {
        self.margins[0].variance * self.margins[1].variance - self.covariance.powi(2)
    }

    /// The trace of the inverse covariance times a symmetric matrix.
    fn inverse_times(self, xx: f64, yy: f64, xy: f64) -> f64 {
        let [x, y] = self.margins;
        (y.variance * xx + x.variance * yy - 2.0 * self.covariance * xy) / self.determinant()
    }

    /// The squared Mahalanobis distance from the mean.
    fn distance(self, x: f64, y: f64) -> f64 {
        let (x, y) = (x - self.margins[0].mean, y - self.margins[1].mean);
        self.inverse_times(x * x, y * y, x * y)
    }

    fn density(self, x: f64, y: f64) -> f64 {
        (-self.distance(x, y) / 2.0).exp() / (TAU * self.determinant().sqrt())
    }
}

fn term(first: f64, second: f64) -> f64 {
    if first > 0.0 && second > 0.0 { second * (second.ln() - first.ln()) } else { 0.0 }
}
