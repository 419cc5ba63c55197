//! The sheets of a workbook that together are one table, as with a sheet for each year or site.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use crate::DataError;
use crate::table::{Heading, Kind, Row, Table, year_in_name};

/// All the rows in one table, and each sheet under that table's headings. The last of those give
/// the year in a sheet's name, and the name itself unless the year says as much.
pub(super) fn align(sheets: &[Table]) -> Result<(Table, Vec<Table>), DataError> {
    let (mut headings, mut places) = (Vec::new(), HashMap::new());
    // For each sheet, where each of its columns goes. A heading that comes twice has two places.
    let mut moves = Vec::new();
    for sheet in sheets {
        if !sheet.has_header {
            return Err(sheet.error("found no headings; add a row of them above the counts"));
        }
        let mut seen = HashMap::<_, usize>::new();
        let place = |heading: &Heading| {
            let key = (heading.key.clone(), heading.unit.clone());
            let times = seen.entry(key.clone()).and_modify(|times| *times += 1).or_default();
            *places.entry((key, *times)).or_insert_with(|| {
                headings.push(heading.clone());
                headings.len() - 1
            })
        };
        moves.push(Vec::from_iter(sheet.headings.iter().map(place)));
    }
    let (width, name) = (headings.len(), |sheet: &Table| sheet.sheet.clone().unwrap_or_default());
    let years: Option<HashSet<_>> = sheets.iter().map(|sheet| year_in_name(&name(sheet))).collect();
    let needs_name = years.as_ref().is_none_or(|years| years.len() < sheets.len());
    headings.extend(years.is_some().then(|| Heading::new("year of sheet")));
    headings.extend(needs_name.then(|| Heading::new("sheet")));

    let mut aligned = Vec::new();
    for (sheet, moves) in sheets.iter().zip(&moves) {
        let year = year_in_name(&name(sheet)).filter(|_| years.is_some());
        let labels = [year.map(|year| year.to_string()), needs_name.then(|| name(sheet))];
        let rows = sheet.rows().map(|row| {
            let mut cells = vec![(Cow::from(""), Kind::Text); width];
            moves.iter().zip(cells_of(row)).for_each(|(&to, cell)| cells[to] = cell);
            // A note below the table would pass for a survey if it had a year.
            let labels = labels.iter().flatten().filter(|_| row.filled().count() > 1);
            cells.extend(labels.map(|label| (label.into(), Kind::Text)));
            (row.number, cells)
        });
        aligned.push(sheet.remade(headings.clone(), rows)?);
    }
    let rows = aligned.iter().flat_map(Table::rows).map(|row| (row.number, cells_of(row)));
    Ok((sheets[0].remade(headings, rows)?, aligned))
}

fn cells_of(row: Row<'_>) -> Vec<(Cow<'_, str>, Kind)> {
    row.fields().map(|field| (field.text.into(), field.kind)).collect()
}
