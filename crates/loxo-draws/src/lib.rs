//! Posterior draws in memory, with their summaries and diagnostics.
