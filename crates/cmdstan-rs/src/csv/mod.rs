//! Stan CSV files, held by column.
//!
//! Invariant: every column has the same length, and none holds warm-up rows. A file that was cut
//! short is never returned, even one that ends neatly between two rows.

mod config;
mod reader;

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

use crate::Error;
use config::Config;
pub(crate) use reader::CUT_SHORT;

/// The output of one CmdStan process.
#[derive(Clone)]
pub struct StanCsv {
    config: Config,
    names: Vec<String>,
    positions: HashMap<String, usize>,
    draws: Vec<Vec<f64>>,
    warmup: Vec<Vec<f64>>,
    has_footer: bool,
}

impl StanCsv {
    /// Reads a file line by line, keeping only its numbers. This blocks.
    ///
    /// Every row must have one number for each name. The output of `sample` must also have as many
    /// rows as its configuration promises, and its closing `Elapsed Time` comment.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        reader::read(path.as_ref())
    }

    /// The column names as the header spells them: `lp__`, `sigma`, `a.1`, `m.2.1`.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// One column's draws, without warm-up. They may be NaN or infinite.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        Some(&self.draws[*self.positions.get(name)?])
    }

    /// One column's warm-up rows, which are empty unless the run saved them.
    pub fn warmup_column(&self, name: &str) -> Option<&[f64]> {
        Some(&self.warmup[*self.positions.get(name)?])
    }

    /// The number of rows after warm-up.
    pub fn n_draws(&self) -> usize {
        self.draws.first().map_or(0, Vec::len)
    }

    /// The number of warm-up rows that were saved.
    pub fn n_warmup(&self) -> usize {
        self.warmup.first().map_or(0, Vec::len)
    }

    /// Each name with its draws, in the header's order and without copying.
    pub fn into_columns(self) -> Vec<(String, Vec<f64>)> {
        self.names.into_iter().zip(self.draws).collect()
    }

    /// The draws, from 0, that hold a NaN. Stan writes NaN where generated quantities threw.
    pub fn nan_rows(&self) -> Vec<usize> {
        let mut has_nan = vec![false; self.n_draws()];
        for column in &self.draws {
            has_nan.iter_mut().zip(column).for_each(|(flag, value)| *flag |= value.is_nan());
        }
        (0..has_nan.len()).filter(|&row| has_nan[row]).collect()
    }

    /// A value from the opening comments, without its ` (Default)` mark.
    ///
    /// A key may be led by its parents where it is ambiguous: `num_samples`, `adapt.delta`,
    /// `output.file`. The first match is returned.
    pub fn config(&self, key: &str) -> Option<&str> {
        self.config.get(key)
    }

    /// A switch from the opening comments: `0` or `1` up to CmdStan 2.34, a word from 2.35.
    pub fn config_flag(&self, key: &str) -> Option<bool> {
        self.config.flag(key)
    }

    pub(crate) fn has_footer(&self) -> bool {
        self.has_footer
    }
}

// A derived `Debug` would print millions of numbers.
impl fmt::Debug for StanCsv {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("StanCsv")
            .field("columns", &self.names.len())
            .field("draws", &self.n_draws())
            .finish_non_exhaustive()
    }
}
