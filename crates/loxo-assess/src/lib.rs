//! From draws to trends, reductions, Red List probabilities and predictive checks.
//!
//! It reads a program's standard outputs by name (docs/models.md lists them), so a user's own
//! model is assessed like any other. It knows nothing of files or engines.

mod annual;
mod arithmetic;
mod checks;
mod convergence;
mod criteria;
mod curves;
mod drivers;
mod estimate;
mod evidence;
mod fit;
mod fitted_evidence;
mod index;
mod listing;
mod log_sum;
mod outlook;
mod outputs;
mod parameters;
mod population;
mod posterior;
mod question;
mod reduction;
mod series;
mod sites;
mod verdict;

pub use arithmetic::{Arithmetic, Known, Worked};
pub use checks::{Checks, Prediction};
pub use convergence::{ChainHealth, Convergence};
pub use drivers::{Drivers, Influence, LATE_START_YEARS, LATE_YEARS};
pub use estimate::Estimate;
pub use evidence::Stated;
pub use fit::{Assessment, Fit};
pub use listing::Proposal;
#[doc(hidden)]
pub use loxo_schema::DataSupport as Footing;
pub use loxo_schema::{
    AssessError, Basis, BeforeData, Category, Criterion, DataSupport, GenerationLength, Period,
    Stretch,
};
pub use outputs::is_auxiliary;
pub use parameters::bracketed;
pub use question::Question;
pub use sites::SiteTrend;
pub use verdict::{Reading, Verdict};

/// The 2.5%, 50% and 97.5% quantiles.
pub type Band = [f64; 3];

fn band(draws: &[f64]) -> Band {
    loxo_draws::quantiles(draws, [0.025, 0.5, 0.975])
}
