//! Tests of `loxo-data` through its public interface.

mod binary_formats;
mod cases;
mod formats;
mod invalid;
mod layouts;
mod properties;
mod published;
mod rules;
mod saved;
mod support;
