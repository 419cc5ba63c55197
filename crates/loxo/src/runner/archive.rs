//! The draws in a finished result, as a way round sampling them again.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use loxo_draws::Draws;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Tried, first_try, may_retry};
use crate::files::{hex, read_json, write_json};
use crate::{Error, Sampling, folder};

pub(crate) const DRAWS: &str = "draws.parquet";
const FILE: &str = "sampling.json";
const FORMAT: u32 = 1;

/// Hashes of all that decides some draws.
type Parts = BTreeMap<String, String>;

/// A result that is being made, and an earlier one that may have its draws.
#[derive(Clone, Debug)]
pub(crate) struct Archive {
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
        folder::listing(result)
            .is_some_and(|listing| names.all(|name| listing.is_intact(result, &name)))
    }

    /// Whether every part took its draws from the earlier result.
    pub fn is_rewrite(&self) -> bool {
        self.earlier.is_some() && !self.has_sampled.load(Ordering::Relaxed)
    }

    /// `None` unless the draws come back bit for bit, and a fresh run would end with them.
    pub(super) fn reload<T>(
        &self,
        sampling: Sampling,
        check: impl Fn(&Draws, u32) -> Result<(T, Option<String>), Error>,
    ) -> Option<Tried<T>> {
        let reloaded =
            self.read(sampling).and_then(|Tried { draws, settings, retries, .. }| {
                let (checked, problem) = check(&draws, settings.max_depth).ok()?;
                // The same draws can fall short on a new question, where a fresh run would try again.
                let is_final = problem.is_none() || !may_retry(sampling, &retries);
                is_final.then_some(Tried { draws, settings, checked, retries })
            });
        self.has_sampled.fetch_or(reloaded.is_none(), Ordering::Relaxed);
        reloaded
    }

    fn read(&self, sampling: Sampling) -> Option<Tried<()>> {
        let result = self.earlier.as_ref()?;
        let stored = read_json(&result.join(FILE), FORMAT).ok();
        let stored = stored.filter(|stored: &Stored| stored.key == self.key)?;
        let mut settings = first_try(sampling);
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
        Some(Tried { draws, settings, checked: (), retries: stored.retries })
    }

    /// Notes how to reload `tried`. Writing the draws themselves is left to the result.
    pub(super) fn record<T>(&self, tried: &Tried<T>) -> Result<(), Error> {
        let Tried { draws, settings, retries, .. } = tried;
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
        write_json(&self.folder.join(FILE), &stored)
    }
}

fn checksum(draws: &Draws) -> String {
    let mut hasher = Sha256::new();
    for name in draws.names() {
        hasher.update(name);
        hasher.update(bytemuck::cast_slice::<f64, u8>(draws.get(name).unwrap_or_default()));
    }
    hex(&hasher.finalize())
}
