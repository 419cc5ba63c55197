//! `loxo init`, `run`, `status`, `history` and `prune`.

mod commands;
mod history;
mod init;
mod settings;
mod watch;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use cmdstan_rs::CancellationToken;
use loxo_batch::{Batch, Project};
use loxo_core::{Engine, EngineChoice, Error};
use loxo_report::Table;

use super::run_args::choose_engine;
use super::{Status, console};
use settings::RunSettings;

const FILE: &str = Project::FILE;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a loxo.toml and simulated data, to start a batch of fits from
    Init {
        /// The folder to write them in
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Run the fits of a loxo.toml that are not up to date
    Run(Box<RunArgs>),
    /// Say what `loxo run` would do, and why
    Status {
        /// The file that lists the fits, or its folder
        #[arg(default_value = FILE)]
        file: PathBuf,
        /// What would run the chains [default: auto]
        #[arg(long)]
        engine: Option<EngineChoice>,
    },
    /// List a batch's results, with those that they replaced
    History(history::Selection),
    /// Delete the results that a batch's reruns have replaced
    Prune(history::PruneArgs),
}

#[derive(clap::Args)]
pub struct RunArgs {
    /// The file that lists the fits, or its folder
    #[arg(default_value = FILE)]
    file: PathBuf,
    /// Run again whenever that file or the data change, until Ctrl-C
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    settings: RunSettings,
}

/// The batch of a loxo.toml or its folder, and an engine for its [`Runner`](crate::Runner). `worker`
/// is as for a [`Session`](crate::Session). The file's `jobs`, `timeout` and `executor` are not used.
pub fn open(path: &Path, worker: &Path) -> Result<(Batch, Engine), Error> {
    let (batch, engine, ..) =
        read(&project(path)?, None, |choice| Engine::choose(choice, worker, |_| ()))?;
    Ok((batch, engine))
}

fn project(path: &Path) -> Result<Project, Error> {
    Project::open(path, commands::all())
}

/// The batch, an engine, the file's settings and its folder of results. `typed` overrides the
/// engines that the file names.
fn read(
    project: &Project,
    typed: Option<EngineChoice>,
    find: impl Fn(EngineChoice) -> Result<Engine, Error>,
) -> Result<(Batch, Engine, RunSettings, PathBuf), Error> {
    let file = project.read()?;
    let (settings, out) = (commands::run_settings(&file.settings)?, project.resolve(&file.out));
    let choose = |own: Option<_>| typed.or(own).or(settings.engine.engine).unwrap_or_default();
    let (batch, engine) = project.batch(file, choose, find)?;
    Ok((batch, engine, settings, out))
}

fn run_once(project: &Project, typed: &RunSettings, cancel: &CancellationToken) -> Result<Status> {
    let (batch, engine, settings, out) = read(project, typed.engine.engine, choose_engine)?;
    let overview = batch.run(&typed.over(&settings)?.runner(engine, cancel.clone())?)?;
    let page = project.show(&out).join("index.html");
    console::print(format!("{}Index: {}\n", overview.text(), page.display()))?;
    console::warn(overview.warnings());
    for (name, failure) in overview.failed_species() {
        console::say(&format!("{name}: no result for {}: {}", failure.group, failure.message));
    }
    let failed: Vec<&str> = overview.failures().map(|(name, _)| name).collect();
    let what = format!("no new result for {}; the reasons are above", failed.join(", "));
    match overview.failures().all(|(_, error)| error.is_usage()) {
        _ if failed.is_empty() => {
            Ok(Status::of_list(overview.failed_species().map(|(_, one)| one), overview.converged()))
        }
        true => Err(Error::Usage(what).into()),
        false => Err(anyhow!(what)),
    }
}

pub(super) fn run(command: &Command) -> Result<Status> {
    match command {
        Command::Init { folder } => init::run(folder)?,
        Command::Run(args) => {
            let (project, cancel) = (project(&args.file)?, cmdstan_rs::cancel_on_signal());
            return if args.watch {
                watch::run(&project, &args.settings, &cancel)
            } else {
                run_once(&project, &args.settings, &cancel)
            };
        }
        Command::Status { file, engine } => status(&project(file)?, *engine)?,
        Command::History(selection) => history::list(selection)?,
        Command::Prune(args) => history::prune(args)?,
    }
    Ok(Status::Done)
}

fn status(project: &Project, engine: Option<EngineChoice>) -> Result<()> {
    let (batch, ..) = read(project, engine, choose_engine)?;
    let (mut table, mut faults) = (Table::new(["Name", "Status"]), Vec::new());
    for (name, need) in batch.status() {
        match need {
            Ok(need) => table.row([name, &need.to_string()]),
            Err(error) => {
                faults.push(format!("{name}: {error}"));
                table.row([name, "cannot run"])
            }
        };
    }
    for name in batch.strays() {
        table.row([&name, "no longer listed, so left as it is"]);
    }
    console::print(table.to_string())?;
    if faults.is_empty() { Ok(()) } else { Err(Error::Usage(faults.join("\n")).into()) }
}
