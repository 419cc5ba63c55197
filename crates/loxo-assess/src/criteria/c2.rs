//! Criterion C2: a small population with any continuing decline, whose subpopulations are all
//! small, or that is nearly all in one, or that fluctuates.

use loxo_schema::{Measure, RedListCategory};

use super::{Assessed, Judged, NEEDS_GENERATION, at_most, mature, reaches, small_and};
use crate::evidence::Evidence;

/// For CR, EN, VU and NT: the most that the largest subpopulation may hold under a(i).
const LARGEST: [f64; 4] = [50.0, 250.0, 1_000.0, 1_000.0];
/// The least share that it must hold under a(ii).
const SHARE: [f64; 4] = [0.9, 0.95, 1.0, 1.0];

pub(super) fn assess(evidence: &Evidence) -> Result<Assessed, String> {
    let (mature, size) = mature(evidence)?;
    let (fluctuates, shares) =
        (evidence.stated.statements.extreme_fluctuations, evidence.largest_share.as_ref());
    if shares.is_none() && !fluctuates {
        return Err(match evidence.stated.subpopulations.is_empty() {
            true => {
                "needs the subpopulations, or extreme fluctuations; give a column headed \
                     subpopulation, --subpopulations one or sites, or --extreme-fluctuations"
            }
            false => "needs the sizes of the subpopulations, which indices do not give",
        }
        .into());
    }
    evidence.is_declining(0).ok_or(NEEDS_GENERATION)?;

    let part = |conditions: &dyn Fn(usize) -> [bool; 4]| -> Vec<RedListCategory> {
        let category = |(draw, &mature): (usize, &f64)| {
            let is_declining = evidence.is_or_will_be_declining(draw) == Some(true);
            small_and(mature, conditions(draw).map(|holds| holds && is_declining))
        };
        mature.iter().enumerate().map(category).collect()
    };
    let (mut parts, mut figures) = (Vec::new(), vec![size]);
    if let Some(shares) = shares {
        let largest: Vec<f64> = shares.iter().zip(mature).map(|(share, all)| share * all).collect();
        parts.push(("a(i)", part(&|draw| LARGEST.map(|most| at_most(largest[draw], most)))));
        parts.push(("a(ii)", part(&|draw| SHARE.map(|least| reaches(shares[draw], least)))));
        figures.push(evidence.figure(Measure::LargestSubpopulation, None, &largest));
        figures.push(evidence.figure(Measure::LargestShare, None, shares));
    }
    if fluctuates {
        parts.push(("b", part(&|_| [true; 4])));
    }
    let highest = |draw: usize| parts.iter().map(|(_, categories)| categories[draw]).max();
    let categories = (0..mature.len()).filter_map(highest).collect();
    let is_assumed =
        |draw: &usize| evidence.is_or_will_be_declining(*draw) != evidence.is_declining(*draw);
    let is_assumed = 2 * (0..mature.len()).filter(is_assumed).count() > mature.len();
    let assumption = is_assumed.then(|| evidence.numbers.assumption.clone());
    Ok(Assessed { parts, ..Judged { categories, figures, assumption }.into() })
}
