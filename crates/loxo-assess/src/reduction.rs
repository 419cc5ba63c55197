//! The reduction in total numbers over one window of criterion A, and what it hangs on.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::curves::years_between;
use crate::population::Population;
use crate::question::whole_years;
use crate::series::Series;
use crate::verdict::declines;
use crate::{Basis, BeforeData, Drivers, Period, Question, Reading, Verdict, band};

/// With more of a window than this before the data, both assumptions about it are shown.
const MUCH_BEFORE_DATA: f64 = 0.1;

pub(crate) fn assess(population: Population, question: Question) -> Verdict {
    let draws = population.draws();
    let assessment_years = question.start + 1..=question.year;
    let each_year: Vec<Question> = (assessment_years.map(|year| Question { year, ..question }))
        .filter(|earlier| earlier.generation_length.is_some() && earlier.check().is_ok())
        .collect();
    let (first_survey, last_survey) = population.posterior.design.survey_span(population.group);
    let at_last_survey = Some(Question { year: last_survey, ..question })
        .filter(|earlier| earlier.year < question.year && earlier.check().is_ok());
    let (earliest, latest) = question.extent();
    let shown_from =
        f64::from(population.steps.map_or(question.start, |_| question.start.min(first_survey)));
    let mut years: BTreeSet<i32> = whole_years(earliest.min(shown_from), latest).collect();
    years.extend(each_year.iter().chain(&at_last_survey).flat_map(|earlier| earlier.years(draws)));
    let totals = population.total(&years);
    let read = |question: Question, totals: &Series| {
        let (window, log_ratio) = question.worst(totals, draws);
        Reading::new(question, window.period, &declines(&log_ratio))
    };

    let (window, log_ratio) = question.worst(&totals, draws);
    let verdict = Verdict::bare(question, window, &log_ratio);
    let shown = years_between(verdict.period.from.min(shown_from), verdict.period.to);
    let ends = [&verdict.window.from, &verdict.window.to];
    let is_empty = ends.map(|end| band(&totals.at(end))[1] < totals.none_below);
    let point = |year: f64| (year, band(&totals.in_year(year)).map(f64::exp));
    Verdict {
        basis: Basis::Reduction,
        criterion: Some(question.criterion),
        trajectory: shown.into_par_iter().map(point).collect(),
        is_empty,
        drivers: (!population.posterior.design.relative && is_empty == [false; 2])
            .then(|| Drivers::of(population, &verdict.window, verdict.decline[1])),
        alternative: alternative(question, verdict.period)
            .map(|other| read(other, &population.total(&other.years(draws)))),
        at_last_survey: at_last_survey.map(|earlier| read(earlier, &totals)),
        by_year: each_year.into_par_iter().map(|earlier| read(earlier, &totals)).collect(),
        ..verdict
    }
}

/// The same question under the other assumption, if `period` leans on the one that was made.
fn alternative(question: Question, period: Period) -> Option<Question> {
    let opens = period.window_from?;
    let before_data = match question.before_data {
        BeforeData::Unchanged => BeforeData::Extrapolate,
        _ => BeforeData::Unchanged,
    };
    let other = Question { before_data, ..question };
    let leans = f64::from(question.start) - opens > MUCH_BEFORE_DATA * (period.to - opens);
    (leans && other.check().is_ok()).then_some(other)
}
