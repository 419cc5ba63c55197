//! A finished fit, and the result folder that it becomes. docs/results.md describes the files.

mod caveats;
mod methods;
mod prose;
mod record;
mod report;
mod report_groups;
mod summary;
mod tables;
mod window;

use std::path::Path;

use loxo_assess::{Assessment, Estimate};
use loxo_report::{FitReport, fit_figures, fit_page};

pub(crate) use record::Pointwise;
pub(crate) use tables::{rounded, write_draws};

use crate::files::{read_stored, write, write_json};
use crate::retrospective::Peel;
use crate::runner::Sampled;
use crate::{Engine, Error, Plan, folder};

const REPORT: &str = "report.json";

/// A fit with its assessment.
pub struct Fitted {
    pub(crate) plan: Plan,
    pub(crate) sampled: Sampled,
    pub(crate) assessment: Assessment,
    /// The retrospective analysis, if there was one.
    pub(crate) peels: Vec<Peel>,
    engine: Engine,
}

impl Fitted {
    pub(crate) fn new(
        plan: Plan,
        engine: Engine,
        sampled: Sampled,
        assessment: Assessment,
    ) -> Self {
        Self { plan, sampled, assessment, peels: Vec::new(), engine }
    }

    /// Whether the chains met every convergence rule.
    pub fn converged(&self) -> bool {
        self.sampled.convergence.converged()
    }

    /// Writes the result's files into `folder`.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let (plan, report) = (&self.plan, self.report());
        let texts = [
            ("model.stan", plan.problem.program.clone()),
            ("data.json", plan.problem.data.to_json()?),
            ("surveys.csv", plan.prepared.surveys_csv()),
            ("audit.csv", plan.prepared.audit_csv()),
            ("sites.csv", self.sites_csv()),
            ("predictions.csv", self.predictions_csv()),
            (REPORT, report.to_json()?),
        ];
        for (name, text) in
            texts.map(|(n, text)| (n.to_owned(), text)).into_iter().chain(pages(&report)?)
        {
            write(&folder.join(name), text)?;
        }
        for (name, text) in self.verdict_tables() {
            write(&folder.join(name), text)?;
        }
        self.write_draws(&folder.join("draws.parquet"))?;
        write_json(&folder.join(Pointwise::FILE), &self.pointwise())?;
        write_json(&folder.join("record.json"), &self.record())?;
        write_json(&folder.join("summary.json"), &self.summary())
    }

    /// A reported quantity of one group.
    pub(crate) fn estimate(&self, quantity: &str, group: usize) -> Option<&Estimate> {
        let estimates = &self.sampled.estimates;
        estimates.iter().find(|e| e.quantity == quantity && e.group.is_none_or(|g| g == group))
    }

    fn group_name(&self, group: Option<usize>) -> &str {
        group.map_or("all", |group| &self.plan.problem.design.groups[group])
    }
}

/// The page and its figures, by their paths within a result folder.
fn pages(report: &FitReport) -> Result<Vec<(String, String)>, Error> {
    let figures = fit_figures(report).into_iter();
    let figures = figures.map(|figure| (format!("figures/{}", figure.file_name), figure.svg));
    Ok(figures.chain([("report.html".to_owned(), fit_page(report)?)]).collect())
}

pub(crate) fn read_report(folder: &Path) -> Result<FitReport, Error> {
    let path = folder.join(REPORT);
    FitReport::from_json(&read_stored(&path)?)
        .map_err(|error| Error::Usage(format!("{}: {error}", path.display())))
}

/// Writes a result folder's page and figures again, from the folder alone.
pub fn rebuild_report(folder: &Path) -> Result<(), Error> {
    let of_fit = || folder::rewrite(folder, &pages(&read_report(folder)?)?);
    crate::explain::rebuild_report(folder).unwrap_or_else(of_fit)
}
