//! Log numbers by year and draw, and how they are carried beyond the years of a fit.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::curves::{between_years, difference};

/// How far the log numbers of an empty site lie below its curve.
pub(crate) const EMPTY: f64 = 30.0;

/// The draws of log numbers in some whole years. Asking for any other year is a bug.
pub(crate) struct Series {
    first: i32,
    /// Empty for a year that is not held.
    years: Vec<Vec<f64>>,
    /// A log below this stands for no animals at all.
    pub none_below: f64,
}

impl FromIterator<(i32, Vec<f64>)> for Series {
    fn from_iter<I: IntoIterator<Item = (i32, Vec<f64>)>>(held: I) -> Self {
        let mut held: Vec<_> = held.into_iter().collect();
        held.sort_by_key(|(year, _)| *year);
        let first = held.first().map_or(0, |(year, _)| *year);
        let mut years = Vec::new();
        for (year, draws) in held {
            years.resize((year - first) as usize, Vec::new());
            years.push(draws);
        }
        Self { first, years, none_below: f64::NEG_INFINITY }
    }
}

impl Series {
    pub fn whole_year(&self, year: i32) -> &[f64] {
        &self.years[(year - self.first) as usize]
    }

    pub fn has_nan(&self) -> bool {
        self.years.iter().flatten().any(|log| log.is_nan())
    }

    /// Every draw in one year, which need not be whole.
    pub fn in_year(&self, year: f64) -> Vec<f64> {
        between_years(year, |year| self.whole_year(year).to_vec())
    }

    /// The log of each draw's end over its start. Where none are left, all were lost.
    pub fn log_ratio(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        let ratio = |(start, end): (f64, f64)| {
            end - start - if start.max(end) < self.none_below { EMPTY } else { 0.0 }
        };
        self.at(from).into_iter().zip(self.at(to)).map(ratio).collect()
    }

    /// Each draw in a year of its own.
    pub fn at(&self, years: &[f64]) -> Vec<f64> {
        let value = |(draw, &year): (usize, &f64)| {
            let (whole, part) = (year.floor() as i32, year - year.floor());
            let before = self.whole_year(whole)[draw];
            match part > 0.0 {
                true => before + part * (self.whole_year(whole + 1)[draw] - before),
                false => before,
            }
        };
        years.iter().enumerate().map(value).collect()
    }
}

/// One population's log numbers in the years that a model gives, and how to go on from them.
pub(crate) struct Projection<'a, F> {
    /// At least two years.
    pub known: RangeInclusive<i32>,
    /// The draws in one of those years.
    pub at: F,
    /// The fitted yearly log growth rate. Without it, the step at the nearer end is repeated.
    pub drift: Option<&'a [f64]>,
    /// The SD of each year's step about that rate, with a seed for those steps.
    pub noise: Option<(&'a [f64], u64)>,
    /// Each year's step back and ahead, in place of those.
    pub steps: Option<[&'a [Vec<f64>]; 2]>,
    /// The most that numbers may reach, as a multiple of the largest up to this known year.
    pub ceiling: Option<(f64, i32)>,
}

impl<F: Fn(i32) -> Vec<f64>> Projection<'_, F> {
    /// A year's draws do not depend on which other years are asked for.
    pub fn series(&self, years: &BTreeSet<i32>) -> Series {
        let ceilings = self.ceilings();
        let known = years.range(self.known.clone()).map(|&year| (year, self.held(year, &ceilings)));
        let before = self.walk(*self.known.start(), -1, years, &[]);
        known.chain(before).chain(self.walk(*self.known.end(), 1, years, &ceilings)).collect()
    }

    /// A model's own years can run past the surveys, and are then a projection too.
    fn held(&self, year: i32, ceilings: &[f64]) -> Vec<f64> {
        let mut logs = (self.at)(year);
        hold(&mut logs, ceilings);
        logs
    }

    /// Steps outwards from `edge`, and keeps the years that are wanted.
    fn walk(
        &self,
        edge: i32,
        direction: i32,
        wanted: &BTreeSet<i32>,
        ceilings: &[f64],
    ) -> Vec<(i32, Vec<f64>)> {
        let steps = wanted.iter().map(|year| (year - edge) * direction).max().unwrap_or(0);
        if steps <= 0 {
            return Vec::new();
        }
        let mut logs = self.held(edge, ceilings);
        let rates = match self.drift {
            Some(drift) => drift.iter().map(|rate| rate * f64::from(direction)).collect(),
            None => difference(&(self.at)(edge), &(self.at)(edge - direction)),
        };
        let mut noise = self.noise.map(|(sds, seed)| {
            (sds, Xoshiro256PlusPlus::seed_from_u64(if direction > 0 { seed } else { !seed }))
        });
        let mut kept = Vec::new();
        for (step, year) in (1..=steps).map(|step| edge + step * direction).enumerate() {
            let given = self.steps.and_then(|steps| steps[usize::from(direction > 0)].get(step));
            logs.iter_mut().zip(given.unwrap_or(&rates)).for_each(|(log, rate)| *log += rate);
            if let Some((sds, rng)) = &mut noise {
                for (log, sd) in logs.iter_mut().zip(*sds) {
                    *log += sd * rng.sample::<f64, _>(StandardNormal);
                }
            }
            hold(&mut logs, ceilings);
            if wanted.contains(&year) {
                kept.push((year, logs.clone()));
            }
        }
        kept
    }

    /// One for each draw, or none.
    fn ceilings(&self) -> Vec<f64> {
        let Some((times, last)) = self.ceiling else { return Vec::new() };
        let higher = |a: Vec<f64>, b: Vec<f64>| a.iter().zip(b).map(|(a, b)| a.max(b)).collect();
        let peaks = (*self.known.start()..=last).map(&self.at).reduce(higher).unwrap_or_default();
        peaks.into_iter().map(|peak| peak + times.ln()).collect()
    }
}

fn hold(logs: &mut [f64], ceilings: &[f64]) {
    // Not `min`, which would turn a draw that is not a number into one.
    for (log, &most) in logs.iter_mut().zip(ceilings).filter(|(log, most)| **log > **most) {
        *log = most;
    }
}

#[cfg(test)]
mod tests {
    use loxo_draws::{mean, sd};

    use super::*;

    #[test]
    fn a_projection_is_a_random_walk_whichever_years_are_asked_for() {
        let (drift, sigma) = (vec![-0.05; 20_000], vec![0.2; 20_000]);
        let projection = Projection {
            known: 2000..=2010,
            at: |_| vec![3.0; 20_000],
            drift: Some(&drift),
            noise: Some((&sigma, 1)),
            steps: None,
            ceiling: None,
        };
        let series = projection.series(&[1975, 2020, 2035].into());
        for (year, expected) in [(1975, 4.25), (2035, 1.75)] {
            // The SD after 25 steps is 1, so each bound is over four standard errors.
            assert!((mean(series.whole_year(year)) - expected).abs() < 0.03);
            assert!((sd(series.whole_year(year)) - 1.0).abs() < 0.025);
        }
        assert_eq!(projection.series(&[2020].into()).whole_year(2020), series.whole_year(2020));
    }
}
