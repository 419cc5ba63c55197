//! Runs Stan programs on either engine, here or on Slurm, and writes folders that are complete or
//! absent. It knows nothing of wildlife.
//!
//! This crate serves `loxo-core`. Only what that re-exports is promised to stay.

mod engine;
mod error;
pub mod files;
mod folder;
pub mod history;
pub mod listing;
mod sampler;
mod slurm;
mod store;
mod worker;

pub use engine::{Engine, EngineChoice, Finding, cache_folder, doctor};
pub use error::Error;
pub use folder::OutputFolder;
pub use sampler::{LastTry, Monitor, Program, Sampler};
pub use slurm::SlurmSettings;
pub use store::FINISHED;
pub use worker::serve_as_worker;

/// This release's version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
