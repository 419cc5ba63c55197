//! `loxo history` and `loxo prune`

use std::path::PathBuf;

use anyhow::Result;
use loxo_batch::flags::suggest;
use loxo_batch::history;
use loxo_core::Error;
use loxo_report::Table;
use loxo_report::format::counted;

use super::{FILE, Project, console};

#[derive(clap::Args)]
pub struct Selection {
    /// The names of results [default: all]
    names: Vec<String>,
    /// The file that lists the fits, or its folder
    #[arg(long, default_value = FILE)]
    file: PathBuf,
}

#[derive(clap::Args)]
pub struct PruneArgs {
    #[command(flatten)]
    selection: Selection,
    /// Keep this many of each name's latest replaced results
    #[arg(long, value_name = "N", default_value_t = 0)]
    keep: usize,
}

impl Selection {
    /// The project, its output folder and the chosen names.
    fn resolve(&self) -> Result<(Project, PathBuf, Vec<String>)> {
        let project = super::project(&self.file)?;
        let out = project.resolve(&project.read()?.out);
        let known = history::names(&out);
        if let Some(name) = self.names.iter().find(|name| !known.contains(name)) {
            let choices = suggest(name, known.iter().map(String::as_str));
            return Err(Error::Usage(format!("there is no result {name:?}; {choices}")).into());
        }
        Ok((project, out, if self.names.is_empty() { known } else { self.names.clone() }))
    }
}

pub fn list(selection: &Selection) -> Result<()> {
    let (project, out, names) = selection.resolve()?;
    let mut table = Table::new(["Folder", "Written", "Group", "Estimate (95% limits)", "Category"]);
    for version in names.iter().flat_map(|name| history::versions(&out, name)) {
        let mut about = [project.show(&version.folder).display().to_string(), version.written];
        if version.findings.rows.is_empty() {
            table.row(&about);
        }
        let doubt = if version.findings.converged { "" } else { ", not converged" };
        for row in version.findings.rows {
            let category = row.shown_category().unwrap_or_default().to_owned();
            let figures = [row.group, row.text + doubt, category];
            table.row(std::mem::take(&mut about).into_iter().chain(figures));
        }
    }
    console::print(table.to_string())
}

pub fn prune(args: &PruneArgs) -> Result<()> {
    let (project, out, names) = args.selection.resolve()?;
    let pruned = history::prune(&out, &names, args.keep)?;
    for path in &pruned.spared {
        let path = project.show(path);
        console::say(&format!("Kept {}, which is not as loxo wrote it", path.display()));
    }
    console::print(format!("Deleted {}\n", counted(pruned.results, "replaced result")))
}
