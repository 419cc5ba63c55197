//! Phrases that the terminal, the report and the methods share.

use loxo_report::format::{period, probability, signed_change, signed_limits};
use loxo_schema::{Alternative, BeforeData, Category, Change, DataSupport, Stretch, Verdict};

pub(super) fn assumption(before_data: BeforeData) -> &'static str {
    match before_data {
        BeforeData::Unchanged => "unchanged before the data",
        _ => "extrapolated before the data",
    }
}

/// The parts of a criterion's window, unless it is all `surveyed`, which is the word for that part.
pub(super) fn window_in_words(verdict: &Verdict, surveyed: &str) -> Option<String> {
    let part = |&Stretch { from, to, footing, .. }: &Stretch| {
        let name = if footing == DataSupport::Surveyed { surveyed } else { footing.name() };
        format!("{} {name}", period(from, to))
    };
    let is_mixed = verdict.window.iter().any(|stretch| stretch.footing != DataSupport::Surveyed);
    (is_mixed && verdict.change.period.window_from.is_some())
        .then(|| verdict.window.iter().map(part).collect::<Vec<_>>().join("; "))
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
