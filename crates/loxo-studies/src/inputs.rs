//! The files that an analysis reads, and what became of each of their rows.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::Path;

use loxo_data::{
    Cell, Column, CsvWriter, DecimalMark, Input, NamedRow, NamedTable, Outcome, Reading,
};
use loxo_schema::{Code, Diagnostic, Severity};
use serde::Serialize;

use crate::text::some_of;
use loxo_core::Error;

const MOST_ROWS: usize = 100_000;
/// A file with one of these in its name holds no observations, and all that follows says so.
const MADE_UP: [&str; 3] = ["invented", "simulated", "synthetic"];

/// The flags that say how to read tables.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "Reading"))]
pub(crate) struct TableFlags {
    /// Take the column with this heading for NAME; NAME= takes none
    #[cfg_attr(feature = "clap", arg(long = "column", value_name = "NAME=HEADING", value_parser = name_and_heading))]
    columns: Vec<(String, String)>,
    /// The sheet of FILE, by name or number [default: the one with the right headings]
    #[cfg_attr(feature = "clap", arg(long))]
    sheet: Option<String>,
    /// The code page of files that are not in Unicode, such as windows-1250 [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    encoding: Option<String>,
    /// The decimal mark, if the files do not show it
    #[cfg_attr(feature = "clap", arg(long, value_name = "MARK", value_parser = ["point", "comma"]))]
    decimal: Option<String>,
}

#[cfg(feature = "clap")]
fn name_and_heading(text: &str) -> Result<(String, String), &'static str> {
    let (name, heading) = text.split_once('=').ok_or("write it as NAME=HEADING")?;
    Ok((name.trim().to_owned(), heading.trim().to_owned()))
}

#[derive(Debug)]
struct File {
    input: Input,
    /// What it holds, such as `kills`.
    what: &'static str,
    fates: BTreeMap<u32, (Outcome, String)>,
}

impl File {
    fn made_up(&self) -> Option<&'static str> {
        let name = Path::new(&self.input.name).file_name()?.to_string_lossy().to_lowercase();
        MADE_UP.into_iter().find(|word| name.contains(word))
    }
}

#[derive(Debug)]
pub(crate) struct Inputs {
    reading: Reading,
    files: Vec<File>,
    /// The choices of `--column` that no table has had a heading for.
    unmet: Vec<(String, String)>,
    diagnostics: Vec<Diagnostic>,
}

impl Inputs {
    /// `tables` holds the columns of every table that the command can read.
    pub fn new(folder: &Path, flags: &TableFlags, tables: &[&[Column]]) -> Result<Self, Error> {
        let mut names: Vec<&str> = tables.iter().copied().flatten().map(Column::name).collect();
        names.sort_unstable();
        names.dedup();
        if let Some((name, _)) = flags.columns.iter().find(|(name, _)| !names.contains(&&**name)) {
            let names = names.join(", ");
            return Err(Error::Usage(format!("--column has no {name:?}; choose from {names}")));
        }
        let mut reading = Reading::default();
        reading.folder = folder.to_owned();
        reading.columns.clone_from(&flags.columns);
        reading.sheet.clone_from(&flags.sheet);
        reading.encoding.clone_from(&flags.encoding);
        let mark = |name| if name == "comma" { DecimalMark::Comma } else { DecimalMark::Point };
        reading.decimal = flags.decimal.as_deref().map(mark);
        let unmet =
            flags.columns.iter().filter(|(_, heading)| !heading.is_empty()).cloned().collect();
        Ok(Self { reading, unmet, files: Vec::new(), diagnostics: Vec::new() })
    }

    /// Reads a table of `what`. Its rows count as kept until [`leave_out`](Self::leave_out).
    pub fn open(
        &mut self,
        path: &Path,
        what: &'static str,
        columns: &[Column],
    ) -> Result<NamedTable, Error> {
        let table = NamedTable::read(path, columns, &self.reading)?;
        self.unmet.retain(|choice| !table.choices_met.contains(choice));
        // --sheet is about the first file only.
        self.reading.sheet = None;
        if table.rows.len() > MOST_ROWS {
            let (file, limit) = (table.input.name, format!("{MOST_ROWS} rows"));
            return Err(loxo_data::DataError::TooLarge { file, limit }.into());
        }
        let kept = table.rows.iter().map(|row| (row.number, (Outcome::Kept, String::new())));
        let furniture = table.furniture.iter();
        let others = furniture.map(|(row, what)| (*row, (Outcome::NotData, (*what).to_owned())));
        let fates = kept.chain(others).collect();
        self.files.push(File { input: table.input.clone(), what, fates });
        self.diagnostics.extend_from_slice(&table.diagnostics);
        Ok(table)
    }

    /// Once every table is open: a `--column` need not suit them all, but it must suit one.
    pub fn check_columns(&self) -> Result<(), Error> {
        let Some((name, heading)) = self.unmet.first() else { return Ok(()) };
        let files = some_of(self.files.iter().map(|file| &file.input.name));
        Err(Error::Usage(format!(
            "{files}: no column is headed {heading:?} to take for {name}; correct that --column"
        )))
    }

    /// Records that a row of the table opened last is not used.
    pub fn leave_out(&mut self, row: &NamedRow, outcome: Outcome, detail: impl Into<String>) {
        if let Some(file) = self.files.last_mut() {
            file.fates.insert(row.number, (outcome, detail.into()));
        }
    }

    pub fn warn(&mut self, code: Code, warning: String) {
        self.diagnostics.push(code.says(warning));
    }

    pub fn files(&self) -> Vec<&Input> {
        self.files.iter().map(|file| &file.input).collect()
    }

    /// What the made-up files hold.
    pub fn invented(&self) -> Vec<&str> {
        self.files.iter().filter(|file| file.made_up().is_some()).map(|file| file.what).collect()
    }

    /// A label such as `Invented kills` for whatever rests on the files so far; empty if none is
    /// made up.
    pub fn caveat(&self) -> String {
        let Some(word) = self.files.iter().find_map(File::made_up) else { return String::new() };
        let what = if let [only] = self.invented()[..] { only } else { "data" };
        format!("{}{} {what}", word[..1].to_uppercase(), &word[1..])
    }

    pub fn subject(&self) -> String {
        let files = self.files.iter().map(|file| format!("{} from {}", file.what, file.input.name));
        format!("With {}", some_of(files))
    }

    pub fn notes(&self) -> Vec<Diagnostic> {
        let tally = |file: &File| {
            let mut counts = BTreeMap::<Outcome, usize>::new();
            file.fates.values().for_each(|(fate, _)| *counts.entry(*fate).or_default() += 1);
            let counts = counts.iter().rev().map(|(fate, rows)| format!("{rows} {}", fate.name()));
            Code::AS_CLEANED.says(format!("Rows of {}: {}", file.what, some_of(counts)))
        };
        self.diagnostics
            .iter()
            .filter(|one| one.severity == Severity::Info)
            .cloned()
            .chain(self.files.iter().map(tally))
            .collect()
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let invented = self.invented();
        let made_up = (!invented.is_empty()).then(|| {
            Code::INVENTED.says(format!(
                "These are made up, as their files' names say: {}. Results that rest on them \
                 describe no real population.",
                invented.join(", ")
            ))
        });
        let gaps = self.files.iter().filter_map(|file| {
            let rows = file.fates.iter().filter(|(_, (fate, _))| *fate == Outcome::Incomplete);
            let (name, rows) = (&file.input.name, Vec::from_iter(rows.map(|(row, _)| *row)));
            let noun = if rows.len() == 1 { "row" } else { "rows" };
            let text = format!("{name}: left out {noun} {}, for lack of a value", some_of(&rows));
            let places = rows.iter().map(|&row| (name.as_str(), row));
            (!rows.is_empty()).then(|| Code::INCOMPLETE_ROWS.says(text).at_rows(places))
        });
        made_up
            .into_iter()
            .chain(gaps)
            .chain(self.diagnostics.iter().filter(|one| one.severity != Severity::Info).cloned())
            .collect()
    }

    pub fn audit_csv(&self) -> String {
        let mut csv = CsvWriter::new(["file", "row", "outcome", "detail"]);
        for File { input, fates, .. } in &self.files {
            for (row, (fate, detail)) in fates {
                let row = Cell::Number((*row).into());
                csv.row([(&input.name).into(), row, fate.name().into(), detail.into()]);
            }
        }
        csv.finish()
    }
}

/// Rows by a key that no two may share.
pub(crate) struct Unique<'a, K> {
    pub rows: BTreeMap<K, &'a NamedRow>,
}

impl<'a, K: Ord> Unique<'a, K> {
    pub fn new() -> Self {
        Self { rows: BTreeMap::new() }
    }

    /// Adds a row, or returns its fault. `column` holds the last part of the key, and `within`
    /// names the rest, as in ` for this site`.
    pub fn add(
        &mut self,
        key: K,
        (table, row): (&NamedTable, &'a NamedRow),
        column: &str,
        within: &str,
    ) -> Option<String> {
        match self.rows.entry(key) {
            Entry::Vacant(place) => {
                place.insert(row);
                None
            }
            Entry::Occupied(first) => {
                let first = first.get().number;
                let problem =
                    format!("is already given{within} in row {first}; keep one of the two");
                Some(table.fault(row, column, &problem))
            }
        }
    }
}

/// The value of a column that needs every cell, so that the reader has checked it.
pub(crate) fn value(row: &NamedRow, column: &str) -> f64 {
    row.value(column).unwrap_or(f64::NAN)
}

pub(crate) fn year(row: &NamedRow) -> i32 {
    value(row, "year") as i32
}

/// An error about a table as a whole.
pub(crate) fn refusal(table: &NamedTable, problem: impl Into<String>) -> Error {
    loxo_data::DataError::File { file: table.input.name.clone(), problem: problem.into() }.into()
}
