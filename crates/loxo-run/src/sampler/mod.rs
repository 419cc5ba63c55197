//! Samples a Stan program until it converges or its tries run out.

mod many;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use cmdstan_rs::{
    CancellationToken, ChainEvent, ChainId, ChainOutput, Data, Executable, Progress,
    SampleSettings, Supervisor,
};
use loxo_draws::Draws;
use tokio::task::JoinSet;

use crate::store::{Store, Try};
use crate::{Engine, Error, SlurmSettings, slurm};
use many::Semaphore;

const MOST_RETRIES: usize = 2;
const CHAINS_OF_A_RETRY: u32 = 4;
const LEAST_WARMUP_OF_A_RETRY: u32 = 400;

/// Is told what a [`Sampler`] is doing. Neither method may block.
pub trait Monitor: Send + Sync + std::fmt::Debug {
    /// News for a person.
    fn say(&self, news: &str);
    /// A step of one chain of the fit with this name.
    fn chain(&self, fit: &str, chain: ChainId, event: ChainEvent, total: u32);
}

/// Samples programs on one engine, within one limit on concurrent chains.
#[derive(Clone, Debug)]
pub struct Sampler {
    /// What samples.
    pub engine: Engine,
    supervisor: Supervisor,
    /// Where chains go, if not to the supervisor.
    slurm: Option<Arc<slurm::Queue>>,
    timeout: Option<Duration>,
    jobs: NonZeroUsize,
    working: Arc<Semaphore>,
    cancel: CancellationToken,
    monitor: Arc<dyn Monitor>,
    /// The name that progress is shown under, when several fits share the monitor.
    name: Option<String>,
}

/// A Stan program with its data.
pub struct Program<'a> {
    /// What its progress is called.
    pub label: &'a str,
    /// The Stan code.
    pub source: &'a str,
    /// Its data.
    pub data: &'a Data,
    /// The settings of the first try.
    pub settings: SampleSettings,
    /// Whether a try that falls short is followed by a longer one.
    pub retry: bool,
    /// Until it has this many chains, a try that falls short keeps them and gains one more.
    pub most_chains: u32,
    /// Whether a column is of no use once it is sampled.
    pub is_auxiliary: fn(&str) -> bool,
    /// Whether a retry keeps this many draws from each chain. If not, it thins them.
    pub keeps_all: &'a (dyn Fn(u32) -> bool + Sync),
}

/// The draws that a [`Program`] ends with.
#[derive(Debug)]
pub struct LastTry<T> {
    /// The draws.
    pub draws: Draws,
    /// How they were made.
    pub settings: SampleSettings,
    /// What the caller's check made of them.
    pub checked: T,
    /// A sentence on each earlier try.
    pub retries: Vec<String>,
}

impl Program<'_> {
    /// Whether another try may follow these.
    pub fn may_retry(&self, retries: &[String]) -> bool {
        self.retry && retries.len() < MOST_RETRIES
    }
}

/// Passes the steps of one try's chains to the monitor.
struct Named(Arc<dyn Monitor>, String, u32);

impl Progress for Named {
    fn report(&self, chain: ChainId, event: ChainEvent) {
        let Self(monitor, fit, total) = self;
        monitor.chain(fit, chain, event, *total);
    }
}

impl Sampler {
    /// Runs at most `jobs` chains at once, and stops them when `cancel` is cancelled.
    pub fn new(
        engine: Engine,
        jobs: NonZeroUsize,
        cancel: CancellationToken,
        monitor: Arc<dyn Monitor>,
    ) -> Self {
        let (supervisor, working) = (Supervisor::new(jobs), Arc::new(Semaphore::new(jobs.get())));
        let (slurm, timeout, name) = Default::default();
        Self { engine, supervisor, slurm, timeout, jobs, working, cancel, monitor, name }
    }

    /// Fails any chain that runs longer than this.
    pub fn set_timeout(&mut self, limit: Duration) {
        self.supervisor = self.supervisor.clone().with_timeout(limit);
        self.timeout = Some(limit);
    }

    /// Sends chains to Slurm, and not to this machine's cores. Set any timeout first.
    pub fn use_slurm(&mut self, settings: SlurmSettings) -> Result<(), Error> {
        self.slurm = Some(Arc::new(slurm::Queue::connect(settings, self.timeout)?));
        Ok(())
    }

    /// Tells the monitor of progress, under this sampler's name.
    pub fn say(&self, news: &str) {
        let name = self.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        self.monitor.say(&format!("{name}{news}"));
    }

    /// Fails once the work has been cancelled.
    pub fn stop_if_cancelled(&self) -> Result<(), Error> {
        if self.cancel.is_cancelled() { Err(cmdstan_rs::Error::Cancelled.into()) } else { Ok(()) }
    }

    /// `check` is given each try's draws and largest tree depth. It returns its findings, and the
    /// first convergence rule that was missed, which calls for a longer try. Chains and their logs
    /// go in `scratch`, and finished chains that are already there are used.
    pub async fn sample<T, E: From<Error>>(
        &self,
        program: &Program<'_>,
        scratch: &Path,
        check: impl Fn(&Draws, u32) -> Result<(T, Option<String>), E>,
    ) -> Result<LastTry<T>, E> {
        let mut settings = program.settings.clone();
        settings.validate().map_err(Error::from)?;
        let store = Store::open(scratch, &self.engine, program.source, program.data)?;
        let executable =
            self.engine.executable(program.source, &store.program(), &self.cancel).await?;
        let mut retries = Vec::new();
        loop {
            let draws = self.run_try(program, &executable, &store, &settings).await?;
            let (checked, problem) = check(&draws, settings.max_depth)?;
            let Some(problem) = problem.filter(|_| program.may_retry(&retries)) else {
                return Ok(LastTry { draws, settings, checked, retries });
            };
            // More chains add draws, but only smaller steps mend divergences.
            if retries.is_empty()
                && settings.chains < program.most_chains
                && !problem.contains("diverged")
            {
                settings.chains += 1;
                continue;
            }
            if settings.chains > CHAINS_OF_A_RETRY.max(program.settings.chains) {
                settings.chains = CHAINS_OF_A_RETRY;
            }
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
        if reused > 0 && program.most_chains == program.settings.chains {
            self.say(&format!("Reusing {reused} of {} chains", settings.chains));
        }
        let run = match &self.slurm {
            Some(queue) => {
                let _idle = self.working.lend();
                let say: [&dyn Fn(&str); 2] =
                    [&|news| self.say(news), &|news| self.monitor.say(news)];
                queue.run(&attempt, &missing, &self.cancel, say).map(|()| Vec::new())
            }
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
            columns.retain(|(name, _)| !(program.is_auxiliary)(name));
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
        let fit = self.name.as_deref().unwrap_or(label).to_owned();
        let total = attempt.settings.warmup.saturating_add(attempt.settings.draws);
        let progress = Arc::new(Named(Arc::clone(&self.monitor), fit, total));
        let mut running = JoinSet::new();
        for id in chains {
            let supervisor = self.supervisor.clone().with_cancellation(stop.clone());
            let (attempt, progress) = (Arc::clone(attempt), Arc::clone(&progress));
            running.spawn(async move {
                let Try { executable, data, settings, folder } = &*attempt;
                let chain = supervisor
                    .sample_chain(executable, data, settings, id, folder, &*progress)
                    .await?;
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

/// Three times as long, and with smaller steps if there were divergences.
fn next_try(
    mut settings: SampleSettings,
    last: &Draws,
    is_last: bool,
    program: &Program<'_>,
) -> SampleSettings {
    settings.warmup = settings.warmup.saturating_mul(2).max(LEAST_WARMUP_OF_A_RETRY);
    settings.draws = settings.draws.saturating_mul(3);
    if is_last || !(program.keeps_all)(settings.draws) {
        settings.thin *= 3;
    }
    if last.get("divergent__").is_some_and(|flags| flags.iter().any(|&flag| flag >= 1.0)) {
        settings.adapt_delta = if is_last { 0.99 } else { 0.95 };
    }
    settings
}
