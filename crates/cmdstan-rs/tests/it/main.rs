//! Tests that drive real processes: CmdStan itself where it can be had, and small shell scripts
//! for the failures that it cannot be made to show.
#![cfg(unix)]

mod real_model;
mod support;
