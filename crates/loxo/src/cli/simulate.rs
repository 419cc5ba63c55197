//! `loxo simulate`

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::value_parser;
use loxo_core::Error;
use loxo_models::{Catalogue, invented_design};
use loxo_report::format::percent;

use super::model_args::DEFAULT_MODEL;
use super::{console, pair};

#[derive(clap::Args)]
pub struct Args {
    /// The built-in model to simulate from
    #[arg(long, default_value = DEFAULT_MODEL)]
    model: String,
    /// Change one of the model's options; `loxo models` lists them
    #[arg(long, value_name = "OPTION=VALUE", value_parser = pair)]
    set: Vec<(String, String)>,
    /// Change a true value, such as alpha=-0.05; those used are printed to stderr
    #[arg(long, value_name = "PARAMETER=VALUE", value_parser = true_value)]
    truth: Vec<(String, f64)>,
    /// The number of sites, each with one to eight surveys
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = value_parser!(u32).range(1..=100_000))]
    sites: u32,
    /// The first year in which a survey can fall
    #[arg(long, value_name = "YEAR", default_value_t = 1990, value_parser = value_parser!(i32).range(1000..=3000))]
    from: i32,
    /// The last
    #[arg(long, value_name = "YEAR", default_value_t = 2020, value_parser = value_parser!(i32).range(1000..=3000))]
    to: i32,
    /// The same seed gives the same surveys
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// Write to this new file, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn true_value(text: &str) -> Result<(String, f64), &'static str> {
    let (name, value) = pair(text)?;
    Ok((name, value.parse().map_err(|_| "the value must be a number")?))
}

pub fn run(args: &Args) -> Result<()> {
    if args.from >= args.to {
        return Err(
            Error::Usage(format!("--from {} is not before --to {}", args.from, args.to)).into()
        );
    }
    let variant = Catalogue::open(None)?.model(&args.model)?.variant(&args.set)?;
    let truth = variant.truth(&args.truth)?;
    let design = invented_design(args.sites as usize, (args.from, args.to), args.seed);
    let simulation = variant.simulate(&truth, &design, args.seed)?;

    let csv = simulation.surveys.to_csv();
    match &args.out {
        None => console::print(csv)?,
        Some(path) => File::create_new(path)
            .and_then(|mut file| file.write_all(csv.as_bytes()))
            .map_err(|error| Error::Usage(format!("cannot write {}: {error}", path.display())))?,
    }
    let values: Vec<String> =
        truth.values().map(|(name, value)| format!("{name}={value}")).collect();
    console::say(&format!(
        "Simulated from {} with {}. The true reduction in numbers is {}{}.",
        args.model,
        values.join(", "),
        percent(simulation.reduction),
        if variant.model().spec.gives_numbers() {
            ""
        } else {
            "; this model reports an index, and not that"
        }
    ));
    Ok(())
}
