//! Illegal killing, offtake and longevity: the evidence that explains a decline.
//!
//! - [`KillingModel`] turns the proportion of illegally killed elephants (PIKE) into killing rates
//!   and growth, after Wittemyer et al. (2014, doi:10.1073/pnas.1403984111).
//! - [`LogLinearTrend`] and [`OfftakeModel`] follow Dunham (2008, Oryx 42).
//! - [`Siler`], [`LifeTable`], [`Normal1`] and [`Normal2`] follow the tutorial of Sach et al., and
//!   [`Fecundity`] adds generation length.
//!
//! It knows nothing of files or engines.
//!
//! ```
//! use loxo_demography::{Carcasses, KillingModel, VitalRates};
//!
//! let model = KillingModel::new(VitalRates::default(), 30_000, 1)?;
//! let growth = model.growth(Carcasses { illegal: 15, total: 20 });
//! assert!(growth.probability_of_decline > 0.8);
//! # Ok::<(), loxo_demography::DemographyError>(())
//! ```

mod carcasses;
mod discrepancy;
mod generation;
mod killing;
mod life_table;
mod numeric;
mod offtake;
mod projection;
mod siler;
mod trend;
mod truncated;

pub use carcasses::{Carcasses, carcass_ratio};
pub use discrepancy::{Normal1, Normal2, calibrated};
pub use generation::{Fecundity, Generation};
pub use killing::{Growth, GrowthSummary, KillingModel, Quartiles, Rate, VitalRates};
pub use life_table::{AgeClass, LifeTable};
pub use offtake::{Bounds, Fitted, OfftakeFit, OfftakeModel, Survey, Unrecorded, steady_offtake};
pub use projection::{ProjectedYear, Projection};
pub use siler::{Lifespan, Siler};
pub use trend::LogLinearTrend;
pub use truncated::PIKE_CAP;

/// Why a quantity cannot be worked out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum DemographyError {
    #[error(
        "no rate between 0 and 1 has the mean {mean} and the variance {variance}; the variance \
         must be above 0 and below mean × (1 − mean)"
    )]
    Rate { mean: f64, variance: f64 },
    #[error("natural mortality is so high that most draws leave no animal alive")]
    NoSurvivors,
    #[error("it needs {needed} surveys in different years, and there are {found}")]
    TooFewSurveys { needed: usize, found: usize },
    #[error("{0} must be above zero")]
    NotPositive(&'static str),
    #[error("{0} must not be negative")]
    Negative(&'static str),
    #[error("the year {0} is outside the years of the model")]
    OutsideYears(i32),
    #[error("the surveys say nothing of {0}")]
    Unidentified(&'static str),
    #[error("the kills wipe out the population for all values within the bounds")]
    Extinct,
    #[error(
        "lives would last under an hour or over 10,000 years, so the parameters are not per year"
    )]
    Implausible,
    #[error("the covariance matrix is not positive definite")]
    NotPositiveDefinite,
    #[error("ages must rise from row to row, and survival must not")]
    Order,
    #[error("no animal lives to an age at which it would give birth")]
    NoBirths,
}
