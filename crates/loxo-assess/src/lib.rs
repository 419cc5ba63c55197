//! From draws to trends, reductions, Red List probabilities and predictive checks.
//!
//! It reads a program's standard outputs by name (docs/models.md lists them), so a user's own
//! model is assessed like any other. It knows nothing of files or engines.

mod checks;
mod convergence;
mod curves;
mod estimate;
mod fit;
mod generation;
mod outputs;
mod period;
mod question;
mod red_list;
mod series;
mod sites;
mod totals;
mod verdict;

pub use checks::{Checks, Prediction};
pub use convergence::{ChainHealth, Convergence};
pub use estimate::Estimate;
pub use fit::{Assessment, Fit};
pub use generation::GenerationLength;
pub use outputs::is_auxiliary;
pub use period::{Footing, Period, Stretch};
pub use question::{BeforeData, Question};
pub use red_list::{Category, Criterion};
pub use sites::SiteTrend;
pub use totals::{Drivers, Influence, LATE_START_YEARS, LATE_YEARS};
pub use verdict::{Basis, Reading, Verdict};

/// The 2.5%, 50% and 97.5% quantiles.
pub type Band = [f64; 3];

fn band(draws: &[f64]) -> Band {
    loxo_draws::quantiles(draws, [0.025, 0.5, 0.975])
}

/// Why there can be no assessment.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AssessError {
    /// The program lacks a standard output.
    #[error("the Stan program has no output `{0}`; docs/models.md lists what a model must yield")]
    MissingOutput(String),
    /// The years asked for make no period.
    #[error("{0}")]
    Period(String),
}
