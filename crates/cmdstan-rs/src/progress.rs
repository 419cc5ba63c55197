//! What chains report while they run.

use crate::ChainId;

/// The two parts of a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The sampler is adapting.
    Warmup,
    /// The sampler is making the draws that count.
    Sampling,
}

/// A step in the life of a chain. After `Started` comes exactly one of `Finished` and `Stopped`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChainEvent {
    /// The chain's turn has come.
    Started {
        /// Its iterations, warm-up included.
        total: u32,
    },
    /// The chain has reached an iteration.
    Iteration {
        /// Counted from 1, warm-up included.
        iteration: u32,
        /// All its iterations.
        total: u32,
        /// The part that this iteration is in.
        phase: Phase,
    },
    /// The chain's output is complete and has been read.
    Finished,
    /// The chain failed, or was cancelled.
    Stopped,
}

impl ChainEvent {
    /// Reads a line like `Iteration:  500 / 2000 [ 25%]  (Warmup)`.
    pub(crate) fn from_line(line: &str) -> Option<Self> {
        let (iteration, rest) = line.split_once("Iteration:")?.1.split_once('/')?;
        let (total, rest) = rest.split_once('[')?;
        let phase = match rest.split_once('(')?.1 {
            "Warmup)" => Phase::Warmup,
            "Sampling)" => Phase::Sampling,
            _ => return None,
        };
        let (iteration, total) = (iteration.trim().parse().ok()?, total.trim().parse().ok()?);
        Some(Self::Iteration { iteration, total, phase })
    }
}

/// Receives the events of every chain of a run.
pub trait Progress: Send + Sync {
    /// Called from the task that reads the chain's output, so it must not block.
    fn report(&self, chain: ChainId, event: ChainEvent);
}

/// Ignores every event.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoProgress;

impl Progress for NoProgress {
    fn report(&self, _: ChainId, _: ChainEvent) {}
}
