//! What is asked of a group's numbers: which window, and on what assumptions.

use std::collections::BTreeSet;

use loxo_draws::median;
use loxo_schema::{FURTHEST_AHEAD, FURTHEST_BACK, filled};
use serde::Serialize;

use crate::population::Population;
use crate::series::{Projection, Series};
use crate::{AssessError, BeforeData, Criterion, GenerationLength, Period};

/// The assessment that is wanted of one group.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Question {
    /// The sub-criterion.
    pub criterion: Criterion,
    /// The year in which the data are taken to start.
    pub start: i32,
    /// The year of the assessment, which divides past from future.
    pub year: i32,
    /// Without it, the period runs from `start` to `year`.
    pub generation_length: Option<GenerationLength>,
    /// What happened before `start`.
    pub before_data: BeforeData,
    /// The most that a projected site may hold, as a multiple of its largest fitted numbers.
    pub ceiling: Option<f64>,
    /// The rate at which a pooled walk's total goes on, if one was chosen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub projection: Option<loxo_schema::Projection>,
}

/// The years between which each draw's change is measured.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    /// The window of a draw in the middle of the range of generation lengths.
    pub period: Period,
    pub from: Vec<f64>,
    pub to: Vec<f64>,
}

impl Window {
    /// The log of numbers at the end over those at the start.
    pub fn log_ratio(&self, series: &Series) -> Vec<f64> {
        series.log_ratio(&self.from, &self.to)
    }

    /// A site's log numbers at the start and at the end.
    pub fn log_ends(&self, population: Population, site: usize) -> [Vec<f64>; 2] {
        let series = population.site(site, &self.years());
        [series.at(&self.from), series.at(&self.to)]
    }

    /// The whole years that its ends lie on or between.
    pub fn years(&self) -> BTreeSet<i32> {
        let around = |ends: &[f64]| {
            let [low, high] = [f64::min, f64::max].map(|pick| ends.iter().copied().reduce(pick));
            low.zip(high).into_iter().flat_map(|(low, high)| whole_years(low, high))
        };
        around(&self.from).chain(around(&self.to)).collect()
    }
}

pub(crate) fn whole_years(from: f64, to: f64) -> impl Iterator<Item = i32> {
    from.floor() as i32..=to.ceil() as i32
}

impl Question {
    /// Criterion A2 from `start` to `year`, with no generation length.
    pub fn new(start: i32, year: i32) -> Self {
        let (criterion, before_data) = Default::default();
        Self {
            criterion,
            start,
            year,
            generation_length: None,
            before_data,
            ceiling: None,
            projection: None,
        }
    }

    /// Says what is wrong with the question, if anything. The other methods rely on it.
    pub fn check(&self) -> Result<(), AssessError> {
        let (criterion, looks_ahead) = (self.criterion, self.criterion.looks_ahead());
        let extrapolates = self.before_data == BeforeData::Extrapolate;
        let reach = f64::from(self.start) - self.extent().0;
        let problem = if self.start >= self.year {
            format!("the period would run from {} to {}; lower --from", self.start, self.year)
        } else if self.generation_length.is_none() && looks_ahead {
            format!("--criterion {criterion} needs --generation-length, which sets its window")
        } else if self.generation_length.is_none() && extrapolates {
            "--before-data needs --generation-length, which says where the window starts".into()
        } else if reach > f64::from(FURTHEST_BACK) {
            format!(
                "the window starts {reach:.0} years before the data, and a rate is carried back \
                 at most {FURTHEST_BACK}; use --before-data unchanged"
            )
        } else if let Some(times) = self.ceiling.filter(|times| !(1.0..1e9).contains(times)) {
            format!("--ceiling is {times}; give a multiple of each site's peak, 1 or more")
        } else {
            return Ok(());
        };
        Err(AssessError::Period(problem))
    }

    /// The period and the reduction, for `numbers` that are known in each year from `first_year`.
    /// Beyond them, the last year's change goes on. `None` with fewer than two years.
    pub fn answer(&self, first_year: i32, numbers: &[f64]) -> Option<(Period, f64)> {
        let last_year = first_year + numbers.get(1..).filter(|n| !n.is_empty())?.len() as i32;
        let projection = Projection {
            known: first_year..=last_year,
            at: |year: i32| vec![numbers[(year - first_year) as usize].ln()],
            drift: None,
            noise: None,
            steps: None,
            ceiling: self.ceiling.map(|times| (times, last_year)),
        };
        let (window, log_ratio) = self.worst(&projection.series(&self.years(1)), 1);
        Some((window.period, -log_ratio[0].exp_m1()))
    }

    /// The earliest and the latest year that any of its windows can use.
    pub fn extent(&self) -> (f64, f64) {
        let longest = self.generation_length.map(|length| length.limits()[1]);
        // Where the limit of 100 years cuts in, a shorter window can end a fraction later.
        (self.period(longest, 0.0).from, self.period(longest, 1.0).to.ceil())
    }

    /// The whole years of which [`worst`](Self::worst) needs the totals.
    pub(crate) fn years(&self, draws: usize) -> BTreeSet<i32> {
        if self.criterion != Criterion::A4 {
            return self.window(0.0, draws).years();
        }
        let (from, to) = self.extent();
        whole_years(from, to).collect()
    }

    /// The window with the worst median, and each draw's log ratio over it. Only A4 has a choice.
    pub(crate) fn worst(&self, totals: &Series, draws: usize) -> (Window, Vec<f64>) {
        let candidate = |place: f64| {
            let window = self.window(place, draws);
            let log_ratio = window.log_ratio(totals);
            (median(&log_ratio), window, log_ratio)
        };
        let longest = self.generation_length.filter(|_| self.criterion == Criterion::A4);
        let later = longest.map_or(0.0, |length| {
            let (earliest, latest) = self.starts(self.criterion.window(length.limits()[1]));
            latest - earliest
        });
        let others = (1..=later as u32).map(|step| candidate(f64::from(step) / later));
        // Equal windows, as on a straight line, must not be told apart by rounding.
        let worse = |best: (f64, _, _), next: (f64, _, _)| match next.0 < best.0 - 1e-9 {
            true => next,
            false => best,
        };
        let (_, window, log_ratio) = others.fold(candidate(0.0), worse);
        (window, log_ratio)
    }

    /// `place` runs from 0, for the earliest window that A4 allows a draw, to 1 for the latest.
    pub(crate) fn window(&self, place: f64, draws: usize) -> Window {
        let period = |draw| self.period(self.generation_length.map(|g| g.of_draw(draw)), place);
        let (from, to) = (0..draws).map(period).map(|period| (period.from, period.to)).unzip();
        Window { period: period(0), from, to }
    }

    fn period(&self, generation_length: Option<f64>, place: f64) -> Period {
        let (start, year) = (f64::from(self.start), f64::from(self.year));
        let Some(length) = generation_length.map(|years| self.criterion.window(years)) else {
            return filled!(Period { from: start, to: year, window_from: None });
        };
        let (opens, to) = match self.criterion {
            Criterion::A4 => {
                let (earliest, latest) = self.starts(length);
                let opens = earliest + (place * (latest - earliest)).round();
                (opens, opens + length)
            }
            ahead if ahead.looks_ahead() => (year, year + length.min(FURTHEST_AHEAD.into())),
            _ => (year - length, year),
        };
        let from = if self.before_data == BeforeData::Unchanged { opens.max(start) } else { opens };
        filled!(Period { from, to, window_from: Some(opens) })
    }

    /// The first and last whole years on which a window can open and hold both past and future.
    fn starts(&self, length: f64) -> (f64, f64) {
        let year = f64::from(self.year);
        let within_reach = (year + f64::from(FURTHEST_AHEAD) - length).floor();
        ((year - length).floor() + 1.0, within_reach.min(year - 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn question(criterion: Criterion, generation_length: &str) -> Question {
        let generation_length = generation_length.parse().ok();
        Question { criterion, generation_length, ..Question::new(1900, 2000) }
    }

    fn falling(years: &BTreeSet<i32>, draws: usize) -> Series {
        years.iter().map(|&year| (year, vec![-0.02 * f64::from(year); draws])).collect()
    }

    #[test]
    fn a_range_of_generations_is_carried_into_the_probabilities() {
        // At 2% a year numbers halve in 34.66 years, which is three generations of 11.55.
        let expected = (14.0 - 2.0_f64.ln() / 0.06) / 6.0;
        for criterion in [Criterion::A2, Criterion::A3, Criterion::A4] {
            let question = question(criterion, "8-14");
            let (_, log_ratio) = question.worst(&falling(&question.years(4000), 4000), 4000);
            let declines: Vec<f64> = log_ratio.iter().map(|log| -log.exp_m1()).collect();
            let [_, en, vu, _] = criterion.probabilities(&declines);
            assert!((en - expected).abs() < 0.002 && (en + vu - 1.0).abs() < 1e-12, "{en} {vu}");
        }
    }

    #[test]
    fn every_window_of_a4_has_past_and_future_and_ends_within_a_century() {
        for length in ["1", "9.9", "10", "33.2-33.9", "20-60", "400"] {
            let question = question(Criterion::A4, length);
            let years = question.years(50);
            for place in [0.0, 0.3, 1.0] {
                let window = question.window(place, 50);
                assert!(window.from.iter().all(|from| from.fract() == 0.0 && *from < 2000.0));
                assert!(window.to.iter().all(|&to| to > 2000.0 && to <= 2100.0), "{length}");
                assert!(window.years().is_subset(&years), "{length}");
            }
        }
    }
}
