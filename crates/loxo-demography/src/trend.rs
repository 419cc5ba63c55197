//! The least-squares line through the logarithms of a series.

use loxo_draws::mean;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::DemographyError;

/// An exponential trend, with its t test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LogLinearTrend {
    /// The number of points.
    pub points: usize,
    /// The exponential rate of increase, r.
    pub slope: f64,
    /// The standard error of r.
    pub standard_error: f64,
    /// r over its standard error.
    pub t: f64,
    /// The two-sided P value.
    pub p: f64,
    /// The 95% confidence limits of r.
    pub limits: [f64; 2],
    /// The mean year and the mean logarithm, through which the line passes.
    centre: (f64, f64),
}

impl LogLinearTrend {
    /// Fits years and positive values, all with the same weight.
    pub fn fit(series: &[(f64, f64)]) -> Result<Self, DemographyError> {
        if !series.iter().all(|(_, value)| *value > 0.0) {
            return Err(DemographyError::NotPositive("every value of a log-linear trend"));
        }
        let (years, logs): (Vec<f64>, Vec<f64>) = series.iter().map(|(x, y)| (*x, y.ln())).unzip();
        let centre = (mean(&years), mean(&logs));
        let centred = || years.iter().zip(&logs).map(|(x, y)| (x - centre.0, y - centre.1));
        let spread: f64 = centred().map(|(x, _)| x * x).sum();
        let freedom = series.len() as f64 - 2.0;
        let student = StudentsT::new(0.0, 1.0, freedom).ok().filter(|_| spread > 0.0);
        let found = if spread > 0.0 { series.len() } else { series.len().min(1) };
        let student = student.ok_or(DemographyError::TooFewSurveys { needed: 3, found })?;

        let slope = centred().map(|(x, y)| x * y).sum::<f64>() / spread;
        let residual: f64 = centred().map(|(x, y)| (y - slope * x).powi(2)).sum();
        let standard_error = (residual / freedom / spread).sqrt();
        // A flat series has a slope of 0 and no error, and is no evidence of a trend.
        let t = if slope.abs() < 1e-14 { 0.0 } else { slope / standard_error };
        let margin = student.inverse_cdf(0.975) * standard_error;
        Ok(Self {
            points: series.len(),
            slope,
            standard_error,
            t,
            p: if t.is_finite() { 2.0 * student.sf(t.abs()) } else { 0.0 },
            limits: [slope - margin, slope + margin],
            centre,
        })
    }

    /// The growth in percent a year.
    pub fn growth_percent(&self) -> f64 {
        100.0 * self.slope.exp_m1()
    }

    /// The value on the line in `year`.
    pub fn at(&self, year: f64) -> f64 {
        (self.centre.1 + self.slope * (year - self.centre.0)).exp()
    }
}
