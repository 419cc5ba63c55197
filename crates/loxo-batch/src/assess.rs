//! `loxo assess` as a job: one fit, the Guidelines' arithmetic, or a list of species.

use std::path::Path;

use loxo_core::pages::LIST;
use loxo_core::steps::{Calculation, List, Planned};
use loxo_core::{Engine, Error, Request};
use serde_json::json;

use crate::{Findings, FitJob, Job, Key, Running, Work};

/// The job of a request of `loxo assess`.
pub fn assessment_job(request: Request) -> Result<Box<dyn Job>, Error> {
    Ok(match Planned::new(request)? {
        Planned::Fit(plan) => Box::new(FitJob::of_plan(*plan)?),
        Planned::Pattern(calculation) => calculation,
        Planned::List(list) => list,
    })
}

impl Job for Calculation {
    fn key(&self, _: &Engine) -> Result<Key, Error> {
        let key = Key::default().part("data", json!(self.inputs()).to_string());
        Ok(key.part("settings", self.request().key_text()))
    }

    fn run<'a>(self: Box<Self>, work: Work<'a>) -> Running<'a> {
        Box::pin(
            async move { self.write(&work.out.staging()).map(|()| Findings::of(&self.summary())) },
        )
    }
}

impl Job for List {
    /// Each species is a part, so that `loxo status` names those that would be sampled.
    fn key(&self, engine: &Engine) -> Result<Key, Error> {
        let each = self.keys(engine);
        let key =
            Key::default().part("list of species", json!(Vec::from_iter(each.keys())).to_string());
        let key = each
            .iter()
            .fold(key, |key, (species, hash)| key.part(&format!("inputs for {species}"), hash));
        Ok(key.detail(self.request().key_text()).detail(json!(self.inputs()).to_string()))
    }

    fn can_reuse(&self, folder: &Path) -> bool {
        self.request().pattern.is_none() && folder.join(LIST).is_file()
    }

    fn run<'a>(self: Box<Self>, Work { runner, out, earlier }: Work<'a>) -> Running<'a> {
        Box::pin(async move {
            let gathered = self.run_in(Some(runner), out, earlier)?;
            let mut findings = Findings::of_groups(&gathered.summary, true);
            findings.is_rewrite = gathered.sampled == 0;
            Ok(findings)
        })
    }
}
