//! What loxo asks when a table can be read in more than one way.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Combine, DateOrder, DecimalMark, Options, Role};

/// All that is in doubt about some tables.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Query {
    /// How each table is read if every question has its first answer.
    pub tables: Vec<TableReading>,
    /// The questions. Each takes the first answers of those before it for granted.
    pub questions: Vec<DataQuestion>,
    /// A fault that those answers leave, and that has to be mended in the file.
    pub fault: Option<String>,
}

impl Query {
    /// The flags that give each question its first answer.
    pub fn likeliest_flags(&self) -> Vec<String> {
        let firsts = self.questions.iter().filter_map(|question| question.answers.first());
        firsts.flat_map(|answer| answer.flags.clone()).collect()
    }
}

/// One thing that a table does not settle.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct DataQuestion {
    /// The file's name, as it was given.
    pub file: String,
    /// What was found, and the question.
    pub text: String,
    /// The likeliest comes first.
    pub answers: Vec<Answer>,
}

/// One way to settle a question.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Answer {
    /// The answer in words.
    pub text: String,
    /// The words that give it on the command line.
    pub flags: Vec<String>,
    /// What gives it in a request's `data`. Add a list to the one there, and set any other field.
    pub data: Amendment,
}

impl Answer {
    /// The answer that makes this amendment.
    pub fn new(text: impl Into<String>, data: Amendment) -> Self {
        Self { text: text.into(), flags: data.flags(), data }
    }
}

/// Some fields of a request's `data`, under the same names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Amendment {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<(Role, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub filters: Vec<(String, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<DecimalMark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dates: Option<DateOrder>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub same_date: Option<Combine>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub skip_invalid: bool,
}

impl Amendment {
    /// Makes these changes to `options`.
    pub fn apply(&self, options: &mut Options) {
        options.columns.extend_from_slice(&self.columns);
        options.filters.extend_from_slice(&self.filters);
        options.missing.extend_from_slice(&self.missing);
        options.sheet = self.sheet.clone().or(options.sheet.take());
        options.decimal = self.decimal.or(options.decimal);
        options.dates = self.dates.or(options.dates);
        options.same_date = self.same_date.or(options.same_date);
        options.skip_invalid |= self.skip_invalid;
    }

    fn flags(&self) -> Vec<String> {
        let columns = self.columns.iter().map(|(role, of)| format!("{}={of}", role.name()));
        let filters = self.filters.iter().map(|(column, value)| format!("{column}={value}"));
        let decimal =
            self.decimal.map(|mark| if mark == DecimalMark::Point { "point" } else { "comma" });
        let dates = self
            .dates
            .map(|of| if of == DateOrder::DayFirst { "day-first" } else { "month-first" });
        let single = [
            ("--sheet", self.sheet.as_deref()),
            ("--decimal", decimal),
            ("--dates", dates),
            ("--same-date", self.same_date.map(Combine::name)),
        ];
        let pairs = (columns.map(|value| ("--column", value)))
            .chain(filters.map(|value| ("--where", value)))
            .chain(self.missing.iter().map(|value| ("--missing", value.clone())))
            .chain(single.into_iter().filter_map(|(flag, value)| Some((flag, value?.to_owned()))));
        // Apart from its flag, a value that starts with a dash would pass for another flag.
        let words = pairs.flat_map(|(flag, value)| match value.starts_with('-') {
            true => vec![format!("{flag}={value}")],
            false => vec![flag.to_owned(), value],
        });
        words.chain(self.skip_invalid.then(|| "--skip-invalid".to_owned())).collect()
    }
}

/// How one table was understood.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct TableReading {
    /// The file's name, as it was given.
    pub file: String,
    /// Its layout in words, such as `a row for each survey`.
    pub layout: String,
    /// Its columns that hold something, in order.
    pub columns: Vec<ColumnReading>,
}

/// How one column was understood.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ColumnReading {
    /// Its heading.
    pub heading: String,
    /// What it was read as: a role's name, or a few words. `null` if it was not used.
    pub read_as: Option<String>,
    /// Its first few different values.
    pub examples: Vec<String>,
}
