//! Each group's decline, set against the Red List's thresholds.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::curves::years_between;
use crate::outputs::missing;
use crate::question::{Window, whole_years};
use crate::series::Series;
use crate::{
    AssessError, Band, BeforeData, Category, Criterion, Drivers, Fit, Period, Question, band,
};

/// With more of a window than this before the data, both assumptions about it are shown.
const MUCH_BEFORE_DATA: f64 = 0.1;

/// The quantity whose decline is judged. Each paper's own is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    /// E\[Λ\], an index of site density. It is not what criterion A asks for.
    ExpectedTrend,
    /// The fall in numbers, summed over sites.
    Reduction,
}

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
    /// What a reduction hangs on.
    pub drivers: Option<Drivers>,
    /// The result under the other assumption, if much of the window lies before the data.
    pub alternative: Option<Reading>,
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

fn declines(log_ratio: &[f64]) -> Vec<f64> {
    log_ratio.iter().map(|log| -log.exp_m1()).collect()
}

impl Reading {
    fn new(question: Question, period: Period, declines: &[f64]) -> Self {
        let (decline, criterion) = (band(declines), question.criterion);
        let categories = (!decline[1].is_nan())
            .then(|| (criterion.category(decline[1]), criterion.probabilities(declines)));
        Self { question, period, decline, categories }
    }
}

impl Verdict {
    /// A verdict on an index, with nothing but the decline.
    fn bare(question: Question, window: Window, log_ratio: &[f64]) -> Self {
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
            drivers: None,
            alternative: None,
            by_year: Vec::new(),
            window,
        }
    }
}

impl Question {
    /// The same question under the other assumption, if `period` leans on the one that was made.
    fn alternative(self, period: Period) -> Option<Self> {
        let opens = period.window_from?;
        let before_data = match self.before_data {
            BeforeData::Unchanged => BeforeData::Extrapolate,
            BeforeData::Extrapolate => BeforeData::Unchanged,
        };
        let other = Self { before_data, ..self };
        let leans = f64::from(self.start) - opens > MUCH_BEFORE_DATA * (period.to - opens);
        (leans && other.check().is_ok()).then_some(other)
    }
}

impl Fit<'_> {
    pub(crate) fn verdict(&self, group: usize) -> Result<Verdict, AssessError> {
        if self.design.family.gives_numbers() {
            return Ok(self.verdict_on_numbers(group));
        }
        let (question, name) = (self.questions[group], "log_expected_trend");
        let log_ratio = self.outputs.element(name, group).ok_or_else(|| missing(name))?;
        let verdict = Verdict::bare(question, question.window(0.0, log_ratio.len()), log_ratio);
        Ok(Verdict { trajectory: self.index_path(group), ..verdict })
    }

    fn verdict_on_numbers(&self, group: usize) -> Verdict {
        let (question, draws) = (self.questions[group], self.outputs.0.total());
        let assessment_years = question.start + 1..=question.year;
        let each_year: Vec<Question> = (assessment_years.map(|year| Question { year, ..question }))
            .filter(|earlier| earlier.generation_length.is_some() && earlier.check().is_ok())
            .collect();
        let (earliest, latest) = question.extent();
        let mut years: BTreeSet<i32> =
            whole_years(earliest.min(question.start.into()), latest).collect();
        years.extend(each_year.iter().flat_map(|earlier| earlier.years(draws)));
        let totals = self.log_totals(group, &years);
        let read = |question: Question, totals: &Series| {
            let (window, log_ratio) = question.worst(totals, draws);
            Reading::new(question, window.period, &declines(&log_ratio))
        };

        let (window, log_ratio) = question.worst(&totals, draws);
        let verdict = Verdict::bare(question, window, &log_ratio);
        let shown =
            years_between(verdict.period.from.min(question.start.into()), verdict.period.to);
        let point = |year: f64| (year, band(&totals.in_year(year)).map(f64::exp));
        Verdict {
            basis: Basis::Reduction,
            criterion: Some(question.criterion),
            trajectory: shown.into_par_iter().map(point).collect(),
            drivers: (!self.design.relative).then(|| self.drivers(group, &verdict)),
            alternative: (question.alternative(verdict.period))
                .map(|other| read(other, &self.log_totals(group, &other.years(draws)))),
            by_year: each_year.into_par_iter().map(|earlier| read(earlier, &totals)).collect(),
            ..verdict
        }
    }

    /// Empty for a program that does not give it.
    fn index_path(&self, group: usize) -> Vec<(f64, Band)> {
        let point = |year: f64| {
            // The program holds the index at 1 until the period starts.
            let column = (year.floor() as i32 - self.design.years.start()) as usize;
            Some((year, band(self.outputs.cell("log_expected_path", group, column)?).map(f64::exp)))
        };
        years_between(self.design.from, self.design.to).into_iter().filter_map(point).collect()
    }
}
