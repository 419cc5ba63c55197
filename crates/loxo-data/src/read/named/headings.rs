//! Which heading each wanted column is under, and what to tell the user of that.

use loxo_schema::Code;

use super::{Column, Found, Holds, Needs, Reading};
use crate::DataError;
use crate::log::{Log, listed, quoted};
use crate::read::furniture::is_number;
use crate::table::{Heading, Table, letters_and_digits};

/// The user's choice of heading for a column, unless it is meant for some other table.
pub(super) fn chosen<'a>(
    headings: &[Heading],
    reading: &'a Reading,
    column: &Column,
) -> Option<&'a str> {
    choices(reading, column)
        .find(|wanted| wanted.is_empty() || Heading::find(headings, wanted).is_some())
}

/// The last one first.
fn choices<'a>(reading: &'a Reading, column: &Column) -> impl Iterator<Item = &'a str> {
    let own = reading.columns.iter().rev().filter(|(name, _)| name == column.name());
    own.map(|(_, heading)| heading.as_str())
}

/// The user's choices come first, and then exact names, since a life table has both lx and Lx.
pub(super) fn find(headings: &[Heading], columns: &[Column], reading: &Reading) -> Found {
    let mut found: Found = Vec::new();
    for column in columns {
        let at =
            chosen(headings, reading, column).and_then(|heading| Heading::find(headings, heading));
        found.extend(at.map(|at| (*column, at)));
    }
    for exactly in [true, false] {
        for column in columns.iter().filter(|column| chosen(headings, reading, column).is_none()) {
            let is_free = |at: usize| {
                found.iter().all(|(other, taken)| *taken != at && other.name() != column.name())
            };
            let position = |wanted: &&str| {
                let key = letters_and_digits(wanted);
                let fits = |heading: &Heading| match exactly {
                    true => heading.text == *wanted,
                    false => {
                        heading.key == key
                            && (column.holds == Holds::Percent || !heading.is_percentage())
                    }
                };
                (0..headings.len()).find(|&at| fits(&headings[at]) && is_free(at))
            };
            let wanted = if exactly { &column.headings[..1] } else { column.headings };
            let at = wanted.iter().find_map(position);
            found.extend(at.map(|at| (*column, at)));
        }
    }
    found
}

pub(super) fn check(
    table: &Table,
    columns: &[Column],
    found: &Found,
    reading: &Reading,
) -> Result<(), DataError> {
    let is_absent = |column: &&Column| {
        column.needs != Needs::Nothing
            && found.iter().all(|(other, _)| other.name() != column.name())
    };
    if let Some(column) = columns.iter().find(is_absent) {
        let (name, wanted) =
            (column.name(), choices(reading, column).next().unwrap_or(column.name()));
        let headings = listed(table.headings.iter().map(|heading| quoted(&heading.text)));
        return Err(table.error(format!(
            "no column is headed {}; rename one, or name it with --column {name}=HEADING. The \
             headings are {headings}",
            quoted(wanted)
        )));
    }
    for (column, at) in found {
        let heading = &table.headings[*at];
        if let Some(unit) =
            short_time(heading).filter(|_| matches!(column.holds, Holds::Age | Holds::Years))
        {
            return Err(table.error(format!(
                "the column {} is in {unit}, and loxo works in years; convert it, and head it {}",
                quoted(&heading.text),
                column.name()
            )));
        }
        let is_twin = |(position, other): (usize, &Heading)| {
            let is_alike =
                other.key == heading.key && chosen(&table.headings, reading, column).is_none();
            let is_spare = found.iter().all(|(_, taken)| *taken != position);
            let is_same = other.text.to_lowercase() == heading.text.to_lowercase();
            position != *at
                && (other.text == heading.text
                    || (is_spare && is_alike && (is_same || heading.text != column.name())))
        };
        if table.headings.iter().enumerate().any(is_twin) {
            let (heading, name) = (quoted(&heading.text), column.name());
            return Err(table.error(format!(
                "two columns are headed like {heading}, so either could be {name}; rename one"
            )));
        }
    }
    Ok(())
}

/// Says which columns were taken, and warns where another reading is likely.
pub(super) fn describe(table: &Table, found: &Found, reading: &Reading, log: &mut Log) {
    let (file, label) = (table.name(), |at: usize| quoted(&table.label(at)));
    let taken = found.iter().map(|(column, at)| format!("{} = {}", column.name(), label(*at)));
    log.note(format!("{file}: {}", taken.collect::<Vec<_>>().join(", ")));
    for (column, at) in found {
        let name = column.name();
        let is_rival = |&other: &usize| {
            let key = &table.headings[other].key;
            found.iter().all(|(_, taken)| *taken != other)
                && column.headings.iter().any(|wanted| letters_and_digits(wanted) == *key)
                && table.rows().any(|row| row.text(other) != row.text(*at))
                && (!column.is_numeric() || table.rows().any(|row| is_number(row.text(other))))
        };
        if chosen(&table.headings, reading, column).is_none()
            && let Some(rival) = (0..table.headings.len()).find(is_rival).map(label)
        {
            log.warn_of_rival(file, name, &label(*at), &rival);
        }
        let scale = table.headings[*at].scale_warning();
        scale.into_iter().for_each(|text| log.warn(Code::DOUBTFUL_UNIT, format!("{file}: {text}")));
    }
}

/// A unit of time other than the year, if a heading names one.
fn short_time(heading: &Heading) -> Option<&'static str> {
    let is_named = |unit: &&str| {
        let mut words = heading.text.split(|c: char| !c.is_alphabetic());
        words.any(|word| word.to_lowercase().trim_end_matches('s') == unit.trim_end_matches('s'))
    };
    ["months", "weeks", "days"].into_iter().find(is_named)
}
