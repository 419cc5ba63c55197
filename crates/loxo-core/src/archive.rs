//! The draws in a finished result, as a way round sampling them again.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use loxo_assess::bracketed;
use loxo_draws::Draws;
use loxo_run::files::{hex, read_json, write_json};
use loxo_run::history::DRAWS;
use loxo_run::listing::listing;
use loxo_run::{LastTry, Program};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::Error;

const FILE: &str = "sampling.json";
const FORMAT: u32 = 1;

/// Hashes of all that decides some draws.
type Parts = BTreeMap<String, String>;

/// A result that is being made, and an earlier one that may have its draws.
#[derive(Clone, Debug)]
pub struct Archive {
    earlier: Option<PathBuf>,
    folder: PathBuf,
    key: Parts,
    has_sampled: Arc<AtomicBool>,
}

/// What turns `draws.parquet` back into the outcome of sampling.
#[derive(Deserialize, Serialize)]
struct Stored {
    format: u32,
    /// Another task may replace a result after it is chosen for reuse.
    key: Parts,
    /// How many of the last columns are the program's own. Those before are derived.
    columns: usize,
    /// Of those columns' names and values.
    sha256: String,
    warmup: u32,
    iterations: u32,
    thin: u32,
    adapt_delta: f64,
    retries: Vec<String>,
}

impl Archive {
    /// The result is being made in `folder`.
    pub fn new(earlier: Option<&Path>, folder: PathBuf) -> Self {
        let (key, has_sampled) = Default::default();
        Self { earlier: earlier.map(Path::to_owned), folder, key, has_sampled }
    }

    /// The part that holds the draws of `key`. `place` is empty, or a subfolder with its slash.
    pub fn at(&self, place: &str, key: Parts) -> Self {
        Self {
            earlier: self.earlier.as_ref().map(|earlier| earlier.join(place)),
            folder: self.folder.join(place),
            key,
            has_sampled: Arc::clone(&self.has_sampled),
        }
    }

    /// Whether `result` has undamaged draws at each of these places.
    pub fn is_intact(result: &Path, places: impl IntoIterator<Item = String>) -> bool {
        let mut names = places.into_iter().flat_map(|at| [FILE, DRAWS].map(|f| at.clone() + f));
        listing(result).is_some_and(|listing| names.all(|name| listing.is_intact(result, &name)))
    }

    /// Whether every part took its draws from the earlier result.
    pub fn is_rewrite(&self) -> bool {
        self.earlier.is_some() && !self.has_sampled.load(Ordering::Relaxed)
    }

    /// `None` unless the draws come back bit for bit, and a fresh run would end with them.
    pub(crate) fn reload<T>(
        &self,
        program: &Program,
        check: impl Fn(&Draws, u32) -> Result<(T, Option<String>), Error>,
    ) -> Option<LastTry<T>> {
        let reloaded =
            self.read(program).and_then(|LastTry { draws, settings, retries, .. }| {
                let (checked, problem) = check(&draws, settings.max_depth).ok()?;
                // The same draws can fall short on a new question, where a fresh run would try again.
                let is_final = problem.is_none() || !program.may_retry(&retries);
                is_final.then_some(LastTry { draws, settings, checked, retries })
            });
        self.has_sampled.fetch_or(reloaded.is_none(), Ordering::Relaxed);
        reloaded
    }

    fn read(&self, program: &Program) -> Option<LastTry<()>> {
        let result = self.earlier.as_ref()?;
        let stored = read_json(&result.join(FILE), FORMAT).ok();
        let stored = stored.filter(|stored: &Stored| stored.key == self.key)?;
        let mut settings = program.settings.clone();
        (settings.warmup, settings.draws) = (stored.warmup, stored.iterations);
        (settings.thin, settings.adapt_delta) = (stored.thin, stored.adapt_delta);
        settings.validate().ok()?;

        let mut columns = loxo_data::read_parquet_numbers(result.join(DRAWS)).ok()?;
        let mut chains = vec![Vec::new(); settings.chains as usize];
        let length = settings.draws.div_ceil(settings.thin) as usize;
        for (name, values) in columns.drain(columns.len().checked_sub(stored.columns)?..) {
            let name = name.replace(['[', ','], ".").replace(']', "");
            for (chain, values) in chains.iter_mut().zip(values.chunks(length)) {
                chain.push((name.clone(), values.to_vec()));
            }
        }
        let draws = Draws::from_chains(chains).ok().filter(|d| checksum(d) == stored.sha256)?;
        Some(LastTry { draws, settings, checked: (), retries: stored.retries })
    }

    /// Notes how to reload `last`. Writing the draws themselves is left to the result.
    pub(crate) fn record<T>(&self, last: &LastTry<T>) -> Result<(), Error> {
        let LastTry { draws, settings, retries, .. } = last;
        let stored = Stored {
            format: FORMAT,
            key: self.key.clone(),
            columns: draws.names().len(),
            sha256: checksum(draws),
            warmup: settings.warmup,
            iterations: settings.draws,
            thin: settings.thin,
            adapt_delta: settings.adapt_delta,
            retries: retries.clone(),
        };
        Ok(write_json(&self.folder.join(FILE), &stored)?)
    }
}

/// Writes `columns`, and after them the program's own.
pub fn write_draws<'a>(
    path: &Path,
    draws: &'a Draws,
    mut columns: Vec<(String, &'a [f64])>,
) -> Result<(), Error> {
    let (length, total) = (draws.n_draws() as i32, draws.total() as i32);
    let counters = [
        (".chain", (0..total).map(|draw| draw / length + 1).collect()),
        (".iteration", (0..total).map(|draw| draw % length + 1).collect()),
        (".draw", (1..=total).collect()),
    ];
    columns
        .extend(draws.names().iter().filter_map(|name| Some((bracketed(name), draws.get(name)?))));
    let columns: Vec<(&str, &[f64])> = columns.iter().map(|(n, c)| (n.as_str(), *c)).collect();
    loxo_data::write_parquet(path, &counters, &columns).map_err(Error::at(path))
}

fn checksum(draws: &Draws) -> String {
    let mut hasher = Sha256::new();
    for name in draws.names() {
        hasher.update(name);
        hasher.update(bytemuck::cast_slice::<f64, u8>(draws.get(name).unwrap_or_default()));
    }
    hex(&hasher.finalize())
}
