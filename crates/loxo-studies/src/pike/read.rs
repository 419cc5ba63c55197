//! Carcass tables, and the counts that go with them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;

use loxo_data::{Column, Holds, NamedRow, NamedTable, Needs, Outcome, name_key};
use loxo_demography::Carcasses;

use super::PikeRequest;
use crate::inputs::{Inputs, Unique, refusal, value, year};
use crate::text::some_of;
use loxo_core::Error;
use loxo_schema::Code;

const SITE: Column =
    Column::new(&["site", "MIKEsiteID", "site id", "site code"], Holds::Text, Needs::EveryCell);
const YEAR: Column = Column::new(&["year"], Holds::Year, Needs::EveryCell);

pub(super) const CARCASSES: &[Column] = &[
    SITE,
    YEAR,
    Column::new(
        &["carcasses", "TotalNumberOfCarcasses", "total carcasses", "total"],
        Holds::Count,
        Needs::Heading,
    ),
    Column::new(
        &["illegal", "NumberOfIllegalCarcasses", "illegal carcasses"],
        Holds::Count,
        Needs::Heading,
    ),
    Column::new(
        &["unknown", "NumberOfUnknownCarcasses", "unknown carcasses"],
        Holds::Count,
        Needs::Nothing,
    ),
    Column::new(&["region", "UNRegion"], Holds::Text, Needs::Nothing),
    Column::new(&["subregion", "SubregionName"], Holds::Text, Needs::Nothing),
    Column::new(&["name", "MIKEsiteName", "site name"], Holds::Text, Needs::Nothing),
];

pub(super) const COUNTS: &[Column] = &[
    SITE,
    YEAR,
    Column::new(
        &["count", "estimate", "population estimate", "population"],
        Holds::Amount,
        Needs::EveryCell,
    ),
];

/// Each site gets a result for each year, with or without carcasses.
const MOST_SITE_YEARS: usize = 20_000;
const MOST_YEARS: usize = 200;
/// Returns can be this many years late.
const LATE_YEARS: usize = 2;

/// The carcasses of one region and period.
#[derive(Debug)]
pub(crate) struct Records {
    pub region: String,
    pub years: RangeInclusive<i32>,
    pub sites: Vec<Site>,
}

#[derive(Debug, Default)]
pub(crate) struct Site {
    pub code: String,
    /// Its name, or else its code.
    pub name: String,
    pub subregion: String,
    /// The years with carcasses.
    pub found: BTreeMap<i32, Carcasses>,
    /// Those among them whose cause of death is unknown.
    pub unknown: BTreeMap<i32, u64>,
    /// A year, and the population at its end.
    pub count: Option<(i32, f64)>,
}

impl Records {
    /// The sum over all sites, and the number that have carcasses.
    pub fn in_year(&self, year: i32) -> (Carcasses, usize) {
        let found = self.sites.iter().filter_map(|site| site.found.get(&year).copied());
        (found.clone().sum(), found.count())
    }

    pub fn total(&self) -> Carcasses {
        self.sites.iter().flat_map(|site| site.found.values().copied()).sum()
    }

    pub fn site_years(&self) -> usize {
        self.sites.iter().map(|site| site.found.len()).sum()
    }
}

fn key(row: &NamedRow) -> String {
    name_key(row.text("site"))
}

pub(super) fn records(request: &PikeRequest, inputs: &mut Inputs) -> Result<Records, Error> {
    let table = inputs.open(&request.file, "carcasses", CARCASSES)?;
    let (region, rows) = in_region(&table, request.region.as_deref(), inputs)?;
    let to = request.to.or_else(|| last_full_year(&rows, inputs));
    let period =
        format!("from {}{}", request.from, to.map_or(" on".into(), |to| format!(" to {to}")));
    let (mut unique, mut faults) = (Unique::new(), Vec::new());
    for row in rows {
        let [total, illegal] = ["carcasses", "illegal"].map(|column| row.value(column));
        let unknown = row.value("unknown").unwrap_or(0.0);
        if !(request.from..=to.unwrap_or(i32::MAX)).contains(&year(row)) {
            inputs.leave_out(row, Outcome::OutsideYears, format!("not {period}"));
        } else if total == Some(0.0) && illegal.unwrap_or(0.0) + unknown == 0.0 {
            inputs.leave_out(row, Outcome::Filtered, "no carcasses");
        } else if let Some((total, illegal)) = total.zip(illegal) {
            let with = if unknown > 0.0 {
                format!("with {unknown} of unknown cause ")
            } else {
                String::new()
            };
            let excess = format!("{with}is more than the {total} carcasses found; correct the row");
            faults
                .extend((illegal + unknown > total).then(|| table.fault(row, "illegal", &excess)));
            faults.extend(unique.add(
                (key(row), year(row)),
                (&table, row),
                "year",
                " for this site",
            ));
        } else {
            inputs.leave_out(row, Outcome::Incomplete, "a count of carcasses is missing");
        }
    }
    table.refuse(faults)?;

    let years = || unique.rows.keys().map(|(_, year)| *year);
    let Some((first, last)) = years().min().zip(years().max()) else {
        let problem = format!("there are no carcasses {period}; change --from or --to");
        return Err(refusal(&table, problem));
    };
    let mut sites = BTreeMap::<String, Site>::new();
    for ((key, year), row) in &unique.rows {
        sites.entry(key.clone()).or_default().add(*year, row);
    }
    let years = first..=last;
    let span = years.clone().count();
    if span > MOST_YEARS || sites.len() * span > MOST_SITE_YEARS {
        return Err(refusal(
            &table,
            format!(
                "{} sites from {first} to {last} are past the limits of {MOST_YEARS} years and \
             {MOST_SITE_YEARS} site-years; give --region, --from or --to",
                sites.len()
            ),
        ));
    }
    if let Some(path) = &request.counts {
        add_counts(path, &table, &years, &mut sites, inputs)?;
    }
    let records = Records { region, years, sites: sites.into_values().collect() };
    thin_last_year(&records)
        .into_iter()
        .for_each(|warning| inputs.warn(Code::PIKE_THIN_YEAR, warning));
    Ok(records)
}

impl Site {
    fn add(&mut self, year: i32, row: &NamedRow) {
        let [illegal, total] = ["illegal", "carcasses"].map(|column| value(row, column) as u64);
        self.found.insert(year, Carcasses { illegal, total });
        self.unknown.extend(row.value("unknown").map(|unknown| (year, unknown as u64)));
        let fields = [
            (&mut self.code, "site"),
            (&mut self.name, "name"),
            (&mut self.subregion, "subregion"),
        ];
        for (field, column) in fields.into_iter().filter(|(_, column)| !row.text(column).is_empty())
        {
            row.text(column).clone_into(field);
        }
        if self.name.is_empty() {
            self.name.clone_from(&self.code);
        }
    }
}

/// The region's name and its rows. Any one row of a site is enough to place all of them.
fn in_region<'a>(
    table: &'a NamedTable,
    wanted: Option<&str>,
    inputs: &mut Inputs,
) -> Result<(String, Vec<&'a NamedRow>), Error> {
    let (mut places, mut faults) = (BTreeMap::<(&str, String), &NamedRow>::new(), Vec::new());
    for (row, column) in table.rows.iter().flat_map(|row| [(row, "region"), (row, "subregion")]) {
        if !row.text(column).is_empty() {
            let first = *places.entry((column, key(row))).or_insert(row);
            if name_key(first.text(column)) != name_key(row.text(column)) {
                let problem =
                    format!("differs from row {} of the same site; make them agree", first.number);
                faults.push(table.fault(row, column, &problem));
            }
        }
    }
    table.refuse(faults)?;
    let named = || places.iter().map(|((column, site), row)| (*column, site, row.text(column)));
    let names = |of: &[&str]| -> BTreeSet<&str> {
        named().filter(|(column, ..)| of.contains(column)).map(|(.., name)| name).collect()
    };

    let Some(wanted) = wanted else {
        let regions = names(&["region"]);
        if regions.len() > 1 {
            inputs.warn(Code::PIKE_POOLED_REGIONS, format!(
                "These regions are pooled, though CITES fits each apart: {}. Choose one with --region.",
                some_of(&regions)
            ));
        }
        let only = regions.first().filter(|_| regions.len() == 1);
        return Ok((only.unwrap_or(&"all sites").to_string(), table.rows.iter().collect()));
    };
    let inside = named().filter(|(.., name)| name_key(name) == name_key(wanted));
    let inside: BTreeMap<&String, &str> = inside.map(|(_, site, name)| (site, name)).collect();
    let Some(region) = inside.values().next() else {
        let advice = match some_of(names(&["region", "subregion"])) {
            none if none.is_empty() => "it has no column of regions, so leave --region out".into(),
            choices => format!("choose from {choices}"),
        };
        return Err(refusal(table, format!("no site is in the region {wanted:?}; {advice}")));
    };
    let (rows, others): (Vec<_>, Vec<_>) =
        table.rows.iter().partition(|row| inside.contains_key(&key(row)));
    for row in others {
        if ["region", "subregion"].iter().any(|column| places.contains_key(&(column, key(row)))) {
            inputs.leave_out(row, Outcome::Filtered, format!("not in {region}"));
        } else {
            inputs.leave_out(row, Outcome::Incomplete, "the site has no region");
        }
    }
    Ok((region.to_string(), rows))
}

/// A release holds the first few returns of the year in which it was made. Its PIKE would be the
/// headline, and would rest on almost nothing. `None` if no year has to be left out.
fn last_full_year(rows: &[&NamedRow], inputs: &mut Inputs) -> Option<i32> {
    let mut returns = BTreeMap::<i32, usize>::new();
    for row in rows.iter().filter(|row| row.value("carcasses") > Some(0.0)) {
        *returns.entry(year(row)).or_default() += 1;
    }
    let latest: Vec<(i32, usize)> = returns.into_iter().rev().collect();
    for (at, &(last, few)) in latest.iter().enumerate().take(LATE_YEARS) {
        let fullest = latest[at + 1..].iter().take(LATE_YEARS).max_by_key(|(_, sites)| *sites);
        let Some((before, many)) = fullest.filter(|(_, many)| 2 * few < *many) else {
            return (at > 0).then_some(last);
        };
        inputs.warn(Code::PIKE_THIN_YEAR, format!(
            "{last} is left out, since its sites with carcasses number {few} against {many} for \
             {before}. To keep it, give --to {last}."
        ));
    }
    latest.get(LATE_YEARS).map(|(year, _)| *year)
}

/// Many sites may have sent a return, and each only its first carcass or two.
fn thin_last_year(records: &Records) -> Option<String> {
    let (last, found) = (*records.years.end(), |year: i32| records.in_year(year).0.total);
    let before = records.years.clone().rev().skip(1).take(LATE_YEARS).max_by_key(|y| found(*y))?;
    (4 * found(last) < found(before)).then(|| {
        format!(
            "The carcasses of {last} number {} against {} for {before}, so its PIKE and the recent \
             trend rest on little. If its returns are not all in, give an earlier --to.",
            found(last),
            found(before)
        )
    })
}

fn add_counts(
    path: &Path,
    carcasses: &NamedTable,
    years: &RangeInclusive<i32>,
    sites: &mut BTreeMap<String, Site>,
    inputs: &mut Inputs,
) -> Result<(), Error> {
    let table = inputs.open(path, "counts", COUNTS)?;
    let known: BTreeSet<String> = carcasses.rows.iter().map(key).collect();
    let (mut unique, mut faults) = (Unique::new(), Vec::new());
    let countable = years.start() - 1..=*years.end();
    for row in &table.rows {
        faults.extend(unique.add(key(row), (&table, row), "site", ""));
        match sites.get_mut(&key(row)) {
            None if known.contains(&key(row)) => {
                inputs.leave_out(row, Outcome::Filtered, "no carcasses in the region and period");
            }
            None => faults.push(table.fault(
                row,
                "site",
                "is not a site of the carcass table; use its code there",
            )),
            Some(_) if !countable.contains(&year(row)) => {
                let (from, to) = (countable.start(), countable.end());
                let problem = format!(
                    "is not in {from} to {to}; use another count, or change --from or --to"
                );
                faults.push(table.fault(row, "year", &problem));
            }
            Some(_) if value(row, "count") == 0.0 => {
                faults.push(table.fault(
                    row,
                    "count",
                    "cannot be projected; use a count above zero",
                ));
            }
            Some(site) => site.count = Some((year(row), value(row, "count"))),
        }
    }
    Ok(table.refuse(faults)?)
}
