//! Wittemyer et al.'s Monte Carlo from PIKE to the illegal killing rate and growth.

use loxo_draws::{mean, quantiles};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Beta, Distribution};

use crate::numeric::bisect;
use crate::truncated::TruncatedPike;
use crate::{Carcasses, DemographyError, PIKE_CAP};

/// The 25%, 50% and 75% quantiles.
pub type Quartiles = [f64; 3];

pub(crate) fn quartiles(draws: &[f64]) -> Quartiles {
    quantiles(draws, [0.25, 0.5, 0.75])
}

/// A yearly rate that follows a beta distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate {
    mean: f64,
    variance: f64,
}

impl Rate {
    /// The beta distribution with this mean and variance, if there is one.
    pub fn new(mean: f64, variance: f64) -> Result<Self, DemographyError> {
        let rate = Self { mean, variance };
        rate.distribution().map(|_| rate)
    }

    /// Its mean.
    pub fn mean(self) -> f64 {
        self.mean
    }

    /// Its variance.
    pub fn variance(self) -> f64 {
        self.variance
    }

    /// The parameters α and β.
    pub fn shapes(self) -> (f64, f64) {
        let size = self.mean * (1.0 - self.mean) / self.variance - 1.0;
        (self.mean * size, (1.0 - self.mean) * size)
    }

    fn distribution(self) -> Result<Beta<f64>, DemographyError> {
        let (Self { mean, variance }, (alpha, beta)) = (self, self.shapes());
        let distribution = Beta::new(alpha, beta).ok().filter(|_| (alpha + beta).is_finite());
        distribution.ok_or(DemographyError::Rate { mean, variance })
    }
}

/// The rates of a population that nobody kills.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VitalRates {
    /// The share that dies of natural causes in a year.
    pub mortality: Rate,
    /// The calves added in a year, as a share of the population.
    pub recruitment: Rate,
}

/// The averages of seven savanna elephant populations (Wittemyer et al. 2014, Table S1).
impl Default for VitalRates {
    fn default() -> Self {
        Self {
            mortality: Rate { mean: 0.032, variance: 0.00015 },
            recruitment: Rate { mean: 0.0743, variance: 0.0002 },
        }
    }
}

impl VitalRates {
    /// The PIKE at which growth stops if nothing varies. Negative if it never starts.
    pub fn break_even(self) -> f64 {
        1.0 - self.mortality.mean / self.recruitment.mean
    }
}

/// What some carcasses imply for a year.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Growth {
    /// The share of the population that is killed illegally.
    pub killing_rate: Quartiles,
    /// The population at the end of the year over that at its start, λ.
    pub lambda: Quartiles,
    /// The mean of λ.
    pub mean_lambda: f64,
    /// The probability that λ is below 1.
    pub probability_of_decline: f64,
}

/// A summary of the draws of λ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum GrowthSummary {
    /// Their mean, which gives the paper's break-even PIKE.
    Mean,
    /// The quantile at this probability.
    Quantile(f64),
}

/// One draw of natural mortality and recruitment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NaturalYear {
    mortality: f64,
    recruitment: f64,
}

impl NaturalYear {
    /// The illegal killing rate and λ, unless every animal would die.
    pub fn under(self, pike: f64) -> Option<(f64, f64)> {
        let killing = self.mortality * pike / (1.0 - pike);
        let deaths = killing + self.mortality;
        (deaths < 1.0).then_some((killing, 1.0 - deaths + self.recruitment))
    }
}

/// Draws of the vital rates, which all sites and years share. So equal carcass counts give equal
/// results, whatever else is in the table.
#[derive(Clone, Debug)]
pub struct KillingModel {
    pub(crate) years: Vec<NaturalYear>,
    pub(crate) seed: u64,
}

impl KillingModel {
    /// Makes `draws` draws. The same seed gives the same ones.
    pub fn new(rates: VitalRates, draws: usize, seed: u64) -> Result<Self, DemographyError> {
        if draws == 0 {
            return Err(DemographyError::NotPositive("the number of draws"));
        }
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mortality, recruitment) =
            (rates.mortality.distribution()?, rates.recruitment.distribution()?);
        let year = |_| NaturalYear {
            mortality: mortality.sample(&mut rng),
            recruitment: recruitment.sample(&mut rng),
        };
        let years: Vec<NaturalYear> = (0..draws).map(year).collect();
        // Projections redraw until some animals survive, which must not take for ever.
        if 100 * years.iter().filter_map(|year| year.under(PIKE_CAP)).count() < draws {
            return Err(DemographyError::NoSurvivors);
        }
        Ok(Self { years, seed })
    }

    /// The killing rate and growth that `carcasses` imply. All are NaN if there are none.
    pub fn growth(&self, carcasses: Carcasses) -> Growth {
        let (killing, lambda) = self.draws(carcasses.pike(), carcasses.total as f64);
        let declines = lambda.iter().filter(|lambda| **lambda < 1.0).count();
        Growth {
            killing_rate: quartiles(&killing),
            lambda: quartiles(&lambda),
            mean_lambda: mean(&lambda),
            probability_of_decline: declines as f64 / lambda.len() as f64,
        }
    }

    /// The observed PIKE among `carcasses` at which `summary` of λ is 1, if there is one.
    pub fn break_even(&self, summary: GrowthSummary, carcasses: u32) -> Option<f64> {
        let grows = |pike| {
            let (_, lambda) = self.draws(pike, carcasses.into());
            1.0 < match summary {
                GrowthSummary::Mean => mean(&lambda),
                GrowthSummary::Quantile(probability) => quantiles(&lambda, [probability])[0],
            }
        };
        (carcasses > 1 && grows(0.0) && !grows(1.0)).then(|| bisect(0.0, 1.0, grows))
    }

    fn draws(&self, observed: f64, carcasses: f64) -> (Vec<f64>, Vec<f64>) {
        if observed.is_nan() {
            return Default::default();
        }
        let pike = TruncatedPike::new(observed, carcasses);
        // Evenly spread probabilities have less Monte Carlo error than random ones.
        let probability = |draw: usize| (draw as f64 + 0.5) / self.years.len() as f64;
        let years = self.years.iter().enumerate();
        years.filter_map(|(draw, year)| year.under(pike.quantile(probability(draw)))).unzip()
    }
}
