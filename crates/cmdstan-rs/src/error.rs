//! Everything that can go wrong, each with what to do about it.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::ChainId;

/// The error of every fallible function in this crate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or program could not be used.
    #[error("cannot {action} {}: {cause}", .path.display())]
    #[non_exhaustive]
    Io {
        /// What was tried, as a verb.
        action: &'static str,
        /// The file, folder or program.
        path: PathBuf,
        /// The operating system's reason.
        cause: io::Error,
    },

    /// A variable cannot be written as Stan JSON.
    #[error("the Stan variable {name:?} {problem}")]
    #[non_exhaustive]
    Data {
        /// The variable.
        name: String,
        /// What is wrong with it.
        problem: String,
    },

    /// A setting was refused before anything ran.
    #[error("`{name}` is {value}, but {rule}")]
    #[non_exhaustive]
    Setting {
        /// The setting.
        name: &'static str,
        /// The value that was given.
        value: String,
        /// What is accepted.
        rule: String,
    },

    /// The place named as a CmdStan installation is not one.
    #[error("no usable CmdStan at {} ({origin}): {problem}", .path.display())]
    #[non_exhaustive]
    Installation {
        /// Where it was sought.
        path: PathBuf,
        /// Why it was sought there.
        origin: &'static str,
        /// What is wrong, and the remedy.
        problem: String,
    },

    /// The installation or the machine lacks something that building needs.
    #[error("the CmdStan at {} cannot build models: {}", .root.display(), .problems.join("; "))]
    #[non_exhaustive]
    CannotBuild {
        /// The installation.
        root: PathBuf,
        /// Each thing that is missing, and how to get it.
        problems: Vec<String>,
    },

    /// stanc refused the Stan program.
    #[error("the Stan program has a fault:\n{message}")]
    #[non_exhaustive]
    Program {
        /// The faulty line, from 1, of the first file that the message names.
        line: Option<u32>,
        /// stanc's own words: the place, an excerpt and the reason.
        message: String,
    },

    /// stanc or the C++ compiler failed for a reason outside the Stan program.
    #[error("{} {ending}:\n{message}", .program.display())]
    #[non_exhaustive]
    Tool {
        /// The program.
        program: PathBuf,
        /// How it ended.
        ending: String,
        /// What it said.
        message: String,
    },

    /// make failed. The message ends with the remedy, where a long log cannot bury it.
    #[error("the model did not build:\n{excerpt}\nThe full log is {}\n{remedy}", .log.display())]
    #[non_exhaustive]
    Build {
        /// The first errors in the log.
        excerpt: String,
        /// Everything that make and the compiler printed.
        log: PathBuf,
        /// What to try.
        remedy: String,
    },

    /// A model's process failed.
    #[error("{} {ending}:\n{message}\nThe full log is {}", subject(*.chain), .log.display())]
    #[non_exhaustive]
    Run {
        /// The chain, or `None` for an optimisation.
        chain: Option<ChainId>,
        /// How it ended, such as `exited with status 1`.
        ending: String,
        /// CmdStan's own explanation.
        message: String,
        /// What the process printed.
        log: PathBuf,
    },

    /// A model's process outlasted the supervisor's time limit, and was killed.
    #[error("{} was stopped at its time limit of {limit:?}; its log is {}",
            subject(*.chain), .log.display())]
    #[non_exhaustive]
    Timeout {
        /// The chain, or `None` for an optimisation.
        chain: Option<ChainId>,
        /// The limit.
        limit: Duration,
        /// What the process printed.
        log: PathBuf,
    },

    /// Another run is writing the same files.
    #[error("another run is writing to {}; give each run its own folder", .folder.display())]
    #[non_exhaustive]
    FolderInUse {
        /// The folder.
        folder: PathBuf,
    },

    /// A Stan CSV file is damaged, incomplete, or not the one expected.
    #[error("{}{}: {problem}", .path.display(),
            .line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Csv {
        /// The file.
        path: PathBuf,
        /// The faulty line, from 1, if the fault is in one line.
        line: Option<usize>,
        /// What is wrong, and its likely cause.
        problem: String,
    },

    /// The work was cancelled, and its processes have ended.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// For `map_err`: says what was being done, and to which file.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action, path: path.to_owned(), cause }
    }

    pub(crate) fn setting(name: &'static str, value: impl ToString, rule: &str) -> Self {
        Self::Setting { name, value: value.to_string(), rule: rule.to_owned() }
    }

    pub(crate) fn csv(path: &Path, line: Option<usize>, problem: impl Into<String>) -> Self {
        Self::Csv { path: path.to_owned(), line, problem: problem.into() }
    }
}

fn subject(chain: Option<ChainId>) -> String {
    chain.map_or_else(|| "the optimiser".to_owned(), |id| format!("chain {id}"))
}
