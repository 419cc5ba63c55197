//! `loxo run` and the commands around it.

#[cfg(target_os = "linux")]
mod crashes;
mod diff;
mod file;
#[cfg(target_os = "linux")]
mod reruns;
#[cfg(target_os = "linux")]
mod slurm;

use std::fmt::Write;

use crate::support::{Project, Run};

/// Short chains of the cheapest model. They need not converge for their numbers to be compared.
const DEFAULTS: &str = "[defaults]\ndata = 'data.csv'\nmodel = 'log-linear'\nchains = 2\n\
                        warmup = 100\ndraws = 100\n";
const TWO_SPECIES: &str = "[[fit]]\nname = 'forest'\nwhere = { species = 'forest' }\n\
                           [[fit]]\nname = 'savannah'\nwhere = { species = 'savannah' }\n";

/// Made-up surveys of two species at four sites each, and a loxo.toml with these fits.
fn project(fits: &str) -> Project {
    let (project, mut csv) = (Project::new(), "site,species,year,count\n".to_owned());
    for site in 0..8 {
        for step in 0..5 {
            let species = if site < 4 { "forest" } else { "savannah" };
            let count = 400 + 90 * site - (20 + 7 * site) * step + (site + 3 * step) % 5 * 11;
            writeln!(csv, "site {site},{species},{},{count}", 2000 + 2 * step).unwrap();
        }
    }
    project.write("data.csv", &csv);
    project.write("loxo.toml", &format!("{DEFAULTS}{fits}"));
    project
}

impl Project {
    fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert!(text.contains(from), "no {from:?} in {name}");
        self.write(name, &text.replace(from, to));
    }

    fn append(&self, name: &str, text: &str) {
        self.write(name, &(self.read(name) + text));
    }

    /// Everything that a result says, and every draw.
    fn numbers(&self, result: &str) -> (String, Vec<u8>) {
        let draws = std::fs::read(self.path(result).join("draws.parquet")).unwrap();
        (self.read(&format!("{result}/summary.json")), draws)
    }
}

impl Run {
    /// Every result was written, converged or not.
    #[track_caller]
    fn finishes(self) -> Self {
        let status = if self.status == 3 { 3 } else { 0 };
        self.exits(status)
    }

    #[track_caller]
    fn did(self, run: usize, rewritten: usize, left: usize) -> Self {
        let tally =
            format!("\n{run} run, {rewritten} rewritten from stored draws, {left} up to date");
        self.finishes().says(&tally)
    }
}
