//! The Guidelines' arithmetic on a few estimates, in place of a model.
//!
//! Each site is drawn through its own estimates, and the sites are added. Draw 0 has the best
//! estimates; the others spread over whatever ranges were given.

use std::collections::BTreeSet;

use loxo_schema::{Bounds, Criterion, Interval, Pattern, Period, Projection};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::evidence::{Evidence, Future, Stated, largest_share};
use crate::question::whole_years;
use crate::series::{EMPTY, Series};
use crate::verdict::declines;
use crate::{BeforeData, Proposal, Question, listing};

const DRAWS: usize = 4000;

/// What is known of one site or region.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Known {
    /// Two or more estimates in order of year: each a year, a number, and its relative standard
    /// error.
    Estimates(Vec<(i32, f64, f64)>),
    /// Its size now, and its reduction over three generations, which is below 1.
    PresentAndReduction(Bounds, Bounds),
    /// Its size three generations ago, and its reduction since.
    PastAndReduction(Bounds, Bounds),
    /// Its sizes three generations ago and now.
    PastAndPresent(Bounds, Bounds),
}

/// One site in one draw: years and numbers, in order.
type Points = Vec<(f64, f64)>;

/// Sites with the draws of their estimates.
#[derive(Debug)]
pub struct Arithmetic {
    question: Question,
    /// For each draw, each site.
    draws: Vec<Vec<Points>>,
    is_dated: bool,
    has_ranges: bool,
}

/// What the arithmetic gives under one pattern.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Worked {
    /// The years of the question's window.
    pub period: Period,
    /// The reduction over them in each draw. The first is that of the best estimates.
    pub declines: Vec<f64>,
    /// Its best estimate and 95% interval.
    pub decline: Interval,
    /// The total in each whole year from the first estimate or the window's start.
    pub totals: Vec<(i32, Interval)>,
    /// Each site's best numbers at the start of the window and at its end.
    pub sites: Vec<[f64; 2]>,
    /// The criteria and the listing.
    pub proposal: Proposal,
}

impl Known {
    fn is_exact(&self) -> bool {
        match self {
            Self::Estimates(each) => each.iter().all(|(.., cv)| *cv == 0.0),
            Self::PresentAndReduction(a, b)
            | Self::PastAndReduction(a, b)
            | Self::PastAndPresent(a, b) => !a.is_range() && !b.is_range(),
        }
    }

    /// With no `rng`, the best estimates. `window` has the years of those that are not dated.
    fn draw(&self, window: [f64; 2], mut rng: Option<&mut Xoshiro256PlusPlus>) -> Points {
        let mut within = |bounds: &Bounds| bounds.at(rng.as_mut().map_or(0.5, |rng| rng.random()));
        let [past, present] = match self {
            Self::Estimates(each) => {
                let point = |&(year, number, cv): &(i32, f64, f64)| {
                    let z = rng.as_mut().map_or(0.0, |rng| rng.sample(StandardNormal));
                    (f64::from(year), number * (z * (cv * cv).ln_1p().sqrt()).exp())
                };
                return each.iter().map(point).collect();
            }
            Self::PresentAndReduction(present, reduction) => {
                let present = within(present);
                [present / (1.0 - within(reduction)), present]
            }
            Self::PastAndReduction(past, reduction) => {
                let past = within(past);
                [past, past * (1.0 - within(reduction))]
            }
            Self::PastAndPresent(past, present) => [within(past), within(present)],
        };
        vec![(window[0], past), (window[1], present)]
    }
}

/// The numbers in any year on the curve through two points. No proportion leads to or from zero.
fn through(pattern: Pattern, [(from, start), (to, end)]: [(f64, f64); 2], year: f64) -> f64 {
    let part = (year - from) / (to - from);
    match pattern == Pattern::Exponential && start > 0.0 && end > 0.0 {
        true => (start * (end / start).powf(part)).min(f64::MAX.sqrt()),
        false => (start + part * (end - start)).max(0.0),
    }
}

impl Arithmetic {
    /// The question must pass its [`check`](Question::check). `seed` is for the ranges.
    pub fn new(sites: &[Known], question: Question, stated: &Stated, seed: u32) -> Self {
        let statements = &stated.statements;
        let has_ranges = !sites.iter().all(Known::is_exact);
        let varies = has_ranges
            || question.generation_length.is_some_and(|length| length.is_range())
            || [statements.mature_share, statements.mature_individuals]
                .iter()
                .flatten()
                .any(|one| one.is_range());
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed.into());
        let draw = |draw: usize| {
            let (start, now) = (f64::from(question.start), f64::from(question.year));
            let length = question.generation_length.map(|length| length.of_draw(draw));
            let window = [length.map_or(start, |length| now - Criterion::A2.window(length)), now];
            let rng = &mut (draw > 0).then_some(&mut rng);
            sites.iter().map(|site| site.draw(window, rng.as_deref_mut())).collect()
        };
        let is_dated = sites.iter().any(|site| matches!(site, Known::Estimates(_)));
        let draws = (0..if varies { DRAWS } else { 1 }).map(draw).collect();
        Self { question, draws, is_dated, has_ranges }
    }

    /// Whether any estimate has a range or an error.
    pub fn has_ranges(&self) -> bool {
        self.has_ranges
    }

    /// The same with each site's estimates moved onto their least-squares line, which is of their
    /// logs for an exponential pattern. `None` if that moves none, or if one has no log.
    pub fn regressed(&self, pattern: Pattern) -> Option<Self> {
        let is_log = pattern == Pattern::Exponential;
        let line = |points: &Points| -> Points {
            let scaled = |number: f64| if is_log { number.ln() } else { number };
            let count = points.len() as f64;
            let year = points.iter().map(|point| point.0).sum::<f64>() / count;
            let mean = points.iter().map(|point| scaled(point.1)).sum::<f64>() / count;
            let slope = points.iter().map(|(at, n)| (at - year) * scaled(*n)).sum::<f64>()
                / points.iter().map(|(at, _)| (at - year).powi(2)).sum::<f64>();
            let fitted = |at: f64| mean + slope * (at - year);
            let number = |at: f64| if is_log { fitted(at).exp() } else { fitted(at) };
            points.iter().map(|&(at, _)| (at, number(at))).collect()
        };
        let best = &self.draws[0];
        let has_logs = !is_log || best.iter().flatten().all(|(_, number)| *number > 0.0);
        (has_logs && best.iter().any(|points| points.len() > 2)).then(|| Self {
            draws: self.draws.iter().map(|sites| sites.iter().map(line).collect()).collect(),
            ..*self
        })
    }

    /// A site's numbers in any year. Beyond its estimates, the nearest two set its course.
    fn at(&self, pattern: Pattern, points: &Points, year: f64) -> f64 {
        let (last, now) = (points.len() - 1, f64::from(self.question.year));
        let later = points.iter().position(|point| point.0 >= year);
        match (later, self.question.projection) {
            (_, Some(Projection::Percent(given))) if year > now => {
                self.at(pattern, points, now) * (1.0 + given / 100.0).powf(year - now)
            }
            (Some(0), _) if self.question.before_data == BeforeData::Unchanged => {
                points[0].1.max(0.0)
            }
            (None, Some(Projection::LongTerm)) => through(pattern, [points[0], points[last]], year),
            _ => {
                let end = later.unwrap_or(last).max(1);
                through(pattern, [points[end - 1], points[end]], year)
            }
        }
    }

    /// Log numbers so far below the estimates that they stand for none.
    fn log_of_none(&self) -> f64 {
        self.draws[0].iter().flatten().map(|point| point.1).fold(0.0, f64::max).ln() - EMPTY
    }

    /// Each draw's log numbers at some sites together.
    fn log_total(&self, pattern: Pattern, sites: &[usize], year: i32) -> Vec<f64> {
        let none = self.log_of_none();
        let total = |draw: &Vec<Points>| {
            let each = sites.iter().map(|&site| self.at(pattern, &draw[site], year.into()));
            each.sum::<f64>().ln().max(none)
        };
        self.draws.iter().map(total).collect()
    }

    /// Works out the reduction and every criterion that a few estimates can inform.
    pub fn work(&self, pattern: Pattern, stated: &Stated) -> Worked {
        let (question, now) = (self.question, self.question.year);
        let all = Vec::from_iter(0..self.draws[0].len());
        let mut years: BTreeSet<i32> = Evidence::years(question);
        years.extend(question.start..=now + 1);
        let mut totals: Series =
            years.iter().map(|&year| (year, self.log_total(pattern, &all, year))).collect();
        totals.none_below = self.log_of_none() + EMPTY / 3.0;

        let (window, log_ratio) = question.worst(&totals, self.draws.len());
        let (period, declines, total) =
            (window.period, declines(&log_ratio), totals.whole_year(now));
        let parts = stated.subpopulations.iter().map(|sites| self.log_total(pattern, sites, now));
        let is_index = stated.counts == Some(loxo_schema::Counted::Index);
        // Over the last year, as the latest estimates set the course.
        let falls = |(now, before): (&f64, &f64)| now - before < -1e-12 || *now < totals.none_below;
        let falls_to = |year: i32| {
            totals.whole_year(year).iter().zip(totals.whole_year(year - 1)).map(falls).collect()
        };
        let has_later = self.draws[0].iter().flatten().any(|point| point.0 > now.into());
        let assumption = match question.projection {
            Some(rate @ (Projection::Percent(_) | Projection::LongTerm)) => {
                Evidence::assuming(rate)
            }
            _ if has_later => "if numbers follow the later estimates".into(),
            _ => format!("if the latest {pattern} change goes on"),
        };
        let evidence = Evidence {
            question,
            stated,
            mature: stated.mature(self.draws.len(), (!is_index).then_some(total)),
            largest_share: (!stated.subpopulations.is_empty()).then(|| largest_share(parts, total)),
            is_falling: Some(falls_to(now)),
            will_fall: question.projection.map(|_| falls_to(now + 1)),
            numbers: Future { totals, assumption },
            otherwise: None,
            walk: None,
            has_best_draw: true,
            spans_window: !self.is_dated,
        };
        let shown = whole_years(period.from.min(question.start.into()), period.to).map(|year| {
            let logs = evidence.numbers.totals.whole_year(year).iter();
            let numbers =
                logs.map(|log| log.exp() * f64::from(*log >= evidence.numbers.totals.none_below));
            (year, evidence.interval(&Vec::from_iter(numbers)))
        });
        let ends = |points| [period.from, period.to].map(|year| self.at(pattern, points, year));
        Worked {
            period,
            decline: evidence.interval(&declines),
            declines,
            totals: shown.collect(),
            sites: self.draws[0].iter().map(ends).collect(),
            proposal: listing::propose(evidence),
        }
    }
}
