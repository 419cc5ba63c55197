//! Darwin Core's events and occurrences, as two files or in an archive, made into one table.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use crate::DataError;
use crate::log::{Log, listed, plural, quoted};
use crate::table::{Heading, Hints, Kind, Row, Source, Table, is_missing};

/// Real hierarchies of events have three or four levels.
const MOST_PARENTS: usize = 10;

fn under(table: &Table, key: &str) -> Option<usize> {
    table.headings.iter().position(|heading| heading.key == key)
}

pub(super) fn has_occurrences(table: &Table) -> bool {
    under(table, "scientificname").is_some()
}

/// Whether a table says when and where people looked, and not what they found.
pub(super) fn has_only_events(table: &Table) -> bool {
    let found = ["scientificname", "individualcount", "organismquantity", "count"];
    (under(table, "eventid").is_some()
        || under(table, "id").and(under(table, "eventdate")).is_some())
        && ["eventdate", "year"].iter().any(|key| under(table, key).is_some())
        && found.iter().all(|key| under(table, key).is_none())
}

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

/// The occurrences with their events' columns, and the same columns for the events that have none.
pub(super) fn join<'a>(
    occurrences: &'a Table,
    events: &'a Table,
    log: &mut Log,
) -> Result<[Table; 2], DataError> {
    let key = |table| under(table, "eventid").or(under(table, "id"));
    let (Some(link), Some(id)) = (key(occurrences), key(events)) else {
        return Err(
            occurrences.error(format!("there is no column eventID to join {} by", events.name()))
        );
    };
    // In an archive, the link may be to the events' own numbers.
    let id = under(events, &occurrences.headings[link].key).unwrap_or(id);
    let mut by_id = HashMap::new();
    for row in events.rows().filter(|row| !is_missing(row.text(id))) {
        let first = *by_id.entry(row.text(id)).or_insert(row);
        if first.fields().zip(row.fields()).any(|(one, other)| one.text != other.text) {
            let (id, first, second) = (quoted(row.text(id)), first.number, row.number);
            return Err(events.error(format!(
                "rows {first} and {second} differ, but both are the event {id}; keep one"
            )));
        }
    }
    let mut lost = occurrences.rows().filter(|row| !by_id.contains_key(row.text(link))).peekable();
    if let Some(first) = lost.peek().copied().filter(|_| under(occurrences, "eventdate").is_none())
    {
        let text = format!(
            "{}: {} has no event {}; rows {} have no date or place without theirs",
            occurrences.name(),
            events.name(),
            quoted(first.text(link)),
            listed(lost.map(|row| row.number.to_string()))
        );
        log.warn(loxo_schema::Code::INCOMPLETE_ROWS, text);
    }

    let (parent, event_id) = (under(events, "parenteventid"), key(events).unwrap_or(id));
    let parents: HashMap<_, _> = events.rows().map(|row| (row.text(event_id), row)).collect();
    let above = |row: &Row| {
        parents.get(parent.map(|at| row.text(at)).filter(|id| !is_missing(id))?).copied()
    };
    let mut headings = occurrences.headings.clone();
    headings.extend(
        events.headings.iter().filter(|one| under(occurrences, &one.key).is_none()).cloned(),
    );
    let in_events = Vec::from_iter(headings.iter().map(|heading| under(events, &heading.key)));
    let width = occurrences.headings.len();
    let cells = |own: Option<Row<'a>>, event: Option<Row<'a>>| {
        let cell = |column: usize| {
            let own = own.filter(|_| column < width).map(|row| row.field(column));
            let line = std::iter::successors(event, above).take(MOST_PARENTS);
            let inherited = line.filter_map(|row| Some(row.field(in_events[column]?)));
            let field =
                own.into_iter().chain(inherited).find(|field| !is_missing(field.text)).or(own);
            field.map_or(("".into(), Kind::Text), |field| (Cow::from(field.text), field.kind))
        };
        // Cells past the headings stay there, to be reported.
        let spilled = own.into_iter().flat_map(|row| row.fields().skip(width));
        Vec::from_iter(
            (0..headings.len()).map(cell).chain(spilled.map(|one| (one.text.into(), one.kind))),
        )
    };

    let joined = occurrences
        .rows()
        .map(|row| (row.number, cells(Some(row), by_id.get(row.text(link)).copied())));
    let recorded: HashSet<_> = occurrences.rows().map(|row| row.text(link)).collect();
    let have_children: HashSet<_> =
        events.rows().filter_map(|row| Some(row.text(parent?))).collect();
    let is_empty =
        |row: &Row| !recorded.contains(row.text(id)) && !have_children.contains(row.text(event_id));
    let empty = events.rows().filter(is_empty).map(|row| (row.number, cells(None, Some(row))));
    log.note(format!(
        "{}: joined to {} in {}",
        occurrences.name(),
        plural(by_id.len(), "event"),
        events.name()
    ));
    Ok([occurrences.remade(headings.clone(), joined)?, events.remade(headings.clone(), empty)?])
}
