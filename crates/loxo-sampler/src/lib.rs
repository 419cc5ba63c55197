//! A Stan sampler that needs no C++ compiler.
//!
//! [stanli](https://github.com/seantalts/stanli) interprets the Stan program and nuts-rs samples
//! it. [`run_chain`] takes CmdStan's arguments, prints its progress lines and writes its CSV, so
//! whatever supervises CmdStan's chains supervises these too.

mod arguments;
mod chain;
mod compiled;
mod compiler;
mod error;
mod library;
mod output;
mod stanli;
#[doc(hidden)]
pub mod tool;

pub use chain::{run_chain, run_chain_with_cache};
pub use error::SamplerError;
pub use library::Library;

/// The release of stanli that this crate is written against.
pub const STANLI_VERSION: &str = "0.24.0";
