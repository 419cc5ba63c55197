//! The commands that loxo.toml can list, each as `[[name]]` tables whose keys are its flags.

use anyhow::Result;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use loxo::batch::{FitJob, Prepare};
use loxo::{LongevityRequest, OfftakeRequest};
use loxo_models::Catalogue;

use crate::cli::explain::PikeArgs;
use crate::cli::fit::WholeFitArgs;

/// A fault, with the key that is to blame.
pub type Fault = (&'static str, String);

pub struct Kind {
    pub name: &'static str,
    /// Adds the flags that decide its result: not `--out`, nor those of the engine.
    pub flags: fn(Command) -> Command,
    /// Makes the job, given the command line that does the same. It reads no data.
    pub job: fn(&ArgMatches, String) -> Result<Prepare>,
    /// What else can be found wrong without the data. Flags with faults are absent.
    pub faults: fn(&ArgMatches) -> Vec<Fault>,
}

pub const KINDS: &[Kind] = &[
    Kind { name: "fit", flags: WholeFitArgs::augment_args, job: fit, faults: model_faults },
    Kind { name: "pike", flags: PikeArgs::augment_args, job: pike, faults: |_| Vec::new() },
    Kind {
        name: "offtake",
        flags: OfftakeRequest::augment_args,
        job: offtake,
        faults: |_| Vec::new(),
    },
    Kind {
        name: "longevity",
        flags: LongevityRequest::augment_args,
        job: longevity,
        faults: |_| Vec::new(),
    },
];

fn fit(flags: &ArgMatches, command: String) -> Result<Prepare> {
    let flags = WholeFitArgs::from_arg_matches(flags)?;
    let (request, years) = (flags.single.request(command)?, flags.retrospective.unwrap_or(0));
    Ok(Box::new(move || Ok(Box::new(FitJob::new(request.clone(), years)?))))
}

fn pike(flags: &ArgMatches, command: String) -> Result<Prepare> {
    let args = PikeArgs::from_arg_matches(flags)?;
    Ok(Box::new(move || Ok(args.plan()?.into_job(command.clone()))))
}

fn offtake(flags: &ArgMatches, command: String) -> Result<Prepare> {
    let request = OfftakeRequest::from_arg_matches(flags)?;
    Ok(Box::new(move || Ok(request.run()?.into_job(command.clone()))))
}

fn longevity(flags: &ArgMatches, command: String) -> Result<Prepare> {
    let request = LongevityRequest::from_arg_matches(flags)?;
    Ok(Box::new(move || Ok(request.run()?.into_job(command.clone()))))
}

fn model_faults(flags: &ArgMatches) -> Vec<Fault> {
    let templates = flags.get_one::<std::path::PathBuf>("templates");
    let catalogue = match Catalogue::open(templates.map(AsRef::as_ref)) {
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
