//! Tables other than surveys: a few named columns, read as tolerantly as surveys are.

mod headings;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Serialize;

use self::headings::{chosen, find};
use crate::Sources;

use super::furniture::{is_footnote, is_total, is_unit};
use super::layout::is_blank;
use super::rows::usual_length;
use crate::ask::as_fault;
use crate::log::{Log, plural, quoted};
use crate::table::{
    Heading, Hints, NumberStyle, Row, Table, is_formula_error, is_missing, letters_and_digits,
    narrow, number_styles, parse_date,
};
use crate::{DataError, DecimalMark, Input};

const LISTED_FAULTS: usize = 50;

/// What the cells of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holds {
    /// Any text.
    Text,
    /// A year, or a date of which the year is taken.
    Year,
    /// Yes or no, read as 1 or 0.
    Flag,
    /// A whole number of 0 or more.
    Count,
    /// A number of 0 or more.
    Amount,
    /// An age in years, which must not be headed as months, weeks or days.
    Age,
    /// Any number.
    Number,
    /// Text that may be in percent. A percent sign in the heading is added to each cell.
    Percent,
    /// Text that gives years, as a range can. Its heading is held to the rule for an age.
    Years,
    /// A number of animals, which has a value; or text, such as a range, which has none.
    Size,
}

/// How much of a column must be there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    /// The column, and a value in each row.
    EveryCell,
    /// The column, though it may have gaps.
    Heading,
    /// Nothing.
    Nothing,
}

/// A column to look for.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    headings: &'static [&'static str],
    holds: Holds,
    needs: Needs,
}

impl Column {
    /// The first of `headings` is its name, and the others are tried in order after it.
    pub const fn new(headings: &'static [&'static str], holds: Holds, needs: Needs) -> Self {
        assert!(!headings.is_empty());
        Self { headings, holds, needs }
    }

    /// The name that rows are asked for it by.
    pub fn name(&self) -> &'static str {
        self.headings[0]
    }

    fn is_numeric(&self) -> bool {
        matches!(
            self.holds,
            Holds::Count | Holds::Amount | Holds::Age | Holds::Number | Holds::Size
        )
    }
}

/// What the user has said about a file.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Reading {
    /// Columns' names, each with the heading to take for it in a table that has that heading. An
    /// empty heading takes none.
    pub columns: Vec<(String, String)>,
    /// The workbook's sheet, by name or number.
    pub sheet: Option<String>,
    /// The code page of a file that is not in Unicode.
    pub encoding: Option<String>,
    /// The decimal mark.
    pub decimal: Option<DecimalMark>,
    /// Where a relative path starts; by default the working folder.
    #[serde(skip)]
    pub folder: PathBuf,
}

/// The wanted columns of a table, with every cell checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedTable {
    /// The file's name and hash.
    pub input: Input,
    /// The rows of data.
    pub rows: Vec<NamedRow>,
    /// The number of each row that is not data, and what it is.
    pub furniture: Vec<(u32, &'static str)>,
    /// How the file was read.
    pub notes: Vec<String>,
    /// What the user should check.
    pub warnings: Vec<String>,
    /// Both of those, with their codes.
    pub diagnostics: Vec<loxo_schema::Diagnostic>,
    /// Those of the reading's columns that this table has.
    pub choices_met: Vec<(String, String)>,
    /// The headings of the other columns that hold something.
    pub unread: Vec<String>,
    labels: HashMap<&'static str, String>,
}

/// The filled cells of a row, by their columns' names.
#[derive(Clone, Debug)]
pub struct NamedRow {
    /// The number that a spreadsheet shows.
    pub number: u32,
    cells: Vec<(&'static str, String, Option<f64>)>,
}

impl NamedRow {
    /// A cell as it is written; empty if it is missing.
    pub fn text(&self, column: &str) -> &str {
        self.cells.iter().find(|cell| cell.0 == column).map_or("", |cell| &cell.1)
    }

    /// A cell's words or figures, without the width, full stop or `.0` that typing or an export adds.
    pub fn plain(&self, column: &str) -> String {
        let text: String = self.text(column).chars().map(narrow).collect();
        text.strip_suffix(".0").or(text.strip_suffix('.')).unwrap_or(&text).to_owned()
    }

    /// The value of a cell that does not hold text.
    pub fn value(&self, column: &str) -> Option<f64> {
        self.cells.iter().find(|cell| cell.0 == column)?.2
    }
}

/// Each column that was found, and its position.
type Found = Vec<(Column, usize)>;

impl NamedTable {
    /// Reads `columns` from a table of any format that surveys may have, and ignores the others.
    pub fn read(path: &Path, columns: &[Column], reading: &Reading) -> Result<Self, DataError> {
        Self::read_from(
            Sources { folder: Some(&reading.folder), tables: None },
            path,
            columns,
            reading,
        )
    }

    /// The same, from `sources`.
    pub fn read_from(
        sources: Sources,
        path: &Path,
        columns: &[Column],
        reading: &Reading,
    ) -> Result<Self, DataError> {
        let mut log = Log::default();
        let hints = Hints {
            sheet: reading.sheet.as_deref(),
            encoding: reading.encoding.as_deref(),
            takes_all_sheets: false,
        };
        let score = |headings: &[Heading]| {
            let weight =
                |(column, _): &(Column, _)| if column.needs == Needs::Nothing { 1 } else { 20 };
            find(headings, columns, reading).iter().map(weight).sum()
        };
        let table = Table::read(sources, path, hints, &score, &mut log).map_err(as_fault)?;
        let found = find(&table.headings, columns, reading);
        headings::check(&table, columns, &found, reading)?;
        headings::describe(&table, &found, reading, &mut log);
        let choice = |column: &Column| {
            Some((column.name().to_owned(), chosen(&table.headings, reading, column)?.to_owned()))
        };
        let sets =
            found.iter().map(|(column, at)| Vec::from_iter(column.is_numeric().then_some(*at)));
        let styles = number_styles(&table, &sets.collect::<Vec<_>>(), reading.decimal, &mut log)
            .map_err(as_fault)?;

        let mut named = Self {
            input: table.input.clone(),
            rows: Vec::new(),
            furniture: Vec::new(),
            notes: log.notes,
            warnings: log.warnings,
            diagnostics: log.diagnostics,
            choices_met: columns.iter().filter_map(choice).collect(),
            unread: (0..table.headings.len())
                .filter(|&at| found.iter().all(|(_, taken)| *taken != at) && !is_blank(&table, at))
                .map(|at| table.label(at))
                .collect(),
            labels: found.iter().map(|(column, at)| (column.name(), table.label(*at))).collect(),
        };
        let (mut faults, usual_length) = (Vec::new(), usual_length(&table));
        for (index, row) in table.rows().enumerate() {
            if let Some(what) = furniture(&table, &found, row, index == 0) {
                named.furniture.push((row.number, what));
            } else if is_shifted(&table, row, usual_length) {
                faults.push(format!(
                    "row {} has {} cells, where {} belong; put quotes around any value that holds \
                     the separator, and give every column a heading",
                    row.number,
                    row.len(),
                    table.headings.len()
                ));
            } else {
                named.add((row, &table.headings), found.iter().zip(&styles), &mut faults);
            }
        }
        named.refuse(faults)?;
        if named.rows.is_empty() {
            return Err(table.error("there are no rows of data below the headings"));
        }
        Ok(named)
    }

    /// Whether the table has this column.
    pub fn has(&self, column: &str) -> bool {
        self.labels.contains_key(column)
    }

    /// Names a cell and its value. `problem` finishes the sentence, and gives the remedy.
    pub fn fault(&self, row: &NamedRow, column: &str, problem: &str) -> String {
        let label = self.labels.get(column).map_or(column, String::as_str);
        let value = match row.text(column) {
            "" => "the cell".to_owned(),
            text => quoted(text),
        };
        format!("row {}, column {}: {value} {problem}", row.number, quoted(label))
    }

    /// An error that lists `faults` under the file's name, unless there are none.
    pub fn refuse(&self, mut faults: Vec<String>) -> Result<(), DataError> {
        let count = faults.len();
        if count > LISTED_FAULTS {
            faults.splice(LISTED_FAULTS.., [format!("and {} more", count - LISTED_FAULTS)]);
        }
        let problem = match count {
            0 => return Ok(()),
            1 => faults.concat(),
            _ => format!("{}:\n  {}", plural(count, "fault"), faults.join("\n  ")),
        };
        Err(DataError::file(&self.input.name, problem))
    }

    fn add<'a>(
        &mut self,
        (row, headings): (Row, &[Heading]),
        columns: impl Iterator<Item = (&'a (Column, usize), &'a NumberStyle)>,
        faults: &mut Vec<String>,
    ) {
        let mut named = NamedRow { number: row.number, cells: Vec::new() };
        for ((column, at), style) in columns {
            let (name, text) = (column.name(), row.text(*at));
            let value = if !is_missing(text) {
                let value = parse(column.holds, text, style.parse(row.field(*at)));
                let lacks_sign = column.holds == Holds::Percent && !text.contains('%');
                let in_percent = lacks_sign && headings[*at].is_percentage();
                let text = format!("{text}{}", if in_percent { "%" } else { "" });
                named.cells.push((name, text, value.unwrap_or(None)));
                value
            } else if column.needs == Needs::EveryCell {
                Err("has no value; fill it in, or remove the row")
            } else {
                continue;
            };
            faults.extend(value.err().map(|problem| self.fault(&named, name, problem)));
        }
        self.rows.push(named);
    }
}

fn parse(holds: Holds, text: &str, number: Option<f64>) -> Result<Option<f64>, &'static str> {
    let value = match holds {
        _ if is_formula_error(text) => Err("is a formula that failed; correct it"),
        Holds::Text | Holds::Percent | Holds::Years => return Ok(None),
        Holds::Size => return Ok(number.filter(|n| (0.0..=1e15).contains(n))),
        Holds::Year => parse_date(text)
            .map(|date| f64::from(date.year))
            .ok_or("is not a year; write it with four digits"),
        Holds::Flag => match letters_and_digits(text).as_str() {
            "yes" | "y" | "true" | "t" => Ok(1.0),
            "no" | "n" | "false" | "f" => Ok(0.0),
            _ => number.filter(|n| [0.0, 1.0].contains(n)).ok_or("is unclear; write yes or no"),
        },
        _ => match number {
            None => Err("is not a number; write the number alone"),
            Some(..0.0) if holds != Holds::Number => Err("is negative; correct the cell"),
            Some(n) if holds == Holds::Count && n.fract() != 0.0 => {
                Err("is not a whole number; correct the cell")
            }
            Some(n) if n.abs() > if holds == Holds::Count { 1e9 } else { 1e30 } => {
                Err("is too large; correct the cell")
            }
            Some(n) => Ok(n),
        },
    };
    value.map(Some)
}

/// What a row is, if it is not data.
fn furniture(table: &Table, found: &Found, row: Row, is_first: bool) -> Option<&'static str> {
    let needed = found.iter().filter(|(column, _)| column.needs == Needs::EveryCell);
    let mut needed = needed.map(|(_, at)| row.text(*at));
    // Where figures may be ranges or words, any full row is data.
    let is_worded = found
        .iter()
        .any(|(column, _)| matches!(column.holds, Holds::Percent | Holds::Years | Holds::Size));
    let is_full = is_worded && row.filled().count() > 1 && !needed.clone().any(is_missing);
    let has_figures = is_full
        || found.iter().any(|(column, at)| {
            column.holds != Holds::Text
                && (NumberStyle::ANY.parse(row.field(*at)).is_some()
                    || parse_date(row.text(*at)).is_some())
        });
    let starts_with_total = row.filled().next().is_some_and(is_total);
    if found.iter().all(|(_, at)| row.text(*at).eq_ignore_ascii_case(&table.headings[*at].text)) {
        Some("the headings again")
    } else if (is_worded && starts_with_total)
        || needed.any(|text| is_total(text) || (starts_with_total && is_missing(text)))
    {
        Some("a total or mean of other rows")
    } else if has_figures {
        None
    } else if row.filled().all(is_missing) {
        Some("a row without values")
    } else if is_first && row.filled().any(is_unit) {
        Some("a row of units")
    } else {
        (row.filled().count() == 1 || is_footnote(row)).then_some("a footnote")
    }
}

/// Whether a separator inside a value has pushed the cells after it along.
fn is_shifted(table: &Table, row: Row, usual_length: usize) -> bool {
    let width = table.headings.len();
    match table.separator {
        None => false,
        Some(' ') => row.len() != width,
        Some(',') if row.len() > usual_length.max(width) && !row.text(width - 1).is_empty() => true,
        Some(_) => (width..row.len()).any(|at| !row.text(at).is_empty()),
    }
}
