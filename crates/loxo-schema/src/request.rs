//! What is asked of one fit, before any of it is checked.

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use crate::table::Scalar;
use crate::{
    BeforeData, Counted, Criterion, GenerationLength, Options, Pattern, Projection, Statements,
    Table,
};

/// One fit: its data, model, period and sampling. The command line, `loxo.toml` and `loxo api`
/// all build this.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Request {
    /// The files, and how to clean and group them. Its `to` also ends the period.
    pub data: Options,
    /// Tables held in memory. Where `data` names one, it is read in place of a file; and if `data`
    /// names no survey files, the tables that it does not name are the surveys.
    pub tables: BTreeMap<String, Table>,
    /// The model's name, as `loxo models` lists it. Without one, this is a request of `loxo assess`.
    #[schemars(skip_serializing_if = "String::is_empty")]
    pub model: String,
    /// The model's options, as names and values.
    #[serde(deserialize_with = "settings")]
    #[schemars(with = "Option<BTreeMap<String, Scalar>>", skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<(String, String)>,
    /// A folder of templates that add to the built-in ones.
    pub templates: Option<PathBuf>,
    /// The start of the period; by default the year before the first survey.
    pub from: Option<i32>,
    /// For all groups, or for each by its name. In Rust, `None` stands for every other group.
    #[serde(rename = "generation_length", deserialize_with = "lengths")]
    #[schemars(with = "Option<Lengths>", skip_serializing_if = "Vec::is_empty")]
    pub generation_lengths: Vec<(Option<String>, GenerationLength)>,
    /// The sub-criterion; by default A2.
    pub criterion: Option<Criterion>,
    /// What to assume where the window starts before the data; by default no change.
    pub before_data: Option<BeforeData>,
    /// The most that a projected site may hold, as a multiple of its largest fitted numbers.
    pub ceiling: Option<f64>,
    /// The rate at which a total goes on after the last survey; by default `recent`. To give it
    /// is to adopt that future for the listing.
    pub projection: Option<Projection>,
    /// What was counted. Indices are never added.
    pub counts: Option<Counted>,
    /// What else the assessor states.
    pub statements: Statements,
    /// A table of each species' generation length and statements, which outrank those here.
    pub statements_table: Option<PathBuf>,
    /// Asks for the Guidelines' arithmetic on a few estimates, in place of a model.
    pub pattern: Option<Pattern>,
    /// The headings of columns that move counts or rates: numbers, or names.
    pub covariates: Vec<String>,
    /// More of those, which hold names even if the names are numbers.
    pub factors: Vec<String>,
    /// A table of `site,weight`, for sites that stand for more than themselves.
    pub weights: Option<PathBuf>,
    /// Also fit without the last 1 to this many years.
    pub retrospective: u16,
    /// How to sample.
    pub sampling: Sampling,
    /// The result folder to write, if any.
    pub out: Option<PathBuf>,
    /// Where relative paths start; by default the working folder.
    pub folder: PathBuf,
    /// The heading of the answer and the report; by default the species, or the file's name.
    pub title: Option<String>,
    /// The command that remakes the fit, for its report.
    pub command: String,
}

/// The size and seed of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Sampling {
    /// The number of chains, whatever the number of cores.
    pub chains: u32,
    /// Warm-up iterations in each chain.
    pub warmup: u32,
    /// Draws kept from each chain.
    pub draws: u32,
    /// Whether a fit that falls short is run again at greater length.
    pub retry: bool,
    /// The same seed gives the same numbers.
    pub seed: u32,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { chains: 4, warmup: 400, draws: 1000, retry: true, seed: 1 }
    }
}

impl Request {
    /// A fit of `model` to `data`, with every default.
    pub fn new(data: Options, model: &str) -> Self {
        Self { data, model: model.to_owned(), ..Self::default() }
    }

    /// What `loxo assess` asks of `data`. Its model needs half the usual warm-up.
    pub fn assessment(data: Options) -> Self {
        Self { data, sampling: Sampling { warmup: 200, ..Sampling::default() }, ..Self::default() }
    }

    /// Whether it leaves the model to loxo, as `loxo assess` does.
    pub fn is_assessment(&self) -> bool {
        self.model.is_empty()
    }

    /// A fit of `model` to counts held in memory.
    pub fn of_table(counts: Table, model: &str) -> Self {
        Self { tables: [("counts".into(), counts)].into(), ..Self::new(Options::default(), model) }
    }

    /// Every file or folder that it names, apart from `folder`.
    #[doc(hidden)]
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let Self { data, templates, statements_table, weights, out, .. } = self;
        let beside = [&mut data.areas, &mut data.aliases, &mut data.log_se];
        let others = beside.into_iter().chain([statements_table, weights, templates, out]);
        data.files.iter_mut().chain(others.flatten())
    }

    /// The settings as a batch's key hashes them. The text of released settings is frozen, so a
    /// new field is appended, and only when it is not at its default.
    #[doc(hidden)]
    pub fn key_text(&self) -> String {
        // Tables count by their hashes, and the retrospective fits by their number.
        let Self {
            tables: _,
            retrospective: _,
            out: _,
            folder: _,
            data,
            model,
            set,
            templates,
            from,
            generation_lengths,
            criterion,
            before_data,
            ceiling,
            sampling,
            command,
            title,
            projection,
            counts,
            covariates,
            factors,
            weights,
            statements,
            statements_table,
            pattern,
        } = self;
        let added = [
            title.as_ref().map(|title| format!(" title: {title:?}")),
            projection.map(|rate| format!(" projection: {rate}")),
            counts.map(|counted| format!(" counts: {counted:?}")),
            (!covariates.is_empty()).then(|| format!(" covariates: {covariates:?}")),
            (!factors.is_empty()).then(|| format!(" factors: {factors:?}")),
            weights.as_ref().map(|file| format!(" weights: {file:?}")),
            (*statements != Statements::default())
                .then(|| format!(" statements: {}", serde_json::json!(statements))),
            statements_table.as_ref().map(|file| format!(" statements_table: {file:?}")),
            pattern.map(|pattern| format!(" pattern: {pattern}")),
        ];
        let added: String = added.into_iter().flatten().collect();
        let data = data.key_text();
        format!(
            "FitRequest {{ data: {data}, model: {model:?}, set: {set:?}, templates: \
             {templates:?}, from: {from:?}, generation_lengths: {generation_lengths:?}, criterion: \
             {criterion:?}, before_data: {before_data:?}, ceiling: {ceiling:?}, sampling: \
             {sampling:?}, command: {command:?} }}{added}"
        )
    }
}

/// R writes an empty list as `[]`, whether or not it would have had names.
#[derive(Deserialize)]
#[serde(untagged, expecting = "give the options by name, each as text or as a number")]
enum Settings {
    Named(BTreeMap<String, Scalar>),
    Empty(Option<[(); 0]>),
}

fn settings<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<(String, String)>, D::Error> {
    Ok(match Settings::deserialize(source)? {
        Settings::Named(named) => {
            named.into_iter().map(|(name, value)| (name, value.text())).collect()
        }
        Settings::Empty(_empty) => Vec::new(),
    })
}

/// One generation length, or one for each group.
#[derive(Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "give a generation length as years above 0, as [shortest, longest], or as one of \
                 those for each group"
)]
enum Lengths {
    All(GenerationLength),
    ByGroup(BTreeMap<String, GenerationLength>),
}

fn lengths<'de, D: Deserializer<'de>>(
    source: D,
) -> Result<Vec<(Option<String>, GenerationLength)>, D::Error> {
    Ok(match Option::deserialize(source)? {
        None => Vec::new(),
        Some(Lengths::All(length)) => vec![(None, length)],
        Some(Lengths::ByGroup(each)) => each.into_iter().map(|(of, g)| (Some(of), g)).collect(),
    })
}
