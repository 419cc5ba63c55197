//! `loxo prepare`

use std::path::PathBuf;

use anyhow::Result;
use loxo_core::OutputFolder;
use loxo_data::{Prepared, Surveys};
use loxo_report::Table;
use loxo_report::format::period;

use super::console;
use super::data_args::DataArgs;

#[derive(clap::Args)]
pub struct Args {
    /// The folder for surveys.csv, audit.csv and reading.html: a new one, or an earlier one to replace
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    data: DataArgs,
}

pub fn run(args: &Args, command: &str) -> Result<()> {
    let prepared = loxo_data::prepare(&args.data.options()?)?;
    prepared.notes().iter().for_each(|note| console::say(note));

    let out = OutputFolder::claim(&args.out, "prepare")?;
    out.write("surveys.csv", prepared.surveys_csv())?;
    out.write("audit.csv", prepared.audit_csv())?;
    out.write("reading.html", loxo_core::reading_page(&prepared, command)?)?;
    out.publish()?;

    console::print(format!("{}\n{}", outcomes(&prepared), statistics(prepared.surveys())))?;
    console::warn(prepared.warnings());
    console::say(&format!("Wrote surveys.csv and audit.csv in {}", args.out.display()));
    console::say(&format!("See how it was read: {}", args.out.join("reading.html").display()));
    Ok(())
}

fn outcomes(prepared: &Prepared) -> Table {
    let mut table = Table::new(["Outcome", "Rows", "Meaning"]);
    let mut total = 0;
    for (outcome, rows) in prepared.outcomes() {
        table.row([outcome.name(), &rows.to_string(), outcome.meaning()]);
        total += rows;
    }
    table.row(["total", &total.to_string()]);
    table
}

/// Table 1 of Edwards et al. (2024), where n is the number of surveys.
fn statistics(surveys: &Surveys) -> Table {
    let countries = surveys.has_countries().then_some("Countries");
    let others = ["Surveys (n)", "Sites", "n/site", "Years/site", "n/year", "n = 1", "n > 3"];
    let mut table = Table::new(["Group", "Years"].into_iter().chain(countries).chain(others));
    let mut rows = surveys.statistics();
    if rows.len() > 1 {
        rows.push(surveys.overall_statistics());
    }
    for row in rows {
        let start = [row.group, period(row.first_year.into(), row.last_year.into())];
        let sizes = row.countries.into_iter().chain([row.surveys, row.sites]);
        let means = [row.surveys_per_site, row.years_per_site, row.surveys_per_year];
        let sites = [row.sites_with_one, row.sites_with_over_three];
        table.row(
            (start.into_iter().chain(sizes.map(|size| size.to_string())))
                .chain(means.map(|mean| format!("{mean:.2}")))
                .chain(sites.map(|sites| sites.to_string())),
        );
    }
    table
}
