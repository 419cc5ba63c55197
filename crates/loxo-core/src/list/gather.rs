//! The files of a whole list, from those of its species.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use loxo_data::name_key;
use loxo_run::VERSION;
use loxo_run::files::{write, write_json};
use loxo_schema::{Failure, Period, Record, Severity, Summary, filled, messages, ranked};

use super::{List, Source, overview};
use crate::{Error, listing, pages};

const FAILURES_TO_NAME: usize = 5;

/// A list that has been written.
#[derive(Debug)]
#[non_exhaustive]
pub struct Gathered {
    /// That of all its species, each as a group.
    pub summary: Summary,
    /// The short answer for a terminal.
    pub answer: String,
    /// What a reader must know of the list as a whole.
    pub warnings: Vec<String>,
    /// How many species were sampled. The other fits were there already.
    pub sampled: usize,
}

impl List {
    /// Fails if no species has a result. `members` have their folders within `staging`.
    pub(super) fn gather(
        &self,
        members: Vec<(PathBuf, Summary)>,
        failures: Vec<Failure>,
        sampled: usize,
        staging: &Path,
    ) -> Result<Gathered, Error> {
        if members.is_empty() {
            let each = failures
                .iter()
                .take(FAILURES_TO_NAME)
                .map(|one| format!("{}: {}", one.group, one.message));
            let text = format!(
                "none of the {} species has a result:\n{}",
                failures.len(),
                Vec::from_iter(each).join("\n")
            );
            return Err(if failures.iter().all(|one| one.is_bad_input) {
                Error::Usage(text)
            } else {
                Error::Failed(text)
            });
        }
        self.write_tables(&members, &failures, staging)?;

        let page = overview::page(self, &members, &failures);
        let unsound = members.iter().filter(|(_, one)| !one.diagnostics.converged);
        let unsound = BTreeSet::from_iter(
            unsound.flat_map(|(_, one)| &one.listing).map(|one| one.group.clone()),
        );
        let summary = self.summary(members.into_iter().map(|(_, summary)| summary), failures);
        listing::write_files(&summary, staging, &|species| !unsound.contains(species))?;
        for (name, text) in pages::of_list(&page)? {
            write(&staging.join(name), text)?;
        }
        let record = filled!(Record {
            format: 1,
            loxo: VERSION.into(),
            command: self.request.command.clone(),
            inputs: self.inputs(),
            cleaning: self.request.data.clone(),
            model: summary.model.clone(),
            engine: summary.engine.clone(),
            seed: self.request.sampling.seed,
            requested: self.request.sampling,
        });
        write_json(&staging.join(pages::LIST), &page)?;
        write_json(&staging.join("record.json"), &record)?;
        write_json(&staging.join("summary.json"), &summary)?;
        let reused = self.request.pattern.is_none().then(|| summary.listing.len() - sampled);
        let answer = overview::text(&page, reused);
        // The terminal has told of the files already, and lists each failure in full.
        let told = messages(&self.diagnostics);
        let warnings = page.warnings.into_iter().skip(usize::from(!summary.failures.is_empty()));
        let warnings = warnings.filter(|text| !told.contains(text)).collect();
        Ok(Gathered { summary, answer, warnings, sampled })
    }

    fn write_tables(
        &self,
        members: &[(PathBuf, Summary)],
        failures: &[Failure],
        staging: &Path,
    ) -> Result<(), Error> {
        let parts = |name: &str| {
            Vec::from_iter(members.iter().map(|(folder, _)| staging.join(folder).join(name)))
        };
        for name in ["surveys.csv", "sites.csv", "totals.csv"] {
            stack(&parts(name), &staging.join(name))?;
        }
        let (audit, reason) =
            (staging.join("audit.csv"), "its species has no result, and listing.csv says why");
        match &self.source {
            Source::Counts(counts) => {
                // A species' own audit has its last word on its rows. The other rows follow.
                let mut all = counts.1.clone();
                failures.iter().for_each(|failure| all.leave_out_group(&failure.group, reason));
                let assessed =
                    members.iter().flat_map(|(_, one)| &one.listing).map(|one| one.group.as_str());
                write(&audit, all.audit_csv_without(&assessed.collect()))?;
                stack(&[parts("audit.csv"), vec![audit.clone()]].concat(), &audit)
            }
            Source::Regions(regions, _) => {
                let has_failed = |species: &str| {
                    failures.iter().any(|one| name_key(&one.group) == name_key(species))
                };
                Ok(write(
                    &audit,
                    regions.audit_csv(None, &|species| has_failed(species).then(|| reason.into())),
                )?)
            }
        }
    }

    /// Each species is a group. Its sentences start with its name.
    fn summary(&self, members: impl Iterator<Item = Summary>, failures: Vec<Failure>) -> Summary {
        let general = Vec::from_iter(
            self.diagnostics.iter().filter(|one| one.severity != Severity::Info).cloned(),
        );
        let mut all = filled!(Summary { format: 1, data_warnings: messages(&general), failures });
        let mut diagnostics = general.clone();
        all.diagnostics.converged = true;
        for mut one in members {
            let species =
                one.listing.first().map(|listing| listing.group.clone()).unwrap_or_default();
            let named = |texts: Vec<String>| {
                Vec::from_iter(texts.iter().map(|text| format!("{species}: {text}")))
            };
            (all.model, all.engine) = (one.model, one.engine);
            all.period = all.period.into_iter().chain(one.period).reduce(Period::with);

            let (before, surveys) = (all.data.surveys as f64, one.data.surveys as f64);
            let mean =
                |so_far: f64, own: f64| (so_far * before + own * surveys) / (before + surveys);
            all.checks.coverage = mean(all.checks.coverage, one.checks.coverage);
            all.checks.zeros_observed = mean(all.checks.zeros_observed, one.checks.zeros_observed);
            all.data.surveys += one.data.surveys;
            all.data.sites += one.data.sites;
            all.data.surveys_in_likelihood += one.data.surveys_in_likelihood;

            let (chains, own) = (&mut all.diagnostics, one.diagnostics);
            chains.converged &= own.converged;
            chains.problems.extend(named(own.problems));
            chains.divergences += own.divergences;
            chains.max_depth_hits += own.max_depth_hits;
            (chains.chains, chains.draws) =
                (chains.chains.max(own.chains), chains.draws.max(own.draws));
            chains.tries = chains.tries.max(own.tries);

            one.estimates.iter_mut().for_each(|estimate| estimate.group.clone_from(&species));
            all.estimates.extend(one.estimates);
            all.verdicts.extend(one.verdicts);
            all.red_list.extend(one.red_list);
            all.criteria.extend(one.criteria);
            all.listing.extend(one.listing);
            one.data_warnings.retain(|text| general.iter().all(|known| known.message != *text));
            all.data_warnings.extend(named(one.data_warnings));
            all.warnings.extend(named(one.warnings));
            all.notes.extend(named(one.notes));
            for mut own in one.ranked_diagnostics.into_iter().filter(|own| !general.contains(own)) {
                own.message.insert_str(0, &format!("{species}: "));
                diagnostics.push(own.in_group(&species));
            }
        }
        all.ranked_diagnostics = ranked(diagnostics);
        all
    }
}

/// Writes tables one below another, under every heading that any of them has.
fn stack(parts: &[PathBuf], whole: &Path) -> Result<(), Error> {
    Ok(write(whole, stacked(parts).map_err(|error| Error::at(whole)(error.into()))?)?)
}

fn stacked(parts: &[PathBuf]) -> csv::Result<String> {
    let mut headings: Vec<String> = Vec::new();
    for part in parts {
        let own = csv::Reader::from_path(part)?.headers()?.clone();
        let new = Vec::from_iter(
            own.iter().filter(|heading| !headings.iter().any(|known| known == heading)),
        );
        headings.extend(new.into_iter().map(str::to_owned));
    }
    let mut stacked = loxo_data::CsvWriter::new(&headings);
    for part in parts {
        let mut reader = csv::Reader::from_path(part)?;
        let own = reader.headers()?.clone();
        let places =
            Vec::from_iter(headings.iter().map(|heading| own.iter().position(|of| of == heading)));
        for row in reader.records() {
            let row = row?;
            stacked.row_as_written(places.iter().map(|place| place.map_or("", |at| &row[at])));
        }
    }
    Ok(stacked.finish())
}
