//! `loxo calibrate`

use std::path::PathBuf;

use anyhow::Result;
use clap::value_parser;
use loxo_core::{OutputFolder, Plan};
use loxo_studies::Calibration;

use super::console;
use super::fit::FitArgs;
use super::run_args::EngineArgs;
use super::simulate::true_value;

#[derive(clap::Args)]
pub struct Args {
    /// The folder for the tables: a new one, or an earlier calibration to replace
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many data sets to simulate and fit
    #[arg(long, alias = "datasets", value_name = "N", default_value_t = 200,
          value_parser = value_parser!(u32).range(1..=100_000))]
    data_sets: u32,
    /// Change a true value, such as alpha=-0.05
    #[arg(long, value_name = "PARAMETER=VALUE", value_parser = true_value)]
    truth: Vec<(String, f64)>,
    /// Simulation-based calibration: draw each data set's true values from the priors
    #[arg(long, conflicts_with = "truth")]
    from_priors: bool,
    #[command(flatten)]
    fit: FitArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: &Args, command: String) -> Result<()> {
    let plan = Plan::new(args.fit.request(command)?)?;
    plan.prepared().notes().iter().for_each(|note| console::say(note));
    console::warn(plan.prepared().warnings());
    let calibration = match args.from_priors {
        true => Calibration::from_priors(plan, args.data_sets)?,
        false => Calibration::new(plan, &args.truth, args.data_sets)?,
    };
    let mut out = OutputFolder::claim(&args.out, "calibrate")?;
    let calibrated = calibration.run(&args.engine.runner()?, &out.scratch());
    let calibrated = out.keep_logs(calibrated)?;
    calibrated.write(&out)?;
    out.publish()?;
    console::print(calibrated.answer())?;
    console::warn(&calibrated.warnings());
    Ok(())
}
