//! A finished fit, and the result folder that it becomes. docs/results.md describes the files.

mod brief;
mod counts;
mod cross_checks;
mod methods;
mod notes;
pub(crate) mod phrases;
mod proposals;
mod prose;
mod record;
mod report;
mod report_groups;
mod reread;
mod summary;
mod tables;
mod verdicts;
mod warnings;

use std::path::Path;

use loxo_assess::{Assessment, Estimate, Proposal};
use loxo_models::Design;
use loxo_run::files::{write, write_json};
use loxo_run::history::DRAWS;
use loxo_schema::{Period, Verdict};

pub use record::Pointwise;
pub(crate) use reread::reread;
pub(crate) use summary::red_list;

use self::counts::Counts;
use crate::plan::Sampled;
use crate::{Engine, Error, Plan, listing, pages};

/// A fit with its assessment. [`summary`](Self::summary) gives its numbers.
pub struct Fitted {
    pub(crate) plan: Plan,
    pub(crate) sampled: Sampled,
    assessment: Assessment,
    /// One for each group. Whatever shows a verdict reads it here.
    pub(crate) verdicts: Vec<Verdict>,
    /// Likewise one for each group.
    counts: Vec<Counts>,
    /// Likewise, for an assessment.
    proposals: Vec<Proposal>,
    engine: Engine,
}

impl Fitted {
    pub(crate) fn new(
        plan: Plan,
        engine: Engine,
        sampled: Sampled,
        assessment: Assessment,
        proposals: Vec<Proposal>,
    ) -> Self {
        let groups = 0..assessment.verdicts.len();
        let counts: Vec<_> = groups.map(|group| Counts::of(&plan, &assessment, group)).collect();
        let verdicts = verdicts::of(&plan, &assessment, &counts);
        let mut fitted =
            Self { plan, sampled, assessment, verdicts, counts, proposals: Vec::new(), engine };
        proposals.into_iter().for_each(|proposal| fitted.add_proposal(proposal));
        fitted
    }

    /// Whether the chains met every convergence rule.
    pub fn converged(&self) -> bool {
        self.sampled.convergence.converged()
    }

    /// Whether every fit of the retrospective analysis converged, if there was one.
    pub fn retrospective_converged(&self) -> bool {
        self.verdicts.iter().flat_map(Verdict::peels).all(|peel| peel.converged)
    }

    /// What was fitted.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// What the summary is too short for: each draw's decline, each site and each prediction.
    pub fn assessment(&self) -> &Assessment {
        &self.assessment
    }

    /// Writes the result's files into `folder`.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let (plan, report, summary) = (&self.plan, self.report(), self.summary());
        let texts = [
            ("model.stan", plan.problem.program.clone()),
            ("data.json", plan.problem.data.to_json()?),
            ("surveys.csv", plan.prepared.surveys_csv()),
            ("audit.csv", plan.prepared.audit_csv()),
            ("sites.csv", self.sites_csv()),
            ("predictions.csv", self.predictions_csv()),
            (pages::REPORT, report.to_json()?),
        ];
        let texts = texts
            .into_iter()
            .chain(self.verdict_tables())
            .map(|(name, text)| (name.to_owned(), text));
        for (name, text) in texts.chain(pages::of_fit(&report)?) {
            write(&folder.join(name), text)?;
        }
        self.write_draws(&folder.join(DRAWS))?;
        write_json(&folder.join(Pointwise::FILE), &self.pointwise())?;
        write_json(&folder.join("record.json"), &self.record())?;
        listing::write_files(&summary, folder, &|_| self.converged())?;
        Ok(write_json(&folder.join("summary.json"), &summary)?)
    }

    /// Forgets the draws of each site and survey, which are nearly all of a result's size.
    pub(crate) fn drop_site_draws(&mut self) {
        let is_by_site =
            |name: &str| name.starts_with("site_curve.") || name.starts_with("survey_effect.");
        self.sampled.draws.retain(|name| !is_by_site(name));
    }

    fn design(&self) -> &Design {
        &self.plan.problem.design
    }

    /// From the earliest start of any group's period to the latest end.
    fn period(&self) -> Option<Period> {
        self.verdicts.iter().map(|verdict| verdict.change.period).reduce(Period::with)
    }

    /// A reported quantity of one group.
    fn estimate(&self, quantity: &str, group: usize) -> Option<&Estimate> {
        let estimates = &self.sampled.estimates;
        estimates.iter().find(|e| e.quantity == quantity && e.group.is_none_or(|g| g == group))
    }

    fn median(&self, quantity: &str, group: usize) -> Option<f64> {
        self.estimate(quantity, group)?.summary.median
    }

    fn group_name(&self, group: Option<usize>) -> &str {
        group.map_or("all", |group| &self.design().groups[group])
    }
}
