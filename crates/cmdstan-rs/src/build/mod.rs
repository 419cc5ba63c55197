//! From a Stan program to an executable, through a cache keyed by content.
//!
//! Invariant: a folder in the cache is complete and never changes. It is built elsewhere and
//! published by rename, under a name that is the hash of everything that went into it.

mod cache;
mod lock;
mod make;
mod options;
mod stanc;
mod toolchain;
mod windows_tools;

use std::env;
use std::path::PathBuf;

use tokio_util::sync::CancellationToken;

use crate::{Error, Executable, Installation};
use cache::Entry;
use lock::Lock;
pub use options::BuildOptions;
use toolchain::Toolchain;

/// Every program is built under this name, which is the one that its messages show.
const PROGRAM_FILE: &str = "model.stan";

impl Installation {
    /// Builds a Stan program, or returns the executable that an equal build left in the cache.
    ///
    /// Any number of tasks and processes may build at once; each program is compiled only once.
    /// The program as compiled is kept as `model.stan` beside the executable, and the line numbers
    /// in run-time errors refer to it.
    pub async fn build(
        &self,
        source: &str,
        options: &BuildOptions,
        cancel: &CancellationToken,
    ) -> Result<Executable, Error> {
        options.validate()?;
        let toolchain = Toolchain::inspect(self, options, cancel).await?;
        let source = self.inline_includes(source, options, cancel).await?;
        let entry = Entry::new(&options.cache_dir, &source, &toolchain)?;
        if !entry.is_built() {
            self.translate(&source, &toolchain.stanc_flags, cancel).await?;
            let _lock = Lock::acquire(entry.lock_file()?, cancel).await?;
            // Whoever held the lock before us may have built it.
            if !entry.is_built() {
                let workshop = make::compile(self, &toolchain, &source, &entry, cancel).await?;
                entry.publish(workshop.path()).await?;
            }
        }
        let executable = Executable::new(entry.executable());
        // Elsewhere the executable records where TBB and the compiler's libraries are.
        let folders = cfg!(windows).then(|| self.tbb_dir()).into_iter().chain(self.tool_folders());
        Ok(folders.fold(executable, Executable::with_library_dir))
    }

    fn tbb_dir(&self) -> PathBuf {
        let setting = env::var_os("STAN_TBB").filter(|folder| !folder.is_empty());
        setting.map_or_else(|| self.root().join("stan/lib/stan_math/lib/tbb"), PathBuf::from)
    }
}
