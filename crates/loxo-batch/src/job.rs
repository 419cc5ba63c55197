//! What a batch needs to know of a piece of work, whichever command it belongs to.

use std::collections::BTreeMap;
use std::path::Path;
use std::pin::Pin;

use cmdstan_rs::Data;
use loxo_core::steps::not_assessed;
use loxo_core::{Engine, Error, OutputFolder, Runner, Sampling, Summary, Verdict};
use loxo_report::format;
use loxo_run::VERSION;
use loxo_run::files::{read_json, sha256};
use loxo_schema::{Basis, Code, Failure, Listing};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The quantity of a row that is about an index.
const INDEX: &str = "decline_in_expected_trend";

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
    #[doc(hidden)]
    pub parts: BTreeMap<String, String>,
    details: String,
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
            .part("sampling settings", json!(sampling).to_string())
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
    /// The species of its list that have no result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<Failure>,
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
    /// For a proposed listing, the criteria that were not assessed.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub not_assessed: String,
    /// For a species of a list, whether its own chains met every rule.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub converged: Option<bool>,
    /// Likewise, the number of its own warnings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warnings: Option<usize>,
}

impl Findings {
    /// From the `summary.json` in `folder`: its verdicts, and the estimates that `shown` picks.
    pub fn of_summary(folder: &Path, shown: impl Fn(&Value) -> bool) -> Result<Self, Error> {
        let path = folder.join("summary.json");
        let json: Value = read_json(&path, 1)?;
        // Only these fields are read, since a job's summary need not be a fit's.
        let fields = ["verdicts", "red_list", "warnings", "data_warnings"];
        let fields =
            fields.into_iter().filter_map(|name| Some((name.into(), json.get(name)?.clone())));
        let summary = Summary::from_json(&Value::Object(fields.collect())).map_err(|error| {
            Error::Usage(format!("{} is damaged ({error}); make it again", path.display()))
        })?;
        let mut findings = Self::of(&summary);
        findings.converged = json["diagnostics"]["converged"] != false;
        let estimates = json["estimates"].as_array().into_iter().flatten();
        findings.rows.extend(estimates.filter(|estimate| shown(estimate)).map(|estimate| {
            let name = |field: &str| estimate[field].as_str().unwrap_or_default();
            let band = ["q025", "median", "q975"].map(|quantile| estimate[quantile].as_f64());
            Row::new(name("group"), name("quantity"), band)
        }));
        Ok(findings)
    }

    pub(crate) fn of(summary: &Summary) -> Self {
        Self::of_groups(summary, false)
    }

    /// In a list, each warning starts with the name of its species.
    pub(crate) fn of_groups(summary: &Summary, is_list: bool) -> Self {
        let unsound = Vec::from_iter(
            summary.ranked_diagnostics.iter().filter(|one| one.is(Code::NOT_CONVERGED)),
        );
        let mut rows = Vec::from_iter(summary.verdicts.iter().map(Row::of));
        for (row, listing) in rows.iter_mut().zip(&summary.listing) {
            row.propose(listing);
            let (all, own) =
                (summary.warnings.iter().chain(&summary.data_warnings), format!("{}: ", row.group));
            row.warnings = is_list.then(|| all.filter(|text| text.starts_with(&own)).count());
            row.converged = Some(
                unsound.iter().all(|one| one.group.as_ref().is_some_and(|of| *of != row.group)),
            );
        }
        Self {
            converged: summary.diagnostics.converged,
            warnings: [&summary.warnings[..], &summary.data_warnings].concat(),
            rows,
            failures: summary.failures.clone(),
            is_rewrite: false,
        }
    }
}

impl Row {
    fn of(Verdict { group, basis, criterion, change, .. }: &Verdict) -> Self {
        let band = change.decline.band().map(|decline| decline.is_finite().then_some(decline));
        let is_index = *basis == Basis::ExpectedTrend;
        let what = if is_index { "index, not numbers:" } else { "change" };
        Self {
            group: group.clone(),
            quantity: if is_index { INDEX } else { "reduction" }.to_owned(),
            band,
            text: format!("{what} {}", format::signed_interval(change.decline.band().into())),
            criterion: criterion.map(|criterion| criterion.to_string()),
            category: json!(change.category).as_str().map(str::to_owned),
            probability: change.category.and_then(|category| change.probability(category)),
            ..Self::default()
        }
    }

    /// Puts a listing in place of one criterion's category.
    fn propose(&mut self, listing: &Listing) {
        self.category = listing.category.map(|category| category.to_string());
        self.criterion.clone_from(&listing.code);
        let is_median = listing.category == listing.median_category;
        self.probability = listing.doubt().filter(|_| is_median).map(|doubt| 1.0 - doubt);
        self.not_assessed = not_assessed(listing);
        self.text += &format!("; not assessed: {}", self.not_assessed);
    }

    /// The category to show a person. An index has none, whichever thresholds it lies between.
    pub fn shown_category(&self) -> Option<&str> {
        self.category.as_deref().filter(|_| self.quantity != INDEX)
    }

    /// A figure with its lower 95% limit, median and upper limit. It need have no limits.
    pub fn new(group: &str, quantity: &str, band: [Option<f64>; 3]) -> Self {
        let [lower, median, upper] = band.map(|value| format::significant(value, 3));
        let limits = band[0].map(|_| format!(" ({lower} to {upper})")).unwrap_or_default();
        let text = format!("{quantity} {median}{limits}");
        Self { group: group.into(), quantity: quantity.into(), band, text, ..Self::default() }
    }
}
