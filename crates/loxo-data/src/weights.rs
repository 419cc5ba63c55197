//! A table of how many times each site counts in a total.

use std::path::Path;

use loxo_schema::{Code, filled};
use polars::prelude::{
    DataFrame, DataFrameJoinOps, IntoColumn, NamedFrom, PolarsResult, Series, UInt32Chunked,
};

use crate::log::{Log, listed, plural, quoted};
use crate::names::fold;
use crate::{
    Column, DataError, Holds, Input, NamedRow, NamedTable, Needs, Options, Reading, Role, Site,
    Sources, Surveys,
};

const COLUMNS: [Column; 4] = [
    Column::new(
        &["site", "site name", "site id", "site code", "location"],
        Holds::Text,
        Needs::EveryCell,
    ),
    Column::new(&["weight", "weights"], Holds::Amount, Needs::EveryCell),
    Column::new(&["country"], Holds::Text, Needs::Nothing),
    Column::new(&["species"], Holds::Text, Needs::Nothing),
];

/// The file, and a weight for each site of `surveys`.
pub(crate) fn read(
    sources: Sources,
    path: &Path,
    options: &Options,
    surveys: &Surveys,
    log: &mut Log,
) -> Result<(Input, Vec<f64>), DataError> {
    let of_sites = options.columns.iter().filter(|(role, _)| *role == Role::Site);
    let reading = filled!(Reading {
        columns: of_sites.map(|(_, heading)| ("site".to_owned(), heading.clone())).collect(),
        encoding: options.encoding.clone(),
        decimal: options.decimal,
    });
    let table = NamedTable::read_from(sources, path, &COLUMNS, &reading)?;
    table.diagnostics.iter().for_each(|one| log.add(one.clone()));
    let (sites, file) = (surveys.sites(), &table.input.name);
    let matches = join(&table, sites).map_err(|error| DataError::file(file, error.to_string()))?;
    let weight = |row: &NamedRow| row.value("weight").unwrap_or(1.0);

    let (mut rows, mut faults) = (vec![None::<&NamedRow>; sites.len()], Vec::new());
    let mut is_used = vec![false; table.rows.len()];
    for (site, at) in matches {
        let row = &table.rows[at];
        let first = *rows[site].get_or_insert(row);
        is_used[at] = true;
        if !(1e-9..1e9).contains(&weight(row)) {
            let problem =
                "is not a weight; give a number above 0, or leave the site out of the surveys";
            faults.push(table.fault(row, "weight", problem));
        } else if weight(first) != weight(row) {
            let problem = format!("is not the site's weight in row {}; keep one", first.number);
            faults.push(table.fault(row, "weight", &problem));
        }
    }
    table.refuse(faults)?;

    let unlisted = sites.iter().zip(&rows).filter(|(_, row)| row.is_none());
    let unlisted: Vec<&str> = unlisted.map(|(site, _)| site.name.as_str()).collect();
    if unlisted.len() == sites.len() {
        return Err(DataError::file(file, "no surveyed site is listed here; check their names"));
    }
    if !unlisted.is_empty() {
        let names = listed(unlisted.iter().map(|name| quoted(name)));
        let text = format!(
            "{file}: took a weight of 1 for {}: {names}",
            plural(unlisted.len(), "unlisted site")
        );
        // A name that is left over on each side may be one site, spelt in two ways.
        log.add(match table.rows.iter().zip(is_used).find(|(_, is_used)| !is_used) {
            Some((row, _)) => {
                let spare = quoted(row.text("site"));
                let text = format!("{text}; {spare}, in row {}, matches no site", row.number);
                Code::SIMILAR_NAMES.says(text).at_sites(unlisted)
            }
            None => Code::AS_READ.says(text),
        });
    }
    Ok((table.input.clone(), rows.into_iter().map(|row| row.map_or(1.0, weight)).collect()))
}

/// The places of each site and of each row that is about it, in order.
fn join(table: &NamedTable, sites: &[Site]) -> PolarsResult<Vec<(usize, usize)>> {
    type Label = fn(&Site) -> Option<&str>;
    let labels: [(&str, Label); 3] = [
        ("site", |site| Some(&site.name)),
        ("country", |site| site.country.as_deref()),
        ("species", |site| site.species.as_deref()),
    ];
    let is_shared =
        |(name, of): &(&str, Label)| table.has(name) && sites.iter().any(|s| of(s).is_some());
    let keys: Vec<_> = labels.into_iter().filter(is_shared).collect();
    let frame = |index: &str, height: usize, text: &dyn Fn(usize, &str, Label) -> String| {
        let key = |&(name, of): &(&str, Label)| {
            Series::new(name.into(), Vec::from_iter((0..height).map(|at| text(at, name, of))))
        };
        let places = UInt32Chunked::from_vec(index.into(), (0..height as u32).collect());
        let keys = keys.iter().map(|one| key(one).into_column());
        DataFrame::new(height, keys.chain([places.into_column()]).collect())
    };
    let surveyed =
        frame("place", sites.len(), &|at, _, of| fold(of(&sites[at]).unwrap_or_default()))?;
    let listed = frame("row", table.rows.len(), &|at, name, _| fold(table.rows[at].text(name)))?;
    let on: Vec<&str> = keys.iter().map(|(name, _)| *name).collect();
    let joined = surveyed.inner_join(&listed, &on, &on)?;
    let [places, rows] = [joined.column("place")?.u32()?, joined.column("row")?.u32()?];
    let pairs = places.iter().flatten().zip(rows.iter().flatten());
    let mut pairs: Vec<_> = pairs.map(|(site, row)| (site as usize, row as usize)).collect();
    pairs.sort_unstable();
    Ok(pairs)
}
