//! Samples a plan until it converges or its tries run out.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use cmdstan_rs::{CancellationToken, Executable, ProgressBars, SampleSettings, Supervisor};
use indicatif::MultiProgress;
use loxo_assess::{Convergence, Estimate, Fit, is_auxiliary};
use loxo_draws::Draws;
use loxo_report::printable;

use crate::{Engine, Error, Fitted, Plan, Sampling, files};

/// Nine digits are far finer than Monte Carlo error, in half the text of a full `f64`.
const SIGNIFICANT_DIGITS: u32 = 9;

/// Runs fits on one engine, within one limit on concurrent chains.
#[derive(Clone, Debug)]
pub struct Runner {
    engine: Engine,
    supervisor: Supervisor,
    cancel: CancellationToken,
    display: MultiProgress,
}

/// The draws that a fit ends with, and how they came about.
pub(crate) struct Sampled {
    pub draws: Draws,
    pub settings: SampleSettings,
    pub estimates: Vec<Estimate>,
    pub convergence: Convergence,
    /// A sentence on each earlier try.
    pub retries: Vec<String>,
}

/// A program and its data on disk, ready to run.
struct Job {
    executable: Executable,
    program: PathBuf,
    data: PathBuf,
    chains: PathBuf,
}

impl Runner {
    /// Runs at most `jobs` chains at once, and stops them when `cancel` is cancelled.
    pub fn new(engine: Engine, jobs: NonZeroUsize, cancel: CancellationToken) -> Self {
        let supervisor = Supervisor::new(jobs).with_cancellation(cancel.clone());
        Self { engine, supervisor, cancel, display: MultiProgress::new() }
    }

    /// Samples and assesses `plan`. Chains and their logs go in `scratch`.
    pub async fn fit(&self, plan: Plan, scratch: &Path) -> Result<Fitted, Error> {
        let sampled = self.sample(&plan, scratch).await?;
        let fit = Fit::new(&plan.problem.design, &sampled.draws)?;
        let assessment = fit.assess(plan.request.sampling.seed)?;
        self.stop_if_cancelled()?;
        Ok(Fitted::new(plan, self.engine.clone(), sampled, assessment))
    }

    /// Tells the user of progress, above any bars.
    pub(crate) fn say(&self, news: &str) {
        use std::io::Write;
        // A closed stderr is no reason to stop a fit.
        let _ = self.display.suspend(|| writeln!(std::io::stderr(), "{}", printable(news)));
    }

    fn stop_if_cancelled(&self) -> Result<(), Error> {
        if self.cancel.is_cancelled() { Err(cmdstan_rs::Error::Cancelled.into()) } else { Ok(()) }
    }

    async fn sample(&self, plan: &Plan, scratch: &Path) -> Result<Sampled, Error> {
        let sampling = plan.request.sampling;
        let mut settings = first_try(sampling);
        settings.validate()?;
        let job = self.prepare(plan, scratch).await?;
        let mut retries = Vec::new();
        loop {
            let draws = self.run_chains(plan, &job, &settings).await?;
            let (estimates, convergence) =
                Fit::new(&plan.problem.design, &draws)?.diagnose(settings.max_depth);
            let Some(problem) =
                convergence.problems.first().filter(|_| sampling.retry && retries.len() < 2)
            else {
                return Ok(Sampled { draws, settings, estimates, convergence, retries });
            };
            let is_last = !retries.is_empty();
            settings = next_try(settings, &convergence, is_last, plan);
            let news = format!(
                "Try {} fell short ({problem}), so the fit was run again with {} warm-up and {} \
                 sampling iterations in each chain.",
                retries.len() + 1,
                settings.warmup,
                settings.draws
            );
            self.say(&news.replacen("was run", "is being run", 1));
            retries.push(news);
        }
    }

    async fn prepare(&self, plan: &Plan, scratch: &Path) -> Result<Job, Error> {
        let (program, data) = (scratch.join("model.stan"), scratch.join("data.json"));
        files::write(&program, &plan.problem.program)?;
        files::write(&data, plan.problem.data.to_json()?)?;
        let executable =
            self.engine.executable(&plan.problem.program, &program, &self.cancel).await?;
        Ok(Job { executable, program, data, chains: scratch.join("chains") })
    }

    async fn run_chains(
        &self,
        plan: &Plan,
        job: &Job,
        settings: &SampleSettings,
    ) -> Result<Draws, Error> {
        let bars = ProgressBars::within(&self.display, plan.variant.model().name.as_str());
        let run = self.supervisor.sample(&job.executable, &job.data, settings, &job.chains, &bars);
        let chains = run.await.map_err(|error| {
            let failed = matches!(error, cmdstan_rs::Error::Run { .. });
            let files = [job.program.as_path(), &job.data];
            let fault = failed.then(|| self.engine.program_fault(&plan.problem.program, files));
            fault.flatten().unwrap_or(error.into())
        })?;
        let columns = chains.into_iter().map(|chain| {
            let mut columns = chain.into_csv().into_columns();
            columns.retain(|(name, _)| !is_auxiliary(name));
            columns
        });
        Ok(Draws::from_chains(columns.collect())?)
    }
}

fn first_try(sampling: Sampling) -> SampleSettings {
    let mut settings = SampleSettings::default();
    settings.chains = sampling.chains;
    settings.warmup = sampling.warmup;
    settings.draws = sampling.draws;
    settings.seed = sampling.seed;
    settings.sig_figs = SIGNIFICANT_DIGITS;
    settings
}

/// Three times as long, and with smaller steps if there were divergences.
fn next_try(
    mut settings: SampleSettings,
    last: &Convergence,
    is_last: bool,
    plan: &Plan,
) -> SampleSettings {
    settings.warmup = settings.warmup.saturating_mul(2).max(Sampling::default().warmup);
    settings.draws = settings.draws.saturating_mul(3);
    if is_last || !plan.fits_in_memory(settings.draws) {
        settings.thin *= 3;
    }
    if last.divergences() > 0 {
        settings.adapt_delta = if is_last { 0.99 } else { 0.95 };
    }
    settings
}
