//! The model catalogue: options, Stan programs, Stan data and simulation.
//!
//! A [`Catalogue`] lists each [`Model`]. Choosing its options gives a [`Variant`], and binding
//! that to surveys gives a [`Problem`]: a Stan program, its data, and the [`Design`] that says
//! what their indices stand for.

mod catalogue;
mod design;
mod error;
mod manifest;
mod options;
mod problem;
mod render;
mod scaffold;
mod simulate;
mod small_data;
mod stan_data;
mod state_space;

pub use catalogue::{Catalogue, Model};
pub use design::{Design, DesignSite, Observation};
pub use error::ModelError;
pub use manifest::Family;
pub use options::{ModelOption, Variant};
pub use problem::Problem;
pub use simulate::{Simulation, Truth, invented_design};
