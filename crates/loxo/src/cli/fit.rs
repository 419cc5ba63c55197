//! `loxo fit`

use std::path::PathBuf;

use anyhow::Result;
use loxo_core::{Request, Sampling, Terminal};
use loxo_schema::{BeforeData, GenerationLength};

use super::assess::{SharedArgs, group_and_length};
use super::data_args::DataArgs;
use super::model_args::{DEFAULT_MODEL, VariantArgs};
use super::run_args::{EngineArgs, SamplingArgs};
use super::{Status, console};

pub const EXAMPLE: &str = "\
Example:
  loxo fit surveys.csv --model log-linear --generation-length 10 --out result";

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
    retrospective: Option<u16>,
    /// The heading of the answer and the report [default: the species, or the file's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    single: FitArgs,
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
    /// What to assume where the window starts before the data: unchanged, or extrapolate the
    /// fitted rates [default: unchanged; for pooled-state-space, extrapolate]
    #[arg(long, value_name = "ASSUMPTION")]
    before_data: Option<BeforeData>,
    #[command(flatten)]
    shared: SharedArgs,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    sampling: SamplingArgs,
}

impl WholeFitArgs {
    pub fn request(&self, command: String) -> Result<Request> {
        let mut request = self.single.request(command)?;
        request.retrospective = self.retrospective.unwrap_or(0);
        request.title.clone_from(&self.title);
        Ok(request)
    }
}

impl FitArgs {
    pub fn request(&self, command: String) -> Result<Request> {
        let mut request = Request::new(self.data.options()?, &self.model);
        request.set.clone_from(&self.variant.set);
        request.templates.clone_from(&self.variant.templates);
        request.from = self.from;
        request.generation_lengths.clone_from(&self.generation_length);
        request.before_data = self.before_data;
        self.shared.apply(&mut request);
        request.sampling = self.sampling.sampling(Sampling::default());
        request.command = command;
        Ok(request)
    }
}

pub fn run(args: &Args, command: String) -> Result<Status> {
    let mut request = args.fit.request(command)?;
    request.out = Some(args.out.clone());
    let fitted = args.engine.fit(request, &Terminal::default(), cmdstan_rs::cancel_on_signal())?;
    let report = args.out.join("report.html");
    console::print(format!("{}Report: {}\n", fitted.answer(), report.display()))?;
    console::warn(&fitted.warnings());
    Ok(Status::of_fit(&fitted))
}
