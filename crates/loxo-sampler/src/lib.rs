//! A Stan sampler that needs no C++ compiler.
//!
//! [stanli](https://github.com/seantalts/stanli) interprets the Stan program and nuts-rs samples
//! it. [`run_chain`] takes CmdStan's arguments, prints its progress lines and writes its CSV, so
//! whatever supervises CmdStan's chains supervises these too.

mod arguments;
mod chain;
mod error;
mod library;
mod output;
mod stanli;

pub use chain::run_chain;
pub use error::SamplerError;
pub use library::Library;

/// The release of stanli that this crate is written against.
pub const STANLI_VERSION: &str = "0.24.0";
