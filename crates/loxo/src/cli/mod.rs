//! The command line: parses flags, calls the library, prints, and sets the exit status.

mod api;
mod assess;
pub(crate) mod batch;
mod calibrate;
mod compare;
mod console;
mod data_args;
mod diff;
mod doctor;
mod fit;
mod help;
mod model_args;
mod models;
mod parsing;
mod prepare;
mod questions;
mod reproduce;
mod run_args;
mod simulate;
mod statement_args;
mod studies;
mod ui;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::parsing::expanding_home;

/// Population trends and IUCN Red List probabilities from wildlife survey counts
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 done, 1 something failed, 2 bad input or usage, 3 results \
                  written but not converged, 4 a paper's value not reproduced."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// From counts to a trend, a proposed Red List listing and a report, with no model to choose
    #[command(after_help = assess::EXAMPLES)]
    Assess(Box<assess::Args>),
    /// The same in a page of your browser: drop a spreadsheet, check it, and read the report
    Ui(ui::Args),
    /// The same with a model of your choice, such as those of the elephant assessments
    #[command(after_help = fit::EXAMPLE)]
    Fit(Box<fit::Args>),
    /// Clean survey data alone, and say what became of every row
    Prepare(Box<prepare::Args>),
    /// Put fits side by side: verdicts, prediction error and leave-one-out fit
    Compare(compare::Args),
    /// Illegal killing from carcass counts: the trend in PIKE, and growth at each site
    Pike(Box<studies::PikeCommand>),
    /// Carcass ratios, the trend of one population, and the offtake that it bears
    Offtake(Box<studies::Args<loxo_studies::OfftakeRequest>>),
    /// Life expectancy, lifespan equality, life tables and generation length
    Longevity(Box<studies::LongevityCommand>),
    /// Write a result folder's report.html and figures again
    Report {
        /// A folder that `loxo assess`, `fit`, `pike`, `offtake` or `longevity` wrote
        folder: PathBuf,
    },
    /// Run a paper's fits, and set the results beside its printed values
    Reproduce(reproduce::Args),
    #[command(flatten)]
    Batch(batch::Command),
    /// Say what changed between two results: surveys, estimates, categories and sites
    Diff(diff::Args),
    /// List the models and their options, or start a model of your own
    Models(models::Args),
    /// Print a model's Stan program
    Render(models::RenderArgs),
    /// Print surveys simulated from known values, as CSV
    Simulate(simulate::Args),
    /// Fit data simulated on your survey design, and see how often the answers are right
    Calibrate(Box<calibrate::Args>),
    /// Fit a request given as JSON on standard input, and print events as lines of JSON
    Api(api::Args),
    /// Say which engines this machine has, and how to get the others
    Doctor,
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the man pages into a folder, for the release archive
    #[command(hide = true)]
    Man { folder: PathBuf },
}

/// How a command that did not fail came out.
#[derive(Clone, Copy)]
pub(crate) enum Status {
    Done = 0,
    /// A list was written, less some species whose chains failed.
    PartlyFailed = 1,
    /// Likewise, less some whose input is bad.
    PartlyRefused = 2,
    NotConverged = 3,
    NotReproduced = 4,
}

impl Status {
    fn of_fit(fitted: &loxo_core::Fitted) -> Self {
        Self::of(fitted.converged() && fitted.retrospective_converged())
    }

    fn of_assessed(assessed: &loxo_core::Assessed) -> Self {
        let summary = &assessed.summary;
        match &assessed.fitted {
            Some(fitted) => Self::of_fit(fitted),
            None => Self::of_list(&summary.failures, summary.diagnostics.converged),
        }
    }

    fn of_list<'a>(
        failures: impl IntoIterator<Item = &'a loxo_schema::Failure>,
        converged: bool,
    ) -> Self {
        match failures.into_iter().map(|failure| failure.is_bad_input).min() {
            Some(true) => Self::PartlyRefused,
            Some(false) => Self::PartlyFailed,
            None => Self::of(converged),
        }
    }

    fn of(converged: bool) -> Self {
        if converged { Self::Done } else { Self::NotConverged }
    }
}

/// Runs the command that this process was started with.
pub fn run() -> ExitCode {
    // A failure to find this program is reported by the commands that need it.
    let _ = loxo_core::serve_as_worker();
    let mut words = Vec::from_iter(std::env::args_os());
    let typed = words.len();
    loop {
        let matches = help::grouped(expanding_home(Cli::command())).get_matches_from(&words);
        let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let takes_answers = matches!(
            cli.command,
            Command::Assess(_) | Command::Fit(_) | Command::Prepare(_) | Command::Calibrate(_)
        );
        let error = match dispatch(cli.command, line_of(&words)) {
            Ok(status) => {
                if words.len() > typed {
                    console::say(&format!("The same, with no questions:\n  {}", line_of(&words)));
                }
                return ExitCode::from(status as u8);
            }
            Err(error) => error,
        };
        let query = questions::behind(&error).filter(|_| takes_answers);
        if let Some(flags) = query.filter(|_| questions::can_ask(&words)).and_then(questions::put) {
            words = questions::with_flags(&words, &flags);
            continue;
        }
        console::fail(&error);
        if let Some(query) = query {
            let command = line_of(&questions::with_flags(&words, &query.likeliest_flags()));
            console::say(&format!("\nIf each first answer is right, run:\n  {command}"));
        }
        return ExitCode::from(exit_status(&error));
    }
}

fn dispatch(command: Command, line: String) -> Result<Status> {
    match command {
        Command::Assess(args) => return assess::run(&args, line),
        Command::Fit(args) => return fit::run(&args, line),
        Command::Api(args) => return api::run(&args),
        Command::Reproduce(args) => return reproduce::run(&args),
        Command::Batch(command) => return batch::run(&command),
        Command::Pike(args) => return studies::pike(&args),
        Command::Offtake(args) => return studies::offtake(&args),
        Command::Longevity(args) => return studies::longevity(&args),
        Command::Prepare(args) => prepare::run(&args, &line)?,
        Command::Ui(args) => ui::run(&args)?,
        Command::Diff(args) => diff::run(&args)?,
        Command::Compare(args) => compare::run(&args)?,
        Command::Report { folder } => {
            loxo_core::rebuild_report(&folder)?;
            console::print(format!("Wrote {}\n", folder.join("report.html").display()))?;
        }
        Command::Models(args) => models::run(&args)?,
        Command::Render(args) => models::render(&args)?,
        Command::Simulate(args) => simulate::run(&args)?,
        Command::Calibrate(args) => calibrate::run(&args, line)?,
        Command::Doctor => doctor::run()?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "loxo", &mut script);
            console::print(script)?;
        }
        Command::Man { folder } => clap_mangen::generate_to(Cli::command(), folder)?,
    }
    Ok(Status::Done)
}

fn exit_status(error: &anyhow::Error) -> u8 {
    match error.downcast_ref::<loxo_core::Error>() {
        Some(error) if error.is_cancelled() => 130,
        Some(error) if error.is_usage() => 2,
        _ if error.is::<loxo_data::DataError>() || error.is::<loxo_models::ModelError>() => 2,
        _ => 1,
    }
}

/// The command as it was typed, for reports.
fn command_line() -> String {
    line_of(&Vec::from_iter(std::env::args_os()))
}

fn line_of(words: &[OsString]) -> String {
    let typed = words.iter().skip(1).map(|word| word.to_string_lossy().into_owned());
    loxo_core::shell_line(["loxo".to_owned()].into_iter().chain(typed))
}

/// Parses a flag's `NAME=VALUE`.
fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}
