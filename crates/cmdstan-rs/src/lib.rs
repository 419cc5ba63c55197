#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod build;
mod chain;
mod chain_id;
mod csv;
mod data;
mod error;
mod executable;
mod installation;
mod log;
mod process;
mod progress;
#[cfg(feature = "progress-bars")]
mod progress_bars;
mod run;
mod signal;

pub use build::BuildOptions;
pub use chain::ChainOutput;
pub use chain_id::ChainId;
pub use csv::StanCsv;
pub use data::{Data, Value};
pub use error::Error;
pub use executable::Executable;
pub use installation::{Installation, Version};
pub use progress::{ChainEvent, NoProgress, Phase, Progress};
#[cfg(feature = "progress-bars")]
pub use progress_bars::ProgressBars;
pub use run::{
    Inits, OptimizeSettings, Optimizer, Optimum, QuantitySeed, SampleSettings, Supervisor,
};
pub use signal::cancel_on_signal;
pub use tokio_util::sync::CancellationToken;
