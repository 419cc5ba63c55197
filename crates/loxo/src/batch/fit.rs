//! A trend fit as a job, which can be written again from stored draws.

use std::collections::BTreeMap;
use std::path::Path;

use loxo_draws::Draws;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{DRAWS, Findings, Job, Key, Running, Work};
use crate::files::{hex, read_json, write_json};
use crate::runner::{Sampled, first_try, may_retry};
use crate::{Engine, Error, Plan, folder};

const FILE: &str = "sampling.json";
const FORMAT: u32 = 1;

/// What turns `draws.parquet` back into the outcome of sampling.
#[derive(Deserialize, Serialize)]
struct Stored {
    format: u32,
    /// The parts of the key. Another task may replace a result after it is chosen for reuse.
    key: BTreeMap<String, String>,
    /// How many of the last columns are the program's own. Those before are derived.
    columns: usize,
    /// Of those columns' names and values.
    sha256: String,
    warmup: u32,
    iterations: u32,
    thin: u32,
    adapt_delta: f64,
    retries: Vec<String>,
}

impl Job for Plan {
    fn key(&self, engine: &Engine) -> Result<Key, Error> {
        let (problem, prepared) = (&self.problem, &self.prepared);
        let words = (&self.warnings, &self.notes, prepared.warnings(), prepared.notes());
        let model = self.variant.model();
        // `Debug` covers every field, so a new setting cannot be left out of the key.
        let settings = (&self.request, &model.description, model.family, &model.options);
        Ok(Key::of_draws(engine, &problem.program, &problem.data, self.request.sampling)?
            // The reasons for a retry name the groups.
            .part("data", format!("{:?}", problem.design.groups))
            .detail(format!("{settings:?} {words:?} {:?}", prepared.inputs()))
            .detail(prepared.surveys_csv())
            .detail(prepared.audit_csv()))
    }

    fn can_reuse(&self, result: &Path) -> bool {
        folder::listing(result)
            .is_some_and(|listing| [FILE, DRAWS].iter().all(|name| listing.is_intact(result, name)))
    }

    fn run<'a>(self: Box<Self>, Work { runner, out, earlier }: Work<'a>) -> Running<'a> {
        Box::pin(async move {
            let key = self.key(runner.engine())?;
            let reloaded = earlier.and_then(|result| reload(&self, &key, result));
            let is_rewrite = reloaded.is_some();
            let sampled = match reloaded {
                Some(sampled) => sampled,
                None => runner.sample(&self, &out.scratch()).await?,
            };
            write_json(&out.staging().join(FILE), &Stored::of(key, &sampled))?;
            runner.assess(*self, sampled)?.write(&out.staging())?;
            Ok(Findings { is_rewrite, ..Findings::of_summary(&out.staging(), |_| false)? })
        })
    }
}

impl Stored {
    fn of(key: Key, Sampled { draws, settings, retries, .. }: &Sampled) -> Self {
        Self {
            format: FORMAT,
            key: key.parts,
            columns: draws.names().len(),
            sha256: checksum(draws),
            warmup: settings.warmup,
            iterations: settings.draws,
            thin: settings.thin,
            adapt_delta: settings.adapt_delta,
            retries: retries.clone(),
        }
    }
}

/// `None` unless the draws come back bit for bit.
fn reload(plan: &Plan, key: &Key, result: &Path) -> Option<Sampled> {
    let stored = read_json(&result.join(FILE), FORMAT).ok();
    let stored = stored.filter(|stored: &Stored| stored.key == key.parts)?;
    let mut settings = first_try(plan.request.sampling);
    (settings.warmup, settings.draws) = (stored.warmup, stored.iterations);
    (settings.thin, settings.adapt_delta) = (stored.thin, stored.adapt_delta);
    settings.validate().ok()?;

    let mut columns = loxo_data::read_parquet_numbers(result.join(DRAWS)).ok()?;
    let mut chains = vec![Vec::new(); settings.chains as usize];
    let length = settings.draws.div_ceil(settings.thin) as usize;
    for (name, values) in columns.drain(columns.len().checked_sub(stored.columns)?..) {
        let name = name.replace(['[', ','], ".").replace(']', "");
        for (chain, values) in chains.iter_mut().zip(values.chunks(length)) {
            chain.push((name.clone(), values.to_vec()));
        }
    }
    let draws = Draws::from_chains(chains).ok().filter(|draws| checksum(draws) == stored.sha256)?;
    let (estimates, convergence) = plan.read(&draws).ok()?.diagnose(settings.max_depth);
    // The same draws can fall short on a new question, where a fresh run would try again.
    let is_final = convergence.converged() || !may_retry(plan.request.sampling, &stored.retries);
    is_final.then_some(Sampled { draws, settings, estimates, convergence, retries: stored.retries })
}

fn checksum(draws: &Draws) -> String {
    let mut hasher = Sha256::new();
    for name in draws.names() {
        hasher.update(name);
        hasher.update(bytemuck::cast_slice::<f64, u8>(draws.get(name).unwrap_or_default()));
    }
    hex(&hasher.finalize())
}
