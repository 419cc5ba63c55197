//! What a batch needs to know of a piece of work, whichever command it belongs to.

use std::collections::BTreeMap;
use std::path::Path;
use std::pin::Pin;

use cmdstan_rs::Data;
use loxo_report::format;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::files::{read_json, sha256};
use crate::{Engine, Error, OutputFolder, Runner, Sampling, VERSION};

/// A [`Job`] under way.
pub type Running<'a> = Pin<Box<dyn Future<Output = Result<Findings, Error>> + 'a>>;

/// Work whose inputs have been read and checked.
pub trait Job {
    /// The content of all that its result depends on.
    fn key(&self, engine: &Engine) -> Result<Key, Error>;

    /// Whether it can take its draws from the result in `folder`, whose key has the same parts.
    fn can_reuse(&self, _folder: &Path) -> bool {
        false
    }

    /// Stages its result in `work.out`.
    fn run<'a>(self: Box<Self>, work: Work<'a>) -> Running<'a>;
}

/// What a [`Job`] runs with.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Work<'a> {
    /// What samples.
    pub runner: &'a Runner,
    /// Where the result goes.
    pub out: &'a OutputFolder,
    /// A result that the job has said that it can reuse.
    pub earlier: Option<&'a Path>,
}

/// Reads a job's inputs. It is called when the job's turn comes, so few are in memory at once.
pub type Prepare = Box<dyn Fn() -> Result<Box<dyn Job>, Error> + Send + Sync>;

/// Hashes of what a result depends on. *Parts* decide its numbers; *details* only what it says.
#[derive(Clone, Debug, Deserialize, PartialEq, Eq, Serialize)]
pub struct Key {
    pub(crate) parts: BTreeMap<String, String>,
    pub(super) details: String,
}

impl Default for Key {
    fn default() -> Self {
        Self { parts: BTreeMap::new(), details: sha256(VERSION) }
    }
}

impl Key {
    /// The parts that decide the draws of a Stan program.
    pub fn of_draws(
        engine: &Engine,
        program: &str,
        data: &Data,
        sampling: Sampling,
    ) -> Result<Self, Error> {
        Ok(Self::default()
            .part("data", data.to_json()?)
            .part("program", program)
            .part("sampling settings", serde_json::json!(sampling).to_string())
            .part("engine", format!("{} {}", engine.name(), engine.version())))
    }

    /// Adds to the part that `loxo status` calls `name`.
    #[must_use]
    pub fn part(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let hash = self.parts.entry(name.to_owned()).or_default();
        *hash = sha256(format!("{hash}{}", sha256(content)));
        self
    }

    /// Adds something that the result shows, though it changes no draw.
    #[must_use]
    pub fn detail(mut self, content: impl AsRef<[u8]>) -> Self {
        self.details = sha256(format!("{}{}", self.details, sha256(content)));
        self
    }
}

/// What a result adds to the batch's table and index page.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Findings {
    /// Whether its chains met every rule, or it has none.
    pub converged: bool,
    /// What a reader must know before using it.
    pub warnings: Vec<String>,
    /// Its main figures.
    pub rows: Vec<Row>,
    /// Whether the job took its draws from [`Work::earlier`].
    #[serde(skip)]
    pub is_rewrite: bool,
}

/// One figure in the batch's table.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The group that it is of.
    pub group: String,
    /// Its name in `summary.csv`.
    pub quantity: String,
    /// Its lower 95% limit, median and upper limit.
    pub band: [Option<f64>; 3],
    /// The same, as the table shows it.
    pub text: String,
    /// The Red List criterion, if any.
    pub criterion: Option<String>,
    /// The Red List category, if any.
    pub category: Option<String>,
    /// That category's probability.
    pub probability: Option<f64>,
    /// A label such as `Invented kills`, if the figure rests on data that are made up.
    pub caveat: String,
}

impl Findings {
    /// From the `summary.json` in `folder`: its verdicts, and the estimates that `shown` picks.
    pub fn of_summary(folder: &Path, shown: impl Fn(&Value) -> bool) -> Result<Self, Error> {
        let summary: Value = read_json(&folder.join("summary.json"), 1)?;
        let list = |name: &str| summary[name].as_array().into_iter().flatten();
        let verdicts = list("verdicts").map(|verdict| {
            let fields = ["group", "basis", "criterion", "category"];
            let chosen = list("red_list").find(|row| fields.iter().all(|f| row[f] == verdict[f]));
            let band = band(&verdict["decline"]);
            let [most, median, least] =
                band.map(|d| format::change(d.map(|decline| 1.0 - decline)));
            Row {
                group: text(&verdict["group"]).unwrap_or_default(),
                quantity: match verdict["basis"].as_str() {
                    Some("expected_trend") => "decline_in_expected_trend",
                    _ => "reduction",
                }
                .to_owned(),
                band,
                text: format!("change {median} ({least} to {most})"),
                criterion: text(&verdict["criterion"]),
                category: text(&verdict["category"]),
                probability: chosen.and_then(|row| row["probability"].as_f64()),
                caveat: String::new(),
            }
        });
        let estimates = list("estimates").filter(|estimate| shown(estimate)).map(|estimate| {
            let name = |field: &str| text(&estimate[field]).unwrap_or_default();
            Row::new(&name("group"), &name("quantity"), band(estimate))
        });
        Ok(Self {
            converged: summary["diagnostics"]["converged"] != false,
            warnings: list("warnings").chain(list("data_warnings")).filter_map(text).collect(),
            rows: verdicts.chain(estimates).collect(),
            is_rewrite: false,
        })
    }
}

impl Row {
    /// A figure with its lower 95% limit, median and upper limit. It need have no limits.
    pub fn new(group: &str, quantity: &str, band: [Option<f64>; 3]) -> Self {
        let [lower, median, upper] = band.map(|value| format::significant(value, 3));
        let limits = band[0].map(|_| format!(" ({lower} to {upper})")).unwrap_or_default();
        let text = format!("{quantity} {median}{limits}");
        Self { group: group.into(), quantity: quantity.into(), band, text, ..Self::default() }
    }
}

fn band(of: &Value) -> [Option<f64>; 3] {
    ["q025", "median", "q975"].map(|quantile| of[quantile].as_f64())
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}
