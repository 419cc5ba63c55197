//! What the user asks of one fit, before any of it is checked.

use std::path::PathBuf;

use loxo_assess::{BeforeData, Criterion, GenerationLength};
use serde::Serialize;

/// One fit: its data, model, period and sampling.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitRequest {
    /// The files, and how to clean and group them. Its `to` also ends the period.
    pub data: loxo_data::Options,
    /// The model's name.
    pub model: String,
    /// The model's options, as names and values.
    pub set: Vec<(String, String)>,
    /// A folder of templates that add to the built-in ones.
    pub templates: Option<PathBuf>,
    /// The start of the period; by default the year before the first survey.
    pub from: Option<i32>,
    /// Each with the group that it is for, or with `None` for every other group.
    pub generation_lengths: Vec<(Option<String>, GenerationLength)>,
    /// The sub-criterion; by default A2.
    pub criterion: Option<Criterion>,
    /// What to assume where the window starts before the data; by default no change.
    pub before_data: Option<BeforeData>,
    /// The most that a projected site may hold, as a multiple of its largest fitted numbers.
    pub ceiling: Option<f64>,
    /// How to sample.
    pub sampling: Sampling,
    /// The command that remakes the fit, for its report.
    pub command: String,
}

/// The size and seed of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Sampling {
    /// The number of chains, whatever the number of cores.
    pub chains: u32,
    /// Warm-up iterations in each chain.
    pub warmup: u32,
    /// Draws kept from each chain.
    pub draws: u32,
    /// Whether a fit that falls short is run again at greater length.
    pub retry: bool,
    /// The same seed gives the same numbers.
    pub seed: u32,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { chains: 4, warmup: 400, draws: 1000, retry: true, seed: 1 }
    }
}

impl FitRequest {
    /// A fit of `model` to `data`, with every default.
    pub fn new(data: loxo_data::Options, model: &str) -> Self {
        Self {
            data,
            model: model.to_owned(),
            set: Vec::new(),
            templates: None,
            from: None,
            generation_lengths: Vec::new(),
            criterion: None,
            before_data: None,
            ceiling: None,
            sampling: Sampling::default(),
            command: String::new(),
        }
    }
}
