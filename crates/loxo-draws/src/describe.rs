//! Means, standard deviations and quantiles.

/// The arithmetic mean; NaN when there are no values.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample standard deviation; NaN with fewer than two values.
pub fn sd(values: &[f64]) -> f64 {
    variance(values).sqrt()
}

pub(crate) fn variance(values: &[f64]) -> f64 {
    if values.len() < 2 {
        return f64::NAN;
    }
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// The median; NaN when there are no values or one of them is NaN.
pub fn median(values: &[f64]) -> f64 {
    quantiles(values, [0.5])[0]
}

/// Quantiles by linear interpolation (R's default, type 7), in the order asked for.
///
/// A quantile is NaN when there are no values, one of them is NaN, or its probability lies
/// outside 0 to 1. Infinite values take their place in the order.
pub fn quantiles<const N: usize>(values: &[f64], probabilities: [f64; N]) -> [f64; N] {
    let mut result = [f64::NAN; N];
    fill_quantiles(values, &probabilities, &mut result);
    result
}

// Not generic, so that it is compiled with this crate's optimisation and not the caller's.
fn fill_quantiles(values: &[f64], probabilities: &[f64], result: &mut [f64]) {
    if values.is_empty() || values.iter().any(|value| value.is_nan()) {
        return;
    }
    let mut wanted: Vec<_> =
        probabilities.iter().zip(result).filter(|(p, _)| (0.0..=1.0).contains(*p)).collect();
    wanted.sort_by(|a, b| a.0.total_cmp(b.0));

    let mut values = values.to_vec();
    // Each selection leaves everything smaller to its left, so the next can start there.
    let mut start = 0;
    for (probability, quantile) in wanted {
        let position = probability * (values.len() - 1) as f64;
        let index = position as usize;
        let (_, &mut below, larger) =
            values[start..].select_nth_unstable_by(index - start, f64::total_cmp);
        let above = larger.iter().copied().reduce(f64::min).unwrap_or(below);
        let weight = position.fract();
        *quantile = if weight == 0.0 || above == below {
            below
        } else {
            (1.0 - weight) * below + weight * above
        };
        start = index;
    }
}

/// Whether a diagnostic can be computed from these values at all.
pub(crate) fn finite_and_varying(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite()) && values.iter().any(|&value| value != values[0])
}

pub(crate) fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
