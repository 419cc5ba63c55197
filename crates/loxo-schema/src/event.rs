//! What a fit tells of while it runs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Diagnostic, Query, Summary};

/// One line of the output of `loxo api`. Later releases may add kinds, which a reader should skip.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// News for a person, whose words may change.
    Message {
        /// One or more lines.
        text: String,
    },
    /// A chain has moved on.
    Progress(Progress),
    /// A warning or a note. The summary ranks them, less the notes on how the data were read.
    Diagnostic(Diagnostic),
    /// The data can be read in more than one way. An error follows; send the request again with
    /// the answers.
    Question(Box<Query>),
    /// The short answer, as `loxo assess` prints it. The summary follows.
    Answer {
        /// Several lines for a person, whose words may change.
        text: String,
    },
    /// The result, and the last event of a fit that has one.
    Summary(Box<Summary>),
    /// The last event of `loxo api` when there is no result.
    Error {
        /// The exit status: 2 for bad input, 130 if cancelled, and otherwise 1.
        status: u8,
        /// What went wrong, and the remedy.
        message: String,
    },
}

/// How far one chain has got. A fit that is run again starts its chains again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Progress {
    /// Which fit: the model's name, or such as `without 1 year`.
    pub fit: String,
    /// The chain, from 1.
    pub chain: u32,
    /// What it is doing.
    pub phase: Phase,
    /// The iterations done, warm-up included.
    pub iteration: u32,
    /// All its iterations.
    pub total: u32,
}

/// What a chain is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// Its turn has come.
    #[default]
    Starting,
    /// It is adapting.
    Warmup,
    /// It is making the draws that count.
    Sampling,
    /// Its draws are complete.
    Finished,
    /// It failed, or was cancelled.
    Stopped,
}

/// Is told of a fit's events, in order. A closure that takes `&Event` is one.
pub trait Observer: Sync {
    /// It should return quickly.
    fn observe(&self, event: &Event);
}

impl<F: Fn(&Event) + Sync> Observer for F {
    fn observe(&self, event: &Event) {
        self(event);
    }
}
