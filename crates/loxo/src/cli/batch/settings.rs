//! The flags of `loxo run` that the top of loxo.toml can also give. None changes a number, but for
//! the engine.

use cmdstan_rs::CancellationToken;
use loxo_core::{Engine, Error, Runner, SlurmSettings};

use crate::cli::run_args::EngineArgs;

#[derive(clap::Args)]
pub struct RunSettings {
    #[command(flatten)]
    pub engine: EngineArgs,
    /// Where the chains run [default: local]
    #[arg(long, help_heading = "Cluster")]
    executor: Option<Executor>,
    #[command(flatten)]
    slurm: SlurmArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Executor {
    /// On this machine
    Local,
    /// As Slurm job arrays. The nodes must share the results' folder, and loxo and its cache
    Slurm,
}

#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Cluster")]
struct SlurmArgs {
    /// Slurm's partition
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The Slurm account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// Slurm's time limit for each chain: minutes, or a time such as 2:00:00
    #[arg(long)]
    time: Option<String>,
    /// The memory for each chain, such as 2G
    #[arg(long, value_name = "SIZE")]
    memory: Option<String>,
    /// One more flag for sbatch, such as --qos=short
    #[arg(long, value_name = "FLAG", allow_hyphen_values = true)]
    sbatch: Vec<String>,
}

impl RunSettings {
    /// These, with those of `file` where they are silent.
    pub fn over(&self, file: &Self) -> Result<Self, Error> {
        let executor = self.executor.or(file.executor);
        if executor != Some(Executor::Slurm) && self.slurm != SlurmArgs::default() {
            return Err(Error::Usage("Slurm's flags do nothing without --executor slurm".into()));
        }
        let engine = EngineArgs {
            engine: self.engine.engine.or(file.engine.engine),
            jobs: self.engine.jobs.or(file.engine.jobs),
            timeout: self.engine.timeout.or(file.engine.timeout),
        };
        let (typed, file) = (&self.slurm, &file.slurm);
        let slurm = SlurmArgs {
            partition: typed.partition.as_ref().or(file.partition.as_ref()).cloned(),
            account: typed.account.as_ref().or(file.account.as_ref()).cloned(),
            time: typed.time.as_ref().or(file.time.as_ref()).cloned(),
            memory: typed.memory.as_ref().or(file.memory.as_ref()).cloned(),
            sbatch: [file.sbatch.as_slice(), &typed.sbatch].concat(),
        };
        Ok(Self { engine, executor, slurm })
    }

    pub fn runner(self, engine: Engine, cancel: CancellationToken) -> Result<Runner, Error> {
        let runner = self.engine.runner_of(engine, cancel);
        if self.executor != Some(Executor::Slurm) {
            return Ok(runner);
        }
        let mut settings = SlurmSettings::default();
        SlurmArgs {
            partition: settings.partition,
            account: settings.account,
            time: settings.time,
            memory: settings.memory,
            sbatch: settings.other,
        } = self.slurm;
        runner.with_slurm(settings)
    }
}
