//! The draws of one fit, read through its design.

use loxo_draws::{Draws, median};
use loxo_models::Design;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::outlook::Outlook;
use crate::parameters::Parameters;
use crate::population::{Population, log_sums};
use crate::posterior::Posterior;
use crate::{
    AssessError, Checks, Convergence, Estimate, Proposal, Question, SiteTrend, Stated, Verdict,
    fitted_evidence, index, listing, reduction,
};

type Transform = fn(f64) -> f64;

/// Outputs of a model of an index, each with the quantity that it stands for and its label.
const TREND_OUTPUTS: [(&str, &str, &str, Transform); 3] = [
    (
        "log_expected_trend",
        "expected_trend",
        "E[Λ], the trend index: end of the period over its start",
        f64::exp,
    ),
    (
        "log_median_site_trend",
        "median_site_trend",
        "The median site's density, end over start",
        f64::exp,
    ),
    ("probit_share_declining", "share_declining", "The share of sites that are declining", |z| {
        Normal::standard().cdf(z)
    }),
];

/// Draws with the design that gives them meaning.
pub struct Fit<'a> {
    posterior: Posterior<'a>,
    parameters: Parameters<'a>,
    questions: &'a [Question],
    seed: u32,
    /// One for each group of a pooled walk, and otherwise none.
    outlooks: Vec<Outlook>,
}

/// All that one fit says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assessment {
    /// The verdict on each group.
    pub verdicts: Vec<Verdict>,
    /// The trend at each site, in the design's order.
    pub sites: Vec<SiteTrend>,
    /// How well the model reproduces the data.
    pub checks: Checks,
}

impl<'a> Fit<'a> {
    /// Fails if the draws lack the outputs that every model must have.
    ///
    /// There is a question for each group. `seed` is for projections and simulated counts.
    pub fn new(
        design: &'a Design,
        draws: &'a Draws,
        questions: &'a [Question],
        seed: u32,
    ) -> Result<Self, AssessError> {
        let posterior = Posterior::new(design, draws)?;
        let parameters = Parameters::new(design, posterior.outputs)?;
        let fit = Self { parameters, posterior, questions, seed, outlooks: Vec::new() };
        let groups = (0..design.groups.len()).filter(|_| design.spec.is_pooled());
        let outlooks = groups.map(|group| Outlook::of(fit.population(group), questions[group]));
        Ok(Self { outlooks: outlooks.collect(), ..fit })
    }

    /// Every reported quantity, and whether the chains have converged.
    pub fn diagnose(&self, max_depth: u32) -> (Vec<Estimate>, Convergence) {
        let Posterior { design, outputs, .. } = self.posterior;
        let mut estimates = self.trend_estimates();
        estimates.extend(self.parameters.estimates(design, outputs));

        let mut convergence = Convergence::of_sampler(outputs.0, max_depth);
        convergence.problems.extend(estimates.iter().filter_map(|estimate| {
            let group = estimate.group.filter(|_| design.groups.len() > 1);
            let group = group.map(|g| format!(" ({})", design.groups[g])).unwrap_or_default();
            Some(format!("{}{group}: {}", estimate.quantity, estimate.shortfall()?))
        }));
        convergence.judge_upper(outputs.0, &self.parameters.upper_columns);
        convergence.judge_sites(outputs.0, &self.parameters.site_columns);
        (estimates, convergence)
    }

    /// The verdicts, site trends and checks.
    pub fn assess(&self) -> Result<Assessment, AssessError> {
        let design = self.posterior.design;
        let verdict = |group: usize| match design.spec.gives_numbers() {
            true => Ok(reduction::assess(self.population(group), self.questions[group])),
            false => index::assess(&self.posterior, group, self.questions[group]),
        };
        let mut verdicts: Vec<_> =
            (0..design.groups.len()).map(verdict).collect::<Result<_, _>>()?;
        for (verdict, Outlook { rates, .. }) in verdicts.iter_mut().zip(&self.outlooks) {
            verdict.annual_change = rates.overall.summary();
            verdict.recent_change = rates.recent.as_ref().and_then(|rate| rate.summary());
        }
        let effect = |index| self.posterior.outputs.element("effect", index).map_or(0.0, median);
        let factors =
            design.survey_factors(&Vec::from_iter((0..design.covariates.len()).map(effect)));
        let sites = design.sites.par_iter().enumerate().map(|(site, at)| {
            SiteTrend::of(self.population(at.group), site, &verdicts[at.group].window, &factors)
        });
        Ok(Assessment {
            sites: sites.collect(),
            checks: self.posterior.checks(self.seed)?,
            verdicts,
        })
    }

    /// Every criterion for one group, and the listing that they give. `None` unless the model is
    /// that of `loxo assess`.
    pub fn propose(&self, group: usize, stated: &Stated) -> Option<Proposal> {
        let (outlook, question) = (self.outlooks.get(group)?, self.questions[group]);
        let population = Population { steps: None, ..self.population(group) };
        let propose = |outlook: &Outlook, question| {
            listing::propose(fitted_evidence::of(population, outlook, question, stated))
        };
        let (_, year) = self.posterior.design.survey_span(group);
        let earlier = Some(Question { year, ..question })
            .filter(|earlier| year < question.year && earlier.check().is_ok());
        let at_last_survey =
            earlier.map(|earlier| propose(&Outlook::of(population, earlier), earlier).listing);
        Some(Proposal { at_last_survey, ..propose(outlook, question) })
    }

    /// The posterior median of the numbers at some sites, all together.
    pub fn median_total(&self, sites: &[usize], year: i32) -> f64 {
        let (Posterior { design, outputs, .. }, years) = (&self.posterior, [year].into());
        let of_site = |site: usize| self.population(design.sites[site].group).site(site, &years);
        median(log_sums(sites, &years, outputs.0.total(), of_site).whole_year(year)).exp()
    }

    fn population(&self, group: usize) -> Population<'_> {
        let steps = self.outlooks.get(group).map(|outlook| [&*outlook.back, &*outlook.ahead]);
        let (ceiling, seed) = (self.questions[group].ceiling, self.seed);
        Population { posterior: &self.posterior, group, ceiling, seed, steps }
    }

    fn trend_estimates(&self) -> Vec<Estimate> {
        let Posterior { design, outputs, .. } = self.posterior;
        let (chains, groups) = (outputs.0.n_chains(), 0..design.groups.len());
        let mut estimates = Vec::new();
        if design.spec.gives_numbers() {
            estimates.extend(groups.clone().map(|group| {
                let (question, draws) = (self.questions[group], outputs.0.total());
                let totals = self.population(group).total(&question.years(draws));
                let (_, ratio) = question.worst(&totals, draws);
                let label = "The fall in total numbers, as a fraction";
                Estimate::new("reduction", label, Some(group), (&ratio, chains), |log| {
                    -log.exp_m1()
                })
            }));
        }
        for (group, Outlook { rates, .. }) in self.outlooks.iter().enumerate() {
            let each = [
                (
                    "annual_change",
                    "The yearly change in total numbers, as a fraction",
                    Some(&rates.overall),
                ),
                ("recent_change", "The same over the last generation", rates.recent.as_ref()),
            ];
            estimates.extend(each.into_iter().filter_map(|(quantity, label, rate)| {
                Some(Estimate::new(
                    quantity,
                    label,
                    Some(group),
                    (&rate.filter(|rate| rate.is_whole)?.draws, chains),
                    f64::exp_m1,
                ))
            }));
        }
        for (output, quantity, label, show) in TREND_OUTPUTS {
            estimates.extend(groups.clone().filter_map(|group| {
                let draws = outputs.element(output, group)?;
                // The normal distribution function is not defined for NaN.
                let show = |draw: f64| if draw.is_nan() { draw } else { show(draw) };
                Some(Estimate::new(quantity, label, Some(group), (draws, chains), show))
            }));
        }
        estimates
    }
}
