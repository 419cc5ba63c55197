//! The Red List criteria, version 3.1. Each is one file, with one function from the evidence to a
//! category for each draw, or to the statement that it lacks.

mod a;
mod c1;
mod c2;
mod d;
mod e;

use loxo_schema::RedListCategory::{self, CR, EN, LC, NT, VU};
use loxo_schema::{Figure, Measure, RedListCriterion};

use crate::evidence::Evidence;

/// A number that is on a threshold in exact arithmetic must not miss it by rounding.
const ROUNDING: f64 = 1e-9;
const NEEDS_GENERATION: &str = "needs the generation length; give --generation-length";
const NEEDS_SIZE: &str = "needs the number of mature individuals; give --counts mature or pairs, \
                          --mature-share, or --mature-individuals";
const NOT_ADOPTED: &str = "rests on a future that was not adopted; --projection adopts one";

/// What a criterion makes of each draw, on one assumption.
pub(crate) struct Judged {
    pub categories: Vec<RedListCategory>,
    pub figures: Vec<Figure>,
    pub assumption: Option<String>,
}

/// A criterion that could be assessed.
pub(crate) struct Assessed {
    pub judged: Judged,
    /// Why it has no part in the listing, if it has none.
    pub left_out: Option<&'static str>,
    /// The categories under each of its lettered parts, such as `a(i)`, if it has any.
    pub parts: Vec<(&'static str, Vec<RedListCategory>)>,
    pub beside: Option<Judged>,
}

impl From<Judged> for Assessed {
    fn from(judged: Judged) -> Self {
        Self { judged, left_out: None, parts: Vec::new(), beside: None }
    }
}

/// Each criterion in order, assessed or with what it lacks.
pub(crate) fn all(evidence: &Evidence) -> Vec<(RedListCriterion, Result<Assessed, String>)> {
    use RedListCriterion::{A1, A2, A3, A4, C1, C2, D, E};
    use loxo_schema::Criterion as Window;
    vec![
        (A1, a::assess(evidence, Window::A1)),
        (A2, a::assess(evidence, Window::A2)),
        (A3, a::assess(evidence, Window::A3)),
        (A4, a::assess(evidence, Window::A4)),
        (C1, c1::assess(evidence)),
        (C2, c2::assess(evidence)),
        (D, d::assess(evidence)),
        (E, e::assess(evidence)),
    ]
}

/// The highest category whose condition holds, of those of CR, EN, VU and NT.
fn highest(holds: [bool; 4]) -> RedListCategory {
    [CR, EN, VU, NT].into_iter().zip(holds).find(|(_, holds)| *holds).map_or(LC, |(of, _)| of)
}

fn reaches(value: f64, threshold: f64) -> bool {
    value >= threshold * (1.0 - ROUNDING)
}

fn at_most(value: f64, limit: f64) -> bool {
    value <= limit * (1.0 + ROUNDING)
}

/// Whether a population is small enough for CR, EN, VU and NT. The first three limits are "fewer
/// than"; the Guidelines' examples of NT include theirs.
fn is_within(mature: f64, [cr, en, vu, nt]: [f64; 4]) -> [bool; 4] {
    [!reaches(mature, cr), !reaches(mature, en), !reaches(mature, vu), at_most(mature, nt)]
}

/// Whether a population is small enough for criterion C, and meets a condition for each category.
fn small_and(mature: f64, conditions: [bool; 4]) -> RedListCategory {
    let is_small = is_within(mature, [250.0, 2_500.0, 10_000.0, 15_000.0]);
    highest(std::array::from_fn(|at| is_small[at] && conditions[at]))
}

/// Each draw's mature individuals, and their summary.
fn mature<'a>(evidence: &'a Evidence) -> Result<(&'a [f64], Figure), String> {
    let mature = evidence.mature.as_deref().ok_or(NEEDS_SIZE)?;
    Ok((mature, evidence.figure(Measure::MatureIndividuals, None, mature)))
}
