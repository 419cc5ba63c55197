//! Estimates with their intervals, and how draws are cut down for storing.

use serde::{Deserialize, Deserializer, Serialize};

/// A posterior median and its central 95% interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Interval {
    /// The 2.5% quantile.
    pub lower: Option<f64>,
    /// The median.
    pub median: Option<f64>,
    /// The 97.5% quantile.
    pub upper: Option<f64>,
}

impl Interval {
    /// The lower limit, the median and the upper limit; NaN where undefined.
    pub(crate) fn values(self) -> [f64; 3] {
        [self.lower, self.median, self.upper].map(|value| defined(value).unwrap_or(f64::NAN))
    }

    /// Whether there is an estimate at all.
    pub fn is_defined(self) -> bool {
        defined(self.median).is_some()
    }

    /// Whether `value` lies within the limits, if all three are defined.
    pub fn covers(self, value: f64) -> Option<bool> {
        Some((defined(self.lower)?..=defined(self.upper)?).contains(&defined(value)?))
    }
}

/// From the 2.5%, 50% and 97.5% quantiles, in that order.
impl From<[f64; 3]> for Interval {
    fn from(quantiles: [f64; 3]) -> Self {
        let [lower, median, upper] = quantiles.map(defined);
        Self { lower, median, upper }
    }
}

/// One point of a fitted curve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct YearValue {
    /// The calendar year.
    #[serde(deserialize_with = "number")]
    pub year: f64,
    /// The estimate for that year.
    pub value: Interval,
}

/// At most 1,000 evenly spaced quantiles of `draws`. Unlike a thinned sample, they have the same
/// histogram as all the draws.
pub fn condense(draws: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<f64> = draws.iter().copied().filter(|draw| !draw.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    evenly_spaced(&sorted, 1000)
}

/// At most 200 evenly spaced draws of one chain: as many as a trace plot can show.
pub fn thin(chain: &[f64]) -> Vec<f64> {
    evenly_spaced(chain, 200)
}

fn evenly_spaced(values: &[f64], most: usize) -> Vec<f64> {
    let count = most.min(values.len());
    (0..count).map(|step| values[(2 * step + 1) * values.len() / (2 * count)]).collect()
}

pub(crate) fn defined(value: impl Into<Option<f64>>) -> Option<f64> {
    value.into().filter(|value| value.is_finite())
}

/// JSON stores a number that is not finite as `null`, which a plain `f64` would refuse.
pub(super) fn number<'de, D: Deserializer<'de>>(source: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(source)?.unwrap_or(f64::NAN))
}

pub(super) fn numbers<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<f64>, D::Error> {
    Ok(nan_for_null(Vec::deserialize(source)?))
}

pub(super) fn number_rows<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<Vec<f64>>, D::Error> {
    Ok(Vec::deserialize(source)?.into_iter().map(nan_for_null).collect())
}

fn nan_for_null(values: Vec<Option<f64>>) -> Vec<f64> {
    values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect()
}
