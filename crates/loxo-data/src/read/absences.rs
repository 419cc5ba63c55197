//! Visits that have no row for one of their site's species. They are zeros only if the user says so.

use std::collections::{BTreeMap, BTreeSet};

use loxo_schema::Code;

use crate::log::{Log, plural};
use crate::record::{Record, Records};
use crate::table::MAX_ROWS;
use crate::{Absent, DataError, Options, Outcome};

/// Where fewer than one row in this many is missing, those are gaps in a table that lists everything.
const FEW: usize = 5;

/// Adds the zeros if they were asked for, and gives the record of its visit that each is a copy of.
pub(super) fn fill(
    records: &mut Records,
    options: &Options,
    log: &mut Log,
) -> Result<Vec<usize>, DataError> {
    let is_wanted = options.absent == Some(Absent::Zero);
    let named = || records.all.iter().filter(|record| record.is_live());
    let is_one_species = named().all(|record| record.species == records.all[0].species);
    let has_empty_visits = records.all.iter().any(is_empty_visit);
    let has_zeros = named().any(|record| record.count == Some(0.0));
    if (is_one_species && !has_empty_visits)
        || options.absent == Some(Absent::Unknown)
        || (!is_wanted && has_zeros && !has_empty_visits)
    {
        return Ok(Vec::new());
    }

    // For each place: a record of each species found there, and of each visit with the species it lists.
    let mut places =
        BTreeMap::<_, (BTreeMap<_, usize>, BTreeMap<_, (Option<usize>, BTreeSet<_>)>)>::new();
    for (index, one) in records.all.iter().enumerate() {
        if one.site.is_none() || one.year.is_none() || one.outcome == Outcome::NotData {
            continue;
        }
        let (species, visits) = places.entry((one.site, one.country)).or_default();
        let visit = visits
            .entry((one.zone, one.year, one.month, one.day, one.repeat, one.visit))
            .or_default();
        visit.1.insert(one.species);
        if one.is_live() && one.species.is_some() {
            species.entry(one.species).or_insert(index);
        }
        if one.is_live() || is_empty_visit(one) {
            visit.0.get_or_insert(index);
        }
    }
    let absences = || {
        places.values().flat_map(|(species, visits)| {
            let made = visits.values().filter_map(|(first, listed)| Some(((*first)?, listed)));
            made.flat_map(move |(visit, listed)| {
                species
                    .iter()
                    .filter(|(name, _)| !listed.contains(name))
                    .map(move |(_, &found)| (visit, found))
            })
        })
    };
    let count = absences().take(MAX_ROWS).count();
    if !is_wanted {
        if count > 0 && (has_empty_visits || FEW * count > records.all.len()) {
            log.warn(Code::ABSENCES, format!(
                "a site's species has no row at one of its visits {}, and those were not taken as \
                 zeros, which can hide a decline; give --absent zero if every species was looked \
                 for each time, or else --absent unknown",
                plural(count, "time")
            ));
        }
        return Ok(Vec::new());
    } else if records.all.len() + count >= MAX_ROWS {
        let limit = format!("{} million counts, with the zeros of --absent", MAX_ROWS / 1_000_000);
        return Err(DataError::too_large(&records.files[0].name, limit));
    }
    log.note(format!(
        "added {} where a visit has no row for one of its site's species",
        plural(count, "zero")
    ));
    let (visits, found): (Vec<_>, Vec<_>) = absences().unzip();
    for (&visit, &found) in visits.iter().zip(&found) {
        let (visit, found) = (&records.all[visit], &records.all[found]);
        let mut zero = Record {
            species: found.species,
            column: None,
            count: Some(0.0),
            counted_in: None,
            cv: None,
            others: 0,
            outcome: Outcome::Kept,
            detail: format!(
                "a zero for {}, which this visit does not list",
                records.names.get(found.species).unwrap_or_default()
            ),
            ..visit.clone()
        };
        // Units belong to the series, and everything else to the visit.
        if let Some(at) = records.extra_columns(true).position(|column| !column.describes_surveys())
        {
            zero.labels[at] = found.labels[at];
        }
        records.all.push(zero);
    }
    Ok(visits)
}

/// A row that has a place and a date, but neither a species nor a count.
fn is_empty_visit(record: &Record) -> bool {
    record.outcome == Outcome::Incomplete
        && record.species.is_none()
        && record.detail == "no count"
        && record.site.is_some()
}
