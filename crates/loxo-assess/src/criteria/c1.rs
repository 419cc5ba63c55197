//! Criterion C1: a small population, with a continuing decline of some size.

use loxo_schema::{Criterion, Measure, RedListCategory};

use super::{Assessed, Judged, NEEDS_GENERATION, mature, reaches, small_and};
use crate::Question;
use crate::evidence::Evidence;
use crate::verdict::declines;

/// For CR, EN and VU: the least decline, in the longer of these generations and years.
const THRESHOLDS: [(f64, f64, f64); 3] = [(0.25, 1.0, 3.0), (0.2, 2.0, 5.0), (0.1, 3.0, 10.0)];

pub(super) fn assess(evidence: &Evidence) -> Result<Assessed, String> {
    let (mature, size) = mature(evidence)?;
    let spans =
        THRESHOLDS.iter().map(|&(_, generations, years)| evidence.spans(generations, years));
    let spans: Vec<Vec<f64>> = spans.collect::<Option<_>>().ok_or(NEEDS_GENERATION)?;
    let longest = Question { criterion: Criterion::A2, ..evidence.question };
    longest.check().map_err(|error| error.to_string())?;

    let now = vec![f64::from(evidence.question.year); evidence.draws()];
    let judge = |is_ahead: bool| {
        let (mut figures, mut falls) = (vec![size], Vec::new());
        for spans in &spans {
            let [from, to] = match is_ahead {
                true => [now.clone(), evidence.ends(spans)],
                false => [evidence.starts(spans), now.clone()],
            };
            let declines = declines(&evidence.numbers.totals.log_ratio(&from, &to));
            figures.push(evidence.figure(Measure::Reduction, Some([from[0], to[0]]), &declines));
            falls.push(declines);
        }
        let category = |(draw, &mature): (usize, &f64)| {
            // A past decline must still be going on. A projected one is, unless that was denied.
            let goes_on = match is_ahead {
                true => evidence.stated.statements.continuing_decline != Some(false),
                false => evidence.is_declining(draw) == Some(true),
            };
            // Near Threatened has the decline of Vulnerable, in a slightly larger population.
            let fell = [0, 1, 2, 2].map(|at| goes_on && reaches(falls[at][draw], THRESHOLDS[at].0));
            small_and(mature, fell)
        };
        let categories: Vec<RedListCategory> = mature.iter().enumerate().map(category).collect();
        let assumption = is_ahead.then(|| evidence.numbers.assumption.clone());
        Judged { categories, figures, assumption }
    };
    let (mut judged, projected) = (judge(false), judge(true));
    if evidence.is_projected() {
        // Where the projection mostly decides, the figures are its own.
        let is_higher = judged
            .categories
            .iter()
            .zip(&projected.categories)
            .filter(|(past, ahead)| ahead > past);
        if 2 * is_higher.count() > mature.len() {
            (judged.figures, judged.assumption) =
                (projected.figures.clone(), projected.assumption.clone());
        }
        let both = judged.categories.iter_mut().zip(&projected.categories);
        both.for_each(|(past, ahead)| *past = (*past).max(*ahead));
    }
    Ok(Assessed { beside: Some(projected), ..judged.into() })
}
