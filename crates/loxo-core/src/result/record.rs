//! How a result was made, and what comparing it with another needs.

use loxo_models::Likelihood;
use loxo_run::VERSION;
use loxo_run::files::sha256;
use loxo_schema::{GenerationLength, Indices, Record, Sampled, filled};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Fitted;

const FORMAT: u32 = 1;

/// Each observation's leave-one-out density, in an order that depends on the observations alone.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Pointwise {
    format: u32,
    #[serde(rename = "family")]
    pub likelihood: Likelihood,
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
    /// All that decided it, which is also its `record.json`.
    pub fn record(&self) -> Record {
        let (plan, settings, design) = (&self.plan, &self.sampled.settings, self.design());
        let questions = plan.questions.iter().map(|question| json!(question));
        filled!(Record {
            format: FORMAT,
            loxo: VERSION.into(),
            command: plan.request.command.clone(),
            inputs: plan.prepared.inputs().to_vec(),
            cleaning: plan.request.data.clone(),
            model: plan.variant.model().name.clone(),
            options: plan.variant.values().clone(),
            program_sha256: sha256(&plan.problem.program),
            generation_length: self.shared_generation_length(),
            questions: design.groups.iter().cloned().zip(questions).collect(),
            counts: plan.request.counts.filter(|_| plan.request.is_assessment()),
            statements: plan.request.is_assessment().then(|| plan.request.statements.clone()),
            period: self.period(),
            engine: self.engine_version(),
            seed: settings.seed,
            requested: plan.request.sampling,
            sampled: filled!(Sampled {
                chains: settings.chains,
                warmup: settings.warmup,
                iterations: settings.draws,
                thin: settings.thin,
                adapt_delta: settings.adapt_delta,
                max_depth: settings.max_depth,
            }),
            indices: filled!(Indices {
                groups: design.groups.clone(),
                origin: design.origin,
                years: [*design.years.start(), *design.years.end()],
            }),
        })
    }

    fn shared_generation_length(&self) -> Option<GenerationLength> {
        let mut lengths = self.plan.questions.iter().map(|question| question.generation_length);
        lengths.next()?.filter(|first| lengths.all(|length| length == Some(*first)))
    }

    #[doc(hidden)]
    pub fn pointwise(&self) -> Pointwise {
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
            likelihood: design.spec.likelihood,
            observations: sha256(keyed.iter().map(|(key, _)| key.as_str()).collect::<String>()),
            elpd: keyed
                .iter()
                .filter_map(|(_, elpd)| elpd.map(|e| e.is_finite().then_some(e)))
                .collect(),
        }
    }
}
