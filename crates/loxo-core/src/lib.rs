#![doc = include_str!("../README.md")]

mod archive;
mod calendar;
mod cells;
mod compare;
mod engine;
mod error;
mod folder;
mod inputs;
mod list;
mod listing;
mod pattern;
mod plan;
mod planned;
mod questions;
mod reading;
mod result;
mod retrospective;
mod runner;
mod session;
mod statements;
mod terminal;
mod title;

#[doc(hidden)]
pub mod citations;
#[doc(hidden)]
pub mod pages;

pub use cmdstan_rs::CancellationToken;
pub use compare::compare;
pub use engine::Engine;
pub use error::Error;
pub use folder::OutputFolder;
pub use loxo_run::shell::shell_line;
pub use loxo_run::{EngineChoice, Finding, SlurmSettings, doctor, serve_as_worker};
pub use loxo_schema::{
    self as schema, Category, Code, Diagnostic, Event, Observer, Request, Sampling, Summary, Table,
    Verdict,
};
pub use pages::rebuild_report;
pub use plan::Plan;
pub use reading::reading_page;
pub use result::Fitted;
pub use retrospective::Retrospective;
pub use runner::Runner;
pub use session::{Assessed, Outcome, Session};
pub use terminal::Terminal;

/// What batches and studies need beyond the front door. Like all that is hidden, it may change.
#[doc(hidden)]
pub mod steps {
    pub use crate::archive::{Archive, write_draws};
    pub use crate::cells::rounded;
    pub use crate::compare::is_clear;
    pub use crate::list::{Gathered, List};
    pub use crate::listing::words::{finding, in_short, not_assessed};
    pub use crate::pattern::Calculation;
    pub use crate::plan::Sampled;
    pub use crate::planned::Planned;
    pub use crate::reading::{SurveysRead, read_surveys, reading};
    pub use crate::runner::{block_on, program};
    pub use crate::statements::{one_number, yes_or_no};
}
