//! Dunham's model: a population grows at a steady rate, and then loses each year's kills.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::DemographyError;
use crate::numeric::minimise;

const PARAMETERS: usize = 3;

/// The kills that hold `population` steady when it grows by `growth_percent` a year.
pub fn steady_offtake(population: f64, growth_percent: f64) -> f64 {
    population * growth_percent / 100.0
}

/// An estimate of the population.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Survey {
    /// Its year.
    pub year: i32,
    /// The number of animals.
    pub estimate: f64,
    /// The variance of that number.
    pub variance: f64,
}

/// What is assumed of the kills that nobody recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unrecorded {
    /// The same number, x, is added to each year's record. The model ends with the records.
    Constant,
    /// The records are complete, and then the last one grows at the exponential rate h.
    Rising,
}

/// The least and the most that each parameter may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The population in the year before the first record.
    pub start: [f64; 2],
    /// Growth before kills, in percent a year.
    pub growth: [f64; 2],
    /// x or h; see [`Unrecorded`].
    pub unrecorded: [f64; 2],
}

/// A fitted parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// Its best value.
    pub value: f64,
    /// Whether a bound stopped it there. False if the bounds are equal, and so fix it.
    pub at_bound: bool,
}

impl Fitted {
    fn new(value: f64, [low, high]: [f64; 2]) -> Self {
        let margin = 1e-6 * (high - low);
        Self { value, at_bound: low < high && (value - low <= margin || high - value <= margin) }
    }
}

/// The parameters that suit some surveys best.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OfftakeFit {
    /// The population in the year before the first record.
    pub start: Fitted,
    /// Growth before kills, in percent a year.
    pub growth: Fitted,
    /// x or h; see [`Unrecorded`].
    pub unrecorded: Fitted,
    /// The sum over the surveys of the squared error over the variance.
    pub chi_square: f64,
    /// The chance of a χ² as large, if model and variances are right. NaN with three surveys.
    pub p: f64,
}

impl OfftakeFit {
    /// The parameters, as [`OfftakeModel::run`] takes them.
    pub fn values(&self) -> [f64; PARAMETERS] {
        [self.start.value, self.growth.value, self.unrecorded.value]
    }

    /// Dunham's index of fit. It can be compared only between fits to the same surveys.
    pub fn index(&self) -> f64 {
        1000.0 * (-self.chi_square / 2.0).exp()
    }
}

/// Recorded kills, and an assumption about the others.
#[derive(Clone, Debug, PartialEq)]
pub struct OfftakeModel {
    /// The year of the first record.
    pub first_year: i32,
    /// The kills of that year and of each one after it.
    pub recorded: Vec<f64>,
    /// The assumption.
    pub unrecorded: Unrecorded,
}

impl OfftakeModel {
    /// The kills and the population at the end of each year from the first record on, given the
    /// starting population, the growth in percent, and x or h.
    pub fn run(&self, [start, growth, other]: [f64; 3]) -> impl Iterator<Item = (f64, f64)> {
        let (extra, later_years) = match self.unrecorded {
            Unrecorded::Constant => (other, 0),
            Unrecorded::Rising => (0.0, i32::MAX),
        };
        let last = self.recorded.last().copied().unwrap_or(0.0);
        let later = (0..later_years).map(move |year| last * (other * f64::from(year + 1)).exp());
        let kills = self.recorded.iter().map(move |kills| kills + extra).chain(later);
        kills.scan(start, move |alive, kills| {
            *alive = (1.0 + growth / 100.0) * *alive - kills;
            Some((kills, *alive))
        })
    }

    /// Minimises χ² within `bounds`, among the values that keep the population above zero.
    pub fn fit(&self, surveys: &[Survey], bounds: Bounds) -> Result<OfftakeFit, DemographyError> {
        self.check(surveys)?;
        let cost = |growth, other| self.best_start(surveys, bounds.start, growth, other).1;
        let [[low, high], [least, most]] = [bounds.growth, bounds.unrecorded];
        let best_other = |growth| minimise(least, most, |other| cost(growth, other));
        let growth = minimise(low, high, |growth| cost(growth, best_other(growth)));
        let other = best_other(growth);
        let (start, chi_square) = self.best_start(surveys, bounds.start, growth, other);
        if !chi_square.is_finite() {
            return Err(DemographyError::Extinct);
        }
        let ranges = [bounds.start, bounds.growth, bounds.unrecorded];
        let free = ranges.iter().filter(|[low, high]| low < high).count();
        Ok(OfftakeFit {
            start: Fitted::new(start, bounds.start),
            growth: Fitted::new(growth, bounds.growth),
            unrecorded: Fitted::new(other, bounds.unrecorded),
            chi_square,
            p: ChiSquared::new((surveys.len() - free) as f64)
                .map_or(f64::NAN, |d| d.sf(chi_square)),
        })
    }

    /// The fit without each survey in turn; `None` where the rest cannot give one.
    pub fn leave_one_out(&self, surveys: &[Survey], bounds: Bounds) -> Vec<Option<OfftakeFit>> {
        let without = |at: usize| [&surveys[..at], &surveys[at + 1..]].concat();
        (0..surveys.len()).map(|at| self.fit(&without(at), bounds).ok()).collect()
    }

    /// The years from the start to `survey`; negative if it came earlier.
    fn elapsed(&self, survey: &Survey) -> i64 {
        i64::from(survey.year) - i64::from(self.first_year) + 1
    }

    fn check(&self, surveys: &[Survey]) -> Result<(), DemographyError> {
        let is_late = |survey: &Survey| self.elapsed(survey) > self.recorded.len() as i64;
        let is_rising = self.unrecorded == Unrecorded::Rising;
        let is_outside = |s: &&Survey| self.elapsed(s) < 0 || (is_late(s) && !is_rising);
        if surveys.len() < PARAMETERS {
            Err(DemographyError::TooFewSurveys { needed: PARAMETERS, found: surveys.len() })
        } else if let Some(survey) = surveys.iter().find(is_outside) {
            Err(DemographyError::OutsideYears(survey.year))
        } else if !surveys.iter().all(|survey| survey.variance > 0.0) {
            Err(DemographyError::NotPositive("the variance of every survey"))
        } else if is_rising && !(surveys.iter().any(is_late) && self.recorded.last() > Some(&0.0)) {
            Err(DemographyError::Unidentified("a rise in kills after the records end"))
        } else {
            Ok(())
        }
    }

    /// The best starting population and its χ². Each year's population is linear in the start, so
    /// weighted least squares gives it.
    fn best_start(&self, surveys: &[Survey], bounds: [f64; 2], g: f64, other: f64) -> (f64, f64) {
        let years = surveys.iter().map(|survey| self.elapsed(survey)).max().unwrap_or(0);
        // For each year, the multiple of the start, and what the kills add.
        let mut lines = vec![(1.0, 0.0)];
        for (year, (_, alive)) in self.run([0.0, g, other]).take(years as usize).enumerate() {
            lines.push((lines[year].0 * (1.0 + g / 100.0), alive));
        }
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            let weighted = |survey: &Survey| {
                let (multiple, added) = lines[self.elapsed(survey) as usize];
                term(multiple, survey.estimate - added) / survey.variance
            };
            surveys.iter().map(weighted).sum()
        };
        let extinct_at =
            lines.iter().map(|(multiple, added)| -added / multiple).fold(0.0, f64::max);
        let least = bounds[0].max(extinct_at * (1.0 + 1e-9));
        let start = (sum(&|x, y| x * y) / sum(&|x, _| x * x)).min(bounds[1]).max(least);
        let chi_square = sum(&|x, y| (start * x - y).powi(2));
        (
            start,
            if start <= bounds[1] && chi_square.is_finite() { chi_square } else { f64::INFINITY },
        )
    }
}
