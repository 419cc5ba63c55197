//! `loxo diff`

use std::path::PathBuf;

use anyhow::Result;
use loxo_batch::Diff;
use loxo_core::OutputFolder;

use super::{command_line, console};

/// A data release may add hundreds, which would scroll the estimates off the screen.
const SURVEYS_SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct Args {
    /// The earlier result. Given alone, it is a batch's result to set against the one it replaced
    old: PathBuf,
    /// The later result
    new: Option<PathBuf>,
    /// Print JSON in place of text
    #[arg(long)]
    json: bool,
    /// Also write report.html and diff.json in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let diff = match &args.new {
        Some(new) => Diff::between(&args.old, new)?,
        None => Diff::with_previous(&args.old)?,
    };
    let json = serde_json::to_string_pretty(&diff)? + "\n";
    if let Some(folder) = &args.out {
        let (out, mut sheet) = (OutputFolder::claim(folder, "diff")?, diff.sheet(usize::MAX));
        sheet.command = command_line();
        out.write("report.html", loxo_report::sheet_page(&sheet)?)?;
        out.write("diff.json", &json)?;
        out.publish()?;
        console::say(&format!("Report: {}", folder.join("report.html").display()));
    }
    let sheet = diff.sheet(SURVEYS_SHOWN);
    console::print(if args.json { json } else { sheet.to_string() })?;
    console::warn(&sheet.warnings);
    Ok(())
}
