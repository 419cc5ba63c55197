//! A page of plain tables, such as a batch's index or the changes between two results.

use std::fmt;

use serde::Serialize;

use crate::{Table, printable};

/// Sentences and tables, for the terminal (by `Display`) and for a page alike.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Sheet {
    /// The page's heading.
    pub title: String,
    /// The conclusion in plain sentences.
    pub answer: Vec<String>,
    /// What a reader must know before using it.
    pub warnings: Vec<String>,
    /// The tables. One without rows is left out.
    pub tables: Vec<SheetTable>,
    /// The command that remakes the page.
    pub command: String,
}

/// One table of a [`Sheet`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct SheetTable {
    /// Its heading.
    pub title: String,
    /// How to read it.
    pub description: String,
    /// The headings of its columns.
    pub headings: Vec<String>,
    /// Its rows.
    pub rows: Vec<SheetRow>,
}

/// One row of a [`SheetTable`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct SheetRow {
    /// A text for each column.
    pub cells: Vec<String>,
    /// The path, from the page, that the first cell leads to.
    pub link: Option<String>,
}

impl SheetTable {
    /// A table of rows that lead nowhere.
    pub fn new<const N: usize>(
        title: &str,
        description: &str,
        headings: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        Self {
            title: title.to_owned(),
            description: description.to_owned(),
            headings: headings.map(str::to_owned).into(),
            rows: rows.into_iter().map(|row| SheetRow { cells: row.into(), link: None }).collect(),
        }
    }

    /// The headings and rows, for the terminal.
    pub fn table(&self) -> Table {
        let mut table = Table::new(&self.headings);
        for row in &self.rows {
            table.row(&row.cells);
        }
        table
    }
}

/// The answer and the tables. Warnings are the caller's to show, as they go to another stream.
impl fmt::Display for Sheet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.answer.iter().try_for_each(|sentence| writeln!(out, "{}", printable(sentence)))?;
        for table in self.tables.iter().filter(|table| !table.rows.is_empty()) {
            let caption = printable(&format!("{}. {}", table.title, table.description));
            write!(out, "\n{}\n{}", caption.trim_end(), table.table())?;
        }
        Ok(())
    }
}
