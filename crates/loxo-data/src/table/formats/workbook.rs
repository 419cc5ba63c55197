//! One sheet of an xlsx, xlsb, xls or ods workbook.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Sheets};
use loxo_schema::{Amendment, Answer, filled};

use super::archive::{self, Disguise, Disguises, Inspection};
use super::cells::Builder;
use super::{Format, percent};
use crate::DataError;
use crate::ask::ask;
use crate::log::{Log, listed, quoted};
use crate::table::grid::Grid;
use crate::table::source::{Source, unreadable};
use crate::table::{HEADER_SEARCH, HeaderScore, LIKELY_HEADER, figures, find_header, sureness};

pub(super) fn read(
    source: &Source,
    format: Format,
    wanted: Option<&str>,
    score: HeaderScore,
    log: &mut Log,
) -> Result<Grid, DataError> {
    let file = source.name.as_str();
    let inspection =
        if format == Format::Xls { Inspection::default() } else { archive::inspect(source)? };
    let sheets = calamine::open_workbook_auto_from_rs(Cursor::new(source.bytes.as_slice()))
        .map_err(|_| unreadable(file, "it is damaged, has a password, or is not a workbook"))?;
    let mut book = Workbook { file, bytes: &source.bytes, sheets, inspection };

    let names = book.sheets.sheet_names();
    let index = match wanted {
        Some(wanted) => named(&names, wanted).ok_or_else(|| {
            let (wanted, names) = (quoted(wanted), listed(names.iter().map(|name| quoted(name))));
            DataError::file(file, format!("there is no sheet {wanted}; the sheets are {names}"))
        })?,
        None => book.likeliest_sheet(score)?,
    };
    if names.len() > 1 {
        let others = (0..names.len()).filter(|&at| at != index).map(|at| quoted(&names[at]));
        log.note(format!(
            "{file}: read the sheet {}, not {}",
            quoted(&names[index]),
            listed(others)
        ));
    }
    let merges = book.merges(index)?;
    let disguises = book.disguises(index)?;
    book.grid(index, Builder::new(file, &merges, disguises), usize::MAX)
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

impl Workbook<'_> {
    /// The one visible sheet that has the wanted headings.
    fn likeliest_sheet(&mut self, score: HeaderScore) -> Result<usize, DataError> {
        let sheets = self.sheets.sheets_metadata().to_vec();
        let visible: Vec<_> = (0..sheets.len())
            .filter(|&at| sheets[at].visible == SheetVisible::Visible)
            .filter(|&at| sheets[at].typ == SheetType::WorkSheet)
            .collect();
        if let [only] = *visible {
            return Ok(only);
        }
        let mut scores = Vec::new();
        for index in visible {
            let sample =
                self.grid(index, Builder::new(self.file, &[], Disguises::new()), HEADER_SEARCH)?;
            if sample.len() > 1 {
                let (header, score) = find_header(&sample, score).unwrap_or_default();
                let below = (header + 1..sample.len()).map(|row| sample.row(row));
                let has_figures = below.take(3).any(|row| figures(row) >= 2);
                scores.push((index, score, has_figures && score > LIKELY_HEADER));
            }
        }
        let best = scores.iter().map(|&(_, score, _)| score).max().unwrap_or(0);
        scores.retain(|&(_, score, is_table)| is_table || score * 2 >= best);
        match *scores {
            [] => Err(DataError::file(self.file, "no sheet has a table in it")),
            [(only, ..)] => Ok(only),
            _ => {
                scores.sort_by_key(|&(_, score, _)| std::cmp::Reverse(sureness(score)));
                let answer = |&(index, ..): &(usize, _, _)| {
                    let name: &String = &sheets[index].name;
                    Answer::new(quoted(name), filled!(Amendment { sheet: Some(name.clone()) }))
                };
                let text = "The table could be on any of several sheets. Which is it?";
                Err(ask(self.file, text, scores.iter().map(answer).collect()))
            }
        }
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
