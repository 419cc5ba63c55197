//! `loxo api`

use std::io::{self, Read};
use std::path::PathBuf;

use anyhow::Result;
use loxo_core::{Error, Event, Request};
use loxo_run::files::expand_home;

use super::run_args::EngineArgs;
use super::{Status, console, exit_status};

const MOST_MEGABYTES: u64 = 500;

#[derive(clap::Args)]
pub struct Args {
    /// Print the JSON Schema of the request and the events, and fit nothing
    #[arg(long)]
    schema: bool,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    if args.schema {
        console::print(format!("{:#}\n", loxo_schema::json_schema()))?;
        return Ok(Status::Done);
    }
    fit(args).inspect_err(|error| {
        let _ = emit(&Event::Error { status: exit_status(error), message: format!("{error:#}") });
    })
}

fn fit(args: &Args) -> Result<Status> {
    let mut request = read_request()?;
    expand_paths(&mut request);
    let cancel = cmdstan_rs::cancel_on_signal();
    // Once its reader has gone, a fit is of no use.
    let observer = |event: &Event| emit(event).unwrap_or_else(|_| cancel.cancel());
    Ok(Status::of_assessed(&args.engine.assess(request, &observer, cancel.clone())?))
}

fn read_request() -> Result<Request, Error> {
    let (mut json, limit) = (Vec::new(), MOST_MEGABYTES * 1_000_000);
    let refuse = |why: &dyn std::fmt::Display| {
        Error::Usage(format!(
            "the request cannot be used: {why}; `loxo api --schema` describes one"
        ))
    };
    if io::stdin().take(limit + 1).read_to_end(&mut json).map_err(|e| refuse(&e))? as u64 > limit {
        return Err(refuse(&format!(
            "it is over {MOST_MEGABYTES} MB, so put the counts in a file"
        )));
    }
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&json);
    if !json.trim_ascii_start().starts_with(b"{") {
        return Err(refuse(&"standard input must hold one JSON object, in UTF-8"));
    }
    let mut reader = serde_json::Deserializer::from_slice(json);
    let request: Request = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        let has_nan = error.inner().is_syntax() && json.windows(3).any(|word| word == b"NaN");
        refuse(&format!("{error}{}", if has_nan { "; JSON has no NaN, so write null" } else { "" }))
    })?;
    reader.end().map_err(|error| refuse(&error))?;
    Ok(request)
}

/// No shell has seen a request, and R's users write `~` as a matter of course.
fn expand_paths(request: &mut Request) {
    let tables = Vec::from_iter(request.tables.keys().map(PathBuf::from));
    for path in request.paths_mut().filter(|path| !tables.contains(path)) {
        *path = expand_home(std::mem::take(path));
    }
    request.folder = expand_home(std::mem::take(&mut request.folder));
}

fn emit(event: &Event) -> io::Result<()> {
    let line = serde_json::to_string(event)? + "\n";
    io::Write::write_all(&mut io::stdout().lock(), line.as_bytes())
}
