//! What changed between two results, and whether it is more than Monte Carlo error.
//!
//! It reads the result folders' public files alone, and never the draws.

mod figures;
mod listings;
mod sheet;
mod surveys;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use loxo_core::Error;
use loxo_run::files::{read_json, read_stored};
use loxo_schema::{Code, Diagnostic, messages, ranked};
use serde::Serialize;
use serde_json::Value;

use crate::history;
use figures::{CategoryChange, EstimateShift, ProbabilityShift, SiteShift};
use listings::ListingChange;
use surveys::SurveyChanges;

const FORMAT: u32 = 1;
/// Parts of a record that are not settings, or that follow from others.
const NOT_SETTINGS: [&str; 6] =
    ["format", "command", "inputs", "indices", "requested", "cleaning.files"];

/// The changes from one result to another. It serialises as `diff.json`.
#[derive(Debug, Serialize)]
pub struct Diff {
    format: u32,
    old: String,
    new: String,
    warnings: Vec<String>,
    ranked_diagnostics: Vec<Diagnostic>,
    settings: Vec<SettingChange>,
    /// `None` for results that are not of surveys.
    surveys: Option<SurveyChanges>,
    estimates: Vec<EstimateShift>,
    red_list: Vec<ProbabilityShift>,
    category_changes: Vec<CategoryChange>,
    /// `None` unless both results propose listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    listing_changes: Option<Vec<ListingChange>>,
    sites: Vec<SiteShift>,
}

#[derive(Debug, Serialize)]
struct SettingChange {
    setting: String,
    old: Value,
    new: Value,
}

/// A CSV row, by heading.
type Row = BTreeMap<String, String>;

/// One of the two results.
struct Side {
    folder: PathBuf,
    summary: Value,
}

impl Diff {
    /// Compares two result folders.
    pub fn between(old: &Path, new: &Path) -> Result<Self, Error> {
        let sides = [Side::read(old)?, Side::read(new)?];
        let [old, new] = &sides;
        let surveys = SurveyChanges::between(old, new)?;
        let warnings = warnings(&sides);
        Ok(Self {
            format: FORMAT,
            old: old.folder.display().to_string(),
            new: new.folder.display().to_string(),
            warnings: messages(&warnings),
            ranked_diagnostics: ranked(warnings),
            settings: settings(old, new)?,
            estimates: figures::estimates(old, new),
            red_list: figures::probabilities(old, new),
            category_changes: figures::category_changes(old, new),
            listing_changes: sides
                .iter()
                .all(|side| !side.list("listing").is_empty())
                .then(|| listings::changes(&sides, surveys.as_ref())),
            sites: figures::sites(old, new, surveys.as_ref())?,
            surveys,
        })
    }

    /// Compares a batch's result with the one that it replaced.
    pub fn with_previous(result: &Path) -> Result<Self, Error> {
        let name = result.display();
        let (previous, is_out_of_date) = history::previous(result).ok_or_else(|| {
            Error::Usage(format!(
                "{name} has no history until `loxo run` replaces it; name two results"
            ))
        })?;
        let mut diff = Self::between(&previous, result)?;
        if is_out_of_date {
            let text =
                format!("The last run did not bring {name} up to date; `loxo status` says why.");
            diff.ranked_diagnostics.push(Code::DIFF_OUT_OF_DATE.says(&text));
            diff.warnings.push(text);
        }
        Ok(diff)
    }
}

impl Side {
    fn read(folder: &Path) -> Result<Self, Error> {
        Ok(Self { folder: folder.to_owned(), summary: read_json(&folder.join("summary.json"), 1)? })
    }

    fn list(&self, name: &str) -> &[Value] {
        self.summary[name].as_array().map_or(&[], Vec::as_slice)
    }

    /// The groups of an assessment that has several, such as the species of a list.
    fn listed_groups(&self) -> BTreeSet<&str> {
        let groups = self.list("listing").iter().filter_map(|listing| listing["group"].as_str());
        groups.filter(|group| *group != "all").collect()
    }

    /// A table of a trend fit. Other results have none.
    fn table(&self, name: &str) -> Result<Option<Vec<Row>>, Error> {
        if self.summary["data"]["surveys"].is_null() {
            return Ok(None);
        }
        let path = self.folder.join(name);
        let text = read_stored(&path)?;
        let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
        let mut rows: Vec<Row> = rows.collect::<Result<_, _>>().map_err(|error| {
            Error::Usage(format!("{} is damaged ({error}); make it again", path.display()))
        })?;
        rows.iter_mut().flat_map(Row::values_mut).for_each(loxo_data::unguard_text);
        Ok(Some(rows))
    }

    /// The record's settings, by dotted name.
    fn settings(&self) -> Result<BTreeMap<String, Value>, Error> {
        let path = self.folder.join("record.json");
        let record = if path.exists() { read_json(&path, 1)? } else { Value::Null };
        let mut settings = BTreeMap::new();
        // Only surveys are compared row by row. Of other inputs, the hash shows that they changed.
        if self.summary["data"]["surveys"].is_null() {
            for (number, input) in (1..).zip(record["inputs"].as_array().into_iter().flatten()) {
                settings.insert(format!("contents of input {number}"), input["sha256"].clone());
            }
        }
        let mut pending = vec![(String::new(), record)];
        while let Some((name, value)) = pending.pop() {
            match value {
                _ if NOT_SETTINGS.contains(&name.as_str()) => {}
                Value::Object(fields) => {
                    pending.extend(fields.into_iter().map(|(field, value)| {
                        (if name.is_empty() { field } else { format!("{name}.{field}") }, value)
                    }))
                }
                value => drop(settings.insert(name, value)),
            }
        }
        Ok(settings)
    }
}

fn settings(old: &Side, new: &Side) -> Result<Vec<SettingChange>, Error> {
    let (old, new) = (old.settings()?, new.settings()?);
    let names: BTreeSet<&String> = old.keys().chain(new.keys()).collect();
    let change = |name: &String| {
        let [old, new] = [&old, &new].map(|side| side.get(name).cloned().unwrap_or_default());
        (old != new).then(|| SettingChange { setting: name.clone(), old, new })
    };
    Ok(names.into_iter().filter_map(change).collect())
}

fn warnings(sides: &[Side; 2]) -> Vec<Diagnostic> {
    let [old, new] = sides;
    let failed = sides.iter().filter(|side| side.summary["diagnostics"]["converged"] == false);
    let mut warnings: Vec<_> = (failed.map(|side| side.folder.display()))
        .map(|name| format!("{name} did not converge, so its figures and errors may be wrong."))
        .map(|text| Code::NOT_CONVERGED.says(text))
        .collect();
    let invented = sides.iter().flat_map(|side| side.list("invented")).filter_map(Value::as_str);
    warnings.extend(invented.collect::<BTreeSet<_>>().iter().map(|what| {
        Code::INVENTED
            .says(format!("Figures that rest on the invented {what} describe no real population."))
    }));
    let periods = |side: &Side| {
        let periods = side.list("verdicts").iter().map(|verdict| &verdict["period"]);
        let periods = periods.chain([&side.summary["period"]]).filter(|period| !period.is_null());
        periods
            .map(|period| format!("{} {}", period["from"], period["to"]))
            .collect::<BTreeSet<_>>()
    };
    // In a list, each change of listing says whether its own year moved.
    if periods(old) != periods(new) && !new.folder.join(loxo_core::pages::LIST).exists() {
        let remedy = "To see the effect of new surveys alone, give both the same `from`, `to` and generation length.";
        warnings.push(
            Code::DIFF_UNLIKE
                .says(format!("The periods differ, which moves the estimates too. {remedy}")),
        );
    }
    if old.summary["model"] != new.summary["model"] {
        warnings.push(
            Code::DIFF_UNLIKE
                .says("The models differ, so figures of one name may not mean the same."),
        );
    }
    warnings
}

/// Old and new items with the same key, in the new order, and then those that are only old.
fn paired<'a, T, K: Ord>(
    old: &'a [T],
    new: &'a [T],
    key: impl Fn(&T) -> K,
) -> Vec<[Option<&'a T>; 2]> {
    let mut unpaired: BTreeMap<K, &T> = old.iter().map(|item| (key(item), item)).collect();
    let mut pairs: Vec<_> = new.iter().map(|one| [unpaired.remove(&key(one)), Some(one)]).collect();
    pairs.extend(unpaired.into_values().map(|item| [Some(item), None]));
    pairs
}

fn cell<'a>(row: &'a Row, heading: &str) -> &'a str {
    row.get(heading).map_or("", String::as_str)
}

/// The one of `groups` that a row is in. Sites of different species may share a name.
fn group_of<'a>(row: &'a Row, groups: &BTreeSet<&str>) -> Option<&'a str> {
    let named = ["group", "species"].into_iter().map(|heading| cell(row, heading));
    named.chain(row.values().map(String::as_str)).find(|name| groups.contains(name))
}

/// The groups by which two assessments' rows are told apart. None unless both have groups.
fn groups<'a>(old: &'a Side, new: &'a Side) -> BTreeSet<&'a str> {
    let [old, new] = [old, new].map(Side::listed_groups);
    if old.is_empty() || new.is_empty() { BTreeSet::new() } else { &old | &new }
}

/// Whether both tables give countries, which then tell sites of one name apart.
fn have_countries(old: &[Row], new: &[Row]) -> bool {
    [old, new].iter().all(|rows| rows.iter().any(|row| !cell(row, "country").is_empty()))
}
