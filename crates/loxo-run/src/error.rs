//! Why a program was not sampled, or a folder not written.

use std::io;
use std::path::{Path, PathBuf};

/// Each variant is explained under its namesake in `loxo_core::Error`.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Driver(#[from] cmdstan_rs::Error),
    #[error(transparent)]
    Sampler(#[from] loxo_sampler::SamplerError),
    #[error(transparent)]
    Draws(#[from] loxo_draws::DrawsError),
    #[error("{}: {error}", .path.display())]
    Io { path: PathBuf, error: io::Error },
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// Makes an I/O error name its path.
    pub fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { path: path.to_owned(), error }
    }
}
