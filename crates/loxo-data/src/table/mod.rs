//! Any table, as people save it: from bytes to headings and rows of tidy cells.
//!
//! Nothing here knows what the table is about. The caller says how much a row looks like its
//! headings, and that chooses the separator, the sheet and the header row.

mod date;
mod formats;
mod grid;
mod heading;
mod memory;
mod number;
mod source;
mod text;

pub(crate) use date::{date_order, parse_date, parse_month};
pub(crate) use grid::{Field, Kind, Row};
pub(crate) use heading::Heading;
pub(crate) use number::{NumberStyle, number_styles, reads_two_ways, without_noise};
pub use source::Sources;
pub(crate) use text::{
    as_name, is_formula_error, is_missing, letters_and_digits, looks_like_formula, narrow,
};

use std::path::Path;

use crate::log::{Log, plural};
use crate::{DataError, Input};
use formats::Sheet;
use grid::Grid;
use source::Source;

/// The most rows that a table may have.
pub(crate) const MAX_ROWS: usize = 2_000_000;

/// The header must be among this many filled rows from the top.
const HEADER_SEARCH: usize = 100;

/// How much a row looks like the wanted headings; 0 for not at all.
pub(crate) type HeaderScore<'a> = &'a dyn Fn(&[Heading]) -> usize;

/// What the user may have said about a file.
#[derive(Clone, Copy)]
pub(crate) struct Hints<'a> {
    pub sheet: Option<&'a str>,
    pub encoding: Option<&'a str>,
}

pub(crate) struct Table {
    /// The file's name and hash.
    pub input: Input,
    /// The row of headings. If no row was recognised, the first row.
    pub headings: Vec<Heading>,
    /// Whether `headings` were recognised. If not, their row is also the first of `rows`.
    pub has_header: bool,
    /// What separates the cells of a text file; a space stands for any run of blanks.
    pub separator: Option<char>,
    pub is_workbook: bool,
    grid: Grid,
    first_row: usize,
}

/// A score above this is of headings that are enough for a table, in one layout or another.
pub(crate) const LIKELY_HEADER: usize = 100;

impl Table {
    pub fn read(
        sources: Sources,
        path: &Path,
        hints: Hints,
        score: HeaderScore,
        log: &mut Log,
    ) -> Result<Self, DataError> {
        let held = sources.tables.zip(path.to_str()).and_then(|(all, name)| all.get(name));
        let (input, grid, separator, is_workbook) = match held {
            Some(table) => {
                let name = path.display().to_string().replace(char::is_control, " ");
                let (input, grid) = memory::read(&name, table)?;
                (input, grid, None, false)
            }
            None => {
                let source = Source::read(sources.folder.unwrap_or(Path::new("")), path)?;
                let Sheet { grid, separator, is_workbook } =
                    formats::read(&source, hints, score, log)?;
                (source.input(), grid, separator, is_workbook)
            }
        };
        let file = input.name.as_str();
        if grid.len() == 0 {
            return Err(DataError::file(file, "the file is empty; save or export it again"));
        }

        let header = find_header(&grid, score).map(|(index, _)| index);
        let header_row = grid.row(header.unwrap_or(0));
        if let Some(above @ 1..) = header {
            let (row, above) = (header_row.number, plural(above, "filled row"));
            log.note(format!("{file}: the headings are in row {row}; skipped {above} above them"));
        }
        let headings = headings(header_row);
        let first_row = header.map_or(0, |index| index + 1);
        let has_header = header.is_some();
        let mut table =
            Self { input, headings, has_header, separator, is_workbook, grid, first_row };
        if table.has_unheaded_row_numbers() {
            table.headings.insert(0, Heading::new(""));
        }
        Ok(table)
    }

    pub fn name(&self) -> &str {
        &self.input.name
    }

    /// The filled rows below the header.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (self.first_row..self.grid.len()).map(|index| self.grid.row(index))
    }

    /// A column's heading, or else its letter. In a table with no header, its number from 1.
    pub fn label(&self, column: usize) -> String {
        match self.headings.get(column) {
            _ if !self.has_header => (column + 1).to_string(),
            Some(heading) if !heading.text.is_empty() => heading.text.clone(),
            _ => column_letters(column),
        }
    }

    pub fn error(&self, problem: impl Into<String>) -> DataError {
        DataError::file(self.name(), problem)
    }

    /// R's `write.table` numbers the rows, and leaves no gap for that column in the header.
    fn has_unheaded_row_numbers(&self) -> bool {
        self.has_header
            && self.rows().len() > 1
            && self.rows().zip(1_usize..).all(|(row, number)| {
                row.len() == self.headings.len() + 1
                    && row.text(0).parse() == Ok(number)
                    && !row.text(row.len() - 1).is_empty()
            })
    }
}

fn headings(row: Row) -> Vec<Heading> {
    row.fields().map(|field| Heading::new(field.text)).collect()
}

/// The index and score of the first row that scores highest.
fn find_header(grid: &Grid, score: HeaderScore) -> Option<(usize, usize)> {
    let mut best: Option<(usize, usize)> = None;
    for index in 0..grid.len().min(HEADER_SEARCH) {
        let (row, above) = (grid.row(index), best.map(|(at, _)| grid.row(at)));
        let mut headings = headings(row);
        // Counts near 2000 look like years, and a remark at their end must not make them the wider.
        if let Some(above) = above.filter(|_| figures(row) >= 2) {
            let filled = (0..above.len()).rfind(|&at| !above.text(at).is_empty());
            let last_figure = (0..row.len()).rfind(|&at| is_figure(row.field(at)));
            headings.truncate(filled.max(last_figure).map_or(0, |at| at + 1));
        }
        let score = score(&headings);
        if score > best.map_or(0, |(_, score)| score) {
            best = Some((index, score));
        }
    }
    best
}

fn is_figure(field: Field) -> bool {
    NumberStyle::ANY.parse(field).is_some()
}

fn figures(row: Row) -> usize {
    row.fields().filter(|field| is_figure(*field)).count()
}

/// A, B, … Z, AA, as a spreadsheet names its columns.
fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.to_string(),
        before => format!("{}{last}", column_letters(before - 1)),
    }
}
