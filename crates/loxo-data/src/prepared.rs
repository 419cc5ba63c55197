//! The result of reading and cleaning.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use loxo_schema::{Diagnostic, TableReading};

use crate::log::Log;
use crate::record::{Record, Records};
use crate::surveys::ONE_GROUP;
use crate::{Cell, CsvWriter, DataError, Input, Options, Outcome, Site, Sources, Surveys, weights};

/// Cleaned surveys, with an account of every input row.
#[derive(Clone, Debug)]
pub struct Prepared {
    surveys: Surveys,
    records: Records,
    inputs: Vec<Input>,
    log: Log,
}

impl Prepared {
    /// Fails if no survey is left.
    pub(crate) fn new(
        surveys: Surveys,
        records: Records,
        inputs: Vec<Input>,
        log: Log,
    ) -> Result<Self, DataError> {
        let prepared = Self { surveys, records, inputs, log };
        if prepared.surveys.is_empty() {
            return Err(DataError::NothingLeft(prepared.where_the_rows_went()));
        }
        Ok(prepared)
    }

    /// The surveys that are left.
    pub fn surveys(&self) -> &Surveys {
        &self.surveys
    }

    /// The number of rows with each outcome that occurs, in the order of the rules.
    pub fn outcomes(&self) -> Vec<(Outcome, usize)> {
        let mut counts = BTreeMap::new();
        for record in &self.records.all {
            *counts.entry(record.outcome).or_default() += 1;
        }
        counts.into_iter().collect()
    }

    /// How the files were read: which column took which role, and what was converted.
    pub fn notes(&self) -> &[String] {
        &self.log.notes
    }

    /// What the user should check.
    pub fn warnings(&self) -> &[String] {
        &self.log.warnings
    }

    /// The notes and warnings, with their codes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.log.diagnostics
    }

    /// What each column of each survey table was read as.
    pub fn tables(&self) -> &[TableReading] {
        &self.log.tables
    }

    /// Every file that was read.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The cleaned surveys as a long table, which reads back to the same surveys.
    pub fn surveys_csv(&self) -> String {
        self.surveys.to_csv_grouped_under(self.records.group_heading.as_deref())
    }

    /// One line for each input row, or for each filled cell of a wide table.
    pub fn audit_csv(&self) -> String {
        audit_csv(&self.records, |_| true)
    }

    /// The lines of the rows that are of none of these species.
    #[doc(hidden)]
    pub fn audit_csv_without(&self, species: &BTreeSet<&str>) -> String {
        let name = |record: &Record| self.records.names.get(record.species);
        audit_csv(&self.records, |record| name(record).is_none_or(|name| !species.contains(name)))
    }

    /// Removes the sites of a group that a model cannot fit, and gives `reason` in the audit.
    pub fn leave_out_group(&mut self, group: &str, reason: &str) {
        self.surveys.remove_group(group);
        let Records { all, names, .. } = &mut self.records;
        for record in all.iter_mut().filter(|record| record.outcome.is_used()) {
            if names.get(record.group).unwrap_or(ONE_GROUP) == group {
                record.settle(Outcome::NoTrend, reason);
            }
        }
    }

    /// Removes and returns the sites that a model cannot use, and gives `reason` in the audit.
    pub fn leave_out_sites(&mut self, unusable: impl Fn(&Site) -> bool, reason: &str) -> Vec<Site> {
        let sites = self.surveys.remove_sites(unusable);
        let keys: BTreeSet<_> =
            sites.iter().map(|s| (&*s.name, s.country.as_deref(), s.species.as_deref())).collect();
        for index in 0..self.records.all.len() {
            let (record, names) = (&self.records.all[index], &self.records.names);
            let name = self.records.site_name(record);
            let key = (name, names.get(record.country), names.get(record.species));
            if record.outcome.is_used() && keys.contains(&key) {
                self.records.all[index].settle(Outcome::NoTrend, reason);
            }
        }
        sites
    }

    /// Makes each species a group of its own.
    pub fn group_by_species(&mut self) {
        self.records.all.iter_mut().for_each(|record| record.group = record.species);
        self.surveys.group_by_species();
    }

    /// Gives each site its weight in the table at `path`, or 1 if it is not listed.
    pub fn weigh(
        &mut self,
        sources: Sources,
        path: &Path,
        options: &Options,
    ) -> Result<(), DataError> {
        let (input, weights) = weights::read(sources, path, options, &self.surveys, &mut self.log)?;
        self.inputs.push(input);
        self.surveys.set_weights(weights);
        Ok(())
    }

    /// Gives each site the weight that it has in `all`, of which these are a part.
    #[doc(hidden)]
    pub fn weigh_as(&mut self, all: &Self) {
        let key = |site: &Site| (site.name.clone(), site.country.clone(), site.species.clone());
        let weighted = all.surveys.sites().iter().filter(|site| site.weight != 1.0);
        let weights = BTreeMap::from_iter(weighted.map(|site| (key(site), site.weight)));
        let own = self.surveys.sites().iter().map(|site| *weights.get(&key(site)).unwrap_or(&1.0));
        self.surveys.set_weights(own.collect::<Vec<_>>());
        self.inputs.clone_from(&all.inputs);
    }

    /// Records that another table was read for these surveys, and what there is to say of it.
    #[doc(hidden)]
    pub fn add_input(&mut self, input: &Input, diagnostics: &[Diagnostic]) {
        self.inputs.push(input.clone());
        diagnostics.iter().for_each(|one| self.log.add(one.clone()));
    }

    /// Adds `detail` to the audit lines behind every survey whose count is zero.
    pub fn note_zero_counts(&mut self, detail: &str) {
        for record in &mut self.records.all {
            if record.outcome.is_used() && record.in_zero_survey {
                record.remark(detail);
            }
        }
    }

    fn where_the_rows_went(&self) -> String {
        let describe = |(outcome, count): (Outcome, usize)| {
            let first = self.records.all.iter().find(|record| record.outcome == outcome)?;
            let (name, place) = (outcome.name(), self.records.place(first));
            Some(format!("  {count} {name}, such as {place}: {}", first.detail))
        };
        self.outcomes().into_iter().filter_map(describe).collect::<Vec<_>>().join("\n")
    }
}

fn audit_csv(records: &Records, is_wanted: impl Fn(&Record) -> bool) -> String {
    let mut csv = CsvWriter::new(["file", "row", "column", "outcome", "site", "year", "detail"]);
    for record in records.all.iter().filter(|record| is_wanted(record)) {
        let text = |name| Cell::from(records.names.get(name));
        csv.row([
            Cell::Text(&records.files[record.file].name),
            Cell::Number(record.row.into()),
            text(record.column),
            record.outcome.name().into(),
            text(record.site),
            record.year.into(),
            Cell::Text(&record.detail),
        ]);
    }
    csv.finish()
}
