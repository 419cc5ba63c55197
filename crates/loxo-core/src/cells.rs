//! Numbers as the cells of a result's tables.

use loxo_data::Cell;

/// Six digits, which is finer than Monte Carlo error and still readable.
pub fn rounded<'a>(value: impl Into<Option<f64>>) -> Cell<'a> {
    let value = value.into().filter(|value| value.is_finite());
    value.and_then(|value| format!("{value:.5e}").parse::<f64>().ok()).into()
}
