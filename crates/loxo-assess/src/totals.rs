//! Numbers of animals, summed over sites, and which sites drive the sum.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use loxo_draws::median;
use loxo_models::Family;
use rayon::prelude::*;

use crate::curves::difference;
use crate::question::Window;
use crate::series::{Course, Series};
use crate::{Fit, Verdict};

/// A site first surveyed more than this many years after the start has an extrapolated start.
pub const LATE_YEARS: f64 = 10.0;
/// A random walk that is pinned this many years before its first count already understates change.
pub const LATE_START_YEARS: f64 = 5.0;
const SITES_TO_NAME: usize = 5;
/// Only this many sites' years are held at once.
const SITES_AT_ONCE: usize = 8;

/// What a reduction hangs on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drivers {
    /// The median share of the starting total at sites first surveyed over [`LATE_YEARS`] later.
    pub extrapolated_share: f64,
    /// The same for sites first surveyed over [`LATE_START_YEARS`] after their group's first survey.
    pub late_share: f64,
    /// The median share of the final total at sites last counted over [`LATE_YEARS`] before the last survey.
    pub carried_forward_share: f64,
    /// The sites whose omission from the total moves the median most, the largest move first.
    pub influences: Vec<Influence>,
}

/// The effect of leaving one site out of the total. The model is not refitted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Influence {
    /// The site's place in the design.
    pub site: usize,
    /// Its median share of the starting total.
    pub share_of_start: f64,
    /// The median reduction of the other sites.
    pub reduction_without: f64,
}

/// A sum of numbers given as logs. The largest is kept apart, so that extrapolated numbers cannot
/// overflow, and the sum without the largest loses no digits.
#[derive(Clone, Copy)]
struct LogSum {
    largest: f64,
    /// The others, as a multiple of the largest.
    others: f64,
}

impl LogSum {
    const EMPTY: Self = Self { largest: f64::NEG_INFINITY, others: 0.0 };

    fn add(&mut self, log: f64) {
        if log > self.largest {
            self.others = (self.others + 1.0) * (self.largest - log).exp();
            self.largest = log;
        } else {
            self.others += (log - self.largest).exp();
        }
    }

    fn total(self) -> f64 {
        self.largest + self.others.ln_1p()
    }

    fn without(self, log: f64) -> f64 {
        let part = (log - self.largest).exp();
        self.largest + (self.others + (1.0 - part)).ln()
    }
}

impl Fit<'_> {
    /// The log of a site's numbers: θ × density × modal area, with a log-normal's mean factor.
    fn log_numbers(&self, site: usize, year: i32) -> Vec<f64> {
        let at = &self.design.sites[site];
        let (mut numbers, weight) = (self.log_count(site, year, at.area), at.share_positive.ln());
        numbers.iter_mut().for_each(|log| *log += weight);
        // The exponential of a Student-t has no mean, so those numbers are medians.
        let has_mean =
            self.design.family == Family::Lognormal && self.outputs.0.get("error_df").is_none();
        if let Some(sigma) = self.outputs.of_group("sigma", at.group).filter(|_| has_mean) {
            numbers.iter_mut().zip(sigma).for_each(|(log, sigma)| *log += 0.5 * sigma * sigma);
        }
        numbers
    }

    /// The years in which the program gives a group's curves.
    pub(crate) fn fitted_years(&self, group: usize) -> RangeInclusive<i32> {
        match self.design.family {
            Family::StateSpace => self.design.survey_span(group).0..=*self.design.years.end(),
            _ => self.design.years.clone(),
        }
    }

    /// A site's log numbers in any years, fitted or not.
    fn site_series(&self, site: usize, years: &BTreeSet<i32>) -> Series {
        let (design, group) = (self.design, self.design.sites[site].group);
        let sigma = self.outputs.of_group("sigma", group);
        // Indices of one population share its steps.
        let stream = if design.relative { group } else { site };
        let seed = u64::from(self.seed) << 32 | 1 << 31 | stream as u64;
        let course = Course {
            known: self.fitted_years(group),
            at: |year| self.log_numbers(site, year),
            drift: self.outputs.element("site_drift", site),
            noise: sigma.filter(|_| design.family == Family::StateSpace).map(|sds| (sds, seed)),
            ceiling: self.questions[group]
                .ceiling
                .map(|times| (times, design.survey_span(group).1)),
        };
        course.series(years)
    }

    /// A site's log numbers at the start and at the end of each draw's window.
    pub(crate) fn log_ends(&self, site: usize, window: &Window) -> [Vec<f64>; 2] {
        let series = self.site_series(site, &window.years());
        [series.at(&window.from), series.at(&window.to)]
    }

    pub(crate) fn log_totals(&self, group: usize, years: &BTreeSet<i32>) -> Series {
        self.log_sums(&self.design.counted_sites(group), years)
    }

    /// The posterior median of the numbers at some sites, all together.
    pub fn median_total(&self, sites: &[usize], year: i32) -> f64 {
        median(self.log_sums(sites, &[year].into()).whole_year(year)).exp()
    }

    fn log_sums(&self, sites: &[usize], years: &BTreeSet<i32>) -> Series {
        let empty = vec![LogSum::EMPTY; self.outputs.0.total()];
        let mut sums: Vec<_> = years.iter().map(|&year| (year, empty.clone())).collect();
        for some in sites.chunks(SITES_AT_ONCE) {
            let some: Vec<Series> = some.par_iter().map(|&s| self.site_series(s, years)).collect();
            sums.par_iter_mut().for_each(|(year, sums)| {
                some.iter().for_each(|site| add(sums, site.whole_year(*year)));
            });
        }
        sums.into_iter().map(|(year, sums)| (year, totals(&sums))).collect()
    }

    pub(crate) fn drivers(&self, group: usize, verdict: &Verdict) -> Drivers {
        let (design, median_reduction) = (self.design, verdict.decline[1]);
        let sites = design.counted_sites(group);
        let empty = vec![LogSum::EMPTY; self.outputs.0.total()];
        let [mut start, mut end, mut extrapolated, mut late, mut stale] =
            std::array::from_fn(|_| empty.clone());
        let (first, last) = design.survey_span(group);
        let stale_before = f64::from(last) - LATE_YEARS;
        for &site in &sites {
            let [own_start, own_end] = self.log_ends(site, &verdict.window);
            add(&mut start, &own_start);
            add(&mut end, &own_end);
            for (sums, year) in [
                (&mut extrapolated, verdict.period.from + LATE_YEARS),
                (&mut late, f64::from(first) + LATE_START_YEARS),
            ] {
                if f64::from(design.sites[site].first_year) > year {
                    add(sums, &own_start);
                }
            }
            let seen = design.observations_of(&design.sites[site]);
            if seen.iter().all(|seen| f64::from(seen.year) < stale_before) {
                add(&mut stale, &own_end);
            }
        }
        let log_start = totals(&start);
        let share_of_start = |logs: &[f64]| median(&difference(logs, &log_start)).exp();

        let influence = |&site: &usize| {
            let without = |sums: &[LogSum], logs: &[f64]| -> Vec<f64> {
                sums.iter().zip(logs).map(|(sum, &log)| sum.without(log)).collect()
            };
            let [own_start, own_end] = self.log_ends(site, &verdict.window);
            let ratio = difference(&without(&end, &own_end), &without(&start, &own_start));
            Influence {
                site,
                share_of_start: share_of_start(&own_start),
                reduction_without: -median(&ratio).exp_m1(),
            }
        };
        let mut influences: Vec<Influence> = sites.par_iter().map(influence).collect();
        // A group's only site leaves nothing behind.
        influences.retain(|influence| influence.reduction_without.is_finite());
        let shift = |influence: &Influence| (influence.reduction_without - median_reduction).abs();
        influences.sort_by(|a, b| shift(b).total_cmp(&shift(a)));
        influences.truncate(SITES_TO_NAME);
        Drivers {
            carried_forward_share: median(&difference(&totals(&stale), &totals(&end))).exp(),
            extrapolated_share: share_of_start(&totals(&extrapolated)),
            late_share: share_of_start(&totals(&late)),
            influences,
        }
    }
}

fn add(sums: &mut [LogSum], logs: &[f64]) {
    sums.iter_mut().zip(logs).for_each(|(sum, &log)| sum.add(log));
}

fn totals(sums: &[LogSum]) -> Vec<f64> {
    sums.iter().map(|sum| sum.total()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_of_logs_neither_overflow_nor_lose_the_small_terms() {
        let mut sum = LogSum::EMPTY;
        [900.0, 1000.0, 900.0 + 2.0_f64.ln()].into_iter().for_each(|log| sum.add(log));
        assert_eq!(sum.total(), 1000.0);
        assert!((sum.without(1000.0) - (900.0 + 3.0_f64.ln())).abs() < 1e-12);
    }
}
