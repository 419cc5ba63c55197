//! What the pages are made from.
//!
//! These are plain data, meant to be built with `..Default::default()`. A part left empty is left
//! off the page. Shares and declines are fractions. A number that is `None`, NaN or infinite is
//! undefined: it is stored as `null`, printed as "n/a" and not drawn.

mod analysis;
mod comparison;
mod fit;
mod group;
mod proposal;
mod report;
mod reproduction;
mod sheet;
mod site;
mod values;

pub use analysis::{Analysis, Axis, Listing, Mark, Plot, Section, Series};
pub use comparison::{ComparedFit, Comparison};
pub use fit::{
    Chain, Checks, CleaningOutcome, Estimate, FitReport, FormatVersion, Loo, Sampler, Trace,
};
#[doc(hidden)]
pub use group::DataSupport as Footing;
pub use group::{
    AssessmentYear, Basis, Category, DataSupport, Group, Influence, Probabilities, Stretch,
    Thresholds, Trajectory,
};
pub use proposal::{CriterionRow, Proposal, SpeciesList, SpeciesRow, Worksheet};
pub use report::{Brief, CountedYear, Report, Warning};
pub use reproduction::{Agreement, Link, Reproduction, ReproductionRow, ReproductionSection};
pub use sheet::{Sheet, SheetRow, SheetTable};
pub use site::{Site, Survey};
pub(crate) use values::defined;
pub use values::{Interval, YearValue, condense, thin};
