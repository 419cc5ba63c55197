//! The flags that say how to sample, and on what.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, thread};

use anyhow::Result;
use clap::value_parser;
use cmdstan_rs::CancellationToken;
use loxo_core::steps::block_on;
use loxo_core::{
    Assessed, Engine, EngineChoice, Error, Observer, Outcome, Request, Runner, Sampling, Session,
};

use super::console;

#[derive(clap::Args)]
#[command(next_help_heading = "Sampling")]
pub struct SamplingArgs {
    /// The number of chains, whatever the number of cores
    #[arg(long, value_name = "N", default_value_t = Sampling::default().chains,
          value_parser = value_parser!(u32).range(1..=256))]
    chains: u32,
    /// Warm-up iterations in each chain [default: 400; for assess, 200]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    warmup: Option<u32>,
    /// Draws from each chain. Unless this is given, a fit that falls short is run again, at most
    /// twice [default: 1000; for reproduce, 2500]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    draws: Option<u32>,
    /// The same seed gives the same numbers
    #[arg(long, value_name = "N", default_value_t = Sampling::default().seed)]
    seed: u32,
}

impl SamplingArgs {
    pub fn sampling(&self, defaults: Sampling) -> Sampling {
        let mut sampling = defaults;
        sampling.chains = self.chains;
        sampling.warmup = self.warmup.unwrap_or(defaults.warmup);
        sampling.draws = self.draws.unwrap_or(defaults.draws);
        sampling.retry = self.draws.is_none();
        sampling.seed = self.seed;
        sampling
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Sampling")]
pub struct EngineArgs {
    /// What runs the chains [default: auto]
    #[arg(long, value_enum)]
    pub engine: Option<EngineChoice>,
    /// The most chains to run at once [default: the number of cores]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Fail a chain that runs for longer than this: seconds, or a time such as 90s or 2h
    #[arg(long, value_name = "TIME", value_parser = time_limit)]
    pub timeout: Option<Duration>,
}

impl EngineArgs {
    /// From here on, Ctrl-C stops the chains before it stops the program.
    pub fn runner(&self) -> Result<Runner> {
        let engine = choose_engine(self.engine.unwrap_or_default())?;
        console::say(&format!("Sampling with {engine}"));
        Ok(self.runner_of(engine, cmdstan_rs::cancel_on_signal()))
    }

    pub fn runner_of(&self, engine: Engine, cancel: CancellationToken) -> Runner {
        let runner = Runner::new(engine, self.jobs(), cancel);
        self.timeout.into_iter().fold(runner, Runner::with_timeout)
    }

    pub fn fit(
        &self,
        request: Request,
        observer: &dyn Observer,
        cancel: CancellationToken,
    ) -> Outcome {
        block_on(self.session()?.run(request, observer, cancel))?
    }

    pub fn assess(
        &self,
        request: Request,
        observer: &dyn Observer,
        cancel: CancellationToken,
    ) -> Result<Assessed, Error> {
        block_on(self.session()?.assess(request, observer, cancel))?
    }

    pub fn session(&self) -> Result<Session, Error> {
        let mut session = Session::new(this_program()?);
        session.engine = self.engine.unwrap_or_default();
        (session.jobs, session.timeout) = (self.jobs(), self.timeout);
        Ok(session)
    }

    fn jobs(&self) -> NonZeroUsize {
        self.jobs.or(thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
    }
}

pub fn choose_engine(choice: EngineChoice) -> Result<Engine, Error> {
    Engine::choose(choice, &this_program()?, console::say)
}

/// For chains to be started from. On Windows, nothing started after this call outlives loxo.
fn this_program() -> Result<PathBuf, Error> {
    loxo_run::take_later_children_along();
    env::current_exe().map_err(|error| Error::Failed(format!("cannot find loxo itself: {error}")))
}

fn time_limit(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let limit = seconds.or_else(|| humantime::parse_duration(text).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("give a time above zero, such as 600, 90s or 2h")
}
