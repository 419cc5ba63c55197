//! A normal approximation to a site's counts. It chooses the sampler's coordinates, and has no
//! part in the posterior.

use nalgebra::DVector;

use super::{mean, occupancy, offset, standard_count};
use crate::{Design, DesignSite, Observation};

/// Beside counts above this, a run of zeros is more likely an empty site than bad luck.
pub(super) const CLEARLY_PRESENT: f64 = 8.0;
/// The variance of a large log count, before the fit says what it is.
pub(super) const USUAL_VARIANCE: f64 = 0.06;
/// The reach in years of the running mean about which counts are made linear.
const REACH: f64 = 2.0;
/// Below this share of that mean, a log would give one count too much sway.
const LOW: f64 = 0.05;
/// The weight of a zero at an empty site, which says almost nothing of its curve.
const EMPTY: f64 = 0.02;

pub(super) struct Guess {
    /// The log of each survey's mean, as that survey alone would have it.
    pub logs: DVector<f64>,
    /// Each one's precision, against that of a count of `size`.
    pub weights: DVector<f64>,
    /// The site's usual count.
    pub size: f64,
    /// The mean of its surveys' own variances.
    pub own_variance: f64,
}

impl Guess {
    pub fn of(design: &Design, site: &DesignSite) -> Self {
        let seen = design.observations_of(site);
        let inner = occupancy::seen_span(seen);
        let near = |one: &Observation, among: &[Observation]| {
            let distance = |other: &Observation| f64::from((other.year - one.year).abs());
            let least = among.iter().map(distance).fold(f64::INFINITY, f64::min);
            let weight = |other: &Observation| ((least - distance(other)) / REACH).exp();
            mean(among.iter().map(|other| weight(other) * standard_count(design, other)))
                / mean(among.iter().map(weight))
        };
        // Each survey's log, the count that it should have had, and whether its site was empty.
        let each = seen.iter().enumerate().map(|(at, one)| {
            let present = near(one, &seen[inner.clone()]);
            let is_clear = present > CLEARLY_PRESENT && !design.relative;
            let expected = if is_clear { present } else { near(one, seen).max(0.05) };
            let (ratio, is_empty) =
                (standard_count(design, one) / expected, is_clear && !inner.contains(&at));
            let change = match ratio {
                _ if is_empty => 0.0,
                _ if one.count <= 3.0 * site.unit => (ratio - 1.0).min(2.0),
                ..LOW => LOW.ln() + ratio / LOW - 1.0,
                _ => ratio.ln(),
            };
            // Where a count is far from its neighbours, the truth is likely to lie between them.
            let likely = expected * if one.count > 0.0 { ratio.max(LOW).sqrt() } else { 1.0 };
            (expected.ln() + change, likely * offset(design, one), is_empty)
        });
        let each: Vec<_> = each.collect();
        let size = mean(each.iter().map(|one| one.1.ln())).exp();
        let own_variance = mean(seen.iter().map(|one| one.cv * one.cv));
        let weight = |(&(_, expected, is_empty), one): (&(f64, f64, bool), &Observation)| {
            let usual = USUAL_VARIANCE + own_variance + 1.0 / size;
            usual / (USUAL_VARIANCE + one.cv * one.cv + 1.0 / expected)
                * if is_empty { EMPTY } else { 1.0 }
        };
        Self {
            logs: DVector::from_iterator(seen.len(), each.iter().map(|one| one.0)),
            weights: DVector::from_iterator(seen.len(), each.iter().zip(seen).map(weight)),
            size,
            own_variance,
        }
    }
}
