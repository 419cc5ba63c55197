//! Counts of carcasses.

use std::collections::BTreeMap;
use std::iter::Sum;

/// The carcasses found at one place in one period.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Carcasses {
    /// Those that were killed illegally.
    pub illegal: u64,
    /// All of them.
    pub total: u64,
}

impl Carcasses {
    /// The proportion that were killed illegally; NaN if there are none.
    pub fn pike(self) -> f64 {
        self.illegal as f64 / self.total as f64
    }

    /// The sum of `year` and the years on either side. `by_year` should hold only the years of
    /// the analysis, so that the window stops at its ends.
    pub fn pooled(by_year: &BTreeMap<i32, Self>, year: i32) -> Self {
        let window = year.saturating_sub(1)..=year.saturating_add(1);
        by_year.range(window).map(|(_, carcasses)| *carcasses).sum()
    }

    /// The variance of PIKE among these carcasses and `unknown` more whose cause of death was not
    /// found (Wittemyer et al., Eq. S2). It leaves out the sampling error of the known ones.
    pub fn variance_with_unknown(self, unknown: u64) -> f64 {
        let (known, unknown, pike) = (self.total as f64, unknown as f64, self.pike());
        unknown * pike * (1.0 - pike) * (known - 1.0 + unknown)
            / (known * (known + unknown).powi(2))
    }
}

impl Sum for Carcasses {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            illegal: sum.illegal + part.illegal,
            total: sum.total + part.total,
        })
    }
}

/// Dead animals as a percentage of dead and live ones. For the fresh-and-recent ratio, `dead`
/// holds no old carcasses.
pub fn carcass_ratio(dead: f64, live: f64) -> f64 {
    100.0 * dead / (dead + live)
}
