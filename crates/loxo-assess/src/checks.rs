//! Posterior predictive checks and leave-one-out cross-validation.

use loxo_draws::{PointwiseLoo, psis_loo};
use loxo_models::{CountDistribution, Expectation, Observation};
use loxo_schema::filled;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::outputs::missing;
use crate::posterior::Posterior;
use crate::{AssessError, Band, band};

/// Surveys are summed in blocks of a fixed size, so that no result depends on the number of cores.
const BLOCK: usize = 32;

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

/// The predictions of a run of surveys, with their errors and zeros summed for each draw.
struct Block {
    predictions: Vec<Prediction>,
    errors: Vec<f64>,
    zeros: Vec<f64>,
}

impl Posterior<'_> {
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

    /// Simulated counts and log likelihoods: the program's own if it gives them, else its likelihood's.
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
                let (each, count) =
                    (self.distributions(index)?, self.design.observations[index].count);
                let simulated = each.iter().map(|s| s.simulate(rng).unwrap_or(f64::NAN));
                let log_lik = each.iter().filter(|_| wants_log_lik).map(|s| s.log_lik(count));
                Ok((simulated.collect(), log_lik.collect()))
            }
        }
    }

    fn distributions(&self, index: usize) -> Result<Vec<CountDistribution>, AssessError> {
        let seen = &self.design.observations[index];
        let mut centres = self.log_count(seen.site, seen.year, seen.area);
        if let Some(effect) = self.outputs.element("survey_effect", index) {
            centres.iter_mut().zip(effect).for_each(|(centre, effect)| *centre += effect);
        }
        // A positive count below the limit shows that such counts can be seen at its site.
        let limit = if seen.count > 0.0 && seen.count < seen.limit { 0.0 } else { seen.limit };
        let site = &self.design.sites[seen.site];
        let (group, clumping) = (site.group, self.outputs.of_group("clumping", site.group));
        let (spec, df) = (&self.design.spec, self.outputs.0.get("error_df"));
        let scales =
            self.outputs.of_group(spec.scale(), group).ok_or_else(|| missing(spec.scale()))?;
        let of_draw = |(draw, (centre, &scale)): (usize, (f64, &f64))| {
            let df = df.map(|df| df[draw]);
            let excess = clumping.map_or(0.0, |clumping| clumping[draw].powi(2) * site.typical);
            spec.likelihood.of(filled!(Expectation {
                centre,
                scale,
                cv: seen.cv,
                df,
                limit,
                unit: site.unit,
                excess
            }))
        };
        Ok(centres.into_iter().zip(scales).enumerate().map(of_draw).collect())
    }
}

fn positive(observations: &[Observation]) -> usize {
    observations.iter().filter(|seen| seen.count > 0.0).count()
}
