//! The runner's output folder, with this crate's errors.

use std::path::{Path, PathBuf};

use loxo_schema::Failure;

use crate::Error;

/// A claim on an output folder. Dropping it unpublished leaves the folder as it was.
#[derive(Debug)]
pub struct OutputFolder(#[doc(hidden)] pub loxo_run::OutputFolder);

impl OutputFolder {
    /// Checks that `path` can take the output of the command `kind`, and locks it. The folder may
    /// be new or empty, or hold that command's earlier output.
    pub fn claim(path: &Path, kind: &'static str) -> Result<Self, Error> {
        Ok(Self(loxo_run::OutputFolder::claim(path, kind, None)?))
    }

    /// Where to write the files that [`publish`](Self::publish) will put in place.
    pub fn staging(&self) -> PathBuf {
        self.0.staging()
    }

    /// A place for files that are not to be published. Finished chains there outlast a run that is
    /// stopped, for the next one to use.
    pub fn scratch(&self) -> PathBuf {
        self.0.scratch()
    }

    /// Stages one file, by its path within the folder.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        Ok(loxo_run::files::write(&self.staging().join(name), contents)?)
    }

    /// Passes on the outcome of the work. After a failure that is not the user's, the scratch
    /// files stay, since the error may name a log among them.
    pub fn keep_logs<T>(&mut self, outcome: Result<T, Error>) -> Result<T, Error> {
        self.0.keep_scratch(outcome.as_ref().is_err_and(Error::may_name_log));
        outcome
    }

    /// Publishes a list. If a species failed for a cause other than its input, the scratch files
    /// stay, since its message may name a log among them.
    #[doc(hidden)]
    pub fn publish_with(self, failures: &[Failure]) -> Result<(), Error> {
        Ok(self.0.publish_keeping(failures.iter().any(|failure| !failure.is_bad_input))?)
    }

    /// Puts the staged files in place. Files that the user added to an earlier output stay.
    pub fn publish(self) -> Result<(), Error> {
        Ok(self.0.publish()?)
    }
}
