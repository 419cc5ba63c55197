//! Criterion A: a reduction in numbers over three generations.

use loxo_schema::{Criterion, Measure};

use super::{Assessed, Judged, NEEDS_GENERATION, NOT_ADOPTED, highest, reaches};
use crate::Question;
use crate::evidence::{Evidence, Future};
use crate::verdict::declines;

/// Near Threatened starts this far below Vulnerable.
const NEARLY: f64 = 0.1;

pub(super) fn assess(evidence: &Evidence, criterion: Criterion) -> Result<Assessed, String> {
    let question = Question { criterion, ..evidence.question };
    let is_dated = question.generation_length.is_some();
    if !is_dated && (criterion.looks_ahead() || !evidence.spans_window) {
        return Err(NEEDS_GENERATION.into());
    }
    // A window with any of the past in it can reach as far back as A2's.
    let furthest = if criterion == Criterion::A3 { criterion } else { Criterion::A2 };
    Question { criterion: furthest, ..question }.check().map_err(|error| error.to_string())?;

    let [cr, en, vu] = criterion.thresholds();
    let judge = |Future { totals, assumption }: &Future| {
        let (window, log_ratio) = question.worst(totals, evidence.draws());
        let declines = declines(&log_ratio);
        let category = |&decline: &f64| {
            highest([cr, en, vu, vu - NEARLY].map(|threshold| reaches(decline, threshold)))
        };
        let years = window.period.window_from.map(|_| [window.period.from, window.period.to]);
        Judged {
            categories: declines.iter().map(category).collect(),
            figures: vec![evidence.figure(Measure::Reduction, years, &declines)],
            assumption: criterion.looks_ahead().then(|| assumption.clone()),
        }
    };
    let left_out = match (criterion, evidence.stated.statements.causes_ceased) {
        (Criterion::A1, false) => Some(
            "applies only if the causes are understood, are reversible and have ceased; \
             --causes-ceased states that",
        ),
        (Criterion::A2 | Criterion::A4, true) => {
            Some("applies only if the causes may not have ceased")
        }
        _ => (criterion.looks_ahead() && !evidence.is_projected()).then_some(NOT_ADOPTED),
    };
    let beside = evidence.otherwise.as_ref().filter(|_| criterion.looks_ahead()).map(judge);
    Ok(Assessed { left_out, beside, ..judge(&evidence.numbers).into() })
}
