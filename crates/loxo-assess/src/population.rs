//! Numbers of animals by site and year, within the years of a fit and beyond them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use loxo_draws::sd;
use loxo_models::{Likelihood, Process};
use rayon::prelude::*;

use crate::log_sum::{LogSum, add, totals};
use crate::posterior::Posterior;
use crate::series::{EMPTY, Projection, Series};

/// Only this many sites' years are held at once.
const SITES_AT_ONCE: usize = 8;

/// One group's numbers at each site in each year, draw by draw.
///
/// Sites are worked out when they are asked for, and carried beyond the years of the fit as the
/// model's process says.
#[derive(Clone, Copy)]
pub(crate) struct Population<'a> {
    pub posterior: &'a Posterior<'a>,
    pub group: usize,
    /// The most that a projected site may hold, as a multiple of its largest fitted numbers.
    pub ceiling: Option<f64>,
    /// For the steps of a projection.
    pub seed: u32,
    /// The yearly steps by which a pooled walk's total is carried back and ahead.
    pub steps: Option<[&'a [Vec<f64>]; 2]>,
}

impl Population<'_> {
    pub fn draws(&self) -> usize {
        self.posterior.outputs.0.total()
    }

    /// The log of a site's numbers: θ × density × modal area, with a log-normal's mean factor.
    fn log_numbers(&self, site: usize, year: i32) -> Vec<f64> {
        let Posterior { design, outputs, .. } = self.posterior;
        let (at, spec) = (&design.sites[site], &design.spec);
        let mut numbers = self.posterior.log_count(site, year, at.area);
        let doubt = if design.shrinks_sites { 0.5 * sd(&numbers).powi(2) } else { 0.0 };
        let weight = (at.share_positive * at.weight).ln() - doubt;
        numbers.iter_mut().for_each(|log| *log += weight);
        // The exponential of a Student-t has no mean, so those numbers are medians. A random
        // walk's are its states.
        let has_mean = spec.likelihood == Likelihood::Lognormal
            && !spec.is_random_walk()
            && outputs.0.get("error_df").is_none();
        if let Some(sigma) = outputs.of_group("sigma", at.group).filter(|_| has_mean) {
            numbers.iter_mut().zip(sigma).for_each(|(log, sigma)| *log += 0.5 * sigma * sigma);
        }
        numbers
    }

    /// The years in which the program gives its curves.
    pub fn fitted_years(&self) -> RangeInclusive<i32> {
        let design = self.posterior.design;
        let (first, last) = design.survey_span(self.group);
        match design.spec.process {
            Process::PooledWalk => first..=last,
            Process::RandomWalk => first..=*design.years.end(),
            _ => design.years.clone(),
        }
    }

    /// A site's log numbers in any years, fitted or not.
    pub fn site(&self, site: usize, years: &BTreeSet<i32>) -> Series {
        let (Posterior { design, outputs, .. }, group) = (self.posterior, self.group);
        let sigma = outputs.of_group("sigma", group).filter(|_| design.spec.is_random_walk());
        // Indices of one population share its steps.
        let stream = if design.relative { group } else { site };
        let seed = u64::from(self.seed) << 32 | 1 << 31 | stream as u64;
        let projection = Projection {
            known: self.fitted_years(),
            at: |year| self.log_numbers(site, year),
            drift: outputs.element("site_drift", site),
            noise: sigma.map(|sds| (sds, seed)),
            steps: self.steps,
            ceiling: self.ceiling.map(|times| (times, design.survey_span(group).1)),
        };
        let mut series = projection.series(years);
        series.none_below = self.none_below(&[site]);
        series
    }

    /// The log of its total in any years.
    pub fn total(&self, years: &BTreeSet<i32>) -> Series {
        let sites = self.posterior.design.counted_sites(self.group);
        let mut total = log_sums(&sites, years, self.draws(), |site| self.site(site, years));
        total.none_below = self.none_below(&sites);
        total
    }

    /// Log numbers so far below every count at these sites that they can only be empty.
    fn none_below(&self, sites: &[usize]) -> f64 {
        let design = self.posterior.design;
        let sites =
            sites.iter().map(|&site| &design.sites[site]).filter(|_| design.spec.is_pooled());
        let counts = sites.flat_map(|site| {
            design.observations_of(site).iter().map(|seen| seen.count * site.weight)
        });
        counts.fold(0.0, f64::max).ln() - 2.0 / 3.0 * EMPTY
    }
}

/// The log of the sum over `sites` of each one's `series`.
pub(crate) fn log_sums(
    sites: &[usize],
    years: &BTreeSet<i32>,
    draws: usize,
    series: impl Fn(usize) -> Series + Sync,
) -> Series {
    let mut sums: Vec<_> = years.iter().map(|&year| (year, vec![LogSum::EMPTY; draws])).collect();
    for some in sites.chunks(SITES_AT_ONCE) {
        let some: Vec<Series> = some.par_iter().map(|&site| series(site)).collect();
        sums.par_iter_mut().for_each(|(year, sums)| {
            some.iter().for_each(|site| add(sums, site.whole_year(*year)));
        });
    }
    sums.into_iter().map(|(year, sums)| (year, totals(&sums))).collect()
}
