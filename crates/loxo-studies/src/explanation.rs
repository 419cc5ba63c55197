//! The result of an analysis that explains a decline: illegal killing, offtake or longevity.

use std::path::Path;

use loxo_core::steps::write_draws;
use loxo_core::{Error, pages};
use loxo_draws::Draws;
use loxo_report::{Analysis, Listing, Table, printable};
use loxo_run::VERSION;
use loxo_run::files::{write, write_json};
use loxo_run::history::DRAWS;
use loxo_schema::{Diagnostic, messages, ranked};
use serde_json::{Value, json};

use crate::inputs::Inputs;

const FORMAT: u32 = 1;

/// A finished analysis, and the result folder that it becomes.
#[derive(Debug)]
pub struct Explanation {
    /// The command, such as `pike`.
    kind: &'static str,
    pub(crate) inputs: Inputs,
    pub(crate) page: Analysis,
    /// The page's warnings, with their codes.
    warnings: Vec<Diagnostic>,
    /// The table that the terminal shows below the answer.
    pub(crate) headline: Option<Listing>,
    /// The command's own fields of summary.json and of record.json.
    pub(crate) summary: Value,
    pub(crate) record: Value,
    pub(crate) files: Vec<(&'static str, String)>,
    pub(crate) draws: Option<Draws>,
    pub(crate) converged: bool,
}

impl Explanation {
    pub(crate) fn new(
        kind: &'static str,
        title: &str,
        inputs: Inputs,
        request: &impl serde::Serialize,
    ) -> Self {
        let warnings = inputs.warnings();
        let page = Analysis {
            title: title.to_owned(),
            subject: inputs.subject(),
            warnings: messages(&warnings),
            ..Default::default()
        };
        // A path that is not Unicode cannot be stored; the inputs' names still say what was read.
        let record = json!({"options": serde_json::to_value(request).unwrap_or_default()});
        let (summary, files) = (json!({"estimates": []}), Vec::new());
        Self {
            kind,
            inputs,
            page,
            warnings,
            headline: None,
            summary,
            record,
            files,
            draws: None,
            converged: true,
        }
    }

    pub(crate) fn warn(&mut self, warnings: Vec<Diagnostic>) {
        self.page.warnings.extend(messages(&warnings));
        self.warnings.extend(warnings);
    }

    /// Adds a value without a posterior to summary.json.
    pub(crate) fn estimate(&mut self, quantity: &str, group: &str, value: f64) {
        self.push_estimate(json!({"quantity": quantity, "group": group, "value": value}));
    }

    pub(crate) fn push_estimate(&mut self, estimate: Value) {
        if let Some(estimates) = self.summary["estimates"].as_array_mut() {
            estimates.push(estimate);
        }
    }

    /// The conclusion and the main table, for a terminal.
    pub fn answer(&self) -> String {
        let lines = self.page.answer.iter().map(|sentence| printable(sentence) + "\n");
        let table = self.headline.iter().map(|Listing { caption, headings, rows }| {
            let mut table = Table::new(headings);
            rows.iter().for_each(|row| _ = table.row(row));
            format!("{}\n{table}\n", printable(caption))
        });
        table.chain(lines).collect()
    }

    /// How the files were read, and what became of their rows.
    pub fn notes(&self) -> Vec<String> {
        messages(&self.inputs.notes())
    }

    /// What a reader must know before using the answer.
    pub fn warnings(&self) -> &[String] {
        &self.page.warnings
    }

    /// Whether any chains met every convergence rule.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// Writes the result's files into `folder`. `command` is the line that remakes it.
    pub fn write(&self, folder: &Path, command: &str) -> Result<(), Error> {
        let page = Analysis { command: command.to_owned(), ..self.page.clone() };
        for (name, text) in pages::of_analysis(&page)? {
            write(&folder.join(name), text)?;
        }
        for (name, text) in self.files.iter().chain([&("audit.csv", self.inputs.audit_csv())]) {
            write(&folder.join(name), text)?;
        }
        if let Some(draws) = &self.draws {
            write_draws(&folder.join(DRAWS), draws, Vec::new())?;
        }
        let (mut summary, mut record) = (self.summary.clone(), self.record.clone());
        for stored in [&mut summary, &mut record] {
            stored["format"] = FORMAT.into();
            stored["analysis"] = self.kind.into();
        }
        summary["invented"] = json!(self.inputs.invented());
        summary["warnings"] = json!(page.warnings);
        let all = self.warnings.iter().cloned().chain(self.inputs.notes());
        summary["ranked_diagnostics"] = json!(ranked(all));
        summary["notes"] = json!(self.notes());
        record["loxo"] = VERSION.into();
        record["command"] = command.into();
        record["inputs"] = json!(self.inputs.files());
        write_json(&folder.join(pages::ANALYSIS), &page)?;
        write_json(&folder.join("record.json"), &record)?;
        Ok(write_json(&folder.join("summary.json"), &summary)?)
    }
}
