//! Phrases that the terminal, the report and the methods share.

use loxo_report::format::{decimals, period, probability, signed_change, signed_limits, year};
use loxo_schema::{
    Alternative, AnnualChange, BeforeData, Category, Change, DataSupport, Projection, Stretch,
    Verdict,
};

pub(super) fn assumption(before_data: BeforeData) -> &'static str {
    match before_data {
        BeforeData::Unchanged => "unchanged before the data",
        _ => "extrapolated before the data",
    }
}

/// Years are written to one decimal, so a few days left over from three generations get no words.
pub(super) fn shows_in_years(length: f64) -> bool {
    length >= 0.05
}

/// The verb for a number of years.
pub(crate) fn is_or_are(length: f64) -> &'static str {
    if year(length) == "1" { "is" } else { "are" }
}

/// The parts of a criterion's window, unless it is all `surveyed`, which is the word for that part.
pub(super) fn window_in_words(verdict: &Verdict, surveyed: &str) -> Option<String> {
    let part = |&Stretch { from, to, footing, .. }: &Stretch| {
        let name = if footing == DataSupport::Surveyed { surveyed } else { footing.name() };
        format!("{} {name}", period(from, to))
    };
    let parts = verdict.window.iter().filter(|part| shows_in_years(part.to - part.from));
    let is_mixed = parts.clone().any(|stretch| stretch.footing != DataSupport::Surveyed);
    (is_mixed && verdict.change.period.window_from.is_some())
        .then(|| parts.map(part).collect::<Vec<_>>().join("; "))
}

/// A fraction a year, in percent with its sign.
fn per_year(change: Option<f64>) -> String {
    let tenths = change.map(|change| (1000.0 * change).round());
    let sign = if tenths > Some(0.0) { "+" } else { "" };
    format!("{sign}{}%", decimals(tenths.map(|tenths| tenths / 10.0 + 0.0), 1))
}

pub(super) fn annual_in_words(
    AnnualChange { from, to, change, class, .. }: AnnualChange,
) -> String {
    let years = period(from.into(), to.into());
    let [lower, median, upper] = [change.q025, change.median, change.q975].map(per_year);
    format!("{median} a year ({lower} to {upper}), {years}: {}", class.name())
}

/// The rate at which a total was carried past its last survey.
pub(super) fn projected_rate(verdict: &Verdict) -> Option<String> {
    let (rate, whose) = match verdict.projection? {
        Projection::Percent(given) => (Some(given / 100.0), "the rate that was given"),
        Projection::Recent => (verdict.recent_change?.change.median, "the last generation's rate"),
        _ => (verdict.annual_change?.change.median, "the long-term rate"),
    };
    Some(format!("{} a year, {whose}", per_year(rate)))
}

pub(super) fn change_with_interval(change: &Change) -> String {
    let limits = signed_limits(change.decline.band().into());
    format!("{} (95% interval: {limits})", signed_change(change.decline.median))
}

/// The probability of each category, with `between` between them.
pub(super) fn chances(change: &Change, between: &str) -> String {
    Category::ALL
        .map(|of| format!("{} {}", of.code(), probability(change.probability(of))))
        .join(between)
}

pub(super) fn alternative_in_words(verdict: &Verdict) -> Option<String> {
    let Alternative { before_data, change, .. } = verdict.alternative?;
    let chances = change.category.map(|_| format!("; {}", chances(&change, ", ")));
    let decline = change_with_interval(&change);
    Some(format!("{}: {decline}{}", assumption(before_data), chances.unwrap_or_default()))
}
