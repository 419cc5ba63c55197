//! The cells of an xlsx, xlsb, xls or ods workbook.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Sheets};

use super::archive::{self, Disguise, Disguises, Inspection};
use super::cells::Builder;
use super::sheets::{self, Candidate};
use super::{Format, percent};
use crate::DataError;
use crate::log::{Log, listed, quoted};
use crate::table::grid::Grid;
use crate::table::source::{Source, unreadable};
use crate::table::{HEADER_SEARCH, HeaderScore, Hints};

pub(super) fn read(
    source: &Source,
    format: Format,
    hints: Hints,
    score: HeaderScore,
    log: &mut Log,
) -> Result<Grid, DataError> {
    let mut book = Workbook::open(source, format)?;
    let (file, names) = (book.file, book.sheets.sheet_names());
    let index = match hints.sheet {
        Some(wanted) => named(&names, wanted).ok_or_else(|| {
            let (wanted, names) = (quoted(wanted), listed(names.iter().map(|name| quoted(name))));
            DataError::file(file, format!("there is no sheet {wanted}; the sheets are {names}"))
        })?,
        None => match book.visible()[..] {
            [only] => only,
            _ => sheets::likeliest(file, book.candidates(score)?, hints.takes_all_sheets)?,
        },
    };
    book.note(&[index], log);
    book.whole_grid(index)
}

/// The sheets that have the same headings, with their names, unless one sheet is called "all".
pub(super) fn read_all(
    source: &Source,
    format: Format,
    score: HeaderScore,
    log: &mut Log,
) -> Result<Option<Vec<(String, Grid)>>, DataError> {
    let mut book = Workbook::open(source, format)?;
    if named(&book.sheets.sheet_names(), sheets::ALL).is_some() {
        return Ok(None);
    }
    let candidates = book.candidates(score)?;
    let alike = sheets::alike(&candidates);
    if alike.len() < 2 {
        let problem = "no two sheets have the same headings; name one with --sheet";
        return Err(DataError::file(book.file, problem));
    }
    book.note(&Vec::from_iter(alike.iter().map(|sheet| sheet.index)), log);
    let read =
        |sheet: &Candidate| Ok((sheet.name.trim().to_owned(), book.whole_grid(sheet.index)?));
    alike.into_iter().map(read).collect::<Result<_, _>>().map(Some)
}

fn named(names: &[String], wanted: &str) -> Option<usize> {
    let plain = |name: &str| name.trim().to_lowercase();
    let by_name = names.iter().position(|name| plain(name) == plain(wanted));
    by_name.or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len()))
}

struct Workbook<'a> {
    file: &'a str,
    bytes: &'a [u8],
    sheets: Sheets<Cursor<&'a [u8]>>,
    inspection: Inspection,
}

impl<'a> Workbook<'a> {
    fn open(source: &'a Source, format: Format) -> Result<Self, DataError> {
        let file = source.name.as_str();
        let inspection =
            if format == Format::Xls { Inspection::default() } else { archive::inspect(source)? };
        let sheets = calamine::open_workbook_auto_from_rs(Cursor::new(source.bytes.as_slice()))
            .map_err(|_| unreadable(file, "it is damaged, has a password, or is not a workbook"))?;
        Ok(Self { file, bytes: &source.bytes, sheets, inspection })
    }

    fn visible(&self) -> Vec<usize> {
        let sheets = self.sheets.sheets_metadata();
        (0..sheets.len())
            .filter(|&at| sheets[at].visible == SheetVisible::Visible)
            .filter(|&at| sheets[at].typ == SheetType::WorkSheet)
            .collect()
    }

    /// The visible sheets that could hold the table.
    fn candidates(&mut self, score: HeaderScore) -> Result<Vec<Candidate>, DataError> {
        let (names, mut all) = (self.sheets.sheet_names(), Vec::new());
        for index in self.visible() {
            let sample =
                self.grid(index, Builder::new(self.file, &[], Disguises::new()), HEADER_SEARCH)?;
            all.extend(Candidate::of(index, &names[index], &sample, score));
        }
        Ok(sheets::without_unlikely(all))
    }

    /// Says which sheets are read, if there is a choice.
    fn note(&self, chosen: &[usize], log: &mut Log) {
        let names = self.sheets.sheet_names();
        let (read, others): (Vec<_>, Vec<_>) = (0..names.len()).partition(|at| chosen.contains(at));
        let list = |sheets: &[usize]| listed(sheets.iter().map(|&at| quoted(&names[at])));
        if names.len() > 1 {
            let noun = if read.len() == 1 { "sheet" } else { "sheets" };
            let but =
                if others.is_empty() { String::new() } else { format!(", not {}", list(&others)) };
            log.note(format!("{}: read the {noun} {}{but}", self.file, list(&read)));
        }
    }

    fn whole_grid(&mut self, index: usize) -> Result<Grid, DataError> {
        let (merges, disguises) = (self.merges(index)?, self.disguises(index)?);
        self.grid(index, Builder::new(self.file, &merges, disguises), usize::MAX)
    }

    fn merges(&mut self, index: usize) -> Result<Vec<Dimensions>, DataError> {
        let file = self.file;
        match &mut self.sheets {
            Sheets::Xlsx(book) => {
                book.merge_cells_by_sheet_id(index).map_err(|e| unreadable(file, e))
            }
            Sheets::Xls(book) => {
                book.merge_cells_by_sheet_id(index).map_err(|e| unreadable(file, e))
            }
            Sheets::Xlsb(book) => {
                book.merge_cells_by_sheet_id(index).map_err(|e| unreadable(file, e))
            }
            Sheets::Ods(_) => Ok(self
                .inspection
                .ods_sheets
                .get(index)
                .map_or(Vec::new(), |sheet| sheet.merges.clone())),
        }
    }

    fn disguises(&mut self, index: usize) -> Result<Disguises, DataError> {
        let (file, name) = (self.file, self.sheets.sheet_names().swap_remove(index));
        let cells = match &mut self.sheets {
            Sheets::Xlsx(book) => percent::in_xlsx(book, &name).map_err(|e| unreadable(file, e))?,
            Sheets::Xls(_) => percent::in_xls(self.bytes, index).ok_or_else(|| damaged(file))?,
            Sheets::Xlsb(_) => percent::in_xlsb(self.bytes, index).ok_or_else(|| damaged(file))?,
            Sheets::Ods(_) => {
                let sheet = self.inspection.ods_sheets.get_mut(index);
                return Ok(sheet.map(|one| std::mem::take(&mut one.disguises)).unwrap_or_default());
            }
        };
        Ok(cells.into_iter().map(|cell| (cell, (cell, Disguise::Percentage))).collect())
    }

    fn grid(&mut self, index: usize, mut builder: Builder, rows: usize) -> Result<Grid, DataError> {
        let (file, name) = (self.file, self.sheets.sheet_names().swap_remove(index));
        if let Sheets::Xlsx(book) = &mut self.sheets {
            // Cell by cell, because one stray cell in a far corner would make a range enormous.
            let mut cells = book.worksheet_cells_reader(&name).map_err(|e| unreadable(file, e))?;
            while builder.rows() < rows
                && let Some(cell) =
                    cells.next_cell_with_formula().map_err(|e| unreadable(file, e))?
            {
                let value = match (Data::from(cell.value), cell.formula) {
                    // A program wrote the formula, and no spreadsheet has worked it out yet.
                    (Data::Empty, Some(formula)) => Data::String(format!("={formula}")),
                    (Data::Float(0.0) | Data::Int(0), Some(formula))
                        if self.inspection.is_uncalculated =>
                    {
                        Data::String(format!("={formula}"))
                    }
                    (value, _) => value,
                };
                builder.add(cell.pos, &value)?;
            }
        } else {
            let range = self.sheets.worksheet_range(&name).map_err(|e| unreadable(file, e))?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                if builder.rows() >= rows {
                    break;
                }
                builder.add((top + row as u32, left + column as u32), value)?;
            }
        }
        builder.finish()
    }
}

fn damaged(file: &str) -> DataError {
    unreadable(file, "its number formats are damaged")
}
