//! One population's surveys, carcasses and kills.

use std::path::Path;

use loxo_data::{Column, Holds, NamedRow, NamedTable, Needs, Outcome};
use loxo_demography::{Survey, carcass_ratio};

use crate::inputs::{Inputs, Unique, refusal, value, year};
use crate::text::some_of;
use loxo_core::Error;

const YEAR: Column = Column::new(&["year"], Holds::Year, Needs::EveryCell);
const ALL: Column =
    Column::new(&["carcasses", "carcasses_all", "all carcasses"], Holds::Amount, Needs::Nothing);
const FRESH: Column = Column::new(
    &["fresh", "carcasses_fresh_recent", "fresh carcasses"],
    Holds::Amount,
    Needs::Nothing,
);

pub(super) const SURVEYS: &[Column] = &[
    YEAR,
    Column::new(
        &["estimate", "population estimate", "count", "live", "population"],
        Holds::Amount,
        Needs::Heading,
    ),
    Column::new(&["variance"], Holds::Amount, Needs::Nothing),
    Column::new(&["se", "standard error"], Holds::Amount, Needs::Nothing),
    Column::new(&["used", "use"], Holds::Flag, Needs::Nothing),
    Column::new(&["reason", "reason_not_used"], Holds::Text, Needs::Nothing),
    ALL,
    FRESH,
];
pub(super) const CARCASSES: &[Column] = &[
    YEAR,
    Column::new(
        &["live", "estimate", "population estimate", "count"],
        Holds::Amount,
        Needs::EveryCell,
    ),
    ALL,
    FRESH,
];
pub(super) const KILLS: &[Column] =
    &[YEAR, Column::new(&["killed", "kills", "offtake"], Holds::Amount, Needs::EveryCell)];

/// The leave-one-out fits take time as the square of the years.
const MOST_YEARS: i32 = 150;

/// What one survey found.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    pub year: i32,
    pub live: f64,
    pub variance: Option<f64>,
    /// All carcasses, and the fresh and recent ones.
    pub dead: [Option<f64>; 2],
    pub is_used: bool,
}

impl Count {
    fn of(row: &NamedRow, live: f64) -> Self {
        Self {
            year: year(row),
            live,
            variance: row.value("variance").or(row.value("se").map(|se| se * se)),
            dead: ["carcasses", "fresh"].map(|column| row.value(column)),
            is_used: row.value("used") != Some(0.0),
        }
    }

    /// Both carcass ratios in percent; NaN where there is no count.
    pub fn ratios(&self) -> [f64; 2] {
        self.dead.map(|dead| dead.map_or(f64::NAN, |dead| carcass_ratio(dead, self.live)))
    }

    pub(super) fn survey(&self) -> Survey {
        Survey { year: self.year, estimate: self.live, variance: self.variance.unwrap_or(f64::NAN) }
    }
}

/// The kills of each year from the first on.
pub(super) struct Kills {
    pub first_year: i32,
    pub numbers: Vec<f64>,
}

pub(super) fn surveys(
    path: &Path,
    need_variance: bool,
    inputs: &mut Inputs,
) -> Result<Vec<Count>, Error> {
    let table = inputs.open(path, "surveys", SURVEYS)?;
    let spread = ["variance", "se"].into_iter().find(|column| table.has(column));
    if need_variance && spread.is_none() {
        return Err(refusal(
            &table,
            "the offtake model needs a column headed \"variance\" or \"se\"; add one, or leave --kills out",
        ));
    }
    let (mut counts, mut unique, mut faults) = (Vec::new(), Unique::new(), Vec::new());
    for row in &table.rows {
        let Some(count) = row.value("estimate").map(|live| Count::of(row, live)) else {
            inputs.leave_out(row, Outcome::Incomplete, "the estimate is missing");
            continue;
        };
        counts.push(count);
        if !count.is_used {
            let reason = Some(row.text("reason")).filter(|reason| !reason.is_empty());
            inputs.leave_out(row, Outcome::Filtered, reason.unwrap_or("marked as not used"));
            continue;
        }
        if table.has("used") && row.value("used").is_none() {
            faults.push(table.fault(row, "used", "has no value; write yes or no"));
        }
        if let Some(column) = spread.filter(|_| need_variance && count.variance <= Some(0.0)) {
            let problem = "must be above zero for the offtake model; fill it in, or mark the survey as not used";
            faults.push(table.fault(row, column, problem));
        }
        faults.extend(unique.add(count.year, (&table, row), "year", ""));
        faults.extend(too_many_fresh(&table, row));
    }
    table.refuse(faults)?;
    let mut years = unique.rows.keys();
    match (years.next(), years.next_back()) {
        (None, _) => return Err(refusal(&table, "no survey is both used and has an estimate")),
        (Some(first), Some(last)) => check_span(&table, *first, *last)?,
        _ => {}
    }
    counts.sort_by_key(|count| count.year);
    Ok(counts)
}

pub(super) fn carcasses(path: &Path, inputs: &mut Inputs) -> Result<Vec<Count>, Error> {
    let table = inputs.open(path, "carcasses", CARCASSES)?;
    if !table.has("carcasses") && !table.has("fresh") {
        return Err(refusal(&table, "no column is headed \"carcasses\" or \"fresh\"; rename one"));
    }
    let (mut unique, mut faults) = (Unique::new(), Vec::new());
    for row in &table.rows {
        if row.value("carcasses").or(row.value("fresh")).is_none() {
            inputs.leave_out(row, Outcome::Incomplete, "there is no count of carcasses");
        } else {
            faults.extend(unique.add(year(row), (&table, row), "year", ""));
            faults.extend(too_many_fresh(&table, row));
        }
    }
    table.refuse(faults)?;
    Ok(unique.rows.values().map(|row| Count::of(row, value(row, "live"))).collect())
}

fn too_many_fresh(table: &NamedTable, row: &NamedRow) -> Option<String> {
    let (all, fresh) = row.value("carcasses").zip(row.value("fresh"))?;
    let problem = format!("is more than all {all} carcasses; correct the row");
    (fresh > all).then(|| table.fault(row, "fresh", &problem))
}

/// The kills after the year `from`, up to and with the year `to`.
pub(super) fn kills(
    path: &Path,
    from: Option<i32>,
    to: Option<i32>,
    inputs: &mut Inputs,
) -> Result<Kills, Error> {
    let table = inputs.open(path, "kills", KILLS)?;
    let (mut unique, mut faults) = (Unique::new(), Vec::new());
    for row in &table.rows {
        if from.is_some_and(|from| year(row) <= from) || to.is_some_and(|to| year(row) > to) {
            inputs.leave_out(row, Outcome::OutsideYears, "outside --from and --recorded-to");
        } else {
            faults.extend(unique.add(year(row), (&table, row), "year", ""));
        }
    }
    table.refuse(faults)?;
    let years = || unique.rows.keys().copied();
    let Some((first, last)) = years().min().zip(years().max()) else {
        return Err(refusal(&table, "no kills are left; change --from or --recorded-to"));
    };
    let (first_year, last) = (from.map_or(first, |from| from + 1), to.unwrap_or(last));
    check_span(&table, first_year, last)?;
    match some_of((first_year..=last).filter(|year| !unique.rows.contains_key(year))) {
        gaps if gaps.is_empty() => {}
        gaps => {
            let problem =
                format!("there is no row for {gaps}; give every year, with 0 if none were killed");
            return Err(refusal(&table, problem));
        }
    }
    Ok(Kills {
        first_year,
        numbers: unique.rows.values().map(|row| value(row, "killed")).collect(),
    })
}

fn check_span(table: &NamedTable, first: i32, last: i32) -> Result<(), Error> {
    if last.saturating_sub(first) < MOST_YEARS {
        return Ok(());
    }
    Err(refusal(
        table,
        format!("{first} to {last} is past the limit of {MOST_YEARS} years; check the years"),
    ))
}
