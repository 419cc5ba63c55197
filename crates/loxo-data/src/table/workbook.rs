//! One sheet of an xlsx, xlsb, xls or ods workbook.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Sheets};

use super::archive;
use super::grid::{Grid, Kind};
use super::number::without_noise;
use super::source::{Format, Source};
use super::{HEADER_SEARCH, HeaderScore, find_header};
use crate::DataError;
use crate::log::{Log, listed, quoted};

pub(super) fn read(
    source: &Source,
    format: Format,
    wanted: Option<&str>,
    score: HeaderScore,
    log: &mut Log,
) -> Result<Grid, DataError> {
    let file = source.name.as_str();
    let ods_merges = if format == Format::Xls { Vec::new() } else { archive::inspect(source)? };
    let sheets = calamine::open_workbook_auto_from_rs(Cursor::new(source.bytes.as_slice()))
        .map_err(|_| unreadable(file, "it is damaged, has a password, or is not a workbook"))?;
    let mut book = Workbook { file, sheets, ods_merges };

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
    book.grid(index, &merges, usize::MAX)
}

pub(super) fn unreadable(file: &str, reason: impl Display) -> DataError {
    DataError::file(file, format!("cannot be read: {reason}; save the table again as xlsx or CSV"))
}

fn named(names: &[String], wanted: &str) -> Option<usize> {
    let plain = |name: &str| name.trim().to_lowercase();
    let by_name = names.iter().position(|name| plain(name) == plain(wanted));
    by_name.or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len()))
}

struct Workbook<'a> {
    file: &'a str,
    sheets: Sheets<Cursor<&'a [u8]>>,
    /// Calamine does not give these, so they come from our own look at the archive.
    ods_merges: Vec<Vec<Dimensions>>,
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
            let sample = self.grid(index, &[], HEADER_SEARCH)?;
            if sample.len() > 1 {
                scores.push((index, find_header(&sample, score).map_or(0, |(_, score)| score)));
            }
        }
        let best = scores.iter().map(|&(_, score)| score).max().unwrap_or(0);
        scores.retain(|&(_, score)| score * 2 >= best);
        match *scores {
            [] => Err(DataError::file(self.file, "no sheet has a table in it")),
            [(only, _)] => Ok(only),
            _ => {
                let names = listed(scores.iter().map(|&(index, _)| quoted(&sheets[index].name)));
                let problem = format!(
                    "the table could be on any of the sheets {names}; choose the surveys' sheet \
                     with --sheet, or save the sheet as a file of its own"
                );
                Err(DataError::file(self.file, problem))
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
            _ => Ok(self.ods_merges.get(index).cloned().unwrap_or_default()),
        }
    }

    fn grid(
        &mut self,
        index: usize,
        merges: &[Dimensions],
        rows: usize,
    ) -> Result<Grid, DataError> {
        let (file, name) = (self.file, self.sheets.sheet_names().swap_remove(index));
        let mut builder = Builder::new(file, merges);
        if let Sheets::Xlsx(book) = &mut self.sheets {
            // Cell by cell, because one stray cell in a far corner would make a range enormous.
            let mut cells = book.worksheet_cells_reader(&name).map_err(|e| unreadable(file, e))?;
            while builder.grid.len() < rows
                && let Some(cell) =
                    cells.next_cell_with_formula().map_err(|e| unreadable(file, e))?
            {
                let value = match (Data::from(cell.value), cell.formula) {
                    // A program wrote the formula, and no spreadsheet has worked it out yet.
                    (Data::Empty, Some(formula)) => Data::String(format!("={formula}")),
                    (value, _) => value,
                };
                builder.add(cell.pos, &value)?;
            }
        } else {
            let range = self.sheets.worksheet_range(&name).map_err(|e| unreadable(file, e))?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                if builder.grid.len() >= rows {
                    break;
                }
                builder.add((top + row as u32, left + column as u32), value)?;
            }
        }
        builder.end_row()?;
        Ok(builder.grid)
    }
}

/// Fills a grid from cells that come in reading order, with gaps.
struct Builder<'a> {
    file: &'a str,
    grid: Grid,
    /// The row in progress, from 0.
    row: u32,
    /// The last row of the merged cell that starts at each position.
    merges: HashMap<(u32, u32), u32>,
    /// By column, the last row and the text of the merged cells that reach down to this row.
    reaching: BTreeMap<usize, (u32, String)>,
}

impl<'a> Builder<'a> {
    fn new(file: &'a str, merges: &[Dimensions]) -> Self {
        let merges = merges.iter().map(|merge| (merge.start, merge.end.0)).collect();
        Self { file, grid: Grid::default(), row: 0, merges, reaching: BTreeMap::new() }
    }

    fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Result<(), DataError> {
        let (text, kind) = text_of(value);
        if text.is_empty() {
            return Ok(());
        }
        if row > self.row {
            self.end_row()?;
            self.row = row;
            self.reaching.retain(|_, (last, _)| *last >= row);
        }
        if row < self.row || (column as usize) < self.grid.width_so_far() {
            return Err(unreadable(self.file, "its cells are out of order"));
        }
        self.pad(column as usize)?;
        self.grid.push(self.file, &text, kind)?;
        if !self.merges.is_empty()
            && let Some(&last) = self.merges.get(&(row, column))
        {
            self.reaching.insert(column as usize, (last, text));
        }
        Ok(())
    }

    fn pad(&mut self, width: usize) -> Result<(), DataError> {
        for column in self.grid.width_so_far()..width {
            match self.reaching.get(&column) {
                Some((_, text)) => self.grid.push(self.file, text, Kind::Merged)?,
                None => self.grid.push(self.file, "", Kind::Text)?,
            }
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), DataError> {
        self.pad(self.reaching.last_key_value().map_or(0, |(column, _)| column + 1))?;
        self.grid.end_row(self.file, self.row.saturating_add(1))
    }
}

fn text_of(value: &Data) -> (String, Kind) {
    match value {
        Data::Int(number) => (number.to_string(), Kind::Number),
        Data::Float(number) => (without_noise(*number).to_string(), Kind::Number),
        // The year 2003 in a cell formatted as a date is day 2003, in 1905.
        Data::DateTime(date) if (1900.0..2100.0).contains(&date.as_f64()) => {
            (date.as_f64().to_string(), Kind::Number)
        }
        Data::DateTime(date) if date.is_datetime() && date.as_f64() >= 1.0 => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            (format!("{year:04}-{month:02}-{day:02}"), Kind::Text)
        }
        Data::DateTime(time) => {
            let minutes = (time.as_f64() * 1440.0).round() as i64;
            (format!("{}:{:02}", minutes / 60, minutes % 60), Kind::Text)
        }
        other => (other.to_string(), Kind::Text),
    }
}
