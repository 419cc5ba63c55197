//! `loxo init`, `run`, `status`, `history` and `prune`.

mod file;
mod flags;
mod history;
mod init;
mod kinds;
mod settings;
mod watch;

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, anyhow};
use cmdstan_rs::CancellationToken;
use loxo::batch::{Batch, Task};
use loxo::{Engine, EngineChoice, Error};
use loxo_report::Table;

use super::run_args::choose_engine;
use super::{Status, console};
use file::BatchFile;
use settings::RunSettings;

const FILE: &str = "loxo.toml";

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

/// A loxo.toml, whose folder has become the working folder. So its paths mean what they say, and
/// results record them in a form that holds wherever the folder is moved or the command is typed.
struct Project {
    /// As the user named it.
    shown: PathBuf,
    /// The working folder before.
    origin: PathBuf,
    folder: PathBuf,
    file: PathBuf,
}

impl Project {
    fn enter(path: &Path) -> Result<Self> {
        let shown = if path.is_dir() { path.join(FILE) } else { path.to_owned() };
        let file = std::path::absolute(&shown).ok().filter(|file| file.is_file());
        let file = file.ok_or_else(|| {
            Error::Usage(format!("there is no {}; `loxo init` writes one", shown.display()))
        })?;
        let folder = file.parent().context("the file has no folder")?.to_owned();
        let project = Self { shown, origin: env::current_dir()?, folder, file };
        env::set_current_dir(&project.folder)?;
        Ok(project)
    }

    fn text(&self) -> Result<String, Error> {
        let text = fs::read_to_string(&self.file).map_err(|error| {
            let remedy = "it must be a text file in UTF-8";
            Error::Usage(format!("cannot read {}: {error}; {remedy}", self.shown.display()))
        })?;
        Ok(text.trim_start_matches('\u{feff}').to_owned())
    }

    fn read(&self) -> Result<BatchFile, Error> {
        BatchFile::parse(&self.text()?, &self.shown)
    }

    /// A path of the file's, as seen from where the command was typed.
    fn show(&self, path: &Path) -> PathBuf {
        self.shown.with_file_name("").join(path)
    }

    /// The file's batch, and one of its engines. `typed` overrides the engines that the file names.
    fn batch(&self, file: BatchFile, typed: Option<EngineChoice>) -> Result<(Batch, Engine)> {
        let (mut engines, mut tasks) = (Vec::<(EngineChoice, Engine)>::new(), Vec::new());
        for entry in file.entries {
            let choice = typed.or(entry.engine).or(file.settings.engine.engine).unwrap_or_default();
            let known = engines.iter().find(|(known, _)| *known == choice);
            let engine = match known {
                Some((_, engine)) => engine.clone(),
                None => {
                    // A path in the environment is relative to where the command was typed.
                    env::set_current_dir(&self.origin)?;
                    let engine = choose_engine(choice);
                    env::set_current_dir(&self.folder)?;
                    engines.push_mut((choice, engine?)).1.clone()
                }
            };
            tasks.push(Task::new(entry.name, entry.kind, engine, entry.prepare));
        }
        let (_, engine) = engines.pop().context("there is nothing to run")?;
        Ok((Batch::new(file.out, tasks), engine))
    }

    fn run(
        &self,
        file: BatchFile,
        typed: &RunSettings,
        cancel: &CancellationToken,
    ) -> Result<Status> {
        let (settings, page) =
            (typed.over(&file.settings)?, self.show(&file.out).join("index.html"));
        let (batch, engine) = self.batch(file, typed.engine.engine)?;
        let overview = batch.run(&settings.runner(engine, cancel.clone())?)?;
        console::print(format!("{}Index: {}\n", overview.text(), page.display()))?;
        console::warn(overview.warnings());
        let failed: Vec<&str> = overview.failures().map(|(name, _)| name).collect();
        let what = format!("no new result for {}; the reasons are above", failed.join(", "));
        match overview.failures().all(|(_, error)| error.is_usage()) {
            _ if failed.is_empty() => Ok(Status::of(overview.converged())),
            true => Err(Error::Usage(what).into()),
            false => Err(anyhow!(what)),
        }
    }
}

pub fn run(command: &Command) -> Result<Status> {
    match command {
        Command::Init { folder } => init::run(folder)?,
        Command::Run(args) => {
            let (project, cancel) = (Project::enter(&args.file)?, cmdstan_rs::cancel_on_signal());
            return if args.watch {
                watch::run(&project, &args.settings, &cancel)
            } else {
                project.run(project.read()?, &args.settings, &cancel)
            };
        }
        Command::Status { file, engine } => status(&Project::enter(file)?, *engine)?,
        Command::History(selection) => history::list(selection)?,
        Command::Prune(args) => history::prune(args)?,
    }
    Ok(Status::Done)
}

fn status(project: &Project, engine: Option<EngineChoice>) -> Result<()> {
    let (batch, _) = project.batch(project.read()?, engine)?;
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
