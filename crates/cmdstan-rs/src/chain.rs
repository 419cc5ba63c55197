//! The output of one chain.

use std::path::{Path, PathBuf};

use crate::{ChainId, Error, StanCsv};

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
