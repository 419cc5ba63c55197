//! The events and occurrences in a Darwin Core archive.

use super::events::has_occurrences;
use crate::DataError;
use crate::log::{Log, quoted};
use crate::table::{Heading, Hints, Kind, Source, Table};

/// The tables in a zip: the events and occurrences of a Darwin Core archive, or else its only one.
pub(super) fn unpack(
    archive: &str,
    members: &[Source],
    hints: Hints,
    log: &mut Log,
) -> Result<Option<Vec<Table>>, DataError> {
    let first_row = |headings: &[Heading]| headings.len().min(2);
    let named = |name: &str| {
        members.iter().find(|one| {
            one.name.rsplit('/').next().is_some_and(|own| own.eq_ignore_ascii_case(name))
        })
    };
    let Some(meta) = named("meta.xml") else {
        let names = ["event.txt", "event.csv", "occurrence.txt", "occurrence.csv"];
        let tables = names
            .into_iter()
            .filter_map(named)
            .map(|one| Table::of_source(one, hints, &first_row, log));
        return tables
            .collect::<Result<Vec<_>, _>>()
            .map(|all| Some(all).filter(|all| !all.is_empty()));
    };
    let damaged = |why: &dyn std::fmt::Display| {
        DataError::file(
            archive,
            format!(
                "its meta.xml cannot be used: {why}; unpack it, and give its event and occurrence files"
            ),
        )
    };
    let xml = String::from_utf8_lossy(&meta.bytes);
    let document = roxmltree::Document::parse(&xml).map_err(|error| damaged(&error))?;
    let mut tables = Vec::new();
    for part in document.root_element().children() {
        let is_wanted = |kind: &str| kind.ends_with("/Event") || kind.ends_with("/Occurrence");
        if !part.attribute("rowType").is_some_and(is_wanted) {
            continue;
        }
        let location = part.descendants().find(|node| node.tag_name().name() == "location");
        let name =
            location.and_then(|node| node.text()?.trim().rsplit('/').next()).unwrap_or_default();
        let member =
            named(name).ok_or_else(|| damaged(&format!("there is no file {}", quoted(name))))?;
        let mut table = Table::of_source(member, hints, &|_| 0, log)?;
        let (mut headings, mut defaults) =
            (vec![Heading::new(""); table.headings.len()], Vec::new());
        for field in part.children() {
            let term = match field.tag_name().name() {
                "id" | "coreid" => "id",
                _ => field
                    .attribute("term")
                    .and_then(|term| term.rsplit('/').next())
                    .unwrap_or_default(),
            };
            let index = field.attribute("index").and_then(|index| index.parse::<usize>().ok());
            match (index.and_then(|index| headings.get_mut(index)), field.attribute("default")) {
                (Some(heading), _) if term != "id" || heading.text.is_empty() => {
                    *heading = Heading::new(term)
                }
                (None, Some(value)) => defaults.push((term, value)),
                _ => {}
            }
        }
        table.head(
            headings,
            part.attribute("ignoreHeaderLines").and_then(|n| n.parse().ok()).unwrap_or(0),
        );
        for (term, value) in defaults.into_iter().take(MOST_DEFAULTS) {
            table = table.with_column(term, |_| (value.to_owned(), Kind::Text))?;
        }
        tables.push(table);
    }
    match tables.iter().any(has_occurrences) {
        true => Ok(Some(tables)),
        false => Err(DataError::file(
            archive,
            "this archive has no table of occurrences, and so no counts",
        )),
    }
}

/// Each of these is a pass over the table.
const MOST_DEFAULTS: usize = 20;
