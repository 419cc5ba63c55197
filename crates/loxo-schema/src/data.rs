//! What to read, and how to clean it.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Role;

/// Whose cleaning rules to follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rules {
    /// The steps of Edwards et al. (2024).
    #[default]
    Pnas,
    /// The same, and the 2021 IUCN assessments' rule against surveys of an unusual area.
    Iucn,
}

/// What the IUCN rule measures a survey's distance from the modal area against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AreaRule {
    /// The site's mean area, which comes closest to the published numbers of surveys.
    #[default]
    Mean,
    /// The modal area itself, as the assessments' text has it; of tied modes, the largest.
    Mode,
}

/// The tables to read, and how to read and clean them.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Survey tables. `-` is standard input.
    pub files: Vec<PathBuf>,
    /// A table of `site,year,area`, for surveys with no area of their own.
    pub areas: Option<PathBuf>,
    /// A table of `input_zone,site`, which puts zones and other spellings under one site.
    pub aliases: Option<PathBuf>,
    /// A table of log-scale standard errors by site and year, such as JARA's `_se` files.
    pub log_se: Option<PathBuf>,
    /// Whose cleaning rules to follow.
    pub rules: Rules,
    /// The column that puts sites into groups.
    pub by: Option<String>,
    /// Column and value. A row must match one of the values given for each column.
    pub filters: Vec<(String, String)>,
    /// The last year to keep.
    pub to: Option<i32>,
    /// Whether a count that is not whole is invalid, as it is for the count models. A fit's model
    /// decides this.
    #[schemars(skip)]
    pub whole_counts: bool,
    /// Round counts to whole numbers, and say so in the audit.
    pub round_counts: bool,
    /// Leave out rows with invalid values instead of stopping.
    pub skip_invalid: bool,
    /// The sheet to read in each workbook of `files`: its name, its position from 1, or `all` for
    /// those that have the same headings.
    pub sheet: Option<String>,
    /// The heading to take for a role. An empty heading says that no column has that role.
    /// `A+B` joins names or adds counts. `A,B` and `A..Z` are columns of counts, each headed by a
    /// site, species, year or repeat.
    pub columns: Vec<(Role, String)>,
    /// More ways of writing a missing number, such as `999`.
    pub missing: Vec<String>,
    /// The encoding of text files that do not declare one, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The decimal mark, where the file does not show it.
    pub decimal: Option<DecimalMark>,
    /// The order of day and month, where the file does not show it.
    pub dates: Option<DateOrder>,
    /// The largest count that is kept with reliability E.
    pub max_guess: f64,
    /// How far from the modal area the IUCN rule lets a survey be, as a fraction.
    pub area_tolerance: f64,
    /// What `area_tolerance` is a fraction of.
    pub area_rule: AreaRule,
    /// What to make of rows that share a site and a date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub same_date: Option<Combine>,
    /// What to make of a site's surveys in one year. By default each is kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub same_year: Option<Combine>,
    /// What it means that a visit has no row for a species. By default nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub absent: Option<Absent>,
}

/// What to make of several counts of one site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Combine {
    /// Each is a survey of its own.
    Keep,
    /// They are parts, and are added.
    Sum,
    /// The highest stands for them all.
    Max,
    /// Their mean stands for them all.
    Mean,
}

impl Combine {
    /// Its word on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Keep => "keep",
            Self::Sum => "sum",
            Self::Max => "max",
            Self::Mean => "mean",
        }
    }
}

/// What it means that a visit to a site has no row for one of the site's species.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Absent {
    /// It may not have been looked for.
    Unknown,
    /// It was looked for, and none was found.
    Zero,
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl Options {
    /// The defaults: the PNAS rules, one group, and every year.
    pub fn new(files: Vec<PathBuf>) -> Self {
        Self {
            files,
            areas: None,
            aliases: None,
            log_se: None,
            rules: Rules::default(),
            by: None,
            filters: Vec::new(),
            to: None,
            whole_counts: false,
            round_counts: false,
            skip_invalid: false,
            sheet: None,
            columns: Vec::new(),
            missing: Vec::new(),
            encoding: None,
            decimal: None,
            dates: None,
            max_guess: 50.0,
            area_tolerance: 0.4,
            area_rule: AreaRule::default(),
            same_date: None,
            same_year: None,
            absent: None,
        }
    }

    /// Its part of a batch's key, which names no later field while all of those are unset.
    pub(crate) fn key_text(&self) -> String {
        let text = format!("{self:?}");
        let released = text.strip_suffix(", same_date: None, same_year: None, absent: None }");
        released.map_or_else(|| text.clone(), |fields| format!("{fields} }}"))
    }
}

/// What stands between a number's whole part and its decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Which comes first in a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    /// 1 February.
    DayFirst,
    /// 2 January.
    MonthFirst,
}

/// A file that was read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Input {
    /// The path as it was given, or `standard input`.
    pub name: String,
    /// The hash of its bytes, in hexadecimal.
    pub sha256: String,
}
