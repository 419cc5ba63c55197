//! `loxo fit`

use std::path::PathBuf;

use anyhow::Result;
use loxo::{FitRequest, OutputFolder, Plan, Sampling};

use super::data_args::DataArgs;
use super::model_args::{DEFAULT_MODEL, VariantArgs};
use super::run_args::{EngineArgs, SamplingArgs, block_on};
use super::{Status, command_line, console};

#[derive(clap::Args)]
pub struct Args {
    /// The result folder: a new one, or an earlier result to replace
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    fit: FitArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// The flags that decide a fit's numbers.
#[derive(clap::Args)]
pub struct FitArgs {
    /// The trend model; `loxo models` lists them
    #[arg(long, default_value = DEFAULT_MODEL)]
    model: String,
    #[command(flatten)]
    variant: VariantArgs,
    /// The start of the period; earlier surveys still inform the fit [default: the year before
    /// the first survey]
    #[arg(long, value_name = "YEAR")]
    from: Option<i32>,
    /// Limits the period to criterion A's window: three generations, and at least ten years
    #[arg(long, value_name = "YEARS")]
    generation_length: Option<f64>,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    sampling: SamplingArgs,
}

impl FitArgs {
    pub fn request(&self, command: String) -> Result<FitRequest> {
        let mut request = FitRequest::new(self.data.options()?, &self.model);
        request.set.clone_from(&self.variant.set);
        request.templates.clone_from(&self.variant.templates);
        request.from = self.from;
        request.generation_length = self.generation_length;
        request.sampling = self.sampling.sampling(Sampling::default().draws);
        request.command = command;
        Ok(request)
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let plan = Plan::new(args.fit.request(command_line())?)?;
    plan.prepared().notes().iter().for_each(|note| console::say(note));
    console::say(&row_fates(&plan));
    console::warn(plan.prepared().warnings());
    let mut out = OutputFolder::claim(&args.out, "fit")?;
    let runner = args.engine.runner()?;

    let fitted = block_on(runner.fit(plan, &out.scratch()))?;
    let fitted = out.keep_logs(fitted)?;
    let written = fitted.write(&out.staging());
    out.keep_logs(written)?;
    out.publish()?;

    console::print(format!(
        "{}Report: {}\n",
        fitted.answer(),
        args.out.join("report.html").display()
    ))?;
    console::warn(&fitted.warnings());
    Ok(Status::of(fitted.converged()))
}

fn row_fates(plan: &Plan) -> String {
    let fates = plan.prepared().outcomes().into_iter().filter(|(_, rows)| *rows > 0);
    let fates: Vec<String> = fates.map(|(fate, rows)| format!("{rows} {}", fate.name())).collect();
    format!("Rows: {}", fates.join(", "))
}
