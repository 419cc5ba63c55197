//! How numbers are written, in the terminal and on the page alike.
//!
//! Each function takes an `f64` or an `Option<f64>`, and writes "n/a" for one that is `None`, NaN
//! or infinite.

use crate::input::{Interval, defined};

const UNDEFINED: &str = "n/a";

/// Red List thresholds in percent, and extinction. Rounding must not seem to reach one.
const THRESHOLDS: [f64; 6] = [30.0, 50.0, 70.0, 80.0, 90.0, 100.0];

fn written(value: impl Into<Option<f64>>, write: impl FnOnce(f64) -> String) -> String {
    defined(value).map_or_else(|| UNDEFINED.to_owned(), write)
}

/// A fraction in whole percent: `86%`. One that would round to zero, or up to a Red List
/// threshold or to 100%, keeps a decimal: `0.3%`, `79.6%`, `>99.9%`.
pub fn percent(fraction: impl Into<Option<f64>>) -> String {
    written(fraction, |fraction| {
        let percent = 100.0 * fraction;
        let whole = percent.round();
        let number = if fraction > 0.999 && fraction < 1.0 {
            ">99.9".to_owned()
        } else if THRESHOLDS.contains(&whole) && fraction < whole / 100.0 {
            decimals(percent.min(whole - 0.1), 1)
        } else if whole == 0.0 && percent.abs() >= 0.05 {
            decimals(percent, 1)
        } else if whole.abs() >= 1000.0 {
            significant(percent, 3)
        } else {
            thousands(percent)
        };
        number + "%"
    })
}

/// The change that a ratio of end to start stands for: `-75%`, `+30%`, and from a tenfold rise
/// or a thousandfold fall, `×12` and `1/2,900`.
pub fn change(ratio: impl Into<Option<f64>>) -> String {
    written(ratio, |ratio| match ratio {
        10.0.. => format!("×{}", significant(ratio, 2)),
        1.005.. => format!("+{}%", thousands(100.0 * (ratio - 1.0))),
        0.995.. => "0%".to_owned(),
        f64::MIN_POSITIVE..0.001 => format!("1/{}", significant(1.0 / ratio, 2)),
        _ => format!("-{}", percent(1.0 - ratio)),
    })
}

/// A decline with its direction in words: `86% decline`, `12% increase`, `40-fold increase`.
pub fn decline(decline: impl Into<Option<f64>>) -> String {
    written(decline, |decline| match decline {
        0.0.. => format!("{} decline", percent(decline)),
        -9.0.. => format!("{} increase", percent(-decline)),
        _ => format!("{}-fold increase", significant(1.0 - decline, 2)),
    })
}

/// A decline as the change that answers and pages show: `-86%`, `+687%`, and at the extremes
/// `below -99.9%` and `above +1,000,000%`.
pub fn signed_change(decline: impl Into<Option<f64>>) -> String {
    written(decline, |decline| match decline {
        _ if decline > 0.999 => "below -99.9%".to_owned(),
        0.005.. => format!("-{}", percent(decline)),
        _ if decline > -0.005 => "0%".to_owned(),
        -10.0.. => format!("+{}%", thousands(-100.0 * decline)),
        -1e4.. => format!("+{}%", significant(-100.0 * decline, 2)),
        _ => "above +1,000,000%".to_owned(),
    })
}

/// The limits of a decline as changes, the lower first: `-97% to -61%`.
pub fn signed_limits(decline: Interval) -> String {
    limits(Interval { lower: decline.upper, upper: decline.lower, ..decline }, signed_change)
}

/// A decline and its limits as changes: `-86% (-97% to -61%)`.
pub fn signed_interval(decline: Interval) -> String {
    written(decline.median, |median| {
        format!("{} ({})", signed_change(median), signed_limits(decline))
    })
}

/// A probability to two decimals. Draws cannot show certainty, so the ends are `<0.01` and `>0.99`.
pub fn probability(probability: impl Into<Option<f64>>) -> String {
    written(probability, |probability| match probability {
        ..0.005 => "<0.01".to_owned(),
        0.995.. => ">0.99".to_owned(),
        _ => decimals(probability, 2),
    })
}

/// A number to so many significant digits: `0.0751`, `12,300`, and when extreme `1.23e-7`.
pub fn significant(value: impl Into<Option<f64>>, digits: usize) -> String {
    written(value, |value| {
        let scientific = format!("{value:.*e}", digits.clamp(1, 17) - 1);
        let exponent = scientific.rsplit('e').next().and_then(|text| text.parse::<isize>().ok());
        match exponent {
            _ if value == 0.0 => "0".to_owned(),
            Some(exponent @ -4..9) => {
                let places = digits.clamp(1, 17).saturating_add_signed(-exponent - 1);
                decimals(scientific.parse().ok(), places)
            }
            _ => scientific,
        }
    })
}

/// A number to the nearest whole one, with its thousands marked: `1,325`.
pub fn thousands(value: impl Into<Option<f64>>) -> String {
    decimals(value.into().map(f64::round), 0)
}

/// A number to so many decimal places, with its thousands marked: `-1,234.5`.
pub fn decimals(value: impl Into<Option<f64>>, places: usize) -> String {
    written(value, |value| {
        if value.abs() >= 1e15 {
            return format!("{value:.2e}");
        }
        let digits = format!("{:.*}", places.min(20), value.abs());
        let negative = value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
        let whole = digits.find('.').unwrap_or(digits.len());
        let mut text = String::from(if negative { "-" } else { "" });
        for (position, digit) in digits.char_indices() {
            if (1..whole).contains(&position) && (whole - position).is_multiple_of(3) {
                text.push(',');
            }
            text.push(digit);
        }
        text
    })
}

/// A year, with a decimal only if it is fractional: `1984`, `1985.3`.
pub fn year(year: impl Into<Option<f64>>) -> String {
    written(year, |year| format!("{year:.1}").trim_end_matches(".0").to_owned())
}

/// A run of years: `1984 to 2015`. Where years are numbered from 1, it is `year 1 to year 8`, or
/// `the 10 years to year 8` if it starts before them. Ends that are written alike are given once.
pub fn period(from: f64, to: f64) -> String {
    let [from, to] = [from, to].map(|year| defined(year).unwrap_or(f64::NAN));
    match (from < 0.0, to < 1000.0) {
        (false, true) if year(from) == year(to) => format!("year {}", year(to)),
        (false, false) if year(from) == year(to) => year(to),
        (true, _) if to - from == 1.0 => format!("the year before year {}", year(to)),
        (true, _) => format!("the {} to year {}", years(to - from), year(to)),
        (_, true) => format!("year {} to year {}", year(from), year(to)),
        _ => format!("{} to {}", year(from), year(to)),
    }
}

/// When something was: `from 1984 to 2015`, or `in 1984`.
pub fn during(from: f64, to: f64) -> String {
    match [from, to].map(year) {
        [from, to] if from == to => format!("in {to}"),
        [from, to] => format!("from {from} to {to}"),
    }
}

/// A length of time: `1 year`, `2.5 years`.
pub fn years(length: f64) -> String {
    let length = year(length);
    format!("{length} year{}", if length == "1" { "" } else { "s" })
}

/// A site's name for use among numbers: one that has no letter becomes `site 3`.
pub fn site(name: &str) -> String {
    if name.contains(char::is_alphabetic) { name.to_owned() } else { format!("site {name}") }
}

/// A count with its noun, which takes an "s" in the plural: `1 site`, `1,325 surveys`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count as f64), if count == 1 { "" } else { "s" })
}

/// The limits of an interval, each written by `write`: `61% to 97%`.
pub fn limits(interval: Interval, write: impl Fn(f64) -> String) -> String {
    let [lower, _, upper] = interval.values();
    if lower.is_nan() && upper.is_nan() {
        return UNDEFINED.to_owned();
    }
    format!("{} to {}", written(lower, &write), written(upper, &write))
}

/// A median with its limits, each written by `write`: `86% (61% to 97%)`.
pub fn interval(interval: Interval, write: impl Fn(f64) -> String) -> String {
    written(interval.median, |median| format!("{} ({})", write(median), limits(interval, &write)))
}
