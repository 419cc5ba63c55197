//! The surveys that were added, removed and changed.

use std::collections::{BTreeMap, BTreeSet};

use loxo_core::Error;
use loxo_data::Outcome;
use serde::Serialize;

use super::{Row, Side, cell, group_of, groups, have_countries};

/// The columns that a survey has of its own. An absent one is as good as empty.
const MEASURED: [&str; 4] = ["count", "area_km2", "month", "cv"];
/// The columns that say which survey a row is.
const IDENTITY: [&str; 4] = ["site", "country", "year", "repeat"];

#[derive(Debug, Default, Serialize)]
pub(super) struct SurveyChanges {
    pub added: Vec<Survey>,
    pub removed: Vec<Survey>,
    pub changed: Vec<Changed>,
    pub unchanged: usize,
}

#[derive(Debug, Serialize)]
pub(super) struct Survey {
    /// In an assessment of several species or groups.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    pub site: String,
    pub country: Option<String>,
    pub year: Option<i32>,
    pub count: Option<f64>,
    pub area_km2: Option<f64>,
    /// Why the other result left it out, if its input had it.
    pub left_out_as: Option<String>,
}

#[derive(Debug, Serialize)]
pub(super) struct Changed {
    /// As it now is.
    #[serde(flatten)]
    pub survey: Survey,
    pub changes: Vec<Change>,
}

#[derive(Debug, Serialize)]
pub(super) struct Change {
    pub column: String,
    pub old: String,
    pub new: String,
}

impl SurveyChanges {
    pub fn between(old: &Side, new: &Side) -> Result<Option<Self>, Error> {
        let Some((before, after)) = old.table("surveys.csv")?.zip(new.table("surveys.csv")?) else {
            return Ok(None);
        };
        let by_country = have_countries(&before, &after);
        let groups = groups(old, new);
        let survey = |row, left_out_as| survey(row, group_of(row, &groups), left_out_as);
        let mut visits = BTreeMap::<_, [Vec<&Row>; 2]>::new();
        for (side, rows) in [&before, &after].into_iter().enumerate() {
            for row in rows {
                let country = by_country.then(|| cell(row, "country"));
                let visit = (group_of(row, &groups), cell(row, "site"), country, cell(row, "year"));
                visits.entry(visit).or_default()[side].push(row);
            }
        }
        let (old_fates, new_fates) = (Fates::read(old)?, Fates::read(new)?);
        let mut found = Self::default();
        for [mut before, mut after] in visits.into_values() {
            // A site may have several surveys in a year. Those that are alike pair off first.
            found.unchanged +=
                pair_off(&mut before, &mut after, |a, b| changes(a, b).is_empty()).len();
            let mut pairs =
                pair_off(&mut before, &mut after, |a, b| cell(a, "month") == cell(b, "month"));
            pairs.extend(pair_off(&mut before, &mut after, |a, b| {
                cell(a, "count") == cell(b, "count")
            }));
            let changed =
                |(old, new)| Changed { survey: survey(new, None), changes: changes(old, new) };
            found.changed.extend(pairs.into_iter().map(changed));
            found.added.extend(after.into_iter().map(|row| survey(row, old_fates.of(row))));
            found.removed.extend(before.into_iter().map(|row| survey(row, new_fates.of(row))));
        }
        Ok(Some(found))
    }

    /// Every survey that was added, removed or changed.
    pub fn touched(&self) -> impl Iterator<Item = &Survey> {
        self.added.iter().chain(&self.removed).chain(self.changed.iter().map(|one| &one.survey))
    }
}

/// Takes the pairs that match out of both lists.
fn pair_off<'a>(
    before: &mut Vec<&'a Row>,
    after: &mut Vec<&'a Row>,
    matches: impl Fn(&Row, &Row) -> bool,
) -> Vec<(&'a Row, &'a Row)> {
    let mut pairs = Vec::new();
    before.retain(|old| {
        let partner = after.iter().position(|new| matches(old, new));
        pairs.extend(partner.map(|index| (*old, after.remove(index))));
        partner.is_none()
    });
    pairs
}

fn changes(old: &Row, new: &Row) -> Vec<Change> {
    let shared = old.keys().map(String::as_str).filter(|column| new.contains_key(*column));
    let columns: BTreeSet<&str> =
        shared.chain(MEASURED).filter(|c| !IDENTITY.contains(c)).collect();
    let change = |column: &str| {
        let (old, new) = (cell(old, column), cell(new, column));
        (old != new).then(|| Change { column: column.into(), old: old.into(), new: new.into() })
    };
    columns.into_iter().filter_map(change).collect()
}

fn survey(row: &Row, group: Option<&str>, left_out_as: Option<String>) -> Survey {
    Survey {
        group: group.map(str::to_owned),
        site: cell(row, "site").to_owned(),
        country: row.get("country").filter(|country| !country.is_empty()).cloned(),
        year: cell(row, "year").parse().ok(),
        count: cell(row, "count").parse().ok(),
        area_km2: cell(row, "area_km2").parse().ok(),
        left_out_as,
    }
}

/// The outcomes in an audit, by site and year.
struct Fates(BTreeMap<[String; 2], BTreeSet<String>>);

impl Fates {
    fn read(side: &Side) -> Result<Self, Error> {
        let mut fates = BTreeMap::<_, BTreeSet<String>>::new();
        for line in side.table("audit.csv")?.unwrap_or_default() {
            fates.entry(Self::key(&line)).or_default().insert(cell(&line, "outcome").to_owned());
        }
        Ok(Self(fates))
    }

    fn key(row: &Row) -> [String; 2] {
        ["site", "year"].map(|heading| cell(row, heading).to_owned())
    }

    /// Why a survey's site and year went unused. If any row of them was used, the audit cannot say
    /// which line is this survey's.
    fn of(&self, survey: &Row) -> Option<String> {
        let outcomes = self.0.get(&Self::key(survey))?;
        let used = [Outcome::Kept, Outcome::Summed, Outcome::Averaged];
        let is_used = used.iter().any(|outcome| outcomes.contains(outcome.name()));
        (!is_used).then(|| Vec::from_iter(outcomes.iter().map(String::as_str)).join(", "))
    }
}
