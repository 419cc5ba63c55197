//! CSV in which text stays text and numbers stay numbers, whatever opens it.

use std::fmt::Write;

use crate::table::{as_name, looks_like_formula, reads_two_ways};

/// One value of a row. Strings, numbers and options of them convert with `.into()`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// Written with an apostrophe before it if a spreadsheet would run it as a formula, or if it is NA.
    Text(&'a str),
    /// Written in full precision. NaN and the infinities are left empty.
    Number(f64),
    /// No value.
    Empty,
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl<'a> From<&'a String> for Cell<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<i32> for Cell<'_> {
    fn from(number: i32) -> Self {
        Self::Number(number.into())
    }
}

impl From<usize> for Cell<'_> {
    fn from(number: usize) -> Self {
        Self::Number(number as f64)
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// Takes off the apostrophe that [`CsvWriter`] puts before text that looks like a formula.
pub fn unguard_text(cell: &mut String) {
    if as_name(cell) != cell || (cell.starts_with('\'') && looks_like_formula(cell)) {
        cell.remove(0);
    }
}

/// Builds a CSV file in memory.
///
/// ```
/// let mut csv = loxo_data::CsvWriter::new(["site", "trend"]);
/// csv.row(["=1+1".into(), (-0.25).into()]);
/// assert_eq!(csv.finish(), "site,trend\n'=1+1,-0.25\n");
/// ```
#[derive(Clone, Debug)]
pub struct CsvWriter {
    text: String,
}

impl CsvWriter {
    /// Starts a file with these headings.
    pub fn new(header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let header: Vec<_> = header.into_iter().collect();
        let mut writer = Self { text: String::new() };
        writer.row(header.iter().map(|heading| Cell::Text(heading.as_ref())));
        writer
    }

    /// Adds a row.
    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) {
        for (index, cell) in cells.into_iter().enumerate() {
            if index > 0 {
                self.text.push(',');
            }
            match cell {
                Cell::Text(text) => self.push_text(text),
                Cell::Number(number) if number.is_finite() => self.push_number(number),
                Cell::Number(_) | Cell::Empty => {}
            }
        }
        self.text.push('\n');
    }

    /// Adds a row that was read from a file of this writer's, whose text is guarded already.
    #[doc(hidden)]
    pub fn row_as_written<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) {
        for (index, cell) in cells.into_iter().enumerate() {
            self.text.extend((index > 0).then_some(','));
            self.push_guarded("", cell);
        }
        self.text.push('\n');
    }

    /// The file's contents.
    pub fn finish(self) -> String {
        self.text
    }

    fn push_text(&mut self, text: &str) {
        let guard = if looks_like_formula(text) || text == "NA" { "'" } else { "" };
        self.push_guarded(guard, text);
    }

    fn push_guarded(&mut self, guard: &str, text: &str) {
        // Semicolons and tabs separate cells in other locales.
        if text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')) {
            let _ = write!(self.text, "\"{guard}{}\"", text.replace('"', "\"\""));
        } else {
            self.text.push_str(guard);
            self.text.push_str(text);
        }
    }

    fn push_number(&mut self, number: f64) {
        let start = self.text.len();
        if number.abs() >= 1e16 || (number != 0.0 && number.abs() < 1e-6) {
            let _ = write!(self.text, "{number:e}");
        } else if number.fract() == 0.0 {
            let _ = write!(self.text, "{}", number as i64);
        } else {
            let _ = write!(self.text, "{number}");
            // 1.234 could be a thousand and more; 1.2340 cannot.
            if reads_two_ways(&self.text[start..]) {
                self.text.push('0');
            }
        }
    }
}
