//! Counts that are not plain numbers: codes for no count, and numbers with footnote marks.

use std::collections::{BTreeMap, BTreeSet};

use loxo_schema::{Amendment, Answer, filled};

use super::Draft;
use crate::DataError;
use crate::ask::ask;
use crate::log::{listed, quoted};
use crate::read::evidence::is_code;
use crate::read::furniture::is_number;
use crate::table::NumberStyle;

/// More words than this are slips, and no code.
const MOST_CODES: usize = 6;
/// Fewer letters than this could be units, as in 12k, or classes, as in 3m and 2f.
const LEAST_MARKS: usize = 6;

/// The number and the letter of a cell such as `3824d`.
pub(in crate::read) fn with_footnote(text: &str) -> Option<(f64, char)> {
    let mark = text.chars().next_back().filter(char::is_ascii_lowercase)?;
    Some((f64::from(text[..text.len() - 1].parse::<u32>().ok()?), mark))
}

impl Draft<'_> {
    /// A table that is copied from a paper has its footnotes' letters stuck to the counts.
    pub(super) fn find_footnotes(&mut self) {
        let series = self.layout.series.iter();
        let cells = series.flat_map(|one| self.evidence[one.column].cells.values.keys());
        let marks = BTreeSet::from_iter(cells.filter_map(|text| Some(with_footnote(text)?.1)));
        if marks.len() >= LEAST_MARKS {
            self.layout.has_footnotes = true;
            let text = format!(
                "{} different letters follow counts, so they are footnote marks",
                marks.len()
            );
            self.findings.push(text);
        }
    }

    /// Asks about a word or a code that stands in for many counts, as "ND" and -999 do.
    pub(super) fn ask_about_codes(&self) -> Result<(), DataError> {
        let mut codes = BTreeMap::<&str, usize>::new();
        let (mut numbers, mut filled) = (0, 0);
        for cells in self.layout.series.iter().map(|one| &self.evidence[one.column].cells) {
            (numbers, filled) = (numbers + cells.numbers, filled + cells.filled);
            // Among other counts below zero, as of fish that swim back, -1 is one more.
            let is_own_code = |number| is_code(number) && (cells.negatives < 2 || number < -9.0);
            for (&text, &times) in &cells.values {
                let is_word = !text.contains(char::is_numeric)
                    && !text.starts_with(['#', '='])
                    && !is_number(text);
                let is_heading = self.table.headings.iter().any(|heading| heading.text == text);
                if (is_word && !is_heading)
                    || NumberStyle::ANY.parse_text(text).is_some_and(is_own_code)
                {
                    *codes.entry(text).or_default() += times;
                }
            }
        }
        let is_given = |text: &str| {
            let number = NumberStyle::ANY.parse_text(text);
            number.is_some()
                && self
                    .options
                    .missing
                    .iter()
                    .any(|mark| NumberStyle::ANY.parse_text(mark) == number)
        };
        codes.retain(|text, times| *times > 1 && !is_given(text));
        if codes.is_empty()
            || codes.len() > MOST_CODES
            || 10 * numbers < filled
            || self.options.skip_invalid
        {
            return Ok(());
        }
        let text = format!(
            "Some counts are written as {}. Was no count made? If none was seen, write 0 in their place.",
            listed(codes.keys().map(|text| quoted(text)))
        );
        let missing = codes.into_keys().map(str::to_owned).collect();
        Err(ask(
            self.table.name(),
            text,
            vec![Answer::new("there is no count", filled!(Amendment { missing }))],
        ))
    }
}
