//! Posterior predictive checks and leave-one-out cross-validation.

use std::f64::consts::{PI, SQRT_2, TAU};

use loxo_draws::{PointwiseLoo, psis_loo};
use loxo_models::{Family, Observation};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Gamma, Poisson, StandardNormal, StudentT};
use rayon::prelude::*;
use statrs::function::erf::erfc;
use statrs::function::gamma::ln_gamma;

use crate::outputs::missing;
use crate::{AssessError, Band, Fit, band};

/// Surveys are summed in blocks of a fixed size, so that no result depends on the number of cores.
const BLOCK: usize = 32;
/// Past this rate a Poisson's scatter is a millionth of its mean, and its generator is not needed.
const LARGEST_POISSON: f64 = 1e12;

/// How well a model reproduces the surveys in its likelihood.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checks {
    /// The prediction of each observation of the design.
    pub predictions: Vec<Prediction>,
    /// The share of observations within their 95% interval.
    pub coverage: f64,
    /// The share of simulated counts that are zero.
    pub zeros: Band,
    /// The mean over positive surveys of |simulated − observed| / observed.
    pub mean_prediction_error: Band,
}

/// What the model makes of one survey.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Prediction {
    /// The simulated counts.
    pub simulated: Band,
    /// The share of them below the observed count, with ties broken at random.
    pub pit: f64,
    /// Its prediction from the other surveys. A site's only positive count has none, since
    /// nothing else bounds the site's flat intercept.
    pub loo: Option<PointwiseLoo>,
}

/// The distribution of one survey's count in one draw.
#[derive(Clone, Copy)]
enum Scatter {
    Negbin {
        log_mean: f64,
        phi: f64,
    },
    LogNormal {
        centre: f64,
        sd: f64,
    },
    LogStudent {
        centre: f64,
        scale: f64,
        df: f64,
    },
    /// A log-normal whose counts below `limit` are reported as zero.
    Censored {
        centre: f64,
        sd: f64,
        limit: f64,
    },
}

impl Scatter {
    /// The log probability of a count, or the log density of its log.
    fn log_lik(self, count: f64) -> f64 {
        match self {
            Self::Negbin { log_mean, phi } => {
                let log_odds = log_mean - phi.ln();
                let log1p_odds = log_odds.max(0.0) + (-log_odds.abs()).exp().ln_1p();
                ln_gamma(count + phi) - ln_gamma(phi) - ln_gamma(count + 1.0) + count * log_odds
                    - (count + phi) * log1p_odds
            }
            Self::LogNormal { centre, sd } => {
                -0.5 * (((count.ln() - centre) / sd).powi(2) + (TAU * sd * sd).ln())
            }
            Self::Censored { centre, sd, limit } if count == 0.0 => {
                (0.5 * erfc((centre - limit.ln()) / (sd * SQRT_2))).ln()
            }
            Self::Censored { centre, sd, .. } => Self::LogNormal { centre, sd }.log_lik(count),
            Self::LogStudent { centre, scale, df } => {
                let z = (count.ln() - centre) / scale;
                ln_gamma(0.5 * (df + 1.0))
                    - ln_gamma(0.5 * df)
                    - 0.5 * ((df * PI * scale * scale).ln() + (df + 1.0) * (z * z / df).ln_1p())
            }
        }
    }

    fn simulate(self, rng: &mut Xoshiro256PlusPlus) -> Option<f64> {
        Some(match self {
            Self::Negbin { log_mean, phi } => {
                let rate = log_mean.exp() * rng.sample(Gamma::new(phi, 1.0 / phi).ok()?);
                if rate == 0.0 || rate > LARGEST_POISSON {
                    rate
                } else {
                    rng.sample(Poisson::new(rate).ok()?)
                }
            }
            Self::LogNormal { centre, sd } => {
                (centre + sd * rng.sample::<f64, _>(StandardNormal)).exp()
            }
            Self::Censored { centre, sd, limit } => {
                let count = Self::LogNormal { centre, sd }.simulate(rng)?;
                if count < limit { 0.0 } else { count }
            }
            Self::LogStudent { centre, scale, df } => {
                (centre + scale * rng.sample(StudentT::new(df).ok()?)).exp()
            }
        })
    }
}

/// The predictions of a run of surveys, with their errors and zeros summed for each draw.
struct Block {
    predictions: Vec<Prediction>,
    errors: Vec<f64>,
    zeros: Vec<f64>,
}

impl Fit<'_> {
    pub(crate) fn checks(&self, seed: u32) -> Result<Checks, AssessError> {
        let observations = &self.design.observations;
        let indices: Vec<usize> = (0..observations.len()).collect();
        let blocks: Vec<Block> =
            indices.par_chunks(BLOCK).map(|run| self.block(run, seed)).collect::<Result<_, _>>()?;
        let mean_over = |count: usize, sums: fn(&Block) -> &[f64]| {
            let of_draw = |draw| blocks.iter().map(|block| sums(block)[draw]).sum::<f64>();
            let means = (0..self.outputs.0.total()).map(|draw| of_draw(draw) / count as f64);
            band(&means.collect::<Vec<_>>())
        };
        let predictions: Vec<Prediction> =
            blocks.iter().flat_map(|block| block.predictions.iter().copied()).collect();
        let covered = predictions.iter().zip(observations).filter(|(prediction, seen)| {
            (prediction.simulated[0]..=prediction.simulated[2]).contains(&seen.count)
        });
        Ok(Checks {
            coverage: covered.count() as f64 / observations.len() as f64,
            zeros: mean_over(observations.len(), |block| &block.zeros),
            mean_prediction_error: mean_over(positive(observations), |block| &block.errors),
            predictions,
        })
    }

    fn block(&self, indices: &[usize], seed: u32) -> Result<Block, AssessError> {
        let draws = self.outputs.0.total();
        let mut block =
            Block { predictions: Vec::new(), errors: vec![0.0; draws], zeros: vec![0.0; draws] };
        for &index in indices {
            let seen = &self.design.observations[index];
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(u64::from(seed) << 32 | index as u64);
            let site = self.design.observations_of(&self.design.sites[seen.site]);
            let has_loo = seen.count == 0.0 || positive(site) > 1;
            let (simulated, log_lik) = self.replicate(index, has_loo, &mut rng)?;
            for (draw, &count) in simulated.iter().enumerate() {
                block.zeros[draw] += f64::from(count == 0.0);
                if seen.count > 0.0 {
                    block.errors[draw] += (count - seen.count).abs() / seen.count;
                }
            }
            let below = simulated.iter().filter(|&&count| count < seen.count).count() as f64;
            let tied = simulated.iter().filter(|&&count| count == seen.count).count() as f64;
            block.predictions.push(Prediction {
                simulated: band(&simulated),
                pit: (below + rng.random::<f64>() * tied) / draws as f64,
                loo: has_loo.then(|| psis_loo(&log_lik, self.outputs.0.n_chains())),
            });
        }
        Ok(block)
    }

    /// Simulated counts and log likelihoods: the program's own if it gives them, else its family's.
    fn replicate(
        &self,
        index: usize,
        wants_log_lik: bool,
        rng: &mut Xoshiro256PlusPlus,
    ) -> Result<(Vec<f64>, Vec<f64>), AssessError> {
        match ["count_rep", "log_lik"].map(|name| self.outputs.element(name, index)) {
            [Some(counts), Some(log_lik)] => Ok((counts.to_vec(), log_lik.to_vec())),
            [Some(_), None] => Err(missing("log_lik")),
            [None, Some(_)] => Err(missing("count_rep")),
            [None, None] => {
                let (scatter, count) =
                    (self.scatter(index)?, self.design.observations[index].count);
                let simulated = scatter.iter().map(|s| s.simulate(rng).unwrap_or(f64::NAN));
                let log_lik = scatter.iter().filter(|_| wants_log_lik).map(|s| s.log_lik(count));
                Ok((simulated.collect(), log_lik.collect()))
            }
        }
    }

    fn scatter(&self, index: usize) -> Result<Vec<Scatter>, AssessError> {
        let seen = &self.design.observations[index];
        let mut centres = self.log_count(seen.site, seen.year, seen.area);
        if let Some(effect) = self.outputs.element("survey_effect", index) {
            centres.iter_mut().zip(effect).for_each(|(centre, effect)| *centre += effect);
        }
        let is_negbin = self.design.family == Family::Negbin;
        let name = match self.design.family {
            Family::Negbin => "phi",
            Family::StateSpace => "obs_sd",
            _ => "sigma",
        };
        // A positive count below the limit shows that such counts can be seen at its site.
        let limit = if seen.count > 0.0 && seen.count < seen.limit { 0.0 } else { seen.limit };
        let group = self.design.sites[seen.site].group;
        let spreads = self.outputs.of_group(name, group).ok_or_else(|| missing(name))?;
        let (df, own_variance) = (self.outputs.0.get("error_df"), seen.cv * seen.cv);
        let own_log_variance = own_variance.ln_1p();
        let scatter = |(draw, (centre, spread)): (usize, (f64, &f64))| {
            let scale = || (spread * spread + own_log_variance).sqrt();
            match df {
                _ if is_negbin => {
                    Scatter::Negbin { log_mean: centre, phi: 1.0 / (1.0 / spread + own_variance) }
                }
                Some(df) => Scatter::LogStudent { centre, scale: scale(), df: df[draw] },
                None if limit > 0.0 => Scatter::Censored { centre, sd: scale(), limit },
                None => Scatter::LogNormal { centre, sd: scale() },
            }
        };
        Ok(centres.into_iter().zip(spreads).enumerate().map(scatter).collect())
    }
}

fn positive(observations: &[Observation]) -> usize {
    observations.iter().filter(|seen| seen.count > 0.0).count()
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Continuous, Discrete, NegativeBinomial, Normal, StudentsT};

    use super::*;

    #[test]
    fn likelihoods_match_the_library_distributions() {
        let negbin = NegativeBinomial::new(1.3, 1.3 / (1.3 + 40.0)).unwrap();
        let pairs = [
            (Scatter::Negbin { log_mean: 40.0_f64.ln(), phi: 1.3 }, negbin.ln_pmf(17)),
            (
                Scatter::LogNormal { centre: 2.0, sd: 0.7 },
                Normal::new(2.0, 0.7).unwrap().ln_pdf(17.0_f64.ln()),
            ),
            (
                Scatter::LogStudent { centre: 2.0, scale: 0.7, df: 4.0 },
                StudentsT::new(2.0, 0.7, 4.0).unwrap().ln_pdf(17.0_f64.ln()),
            ),
        ];
        for (scatter, expected) in pairs {
            assert!((scatter.log_lik(17.0) - expected).abs() < 1e-10);
        }
    }

    #[test]
    fn simulated_counts_have_the_right_mean_and_variance_at_any_size() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for mean in [3.0_f64, 1e10, 1e25] {
            let scatter = Scatter::Negbin { log_mean: mean.ln(), phi: 2.0 };
            let counts: Vec<f64> =
                (0..40_000).map(|_| scatter.simulate(&mut rng).unwrap()).collect();
            // Each bound is over four standard errors.
            assert!((loxo_draws::mean(&counts) / mean - 1.0).abs() < 0.02);
            assert!(
                (loxo_draws::sd(&counts) / (mean + mean * mean / 2.0).sqrt() - 1.0).abs() < 0.03
            );
        }
    }
}
