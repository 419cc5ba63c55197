//! The cells of a table, whatever its format, under the row numbers that a spreadsheet shows.

use super::MAX_ROWS;
use super::text::push_tidy;
use crate::DataError;

const MAX_COLUMNS: usize = 16_384;
pub(super) const MAX_CELLS: usize = 50_000_000;
pub(super) const MAX_TEXT_BYTES: usize = 1_000_000_000;

/// What the file says that a cell is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// Anything typed. A number in it may have any separators.
    Text,
    /// Stored as a number, so its point is surely a decimal point.
    Number,
    /// Covered by a merged cell that starts higher up, and given that cell's value.
    Merged { is_number: bool },
    /// Of a type that is neither text, a number nor a date. The cell's text names the type.
    Unreadable,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field<'a> {
    pub text: &'a str,
    pub kind: Kind,
}

impl Field<'_> {
    pub fn is_merged(&self) -> bool {
        matches!(self.kind, Kind::Merged { .. })
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Merged { is_number: true })
    }
}

/// All the text sits in one string, since a million rows of separate strings would be slow.
#[derive(Default)]
pub(super) struct Grid {
    text: String,
    /// Where each cell's text ends, and its kind.
    cells: Vec<(u32, Kind)>,
    /// Each filled row's number, and where its cells end.
    rows: Vec<(u32, u32)>,
}

impl Grid {
    /// The number of filled rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let (number, end) = self.rows[index];
        let first = if index == 0 { 0 } else { self.rows[index - 1].1 as usize };
        let cells = &self.cells[first..end as usize];
        Row { number, text: &self.text, start: self.text_before(first), cells }
    }

    /// Adds a cell to the row in progress.
    pub fn push(&mut self, file: &str, raw: &str, kind: Kind) -> Result<(), DataError> {
        if self.text.len() + raw.len() > MAX_TEXT_BYTES {
            return Err(too_much_text(file));
        }
        if self.cells.len() >= MAX_CELLS {
            return Err(too_many_cells(file));
        }
        if self.width_so_far() >= MAX_COLUMNS {
            return Err(too_many_columns(file));
        }
        push_tidy(&mut self.text, raw);
        self.cells.push((self.text.len() as u32, kind));
        Ok(())
    }

    /// The number of cells of the row in progress.
    pub fn width_so_far(&self) -> usize {
        self.cells.len() - self.rows.last().map_or(0, |row| row.1 as usize)
    }

    /// Finishes the row in progress, or forgets it if it is blank.
    pub fn end_row(&mut self, file: &str, number: u32) -> Result<(), DataError> {
        let first = self.cells.len() - self.width_so_far();
        if self.text_before(first) == self.text.len() {
            self.cells.truncate(first);
        } else if self.rows.len() > MAX_ROWS {
            return Err(too_many_rows(file));
        } else {
            self.rows.push((number, self.cells.len() as u32));
        }
        Ok(())
    }

    fn text_before(&self, cell: usize) -> usize {
        if cell == 0 { 0 } else { self.cells[cell - 1].0 as usize }
    }
}

pub(super) fn too_many_rows(file: &str) -> DataError {
    DataError::too_large(file, format!("{} million rows", MAX_ROWS / 1_000_000))
}

pub(super) fn too_much_text(file: &str) -> DataError {
    DataError::too_large(file, "1 GB of text")
}

fn too_many_columns(file: &str) -> DataError {
    DataError::too_large(file, format!("{MAX_COLUMNS} columns"))
}

pub(super) fn too_many_cells(file: &str) -> DataError {
    DataError::too_large(file, format!("{} million cells", MAX_CELLS / 1_000_000))
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// Counts from 1, and includes titles, headings and blank rows.
    pub number: u32,
    text: &'a str,
    start: usize,
    cells: &'a [(u32, Kind)],
}

impl<'a> Row<'a> {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// A cell past the end of a short row is empty.
    pub fn field(&self, column: usize) -> Field<'a> {
        if column >= self.cells.len() {
            return Field { text: "", kind: Kind::Text };
        }
        let start = if column == 0 { self.start } else { self.cells[column - 1].0 as usize };
        let (end, kind) = self.cells[column];
        Field { text: &self.text[start..end as usize], kind }
    }

    pub fn text(&self, column: usize) -> &'a str {
        self.field(column).text
    }

    pub fn fields(self) -> impl Iterator<Item = Field<'a>> {
        (0..self.len()).map(move |column| self.field(column))
    }

    /// The text of the cells that are not empty.
    pub fn filled(self) -> impl Iterator<Item = &'a str> {
        self.fields().map(|field| field.text).filter(|text| !text.is_empty())
    }
}
