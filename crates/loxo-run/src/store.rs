//! Finished chains, kept by the content of all that decides their draws.
//!
//! A chain is published by one rename, to a name that holds its checksum. So whatever stops a run
//! or damages a file, a chain is either whole or is sampled again.

use std::fs;
use std::path::{Path, PathBuf};

use cmdstan_rs::{ChainId, ChainOutput, Data, Executable, SampleSettings};
use serde_json::json;

use crate::files::{self, entries, rename, sha256, sha256_of_file};
use crate::{Engine, Error};

/// Part of every key, so that a new layout ignores the old one's files.
const FORMAT: u32 = 1;
/// Starts the name of a file that is worth keeping when a run is stopped.
pub const FINISHED: &str = "finished-";
/// Starts the name of a folder in which a cluster's task writes a chain.
pub(crate) const TASK: &str = "task.";

/// The folder of one program, with its data, on one engine.
pub(crate) struct Store {
    folder: PathBuf,
}

/// One try's chains: what runs them, and the folder that they are written in.
#[derive(Debug)]
pub(crate) struct Try {
    pub executable: Executable,
    pub data: PathBuf,
    pub settings: SampleSettings,
    pub folder: PathBuf,
}

impl Store {
    pub fn open(scratch: &Path, engine: &Engine, source: &str, data: &Data) -> Result<Self, Error> {
        let data = data.to_json()?;
        let key = json!([FORMAT, engine.name(), engine.version(), source, data]);
        let scratch = std::path::absolute(scratch).map_err(Error::at(scratch))?;
        let store = Self { folder: scratch.join(short_hash(&key)) };
        for (path, text) in [(store.program(), source), (store.data(), &data)] {
            // A cluster's tasks may be reading them.
            if !fs::read(&path).is_ok_and(|found| found == text.as_bytes()) {
                files::write(&path, text)?;
            }
        }
        Ok(store)
    }

    pub fn program(&self) -> PathBuf {
        self.folder.join("model.stan")
    }

    fn data(&self) -> PathBuf {
        self.folder.join("data.json")
    }

    /// The number of chains is no part of the key, as a chain's draws do not depend on it.
    pub fn attempt(&self, executable: &Executable, of: &SampleSettings) -> Result<Try, Error> {
        let key = json!([of.warmup, of.draws, of.thin, of.seed, of.adapt_delta, of.max_depth]);
        let folder = self.folder.join(short_hash(&key));
        fs::create_dir_all(&folder).map_err(Error::at(&folder))?;
        Ok(Try { executable: executable.clone(), data: self.data(), settings: of.clone(), folder })
    }
}

impl Try {
    /// The stored files of a chain, each with the checksum in its name.
    fn stored(&self, id: ChainId) -> impl Iterator<Item = (String, PathBuf)> {
        let prefix = format!("{FINISHED}{id}-");
        entries(&self.folder).filter_map(move |path| {
            Some((path.file_stem()?.to_str()?.strip_prefix(&prefix)?.to_owned(), path))
        })
    }

    /// Whether the chain was finished earlier. A damaged one is deleted, and `say` is told.
    pub fn has(&self, id: ChainId, say: impl Fn(&str)) -> bool {
        let mut has = false;
        for (checksum, path) in self.stored(id) {
            if sha256_of_file(&path).is_ok_and(|found| found == checksum) {
                has = true;
            } else {
                say(&format!("The stored chain {id} is damaged, so it is sampled again"));
                let _ = fs::remove_file(&path);
            }
        }
        has
    }

    /// Reads a stored chain. One that proves incomplete is deleted, for the next run to sample.
    pub fn read(&self, id: ChainId) -> Result<ChainOutput, Error> {
        let path = self.stored(id).next().map_or_else(|| id.csv_path(&self.folder), |(_, p)| p);
        self.settings.read_chain(id, &path).map_err(|error| {
            let _ = fs::remove_file(&path);
            Error::Failed(format!("{error}; the next run samples this chain again"))
        })
    }

    /// Publishes the file of a chain whose process has ended well.
    pub fn keep(&self, id: ChainId, written: &Path) -> Result<(), Error> {
        let checksum = sha256_of_file(written).map_err(Error::at(written))?;
        let kept = self.folder.join(format!("{FINISHED}{id}-{checksum}.csv"));
        rename(written, &kept).map_err(Error::at(&kept))
    }
}

/// Whether anywhere under `scratch` there is a chain that is finished, or sent to a cluster.
pub(crate) fn holds_chains(scratch: &Path) -> bool {
    entries(scratch).any(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(FINISHED) || name.starts_with(TASK) || holds_chains(&path)
    })
}

fn short_hash(key: &serde_json::Value) -> String {
    sha256(key.to_string())[..32].to_owned()
}
