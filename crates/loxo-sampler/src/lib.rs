//! A Stan sampler that needs no C++ compiler.
