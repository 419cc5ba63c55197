//! One program's place in the cache: `<key>/` once built, with `<key>.lock` and `<key>.log`.

use std::env::consts::EXE_SUFFIX;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::{Lock, PROGRAM_FILE, Toolchain};
use crate::Error;
use crate::executable::absolute;

/// Opens every key. Change it when the key's recipe or the folder's layout changes.
const FORMAT: &str = "v1";

pub(super) struct Entry {
    pub cache_dir: PathBuf,
    folder: PathBuf,
}

impl Entry {
    pub fn new(cache_dir: &Path, source: &str, toolchain: &Toolchain) -> Result<Self, Error> {
        let mut hash = Sha256::new();
        for part in toolchain.identity.iter().map(Vec::as_slice).chain([source.as_bytes()]) {
            // With its length, so that text cannot move from one part to the next unseen.
            hash.update((part.len() as u64).to_le_bytes());
            hash.update(part);
        }
        let key: String = hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        let cache_dir = absolute(cache_dir)?;
        Ok(Self { folder: cache_dir.join(format!("{FORMAT}-{key}")), cache_dir })
    }

    pub fn executable(&self) -> PathBuf {
        self.folder.join(executable_name())
    }

    pub fn is_built(&self) -> bool {
        self.executable().is_file()
    }

    pub fn log_path(&self) -> PathBuf {
        self.folder.with_extension("log")
    }

    pub fn lock_file(&self) -> Result<File, Error> {
        fs::create_dir_all(&self.cache_dir).map_err(Error::io("create", &self.cache_dir))?;
        Lock::open(&self.folder.with_extension("lock"))
    }

    /// Brings a finished build into the cache, perhaps from another file system.
    pub async fn publish(&self, workshop: &Path) -> Result<(), Error> {
        let staging = tempfile::Builder::new().prefix("partial-").tempdir_in(&self.cache_dir);
        let staging = staging.map_err(Error::io("write in", &self.cache_dir))?;
        // A temporary folder is private to its owner, and a cache may be shared.
        let complete = staging.path().join("entry");
        fs::create_dir(&complete).map_err(Error::io("create", &complete))?;
        for name in [PROGRAM_FILE.to_owned(), executable_name()] {
            let copy = complete.join(&name);
            tokio::fs::copy(workshop.join(name), &copy).await.map_err(Error::io("write", &copy))?;
        }
        if !self.is_built() {
            // What is left of an entry whose executable someone deleted.
            let _ = fs::remove_dir_all(&self.folder);
        }
        match fs::rename(&complete, &self.folder) {
            Err(error) if !self.is_built() => Err(Error::io("create", &self.folder)(error)),
            _ => Ok(()),
        }
    }
}

pub(super) fn executable_name() -> String {
    format!("model{EXE_SUFFIX}")
}
