//! Numbers of animals, summed over sites, and which sites drive the sum.

use loxo_draws::median;
use loxo_models::Family;
use rayon::prelude::*;

use crate::Fit;
use crate::curves::{between_years, difference};

/// A site first surveyed more than this many years after the start has an extrapolated start.
pub const LATE_YEARS: f64 = 10.0;
const SITES_TO_NAME: usize = 5;

/// What a reduction hangs on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drivers {
    /// The median share of the starting total at sites first surveyed over [`LATE_YEARS`] later.
    pub extrapolated_share: f64,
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
    pub(crate) fn log_numbers(&self, site: usize, year: i32) -> Vec<f64> {
        let at = &self.design.sites[site];
        let weight = (at.share_positive * at.area).ln();
        let mut numbers = self.curves.at(site, year);
        numbers.iter_mut().for_each(|log| *log += weight);
        // The exponential of a Student-t has no mean, so those numbers are medians.
        let has_mean =
            self.design.family == Family::Lognormal && self.outputs.0.get("error_df").is_none();
        if let Some(sigma) = self.outputs.of_group("sigma", at.group).filter(|_| has_mean) {
            numbers.iter_mut().zip(sigma).for_each(|(log, sigma)| *log += 0.5 * sigma * sigma);
        }
        numbers
    }

    pub(crate) fn log_total(&self, group: usize, year: i32) -> Vec<f64> {
        let sites = self.design.sites_in(group).map(|(site, _)| self.log_numbers(site, year));
        self.sum(sites).into_iter().map(LogSum::total).collect()
    }

    fn sum(&self, sites: impl Iterator<Item = Vec<f64>>) -> Vec<LogSum> {
        let mut sums = vec![LogSum::EMPTY; self.outputs.0.total()];
        for numbers in sites {
            sums.iter_mut().zip(numbers).for_each(|(sum, log)| sum.add(log));
        }
        sums
    }

    pub(crate) fn drivers(&self, group: usize, median_reduction: f64) -> Drivers {
        let design = self.design;
        let numbers = |site: usize, year: f64| between_years(year, |y| self.log_numbers(site, y));
        let sites: Vec<usize> = design.sites_in(group).map(|(site, _)| site).collect();
        let total = |year: f64| self.sum(sites.iter().map(|&site| numbers(site, year)));
        let (start, end) = (total(design.from), total(design.to));
        let log_start: Vec<f64> = start.iter().map(|sum| sum.total()).collect();
        let share_of_start = |logs: &[f64]| median(&difference(logs, &log_start)).exp();

        let influence = |&site: &usize| {
            let without = |sums: &[LogSum], logs: &[f64]| -> Vec<f64> {
                sums.iter().zip(logs).map(|(sum, &log)| sum.without(log)).collect()
            };
            let (own_start, own_end) = (numbers(site, design.from), numbers(site, design.to));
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

        let is_late =
            |&&site: &&usize| f64::from(design.sites[site].first_year) > design.from + LATE_YEARS;
        let late = self.sum(sites.iter().filter(is_late).map(|&site| numbers(site, design.from)));
        let late: Vec<f64> = late.into_iter().map(LogSum::total).collect();
        Drivers { extrapolated_share: share_of_start(&late), influences }
    }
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
