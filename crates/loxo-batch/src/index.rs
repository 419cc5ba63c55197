//! The end of a batch: one table, as text, `summary.csv` and `index.html`.

use std::collections::BTreeMap;
use std::path::Path;

use loxo_core::Error;
use loxo_data::{Cell, CsvWriter};
use loxo_report::format::{counted, probability};
use loxo_report::{Sheet, SheetRow, SheetTable, sheet_page};
use loxo_run::files::{self, read_json, rename, sha256, sha256_of_file, write_json};
use loxo_schema::Failure;
use serde::{Deserialize, Serialize};

use crate::state::STATE;
use crate::{Findings, Need, Row};

pub(crate) const PAGE: &str = "index.html";
pub(crate) const TABLE: &str = "summary.csv";
const FORMAT: u32 = 1;
const FAILED: &str = "failed";

type Outcome = Result<(Need, Findings), Error>;

/// How each task of a batch came out.
#[derive(Debug)]
pub struct Overview {
    outcomes: Vec<(String, Outcome)>,
    warnings: Vec<String>,
}

/// The hashes that each of the batch's own files may have. The new one is added before the file is
/// replaced, so that a run killed between the two still knows the file as its own.
#[derive(Default, Deserialize, Serialize)]
struct Written {
    format: u32,
    files: BTreeMap<String, Vec<String>>,
}

impl Overview {
    pub(crate) fn write(out: &Path, outcomes: Vec<(String, Outcome)>) -> Result<Self, Error> {
        let mut overview = Self { outcomes, warnings: Vec::new() };
        for (name, text) in [(TABLE, overview.csv()), (PAGE, sheet_page(&overview.sheet(out))?)] {
            if !replace(out, name, &text)? {
                overview.warnings.push(format!(
                    "{} is not as loxo wrote it, so it was not brought up to date; move it away.",
                    out.join(name).display()
                ));
            }
        }
        Ok(overview)
    }

    /// Empties the table and the page, which would outlive their figures if the run were stopped.
    pub(crate) fn withdraw(out: &Path) -> Result<(), Error> {
        let none = Self { outcomes: Vec::new(), warnings: Vec::new() };
        let answer = vec!["A run is under way, or was stopped. `loxo run` finishes it.".to_owned()];
        replace(out, TABLE, &none.csv())?;
        replace(out, PAGE, &sheet_page(&Sheet { answer, tables: Vec::new(), ..none.sheet(out) })?)?;
        Ok(())
    }

    /// Each task that failed, with its error.
    pub fn failures(&self) -> impl Iterator<Item = (&str, &Error)> {
        self.outcomes.iter().filter_map(|(name, end)| Some((name.as_str(), end.as_ref().err()?)))
    }

    /// Each species that has no result, with the name of its list.
    pub fn failed_species(&self) -> impl Iterator<Item = (&str, &Failure)> {
        self.findings()
            .flat_map(|(name, findings)| findings.failures.iter().map(move |one| (&**name, one)))
    }

    /// Whether every result that was written has converged.
    pub fn converged(&self) -> bool {
        self.findings().all(|(_, findings)| findings.converged)
    }

    /// What went wrong with the batch's own files.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The table, and a count of what was done.
    pub fn text(&self) -> String {
        let count = |is: fn(&Need) -> bool| {
            self.outcomes.iter().filter(|(_, end)| end.as_ref().is_ok_and(|(n, _)| is(n))).count()
        };
        format!(
            "{}\n{} run, {} rewritten from stored draws, {} up to date, {} failed{}\n",
            self.table().table(),
            count(|need| matches!(need, Need::Run(_))),
            count(|need| matches!(need, Need::Rewrite { .. })),
            count(|need| matches!(need, Need::Nothing)),
            self.failures().count(),
            match self.failed_species().count() {
                0 => String::new(),
                species => format!("; no result for {species} species"),
            }
        )
    }

    fn findings(&self) -> impl Iterator<Item = (&String, &Findings)> {
        self.outcomes.iter().filter_map(|(name, end)| Some((name, &end.as_ref().ok()?.1)))
    }

    /// At least one for each task: its name, state, number of warnings and a figure.
    fn lines(&self) -> Vec<(&str, &'static str, Option<usize>, Row)> {
        let mut lines = Vec::new();
        for (name, outcome) in &self.outcomes {
            let findings = outcome.as_ref().ok().map(|(_, findings)| findings);
            let state =
                findings.map_or(FAILED, |f| if f.converged { "ok" } else { "not converged" });
            let warnings = findings.map(|findings| findings.warnings.len());
            let rows = findings.map(|f| f.rows.clone()).filter(|rows| !rows.is_empty());
            let rows = rows.unwrap_or_else(|| vec![Row::default()]);
            let state = |row: &Row| if row.converged == Some(true) { "ok" } else { state };
            lines.extend(
                rows.into_iter()
                    .map(|row| (name.as_str(), state(&row), row.warnings.or(warnings), row)),
            );
            let failed = findings.into_iter().flat_map(|findings| &findings.failures);
            let row = |failure: &Failure| Row { group: failure.group.clone(), ..Row::default() };
            lines.extend(failed.map(|failure| (name.as_str(), FAILED, None, row(failure))));
        }
        lines
    }

    fn table(&self) -> SheetTable {
        let headings = ["Name", "Group", "Estimate (95% limits)", "Category", "Warnings", "State"];
        let mut table = SheetTable::new("Results", "", headings, []);
        for (name, state, warnings, row) in self.lines() {
            let category = row.shown_category().map(|category| {
                let criterion =
                    row.criterion.as_ref().map(|c| format!(" under {c}")).unwrap_or_default();
                let chance = row.probability.map(|chance| format!(" (p {})", probability(chance)));
                format!("{}{criterion}{}", category.replace('_', " "), chance.unwrap_or_default())
            });
            let [category, count] =
                [category, warnings.map(|n| n.to_string())].map(Option::unwrap_or_default);
            table.rows.push(SheetRow {
                cells: vec![name.into(), row.group, row.text, category, count, state.into()],
                link: warnings.map(|_| format!("{name}/report.html")),
            });
        }
        table
    }

    fn csv(&self) -> String {
        let headings = "name,state,warnings,group,quantity,q025,median,q975,criterion,category,\
                        probability,caveat";
        let lines = self.lines();
        let has_listings = lines.iter().any(|(.., row)| !row.not_assessed.is_empty());
        let mut csv =
            CsvWriter::new(headings.split(',').chain(has_listings.then_some("not_assessed")));
        for (name, state, warnings, row) in lines {
            let about: [Cell; 5] = [
                name.into(),
                state.into(),
                warnings.into(),
                (&row.group).into(),
                (&row.quantity).into(),
            ];
            let verdict = [
                row.criterion.as_ref().into(),
                row.category.as_ref().into(),
                row.probability.into(),
                (&row.caveat).into(),
            ];
            csv.row(
                about
                    .into_iter()
                    .chain(row.band.map(Cell::from))
                    .chain(verdict)
                    .chain(has_listings.then(|| (&row.not_assessed).into())),
            );
        }
        csv.finish()
    }

    fn sheet(&self, out: &Path) -> Sheet {
        let failures = self.failures().map(|(name, error)| {
            let stale = if out.join(name).exists() { " Its folder is out of date." } else { "" };
            format!("{name} failed: {error}.{stale}")
        });
        let failures = failures.chain(self.failed_species().map(|(name, failure)| {
            format!("{name} has no result for {}: {}.", failure.group, failure.message)
        }));
        let unconverged = self.findings().filter(|(_, findings)| !findings.converged);
        let unconverged = unconverged.map(|(name, _)| format!("{name} did not converge."));
        let warnings = self.findings().flat_map(|(name, findings)| {
            findings.warnings.iter().map(|warning| [name.clone(), warning.clone()])
        });
        let mut table = self.table();
        for row in &mut table.rows {
            row.link.take_if(|page| !out.join(page).exists());
        }
        Sheet {
            title: "Results of the batch".to_owned(),
            answer: vec![format!(
                "Up to date: {} of {}. Each name leads to its report.",
                self.findings().count(),
                counted(self.outcomes.len(), "result")
            )],
            warnings: failures.chain(unconverged).collect(),
            tables: vec![table, SheetTable::new("Warnings", "", ["Name", "Warning"], warnings)],
            command: "loxo run".to_owned(),
        }
    }
}

/// Whether the last run's table lacks a result for `name`, or says that it failed.
pub(crate) fn is_out_of_date(out: &Path, name: &str) -> bool {
    let Ok(table) = csv::Reader::from_path(out.join(TABLE)) else { return false };
    !table
        .into_records()
        .flatten()
        .any(|row| row.get(0) == Some(name) && row.get(1) != Some(FAILED))
}

/// Puts `text` in the batch's file `name`, unless that is the user's. Returns whether it did.
fn replace(out: &Path, name: &str, text: &str) -> Result<bool, Error> {
    let (path, record) = (out.join(name), out.join(STATE).join("written.json"));
    let mut written: Written = read_json(&record, FORMAT).unwrap_or_default();
    let (found, hash) = (sha256_of_file(&path).ok(), sha256(text));
    let known = written.files.entry(name.to_owned()).or_default();
    let is_ours = found.as_ref().is_some_and(|found| *found == hash || known.contains(found));
    if !is_ours && path.symlink_metadata().is_ok() {
        return Ok(false);
    }
    if found.as_ref() == Some(&hash) && known.contains(&hash) {
        return Ok(true);
    }
    *known = found.into_iter().chain([hash]).collect();
    written.format = FORMAT;
    let partial = out.join(STATE).join("partial");
    write_json(&partial, &written)?;
    rename(&partial, &record).map_err(Error::at(&record))?;
    files::write(&partial, text)?;
    rename(&partial, &path).map(|()| true).map_err(Error::at(&path))
}
