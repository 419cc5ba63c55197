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

pub(crate) use date::{
    date_order, day_number, parse_date, parse_month, this_year, without_time, year_in_name,
};
pub(crate) use formats::members;
pub(crate) use grid::{Field, Kind, Row};
pub(crate) use heading::Heading;
pub(crate) use number::{NumberStyle, number_styles, reads_two_ways, without_noise};
pub(crate) use source::Source;
pub use source::Sources;
pub(crate) use text::{
    as_name, is_formula_error, is_in_word, is_marked_missing, is_missing, letters_and_digits,
    looks_like_formula, narrow,
};

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use crate::log::{Log, plural};
use crate::{DataError, Input};
use formats::Sheet;
use grid::Grid;

/// The most rows that a table may have.
pub(crate) const MAX_ROWS: usize = 2_000_000;

/// The header must be among this many filled rows from the top.
const HEADER_SEARCH: usize = 100;

/// In fewer rows, each of a site with its own number, every count could have been split at a comma.
const MANY_ROWS: usize = 50;

/// How much a row looks like the wanted headings; 0 for not at all.
pub(crate) type HeaderScore<'a> = &'a dyn Fn(&[Heading]) -> usize;

/// What the user may have said about a file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints<'a> {
    pub sheet: Option<&'a str>,
    pub encoding: Option<&'a str>,
    /// Whether the caller can take several sheets as one table.
    pub takes_all_sheets: bool,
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
    /// Its name in the workbook, if it is one of several sheets that are read together.
    pub sheet: Option<String>,
    grid: Grid,
    first_row: usize,
}

/// A score above this is of headings that are enough for a table, in one layout or another.
pub(crate) const LIKELY_HEADER: usize = 100;
/// From this score, a row has the standard headings of a long table.
pub(crate) const SURE_HEADER: usize = 100_000;

/// A header's score without the part that only says how wide it is.
fn sureness(score: usize) -> u8 {
    u8::from(score > LIKELY_HEADER) + u8::from(score >= SURE_HEADER)
}

impl Table {
    pub fn read(
        sources: Sources,
        path: &Path,
        hints: Hints,
        score: HeaderScore,
        log: &mut Log,
    ) -> Result<Self, DataError> {
        match Self::held(sources, path, score, log) {
            Some(table) => table,
            None => Self::of_source(&sources.read(path)?, hints, score, log),
        }
    }

    /// The table that the caller holds in memory under this name, if any.
    pub fn held(
        sources: Sources,
        path: &Path,
        score: HeaderScore,
        log: &mut Log,
    ) -> Option<Result<Self, DataError>> {
        let table = sources.tables?.get(path.to_str()?)?;
        let name = path.display().to_string().replace(char::is_control, " ");
        Some(memory::read(&name, table).and_then(|(input, grid)| {
            Self::new(input, Sheet { grid, separator: None, is_workbook: false }, score, log)
        }))
    }

    pub fn of_source(
        source: &Source,
        hints: Hints,
        score: HeaderScore,
        log: &mut Log,
    ) -> Result<Self, DataError> {
        Self::new(source.input(), formats::read(source, hints, score, log)?, score, log)
    }

    /// The one table of a file, or a table for each of the sheets that `--sheet all` stands for.
    pub fn all_of_source(
        source: &Source,
        hints: Hints,
        score: HeaderScore,
        log: &mut Log,
    ) -> Result<Vec<Self>, DataError> {
        let Some(sheets) = formats::read_all(source, hints, score, log)? else {
            return Ok(vec![Self::of_source(source, hints, score, log)?]);
        };
        let whole = source.input();
        let table = |(name, grid): (String, Grid)| {
            let mut input = whole.clone();
            input.name += &format!(", sheet {}", name.replace(char::is_control, " "));
            let cells = Sheet { grid, separator: None, is_workbook: true };
            Ok(Self { sheet: Some(name), ..Self::new(input, cells, score, log)? })
        };
        sheets.into_iter().map(table).collect()
    }

    fn new(
        input: Input,
        sheet: Sheet,
        score: HeaderScore,
        log: &mut Log,
    ) -> Result<Self, DataError> {
        let Sheet { grid, separator, is_workbook } = sheet;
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
        let mut table = Self {
            input,
            headings,
            has_header,
            separator,
            is_workbook,
            sheet: None,
            grid,
            first_row,
        };
        if table.has_unheaded_row_numbers() {
            table.headings.insert(0, Heading::new(""));
        }
        Ok(table)
    }

    /// Gives it headings from elsewhere, in place of its first `skipped` rows.
    pub fn head(&mut self, headings: Vec<Heading>, skipped: usize) {
        (self.headings, self.has_header) = (headings, true);
        self.first_row = skipped.min(self.grid.len());
    }

    /// A table from the same file, with other headings and rows. Each row keeps its number.
    pub fn remade<'a>(
        &self,
        headings: Vec<Heading>,
        rows: impl Iterator<Item = (u32, Vec<(Cow<'a, str>, Kind)>)>,
    ) -> Result<Self, DataError> {
        let mut grid = Grid::default();
        for (number, cells) in rows {
            cells.iter().try_for_each(|(text, kind)| grid.push(self.name(), text, *kind))?;
            grid.end_row(self.name(), number)?;
        }
        let Self { has_header, separator, is_workbook, .. } = *self;
        let (input, sheet) = (self.input.clone(), self.sheet.clone());
        Ok(Self { input, headings, has_header, separator, is_workbook, sheet, grid, first_row: 0 })
    }

    /// The same with one more column, before any cells that have no heading.
    pub fn with_column(
        &self,
        heading: &str,
        cell: impl Fn(Row) -> (String, Kind),
    ) -> Result<Self, DataError> {
        let width = self.headings.len();
        let rows = self.rows().map(|row| {
            let mut cells = Vec::from_iter(row.fields().map(|one| (Cow::from(one.text), one.kind)));
            // Between spaces a short row is a fault, which must still show.
            if row.len() >= width || self.separator != Some(' ') {
                let is_header = (0..width).all(|at| row.text(at) == self.headings[at].text);
                let (text, kind) = if is_header { (heading.into(), Kind::Text) } else { cell(row) };
                cells.resize(width.max(row.len()), ("".into(), Kind::Text));
                cells.insert(width, (text.into(), kind));
            }
            (row.number, cells)
        });
        self.remade([self.headings.clone(), vec![Heading::new(heading)]].concat(), rows)
    }

    pub fn name(&self) -> &str {
        &self.input.name
    }

    /// The filled rows below the header.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (self.first_row..self.grid.len()).map(|index| self.grid.row(index))
    }

    /// The first column whose heading has this key.
    pub fn under(&self, key: &str) -> Option<usize> {
        self.headings.iter().position(|heading| heading.key == key)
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

    /// R's `write.table` numbers the rows, and leaves no gap for that column in the header. The
    /// numbers of rows that were filtered or sorted are still all different.
    fn has_unheaded_row_numbers(&self) -> bool {
        let starts_with_years =
            self.rows().take(MANY_ROWS).all(|row| year_in_name(row.text(0)).is_some());
        let is_long = self.rows().len() >= MANY_ROWS && !starts_with_years;
        let mut seen = HashSet::new();
        self.has_header
            && self.rows().len() > 1
            && self.rows().zip(1_usize..).all(|(row, place)| {
                let is_own =
                    |number: usize| if is_long { seen.insert(number) } else { number == place };
                row.len() == self.headings.len() + 1
                    && row.text(0).parse().is_ok_and(is_own)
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
    let (mut rows_of_figures, mut text_width) = (0, 0);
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
        // Below rows of data, figures are counts, and only a sure header starts another table.
        let is_data = match figures(row) {
            0 => rows_of_figures > 1 && score <= LIKELY_HEADER,
            _ => rows_of_figures > 0 && row.filled().count() <= text_width,
        };
        if score > best.map_or(0, |(_, score)| score) && !is_data {
            best = Some((index, score));
        }
        match figures(row) {
            0 if rows_of_figures == 0 => text_width = text_width.max(row.filled().count()),
            2.. => rows_of_figures += 1,
            _ => {}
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
