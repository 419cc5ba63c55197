//! `loxo compare`

use std::path::PathBuf;

use anyhow::Result;
use loxo_core::OutputFolder;
use loxo_report::format::{decimals, interval, period, probability, signed_interval, significant};
use loxo_report::{Basis, Category, Comparison, Table, comparison_page, printable};

use super::{command_line, console};

#[derive(clap::Args)]
pub struct Args {
    /// Folders that `loxo fit` wrote
    #[arg(required = true, num_args = 2.., value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Also write the comparison as a page, report.html, in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let out = args.out.as_deref().map(|out| OutputFolder::claim(out, "compare")).transpose()?;
    let mut comparison = loxo_core::compare(&args.folders, args.out.as_deref())?;
    comparison.command = command_line();
    let answer: String = comparison.answer.iter().map(|line| printable(line) + "\n").collect();
    let mut text = format!("{}\n{}\n{answer}", verdicts(&comparison), fit_to_data(&comparison));
    if let Some((folder, path)) = out.zip(args.out.as_ref()) {
        folder.write("report.html", comparison_page(&comparison)?)?;
        folder.publish()?;
        text += &format!("Report: {}\n", path.join("report.html").display());
    }
    console::print(text)?;
    console::warn(&comparison.warnings);
    Ok(())
}

fn verdicts(comparison: &Comparison) -> Table {
    let headings = ["fit", "group", "period", "basis", "change (95% interval)", "category"];
    let mut table = Table::new(headings.into_iter().chain(["P(CR)", "P(EN)", "P(VU)"]));
    for fit in &comparison.fits {
        for group in &fit.groups {
            let basis = match &group.basis {
                Basis::Reduction { criterion } => format!("numbers, {criterion}"),
                _ => "trend index".to_owned(),
            };
            let chances = &group.probabilities;
            let cells = [
                fit.name.clone(),
                group.name.clone(),
                period(group.from, group.to),
                basis,
                signed_interval(group.decline),
                group.shown_category().map_or("none", Category::code).to_owned(),
            ];
            table.row(
                cells.into_iter().chain([chances.cr, chances.en, chances.vu].map(probability)),
            );
        }
    }
    table
}

fn fit_to_data(comparison: &Comparison) -> Table {
    let mut table = Table::new(["fit", "model", "MPE (95% interval)", "ELPD", "difference", "SE"]);
    for fit in &comparison.fits {
        let [difference, error] = match fit.loo_declined {
            Some(_) => ["not compared".to_owned(), String::new()],
            None => [fit.elpd_difference, fit.elpd_difference_se].map(|value| decimals(value, 1)),
        };
        let mpe = interval(fit.mpe, |value| significant(value, 3));
        table.row([&fit.name, &fit.model, &mpe, &decimals(fit.elpd, 1), &difference, &error]);
    }
    table
}
