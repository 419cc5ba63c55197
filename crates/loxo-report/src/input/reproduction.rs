//! A paper's printed values beside ours.

use serde::{Deserialize, Serialize};

/// What the reproduction page shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reproduction {
    /// The page's heading.
    pub title: String,
    /// The paper.
    pub citation: String,
    /// The conclusion in plain sentences.
    pub answer: Vec<String>,
    /// What a reader must know before using it.
    pub warnings: Vec<String>,
    /// A section for each of the paper's tables or claims.
    pub sections: Vec<ReproductionSection>,
    /// The report of each fit.
    pub reports: Vec<Link>,
    /// The command that remakes the reproduction.
    pub command: String,
}

/// One table or claim of the paper.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReproductionSection {
    /// Its heading.
    pub title: String,
    /// What is compared, and within what tolerance.
    pub description: String,
    /// Its values.
    pub rows: Vec<ReproductionRow>,
}

/// One value. Both numbers are text, so that the printed one keeps the paper's digits.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReproductionRow {
    /// What the value is.
    pub quantity: String,
    /// The paper's value; empty if it has none.
    pub printed: String,
    /// Our value; empty if we have none.
    pub reproduced: String,
    /// How the two compare.
    pub verdict: Agreement,
    /// Why they differ, or why they are not compared.
    pub explanation: String,
}

/// How a reproduced value compares with the printed one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Agreement {
    /// Within the tolerance.
    Agrees,
    /// Outside it, for a known reason.
    KnownDifference,
    /// Outside it, for no known reason.
    Differs,
    /// The paper prints no value.
    NotPrinted,
    /// The public data cannot give the value.
    NotReproducible,
    /// Both values exist, but a comparison would mean nothing.
    #[default]
    NotCompared,
}

impl Agreement {
    pub(crate) const ALL: [Self; 6] = [
        Self::Agrees,
        Self::KnownDifference,
        Self::Differs,
        Self::NotPrinted,
        Self::NotReproducible,
        Self::NotCompared,
    ];

    /// The verdict in words.
    pub fn label(self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::KnownDifference => "known difference",
            Self::Differs => "differs",
            Self::NotPrinted => "not printed",
            Self::NotReproducible => "not in the public data",
            Self::NotCompared => "not compared",
        }
    }
}

/// A link to another page of the results.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Link {
    /// The link's text.
    pub label: String,
    /// The path from this page, with `/` between folders.
    pub path: String,
}
