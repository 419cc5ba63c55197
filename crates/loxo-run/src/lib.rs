//! Runs Stan programs on either engine, here or on Slurm, and writes folders that are complete or
//! absent. It knows nothing of wildlife.
//!
//! This crate serves `loxo-core`. Only what that re-exports is promised to stay.

mod engine;
mod error;
pub mod files;
mod folder;
pub mod history;
mod lifetime;
pub mod listing;
pub mod paths;
mod sampler;
pub mod shell;
mod slurm;
mod stack;
mod store;
mod worker;

pub use engine::{Engine, EngineChoice, Finding, cache_folder, doctor};
pub use error::Error;
pub use folder::OutputFolder;
pub use lifetime::take_later_children_along;
pub use sampler::{LastTry, Monitor, Program, Sampler};
pub use slurm::SlurmSettings;
pub use stack::with_deep_stack;
pub use store::FINISHED;
pub use worker::serve_as_worker;

/// This release's version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
