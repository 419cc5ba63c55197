//! Calibration: fits of data simulated from known values, on the user's own survey design.

mod tally;

use std::fs;
use std::path::Path;

use loxo_assess::{Estimate, GenerationLength};
use loxo_batch::Key;
use loxo_core::steps::Sampled;
use loxo_core::{Error, Plan, Runner};
use loxo_models::{Simulation, Truth};
use loxo_run::FINISHED;
use loxo_run::files::{sha256, write_json};
use serde_json::json;

pub use tally::Calibrated;
use tally::{Judged, Replicate, Score};

/// Spreads the seeds of data sets, so that runs with neighbouring seeds share none.
const SEED_STRIDE: u32 = 1_000_003;

/// A calibration that is ready to run.
#[derive(Debug)]
pub struct Calibration {
    plan: Plan,
    /// `None` if each data set draws its own from the priors.
    truth: Option<Truth>,
    data_sets: u32,
}

impl Calibration {
    /// Simulates on the sites, years and areas of `plan`, with `changes` to the usual true values.
    pub fn new(plan: Plan, changes: &[(String, f64)], data_sets: u32) -> Result<Self, Error> {
        let truth = plan.variant().truth(changes)?;
        Self::checked(Self { plan, truth: Some(truth), data_sets })
    }

    /// Simulation-based calibration: each data set has true values of its own, from the priors.
    pub fn from_priors(plan: Plan, data_sets: u32) -> Result<Self, Error> {
        Self::checked(Self { plan, truth: None, data_sets })
    }

    fn checked(self) -> Result<Self, Error> {
        let plan = &self.plan;
        let span = plan.prepared().surveys().overall_statistics();
        let known = f64::from(span.first_year - 1)..=f64::from(span.last_year);
        let mut extents = plan.questions().iter().map(|question| question.extent());
        if !extents.all(|(from, to)| known.contains(&from) && known.contains(&to)) {
            return Err(Error::Usage(format!(
                "the truth is simulated from {} to {}, and the window leaves those years; \
                 calibrate A1 or A2 with --before-data unchanged, and --from and --to within them",
                known.start(),
                known.end()
            )));
        }
        self.simulate(0)?;
        Ok(self)
    }

    /// Fits every data set. A fit that fails is counted, and stops no other. This blocks.
    pub fn run(self, runner: &Runner, scratch: &Path) -> Result<Calibrated, Error> {
        let mut outcomes = Vec::new();
        let done = |outcome: (usize, Result<Replicate, Error>)| {
            outcomes.push(outcome);
            if outcomes.len().is_multiple_of((self.data_sets as usize).div_ceil(10)) {
                runner.sampler.say(&format!(
                    "Fitted {} of {} data sets",
                    outcomes.len(),
                    self.data_sets
                ));
            }
        };
        let fit = async |index: usize| (index, self.replicate(index, runner, scratch).await);
        runner.sampler.each(0..self.data_sets as usize, fit, done)?;
        outcomes.sort_by_key(|(index, _)| *index);

        let (mut replicates, mut failures) = (Vec::new(), Vec::new());
        for (index, outcome) in outcomes {
            match outcome {
                Ok(replicate) => replicates.push(replicate),
                Err(error) => failures.push((index + 1, error)),
            }
        }
        if replicates.is_empty() && !failures.is_empty() {
            return Err(failures.swap_remove(0).1);
        }
        let failures = failures.iter().map(|(n, error)| format!("data set {n}: {error}")).collect();
        Ok(Calibrated { calibration: self, engine: runner.engine().clone(), replicates, failures })
    }

    /// Fits and scores one data set, unless a run that was stopped left its score in `scratch`.
    async fn replicate(
        &self,
        index: usize,
        runner: &Runner,
        scratch: &Path,
    ) -> Result<Replicate, Error> {
        let (truth, simulation) = self.simulate(index)?;
        let plan = self.plan.refit(&simulation.surveys, None, self.seed(index))?;

        let of_draws = Key::of_plan(&plan, runner.engine())?;
        let key = json!([of_draws, index, plan.questions(), truth, simulation.totals]);
        let file = scratch.join(format!("{FINISHED}score-{}.json", sha256(key.to_string())));
        if let Some(kept) = fs::read(&file).ok().and_then(|b| serde_json::from_slice(&b).ok()) {
            return Ok(kept);
        }
        let chains = scratch.join(format!("fit-{}", index + 1));
        let sampled = runner.named(&format!("fit {}", index + 1)).sample(&plan, &chains).await?;
        let replicate = self.score(index, &plan, (&truth, &simulation), &sampled);
        write_json(&file, &replicate)?;
        // Hundreds of fits' chains would fill a disk. What cannot go now goes with `scratch`.
        let _ = fs::remove_dir_all(chains);
        Ok(replicate)
    }

    fn seed(&self, index: usize) -> u32 {
        self.plan.request().sampling.seed.wrapping_mul(SEED_STRIDE).wrapping_add(index as u32)
    }

    fn simulate(&self, index: usize) -> Result<(Truth, Simulation), Error> {
        let (variant, prepared) = (self.plan.variant(), self.plan.prepared());
        let truth =
            self.truth.clone().map_or_else(|| variant.truth_from_priors(self.seed(index)), Ok)?;
        let simulation = variant.simulate(&truth, prepared.surveys(), self.seed(index))?;
        Ok((truth, simulation))
    }

    /// Sets the fit of one data set against the truth behind it.
    fn score(
        &self,
        index: usize,
        plan: &Plan,
        (values, simulation): (&Truth, &Simulation),
        sampled: &Sampled,
    ) -> Replicate {
        let (design, origin) = (&plan.problem().design, self.plan.problem().design.origin);
        let score = |estimate: &Estimate| {
            let group = estimate.group.map_or("all", |group| &design.groups[group]);
            let mut question = plan.questions()[estimate.group.unwrap_or_default()];
            // A range says that the length is unknown, so each data set has a true one of its own.
            let years = question.generation_length.map(|range| range.of_draw(index));
            question.generation_length = years.and_then(|y| GenerationLength::new(y, y).ok());
            let judge = |truth: f64, decline: fn(f64) -> f64| {
                let declines: Vec<f64> = estimate.draws.iter().map(|&draw| decline(draw)).collect();
                (truth, Judged::new(question.criterion, decline(truth), &declines))
            };
            let (truth, judged) = match estimate.quantity.as_str() {
                "reduction" => {
                    judge(question.answer(origin, simulation.totals.get(group)?)?.1, |fall| fall)
                }
                "expected_trend" => {
                    let [from, to] = [design.from, design.to].map(|year| year - f64::from(origin));
                    judge(plan.variant().true_index(values, from, to)?, |index| 1.0 - index)
                }
                name => (values.values().find(|(known, _)| *known == name)?.1, None),
            };
            let (quantity, group) = (estimate.quantity.clone(), group.to_owned());
            let below = estimate.draws.iter().filter(|draw| **draw < truth).count();
            let rank = self.truth.is_none().then(|| below as f64 / estimate.draws.len() as f64);
            Some(Score { quantity, group, truth, summary: estimate.summary.into(), judged, rank })
        };
        let estimated = sampled.estimates.iter().filter(|estimate| !estimate.fixed);
        Replicate {
            number: index + 1,
            problem: sampled.convergence.problems.first().cloned(),
            scores: estimated.filter_map(score).collect(),
        }
    }
}
