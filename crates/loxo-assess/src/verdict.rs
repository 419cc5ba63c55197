//! Each group's decline, set against the Red List's thresholds.

use loxo_schema::AnnualChange;

use crate::question::Window;
use crate::{Band, Basis, Category, Criterion, Drivers, Period, Question, band};

/// The result for one group.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// What declined.
    pub basis: Basis,
    /// The sub-criterion, if the basis is one that criterion A accepts.
    pub criterion: Option<Criterion>,
    /// When it declined. For a range of generation lengths, this is the middle one's period.
    pub period: Period,
    /// The draws of the decline: 0.8 is a fall of 80%, and −1 a doubling.
    pub declines: Vec<f64>,
    /// Their median and 95% interval.
    pub decline: Band,
    /// The category of the median, and the probability of each of [`Category::ALL`]. `None` if
    /// some draw is not a number.
    pub categories: Option<(Category, [f64; 4])>,
    /// The index in each year of the period, or the total from the start of the data as well.
    pub trajectory: Vec<(f64, Band)>,
    /// A pooled walk's yearly change over the surveyed years.
    pub annual_change: Option<AnnualChange>,
    /// The same over the last generation, if its length is known.
    pub recent_change: Option<AnnualChange>,
    /// Whether the sites more likely than not had no animals at the start, and at the end.
    pub is_empty: [bool; 2],
    /// What a reduction hangs on.
    pub drivers: Option<Drivers>,
    /// The result under the other assumption, if much of the window lies before the data.
    pub alternative: Option<Reading>,
    /// The result for the year of the last survey, if the assessment is later.
    pub at_last_survey: Option<Reading>,
    /// What this fit gives for an assessment in each year, if a generation length is known.
    pub by_year: Vec<Reading>,
    pub(crate) window: Window,
}

/// The answer to one question, in brief.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// What was asked.
    pub question: Question,
    /// As in [`Verdict`].
    pub period: Period,
    /// As in [`Verdict`].
    pub decline: Band,
    /// As in [`Verdict`].
    pub categories: Option<(Category, [f64; 4])>,
}

pub(crate) fn declines(log_ratio: &[f64]) -> Vec<f64> {
    log_ratio.iter().map(|log| -log.exp_m1()).collect()
}

impl Reading {
    pub(crate) fn new(question: Question, period: Period, declines: &[f64]) -> Self {
        let (decline, criterion) = (band(declines), question.criterion);
        let categories = (!decline[1].is_nan())
            .then(|| (criterion.category(decline[1]), criterion.probabilities(declines)));
        Self { question, period, decline, categories }
    }
}

impl Verdict {
    /// A verdict on an index, with nothing but the decline.
    pub(crate) fn bare(question: Question, window: Window, log_ratio: &[f64]) -> Self {
        let declines = declines(log_ratio);
        let Reading { period, decline, categories, .. } =
            Reading::new(question, window.period, &declines);
        Self {
            basis: Basis::ExpectedTrend,
            criterion: None,
            period,
            declines,
            decline,
            categories,
            trajectory: Vec::new(),
            annual_change: None,
            recent_change: None,
            is_empty: [false; 2],
            drivers: None,
            alternative: None,
            at_last_survey: None,
            by_year: Vec::new(),
            window,
        }
    }
}
