//! The first page of `--help`: the main job, and the other commands by what they are for.

use clap::Command;

const MAIN_JOB: &str = "\
loxo assess counts.xlsx --generation-length 10
  From a table of sites, years and counts to a trend, IUCN Red List probabilities and a report.
  `loxo assess --help` has its options, and `loxo ui` does the same in a browser.";

/// A command that is in none of these goes under the last.
const GROUPS: [(&str, &[&str]); 5] = [
    ("Trends", &["assess", "ui", "prepare", "report", "diff"]),
    (
        "Choosing and checking models",
        &["fit", "compare", "models", "render", "simulate", "calibrate"],
    ),
    ("Many fits, from loxo.toml", &["init", "run", "status", "history", "prune"]),
    ("Other evidence, and the papers", &["pike", "offtake", "longevity", "reproduce"]),
    ("Setting up", &[]),
];

/// clap can put flags under headings, but not commands.
pub fn grouped(command: Command) -> Command {
    let group =
        |one: &Command| GROUPS.iter().position(|(_, names)| names.contains(&one.get_name()));
    let mut page = format!("{MAIN_JOB}\n\n{{usage-heading}} {{usage}}\n");
    for (index, (heading, _)) in GROUPS.iter().enumerate() {
        page += &format!("\n{heading}:\n");
        let shown = command.get_subcommands().filter(|one| !one.is_hide_set());
        for one in shown.filter(|one| group(one).unwrap_or(GROUPS.len() - 1) == index) {
            page += &format!("  {:<12} {}\n", one.get_name(), one.get_about().unwrap_or_default());
        }
    }
    command.help_template(page + "\nOptions:\n{options}{after-help}")
}
