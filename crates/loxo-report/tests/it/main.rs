//! Tests of what readers see. Every report here is simulated.

mod browser;
mod figures;
mod pages;
mod simulated;
mod terminal;
