//! A program that takes CmdStan's arguments.

use std::env;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use tokio::process::Command;

use crate::Error;

/// Where the system's loader looks for shared libraries.
const LIBRARY_PATH: &str = if cfg!(windows) {
    "PATH"
} else if cfg!(target_os = "macos") {
    "DYLD_LIBRARY_PATH"
} else {
    "LD_LIBRARY_PATH"
};

/// A built model, or any program that takes CmdStan's arguments and writes Stan CSV.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Executable {
    path: PathBuf,
    leading_args: Vec<OsString>,
    library_dirs: Vec<PathBuf>,
}

impl Executable {
    /// The program at `path`. `PATH` is not searched.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), leading_args: Vec::new(), library_dirs: Vec::new() }
    }

    /// Arguments to put before CmdStan's own, such as a subcommand.
    ///
    /// The program runs with the run's folder as its working directory, so any path among these
    /// must be absolute.
    #[must_use]
    pub fn with_leading_args(mut self, args: impl IntoIterator<Item: Into<OsString>>) -> Self {
        self.leading_args.extend(args.into_iter().map(Into::into));
        self
    }

    /// A folder to search first for shared libraries such as TBB. Only the child's environment
    /// is changed.
    #[must_use]
    pub fn with_library_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.library_dirs.push(folder.into());
        self
    }

    /// The program.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The arguments that come before CmdStan's own.
    pub fn leading_args(&self) -> &[OsString] {
        &self.leading_args
    }

    /// The folders to search first for shared libraries.
    pub fn library_dirs(&self) -> &[PathBuf] {
        &self.library_dirs
    }

    pub(crate) fn command(&self) -> Result<Command, Error> {
        let mut command = Command::new(absolute(&self.path)?);
        // CmdStan stops if an inherited thread count disagrees with its `num_threads`.
        command.args(&self.leading_args).env_remove("STAN_NUM_THREADS");
        if !self.library_dirs.is_empty() {
            let mut folders: Vec<_> =
                self.library_dirs.iter().map(|dir| absolute(dir)).collect::<Result<_, _>>()?;
            if let Some(inherited) = env::var_os(LIBRARY_PATH).filter(|list| !list.is_empty()) {
                folders.extend(env::split_paths(&inherited));
            }
            let joined = env::join_paths(folders).map_err(|_| {
                let value = format!("{:?}", self.library_dirs);
                Error::setting("library_dir", value, "a search path cannot hold its own separator")
            })?;
            command.env(LIBRARY_PATH, joined);
        }
        Ok(command)
    }
}

pub(crate) fn absolute(path: &Path) -> Result<PathBuf, Error> {
    path::absolute(path).map_err(Error::io("find", path))
}
