//! A warning or a note, as data.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How much a diagnostic can change the answer, from most to least.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// The numbers are not to be quoted.
    Critical,
    /// It can change the category or the conclusion.
    High,
    /// It can move an estimate or its interval, but seldom far.
    Low,
    /// It says what was done.
    #[default]
    Info,
}

/// A kind of diagnostic. docs/diagnostics.md lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Code {
    /// Such as `window.short`. A name never changes.
    pub name: &'static str,
    /// How much it can change the answer.
    pub severity: Severity,
    /// What it means.
    pub meaning: &'static str,
    /// What to do about it, if anything.
    pub remedy: &'static str,
}

/// Something that a reader of a result should know.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind, such as `window.short`. Match on this, since the words may change.
    pub code: String,
    /// How much it can change the answer.
    pub severity: Severity,
    /// Its rank within that severity, where it was measured. From 1 up, the number of categories
    /// by which it can move this answer; below 1, the share of the animals or years that it affects.
    pub weight: Option<f64>,
    /// What was found in these data.
    pub message: String,
    /// What to do about this kind of thing, if anything.
    pub remedy: String,
    /// The group concerned, if it is about one.
    pub group: Option<String>,
    /// The sites concerned, if it is about particular ones.
    pub sites: Vec<String>,
    /// The rows concerned, likewise.
    pub rows: Vec<Row>,
}

/// A row of the input.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Row {
    /// The file or table, as it was named.
    pub file: String,
    /// The number that a spreadsheet shows.
    pub row: u32,
}

impl Code {
    /// A diagnostic of this kind.
    pub fn says(self, message: impl Into<String>) -> Diagnostic {
        let (code, remedy) = (self.name.to_owned(), self.remedy.to_owned());
        let message = message.into();
        Diagnostic { code, severity: self.severity, message, remedy, ..Diagnostic::default() }
    }
}

impl Diagnostic {
    /// Whether it is of this kind.
    pub fn is(&self, code: Code) -> bool {
        self.code == code.name
    }

    /// Says how much it matters in these data.
    #[must_use]
    pub fn weighing(self, weight: f64) -> Self {
        Self { weight: weight.is_finite().then_some(weight), ..self }
    }

    /// Names the group concerned.
    #[must_use]
    pub fn in_group(self, group: &str) -> Self {
        Self { group: Some(group.to_owned()), ..self }
    }

    /// Names the sites concerned.
    #[must_use]
    pub fn at_sites(self, sites: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sites: sites.into_iter().map(Into::into).collect(), ..self }
    }

    /// Names the rows concerned, each by its file and number.
    #[must_use]
    pub fn at_rows<'a>(self, rows: impl IntoIterator<Item = (&'a str, u32)>) -> Self {
        let mut rows: Vec<_> = rows.into_iter().collect();
        rows.sort_unstable();
        rows.dedup();
        let rows = rows.into_iter().map(|(file, row)| Row { file: file.to_owned(), row });
        Self { rows: rows.collect(), ..self }
    }
}

/// What was not measured ranks with what affects this share of the animals.
const USUAL_WEIGHT: f64 = 0.25;

/// The most severe first, then the weightiest, and otherwise in the order given.
pub fn ranked(diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let mut diagnostics: Vec<_> = diagnostics.into_iter().collect();
    let weight = |diagnostic: &Diagnostic| diagnostic.weight.unwrap_or(USUAL_WEIGHT);
    diagnostics.sort_by(|a, b| a.severity.cmp(&b.severity).then(weight(b).total_cmp(&weight(a))));
    diagnostics
}

/// The sentences alone.
pub fn messages<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Vec<String> {
    diagnostics.into_iter().map(|diagnostic| diagnostic.message.clone()).collect()
}
