//! Finished chains, kept by the content of all that decides their draws.
//!
//! A chain is published by one rename, to a name that holds its checksum. So whatever stops a run
//! or damages a file, a chain is either whole or is sampled again.

use std::fs;
use std::path::{Path, PathBuf};

use cmdstan_rs::{ChainId, ChainOutput, Executable, SampleSettings};
use serde_json::json;

use super::Program;
use crate::files::{self, entries, sha256, sha256_of_file};
use crate::{Engine, Error};

/// Part of every key, so that a new layout ignores the old one's files.
const FORMAT: u32 = 1;
const FINISHED: &str = "finished-";

/// The folder of one program, with its data, on one engine.
pub(super) struct Store {
    folder: PathBuf,
}

/// One try's chains: what runs them, and the folder that they are written in.
#[derive(Debug)]
pub(super) struct Try {
    pub executable: Executable,
    pub data: PathBuf,
    pub settings: SampleSettings,
    pub folder: PathBuf,
}

impl Store {
    pub fn open(scratch: &Path, engine: &Engine, program: &Program<'_>) -> Result<Self, Error> {
        let data = program.data.to_json()?;
        let key = json!([FORMAT, engine.name(), engine.version(), program.source, data]);
        let scratch = std::path::absolute(scratch).map_err(Error::at(scratch))?;
        let store = Self { folder: scratch.join(short_hash(&key)) };
        for (path, text) in [(store.program(), program.source), (store.data(), &data)] {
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
    /// The chain, if it was finished earlier. A damaged one is deleted, and `say` is told.
    pub fn finished(&self, id: ChainId, say: impl Fn(&str)) -> Option<ChainOutput> {
        let prefix = format!("{FINISHED}{id}-");
        entries(&self.folder).find_map(|path| {
            let checksum = path.file_stem()?.to_str()?.strip_prefix(&prefix)?;
            let is_intact = sha256_of_file(&path).is_ok_and(|found| found == checksum);
            let chain = is_intact.then(|| self.settings.read_chain(id, &path).ok()).flatten();
            if chain.is_none() {
                say(&format!("The stored chain {id} is damaged, so it is sampled again"));
                let _ = fs::remove_file(&path);
            }
            chain
        })
    }

    /// Publishes a chain whose file has been read and found complete.
    pub fn keep(&self, id: ChainId) -> Result<(), Error> {
        let written = id.csv_path(&self.folder);
        let checksum = sha256_of_file(&written).map_err(Error::at(&written))?;
        let kept = self.folder.join(format!("{FINISHED}{id}-{checksum}.csv"));
        fs::rename(&written, &kept).map_err(Error::at(&kept))
    }
}

/// Whether there is a finished chain anywhere under `scratch`.
pub(crate) fn holds_chains(scratch: &Path) -> bool {
    entries(scratch).any(|path| {
        path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(FINISHED))
            || holds_chains(&path)
    })
}

fn short_hash(key: &serde_json::Value) -> String {
    sha256(key.to_string())[..32].to_owned()
}
