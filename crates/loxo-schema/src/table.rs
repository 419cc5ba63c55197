//! A table held in memory.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

/// Rows under headings, which are read as those of a file would be. The headings are row 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Table {
    /// Such as `site`, `year` and `count`.
    #[serde(deserialize_with = "headings")]
    #[schemars(with = "Vec<Scalar>")]
    pub headings: Vec<String>,
    /// Each row has a value for each heading.
    pub rows: Vec<Vec<Value>>,
}

/// One cell of a [`Table`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "give each cell as a number, text, true, false or null")]
#[non_exhaustive]
pub enum Value {
    /// No value, as for a year without a count.
    Missing,
    /// A number. NaN is missing.
    Number(f64),
    /// Text, which is read as if it had been typed in a spreadsheet.
    Text(String),
    /// True or false.
    Flag(bool),
}

/// Text, which may be given as a number.
#[derive(Deserialize, JsonSchema)]
#[serde(untagged, expecting = "give it as text or as a number")]
pub(crate) enum Scalar {
    Text(String),
    Number(f64),
}

impl Scalar {
    pub fn text(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Number(number) => number.to_string(),
        }
    }
}

fn headings<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<String>, D::Error> {
    Ok(Vec::deserialize(source)?.into_iter().map(Scalar::text).collect())
}

impl Table {
    /// A table with no rows yet.
    pub fn new(headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row.
    pub fn push(&mut self, row: impl IntoIterator<Item = Value>) {
        self.rows.push(row.into_iter().collect());
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Self::Number(number.into())
    }
}
