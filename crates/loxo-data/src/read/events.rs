//! A table of visits and a table of what was found on them, such as Darwin Core's events and
//! occurrences, made into one.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::evidence::{Sense, Words};
use super::header::stem_and_year;
use crate::DataError;
use crate::log::{Log, listed, plural, quoted};
use crate::table::{Heading, Kind, Row, Table, is_missing, parse_date};

/// Real hierarchies of events have three or four levels.
const MOST_PARENTS: usize = 10;
const ROWS_TO_TRY: usize = 200;

/// The heading of the event whose effort an occurrence shares: its own, or one above it.
const SAMPLE: &str = "sampling event";
pub(super) const SAMPLE_KEY: &str = "samplingevent";

pub(super) fn has_occurrences(table: &Table) -> bool {
    table.under("scientificname").is_some()
}

/// Whether a table says when and where people looked, and not what they found.
pub(super) fn has_only_events(table: &Table) -> bool {
    let found = ["scientificname", "individualcount", "organismquantity", "count"];
    (table.under("eventid").is_some() || table.under("id").and(table.under("eventdate")).is_some())
        && ["eventdate", "year"].iter().any(|key| table.under(key).is_some())
        && found.iter().all(|key| table.under(key).is_none())
}

/// The columns that link a table with no dates to a table of visits, each of which it names once.
pub(super) fn link(found: &Table, visits: &Table) -> Option<[usize; 2]> {
    if is_dated(found) || !is_dated(visits) {
        return None;
    }
    let shared = found.headings.iter().enumerate().filter(|(_, heading)| !heading.key.is_empty());
    let pairs = shared.filter_map(|(at, heading)| Some([at, visits.under(&heading.key)?]));
    let mut links = pairs.filter(|&[link, id]| {
        let (words, mut ids) = (Words::of(&found.headings[link].text), HashSet::new());
        // Two tables that each number their own rows are not linked by those numbers.
        let is_of_visit =
            words.has(Sense::Visit) && words.has_only(&[Sense::Visit, Sense::Id, Sense::Number]);
        is_of_visit
            && visits.rows().all(|row| ids.insert(row.text(id)))
            && 2 * found.rows().filter(|row| ids.contains(row.text(link))).count()
                > found.rows().len()
    });
    links.next()
}

fn is_dated(table: &Table) -> bool {
    table.headings.iter().enumerate().any(|(column, heading)| {
        let has_date = |row: Row| parse_date(row.text(column)).is_some();
        stem_and_year(heading).is_some()
            || (Words::of(&heading.text).has_any(&[Sense::Year, Sense::Season, Sense::Date])
                && table.rows().take(ROWS_TO_TRY).any(has_date))
    })
}

/// The columns that link Darwin Core's occurrences to their events.
pub(super) fn link_by_terms(occurrences: &Table, events: &Table) -> Result<[usize; 2], DataError> {
    let (Some(link), Some(id)) = (event_id(occurrences), event_id(events)) else {
        return Err(
            occurrences.error(format!("there is no column eventID to join {} by", events.name()))
        );
    };
    // In an archive, the link may be to the events' own numbers.
    Ok([link, events.under(&occurrences.headings[link].key).unwrap_or(id)])
}

fn event_id(table: &Table) -> Option<usize> {
    table.under("eventid").or(table.under("id"))
}

/// The occurrences with their events' columns, and the same columns for the events that have none.
pub(super) fn join<'a>(
    occurrences: &'a Table,
    events: &'a Table,
    [link, id]: [usize; 2],
    log: &mut Log,
) -> Result<[Table; 2], DataError> {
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
    if let Some(first) = lost.peek().copied().filter(|_| occurrences.under("eventdate").is_none()) {
        let text = format!(
            "{}: {} has no event {}; rows {} have no date or place without theirs",
            occurrences.name(),
            events.name(),
            quoted(first.text(link)),
            listed(lost.map(|row| row.number.to_string()))
        );
        log.warn(loxo_schema::Code::INCOMPLETE_ROWS, text);
    }

    let (parent, own_id) = (events.under("parenteventid"), event_id(events).unwrap_or(id));
    let parents: HashMap<_, _> = events.rows().map(|row| (row.text(own_id), row)).collect();
    let above = |row: &Row| {
        parents.get(parent.map(|at| row.text(at)).filter(|id| !is_missing(id))?).copied()
    };
    let mut headings = occurrences.headings.clone();
    headings.extend(
        events.headings.iter().filter(|one| occurrences.under(&one.key).is_none()).cloned(),
    );
    let in_events = Vec::from_iter(headings.iter().map(|heading| events.under(&heading.key)));
    let width = occurrences.headings.len();
    let effort = parent.and(events.under("samplesizevalue"));
    headings.extend(effort.map(|_| Heading::new(SAMPLE)));
    let cells = |own: Option<Row<'a>>, event: Option<Row<'a>>| {
        let cell = |column: usize| {
            let own = own.filter(|_| column < width).map(|row| row.field(column));
            let line = std::iter::successors(event, above).take(MOST_PARENTS);
            let inherited = line.filter_map(|row| Some(row.field(in_events[column]?)));
            let field =
                own.into_iter().chain(inherited).find(|field| !is_missing(field.text)).or(own);
            field.map_or(("".into(), Kind::Text), |field| (Cow::from(field.text), field.kind))
        };
        let sample = effort.map(|effort| {
            let mut line = std::iter::successors(event, above).take(MOST_PARENTS);
            let sampled = line.find(|row| !is_missing(row.text(effort))).or(event);
            (sampled.map_or("", |row| row.text(own_id)).into(), Kind::Text)
        });
        // Cells past the headings stay there, to be reported.
        let spilled = own.into_iter().flat_map(|row| row.fields().skip(width));
        Vec::from_iter(
            (0..in_events.len())
                .map(cell)
                .chain(sample)
                .chain(spilled.map(|one| (one.text.into(), one.kind))),
        )
    };

    let joined = occurrences
        .rows()
        .map(|row| (row.number, cells(Some(row), by_id.get(row.text(link)).copied())));
    let recorded: HashSet<_> = occurrences.rows().map(|row| row.text(link)).collect();
    let have_children: HashSet<_> =
        events.rows().filter_map(|row| Some(row.text(parent?))).collect();
    let is_empty =
        |row: &Row| !recorded.contains(row.text(id)) && !have_children.contains(row.text(own_id));
    let empty = events.rows().filter(is_empty).map(|row| (row.number, cells(None, Some(row))));
    log.note(format!(
        "{}: joined to {} in {}",
        occurrences.name(),
        plural(by_id.len(), "event"),
        events.name()
    ));
    Ok([occurrences.remade(headings.clone(), joined)?, events.remade(headings.clone(), empty)?])
}
