//! A fit's population, as the evidence for the criteria.

use loxo_schema::{Criterion, Projection};

use crate::Question;
use crate::evidence::{Evidence, Future, Stated, Walk, largest_share};
use crate::outlook::Outlook;
use crate::population::{Population, log_sums};

/// A rate that would take less than this in three generations is no continuing decline. Without
/// some floor, a population that is truly level would be declining in half of its draws.
const LEAST_CONTINUING: f64 = 0.05;

/// `population` has no steps yet: they are those of `outlook`, and of another rate to compare.
pub(crate) fn of<'a>(
    population: Population,
    outlook: &'a Outlook,
    question: Question,
    stated: &'a Stated,
) -> Evidence<'a> {
    let (years, now, draws) = (Evidence::years(question), question.year, population.draws());
    let future = |outlook: &Outlook, projection| Future {
        totals: outlook.carry(population).total(&years),
        assumption: Evidence::assuming(projection),
    };
    let rate = question.projection.unwrap_or_default();
    let other = if rate == Projection::Recent { Projection::LongTerm } else { Projection::Recent };
    let otherwise = question.generation_length.map(|_| {
        future(&Outlook::of(population, Question { projection: Some(other), ..question }), other)
    });
    let numbers = future(outlook, rate);
    let (total, is_index) = (numbers.totals.whole_year(now), population.posterior.design.relative);

    let (carried, this_year) = (outlook.carry(population), [now].into());
    let part = |sites: &Vec<usize>| {
        log_sums(sites, &this_year, draws, |site| carried.site(site, &this_year))
            .whole_year(now)
            .into()
    };
    let largest_share = match stated.subpopulations.len() {
        1 => Some(vec![1.0; draws]),
        2.. if !is_index => Some(largest_share(stated.subpopulations.iter().map(part), total)),
        _ => None,
    };
    let falls = |rates: &Vec<f64>| {
        let length = question.generation_length?;
        let falls = |draw: usize| {
            let floor = (-LEAST_CONTINUING).ln_1p() / Criterion::A2.window(length.of_draw(draw));
            rates[draw] < floor || total[draw] < numbers.totals.none_below
        };
        Some((0..draws).map(falls).collect())
    };
    Evidence {
        question,
        stated,
        mature: stated.mature(draws, (!is_index).then_some(total)),
        largest_share,
        is_falling: outlook.rates.recent.as_ref().and_then(|recent| falls(&recent.draws)),
        will_fall: question.projection.and_then(|_| falls(&outlook.rate_ahead)),
        walk: Some(Walk { rate: &outlook.rate_ahead, variance: &outlook.step_variance }),
        has_best_draw: false,
        spans_window: false,
        numbers,
        otherwise,
    }
}
