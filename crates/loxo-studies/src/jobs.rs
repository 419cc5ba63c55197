//! These analyses as jobs of a batch.

use std::path::Path;

use loxo_batch::{Findings, Job, Key, Row, Running, Work};
use loxo_core::steps::Archive;
use loxo_core::{Engine, Error};
use serde_json::json;

use crate::inputs::Inputs;
use crate::text::with_caveat;
use crate::{Explanation, PikePlan, pike_program};

/// What the batch's table shows of an analysis, for each group that has it.
const SHOWN: [&str; 6] = [
    "growth_percent",
    "steady_offtake",
    "life_expectancy",
    "life_table_expectancy",
    "generation_length",
    "pike",
];

/// An analysis, with the command line that does the same.
struct WithCommand<T>(T, String);

impl Explanation {
    /// The finished analysis as a job. It is cheap enough to make before it is known to be needed.
    pub fn into_job(self, command: String) -> Box<dyn Job> {
        Box::new(WithCommand(self, command))
    }

    fn stage(&self, work: Work<'_>, command: &str) -> Result<Findings, Error> {
        self.write(&work.out.staging(), command)?;
        let last_year = self.summary["period"]["to"].as_i64().map(|year| year.to_string());
        let estimates = self.summary["estimates"].as_array().into_iter().flatten();
        let rows = estimates.filter_map(|estimate| {
            let (quantity, group) =
                estimate["quantity"].as_str().zip(estimate["group"].as_str())?;
            let is_shown =
                SHOWN.contains(&quantity) || (quantity == "raw_pike" && self.draws.is_none());
            let middle = if estimate["value"].is_null() { "median" } else { "value" };
            let mut row =
                Row::new(group, quantity, ["q025", middle, "q975"].map(|at| estimate[at].as_f64()));
            if middle == "median" {
                row.text.insert_str(0, "median ");
            }
            row.caveat = self.inputs.caveat();
            row.text = with_caveat(&row.text, &row.caveat);
            (is_shown && last_year.as_ref().is_none_or(|year| year == group)).then_some(row)
        });
        let (converged, warnings) = (self.converged, self.page.warnings.clone());
        Ok(loxo_schema::filled!(Findings { converged, warnings, rows: rows.collect() }))
    }
}

impl PikePlan {
    /// The plan as a job.
    pub fn into_job(self, command: String) -> Box<dyn Job> {
        Box::new(WithCommand(self, command))
    }
}

fn key(inputs: &Inputs, settings: &str, command: &str) -> Key {
    let data = json!(inputs.files()).to_string();
    Key::default().part("data", data).part("settings", settings).detail(command)
}

impl Job for WithCommand<Explanation> {
    fn key(&self, _: &Engine) -> Result<Key, Error> {
        Ok(key(&self.0.inputs, &self.0.record["options"].to_string(), &self.1))
    }

    fn run<'a>(self: Box<Self>, work: Work<'a>) -> Running<'a> {
        Box::pin(async move { self.0.stage(work, &self.1) })
    }
}

impl Job for WithCommand<PikePlan> {
    fn key(&self, engine: &Engine) -> Result<Key, Error> {
        let Self(plan, command) = self;
        let settings = format!("{:?} {:?}", plan.request, plan.sampling);
        let key = key(&plan.inputs, &settings, command);
        if !plan.samples() {
            return Ok(key);
        }
        // All else is quick to work out again from the same draws.
        let of_draws = Key::of_draws(engine, &pike_program()?, &plan.stan_data(), plan.sampling)?;
        Ok(of_draws.detail(json!(key).to_string()))
    }

    fn can_reuse(&self, result: &Path) -> bool {
        self.0.samples() && Archive::is_intact(result, [String::new()])
    }

    fn run<'a>(self: Box<Self>, work: Work<'a>) -> Running<'a> {
        Box::pin(async move {
            let key = self.key(work.runner.engine())?;
            let archive = Archive::new(work.earlier, work.out.staging()).at("", key.parts);
            let (Self(plan, command), runner) = (*self, work.runner.with_archive(archive.clone()));
            let explanation = plan.run(Some(&runner), &work.out.scratch()).await?;
            let mut findings = explanation.stage(work, &command)?;
            findings.is_rewrite = archive.is_rewrite();
            Ok(findings)
        })
    }
}
