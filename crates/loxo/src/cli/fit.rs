//! `loxo fit`

use std::path::PathBuf;

use anyhow::Result;
use loxo::{FitRequest, OutputFolder, Plan, Retrospective, Sampling};
use loxo_assess::{BeforeData, Criterion, GenerationLength};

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
    fit: WholeFitArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// The flags that decide what a result folder holds.
#[derive(clap::Args)]
pub struct WholeFitArgs {
    /// Also fit without the last 1 to N years, and set the verdicts side by side
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=100))]
    pub retrospective: Option<u16>,
    #[command(flatten)]
    pub single: FitArgs,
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
    /// Sets criterion A's window: three generations, and at least ten years. Give years (9.9) or a
    /// range (8-12); repeat it as GROUP=YEARS for groups that differ
    #[arg(long, value_name = "[GROUP=]YEARS", value_parser = group_and_length, allow_negative_numbers = true)]
    generation_length: Vec<(Option<String>, GenerationLength)>,
    /// A1 or A2 (past), A3 (future) or A4 (the worst window with both) [default: A2]
    #[arg(long)]
    criterion: Option<Criterion>,
    /// What to assume where the window starts before the data: unchanged, or extrapolate the
    /// fitted rates [default: unchanged]
    #[arg(long, value_name = "ASSUMPTION")]
    before_data: Option<BeforeData>,
    /// Keep each projected site within this multiple of its largest fitted numbers [default: none]
    #[arg(long, value_name = "MULTIPLE")]
    ceiling: Option<f64>,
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
        request.generation_lengths.clone_from(&self.generation_length);
        request.criterion = self.criterion;
        request.before_data = self.before_data;
        request.ceiling = self.ceiling;
        request.sampling = self.sampling.sampling(Sampling::default().draws);
        request.command = command;
        Ok(request)
    }
}

fn group_and_length(text: &str) -> Result<(Option<String>, GenerationLength), String> {
    let (group, years) = text.rsplit_once('=').unzip();
    Ok((group.map(str::to_owned), years.unwrap_or(text).parse()?))
}

pub fn run(args: &Args) -> Result<Status> {
    let plan = Plan::new(args.fit.single.request(command_line())?)?;
    plan.prepared().notes().iter().for_each(|note| console::say(note));
    console::say(&row_fates(&plan));
    console::warn(plan.prepared().warnings());
    let retrospective = Retrospective::new(&plan, args.fit.retrospective.unwrap_or(0))?;
    let mut out = OutputFolder::claim(&args.out, "fit")?;
    let runner = args.engine.runner()?;

    let fitted = block_on(runner.fit(plan, &out.scratch()))?;
    let mut fitted = out.keep_logs(fitted)?;
    let looked_back = retrospective.run(&runner, &mut fitted, &out.scratch());
    out.keep_logs(looked_back)?;
    let written = fitted.write(&out.staging());
    out.keep_logs(written)?;
    out.publish()?;

    console::print(format!(
        "{}Report: {}\n",
        fitted.answer(),
        args.out.join("report.html").display()
    ))?;
    console::warn(&fitted.warnings());
    Ok(Status::of(fitted.converged() && fitted.retrospective_converged()))
}

fn row_fates(plan: &Plan) -> String {
    let fates = plan.prepared().outcomes().into_iter().filter(|(_, rows)| *rows > 0);
    let fates: Vec<String> = fates.map(|(fate, rows)| format!("{rows} {}", fate.name())).collect();
    format!("Rows: {}", fates.join(", "))
}
