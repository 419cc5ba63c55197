//! Questions about the data: put to a person at a terminal, or else printed with a command to paste.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use loxo_data::DataError;
use loxo_schema::{DataQuestion, Query};

use super::console;

/// The questions that stopped a command, if that is what did.
pub fn behind(error: &anyhow::Error) -> Option<&Query> {
    let of_data = match error.downcast_ref() {
        Some(loxo_core::Error::Data(error)) => error,
        _ => error.downcast_ref()?,
    };
    if let DataError::Questions(query) = of_data { Some(query) } else { None }
}

/// A command's words with more flags, which have to go before any `--`.
pub fn with_flags(words: &[OsString], flags: &[String]) -> Vec<OsString> {
    let (before, after) =
        words.split_at(words.iter().position(|word| word == "--").unwrap_or(words.len()));
    before
        .iter()
        .cloned()
        .chain(flags.iter().map(OsString::from))
        .chain(after.iter().cloned())
        .collect()
}

/// Whether somebody is there to answer, and no table has come through standard input.
pub fn can_ask(words: &[OsString]) -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal() && words.iter().all(|word| word != "-")
}

/// Puts the questions until one gets an answer other than its first, since the rest then no longer
/// hold. Gives the flags of the answers, or nothing if the person would sooner stop.
pub fn put(query: &Query) -> Option<Vec<String>> {
    console::say(&loxo_data::describe_tables(&query.tables));
    let mut flags = Vec::new();
    for question in &query.questions {
        let choice = choose(question)?;
        flags.extend_from_slice(&question.answers[choice].flags);
        if choice > 0 {
            break;
        }
    }
    Some(flags)
}

/// There is no default, as a hasty Enter must not decide what a file means.
fn choose(question: &DataQuestion) -> Option<usize> {
    console::say(&format!("\n{}: {}", question.file, question.text));
    for (number, answer) in (1..).zip(&question.answers) {
        console::say(&format!("  {number}) {}", answer.text));
    }
    loop {
        let _ = write!(io::stderr(), "Type a number, or q to stop: ");
        let mut line = String::new();
        io::stdin().read_line(&mut line).ok().filter(|read| *read > 0)?;
        match line.trim().parse::<usize>() {
            Ok(number) if (1..=question.answers.len()).contains(&number) => {
                return Some(number - 1);
            }
            _ if line.trim().eq_ignore_ascii_case("q") => return None,
            _ => {}
        }
    }
}
