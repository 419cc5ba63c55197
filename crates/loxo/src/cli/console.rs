//! Results go to stdout, and all else to stderr. Neither panics when its reader has gone.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use loxo_report::printable;

/// Prints a result. A closed pipe, as from `head`, is not a failure.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// Tells of progress.
pub fn say(text: &str) {
    for line in text.lines() {
        let _ = writeln!(io::stderr(), "{}", printable(line));
    }
}

pub fn warn<'a>(warnings: impl IntoIterator<Item = &'a String>) {
    warnings.into_iter().for_each(|warning| say(&format!("Warning: {warning}")));
}

pub fn fail(error: &anyhow::Error) {
    say(&format!("error: {error:#}"));
}
