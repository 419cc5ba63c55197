//! Tests that drive real processes: CmdStan itself where it can be had, and small shell scripts
//! for the failures that it cannot be made to show.
#![cfg(unix)]

mod building;
mod csv;
mod data;
mod finding;
mod killing;
mod quantities;
mod real_build;
mod real_model;
mod sampling;
mod support;
