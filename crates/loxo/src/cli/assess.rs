//! `loxo assess`

use std::path::{Path, PathBuf};

use anyhow::Result;
use loxo_core::{Request, Terminal};
use loxo_schema::{BeforeData, Counted, Criterion, GenerationLength, Pattern, Projection};

use super::data_args::DataArgs;
use super::run_args::{EngineArgs, SamplingArgs};
use super::statement_args::StatementArgs;
use super::{Status, console};

pub const EXAMPLES: &str = "\
Examples:
  loxo assess counts.xlsx --generation-length 10
  loxo assess counts.xlsx --generation-length 10 --counts pairs --subpopulations one --basis bd
  loxo assess birds.csv --statements species.csv
  loxo assess two-estimates.csv --pattern exponential --generation-length 20 --to 2001
  loxo assess counts.csv --from 2000 --to 2020
  loxo assess counts.csv --generation-length 8-12 --column effort=hours --column method=observer

The file needs a site, a year and a count; or a column for each site or year. With a
column of species, each gets an assessment of its own.";

/// The rest are in the report.
const WARNINGS_TO_PRINT: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// The result folder [default: the first file's name, and -assessment]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    assessment: AssessArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// The flags that decide what an assessment's result folder holds.
#[derive(clap::Args)]
pub struct AssessArgs {
    /// Sets criterion A's window of three generations; a category needs it. Give years (9.9) or a
    /// range (8-12); repeat it as SPECIES=YEARS for species that differ
    #[arg(long, value_name = "YEARS", value_parser = group_and_length, allow_negative_numbers = true)]
    generation_length: Vec<(Option<String>, GenerationLength)>,
    /// Do the Guidelines' arithmetic on two or three estimates, or on reductions for regions, in
    /// place of a model: exponential or linear
    #[arg(long)]
    pattern: Option<Pattern>,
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
    stated: StatementArgs,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    sampling: SamplingArgs,
}

/// The flags that mean the same to `assess` and `fit`.
#[derive(clap::Args)]
pub struct SharedArgs {
    /// The window of the change: A1 or A2 (past), A3 (future) or A4 (the worst with both) [default: A2]
    #[arg(long)]
    criterion: Option<Criterion>,
    /// Keep each projected site within this multiple of its largest fitted numbers [default: none]
    #[arg(long, value_name = "MULTIPLE")]
    ceiling: Option<f64>,
    /// The total's rate after the last survey: recent (the last generation's), long-term, or
    /// percent a year. In assess, to give it is to let A3, A4, a projected C1 and E into the listing
    /// [default: recent]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true)]
    projection: Option<Projection>,
    /// What was counted: mature, pairs, individuals, or index. Indices are never added. In assess,
    /// mature and pairs take the sites as the whole population, for criteria C and D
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

impl AssessArgs {
    pub fn request(&self, command: String) -> Result<Request> {
        let mut request = Request::assessment(self.data.options()?);
        request.generation_lengths.clone_from(&self.generation_length);
        (request.from, request.before_data, request.pattern) =
            (self.from, self.before_data, self.pattern);
        self.shared.apply(&mut request);
        self.stated.apply(&mut request);
        request.sampling = self.sampling.sampling(request.sampling);
        (request.title, request.command) = (self.title.clone(), command);
        Ok(request)
    }
}

pub fn run(args: &Args, command: String) -> Result<Status> {
    let mut request = args.assessment.request(command)?;
    let out = args.out.clone().unwrap_or_else(|| folder_for(&request.data.files[0]));
    request.out = Some(out.clone());

    let assessed =
        args.engine.assess(request, &Terminal::default(), cmdstan_rs::cancel_on_signal())?;
    console::print(format!("{}Report: {}\n", assessed.answer, out.join("report.html").display()))?;
    let warnings = &assessed.warnings;
    console::warn(warnings.iter().take(WARNINGS_TO_PRINT));
    if warnings.len() > WARNINGS_TO_PRINT {
        console::say(&format!("The report has {} more.", warnings.len() - WARNINGS_TO_PRINT));
    }
    for failure in &assessed.summary.failures {
        console::say(&format!("No result for {}: {}", failure.group, failure.message));
    }
    Ok(Status::of_assessed(&assessed))
}
