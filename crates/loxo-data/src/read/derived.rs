//! Columns that are made from others: joined names, sums of counts, and a count of 1 for each row.

use super::furniture::is_number;
use crate::log::{Log, quoted};
use crate::table::{
    Heading, Kind, Row, Table, is_marked_missing, is_missing, number_styles, without_noise,
};
use crate::{DataError, Options, Role};

/// As the heading of the count, this says that each row is one animal.
pub(super) const ROWS: &str = "rows";

/// Adds the columns that `--column` asks for with `+`, under the very text that asks.
pub(super) fn add_asked_for(table: &mut Table, options: &Options) -> Result<(), DataError> {
    for (role, heading) in &options.columns {
        if !table.has_header || table.headings.iter().any(|one| one.text == *heading) {
            continue;
        }
        match (role, parts(table, heading)) {
            (Role::Count, None)
                if heading == ROWS && Heading::find(&table.headings, ROWS).is_none() =>
            {
                *table = table.with_column(ROWS, |row| {
                    // A footnote is no animal.
                    (if row.filled().count() > 1 { "1" } else { "" }.to_owned(), Kind::Number)
                })?;
            }
            (Role::Count, Some(columns)) => add(table, heading, &columns, options)?,
            (
                Role::Site | Role::Zone | Role::Species | Role::Repeat | Role::Method,
                Some(columns),
            ) => {
                *table = table.with_column(heading, |row| name(row, *role, &columns))?;
            }
            (_, Some(_)) => {
                let (role, heading) = (role.name(), quoted(heading));
                return Err(DataError::Options(format!(
                    "--column {role}={heading}: name one column for the {role}"
                )));
            }
            (_, None) => {}
        }
    }
    Ok(())
}

/// The columns that those were made from.
pub(super) fn sources(table: &Table, options: &Options) -> Vec<usize> {
    options.columns.iter().filter_map(|(_, heading)| parts(table, heading)).flatten().collect()
}

/// Adds a column of the names in `columns` joined, and gives its place.
pub(super) fn join(table: &mut Table, role: Role, columns: &[usize]) -> Result<usize, DataError> {
    let heading = Vec::from_iter(columns.iter().map(|&column| table.label(column))).join("+");
    *table = table.with_column(&heading, |row| name(row, role, columns))?;
    Ok(table.headings.len() - 1)
}

/// The columns of a heading such as `A+B`. A plus that ends no heading is part of one.
fn parts(table: &Table, heading: &str) -> Option<Vec<usize>> {
    let (mut columns, mut start) = (Vec::new(), 0);
    for end in heading.match_indices('+').map(|(at, _)| at).chain([heading.len()]) {
        let is_doubled = heading[end..].starts_with("++") || &heading[end..] == "+";
        if let Some(column) =
            Heading::find(&table.headings, &heading[start..end]).filter(|_| !is_doubled)
        {
            columns.push(column);
            start = (end + 1).min(heading.len());
        }
    }
    (start == heading.len() && columns.len() > 1).then_some(columns)
}

fn name(row: Row, role: Role, columns: &[usize]) -> (String, Kind) {
    let names = columns.iter().map(|&column| row.text(column)).filter(|text| !is_missing(text));
    (Vec::from_iter(names).join(if role == Role::Species { " " } else { " / " }), Kind::Text)
}

/// An empty cell beside a filled one adds nothing. A bad cell takes the sum's place, to be reported.
fn add(
    table: &mut Table,
    heading: &str,
    columns: &[usize],
    options: &Options,
) -> Result<(), DataError> {
    let style = number_styles(table, &[columns.to_vec()], options.decimal, &mut Log::default())?[0];
    let is_given = |text: &str| is_marked_missing(text, &options.missing);
    *table = table.with_column(heading, |row| {
        let fields = columns.iter().map(|&column| row.field(column));
        let filled =
            Vec::from_iter(fields.filter(|one| !is_missing(one.text) && !is_given(one.text)));
        let bad = filled
            .iter()
            .find(|one| !is_number(one.text) || style.parse(**one).is_none_or(|n| n < 0.0));
        let sum = filled.iter().filter_map(|one| style.parse(*one)).reduce(|sum, one| sum + one);
        match (bad, sum) {
            (Some(field), _) => (field.text.to_owned(), Kind::Text),
            (_, sum) => {
                (sum.map(|sum| without_noise(sum).to_string()).unwrap_or_default(), Kind::Number)
            }
        }
    })?;
    Ok(())
}
