//! All that the criteria read: a population's numbers, draw by draw, and the assessor's statements.

use std::collections::BTreeSet;

use loxo_schema::{
    Counted, Criterion, FURTHEST_AHEAD, Figure, Interval, Measure, Projection, Statements, filled,
};

use crate::question::whole_years;
use crate::series::Series;
use crate::{BeforeData, Question, band};

/// Multiples of this fraction spread a stated range evenly over the draws, and apart from the
/// range of generation lengths.
const STRIDE: f64 = std::f64::consts::SQRT_2 - 1.0;

/// What the assessor has stated of one group, beyond its [`Question`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stated {
    /// What was counted.
    pub counts: Option<Counted>,
    /// The other statements.
    pub statements: Statements,
    /// The sites of each subpopulation, by their places. Empty if they are not known.
    pub subpopulations: Vec<Vec<usize>>,
}

impl Stated {
    /// Each draw's mature individuals, given its log total at the sites. `None` for the total of
    /// indices, which is no number of animals.
    pub(crate) fn mature(&self, draws: usize, log_totals: Option<&[f64]>) -> Option<Vec<f64>> {
        let Statements { multiplier, mature_share, mature_individuals, .. } = self.statements;
        let part = |draw: usize| (0.5 + STRIDE * draw as f64).fract();
        let of_draw = |draw: usize| {
            let share = match self.counts {
                Some(Counted::Mature) => Some(1.0),
                Some(Counted::Pairs) => Some(2.0),
                _ => mature_share.map(|share| share.at(part(draw))),
            };
            let counted = share
                .zip(log_totals)
                .map(|(share, logs)| multiplier.unwrap_or(1.0) * share * logs[draw].exp());
            mature_individuals.map(|whole| whole.at(part(draw))).or(counted)
        };
        (0..draws).map(of_draw).collect()
    }
}

/// Log totals, with what they assume after the year of the assessment.
pub(crate) struct Future {
    pub totals: Series,
    /// Such as "if the last generation's rate goes on".
    pub assumption: String,
}

/// How a total moves from year to year: each draw's mean log step, and its variance.
pub(crate) struct Walk<'a> {
    pub rate: &'a [f64],
    pub variance: &'a [f64],
}

/// It comes from a fit, or from the Guidelines' arithmetic.
pub(crate) struct Evidence<'a> {
    pub question: Question,
    pub stated: &'a Stated,
    /// In each of [`Evidence::years`].
    pub numbers: Future,
    /// The same at another rate, if there is one to compare.
    pub otherwise: Option<Future>,
    /// In the year of the assessment.
    pub mature: Option<Vec<f64>>,
    /// The largest subpopulation's share of those.
    pub largest_share: Option<Vec<f64>>,
    /// Whether numbers are still falling.
    pub is_falling: Option<Vec<bool>>,
    /// Whether they fall in the future that was adopted. None if none was.
    pub will_fall: Option<Vec<bool>>,
    pub walk: Option<Walk<'a>>,
    /// Whether draw 0 is made of best estimates, and so stands in place of the median.
    pub has_best_draw: bool,
    /// Whether the period is three generations, though their length is unknown.
    pub spans_window: bool,
}

impl Evidence<'_> {
    /// The years of which the criteria can need totals.
    pub fn years(question: Question) -> BTreeSet<i32> {
        let [past, future] =
            [Criterion::A2, Criterion::A3].map(|criterion| Question { criterion, ..question });
        let from = if past.check().is_ok() { past.extent().0 } else { question.start.into() };
        whole_years(from, future.extent().1).collect()
    }

    /// The words for a future at this rate.
    pub fn assuming(projection: Projection) -> String {
        match projection {
            Projection::Percent(given) => format!("if numbers change by {given}% a year"),
            Projection::LongTerm => "if the long-term rate goes on".into(),
            _ => "if the last generation's rate goes on".into(),
        }
    }

    pub fn draws(&self) -> usize {
        self.numbers.totals.whole_year(self.question.year).len()
    }

    /// Whether the assessor has adopted the future.
    pub fn is_projected(&self) -> bool {
        self.question.projection.is_some()
    }

    /// Whether a draw has a continuing decline, as stated or else as the numbers show.
    pub fn is_declining(&self, draw: usize) -> Option<bool> {
        let shown = self.is_falling.as_ref().map(|each| each[draw]);
        self.stated.statements.continuing_decline.or(shown)
    }

    /// The same, where a projected decline counts too.
    pub fn is_or_will_be_declining(&self, draw: usize) -> Option<bool> {
        let is_open = self.stated.statements.continuing_decline.is_none();
        let will = is_open && self.will_fall.as_ref().is_some_and(|each| each[draw]);
        self.is_declining(draw).map(|is| is || will)
    }

    /// Each draw's longer of some generations and some years, or `None` with no generation length.
    pub fn spans(&self, generations: f64, least_years: f64) -> Option<Vec<f64>> {
        let length = self.question.generation_length?;
        let span = |draw| (generations * length.of_draw(draw)).max(least_years);
        Some((0..self.draws()).map(span).collect())
    }

    /// The years in which windows of these lengths open, if they end with the assessment.
    pub fn starts(&self, spans: &[f64]) -> Vec<f64> {
        let Question { start, year, before_data, .. } = self.question;
        let earliest = if before_data == BeforeData::Unchanged { start.into() } else { f64::MIN };
        spans.iter().map(|span| (f64::from(year) - span).max(earliest)).collect()
    }

    /// The years in which they close, if they start with it.
    pub fn ends(&self, spans: &[f64]) -> Vec<f64> {
        let year = f64::from(self.question.year);
        spans.iter().map(|span| year + span.min(FURTHEST_AHEAD.into())).collect()
    }

    pub fn interval(&self, draws: &[f64]) -> Interval {
        let [lower, median, upper] = band(draws);
        let middle = if self.has_best_draw { draws[0] } else { median };
        [lower.min(middle), middle, upper.max(middle)].into()
    }

    pub fn figure(&self, quantity: Measure, years: Option<[f64; 2]>, draws: &[f64]) -> Figure {
        filled!(Figure { quantity, years, value: self.interval(draws) })
    }
}

/// Each draw's largest share of a total, from the logs of its parts.
pub(crate) fn largest_share(parts: impl Iterator<Item = Vec<f64>>, total: &[f64]) -> Vec<f64> {
    let mut largest = vec![0.0_f64; total.len()];
    for part in parts {
        for ((largest, log), total) in largest.iter_mut().zip(part).zip(total) {
            *largest = largest.max((log - total).exp().min(1.0));
        }
    }
    largest
}
