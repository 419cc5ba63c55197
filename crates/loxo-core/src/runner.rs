//! Samples plans, and assesses their draws.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use cmdstan_rs::{CancellationToken, ChainEvent, ChainId};
use loxo_draws::Draws;
use loxo_run::{LastTry, Monitor, Program, Sampler, SlurmSettings};
use loxo_schema::{Event, Observer, Phase, Progress, filled};

use crate::archive::Archive;
use crate::plan::Sampled;
use crate::{Engine, Error, Fitted, Plan, Terminal};

/// Runs fits on one engine, within one limit on concurrent chains.
#[derive(Clone, Debug)]
pub struct Runner {
    #[doc(hidden)]
    pub sampler: Sampler,
    engine: Engine,
    archive: Option<Archive>,
}

impl Runner {
    /// Runs at most `jobs` chains at once, and stops them when `cancel` is cancelled. Its progress
    /// is shown on standard error.
    pub fn new(engine: Engine, jobs: NonZeroUsize, cancel: CancellationToken) -> Self {
        Self::observed(engine, jobs, cancel, Terminal::default())
    }

    /// The same, but its progress goes to `observer`.
    pub fn observed(
        engine: Engine,
        jobs: NonZeroUsize,
        cancel: CancellationToken,
        observer: impl Observer + Send + 'static,
    ) -> Self {
        let sampler = Sampler::new(engine.0.clone(), jobs, cancel, Arc::new(AsEvents(observer)));
        Self { sampler, engine, archive: None }
    }

    /// Fails any chain that runs longer than this.
    #[must_use]
    pub fn with_timeout(mut self, limit: Duration) -> Self {
        self.sampler.set_timeout(limit);
        self
    }

    /// Sends chains to Slurm, and not to this machine's cores. Set any timeout first.
    pub fn with_slurm(mut self, settings: SlurmSettings) -> Result<Self, Error> {
        self.sampler.use_slurm(settings)?;
        Ok(self)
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
}

/// The steps of a fit, for batches and studies.
#[doc(hidden)]
impl Runner {
    /// A runner that shares this one's limits, and shows its progress under `name`.
    pub fn named(&self, name: &str) -> Self {
        Self { sampler: self.sampler.named(name), ..self.clone() }
    }

    /// A runner that shares this one's limits, and samples with another engine.
    pub fn with_engine(mut self, engine: &Engine) -> Self {
        (self.sampler.engine, self.engine) = (engine.0.clone(), engine.clone());
        self
    }

    /// A runner for one program, which looks in `archive` before it samples.
    pub fn with_archive(&self, archive: Archive) -> Self {
        Self { archive: Some(archive), ..self.clone() }
    }

    pub fn assess(&self, plan: Plan, sampled: Sampled) -> Result<Fitted, Error> {
        let fit = plan.read(&sampled.draws)?;
        let assessment = fit.assess()?;
        let each = plan.stated.iter().enumerate();
        let proposals = each.filter_map(|(group, stated)| fit.propose(group, stated)).collect();
        self.sampler.stop_if_cancelled()?;
        Ok(Fitted::new(plan, self.engine.clone(), sampled, assessment, proposals))
    }

    /// The draws of a plan and their diagnostics, without the checks that a report needs.
    pub async fn sample(&self, plan: &Plan, scratch: &Path) -> Result<Sampled, Error> {
        let problem = &plan.problem;
        // A pooled walk has a column for every site and year, so a longer try is always thinned.
        let keeps_all = |draws| !problem.design.spec.is_pooled() && plan.fits_in_memory(draws);
        let (name, sampling) = (&plan.variant.model().name, plan.request.sampling);
        let program = program(name, &problem.program, &problem.data, sampling, &keeps_all);
        let program = Program { most_chains: plan.most_chains, ..program };
        let check = |draws: &Draws, max_depth| {
            let (estimates, convergence) = plan.read(draws)?.diagnose(max_depth);
            let problem = convergence.problems.first().cloned();
            Ok(((estimates, convergence), problem))
        };
        let LastTry { draws, settings, checked: (estimates, convergence), retries } =
            self.sample_program(&program, scratch, check).await?;
        Ok(Sampled { draws, settings, estimates, convergence, retries })
    }

    /// Samples any program as [`Sampler::sample`] does, unless the archive has its draws.
    pub async fn sample_program<T>(
        &self,
        program: &Program<'_>,
        scratch: &Path,
        check: impl Fn(&Draws, u32) -> Result<(T, Option<String>), Error>,
    ) -> Result<LastTry<T>, Error> {
        let archive = self.archive.as_ref();
        let last = match archive.and_then(|archive| archive.reload(program, &check)) {
            Some(last) => last,
            None => self.sampler.sample(program, scratch, check).await?,
        };
        archive.map_or(Ok(()), |archive| archive.record(&last))?;
        Ok(last)
    }
}

/// A Stan program, to be sampled as a request says.
#[doc(hidden)]
pub fn program<'a>(
    label: &'a str,
    source: &'a str,
    data: &'a cmdstan_rs::Data,
    sampling: loxo_schema::Sampling,
    keeps_all: &'a (dyn Fn(u32) -> bool + Sync),
) -> Program<'a> {
    let loxo_schema::Sampling { chains, warmup, draws, retry, seed, .. } = sampling;
    // Nine digits are far finer than Monte Carlo error, in half the text of a full `f64`.
    let settings = filled!(cmdstan_rs::SampleSettings { chains, warmup, draws, seed, sig_figs: 9 });
    let is_auxiliary = loxo_assess::is_auxiliary;
    Program { label, source, data, settings, retry, most_chains: chains, is_auxiliary, keeps_all }
}

/// Runs work that supervises chains to its end, on this thread.
#[doc(hidden)]
pub fn block_on<T>(work: impl Future<Output = T>) -> Result<T, Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    Ok(runtime
        .map_err(|error| Error::Failed(format!("cannot start a fit: {error}")))?
        .block_on(work))
}

/// Passes a sampler's news to an observer.
struct AsEvents<O>(O);

impl<O> fmt::Debug for AsEvents<O> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("AsEvents")
    }
}

impl<O: Observer + Send> Monitor for AsEvents<O> {
    fn say(&self, news: &str) {
        self.0.observe(&Event::Message { text: news.to_owned() });
    }

    fn chain(&self, fit: &str, chain: ChainId, event: ChainEvent, total: u32) {
        let (phase, iteration) = match event {
            ChainEvent::Started { .. } => (Phase::Starting, 0),
            ChainEvent::Iteration { iteration, phase, .. } => match phase {
                cmdstan_rs::Phase::Warmup => (Phase::Warmup, iteration),
                cmdstan_rs::Phase::Sampling => (Phase::Sampling, iteration),
            },
            ChainEvent::Finished => (Phase::Finished, total),
            _ => (Phase::Stopped, 0),
        };
        let (fit, chain) = (fit.to_owned(), chain.get());
        self.0.observe(&Event::Progress(filled!(Progress { fit, chain, phase, iteration, total })));
    }
}
