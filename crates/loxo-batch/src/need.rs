//! What a rerun has to do for one task.

use std::fmt;
use std::path::PathBuf;

/// What a task needs, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Need {
    /// Its result is up to date.
    Nothing,
    /// Its result must be written again, from the draws of another.
    Rewrite {
        /// The reason.
        why: String,
        /// The result that has the draws.
        from: PathBuf,
    },
    /// It must be run, for this reason.
    Run(String),
}

impl fmt::Display for Need {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => write!(out, "up to date"),
            Self::Rewrite { why, .. } => write!(out, "rewrite from stored draws: {why}"),
            Self::Run(why) => write!(out, "run: {why}"),
        }
    }
}
