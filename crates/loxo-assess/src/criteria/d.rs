//! Criterion D: a very small population. D2 is about range, which counts cannot show.

use super::{Assessed, Judged, highest, is_within, mature};
use crate::evidence::Evidence;

/// For CR, EN, VU and NT.
const MATURE_INDIVIDUALS: [f64; 4] = [50.0, 250.0, 1_000.0, 1_500.0];

pub(super) fn assess(evidence: &Evidence) -> Result<Assessed, String> {
    let (mature, size) = mature(evidence)?;
    let category = |&mature: &f64| highest(is_within(mature, MATURE_INDIVIDUALS));
    let categories = mature.iter().map(category).collect();
    Ok(Judged { categories, figures: vec![size], assumption: None }.into())
}
