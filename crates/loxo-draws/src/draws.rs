//! Posterior draws, held variable by variable.
//!
//! Invariant: all chains have the same variables and the same non-zero length.
//! [`Draws::from_chains`], the only constructor, checks this, so R-hat and ESS never meet a chain
//! that was cut short. Values may still be NaN or infinite.

use std::collections::HashMap;
use std::mem;

/// Why chains cannot be joined. Chains and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum DrawsError {
    #[error("there are no draws")]
    Empty,
    #[error("the variable `{name}` occurs twice")]
    RepeatedName { name: String },
    #[error("chain {chain} has {found} variables, but chain 1 has {expected}")]
    VariableCount { chain: usize, found: usize, expected: usize },
    #[error("column {column} is `{found}` in chain {chain}, but `{expected}` in chain 1")]
    Name { chain: usize, column: usize, found: String, expected: String },
    #[error("chain {chain} has {found} draws of `{name}`, but {expected} were expected")]
    Length { chain: usize, name: String, found: usize, expected: usize },
}

/// The draws of every variable of one fit.
#[derive(Clone, Debug, PartialEq)]
pub struct Draws {
    n_chains: usize,
    n_draws: usize,
    names: Vec<String>,
    values: HashMap<String, Vec<f64>>,
}

impl Draws {
    /// Joins chains, each given as its named columns, without warm-up.
    pub fn from_chains(mut chains: Vec<Vec<(String, Vec<f64>)>>) -> Result<Self, DrawsError> {
        let first = chains.first().ok_or(DrawsError::Empty)?;
        let n_draws = first.first().map_or(0, |(_, values)| values.len());
        let names: Vec<String> = first.iter().map(|(name, _)| name.clone()).collect();
        for (chain, columns) in (1..).zip(&chains) {
            check_chain(chain, columns, &names, n_draws)?;
        }
        if n_draws == 0 {
            return Err(DrawsError::Empty);
        }

        let mut values = HashMap::with_capacity(names.len());
        for (column, name) in names.iter().enumerate() {
            let mut joined = Vec::with_capacity(n_draws * chains.len());
            for chain in &mut chains {
                // Each piece is freed once copied, so only one variable is ever held twice.
                joined.extend(mem::take(&mut chain[column].1));
            }
            if values.insert(name.clone(), joined).is_some() {
                return Err(DrawsError::RepeatedName { name: name.clone() });
            }
        }
        Ok(Self { n_chains: chains.len(), n_draws, names, values })
    }

    /// The number of chains.
    pub fn n_chains(&self) -> usize {
        self.n_chains
    }

    /// The number of draws in each chain.
    pub fn n_draws(&self) -> usize {
        self.n_draws
    }

    /// The number of draws in all chains together.
    pub fn total(&self) -> usize {
        self.n_chains * self.n_draws
    }

    /// The variables, named and ordered as they were given.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The draws of one variable, chain after chain.
    pub fn get(&self, name: &str) -> Option<&[f64]> {
        self.values.get(name).map(Vec::as_slice)
    }

    /// Frees every variable whose name `keep` declines.
    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        for name in self.names.extract_if(.., |name| !keep(name)) {
            self.values.remove(&name);
        }
    }
}

fn check_chain(
    chain: usize,
    columns: &[(String, Vec<f64>)],
    names: &[String],
    n_draws: usize,
) -> Result<(), DrawsError> {
    if columns.len() != names.len() {
        let (found, expected) = (columns.len(), names.len());
        return Err(DrawsError::VariableCount { chain, found, expected });
    }
    for (column, ((name, values), expected)) in (1..).zip(columns.iter().zip(names)) {
        if name != expected {
            let (found, expected) = (name.clone(), expected.clone());
            return Err(DrawsError::Name { chain, column, found, expected });
        }
        if values.len() != n_draws {
            let (name, found) = (name.clone(), values.len());
            return Err(DrawsError::Length { chain, name, found, expected: n_draws });
        }
    }
    Ok(())
}
