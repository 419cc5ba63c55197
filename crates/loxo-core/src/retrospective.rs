//! Retrospective analysis: the same fit without its last years.

use std::path::Path;

use loxo_assess::Fit;
use loxo_data::Site;
use loxo_report::format::counted;
use loxo_schema::{Peel, Verdict, filled};

use crate::plan::Sampled;
use crate::{Error, Fitted, Plan, Runner};

/// A plan's fits without its last 1 to N years.
#[derive(Debug, Default)]
pub struct Retrospective(Vec<Plan>);

impl Retrospective {
    /// Fails before anything is sampled if too few years would be left.
    pub fn new(plan: &Plan, years: u16) -> Result<Self, Error> {
        let surveys = plan.prepared.surveys();
        let last = surveys.overall_statistics().last_year;
        let peel = |dropped: u16| {
            let year = last - i32::from(dropped);
            plan.refit(surveys, Some(year), plan.request.sampling.seed).map_err(|error| match error
                .is_usage()
            {
                true => Error::Usage(format!(
                    "--retrospective can be at most {} here. Without the surveys after {year}: \
                     {error}",
                    dropped - 1
                )),
                false => error,
            })
        };
        (1..=years).map(peel).collect::<Result<_, _>>().map(Self)
    }

    /// Runs the fits, and adds what they say to the full fit's result. This blocks.
    pub fn run(self, runner: &Runner, full: &mut Fitted, scratch: &Path) -> Result<(), Error> {
        self.run_by(runner, full, async |_, plan, runner| runner.sample(plan, scratch).await)
    }

    /// The number of fits.
    #[doc(hidden)]
    pub fn years(&self) -> usize {
        self.0.len()
    }

    /// `sample` gives the draws of the plan without that many years.
    #[doc(hidden)]
    pub fn run_by(
        self,
        runner: &Runner,
        full: &mut Fitted,
        sample: impl AsyncFn(usize, &Plan, &Runner) -> Result<Sampled, Error> + Sync,
    ) -> Result<(), Error> {
        let fit = async |dropped: usize, plan: Plan| {
            let runner = runner.named(&format!("without {}", counted(dropped, "year")));
            let sampled = sample(dropped, &plan, &runner).await?;
            peels(&runner.assess(plan, sampled)?, full)
        };
        let mut outcomes = Vec::new();
        runner.sampler.each(
            (1..).zip(self.0),
            async |(dropped, plan)| (dropped, fit(dropped, plan).await),
            |outcome| outcomes.push(outcome),
        )?;
        outcomes.sort_by_key(|(index, _)| *index);
        for (_, outcome) in outcomes {
            for (group, peel) in outcome? {
                full.verdicts[group].retrospective.get_or_insert_default().fits.push(peel);
            }
        }
        for found in full.verdicts.iter_mut().flat_map(|verdict| &mut verdict.retrospective) {
            let errors: Option<Vec<f64>> =
                found.fits.iter().map(|fit| fit.relative_error).collect();
            found.mohns_rho = errors.map(|errors| loxo_draws::mean(&errors));
        }
        Ok(())
    }
}

/// What a shortened fit says of each group, with the group's place in the full fit.
fn peels(short: &Fitted, full: &Fitted) -> Result<Vec<(usize, Peel)>, Error> {
    let (design, full_design) = (&short.plan.problem.design, &full.plan.problem.design);
    let in_full = |site: &usize| {
        let key = |site: &Site| (site.name.clone(), site.country.clone(), site.species.clone());
        let wanted = key(short.plan.site(*site));
        (0..full_design.sites.len()).find(|&other| key(full.plan.site(other)) == wanted)
    };
    // A modal area that changes with the dropped years is no revision of the trend.
    let mut weighted = design.clone();
    for (index, site) in weighted.sites.iter_mut().enumerate() {
        if let Some(same) = in_full(&index).map(|same| &full_design.sites[same]) {
            (site.area, site.share_positive) = (same.area, same.share_positive);
        }
    }
    let seed = short.plan.request.sampling.seed;
    let fit = Fit::new(&weighted, &short.sampled.draws, &short.plan.questions, seed)?;
    let full_fit = full.plan.read(&full.sampled.draws)?;
    let peel = |(own, verdict): (usize, &Verdict)| {
        let group = full_design.groups.iter().position(|name| *name == design.groups[own])?;
        let year = short.plan.questions[own].year;
        let ratio = if year >= full_design.survey_span(group).1 {
            // The group has lost no survey, so it has nothing to revise.
            None
        } else if design.spec.gives_numbers() {
            // A site whose surveys were all dropped must not count as a revision.
            let sites = design.counted_sites(own);
            let same: Option<Vec<usize>> = sites.iter().map(in_full).collect();
            same.map(|same| fit.median_total(&sites, year) / full_fit.median_total(&same, year))
        } else {
            index_ratio(verdict, &full.verdicts[group], year)
        };
        let peel = filled!(Peel {
            data_to: year,
            converged: short.converged(),
            relative_error: ratio.map(|ratio| ratio - 1.0),
            change: verdict.change,
            trajectory: verdict.trajectory.clone(),
        });
        Some((group, peel))
    };
    Ok(short.verdicts.iter().enumerate().filter_map(peel).collect())
}

/// An index is 1 at the start of its period, so two compare only if they start together.
fn index_ratio(short: &Verdict, full: &Verdict, year: i32) -> Option<f64> {
    let median = |verdict: &Verdict| {
        verdict.trajectory.iter().find(|at| at.year == f64::from(year))?.value.median
    };
    (short.change.period.from == full.change.period.from).then_some(median(short)? / median(full)?)
}
