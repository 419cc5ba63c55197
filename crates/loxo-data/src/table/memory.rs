//! A table that the caller holds in memory, as a grid.

use loxo_schema::{Input, Table, Value, filled};
use sha2::{Digest, Sha256};

use super::grid::{Grid, Kind};
use super::source::hex;
use crate::DataError;

pub(super) fn read(name: &str, table: &Table) -> Result<(Input, Grid), DataError> {
    let (mut grid, mut hasher) = (Grid::default(), Sha256::new());
    let headings: Vec<Value> = table.headings.iter().map(|text| text.as_str().into()).collect();
    for (number, row) in (1..).zip([&headings].into_iter().chain(&table.rows)) {
        if row.len() != headings.len() {
            let (values, headings) = (row.len(), headings.len());
            let problem = format!(
                "row {number} has {values} values under {headings} headings, which are row 1; give \
                 one for each heading, with null where it is missing"
            );
            return Err(DataError::file(name, problem));
        }
        for value in row {
            match value {
                Value::Number(number) if number.is_nan() => grid.push(name, "", Kind::Text),
                Value::Number(number) => grid.push(name, &number.to_string(), Kind::Number),
                Value::Text(text) => grid.push(name, text, Kind::Text),
                Value::Flag(flag) => grid.push(name, &flag.to_string(), Kind::Text),
                _ => grid.push(name, "", Kind::Text),
            }?;
        }
        grid.end_row(name, number)?;
        hasher.update(format!("{row:?}"));
    }
    Ok((filled!(Input { name: name.to_owned(), sha256: hex(&hasher.finalize()) }), grid))
}
