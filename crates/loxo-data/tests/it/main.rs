//! Tests of `loxo-data` through its public interface.

mod binary_formats;
mod cases;
mod counts;
mod darwin_core;
mod formats;
mod invalid;
mod layouts;
mod look_alikes;
mod meanings;
mod properties;
mod published;
mod rules;
mod saved;
mod second_rows;
mod sharing;
mod sheets;
mod support;
