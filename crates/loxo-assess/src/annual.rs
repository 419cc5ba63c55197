//! The yearly change in a total: the least-squares slope of its log, as in TRIM.

use std::ops::RangeInclusive;

use loxo_schema::{AnnualChange, TrendClass, filled};

use crate::population::Population;
use crate::series::Series;
use crate::{Question, band};

/// With more draws than this that have an empty year, the 95% interval of a rate would mislead.
const MOST_EMPTY: f64 = 0.025;

/// The draws of a yearly log rate, and the years that it is over.
pub(crate) struct Rate {
    years: RangeInclusive<i32>,
    /// Each is over the years in which that draw has animals.
    pub draws: Vec<f64>,
    /// Whether those are nearly always all of the years.
    pub is_whole: bool,
}

/// A group's rates within its surveyed years.
pub(crate) struct Rates {
    /// From the first survey, or from a later start.
    pub overall: Rate,
    /// Over the last third of the criterion's window: a generation, and at least three years.
    pub recent: Option<Rate>,
}

impl Rate {
    fn of(totals: &Series, years: RangeInclusive<i32>) -> Self {
        let logs: Vec<_> =
            years.clone().map(|year| (f64::from(year), totals.whole_year(year))).collect();
        let slope = |draw: usize| {
            let points = logs.iter().map(move |(year, logs)| (*year, logs[draw]));
            // Not `>=`, which would hide a draw that is not a number.
            let points = points.filter(|(_, log)| !log.lt(&totals.none_below));
            let count = points.clone().count();
            let middle = points.clone().map(|(year, _)| year).sum::<f64>() / count as f64;
            let squares: f64 = points.clone().map(|(year, _)| (year - middle).powi(2)).sum();
            let products: f64 = points.map(|(year, log)| (year - middle) * log).sum();
            (if count > 1 { products / squares } else { 0.0 }, count < logs.len())
        };
        let (draws, have_gaps): (Vec<_>, Vec<_>) = (0..logs[0].1.len()).map(slope).unzip();
        let is_whole =
            (have_gaps.iter().filter(|has| **has).count() as f64) < MOST_EMPTY * draws.len() as f64;
        Self { years, draws, is_whole }
    }

    /// `None` if there may have been no animals in one of its years.
    pub fn summary(&self) -> Option<AnnualChange> {
        let change = band(&self.draws).map(f64::exp_m1);
        self.is_whole.then(|| {
            filled!(AnnualChange {
                from: *self.years.start(),
                to: *self.years.end(),
                change: change.into(),
                class: TrendClass::of(change[0], change[2]),
            })
        })
    }
}

impl Rates {
    pub fn of(population: Population, question: Question) -> Self {
        let (first, last) = population.posterior.design.survey_span(population.group);
        let totals = population.total(&(first..=last).collect());
        let start = Some(question.start.max(first)).filter(|start| *start < last).unwrap_or(first);
        let recent = question.generation_length.map(|length| {
            let years = (question.criterion.window(length.of_draw(0)) / 3.0).round() as i32;
            Rate::of(&totals, first.max(last.saturating_sub(years))..=last)
        });
        Self { overall: Rate::of(&totals, start..=last), recent }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slope_is_that_of_a_regression() {
        let totals =
            (2001..).zip([1.0, 3.0, 2.0, 6.0]).map(|(year, log)| (year, vec![log])).collect();
        assert!((Rate::of(&totals, 2001..=2004).draws[0] - 1.4).abs() < 1e-12);
    }
}
