//! The thresholds and window of Red List criterion A.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A decline that is on a threshold in exact arithmetic must not miss it by rounding.
const ROUNDING: f64 = 1e-12;

/// The category that a decline falls in. A [`Listing`](crate::Listing) has the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Category {
    /// Critically Endangered.
    #[serde(rename = "CR")]
    CriticallyEndangered,
    /// Endangered.
    #[serde(rename = "EN")]
    Endangered,
    /// Vulnerable.
    #[serde(rename = "VU")]
    Vulnerable,
    /// Below every threshold.
    #[serde(rename = "not_threatened")]
    NotThreatened,
}

impl Category {
    /// From the most threatened to the least.
    pub const ALL: [Self; 4] =
        [Self::CriticallyEndangered, Self::Endangered, Self::Vulnerable, Self::NotThreatened];

    /// Its short form.
    pub fn code(self) -> &'static str {
        ["CR", "EN", "VU", "not threatened"][self as usize]
    }

    /// Its name, with the short form.
    pub fn name(self) -> &'static str {
        ["Critically Endangered (CR)", "Endangered (EN)", "Vulnerable (VU)", "not threatened"]
            [self as usize]
    }
}

/// What a decline is judged under.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Criterion {
    /// A past reduction whose causes are understood, reversible and have ceased.
    A1,
    /// A past reduction whose causes may not have ceased.
    #[default]
    A2,
    /// A projected reduction.
    A3,
    /// A reduction over the worst window that holds both past and future.
    A4,
}

impl fmt::Display for Criterion {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, out)
    }
}

impl FromStr for Criterion {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut all = [Self::A1, Self::A2, Self::A3, Self::A4].into_iter();
        all.find(|criterion| criterion.to_string().eq_ignore_ascii_case(text.trim()))
            .ok_or("the choices are A1, A2, A3 and A4")
    }
}

impl Criterion {
    /// The smallest declines that are CR, EN and VU.
    pub fn thresholds(self) -> [f64; 3] {
        if self == Self::A1 { [0.9, 0.7, 0.5] } else { [0.8, 0.5, 0.3] }
    }

    /// Whether its window reaches into the future.
    pub fn looks_ahead(self) -> bool {
        matches!(self, Self::A3 | Self::A4)
    }

    /// The length of the window in years: three generations, and at least ten years.
    pub fn window(self, generation_length: f64) -> f64 {
        (3.0 * generation_length).max(10.0)
    }

    /// The category of a decline, given as a fraction. Thresholds are inclusive.
    pub fn category(self, decline: f64) -> Category {
        let reached = self.thresholds().iter().position(|&least| decline >= least - ROUNDING);
        reached.map_or(Category::NotThreatened, |index| Category::ALL[index])
    }

    /// The share of `declines` in each of [`Category::ALL`].
    pub fn probabilities(self, declines: &[f64]) -> [f64; 4] {
        let count = |category| declines.iter().filter(|&&d| self.category(d) == category).count();
        Category::ALL.map(|category| count(category) as f64 / declines.len() as f64)
    }
}

/// The quantity whose decline is judged. Each paper's own is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    /// E\[Λ\], an index of site density. It is not what criterion A asks for.
    ExpectedTrend,
    /// The fall in numbers, summed over sites.
    #[default]
    Reduction,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thresholds_are_inclusive_and_apply_before_rounding() {
        let codes = [0.2999, 0.3, 0.5, 0.7999, 0.8].map(|d| Criterion::A2.category(d).code());
        assert_eq!(codes, ["not threatened", "VU", "EN", "EN", "CR"]);
    }

    #[test]
    fn a1_has_higher_thresholds() {
        let codes = [0.4999, 0.5, 0.7, 0.8999, 0.9].map(|d| Criterion::A1.category(d).code());
        assert_eq!(codes, ["not threatened", "VU", "EN", "EN", "CR"]);
    }

    #[test]
    fn a_decline_made_on_the_log_scale_reaches_its_threshold() {
        for (end, code) in [(700.0_f64, "VU"), (500.0, "EN"), (200.0, "CR")] {
            let decline = -(end.ln() - 1000.0_f64.ln()).exp_m1();
            assert_eq!(Criterion::A2.category(decline).code(), code);
        }
    }

    #[test]
    fn a_probability_is_a_share_of_draws() {
        let declines = [-2.0, 0.1, 0.35, 0.6, 0.6, 0.6, 0.85, 1.0];
        assert_eq!(Criterion::A2.probabilities(&declines), [0.25, 0.375, 0.125, 0.25]);
    }
}
