//! Tests of `loxo-data` through its public interface.

mod published;
mod rules;
mod support;
