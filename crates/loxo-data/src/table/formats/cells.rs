//! A workbook's cells as a reader of the sheet sees them.

use std::collections::{BTreeMap, HashMap};

use calamine::{Data, Dimensions};

use super::archive::{Disguise, Disguises};
use crate::DataError;
use crate::table::grid::{Grid, Kind};
use crate::table::number::without_noise;
use crate::table::source::unreadable;

/// Fills a grid from cells that come in reading order, with gaps.
pub(super) struct Builder<'a> {
    file: &'a str,
    grid: Grid,
    /// The row in progress, from 0.
    row: u32,
    /// The last row of the merged cell that starts at each position.
    merges: HashMap<(u32, u32), u32>,
    /// By column, the last row and the text of the merged cells that reach down to this row.
    reaching: BTreeMap<usize, (u32, String, Kind)>,
    disguises: Disguises,
}

impl<'a> Builder<'a> {
    pub fn new(file: &'a str, merges: &[Dimensions], disguises: Disguises) -> Self {
        let merges = merges.iter().map(|merge| (merge.start, merge.end.0)).collect();
        Self { file, grid: Grid::default(), row: 0, merges, reaching: BTreeMap::new(), disguises }
    }

    pub fn rows(&self) -> usize {
        self.grid.len()
    }

    pub fn finish(mut self) -> Result<Grid, DataError> {
        self.end_row().map(|()| self.grid)
    }

    fn shown(&mut self, (row, column): (u32, u32), value: &Data) -> (String, Kind) {
        let Some((end, disguise)) = self.disguises.remove(&(row, column)) else {
            return text_of(value);
        };
        // A block is handed on cell by cell, so that one which is repeated costs no memory.
        for next in [(row + 1, column), (row, column + 1)] {
            if next.0 <= end.0 && next.1 <= end.1 {
                self.disguises.insert(next, (end, disguise.clone()));
            }
        }
        match (disguise, value) {
            (Disguise::Percentage, Data::Float(share)) => {
                (format!("{}%", without_noise(100.0 * share)), Kind::Text)
            }
            (Disguise::Percentage, Data::Int(share)) => {
                (format!("{}%", share.saturating_mul(100)), Kind::Text)
            }
            (Disguise::Error(text), _) => (text, Kind::Text),
            _ => text_of(value),
        }
    }

    pub fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Result<(), DataError> {
        let (text, kind) = self.shown((row, column), value);
        if text.is_empty() {
            return Ok(());
        }
        if row > self.row {
            self.end_row()?;
            self.row = row;
            self.reaching.retain(|_, (last, ..)| *last >= row);
        }
        if row < self.row || (column as usize) < self.grid.width_so_far() {
            return Err(unreadable(self.file, "its cells are out of order"));
        }
        self.pad(column as usize)?;
        self.grid.push(self.file, &text, kind)?;
        if !self.merges.is_empty()
            && let Some(&last) = self.merges.get(&(row, column))
        {
            self.reaching.insert(
                column as usize,
                (last, text, Kind::Merged { is_number: kind == Kind::Number }),
            );
        }
        Ok(())
    }

    fn pad(&mut self, width: usize) -> Result<(), DataError> {
        for column in self.grid.width_so_far()..width {
            match self.reaching.get(&column) {
                Some((_, text, kind)) => self.grid.push(self.file, text, *kind)?,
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
        Data::DateTimeIso(date) if let Some(year) = year_shown_as_date(date) => {
            (year.to_string(), Kind::Number)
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

/// The number behind an ods date in 1905, if it is a likely year.
fn year_shown_as_date(date: &str) -> Option<u32> {
    const LAST_DAY_OF_1904: u32 = 1827;
    const MONTHS: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (month, day) = date.strip_prefix("1905-")?.get(..5)?.split_once('-')?;
    let before = MONTHS.get(..month.parse::<usize>().ok()?.checked_sub(1)?)?;
    let number = LAST_DAY_OF_1904 + before.iter().sum::<u32>() + day.parse::<u32>().ok()?;
    (1900..2100).contains(&number).then_some(number)
}
