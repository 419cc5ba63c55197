//! Samples a Stan program until it converges or its tries run out.

mod archive;
mod many;
mod slurm;
mod store;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use cmdstan_rs::{
    CancellationToken, ChainId, ChainOutput, Data, Executable, ProgressBars, SampleSettings,
    Supervisor,
};
use indicatif::MultiProgress;
use loxo_assess::{Convergence, Estimate, is_auxiliary};
use loxo_draws::Draws;
use loxo_report::printable;
use tokio::task::JoinSet;

use crate::{Engine, Error, Fitted, Plan, Sampling};
pub(crate) use archive::{Archive, DRAWS};
use many::Turns;
pub use slurm::SlurmSettings;
pub(crate) use store::{FINISHED, holds_chains};
use store::{Store, Try};

/// Nine digits are far finer than Monte Carlo error, in half the text of a full `f64`.
const SIGNIFICANT_DIGITS: u32 = 9;
const MOST_RETRIES: usize = 2;

/// Runs fits on one engine, within one limit on concurrent chains.
#[derive(Clone, Debug)]
pub struct Runner {
    engine: Engine,
    supervisor: Supervisor,
    /// Where chains go, if not to the supervisor.
    slurm: Option<Arc<slurm::Queue>>,
    timeout: Option<Duration>,
    jobs: NonZeroUsize,
    turns: Arc<Turns>,
    cancel: CancellationToken,
    display: MultiProgress,
    /// The name that progress is shown under, when several fits share the terminal.
    name: Option<String>,
    archive: Option<Archive>,
}

/// A Stan program with its data.
pub(crate) struct Program<'a> {
    /// What its progress bars are called.
    pub label: &'a str,
    pub source: &'a str,
    pub data: &'a Data,
    pub sampling: Sampling,
    /// Whether this many draws from each chain can be held. If not, a retry thins them.
    pub fits_in_memory: &'a dyn Fn(u32) -> bool,
}

/// The last try at a [`Program`], with what the caller's check made of it.
pub(crate) struct Tried<T> {
    pub draws: Draws,
    pub settings: SampleSettings,
    pub checked: T,
    /// A sentence on each earlier try.
    pub retries: Vec<String>,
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

impl Runner {
    /// Runs at most `jobs` chains at once, and stops them when `cancel` is cancelled.
    pub fn new(engine: Engine, jobs: NonZeroUsize, cancel: CancellationToken) -> Self {
        Self {
            engine,
            supervisor: Supervisor::new(jobs),
            slurm: None,
            timeout: None,
            jobs,
            turns: Arc::new(Turns::new(jobs.get())),
            cancel,
            display: MultiProgress::new(),
            name: None,
            archive: None,
        }
    }

    /// Fails any chain that runs longer than this.
    #[must_use]
    pub fn with_timeout(mut self, limit: Duration) -> Self {
        self.supervisor = self.supervisor.with_timeout(limit);
        self.timeout = Some(limit);
        self
    }

    /// A runner that shares this one's limits, and samples with another engine.
    pub(crate) fn with_engine(mut self, engine: &Engine) -> Self {
        self.engine = engine.clone();
        self
    }

    /// A runner for one program, which looks in `archive` before it samples.
    pub(crate) fn with_archive(&self, archive: Archive) -> Self {
        Self { archive: Some(archive), ..self.clone() }
    }

    /// The engine that samples.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// Samples and assesses `plan`. Chains and their logs go in `scratch`, and finished chains of
    /// the same fit that are already there are used.
    pub async fn fit(&self, plan: Plan, scratch: &Path) -> Result<Fitted, Error> {
        let sampled = self.sample(&plan, scratch).await?;
        self.assess(plan, sampled)
    }

    pub(crate) fn assess(&self, plan: Plan, sampled: Sampled) -> Result<Fitted, Error> {
        let assessment = plan.read(&sampled.draws)?.assess()?;
        self.stop_if_cancelled()?;
        Ok(Fitted::new(plan, self.engine.clone(), sampled, assessment))
    }

    /// Tells the user of progress, above any bars.
    pub(crate) fn say(&self, news: &str) {
        use std::io::Write;
        let name = self.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        let lines: Vec<_> = news.lines().map(printable).collect();
        // A closed stderr is no reason to stop a fit.
        let _ = self.display.suspend(|| writeln!(std::io::stderr(), "{name}{}", lines.join("\n")));
    }

    pub(crate) fn stop_if_cancelled(&self) -> Result<(), Error> {
        if self.cancel.is_cancelled() { Err(cmdstan_rs::Error::Cancelled.into()) } else { Ok(()) }
    }

    /// The draws of a plan and their diagnostics, without the checks that a report needs.
    pub(crate) async fn sample(&self, plan: &Plan, scratch: &Path) -> Result<Sampled, Error> {
        let program = Program {
            label: &plan.variant.model().name,
            source: &plan.problem.program,
            data: &plan.problem.data,
            sampling: plan.request.sampling,
            fits_in_memory: &|draws| plan.fits_in_memory(draws),
        };
        let check = |draws: &Draws, max_depth| {
            let (estimates, convergence) = plan.read(draws)?.diagnose(max_depth);
            let problem = convergence.problems.first().cloned();
            Ok(((estimates, convergence), problem))
        };
        let Tried { draws, settings, checked: (estimates, convergence), retries } =
            self.sample_program(&program, scratch, check).await?;
        Ok(Sampled { draws, settings, estimates, convergence, retries })
    }

    /// Samples any program. `check` is given each try's draws and largest tree depth. It returns
    /// its findings, and the first convergence rule that was missed, which calls for a longer try.
    pub(crate) async fn sample_program<T>(
        &self,
        program: &Program<'_>,
        scratch: &Path,
        check: impl Fn(&Draws, u32) -> Result<(T, Option<String>), Error>,
    ) -> Result<Tried<T>, Error> {
        let archive = self.archive.as_ref();
        let tried = match archive.and_then(|archive| archive.reload(program.sampling, &check)) {
            Some(tried) => tried,
            None => self.run_tries(program, scratch, check).await?,
        };
        archive.map_or(Ok(()), |archive| archive.record(&tried))?;
        Ok(tried)
    }

    async fn run_tries<T>(
        &self,
        program: &Program<'_>,
        scratch: &Path,
        check: impl Fn(&Draws, u32) -> Result<(T, Option<String>), Error>,
    ) -> Result<Tried<T>, Error> {
        let mut settings = first_try(program.sampling);
        settings.validate()?;
        let store = Store::open(scratch, &self.engine, program)?;
        let executable =
            self.engine.executable(program.source, &store.program(), &self.cancel).await?;
        let mut retries = Vec::new();
        loop {
            let draws = self.run_try(program, &executable, &store, &settings).await?;
            let (checked, problem) = check(&draws, settings.max_depth)?;
            let Some(problem) = problem.filter(|_| may_retry(program.sampling, &retries)) else {
                return Ok(Tried { draws, settings, checked, retries });
            };
            settings = next_try(settings, &draws, retries.len() + 1 == MOST_RETRIES, program);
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

    async fn run_try(
        &self,
        program: &Program<'_>,
        executable: &Executable,
        store: &Store,
        settings: &SampleSettings,
    ) -> Result<Draws, Error> {
        let attempt = Arc::new(store.attempt(executable, settings)?);
        slurm::collect_finished(&attempt)?;
        let missing: Vec<ChainId> =
            settings.chain_ids().filter(|&id| !attempt.has(id, |news| self.say(news))).collect();
        let reused = settings.chains as usize - missing.len();
        if reused > 0 {
            self.say(&format!("Reusing {reused} of {} chains", settings.chains));
        }
        let run = match &self.slurm {
            Some(queue) => self.run_on_slurm(queue, &attempt, &missing).map(|()| Vec::new()),
            None => self.run_here(program.label, &attempt, missing).await,
        };
        let mut chains = run.map_err(|error| {
            let failed =
                matches!(error, Error::Driver(cmdstan_rs::Error::Run { .. }) | Error::Failed(_));
            let files = [&store.program(), attempt.data.as_path()];
            let fault = failed.then(|| self.engine.program_fault(program.source, files));
            fault.flatten().unwrap_or(error)
        })?;
        for id in settings.chain_ids() {
            if chains.iter().all(|chain| chain.id() != id) {
                chains.push(attempt.read(id)?);
            }
        }
        chains.sort_by_key(ChainOutput::id);
        ChainOutput::check_together(&chains)?;
        let columns = chains.into_iter().map(|chain| {
            let mut columns = chain.into_csv().into_columns();
            columns.retain(|(name, _)| !is_auxiliary(name));
            columns
        });
        Ok(Draws::from_chains(columns.collect())?)
    }

    /// Runs chains on this machine, and keeps each as it ends. One failure stops the rest.
    async fn run_here(
        &self,
        label: &str,
        attempt: &Arc<Try>,
        chains: Vec<ChainId>,
    ) -> Result<Vec<ChainOutput>, Error> {
        let stop = self.cancel.child_token();
        let bars = ProgressBars::within(&self.display, self.name.as_deref().unwrap_or(label));
        let bars = Arc::new(bars);
        let mut running = JoinSet::new();
        for id in chains {
            let supervisor = self.supervisor.clone().with_cancellation(stop.clone());
            let (attempt, bars) = (Arc::clone(attempt), Arc::clone(&bars));
            running.spawn(async move {
                let Try { executable, data, settings, folder } = &*attempt;
                let chain =
                    supervisor.sample_chain(executable, data, settings, id, folder, &*bars).await?;
                attempt.keep(id, chain.path()).map(|()| chain)
            });
        }
        let (mut finished, mut first_error) = (Vec::new(), None);
        while let Some(ended) = running.join_next().await {
            match ended.unwrap_or_else(|error| Err(Error::Failed(error.to_string()))) {
                Ok(chain) => finished.push(chain),
                Err(error) => {
                    first_error.get_or_insert(error);
                    stop.cancel();
                }
            }
        }
        first_error.map_or(Ok(finished), Err)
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

fn may_retry(sampling: Sampling, retries: &[String]) -> bool {
    sampling.retry && retries.len() < MOST_RETRIES
}

/// Three times as long, and with smaller steps if there were divergences.
fn next_try(
    mut settings: SampleSettings,
    last: &Draws,
    is_last: bool,
    program: &Program<'_>,
) -> SampleSettings {
    settings.warmup = settings.warmup.saturating_mul(2).max(Sampling::default().warmup);
    settings.draws = settings.draws.saturating_mul(3);
    if is_last || !(program.fits_in_memory)(settings.draws) {
        settings.thin *= 3;
    }
    if last.get("divergent__").is_some_and(|flags| flags.iter().any(|&flag| flag >= 1.0)) {
        settings.adapt_delta = if is_last { 0.99 } else { 0.95 };
    }
    settings
}
