//! `loxo ui`

use std::path::PathBuf;

use anyhow::Result;
use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgAction, FromArgMatches, ValueEnum};
use loxo_core::{EngineChoice, Request, shell_line};
use loxo_ui::{CommandLine, Flag, FlagKind, Refusal, Server};

use super::assess::AssessArgs;
use super::console;
use super::parsing::{explain, is_path, parser};
use super::run_args::EngineArgs;

#[derive(clap::Args)]
pub struct Args {
    /// Print the page's address, and start no browser
    #[arg(long)]
    no_open: bool,
    /// The port on this computer [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Keep the uploads and results, in a new folder within this one [default: they are deleted
    /// when loxo stops]
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let stop = cmdstan_rs::cancel_on_signal();
    let server = Server::bind(args.port.unwrap_or(0), args.folder.as_deref())?;
    console::say("loxo's page is at this address. Keep this window open; Ctrl-C stops it.");
    console::print(format!("{}\n", server.address()))?;
    if args.folder.is_some() {
        console::say(&format!("Uploads and results are kept in {}", server.folder().display()));
    }
    // Before the session is made, since on Windows all that starts after that ends with loxo.
    if !args.no_open && open::that_detached(server.address_for_one_use()).is_err() {
        console::say("No browser could be started, so copy the address into one.");
    }
    Ok(server.serve(args.engine.session()?, Assess { engine: args.engine.engine }, stop)?)
}

/// `loxo assess`, less the flags that are the server's to give.
struct Assess {
    /// The one of those that changes the numbers, and so belongs in the command.
    engine: Option<EngineChoice>,
}

impl CommandLine for Assess {
    fn flags(&self) -> Vec<Flag> {
        let mut parser = parser::<AssessArgs>();
        parser.build();
        parser.get_arguments().filter_map(describe).collect()
    }

    fn request(&self, words: &[String]) -> Result<Request, Refusal> {
        let engine = self.engine.and_then(|engine| engine.to_possible_value());
        let engine = engine.iter().flat_map(|engine| ["--engine", engine.get_name()]);
        let line = ["loxo", "assess"].into_iter().chain(words.iter().map(String::as_str));
        let flags = parser::<AssessArgs>().try_get_matches_from(words);
        let args = flags.and_then(|flags| AssessArgs::from_arg_matches(&flags)).map_err(refusal)?;
        let request = args.request(shell_line(line.chain(engine)));
        request.map_err(|error| Refusal::of_input(error.to_string(), None))
    }
}

fn describe(flag: &Arg) -> Option<Flag> {
    let kind = match flag.get_action() {
        _ if is_path(flag) => FlagKind::File,
        ArgAction::Append => FlagKind::List,
        ArgAction::Set => FlagKind::Value,
        _ => FlagKind::Switch,
    };
    Some(Flag {
        name: flag.get_long()?.to_owned(),
        help: flag.get_help().map(ToString::to_string).unwrap_or_default(),
        heading: flag.get_help_heading().map(str::to_owned),
        value_name: flag.get_value_names().and_then(<[_]>::first).map(ToString::to_string),
        choices: flag.get_possible_values().iter().map(|one| one.get_name().to_owned()).collect(),
        kind,
    })
}

fn refusal(error: clap::Error) -> Refusal {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let (flag, value) = (context(ContextKind::InvalidArg), context(ContextKind::InvalidValue));
    let name = flag.trim_start_matches('-').split(' ').next().map(str::to_owned);
    let message = match error.kind() {
        ErrorKind::ValueValidation => format!("{value:?} cannot be used: {}", explain(&error)),
        _ => explain(&error),
    };
    Refusal::of_input(message, name)
}
