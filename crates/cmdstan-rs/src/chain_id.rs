//! A chain's identity, which travels with its output so that nothing depends on order.

use std::fmt;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

/// The number of a chain, from 1. Chains share a seed, and the id selects each one's stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChainId(NonZeroU32);

impl ChainId {
    /// The chain with this number, or `None` for 0.
    pub fn new(number: u32) -> Option<Self> {
        NonZeroU32::new(number).map(Self)
    }

    /// The ids 1 to `count`.
    pub fn first(count: u32) -> impl Iterator<Item = Self> {
        (1..=count).filter_map(Self::new)
    }

    /// The number, from 1.
    pub fn get(self) -> u32 {
        self.0.get()
    }

    /// The position in a list with one item for each chain, from 0.
    pub fn index(self) -> usize {
        self.get() as usize - 1
    }

    /// Where sampling puts this chain's draws: `chain-<id>.csv` in the run's folder.
    pub fn csv_path(self, folder: &Path) -> PathBuf {
        folder.join(format!("chain-{self}.csv"))
    }
}

impl fmt::Display for ChainId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
