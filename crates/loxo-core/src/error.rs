//! Every failure of the pipeline, and whose it is to mend.

use std::io;
use std::path::{Path, PathBuf};

/// Why a command did not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Error {
    #[error(transparent)]
    Data(#[from] loxo_data::DataError),
    #[error(transparent)]
    Model(#[from] loxo_models::ModelError),
    #[error(transparent)]
    Assess(#[from] loxo_assess::AssessError),
    /// A request that cannot be met as it stands. The text says what to change.
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Driver(#[from] cmdstan_rs::Error),
    #[error(transparent)]
    Sampler(#[from] loxo_sampler::SamplerError),
    #[error(transparent)]
    Draws(#[from] loxo_draws::DrawsError),
    #[error(transparent)]
    Report(#[from] loxo_report::ReportError),
    #[error("{}: {error}", .path.display())]
    Io { path: PathBuf, error: io::Error },
    /// Something outside the user's request went wrong. The text says what to try.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// Whether the input or the request is at fault, as opposed to the machine or the sampler.
    pub fn is_usage(&self) -> bool {
        use cmdstan_rs::Error::{CannotBuild, Installation, Program, Setting};
        use loxo_sampler::SamplerError;
        matches!(
            self,
            Self::Data(_)
                | Self::Model(_)
                | Self::Assess(_)
                | Self::Usage(_)
                | Self::Driver(
                    Setting { .. } | Installation { .. } | CannotBuild { .. } | Program { .. }
                )
                | Self::Sampler(SamplerError::Setting { .. } | SamplerError::Checksum { .. })
        )
    }

    /// Whether the user stopped the work.
    pub fn is_cancelled(&self) -> bool {
        matches!(self, Self::Driver(cmdstan_rs::Error::Cancelled))
    }

    /// Whether the message may point to a log among the scratch files, which must then be kept.
    pub(crate) fn may_name_log(&self) -> bool {
        !self.is_usage() && !self.is_cancelled()
    }

    #[doc(hidden)]
    pub fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { path: path.to_owned(), error }
    }
}

impl From<loxo_run::Error> for Error {
    fn from(error: loxo_run::Error) -> Self {
        match error {
            loxo_run::Error::Usage(text) => Self::Usage(text),
            loxo_run::Error::Driver(error) => Self::Driver(error),
            loxo_run::Error::Sampler(error) => Self::Sampler(error),
            loxo_run::Error::Draws(error) => Self::Draws(error),
            loxo_run::Error::Io { path, error } => Self::Io { path, error },
            loxo_run::Error::Failed(text) => Self::Failed(text),
        }
    }
}
