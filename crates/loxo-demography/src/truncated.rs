//! The distribution of PIKE: a beta distribution, truncated.

/// The largest PIKE that is drawn. Towards 1 the killing rate would grow without limit.
pub const PIKE_CAP: f64 = 0.9;

const CELLS: usize = 2048;

/// The inverse of the distribution function, as a table. Redrawing would not do, since a site can
/// have almost none of its mass below the cap.
pub(crate) struct TruncatedPike {
    low: f64,
    width: f64,
    /// The mass up to each cell's edge, not normalised.
    cumulative: Vec<f64>,
}

impl TruncatedPike {
    /// For the share `mean` among `carcasses`.
    pub fn new(mean: f64, carcasses: f64) -> Self {
        // The beta is undefined at the ends.
        if mean <= 0.0 || mean >= 1.0 {
            return Self { low: mean.clamp(0.0, PIKE_CAP), width: 0.0, cumulative: vec![0.0, 1.0] };
        }
        let (alpha, beta) = (mean * (carcasses - 1.0), (1.0 - mean) * (carcasses - 1.0));
        let reach = 15.0 * (mean * (1.0 - mean) / carcasses).sqrt();
        let low = (mean.min(PIKE_CAP) - reach).max(0.0);
        let width = (mean + reach).min(PIKE_CAP) - low;

        // With p = low + width t², the density in t stays finite at p = 0.
        let log_mass = |cell: usize| {
            let t = (cell as f64 + 0.5) / CELLS as f64;
            let p = low + width * t * t;
            (alpha - 1.0) * p.ln() + (beta - 1.0) * (-p).ln_1p() + t.ln()
        };
        let logs: Vec<f64> = (0..CELLS).map(log_mass).collect();
        let peak = logs.iter().copied().fold(f64::MIN, f64::max);
        let mut cumulative = vec![0.0];
        for (cell, log) in logs.iter().enumerate() {
            cumulative.push(cumulative[cell] + (log - peak).exp());
        }
        Self { low, width, cumulative }
    }

    /// `probability` is at least 0 and below 1.
    pub fn quantile(&self, probability: f64) -> f64 {
        let cells = self.cumulative.len() - 1;
        let mass = probability * self.cumulative[cells];
        let cell = self.cumulative.partition_point(|below| *below <= mass).clamp(1, cells) - 1;
        let (start, end) = (self.cumulative[cell], self.cumulative[cell + 1]);
        let t = (cell as f64 + (mass - start) / (end - start)) / cells as f64;
        self.low + self.width * t * t
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Beta, ContinuousCDF};

    use super::*;

    #[test]
    fn the_table_inverts_the_exact_distribution_function() {
        for (illegal, total) in [(1, 2), (1, 900), (10, 20), (19, 20), (97, 100), (400, 3000)] {
            let (mean, n) = (f64::from(illegal) / f64::from(total), f64::from(total));
            let exact = Beta::new(mean * (n - 1.0), (1.0 - mean) * (n - 1.0)).unwrap();
            let table = TruncatedPike::new(mean, n);
            for wanted in [0.001, 0.25, 0.5, 0.75, 0.999] {
                let found = exact.cdf(table.quantile(wanted)) / exact.cdf(PIKE_CAP);
                assert!((found - wanted).abs() < 1e-4, "{illegal} of {total}: {found}, {wanted}");
            }
        }
    }

    #[test]
    fn a_mass_below_the_cap_that_underflows_gives_the_cap() {
        assert!((TruncatedPike::new(0.999, 1e5).quantile(0.5) - PIKE_CAP).abs() < 1e-4);
        assert_eq!(TruncatedPike::new(1.0, 1.0).quantile(0.5), PIKE_CAP);
    }
}
