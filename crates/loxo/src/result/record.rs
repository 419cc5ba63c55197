//! How a result was made, and what comparing it with another needs.

use std::collections::BTreeMap;

use loxo_assess::GenerationLength;
use loxo_models::Family;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Fitted;
use crate::VERSION;
use crate::files::sha256;

const FORMAT: u32 = 1;

/// Each observation's leave-one-out density, in an order that depends on the observations alone.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Pointwise {
    format: u32,
    pub family: Family,
    /// A hash of the sites, years, counts and areas in the likelihood.
    pub observations: String,
    /// For the observations that have a prediction. `None` where it is not finite.
    pub elpd: Vec<Option<f64>>,
}

impl Pointwise {
    pub const FILE: &str = "loo.json";
    pub const FORMAT: u32 = 1;
}

impl Fitted {
    pub(super) fn record(&self) -> Value {
        let (plan, settings) = (&self.plan, &self.sampled.settings);
        let design = &plan.problem.design;
        json!({
            "format": FORMAT,
            "loxo": VERSION,
            "command": plan.request.command,
            "inputs": plan.prepared.inputs(),
            "cleaning": plan.request.data,
            "model": plan.variant.model().name,
            "options": plan.variant.values(),
            "program_sha256": sha256(&plan.problem.program),
            "generation_length": self.shared_generation_length(),
            "questions": design.groups.iter().zip(&plan.questions).collect::<BTreeMap<_, _>>(),
            "period": self.period(),
            "engine": {"name": self.engine.name(), "version": self.engine.version()},
            "seed": settings.seed,
            "requested": plan.request.sampling,
            "sampled": {
                "chains": settings.chains,
                "warmup": settings.warmup,
                "iterations": settings.draws,
                "thin": settings.thin,
                "adapt_delta": settings.adapt_delta,
                "max_depth": settings.max_depth,
            },
            "indices": {
                "groups": design.groups,
                "origin": design.origin,
                "years": [design.years.start(), design.years.end()],
            },
        })
    }

    fn shared_generation_length(&self) -> Option<GenerationLength> {
        let mut lengths = self.plan.questions.iter().map(|question| question.generation_length);
        lengths.next()?.filter(|first| lengths.all(|length| length == Some(*first)))
    }

    pub(crate) fn pointwise(&self) -> Pointwise {
        let design = &self.plan.problem.design;
        let predictions = design.observations.iter().zip(&self.assessment.checks.predictions);
        let mut keyed: Vec<(String, Option<f64>)> = predictions
            .map(|(seen, prediction)| {
                let site = self.plan.site(seen.site);
                let key = json!([site.name, site.country, seen.year, seen.count, seen.area]);
                (key.to_string(), prediction.loo.map(|loo| loo.elpd))
            })
            .collect();
        keyed.sort_by(|(a, _), (b, _)| a.cmp(b));
        Pointwise {
            format: Pointwise::FORMAT,
            // Both score the densities of log counts, and so can be compared.
            family: if design.family == Family::StateSpace {
                Family::Lognormal
            } else {
                design.family
            },
            observations: sha256(keyed.iter().map(|(key, _)| key.as_str()).collect::<String>()),
            elpd: keyed
                .iter()
                .filter_map(|(_, elpd)| elpd.map(|e| e.is_finite().then_some(e)))
                .collect(),
        }
    }
}
