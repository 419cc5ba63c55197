//! Running models: one supervised process for each chain.

mod arguments;
mod console;
mod optimize;
mod quantities;
mod sample;
mod settings;
mod supervisor;

pub use optimize::{OptimizeSettings, Optimizer, Optimum};
pub use quantities::QuantitySeed;
pub use settings::{Inits, SampleSettings};
pub use supervisor::Supervisor;
