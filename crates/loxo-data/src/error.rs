//! Everything that stops the preparation. Each message is complete, and is the user's to act on.

use std::fmt::{self, Write};

use loxo_schema::Query;

use crate::log::{plural, quoted};

/// Why the surveys could not be prepared.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DataError {
    /// A file cannot be opened, or cannot be understood without a guess.
    #[error("{file}: {problem}")]
    File {
        /// The file's name, as it was given.
        file: String,
        /// What is wrong, and the remedy.
        problem: String,
    },
    /// The input is past a stated limit.
    #[error(
        "{file} is too large: the limit is {limit}; keep only the rows and columns that you need"
    )]
    TooLarge {
        /// The file's name, as it was given.
        file: String,
        /// The limit, with its unit.
        limit: String,
    },
    /// Cells that cannot be right: all of them, from every file.
    #[error("{}", list_invalid(.0))]
    Invalid(Vec<InvalidValue>),
    /// A table can be read in more than one way.
    #[error("{}", crate::message::of_query(.0))]
    Questions(Box<Query>),
    /// The options do not suit each other or the files.
    #[error("{0}")]
    Options(String),
    /// Cleaning left nothing. The text says where the rows went.
    #[error("no survey is left after cleaning:\n{0}")]
    NothingLeft(String),
}

impl DataError {
    pub(crate) fn file(file: &str, problem: impl Into<String>) -> Self {
        Self::File { file: file.to_owned(), problem: problem.into() }
    }

    pub(crate) fn too_large(file: &str, limit: impl Into<String>) -> Self {
        Self::TooLarge { file: file.to_owned(), limit: limit.into() }
    }
}

/// A cell that cannot be right.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidValue {
    /// The file's name, as it was given.
    pub file: String,
    /// The row number that a spreadsheet shows.
    pub row: u32,
    /// The column's heading.
    pub column: String,
    /// What the cell holds.
    pub value: String,
    /// What is wrong with it, as the rest of a sentence that starts with the value.
    pub problem: String,
    /// What to do about it.
    pub remedy: &'static str,
    /// Whether the rows of all the bad values are too large a part of the input to go without.
    pub(crate) is_one_of_many: bool,
}

impl fmt::Display for InvalidValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, row, column, value, problem, .. } = self;
        write!(f, "{file}, row {row}, column {}: {} {problem}", quoted(column), quoted(value))
    }
}

/// Beyond this many faults of one kind the whole column is wrong, and more lines would not help.
const LISTED_PER_KIND: usize = 200;

fn list_invalid(values: &[InvalidValue]) -> String {
    let mut remedies = Vec::new();
    for value in values {
        if !remedies.contains(&value.remedy) {
            remedies.push(value.remedy);
        }
    }
    let mut text = format!("{} cannot be used:\n", plural(values.len(), "value"));
    for remedy in remedies {
        let mut alike = values.iter().filter(|value| value.remedy == remedy);
        for value in alike.by_ref().take(LISTED_PER_KIND) {
            let _ = writeln!(text, "  {value}");
        }
        if let more @ 1.. = alike.count() {
            let _ = writeln!(text, "  and {more} more of this kind");
        }
        let _ = writeln!(text, "    {remedy}");
    }
    text + match values.iter().any(|value| value.is_one_of_many) {
        true => "These rows are too much of the data to leave out.",
        false => "To go on without these rows, add --skip-invalid; audit.csv then lists each one.",
    }
}
