//! Scales: where a value falls along an axis, and which values get a tick.

use crate::format;

/// Values are held within this size, so that differences between them stay finite.
const HUGE: f64 = 1e150;
/// The share of a logarithmic axis that is set aside for zeros, if there are any.
const ZERO_GAP: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
enum Transform {
    Linear,
    Log,
    /// Logarithmic, with a place of its own for zero at the start.
    LogWithZero,
    /// For declines: logarithmic in the share that remains.
    LogRemaining,
}

#[derive(Clone)]
pub(crate) struct Scale {
    transform: Transform,
    /// The ends of the axis, transformed. The first is the smaller, except for names and declines.
    ends: (f64, f64),
    pub(crate) ticks: Vec<(f64, String)>,
}

impl Scale {
    /// A linear scale that covers `values`.
    pub(crate) fn linear(values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values).unwrap_or((0.0, 1.0));
        let least = if low == high { low.abs().max(1.0) * 0.1 } else { low.abs() * 1e-6 };
        let margin = (0.04 * (high - low)).max(least).max(1.0 / HUGE);
        // Counts and densities stand on the axis.
        let ends = (if low == 0.0 { 0.0 } else { low - margin }, high + margin);
        let step = round_step((ends.1 - ends.0) / 6.0);
        Self::stepped(ends, step, |value| {
            let digits = value.abs().log10().floor() - step.log10().floor() + 1.0;
            if (1e-4..1e7).contains(&step) {
                format::decimals(value, (-step.log10()).ceil() as usize)
            } else {
                format::significant(value, digits as usize)
            }
        })
    }

    /// A scale from 0 to 1.
    pub(crate) fn unit() -> Self {
        Self::stepped((0.0, 1.0), 0.2, |value| format::decimals(value, 1))
    }

    /// A scale of calendar years.
    pub(crate) fn years(years: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(years).unwrap_or((0.0, 1.0));
        let margin = (0.02 * (high - low)).max(0.5).max(low.abs() * 1e-6);
        let step = round_step((high - low + 2.0 * margin) / 7.0).max(1.0);
        Self::stepped((low - margin, high + margin), step, format::year)
    }

    /// A logarithmic scale that covers `values`, with a place for zero if one is zero.
    pub(crate) fn log(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let mut scale = Self::logarithmic(values.iter().copied(), |value| match value {
            ..1e6 => format::significant(value, 1),
            _ => format!("{value:.0e}"),
        });
        if values.iter().any(|value| value.is_finite() && *value <= 0.0) {
            scale.transform = Transform::LogWithZero;
            scale.ticks.insert(0, (0.0, "0".to_owned()));
        }
        scale
    }

    /// A logarithmic scale of end-to-start ratios, labelled as changes.
    pub(crate) fn change(ratios: impl IntoIterator<Item = f64>) -> Self {
        Self::logarithmic(ratios.into_iter().chain([0.5, 2.0]), ratio_label)
    }

    /// A scale that covers the declines `values`, no change and every threshold. It is labelled as
    /// change, with losses to the left, and is linear unless growth, or a near-total loss, would
    /// squeeze the picture into one end.
    pub(crate) fn decline(values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values).unwrap_or((0.0, 1.0));
        if (-2.0..0.9).contains(&low) {
            let start = (low * 10.0 - 0.1).floor().min(0.0) / 10.0;
            let step = if start < -0.5 { 0.5 } else { 0.2 };
            let rising = Self::stepped((start, 1.0), step, |decline| ratio_label(1.0 - decline));
            return Self { ends: (1.0, start), ..rising };
        }
        // A decline of 100% has no place on this axis; it is drawn at the end.
        let remaining = [(1.0 - low).max(1.0), (1.0 - high).clamp(1e-12, 0.05)];
        let Self { ends, ticks, .. } = Self::logarithmic(remaining, ratio_label);
        let ticks = ticks.into_iter().map(|(ratio, label)| (1.0 - ratio, label)).collect();
        Self { transform: Transform::LogRemaining, ends: (-ends.0, -ends.1), ticks }
    }

    /// A place for each name, at the values 0, 1, 2 and so on from the end of the axis.
    pub(crate) fn named(names: Vec<String>) -> Self {
        let ends = (names.len().max(1) as f64 - 0.4, -0.6);
        Self {
            transform: Transform::Linear,
            ends,
            ticks: (0..).map(f64::from).zip(names).collect(),
        }
    }

    /// This scale with no ticks.
    pub(crate) fn bare(self) -> Self {
        Self { ticks: Vec::new(), ..self }
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.transform == Transform::Linear
    }

    /// Where `value` falls: 0 at the start of the axis and 1 at its end; NaN if it is undefined.
    pub(crate) fn position(&self, value: f64) -> f64 {
        if !value.is_finite() {
            return f64::NAN;
        }
        let value = value.clamp(-HUGE, HUGE);
        let along = |transformed: f64| (transformed - self.ends.0) / (self.ends.1 - self.ends.0);
        let log = |value: f64| value.max(1.0 / HUGE).log10();
        match self.transform {
            Transform::Linear => along(value),
            Transform::Log => along(log(value)),
            Transform::LogWithZero if value <= 0.0 => 0.3 * ZERO_GAP,
            Transform::LogWithZero => ZERO_GAP + (1.0 - ZERO_GAP) * along(log(value)),
            Transform::LogRemaining => along(-log((1.0 - value).max(1e-12))),
        }
    }

    fn stepped(ends: (f64, f64), step: f64, label: impl Fn(f64) -> String) -> Self {
        let ticks = multiples(ends, step).map(|value| (value, label(value))).collect();
        Self { transform: Transform::Linear, ends, ticks }
    }

    fn logarithmic(values: impl IntoIterator<Item = f64>, label: impl Fn(f64) -> String) -> Self {
        let positive = values.into_iter().filter(|value| value.is_finite() && *value > 0.0);
        let logs = positive.map(|value| value.clamp(1.0 / HUGE, HUGE).log10());
        let (low, high) = extent(logs).unwrap_or((0.0, 1.0));
        // Any span of 0.8 decades holds two ticks.
        let margin = (0.04 * (high - low)).max((0.8 - (high - low)) / 2.0);
        let ends = (low - margin, high + margin);

        let decades = ends.1 - ends.0;
        let multipliers: &[f64] = match decades {
            ..2.3 => &[1.0, 2.0, 5.0],
            ..3.2 => &[1.0, 5.0],
            _ => &[1.0],
        };
        let ticks = multiples((ends.0.floor(), ends.1), (decades / 7.5).ceil())
            .flat_map(|power| multipliers.iter().map(move |times| times * 10f64.powf(power)))
            .filter(|value| (ends.0..=ends.1).contains(&value.log10()))
            .map(|value| (value, label(value)))
            .collect();
        Self { transform: Transform::Log, ends, ticks }
    }
}

/// The smallest and the largest of the finite values.
fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let single = finite.map(|value| value.clamp(-HUGE, HUGE)).map(|value| (value, value));
    single.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The first of 1, 2, 5, 10, 20 ... that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|times| times * power >= least).unwrap_or(10.0)
}

fn multiples((low, high): (f64, f64), step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
    (first..=last).map(move |multiple| multiple as f64 * step)
}

/// A round ratio as a change in percent.
fn ratio_label(ratio: f64) -> String {
    if (0.99..1.01).contains(&ratio) {
        "0%".to_owned()
    } else if ratio < 1.0 {
        let places = if ratio < 1e-13 { 0 } else { (-ratio.log10() - 2.01).ceil() as usize };
        format!("-{}%", format::decimals(100.0 * (1.0 - ratio), places))
    } else if ratio < 2e4 {
        format!("+{}%", format::thousands(100.0 * (ratio - 1.0)))
    } else {
        format!("+{:.0e}%", 100.0 * ratio)
    }
}
