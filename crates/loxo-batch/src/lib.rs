//! Many jobs in one folder, of which a rerun does only what has changed. docs/batch.md is the guide.
//!
//! A result is its own cache: its `run.json` holds the [`Key`] that it was made from. So nothing
//! outside a result can disagree with it, and it is replaced whole, by rename.

mod assess;
mod batch;
mod diff;
mod file;
mod fit;
pub mod flags;
pub mod history;
mod index;
mod job;
mod need;
mod project;
mod receipt;
mod state;

pub use assess::assessment_job;
pub use batch::{Batch, RESERVED_NAMES, Task};
pub use diff::Diff;
pub use file::BatchFile;
pub use fit::FitJob;
pub use index::Overview;
pub use job::{Findings, Job, Key, Prepare, Row, Running, Work};
pub use need::Need;
pub use project::Project;
