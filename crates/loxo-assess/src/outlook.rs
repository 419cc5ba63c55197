//! How a total is carried outside its surveyed years. All its sites take the same steps, so none
//! can run away. docs/assess.md has the back-test.

use loxo_schema::Projection;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};

use crate::annual::Rates;
use crate::population::{Population, log_sums};
use crate::series::Series;
use crate::{BeforeData, Criterion, Question};

/// The SD of the multiple of a past rate that goes on. In real censuses rates seldom last.
const DOUBT_IN_A_RATE: f64 = 0.6;
/// The SD of a yearly rate that the past gave no sign of.
const NEW_RATE: f64 = 0.02;
/// A total has the mean year effect of this many years.
const YEARS_IN_A_MEAN: usize = 3;

/// A group's rates, and the yearly steps of its log total away from either end of its surveys.
pub(crate) struct Outlook {
    pub rates: Rates,
    pub back: Vec<Vec<f64>>,
    pub ahead: Vec<Vec<f64>>,
    /// The yearly log rate that is assumed to go on.
    pub rate_ahead: Vec<f64>,
    /// The variance of the total's yearly steps about any rate.
    pub step_variance: Vec<f64>,
}

impl Outlook {
    /// It reaches as far as any criterion can ask.
    pub fn of(population: Population, question: Question) -> Self {
        let (first, last) = population.posterior.design.survey_span(population.group);
        let rates = Rates::of(population, question);
        // An assessment in the first year reaches furthest back.
        let (year, before_data) = (question.start + 1, BeforeData::Extrapolate);
        let earliest = Question { year, before_data, criterion: Criterion::A2, ..question };
        let from = earliest.extent().0.min(question.start.into()).floor() as i32;
        let from = from.max(question.start - loxo_schema::FURTHEST_BACK - 1);
        let to = Question { criterion: Criterion::A3, ..question }.extent().1 as i32 + 1;

        let backwards: Vec<f64> = rates.overall.draws.iter().map(|rate| -rate).collect();
        let (forwards, is_known) = match (question.projection.unwrap_or_default(), &rates.recent) {
            (Projection::Percent(given), _) => {
                (vec![(given / 100.0).ln_1p(); backwards.len()], true)
            }
            (Projection::Recent, Some(recent)) => (recent.draws.clone(), false),
            _ => (rates.overall.draws.clone(), false),
        };
        let (start, end) = (Edge::of(population, first), Edge::of(population, last));
        let rate_ahead: Vec<f64> = forwards
            .iter()
            .zip(&end.is_empty)
            .map(|(rate, none)| rate * f64::from(!none))
            .collect();
        // Numbers up to the assessment are estimated, with all their doubt. After it they are an
        // assumption, which is that the rate goes on.
        let mut ahead = end.steps(question.year - last, &forwards, is_known);
        ahead.resize((to - last).max(0) as usize, rate_ahead.clone());
        let back = start.steps(first - from, &backwards, false);
        Self { rates, back, ahead, rate_ahead, step_variance: end.step_variance }
    }

    /// The same population, with these steps outside its surveys.
    pub fn carry<'a>(&'a self, population: Population<'a>) -> Population<'a> {
        Population { steps: Some([&self.back, &self.ahead]), ..population }
    }
}

/// A total in the first or the last year of its surveys.
struct Edge<'a> {
    population: Population<'a>,
    year: i32,
    is_empty: Vec<bool>,
    step_variance: Vec<f64>,
}

fn variance(population: Population, name: &str, draw: usize) -> f64 {
    population.posterior.outputs.of_group(name, population.group).map_or(0.0, |sd| sd[draw].powi(2))
}

impl<'a> Edge<'a> {
    fn of(population: Population<'a>, year: i32) -> Self {
        let total = population.total(&[year].into());
        let walk = |(draw, unevenness): (usize, f64)| {
            variance(population, "sigma_shared", draw)
                + unevenness * variance(population, "sigma", draw)
        };
        let step_variance = unevenness(population, &total, year).into_iter().enumerate().map(walk);
        let is_empty = total.whole_year(year).iter().map(|log| *log < total.none_below).collect();
        Self { population, year, is_empty, step_variance: step_variance.collect() }
    }

    /// The steps of each of `years` years beyond it. Those of a year do not depend on how many follow.
    fn steps(&self, years: i32, rates: &[f64], is_known: bool) -> Vec<Vec<f64>> {
        let Population { group, seed, .. } = self.population;
        let stream = (group as u64) << 16 | u64::from(self.year as u16);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(!(u64::from(seed) << 32 | stream));
        let each = rates.iter().enumerate().map(|(draw, &rate)| {
            // A chi-squared variable, which gives all that is unseen the tails of a t with 4 degrees.
            let surprise = (2.0 / (rng.sample::<f64, _>(Exp1) + rng.sample::<f64, _>(Exp1))).sqrt();
            let doubt = f64::from(!is_known) * (DOUBT_IN_A_RATE * rate).hypot(NEW_RATE);
            let walk = self.step_variance[draw];
            let year =
                2.0 * variance(self.population, "sigma_year", draw) / YEARS_IN_A_MEAN.pow(2) as f64;
            let rate = rate + surprise * doubt * rng.sample::<f64, _>(StandardNormal);
            match self.is_empty[draw] {
                true => (0.0, [0.0; 2]),
                false => (rate, [walk + year, walk].map(|variance| surprise * variance.sqrt())),
            }
        });
        let each: Vec<_> = each.collect();
        let step = |year: usize| {
            let sd = usize::from(year >= YEARS_IN_A_MEAN);
            each.iter()
                .map(|(rate, sds)| rate + sds[sd] * rng.sample::<f64, _>(StandardNormal))
                .collect()
        };
        (0..years.max(0) as usize).map(step).collect()
    }
}

/// The sum of the squared shares of the sites, which is how much of their own steps a total keeps.
fn unevenness(population: Population, total: &Series, year: i32) -> Vec<f64> {
    let (design, years) = (population.posterior.design, [year].into());
    let squared = |site| {
        let logs =
            population.site(site, &years).whole_year(year).iter().map(|log| 2.0 * log).collect();
        [(year, logs)].into_iter().collect()
    };
    let squares =
        log_sums(&design.counted_sites(population.group), &years, population.draws(), squared);
    let share = |(squares, total): (&f64, &f64)| {
        f64::from(!design.relative) * (squares - 2.0 * total).exp()
    };
    squares.whole_year(year).iter().zip(total.whole_year(year)).map(share).collect()
}
