//! `loxo pike`, `loxo offtake` and `loxo longevity`

use std::path::{Path, PathBuf};

use anyhow::Result;
use loxo_core::steps::block_on;
use loxo_core::{OutputFolder, Sampling};
use loxo_studies::{Explanation, LongevityRequest, OfftakeRequest, PikePlan, PikeRequest};

use super::run_args::{EngineArgs, SamplingArgs};
use super::{Status, command_line, console};

#[derive(clap::Args)]
pub struct Args<Request: clap::Args> {
    /// The result folder: a new one, or an earlier result to replace
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    request: Request,
}

#[derive(clap::Args)]
pub struct LongevityCommand {
    /// The result folder: a new one, or an earlier result to replace. --first-breeding needs none
    #[arg(long, value_name = "DIR", required_unless_present_any = ["first_breeding", "adult_survival"])]
    out: Option<PathBuf>,
    #[command(flatten)]
    request: LongevityRequest,
}

#[derive(clap::Args)]
pub struct PikeCommand {
    #[command(flatten)]
    args: Args<PikeArgs>,
    #[command(flatten)]
    engine: EngineArgs,
}

/// The flags that decide the numbers of `loxo pike`.
#[derive(clap::Args)]
pub struct PikeArgs {
    #[command(flatten)]
    request: PikeRequest,
    #[command(flatten)]
    sampling: SamplingArgs,
}

impl PikeArgs {
    pub fn plan(&self, folder: &Path) -> Result<PikePlan, loxo_core::Error> {
        PikePlan::in_folder(
            folder,
            self.request.clone(),
            self.sampling.sampling(Sampling::default()),
        )
    }
}

pub fn pike(PikeCommand { args, engine }: &PikeCommand) -> Result<Status> {
    let plan = args.request.plan(Path::new(""))?;
    let mut out = OutputFolder::claim(&args.out, "pike")?;
    let runner = plan.samples().then(|| engine.runner()).transpose()?;
    let outcome = block_on(plan.run(runner.as_ref(), &out.scratch()))?;
    finish(&out.keep_logs(outcome)?, out, &args.out)
}

pub fn offtake(args: &Args<OfftakeRequest>) -> Result<Status> {
    finish(&args.request.run()?, OutputFolder::claim(&args.out, "offtake")?, &args.out)
}

pub fn longevity(LongevityCommand { out, request }: &LongevityCommand) -> Result<Status> {
    let explanation = request.run()?;
    match out {
        Some(out) => finish(&explanation, OutputFolder::claim(out, "longevity")?, out),
        None => console::print(explanation.answer()).map(|()| Status::Done),
    }
}

fn finish(explanation: &Explanation, out: OutputFolder, path: &Path) -> Result<Status> {
    explanation.write(&out.staging(), &command_line())?;
    out.publish()?;
    explanation.notes().iter().for_each(|note| console::say(note));
    let report = path.join("report.html");
    console::print(format!("{}Report: {}\n", explanation.answer(), report.display()))?;
    console::warn(explanation.warnings());
    Ok(Status::of(explanation.converged()))
}
