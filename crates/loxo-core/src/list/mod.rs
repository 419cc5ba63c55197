//! A list of species, each assessed alone. One that fails stops no other.
//!
//! Each has a whole result folder under `species/`. A fit whose key is unchanged is copied from the
//! earlier list and not sampled, so a species' numbers never depend on the others.

mod gather;
mod overview;
mod store;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;

use loxo_data::{Input, Prepared};
use loxo_run::files::sha256;
use loxo_schema::{Code, Diagnostic, Failure, Request, Sampling, Summary, filled};

pub use self::gather::Gathered;
use self::store::Store;
use crate::inputs::{self, Inputs};
use crate::listing::words::in_short;
use crate::pattern::{Calculation, Estimates, Regions};
use crate::statements::{self, StatementTable};
use crate::{Engine, Error, OutputFolder, Plan, Runner};

const MOST_SPECIES: usize = 10_000;
/// Chains, warm-up and draws. That is enough for most species, and the rest gain chains.
const LIGHT_SAMPLING: (u32, u32, u32) = (2, 100, 700);
/// One more chain costs a tenth of what a longer try does.
const MOST_CHAINS: u32 = 8;

/// The rows of all the species.
#[derive(Debug)]
enum Source {
    /// With the same rows cleaned together, for the audit and the weights.
    Counts(Box<(Inputs, Prepared)>),
    Regions(Box<Regions>, Option<Box<StatementTable>>),
}

/// Species whose files have been read.
#[derive(Debug)]
pub struct List {
    request: Request,
    species: Vec<String>,
    source: Source,
    /// What there is to say of the files as a whole.
    diagnostics: Vec<Diagnostic>,
}

/// One species, ready.
enum Member {
    Fit(Box<Plan>),
    Pattern(Box<Calculation>),
}

impl List {
    pub(crate) fn of_counts(inputs: Inputs, species: Vec<String>) -> Result<Self, Error> {
        let mut all = inputs.rows.clean_all_species(&inputs::cleaning(&inputs.request))?;
        let of_species = all.diagnostics().len();
        // What is about rows or sites is found again for each species, with none left unsaid.
        let is_general = |one: &&Diagnostic| one.is(Code::SIMILAR_NAMES) && one.sites.is_empty();
        let mut diagnostics = inputs.rows.diagnostics().to_vec();
        diagnostics.extend(all.diagnostics().iter().filter(is_general).cloned());
        all.group_by_species();
        inputs.weigh(&mut all)?;
        diagnostics.extend_from_slice(&all.diagnostics()[of_species..]);
        Self::new(
            inputs.request.clone(),
            species,
            Source::Counts(Box::new((inputs, all))),
            diagnostics,
        )
    }

    pub(crate) fn of_regions(
        request: Request,
        species: Vec<String>,
        regions: Regions,
        table: Option<StatementTable>,
    ) -> Result<Self, Error> {
        let diagnostics = regions.diagnostics();
        Self::new(
            request,
            species,
            Source::Regions(Box::new(regions), table.map(Box::new)),
            diagnostics,
        )
    }

    fn new(
        request: Request,
        species: Vec<String>,
        source: Source,
        diagnostics: Vec<Diagnostic>,
    ) -> Result<Self, Error> {
        if species.len() > MOST_SPECIES {
            return Err(Error::Usage(format!(
                "there are {} species, and a list may have {MOST_SPECIES}; check the column of \
                 species, or split the file",
                species.len()
            )));
        }
        statements::check_groups(&request, &Vec::from_iter(species.iter().map(String::as_str)))?;
        let mut list = Self { request, species, source, diagnostics };
        let of_table = list.table().map(|table| table.diagnostics(&list.species));
        list.diagnostics.extend(of_table.unwrap_or_default());
        Ok(list)
    }

    fn table(&self) -> Option<&StatementTable> {
        match &self.source {
            Source::Counts(counts) => counts.0.statements.as_ref(),
            Source::Regions(_, table) => table.as_deref(),
        }
    }

    /// What was asked of all the species.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// How its files were read, and what to check in them.
    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Every file that was read.
    pub fn inputs(&self) -> Vec<Input> {
        let counts = match &self.source {
            Source::Counts(counts) => counts.1.inputs().to_vec(),
            Source::Regions(regions, _) => vec![regions.input().clone()],
        };
        counts.into_iter().chain(self.table().map(|table| table.0.input.clone())).collect()
    }

    fn member(&self, species: &str) -> Result<Member, Error> {
        let mut request = statements::for_species(&self.request, self.table(), species)?;
        request.title = Some(species.to_owned());
        let estimates = match &self.source {
            Source::Regions(regions, _) => regions.estimates(Some(species))?,
            Source::Counts(counts) => {
                let (inputs, all) = &**counts;
                let mut prepared =
                    inputs.rows.of_species(species).clean(&inputs::cleaning(&request))?;
                prepared.group_by_species();
                prepared.weigh_as(all);
                self.table().iter().for_each(|table| prepared.add_input(&table.0.input, &[]));
                if request.pattern.is_none() {
                    return Ok(Member::Fit(Box::new(lightly(request, prepared)?)));
                }
                Estimates::of_surveys(&prepared)?
            }
        };
        Ok(Member::Pattern(Box::new(Calculation::new(request, estimates)?)))
    }

    /// For each species, a hash of all that decides its figures, or of why it has none.
    pub fn keys(&self, engine: &Engine) -> BTreeMap<String, String> {
        let key = |species: &String| match self.member(species)? {
            Member::Fit(plan) => store::key(&plan, engine),
            Member::Pattern(calculation) => {
                Ok(sha256(serde_json::json!(calculation.summary()).to_string()))
            }
        };
        let or_fault =
            |species| key(species).unwrap_or_else(|error: Error| sha256(error.to_string()));
        self.species.iter().map(|species| (species.clone(), or_fault(species))).collect()
    }

    /// Assesses every species, and writes the list into `staging`. Unchanged fits come from the
    /// lists in `earlier`, or from `scratch` if a run was stopped. Only a pattern can do without a
    /// `runner`. This blocks.
    pub fn run(
        &self,
        runner: Option<&Runner>,
        [staging, scratch]: [&Path; 2],
        earlier: &[&Path],
    ) -> Result<Gathered, Error> {
        let (folders, sampled) = (store::folders(&self.species), AtomicUsize::new(0));
        let assess = async |at: usize| -> Result<Summary, Error> {
            let (species, folder) = (&self.species[at], staging.join(&folders[at]));
            match (self.member(species)?, runner) {
                (Member::Pattern(calculation), _) => {
                    calculation.write(&folder)?;
                    loxo_run::listing::list(&folder, "fit")?;
                    Ok(calculation.summary())
                }
                (Member::Fit(plan), Some(runner)) => {
                    let earlier =
                        Vec::from_iter(earlier.iter().map(|list| list.join(&folders[at])));
                    let store = Store { scratch, earlier: &earlier, sampled: &sampled };
                    store.place(*plan, &runner.named(species), &folder).await
                }
                (Member::Fit(_), None) => Err(Error::Failed("a fit needs an engine".into())),
            }
        };
        let mut outcomes = BTreeMap::new();
        let mut note = |(at, outcome): (usize, Result<Summary, Error>)| {
            let news = match &outcome {
                Ok(summary) => summary.listing.first().map(in_short),
                Err(error) => (!error.is_cancelled()).then(|| "failed".to_owned()),
            };
            outcomes.insert(at, outcome);
            if let Some((runner, news)) = runner.zip(news) {
                let (done, all) = (outcomes.len(), self.species.len());
                runner.sampler.say(&format!("[{done}/{all}] {}: {news}", self.species[at]));
            }
        };
        let mut places = 0..self.species.len();
        match runner {
            Some(runner) => runner.sampler.each(places, async |at| (at, assess(at).await), note)?,
            None => places.try_for_each(|at| {
                crate::runner::block_on(assess(at)).map(|end| note((at, end)))
            })?,
        }

        let (mut members, mut failures) = (Vec::<(PathBuf, Summary)>::new(), Vec::new());
        for (at, outcome) in outcomes {
            match outcome {
                Ok(summary) => members.push((folders[at].clone(), summary)),
                Err(error) => {
                    // Whatever was written of it must not pass for a result.
                    let _ = std::fs::remove_dir_all(staging.join(&folders[at]));
                    let (group, message) = (self.species[at].clone(), error.to_string());
                    failures.push(filled!(Failure {
                        group,
                        message,
                        is_bad_input: error.is_usage()
                    }));
                }
            }
        }
        self.gather(members, failures, sampled.into_inner(), staging)
    }

    /// The same for a claimed folder, whose present list is one of the earlier ones.
    pub fn run_in(
        &self,
        runner: Option<&Runner>,
        out: &OutputFolder,
        earlier: Option<&Path>,
    ) -> Result<Gathered, Error> {
        let earlier = Vec::from_iter([out.0.target()].into_iter().chain(earlier));
        self.run(runner, [&out.staging(), &out.scratch()], &earlier)
    }
}

/// A plan with a list's lighter sampling, unless the user has chosen any.
fn lightly(mut request: Request, prepared: Prepared) -> Result<Plan, Error> {
    let Sampling { chains, warmup, draws, retry, .. } = request.sampling;
    let usual = Sampling::default();
    let usual_warmups = [usual.warmup, Request::assessment(Default::default()).sampling.warmup];
    let is_usual =
        (chains, draws) == (usual.chains, usual.draws) && usual_warmups.contains(&warmup);
    if retry && is_usual {
        (request.sampling.chains, request.sampling.warmup, request.sampling.draws) = LIGHT_SAMPLING;
    }
    let mut plan = Plan::of(request, prepared)?;
    plan.most_chains = if is_usual { MOST_CHAINS } else { chains };
    Ok(plan)
}
