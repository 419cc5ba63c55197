//! Posterior draws in memory, with their summaries and diagnostics.
//!
//! The statistics take the draws of one variable as a slice that holds chain after chain, which
//! is what [`Draws::get`] returns. A diagnostic is `None` when the draws are constant, not all
//! finite, or too few: that is "undefined", and never a pass.
//!
//! R-hat, effective sample sizes and the Monte Carlo error of a mean follow Vehtari et al. (2021,
//! doi:10.1214/20-BA1221) as CmdStan 2.37's `stansummary` computes them. Pareto diagnostics and
//! leave-one-out predictions follow Vehtari et al. (2024, JMLR 25:72).
//!
//! ```
//! use loxo_draws::{Draws, Summary};
//!
//! let chain = |first: f64| {
//!     vec![("alpha".to_owned(), (0..100).map(|i| first + f64::from(i)).collect())]
//! };
//! let draws = Draws::from_chains(vec![chain(0.0), chain(100.0)])?;
//! let alpha = Summary::of(draws.get("alpha").unwrap(), draws.n_chains());
//!
//! assert_eq!(alpha.median, Some(99.5));
//! assert!(alpha.rhat > Some(1.01), "these chains never meet");
//! # Ok::<(), loxo_draws::DrawsError>(())
//! ```

mod describe;
mod draws;
mod ess;
mod loo;
mod mixing;
mod pareto;
mod ranks;
mod summary;

pub use describe::{mean, median, quantiles, sd};
pub use draws::{Draws, DrawsError};
pub use loo::{PointwiseLoo, psis_loo, sum_with_se};
pub use mixing::{Mixing, ebfmi, ess_bulk, ess_tail, mcse_mean, mcse_quantile, rhat};
pub use pareto::{pareto_k, pareto_k_threshold};
pub use summary::Summary;
