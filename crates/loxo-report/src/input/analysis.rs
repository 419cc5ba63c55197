//! A page of answers, figures and tables, for any analysis that is not a trend fit.

use serde::{Deserialize, Serialize};

use super::FormatVersion;

/// What the analysis page shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Analysis {
    /// The version of the stored form.
    pub format: FormatVersion,
    /// The page's heading.
    pub title: String,
    /// What was analysed, in a line.
    pub subject: String,
    /// The conclusion in plain sentences.
    pub answer: Vec<String>,
    /// What a reader must know before using it.
    pub warnings: Vec<String>,
    /// The evidence.
    pub sections: Vec<Section>,
    /// A paragraph on each method.
    pub methods: Vec<String>,
    /// The command that remakes the analysis.
    pub command: String,
}

/// Figures, and tables below them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Section {
    /// Its heading.
    pub title: String,
    /// How to read it.
    pub text: String,
    /// Its figures.
    pub plots: Vec<Plot>,
    /// Its tables.
    pub tables: Vec<Listing>,
}

/// A table. The first cell of each row names the row.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Listing {
    /// What it shows.
    pub caption: String,
    /// The columns' headings.
    pub headings: Vec<String>,
    /// The cells, as they are to be shown.
    pub rows: Vec<Vec<String>>,
}

/// A figure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Plot {
    /// Its title, from which its file is also named.
    pub title: String,
    /// A second line.
    pub subtitle: String,
    /// A third, for what a reader must know even if the figure is used without its page.
    pub caveat: String,
    /// The horizontal axis, and its title.
    pub x: (Axis, String),
    /// The vertical axis, and its title.
    pub y: (Axis, String),
    /// What is drawn, from the bottom layer up.
    pub series: Vec<Series>,
}

/// How an axis is scaled.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Axis {
    /// Linear, over the values.
    #[default]
    Linear,
    /// Linear, over the values and zero.
    FromZero,
    /// Linear, over the values and these two.
    Spanning([f64; 2]),
    /// From 0 to 1.
    Unit,
    /// Calendar years.
    Years,
    /// Logarithmic.
    Log,
    /// A name for each of the values 0, 1, 2 and so on, from the top. For the vertical axis.
    Names(Vec<String>),
}

/// Marks of one kind and colour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series {
    label: String,
    pub(crate) mark: Mark,
    pub(crate) colour: usize,
    pub(crate) points: Vec<(f64, f64)>,
}

/// How the points of a series are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mark {
    /// A line through them.
    Line,
    /// A dashed line through them.
    Dashed,
    /// A dot on each.
    Dots,
    /// A cross on each.
    Crosses,
    /// A line from the first to the second, from the third to the fourth, and so on.
    Whiskers,
    /// They outline a pale area.
    Band,
}

impl Series {
    /// `label` goes in the legend unless it is empty. Series with the same `colour`, which counts
    /// from 0, look alike. Undefined points are left out.
    pub fn new(
        label: &str,
        mark: Mark,
        colour: usize,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points: Vec<(f64, f64)> = points.into_iter().collect();
        let whole = points.chunks(if mark == Mark::Whiskers { 2 } else { 1 });
        let defined = whole.filter(|part| part.iter().all(|(x, y)| x.is_finite() && y.is_finite()));
        Self { label: label.to_owned(), mark, colour, points: defined.flatten().copied().collect() }
    }

    pub(crate) fn legend(&self) -> Option<&str> {
        (!self.label.is_empty() && !self.points.is_empty()).then_some(&self.label)
    }
}
