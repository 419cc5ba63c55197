//! `loxo reproduce`

use std::path::PathBuf;

use anyhow::Result;
use loxo_core::OutputFolder;
use loxo_core::steps::block_on;
use loxo_report::{Agreement, Reproduction, ReproductionSection, Table};
use loxo_studies::Paper;

use super::run_args::{EngineArgs, SamplingArgs};
use super::{Status, command_line, console};

/// Four chains then give the 10,000 draws that the papers kept.
const DRAWS: u32 = 2500;

#[derive(clap::Args)]
pub struct Args {
    /// The analysis to reproduce
    paper: Paper,
    /// The folder for comparison.csv, its page and the fits
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A folder with the published data files [default: download them]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    #[command(flatten)]
    sampling: SamplingArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut out = OutputFolder::claim(&args.out, "reproduce")?;
    let data = loxo_studies::PublishedData::get(args.paper, args.data.as_deref(), console::say)?;
    let runner = args.paper.samples().then(|| args.engine.runner()).transpose()?;
    let sampling =
        args.sampling.sampling(loxo_schema::filled!(loxo_core::Sampling { draws: DRAWS }));
    let outcome =
        block_on(loxo_studies::reproduce(args.paper, data, runner.as_ref(), sampling, &out))?;
    let (mut reproduction, converged) = out.keep_logs(outcome)?;
    reproduction.command = command_line();
    out.write("report.html", loxo_report::reproduction_page(&reproduction)?)?;
    out.publish()?;

    console::print(format!(
        "{}Report: {}\n",
        text(&reproduction),
        args.out.join("report.html").display()
    ))?;
    console::warn(&reproduction.warnings);
    let mut rows = reproduction.sections.iter().flat_map(|section| &section.rows);
    if converged && rows.any(|row| row.verdict == Agreement::Differs) {
        console::say("error: the paper is not reproduced; see the rows marked \"differs\"");
        return Ok(Status::NotReproduced);
    }
    Ok(Status::of(converged))
}

fn text(reproduction: &Reproduction) -> String {
    let sections: String = reproduction.sections.iter().map(section).collect();
    format!("{}\n\n{sections}{}\n", reproduction.title, reproduction.answer.join("\n"))
}

/// Each explanation is a numbered note, as many rows share one.
fn section(section: &ReproductionSection) -> String {
    let mut table = Table::new(["", "printed", "reproduced", "verdict"]);
    let mut notes: Vec<&str> = Vec::new();
    for row in &section.rows {
        let mut verdict = row.verdict.label().to_owned();
        if !row.explanation.is_empty() {
            if !notes.contains(&row.explanation.as_str()) {
                notes.push(&row.explanation);
            }
            let number = notes.iter().take_while(|note| **note != row.explanation).count() + 1;
            verdict += &format!(" [{number}]");
        }
        table.row([&row.quantity, &row.printed, &row.reproduced, &verdict]);
    }
    let notes: String = notes.iter().zip(1..).map(|(note, n)| format!("[{n}] {note}\n")).collect();
    format!("{}. {}\n{table}{notes}\n", section.title, section.description)
}
