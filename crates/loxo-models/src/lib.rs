//! The model catalogue: options, Stan programs, Stan data and simulation.
