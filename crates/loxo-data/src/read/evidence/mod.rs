//! What a table shows of each of its columns, before any has a role.

mod groups;
mod meaning;
mod profile;
mod vocabulary;
mod words;

pub(super) use groups::{Counts, Groups};
pub(super) use meaning::Meaning;
pub(super) use profile::{Profile, is_code};
pub(super) use vocabulary::Sense;
pub(super) use words::{Words, is_binomial, is_species_code};

use crate::table::{Row, Table, is_missing};

/// So many cells are enough to tell what a table's columns hold.
const CELLS_TO_SAMPLE: usize = 400_000;
const LEAST_ROWS: usize = 200;

pub(super) struct Evidence<'a> {
    pub words: Words,
    pub cells: Profile<'a>,
    pub meaning: Meaning,
}

/// Rows from all through a table.
pub(super) fn sample(table: &Table) -> impl Iterator<Item = Row<'_>> + Clone {
    let wanted = (CELLS_TO_SAMPLE / table.headings.len().max(1)).max(LEAST_ROWS);
    // An odd step does not fall in with rows that come in pairs.
    table.rows().step_by((table.rows().len() / wanted) | 1)
}

/// The evidence of each column. `missing` has the user's own marks for no value.
pub(super) fn of_columns<'a>(table: &'a Table, missing: &[String]) -> Vec<Evidence<'a>> {
    let of_column = |column: usize| {
        let words = Words::of(&table.headings[column].text);
        let mut cells = Profile::of(sample(table), column, missing);
        if cells.filled == 0 {
            let filled = table.rows().filter(|row| !is_missing(row.text(column)));
            cells = Profile::of(filled.take(LEAST_ROWS), column, missing);
        }
        let meaning = match meaning::of(&words, &cells) {
            of_time @ (Meaning::Year | Meaning::Date) => of_time,
            _ if is_row_index(table, column, &cells) => Meaning::Source,
            Meaning::Numbers if cells.is_serial() => Meaning::Source,
            meaning => meaning,
        };
        Evidence { words, cells, meaning }
    };
    (0..table.headings.len()).map(of_column).collect()
}

/// The row numbers that R and pandas write before the first column, or in Parquet after the last.
fn is_row_index(table: &Table, column: usize, cells: &Profile) -> bool {
    let heading = &table.headings[column];
    let keys = ["", "x", "1", "unnamed0", "index", "id", "no", "rownames", "objectid", "fid"];
    let is_first = column == 0 && keys.contains(&heading.key.as_str());
    let is_unique = cells.values.len() == cells.filled || heading.key != "id";
    (is_first || heading.text.starts_with("__index_level_")) && cells.is_numeric() && is_unique
}
