//! A trend fit as a job, which can be written again from stored draws.

use std::collections::BTreeMap;
use std::path::Path;

use loxo_core::steps::{Archive, write_draws};
use loxo_core::{Engine, Error, Plan, Request, Retrospective, Runner};
use loxo_run::history::DRAWS;

use crate::{Findings, Job, Key, Running, Work};

/// What `loxo fit` does.
#[derive(Debug)]
pub struct FitJob {
    plan: Plan,
    retrospective: Retrospective,
}

impl FitJob {
    /// A fit, with the fits without its last 1 to `retrospective` years.
    pub fn new(request: Request, retrospective: u16) -> Result<Self, Error> {
        let plan = Plan::new(request)?;
        Ok(Self { retrospective: Retrospective::new(&plan, retrospective)?, plan })
    }

    pub(crate) fn of_plan(plan: Plan) -> Result<Self, Error> {
        Ok(Self { retrospective: Retrospective::new(&plan, plan.request().retrospective)?, plan })
    }
}

impl Job for FitJob {
    fn key(&self, engine: &Engine) -> Result<Key, Error> {
        let Self { plan, retrospective } = self;
        let (prepared, model, design) =
            (plan.prepared(), plan.variant().model(), &plan.problem().design);
        // This text is part of released keys, so what is new is added after it, and only if in use.
        let [warnings, notes] = plan.messages();
        let words = (warnings, notes, prepared.warnings(), prepared.notes());
        let (request, about) = (plan.request().key_text(), &model.description);
        let options =
            BTreeMap::from_iter(model.options.iter().filter(|(_, one)| !one.omit_default));
        let mut settings = format!("({request}, {about:?}, {:?}, {options:?})", model.family);
        if !model.spec.is_only_its_family() || design.has_numbered_outputs() {
            settings += &format!("{:?}", model.spec);
        }
        Ok(Key::of_plan(plan, engine)?
            .detail(format!("{settings} {words:?} {:?}", prepared.inputs()))
            .detail(retrospective.years().to_string())
            .detail(prepared.surveys_csv())
            .detail(prepared.audit_csv()))
    }

    fn can_reuse(&self, result: &Path) -> bool {
        Archive::is_intact(result, (0..=self.retrospective.years()).map(place))
    }

    fn run<'a>(self: Box<Self>, Work { runner, out, earlier }: Work<'a>) -> Running<'a> {
        Box::pin(async move {
            let archive = Archive::new(earlier, out.staging());
            let sample = async |dropped: usize, plan: &Plan, runner: &Runner| {
                let (key, place) = (Key::of_plan(plan, runner.engine())?, place(dropped));
                let runner = runner.with_archive(archive.at(&place, key.parts));
                let sampled = runner.sample(plan, &out.scratch()).await?;
                if dropped > 0 {
                    let file = out.staging().join(place).join(DRAWS);
                    write_draws(&file, &sampled.draws, Vec::new())?;
                }
                Ok(sampled)
            };
            let sampled = sample(0, &self.plan, runner).await?;
            let mut fitted = runner.assess(self.plan, sampled)?;
            self.retrospective.run_by(runner, &mut fitted, sample)?;
            fitted.write(&out.staging())?;

            let mut findings = Findings::of(&fitted.summary());
            findings.converged &= fitted.retrospective_converged();
            findings.is_rewrite = archive.is_rewrite();
            Ok(findings)
        })
    }
}

impl Key {
    /// The parts that decide a plan's draws.
    #[doc(hidden)]
    pub fn of_plan(plan: &Plan, engine: &Engine) -> Result<Self, Error> {
        let problem = plan.problem();
        let key = Self::of_draws(engine, &problem.program, &problem.data, plan.request().sampling)?;
        // The reasons for a retry name the groups.
        Ok(key.part("data", format!("{:?}", problem.design.groups)))
    }
}

/// Where in a result the draws without this many years are kept.
fn place(dropped: usize) -> String {
    if dropped == 0 { String::new() } else { format!("retrospective/{dropped}/") }
}
