//! The `loxo` command, and all its libraries under one name. This front page is that of
//! `loxo-core`, which is all that a program needs for fits, and which brings no clap.
//!
#![doc = include_str!("../../loxo-core/README.md")]

#[doc(hidden)]
pub mod cli;

pub use loxo_batch::Diff;
pub use loxo_core::{
    Assessed, CancellationToken, Category, Code, Diagnostic, Engine, EngineChoice, Error, Event,
    Finding, Fitted, Observer, Outcome, OutputFolder, Plan, Request, Request as FitRequest,
    Retrospective, Runner, Sampling, Session, SlurmSettings, Summary, Table, Terminal, Verdict,
    compare, doctor, rebuild_report, schema, serve_as_worker, shell_line,
};
pub use loxo_studies::{
    Calibrated, Calibration, Explanation, LongevityRequest, OfftakeRequest, Paper, PikePlan,
    PikeRequest, PublishedData, pike_program, reproduce,
};

/// Many jobs in one folder, of which a rerun does only what has changed.
pub mod batch {
    pub use loxo_batch::{
        Batch, Findings, FitJob, Job, Key, Need, Overview, Prepare, RESERVED_NAMES, Row, Running,
        Task, Work, assessment_job, history,
    };

    pub use crate::cli::batch::open;
}
