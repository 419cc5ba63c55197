//! Parsers of flags, which the command line shares with loxo.toml and the page.

use std::error::Error;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Arg, Args, value_parser};
use loxo_run::files::expand_home;

/// Makes every path of a command, and of those under it, take `~` for the home folder.
pub fn expanding_home(command: clap::Command) -> clap::Command {
    let expanding = |flag: Arg| match is_path(&flag) {
        true => flag.value_parser(PathBufValueParser::new().map(expand_home)),
        false => flag,
    };
    command.mut_args(expanding).mut_subcommands(expanding_home)
}

pub fn is_path(flag: &Arg) -> bool {
    flag.get_value_parser().type_id() == value_parser!(PathBuf).type_id()
}

/// A parser of these flags alone.
pub fn parser<T: Args>() -> clap::Command {
    let bare = clap::Command::new("loxo").no_binary_name(true).disable_help_flag(true);
    expanding_home(T::augment_args(bare))
}

/// clap's reason, without its advice on the command line.
pub fn explain(error: &clap::Error) -> String {
    let text = error.source().map_or_else(|| error.render().to_string(), ToString::to_string);
    let reason = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    match reason {
        "invalid digit found in string" => "it must be a whole number".to_owned(),
        "invalid float literal" => "it must be a number".to_owned(),
        _ => reason.split_whitespace().collect::<Vec<_>>().join(" "),
    }
}
