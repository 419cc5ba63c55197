//! A trend fit as a job, which can be written again from stored draws.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use loxo_draws::Draws;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{DRAWS, Findings, Job, Key, Running, Work};
use crate::files::{hex, read_json, write_json};
use crate::result::write_draws;
use crate::runner::{Sampled, first_try, may_retry};
use crate::{Engine, Error, FitRequest, Plan, Retrospective, Runner, folder};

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

/// What `loxo fit` does.
#[derive(Debug)]
pub struct FitJob {
    plan: Plan,
    retrospective: Retrospective,
}

impl FitJob {
    /// A fit, with the fits without its last 1 to `retrospective` years.
    pub fn new(request: FitRequest, retrospective: u16) -> Result<Self, Error> {
        let plan = Plan::new(request)?;
        Ok(Self { retrospective: Retrospective::new(&plan, retrospective)?, plan })
    }
}

impl Job for FitJob {
    fn key(&self, engine: &Engine) -> Result<Key, Error> {
        let Self { plan, retrospective } = self;
        let (prepared, model) = (&plan.prepared, plan.variant.model());
        let words = (&plan.warnings, &plan.notes, prepared.warnings(), prepared.notes());
        // `Debug` covers every field, so a new setting cannot be left out of the key.
        let settings = (&plan.request, &model.description, model.family, &model.options);
        Ok(key_of_draws(plan, engine)?
            .detail(format!("{settings:?} {words:?} {:?}", prepared.inputs()))
            .detail(retrospective.years().to_string())
            .detail(prepared.surveys_csv())
            .detail(prepared.audit_csv()))
    }

    fn can_reuse(&self, result: &Path) -> bool {
        let folders = (0..=self.retrospective.years()).map(place);
        let mut names = folders.flat_map(|folder| [FILE, DRAWS].map(|name| folder.clone() + name));
        folder::listing(result)
            .is_some_and(|listing| names.all(|name| listing.is_intact(result, &name)))
    }

    fn run<'a>(self: Box<Self>, Work { runner, out, earlier }: Work<'a>) -> Running<'a> {
        Box::pin(async move {
            let has_sampled = AtomicBool::new(false);
            let sample = async |dropped: usize, plan: &Plan, runner: &Runner| {
                let (key, place) = (key_of_draws(plan, runner.engine())?, place(dropped));
                let sampled = match earlier.and_then(|old| reload(plan, &key, &old.join(&place))) {
                    Some(sampled) => sampled,
                    None => {
                        has_sampled.store(true, Ordering::Relaxed);
                        runner.sample(plan, &out.scratch()).await?
                    }
                };
                let folder = out.staging().join(place);
                write_json(&folder.join(FILE), &Stored::of(key, &sampled))?;
                if dropped > 0 {
                    write_draws(&folder.join(DRAWS), &sampled.draws, Vec::new())?;
                }
                Ok(sampled)
            };
            let sampled = sample(0, &self.plan, runner).await?;
            let mut fitted = runner.assess(self.plan, sampled)?;
            self.retrospective.run_by(runner, &mut fitted, sample)?;
            fitted.write(&out.staging())?;

            let mut findings = Findings::of_summary(&out.staging(), |_| false)?;
            findings.converged &= fitted.retrospective_converged();
            findings.is_rewrite = !has_sampled.into_inner();
            Ok(findings)
        })
    }
}

fn key_of_draws(plan: &Plan, engine: &Engine) -> Result<Key, Error> {
    let problem = &plan.problem;
    let key = Key::of_draws(engine, &problem.program, &problem.data, plan.request.sampling)?;
    // The reasons for a retry name the groups.
    Ok(key.part("data", format!("{:?}", problem.design.groups)))
}

/// Where in a result the draws without this many years are kept.
fn place(dropped: usize) -> String {
    if dropped == 0 { String::new() } else { format!("retrospective/{dropped}/") }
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
