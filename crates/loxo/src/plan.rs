//! A request resolved into cleaned surveys, a period and a Stan program.

use loxo_assess::Period;
use loxo_data::{Prepared, Site};
use loxo_models::{Catalogue, Family, Problem, Variant};
use loxo_report::format::counted;

use crate::{Error, FitRequest, Sampling};

/// Eight bytes each, and they are all held in memory.
const MOST_VALUES: f64 = 1e9;

/// A fit that is ready to sample.
#[derive(Debug)]
pub struct Plan {
    pub(crate) request: FitRequest,
    pub(crate) prepared: Prepared,
    pub(crate) variant: Variant,
    pub(crate) period: Period,
    pub(crate) problem: Problem,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl Plan {
    /// Reads and cleans the data and renders the model, or says what the user has to mend.
    pub fn new(mut request: FitRequest) -> Result<Self, Error> {
        let catalogue = Catalogue::open(request.templates.as_deref())?;
        let variant = catalogue.model(&request.model)?.variant(&request.set)?;
        let family = variant.model().family;
        request.data.whole_counts = family == Family::Negbin;
        let mut prepared = loxo_data::prepare(&request.data)?;

        let mut warnings = leave_out_unfittable_groups(&variant, &mut prepared)?;
        let span = prepared.surveys().overall_statistics();
        let period = Period::new(
            (span.first_year, span.last_year),
            request.from,
            request.data.to,
            request.generation_length,
        )?;
        let problem = variant.bind(prepared.surveys(), (period.from, period.to))?;
        warnings.extend(problem.warnings.iter().cloned());

        let mut notes = problem.notes.clone();
        let zeros = span.surveys - problem.design.observations.len();
        if zeros > 0 {
            prepared.note_zero_counts("a zero has no log: it only lowers its site's weight");
            notes.push(format!(
                "A log-normal model cannot fit zeros: the {} of 0 only lower the weight of their \
                 sites, which can hide a local extinction.",
                counted(zeros, "count")
            ));
        }
        let plan = Self { request, prepared, variant, period, problem, warnings, notes };
        let Sampling { chains, draws, .. } = plan.request.sampling;
        if !plan.fits_in_memory(draws) {
            return Err(Error::Usage(format!(
                "{chains} chains of {draws} draws at {} sites would need over 8 GB of memory; \
                 lower --draws or --chains",
                plan.problem.design.sites.len()
            )));
        }
        Ok(plan)
    }

    /// The cleaned surveys, with the audit.
    pub fn prepared(&self) -> &Prepared {
        &self.prepared
    }

    /// The surveyed site behind a site of the design.
    pub(crate) fn site(&self, index: usize) -> &Site {
        &self.prepared.surveys().sites()[self.problem.design.sites[index].source]
    }

    pub(crate) fn fits_in_memory(&self, draws: u32) -> bool {
        let design = &self.problem.design;
        let columns = 6 * design.sites.len() + design.groups.len() * design.years.clone().count();
        columns as f64 * f64::from(draws) * f64::from(self.request.sampling.chains) <= MOST_VALUES
    }
}

/// Returns a warning for each group that is left out.
fn leave_out_unfittable_groups(
    variant: &Variant,
    prepared: &mut Prepared,
) -> Result<Vec<String>, Error> {
    if prepared.surveys().sites().is_empty() {
        let fates = prepared.outcomes().into_iter().filter(|(_, rows)| *rows > 0);
        let fates: Vec<String> =
            fates.map(|(fate, rows)| format!("{rows} {}", fate.name())).collect();
        return Err(Error::Usage(format!(
            "no survey is left to fit ({}); `loxo prepare` shows what became of each row",
            fates.join(", ")
        )));
    }
    let unfittable = variant.unfittable_groups(prepared.surveys());
    if let Some((_, reason)) = unfittable.first()
        && unfittable.len() == prepared.surveys().groups().len()
    {
        return Err(Error::Usage(format!(
            "these data show no trend: {reason}. Check that a site has one name in all its years"
        )));
    }
    let leave_out = |(group, reason): (String, String)| {
        prepared.leave_out_group(&group, &reason);
        format!("The group {group} is left out: {reason}.")
    };
    Ok(unfittable.into_iter().map(leave_out).collect())
}
