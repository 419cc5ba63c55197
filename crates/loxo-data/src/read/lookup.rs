//! Areas or standard errors that come in a table of their own, by site and year.
//!
//! Such a table often covers every year, so only the cells that a survey needs are judged.

use std::collections::HashMap;

use loxo_schema::Code;

use super::furniture::Furniture;
use super::layout::Layout;
use super::rows::{Labels, usual_length};
use super::values::Values;
use crate::Role;
use crate::log::{Log, plural};
use crate::names::{Key, Name, Names};
use crate::record::{Record, Records};
use crate::table::{Row, Table};
use crate::{DataError, InvalidValue, Options};

/// A filled cell, and what its row says about it.
struct Entry<'a> {
    row: Row<'a>,
    column: usize,

    country: Option<Key>,
    species: Option<Key>,
    month: Option<u8>,
}

/// A zone or site, and for a zone its site if the table names both.
type Place = (Option<Key>, Option<Key>);

/// By place and year. An entry without a year holds for every year.
type Index<'a> = HashMap<(Place, Option<i32>), Vec<Entry<'a>>>;

/// Gives each record that lacks the table's kind of value the one for its place and year.
pub(super) fn join(
    table: &Table,
    layout: &Layout,
    options: &Options,
    records: &mut Records,
    log: &mut Log,
) -> Result<(), DataError> {
    let furniture = Furniture::find(table, layout.key_columns());
    let mut values = Values::new(table, layout, &furniture, options, &[], log)?;
    let Records { all, names, invalid, .. } = records;
    let index = index(table, layout, &furniture, &mut values, names);
    invalid.append(&mut values.faults);

    let key = |name: Option<Name>| name.map(|name| names.key(name));
    let is_area = layout.value() == Role::Area;
    let (mut found, mut needed, mut huge) = (0, 0, 0);
    for record in all.iter_mut().filter(|record| record.is_live()) {
        let own = if is_area { record.area } else { record.cv };
        if own.is_some() {
            continue;
        }
        needed += 1;
        let fits = |entry: &&Entry| {
            let agree = |a: Option<Key>, b| a.zip(key(b)).is_none_or(|(a, b)| a == b);
            agree(entry.country, record.country)
                && agree(entry.species, record.species)
                && entry.month.zip(record.month).is_none_or(|(a, b)| a == b)
        };
        let (zone, site) = (key(record.zone), key(record.site));
        let places = [(zone, site), (zone, None), (site, None), (None, None)];
        let candidates = places.into_iter().flat_map(|at| [(at, record.year), (at, None)]);
        let Some((place, entries)) = candidates
            .filter_map(|at| Some((at.0, index.get(&at)?.iter().filter(fits).collect::<Vec<_>>())))
            .find(|(_, entries)| !entries.is_empty())
        else {
            continue;
        };

        let read = if is_area { Values::area } else { Values::cv_from_log_se };
        let numbers: Vec<_> = entries.iter().map(|e| read(&mut values, e.row, e.column)).collect();
        if let Some(at) = numbers.iter().position(|number| *number != numbers[0])
            && values.faults.is_empty()
        {
            values.faults.push(conflict(table, entries[0], entries[at]));
        }
        values.faults.iter().for_each(|fault| record.reject(fault));
        invalid.append(&mut values.faults);
        if is_area {
            record.area = numbers[0];
            record.area_is_of_site = place.0 != zone;
            if record.area_is_of_site && zone != site {
                record.remark("given the area of the whole site");
            }
        } else {
            record.cv = numbers[0];
            huge += usize::from(values.peek(entries[0].row, entries[0].column) > Some(1.0));
        }
        found += 1;
    }

    let what = if is_area { "an area" } else { "a standard error" };
    if found == 0 && needed > 0 {
        let problem =
            format!("no survey has {what} here; check that the sites' names and years agree");
        return Err(table.error(problem));
    }
    if 2 * huge > found {
        log.warn(Code::DOUBTFUL_UNIT, format!(
            "{}: most of these are above 1, but they are taken as standard errors of the log of a \
             count; put errors of the count itself in the survey table, under se",
            table.name()
        ));
    }
    let needed = plural(needed, "count");
    log.note(format!("{}: gave {what} to {found} of the {needed} without one", table.name()));
    Ok(())
}

fn index<'a>(
    table: &'a Table,
    layout: &Layout,
    furniture: &Furniture,
    values: &mut Values,
    names: &mut Names,
) -> Index<'a> {
    let labels = Labels::new(table, layout);
    let usual_length = usual_length(table);
    let mut index = Index::new();
    for row in table.rows().filter(|&row| furniture.describe(row).is_none()) {
        let faults = values.faults.len();
        values.check_length(row, usual_length);
        let (year, month) = (values.year(row), values.month(row));
        let mut about = Record::new(0, row.number);
        labels.fill(&mut about, row, names);
        if values.faults.len() > faults {
            continue;
        }
        for series in layout.series.iter().filter(|series| !values.is_missing(row, series.column)) {
            let place = layout.site_of(series).map(|site| names.add(site)).or(about.zone);
            let key = |name: Option<Name>| name.map(|name| names.key(name));
            // A table that names no site is about all of them.
            let at = match key(place) {
                _ if layout.only_site.is_some() => None,
                None => continue,
                named => named,
            };
            let site = key(about.site)
                .filter(|_| about.site != about.zone && layout.site_of(series).is_none());
            index.entry(((at, site), series.year.or(year))).or_default().push(Entry {
                row,
                column: series.column,

                country: key(about.country),
                species: key(about.species),
                month,
            });
        }
    }
    index
}

fn conflict(table: &Table, first: &Entry, second: &Entry) -> InvalidValue {
    InvalidValue {
        file: table.name().to_owned(),
        row: second.row.number,
        column: table.label(second.column),
        value: second.row.text(second.column).to_owned(),
        problem: format!(
            "disagrees with {} in row {}, for the same site and year",
            first.row.text(first.column),
            first.row.number
        ),
        remedy: "Keep one value for each site and year, or put the values in the survey table.",
        is_one_of_many: false,
    }
}
