//! Criterion E: the probability of falling to a quasi-extinction level. Each draw has its own, from
//! its numbers, its rate and its year-to-year noise.

use loxo_schema::Measure;
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::{Assessed, Judged, NEEDS_GENERATION, NOT_ADOPTED, highest, mature, reaches};
use crate::evidence::Evidence;

/// For CR, EN and VU: the least probability, in the longer of these generations and years.
const THRESHOLDS: [(f64, f64, f64); 3] = [(0.5, 3.0, 10.0), (0.2, 5.0, 20.0), (0.1, 0.0, 100.0)];
/// Past this many standard deviations a normal tail is too small to scale up, so its limit is used.
const FAR_TAIL: f64 = 30.0;

pub(super) fn assess(evidence: &Evidence) -> Result<Assessed, String> {
    let walk = evidence.walk.as_ref().ok_or(
        "needs the year-to-year noise that only a model of a series can find; leave out --pattern",
    )?;
    let level = evidence.stated.statements.quasi_extinction;
    let level = level.ok_or("needs a quasi-extinction level; give --quasi-extinction")?;
    let (mature, size) = mature(evidence)?;

    let (now, mut figures, mut risks) = (f64::from(evidence.question.year), vec![size], Vec::new());
    for (_, generations, years) in THRESHOLDS {
        let ends = evidence.ends(&evidence.spans(generations, years).ok_or(NEEDS_GENERATION)?);
        let risk = |draw: usize| {
            let height = (mature[draw] / level).ln();
            first_passage(height, walk.rate[draw], walk.variance[draw], ends[draw] - now)
        };
        let risk: Vec<f64> = (0..mature.len()).map(risk).collect();
        figures.push(evidence.figure(Measure::Extinction, Some([now, ends[0]]), &risk));
        risks.push(risk);
    }
    let category = |draw: usize| {
        let [cr, en, vu] = [0, 1, 2].map(|at| reaches(risks[at][draw], THRESHOLDS[at].0));
        highest([cr, en, vu, false])
    };
    let categories = (0..mature.len()).map(category).collect();
    let assumption = Some(evidence.numbers.assumption.clone());
    let left_out = (!evidence.is_projected()).then_some(NOT_ADOPTED);
    Ok(Assessed { left_out, ..Judged { categories, figures, assumption }.into() })
}

/// The probability that a Brownian motion falls by `height` at some time within `years`: the
/// inverse Gaussian distribution of count-based viability analysis.
fn first_passage(height: f64, rate: f64, variance: f64, years: f64) -> f64 {
    if height <= 0.0 {
        return 1.0;
    }
    let (normal, sd) = (Normal::standard(), (variance * years).sqrt().max(1e-12));
    let (ends_below, mirrored) = ((height + rate * years) / sd, (height - rate * years) / sd);
    let recovers = match mirrored > FAR_TAIL {
        true => normal.pdf(ends_below) / mirrored,
        false => (-2.0 * rate * years * height / (sd * sd)).exp() * normal.sf(mirrored),
    };
    (normal.sf(ends_below) + recovers).min(1.0)
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use loxo_schema::RedListCategory::{self, CR, EN, LC, VU};

    use super::*;
    use crate::Question;
    use crate::evidence::{Future, Stated, Walk};

    #[test]
    fn with_no_trend_the_risk_is_twice_that_of_ending_below() {
        // The reflection principle, with the normal table's 2.5% beyond 1.959964.
        assert!((first_passage(1.959_964, 0.0, 0.01, 100.0) - 0.05).abs() < 1e-7);
    }

    /// The category of 1,000 animals with no trend, whose risk within `years` is `2 × sf(z)`.
    fn category(generation: &str, z: f64, years: f64) -> RedListCategory {
        let mut stated = Stated::default();
        stated.statements.quasi_extinction = Some(50.0);
        let variance = [(20_f64.ln() / z).powi(2) / years];
        let totals = [(2020, vec![0.0])].into_iter().collect();
        let evidence = Evidence {
            question: Question {
                generation_length: generation.parse().ok(),
                ..Question::new(2000, 2020)
            },
            stated: &stated,
            numbers: Future { totals, assumption: String::new() },
            otherwise: None,
            mature: Some(vec![1000.0]),
            largest_share: None,
            is_falling: None,
            will_fall: None,
            walk: Some(Walk { rate: &[0.0], variance: &variance }),
            has_best_draw: false,
            spans_window: false,
        };
        assess(&evidence).unwrap().judged.categories[0]
    }

    #[test]
    fn each_risk_reaches_its_category_at_the_threshold_and_not_before() {
        // The normal table's points with 25%, 10% and 5% beyond them.
        let edges = [(0.674_490, [CR, EN]), (1.281_552, [EN, VU]), (1.644_854, [VU, LC])];
        for (generation, windows) in [("1", [10.0, 20.0, 100.0]), ("8", [24.0, 40.0, 100.0])] {
            for ((z, expected), years) in edges.into_iter().zip(windows) {
                assert_eq!([z - 1e-5, z + 1e-5].map(|z| category(generation, z, years)), expected);
            }
        }
        // No window reaches past 100 years.
        assert_eq!([0.674_48, 0.674_50].map(|z| category("50", z, 100.0)), [CR, EN]);
    }

    #[test]
    fn with_no_noise_the_risk_is_all_or_nothing() {
        assert_eq!([0.99, 1.01].map(|height| first_passage(height, -0.05, 0.0, 20.0)), [1.0, 0.0]);
        assert_eq!(first_passage(1.0, 0.05, 0.0, 20.0), 0.0);
    }

    #[test]
    fn the_risk_is_that_of_simulated_walks() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (height, rate, sd) in [(1.0, -0.03, 0.1), (0.5, 0.02, 0.15)] {
            let mut falls = || {
                let mut log = height;
                (0..2500).any(|_| {
                    log += rate / 100.0 + sd / 10.0 * rng.sample::<f64, _>(StandardNormal);
                    log <= 0.0
                })
            };
            let simulated = (0..4000).filter(|_| falls()).count() as f64 / 4000.0;
            // Three standard errors, and 0.007 for the dips between steps.
            assert!((first_passage(height, rate, sd * sd, 25.0) - simulated).abs() < 0.03);
        }
    }
}
