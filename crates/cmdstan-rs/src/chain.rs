//! A chain's identity, which travels with its output so that nothing depends on order.

use std::fmt;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use crate::{Error, StanCsv};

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

/// One chain's complete and validated output.
#[derive(Clone, Debug)]
pub struct ChainOutput {
    pub(crate) id: ChainId,
    pub(crate) path: PathBuf,
    pub(crate) csv: StanCsv,
}

impl ChainOutput {
    /// The chain.
    pub fn id(&self) -> ChainId {
        self.id
    }

    /// Its Stan CSV file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The contents of that file.
    pub fn csv(&self) -> &StanCsv {
        &self.csv
    }

    /// The contents of that file, without copying.
    pub fn into_csv(self) -> StanCsv {
        self.csv
    }

    /// Checks that chains can be pooled: no id occurs twice, and their headers agree.
    /// [`Supervisor::sample`](crate::Supervisor::sample) does this itself.
    pub fn check_together(chains: &[Self]) -> Result<(), Error> {
        for (position, chain) in chains.iter().enumerate() {
            let refuse = |problem: String| Err(Error::csv(&chain.path, None, problem));
            if chains[..position].iter().any(|earlier| earlier.id == chain.id) {
                return refuse(format!("chain {} was given twice", chain.id));
            }
            if chain.csv.names() != chains[0].csv.names() {
                return refuse(format!(
                    "its columns differ from those of {}, so it is from another model or data",
                    chains[0].path.display()
                ));
            }
        }
        Ok(())
    }
}
