//! `record.json`: how a result was made.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    Counted, EngineVersion, GenerationLength, Input, Options, Period, Sampling, Statements,
};

/// All that decided a fit.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Record {
    /// The version of the format.
    pub format: u32,
    /// The version of loxo.
    pub loxo: String,
    /// The command that remakes the fit.
    pub command: String,
    /// The tables that were read.
    pub inputs: Vec<Input>,
    /// How they were read and cleaned.
    pub cleaning: Options,
    /// The model's name.
    pub model: String,
    /// The value of each of its options.
    pub options: BTreeMap<String, String>,
    /// The hash of `model.stan`.
    pub program_sha256: String,
    /// The generation length, if all groups share one.
    pub generation_length: Option<GenerationLength>,
    /// The criterion, years and assumptions of each group.
    pub questions: BTreeMap<String, serde_json::Value>,
    /// From `loxo assess`: what was counted, if that was stated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counts: Option<Counted>,
    /// Likewise, the assessor's other statements.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statements: Option<Statements>,
    /// From the earliest start of any group's period to the latest end.
    pub period: Option<Period>,
    /// What sampled it.
    pub engine: EngineVersion,
    /// The seed.
    pub seed: u32,
    /// The sampling that was asked for.
    pub requested: Sampling,
    /// That of the last try.
    pub sampled: Sampled,
    /// What the indices of the Stan program stand for.
    pub indices: Indices,
}

/// The sampler's settings, by CmdStan's names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Sampled {
    /// The number of chains.
    pub chains: u32,
    /// Warm-up iterations in each.
    pub warmup: u32,
    /// Sampling iterations in each.
    pub iterations: u32,
    /// One in this many was kept.
    pub thin: u32,
    /// The target acceptance rate.
    pub adapt_delta: f64,
    /// The largest tree depth.
    pub max_depth: u32,
}

/// The groups and years of a Stan program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Indices {
    /// The groups, in order.
    pub groups: Vec<String>,
    /// The year at which `t` is 0.
    pub origin: i32,
    /// The first and last years that it reports.
    pub years: [i32; 2],
}
