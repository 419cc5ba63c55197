//! Describes the command line's flags to the reader of loxo.toml.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches};
use loxo_batch::flags::{Command, Commands, DATA, Fault, Flag, Flags};
use loxo_batch::{FitJob, Prepare, assessment_job};
use loxo_core::EngineChoice;
use loxo_models::Catalogue;
use loxo_studies::{LongevityRequest, OfftakeRequest};

use super::settings::RunSettings;
use crate::cli::assess::AssessArgs;
use crate::cli::fit::WholeFitArgs;
use crate::cli::parsing::{explain, is_path, parser};
use crate::cli::run_args::SamplingArgs;
use crate::cli::studies::PikeArgs;

/// Makes a job from its flags, the folder of its paths, and the command line that does the same.
type MakeJob = fn(&ArgMatches, PathBuf, String) -> Result<Prepare>;

struct Listed {
    name: &'static str,
    parser: clap::Command,
    flags: Flags,
    job: MakeJob,
}

/// The one flag of a run that a job may also set for itself.
#[derive(clap::Args)]
struct OwnEngine {
    #[arg(long)]
    engine: Option<EngineChoice>,
}

pub fn all() -> Commands {
    let listed = |name, parser: clap::Command, job: MakeJob| -> Box<dyn Command> {
        let parser = OwnEngine::augment_args(parser);
        Box::new(Listed { name, flags: describe(parser.clone()), parser, job })
    };
    Commands {
        run: describe(parser::<RunSettings>()),
        shared: describe(OwnEngine::augment_args(parser::<SamplingArgs>())),
        all: vec![
            listed("assess", parser::<AssessArgs>(), assess),
            listed("fit", parser::<WholeFitArgs>(), fit),
            listed("pike", parser::<PikeArgs>(), pike),
            listed("offtake", parser::<OfftakeRequest>(), offtake),
            listed("longevity", parser::<LongevityRequest>(), longevity),
        ],
    }
}

/// The settings at the top of a file.
pub fn run_settings(words: &[String]) -> Result<RunSettings, loxo_core::Error> {
    let flags = parser::<RunSettings>().try_get_matches_from(words);
    let settings = flags.and_then(|flags| RunSettings::from_arg_matches(&flags));
    settings.map_err(|error| loxo_core::Error::Usage(explain(&error)))
}

/// Parses flags by themselves, with none required.
fn parse_partly(parser: &clap::Command, words: &[String]) -> Result<ArgMatches, clap::Error> {
    parser.clone().mut_args(|flag| flag.required(false)).try_get_matches_from(words)
}

fn describe(parser: clap::Command) -> Flags {
    let flag = |flag: &Arg| Flag {
        key: flag.get_long().unwrap_or(DATA).to_owned(),
        aliases: flag.get_all_aliases().into_iter().flatten().map(str::to_owned).collect(),
        values: flag.get_possible_values().iter().map(|one| one.get_name().to_owned()).collect(),
        is_required: flag.is_required_set(),
        is_switch: !flag.get_action().takes_values(),
        is_path: is_path(flag),
        takes_many: matches!(flag.get_action(), ArgAction::Append),
        takes_pairs: flag.get_value_names().is_some_and(|all| all.iter().any(|n| n.contains('='))),
    };
    let mut built = parser.clone();
    built.build();
    let check = move |words: &[String]| match parse_partly(&parser, words) {
        Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => Err(explain(&error)),
        _ => Ok(()),
    };
    Flags { all: built.get_arguments().map(flag).collect(), check: Box::new(check) }
}

impl Command for Listed {
    fn name(&self) -> &'static str {
        self.name
    }

    fn flags(&self) -> &Flags {
        &self.flags
    }

    fn faults(&self, words: &[String], folder: &Path) -> Vec<Fault> {
        let flags = parse_partly(&self.parser, words).ok().filter(|_| self.name == "fit");
        flags.map(|flags| model_faults(&flags, folder)).unwrap_or_default()
    }

    fn job(
        &self,
        words: &[String],
        folder: &Path,
        line: String,
    ) -> Result<(Prepare, Option<EngineChoice>), String> {
        let flags = self.parser.clone().try_get_matches_from(words).map_err(|e| explain(&e))?;
        let prepare = (self.job)(&flags, folder.to_owned(), line).map_err(|e| e.to_string())?;
        Ok((prepare, flags.get_one("engine").copied()))
    }
}

fn assess(flags: &ArgMatches, folder: PathBuf, command: String) -> Result<Prepare> {
    let mut request = AssessArgs::from_arg_matches(flags)?.request(command)?;
    request.folder = folder;
    Ok(Box::new(move || assessment_job(request.clone())))
}

fn fit(flags: &ArgMatches, folder: PathBuf, command: String) -> Result<Prepare> {
    let mut request = WholeFitArgs::from_arg_matches(flags)?.request(command)?;
    request.folder = folder;
    Ok(Box::new(move || Ok(Box::new(FitJob::new(request.clone(), request.retrospective)?))))
}

fn pike(flags: &ArgMatches, folder: PathBuf, command: String) -> Result<Prepare> {
    let args = PikeArgs::from_arg_matches(flags)?;
    Ok(Box::new(move || Ok(args.plan(&folder)?.into_job(command.clone()))))
}

fn offtake(flags: &ArgMatches, folder: PathBuf, command: String) -> Result<Prepare> {
    let request = OfftakeRequest::from_arg_matches(flags)?;
    Ok(Box::new(move || Ok(request.run_in(&folder)?.into_job(command.clone()))))
}

fn longevity(flags: &ArgMatches, folder: PathBuf, command: String) -> Result<Prepare> {
    let request = LongevityRequest::from_arg_matches(flags)?;
    Ok(Box::new(move || Ok(request.run_in(&folder)?.into_job(command.clone()))))
}

fn model_faults(flags: &ArgMatches, folder: &Path) -> Vec<Fault> {
    let templates = flags.get_one::<PathBuf>("templates").map(|path| folder.join(path));
    let catalogue = match Catalogue::open(templates.as_deref()) {
        Ok(catalogue) => catalogue,
        Err(error) => return vec![("templates", error.to_string())],
    };
    let model = match catalogue.model(flags.get_one::<String>("model").map_or("", |name| name)) {
        Ok(model) => model,
        Err(error) => return vec![("model", error.to_string())],
    };
    let settings = flags.get_many::<(String, String)>("set").into_iter().flatten();
    let errors = settings.filter_map(|one| model.clone().variant(std::slice::from_ref(one)).err());
    errors.map(|error| ("set", error.to_string())).collect()
}
