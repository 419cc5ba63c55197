//! The model catalogue: options, Stan programs, Stan data and simulation.
//!
//! A [`Catalogue`] lists each [`Model`]. Choosing its options gives a [`Variant`], and binding
//! that to surveys gives a [`Problem`]: a Stan program, its data, and the [`Design`] that says
//! what their indices stand for.

mod catalogue;
mod countries;
mod declarations;
mod design;
mod effect;
mod error;
mod likelihood;
mod manifest;
mod option;
mod pooled;
mod problem;
mod render;
mod scaffold;
mod simulate;
mod small_data;
mod sources;
mod spec;
mod stan_data;
mod stan_values;
mod state_space;
mod terms;
mod variant;

pub use catalogue::{Catalogue, Model};
pub use design::{Design, DesignSite, Observation};
pub use error::ModelError;
pub use likelihood::{CountDistribution, Expectation, Likelihood};
pub use option::ModelOption;
pub use problem::Problem;
pub use simulate::{Simulation, Truth, invented_design};
pub use spec::{Family, Index, Judged, Parameter, Process, Spec, Zeros};
pub use terms::Term;
pub use variant::Variant;
