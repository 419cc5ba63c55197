//! Population trends and Red List probabilities from wildlife survey counts.
//!
//! A [`FitRequest`] becomes a [`Plan`] once its data are cleaned and its model is rendered, so
//! every mistake of the user's is found before anything is sampled. A [`Runner`] samples the plan
//! and assesses the draws, and the [`Fitted`] result is written into an [`OutputFolder`].

pub mod batch;
mod calibrate;
mod compare;
mod diff;
mod engine;
mod error;
mod explain;
mod files;
mod folder;
mod plan;
mod questions;
mod reproduce;
mod request;
mod result;
mod retrospective;
mod runner;

pub use calibrate::{Calibrated, Calibration};
pub use compare::compare;
pub use diff::Diff;
pub use engine::{Engine, EngineChoice, Finding, doctor};
pub use error::Error;
pub use explain::{
    Explanation, LongevityRequest, OfftakeRequest, PikePlan, PikeRequest, pike_program,
};
pub use files::shell_line;
pub use folder::OutputFolder;
pub use plan::Plan;
pub use reproduce::{Paper, PublishedData, reproduce};
pub use request::{FitRequest, Sampling};
pub use result::{Fitted, rebuild_report};
pub use retrospective::Retrospective;
pub use runner::{Runner, SlurmSettings};

/// This release's version.
const VERSION: &str = env!("CARGO_PKG_VERSION");
