//! The analyses that explain a decline: illegal killing, offtake and longevity.
//!
//! Each has a request, whose fields are its command's flags, and ends in an [`Explanation`].

mod inputs;
mod job;
pub(crate) mod longevity;
pub(crate) mod offtake;
pub(crate) mod pike;

use std::path::Path;

use loxo_data::{Cell, CsvWriter};
use loxo_draws::Draws;
use loxo_report::{Analysis, Listing, Table, analysis_figures, analysis_page, printable};
use serde_json::{Value, json};

use crate::files::{read_json, write, write_json};
use crate::{Error, VERSION, folder};
use inputs::Inputs;
pub use longevity::LongevityRequest;
pub use offtake::OfftakeRequest;
pub use pike::{PikePlan, PikeRequest, pike_program};

const FORMAT: u32 = 1;
const PAGE: &str = "analysis.json";

/// A finished analysis, and the result folder that it becomes.
#[derive(Debug)]
pub struct Explanation {
    /// The command, such as `pike`.
    kind: &'static str,
    inputs: Inputs,
    page: Analysis,
    /// The table that the terminal shows below the answer.
    headline: Option<Listing>,
    /// The command's own fields of summary.json and of record.json.
    summary: Value,
    record: Value,
    files: Vec<(&'static str, String)>,
    draws: Option<Draws>,
    converged: bool,
}

impl Explanation {
    fn new(
        kind: &'static str,
        title: &str,
        inputs: Inputs,
        request: &impl serde::Serialize,
    ) -> Self {
        let page = Analysis {
            title: title.to_owned(),
            subject: inputs.subject(),
            warnings: inputs.warnings(),
            ..Default::default()
        };
        // A path that is not Unicode cannot be stored; the inputs' names still say what was read.
        let record = json!({"options": serde_json::to_value(request).unwrap_or_default()});
        let (summary, files) = (json!({"estimates": []}), Vec::new());
        Self {
            kind,
            inputs,
            page,
            headline: None,
            summary,
            record,
            files,
            draws: None,
            converged: true,
        }
    }

    /// Adds a value without a posterior to summary.json.
    fn estimate(&mut self, quantity: &str, group: &str, value: f64) {
        self.push_estimate(json!({"quantity": quantity, "group": group, "value": value}));
    }

    fn push_estimate(&mut self, estimate: Value) {
        if let Some(estimates) = self.summary["estimates"].as_array_mut() {
            estimates.push(estimate);
        }
    }

    /// The conclusion and the main table, for a terminal.
    pub fn answer(&self) -> String {
        let lines = self.page.answer.iter().map(|sentence| printable(sentence) + "\n");
        let table = self.headline.iter().map(|Listing { caption, headings, rows }| {
            let mut table = Table::new(headings);
            rows.iter().for_each(|row| _ = table.row(row));
            format!("{}\n{table}\n", printable(caption))
        });
        table.chain(lines).collect()
    }

    /// How the files were read, and what became of their rows.
    pub fn notes(&self) -> Vec<String> {
        self.inputs.notes()
    }

    /// What a reader must know before using the answer.
    pub fn warnings(&self) -> &[String] {
        &self.page.warnings
    }

    /// Whether any chains met every convergence rule.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// Writes the result's files into `folder`. `command` is the line that remakes it.
    pub fn write(&self, folder: &Path, command: &str) -> Result<(), Error> {
        let page = Analysis { command: command.to_owned(), ..self.page.clone() };
        for (name, text) in pages(&page)? {
            write(&folder.join(name), text)?;
        }
        for (name, text) in self.files.iter().chain([&("audit.csv", self.inputs.audit_csv())]) {
            write(&folder.join(name), text)?;
        }
        if let Some(draws) = &self.draws {
            crate::result::write_draws(&folder.join("draws.parquet"), draws, Vec::new())?;
        }
        let (mut summary, mut record) = (self.summary.clone(), self.record.clone());
        for stored in [&mut summary, &mut record] {
            stored["format"] = FORMAT.into();
            stored["analysis"] = self.kind.into();
        }
        summary["invented"] = json!(self.inputs.invented());
        summary["warnings"] = json!(page.warnings);
        summary["notes"] = json!(self.notes());
        record["loxo"] = VERSION.into();
        record["command"] = command.into();
        record["inputs"] = json!(self.inputs.files());
        write_json(&folder.join(PAGE), &page)?;
        write_json(&folder.join("record.json"), &record)?;
        write_json(&folder.join("summary.json"), &summary)
    }
}

/// The page and its figures, by their paths within a result folder.
fn pages(page: &Analysis) -> Result<Vec<(String, String)>, Error> {
    let mut files = vec![("report.html".to_owned(), analysis_page(page)?)];
    for figure in analysis_figures(page) {
        files.push((format!("figures/{}", figure.file_name), figure.svg));
    }
    Ok(files)
}

/// Writes an explanation's page and figures again. `None` if the folder holds something else.
pub(crate) fn rebuild_report(folder: &Path) -> Option<Result<(), Error>> {
    let path = folder.join(PAGE);
    path.exists().then(|| folder::rewrite(folder, &pages(&read_json(&path, FORMAT)?)?))
}

fn listing(
    caption: &str,
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Listing {
    let headings = headings.iter().map(|heading| (*heading).to_owned()).collect();
    Listing { caption: caption.to_owned(), headings, rows: rows.into_iter().collect() }
}

/// A table of results. A caveat goes on every row, since rows get copied without their file.
fn csv<'a>(
    headings: &str,
    caveat: &'a str,
    rows: impl IntoIterator<Item = Vec<Cell<'a>>>,
) -> String {
    let caveat = Some(caveat).filter(|caveat| !caveat.is_empty());
    let mut csv = CsvWriter::new(headings.split_whitespace().chain(caveat.map(|_| "caveat")));
    for row in rows {
        csv.row(row.into_iter().chain(caveat.map(Cell::Text)));
    }
    csv.finish()
}

/// Cells to seven significant digits, past which no result here means anything.
fn cells<'a>(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = Cell<'a>> {
    values.into_iter().map(|value| format!("{value:.6e}").parse().unwrap_or(value).into())
}

/// `text`, and after it a caveat in brackets if there is one.
fn with_caveat(text: &str, caveat: &str) -> String {
    if caveat.is_empty() { text.to_owned() } else { format!("{text} ({})", caveat.to_lowercase()) }
}

/// The first few names with commas between them, and the number of the rest.
fn some_of(names: impl IntoIterator<Item = impl ToString>) -> String {
    let mut names = names.into_iter().map(|name| name.to_string());
    let shown = names.by_ref().take(10).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Parses a flag's number, which must lie within `range`.
fn number_in(text: &str, range: std::ops::RangeInclusive<f64>) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("write a number from {} to {}", range.start(), range.end()))
}
