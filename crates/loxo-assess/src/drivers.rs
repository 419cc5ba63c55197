//! Which sites drive a reduction in total numbers.

use loxo_draws::median;
use rayon::prelude::*;

use crate::curves::difference;
use crate::log_sum::{LogSum, add, totals};
use crate::population::Population;
use crate::question::Window;

/// A site first surveyed more than this many years after the start has an extrapolated start.
pub const LATE_YEARS: f64 = 10.0;
/// A random walk that is pinned this many years before its first count already understates change.
pub const LATE_START_YEARS: f64 = 5.0;
const SITES_TO_NAME: usize = 5;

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

impl Drivers {
    pub(crate) fn of(population: Population, window: &Window, median_reduction: f64) -> Self {
        let (design, group) = (population.posterior.design, population.group);
        let sites = design.counted_sites(group);
        let empty = vec![LogSum::EMPTY; population.draws()];
        let [mut start, mut end, mut extrapolated, mut late, mut stale] =
            std::array::from_fn(|_| empty.clone());
        let (first, last) = design.survey_span(group);
        let stale_before = f64::from(last) - LATE_YEARS;
        // Before the first survey a pooled walk carries back the total, and no site more than another.
        let opens = if design.spec.is_pooled() {
            window.period.from.max(first.into())
        } else {
            window.period.from
        };
        for &site in &sites {
            let [own_start, own_end] = window.log_ends(population, site);
            add(&mut start, &own_start);
            add(&mut end, &own_end);
            for (sums, year) in [
                (&mut extrapolated, opens + LATE_YEARS),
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
            let [own_start, own_end] = window.log_ends(population, site);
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
        Self {
            carried_forward_share: median(&difference(&totals(&stale), &totals(&end))).exp(),
            extrapolated_share: share_of_start(&totals(&extrapolated)),
            late_share: share_of_start(&totals(&late)),
            influences,
        }
    }
}
