//! `loxo assess`

use std::path::{Path, PathBuf};

use anyhow::Result;
use loxo_core::{Request, Terminal};
use loxo_schema::{BeforeData, Counted, Criterion, GenerationLength, Projection};

use super::data_args::DataArgs;
use super::run_args::{EngineArgs, SamplingArgs};
use super::{Status, command_line, console};

pub const EXAMPLES: &str = "\
Examples:
  loxo assess counts.xlsx --generation-length 10
  loxo assess counts.csv --from 2000 --to 2020
  loxo assess counts.csv --generation-length 8-12 --column effort=hours --column method=observer

The file needs a site, a year and a count; or a column for each site or year.";

/// The rest are in the report.
const WARNINGS_TO_PRINT: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// Sets criterion A's window of three generations; a category needs it. Give years (9.9) or a
    /// range (8-12); repeat it as SPECIES=YEARS for species that differ
    #[arg(long, value_name = "YEARS", value_parser = group_and_length, allow_negative_numbers = true)]
    generation_length: Vec<(Option<String>, GenerationLength)>,
    /// The result folder [default: the first file's name, and -assessment]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Measure the change from this year; earlier surveys still inform the fit
    #[arg(long, value_name = "YEAR")]
    from: Option<i32>,
    /// The heading of the answer and the report [default: the species, or the file's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// What to assume where the window starts before the data: extrapolate, or unchanged
    /// [default: extrapolate]
    #[arg(long, value_name = "ASSUMPTION")]
    before_data: Option<BeforeData>,
    #[command(flatten)]
    shared: SharedArgs,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    sampling: SamplingArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// The flags that mean the same to `assess` and `fit`.
#[derive(clap::Args)]
pub struct SharedArgs {
    /// A1 or A2 (past), A3 (future) or A4 (the worst window with both) [default: A2]
    #[arg(long)]
    criterion: Option<Criterion>,
    /// Keep each projected site within this multiple of its largest fitted numbers [default: none]
    #[arg(long, value_name = "MULTIPLE")]
    ceiling: Option<f64>,
    /// The total's rate after the last survey: recent (the last generation's), long-term, or
    /// percent a year [default: recent]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true)]
    projection: Option<Projection>,
    /// What was counted: mature, pairs, individuals, or index. Indices are never added
    #[arg(long, value_name = "WHAT")]
    counts: Option<Counted>,
    /// A column of numbers or names. One that varies within sites is left out of the trend; one that
    /// does not lets sites of a kind share a rate
    #[arg(long, value_name = "COLUMN")]
    covariate: Vec<String>,
    /// A covariate whose numbers are names, such as habitats 1, 2 and 3
    #[arg(long, value_name = "COLUMN")]
    factor: Vec<String>,
    /// A table of site,weight, for sites that stand for more than themselves
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
}

impl SharedArgs {
    pub fn apply(&self, request: &mut Request) {
        (request.criterion, request.ceiling) = (self.criterion, self.ceiling);
        (request.projection, request.counts) = (self.projection, self.counts);
        request.covariates.clone_from(&self.covariate);
        request.factors.clone_from(&self.factor);
        request.weights.clone_from(&self.weights);
    }
}

pub fn group_and_length(text: &str) -> Result<(Option<String>, GenerationLength), String> {
    let (group, years) = text.rsplit_once('=').unzip();
    Ok((group.map(str::to_owned), years.unwrap_or(text).parse()?))
}

/// A folder in the working one, named after a file.
fn folder_for(file: &Path) -> PathBuf {
    let stem = file.file_stem().filter(|stem| *stem != "-");
    let mut name = stem.unwrap_or("counts".as_ref()).to_owned();
    name.push("-assessment");
    name.into()
}

pub fn run(args: &Args) -> Result<Status> {
    let mut request = Request::assessment(args.data.options()?);
    let out = args.out.clone().unwrap_or_else(|| folder_for(&request.data.files[0]));
    request.generation_lengths.clone_from(&args.generation_length);
    (request.from, request.before_data) = (args.from, args.before_data);
    args.shared.apply(&mut request);
    request.sampling = args.sampling.sampling(request.sampling);
    (request.title, request.out) = (args.title.clone(), Some(out.clone()));
    request.command = command_line();

    let fitted = args.engine.fit(request, &Terminal::default(), cmdstan_rs::cancel_on_signal())?;
    console::print(format!("{}Report: {}\n", fitted.answer(), out.join("report.html").display()))?;
    let warnings = fitted.warnings();
    console::warn(warnings.iter().take(WARNINGS_TO_PRINT));
    if warnings.len() > WARNINGS_TO_PRINT {
        console::say(&format!("The report has {} more.", warnings.len() - WARNINGS_TO_PRINT));
    }
    Ok(Status::of_fit(&fitted))
}
