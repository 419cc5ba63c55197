//! Tables, lists and numbers, as the analyses write and read them.

use loxo_data::{Cell, CsvWriter};
use loxo_report::Listing;

pub(crate) fn listing(
    caption: &str,
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Listing {
    let headings = headings.iter().map(|heading| (*heading).to_owned()).collect();
    Listing { caption: caption.to_owned(), headings, rows: rows.into_iter().collect() }
}

/// A table of results. A caveat goes on every row, since rows get copied without their file.
pub(crate) fn csv<'a>(
    headings: &str,
    caveat: &'a str,
    rows: impl IntoIterator<Item = Vec<Cell<'a>>>,
) -> String {
    let caveat = Some(caveat).filter(|caveat| !caveat.is_empty());
    let mut csv = CsvWriter::new(headings.split_whitespace().chain(caveat.map(|_| "caveat")));
    for row in rows {
        csv.row(row.into_iter().chain(caveat.map(Cell::Text)));
    }
    csv.finish()
}

/// Cells to seven significant digits, past which no result here means anything.
pub(crate) fn cells<'a>(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = Cell<'a>> {
    values.into_iter().map(|value| format!("{value:.6e}").parse().unwrap_or(value).into())
}

/// `text`, and after it a caveat in brackets if there is one.
pub(crate) fn with_caveat(text: &str, caveat: &str) -> String {
    if caveat.is_empty() { text.to_owned() } else { format!("{text} ({})", caveat.to_lowercase()) }
}

/// The first few names with commas between them, and the number of the rest.
pub(crate) fn some_of(names: impl IntoIterator<Item = impl ToString>) -> String {
    let mut names = names.into_iter().map(|name| name.to_string());
    let shown = names.by_ref().take(10).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Parses a flag's number, which must lie within `range`.
#[cfg(feature = "clap")]
pub(crate) fn number_in(text: &str, range: std::ops::RangeInclusive<f64>) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("write a number from {} to {}", range.start(), range.end()))
}
