//! Generation length: the mean age of mothers.

use crate::DemographyError;
use crate::numeric::{bisect, quadrature};

/// Daughters per female per year. Each rate holds from its age to the next, and the last for life.
#[derive(Clone, Debug, PartialEq)]
pub struct Fecundity(Vec<(f64, f64)>);

/// What survival and fecundity imply together.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Generation {
    /// The mean age at which a cohort gives birth: ∫ x l m / ∫ l m. Scaling all rates leaves it be.
    pub length: f64,
    /// The daughters that a newborn female can expect, R0.
    pub net_reproduction: f64,
    /// The r that solves Lotka's equation.
    pub growth_rate: f64,
    /// The mean age of mothers in a population that has long grown at that rate.
    pub stable_length: f64,
}

impl Fecundity {
    /// From ages, in order, and their rates.
    pub fn new(schedule: Vec<(f64, f64)>) -> Result<Self, DemographyError> {
        if !schedule.iter().all(|(age, rate)| *age >= 0.0 && *rate >= 0.0) {
            Err(DemographyError::Negative("an age or a fecundity"))
        } else if !schedule.is_sorted_by(|a, b| a.0 < b.0) {
            Err(DemographyError::Order)
        } else {
            Ok(Self(schedule))
        }
    }

    /// For females whose `survival` from birth is negligible beyond `last_age`.
    pub fn generation(
        &self,
        survival: impl Fn(f64) -> f64,
        last_age: f64,
    ) -> Result<Generation, DemographyError> {
        let mut births = Vec::new();
        for (at, &(from, rate)) in self.0.iter().enumerate() {
            let to = self.0.get(at + 1).map_or(last_age, |next| next.0.min(last_age));
            let panels = (8.0 * (to - from)).ceil().min(2000.0) as u32;
            let points = quadrature(from, to, panels);
            births.extend(points.map(|(age, weight)| (age, weight * rate * survival(age))));
        }
        births.retain(|(_, number)| *number > 0.0);
        if births.is_empty() {
            return Err(DemographyError::NoBirths);
        }
        let moment = |power: i32, r: f64| -> f64 {
            births.iter().map(|(age, number)| age.powi(power) * (-r * age).exp() * number).sum()
        };
        let growth_rate = bisect(-50.0, 50.0, |r| moment(0, r) > 1.0);
        Ok(Generation {
            length: moment(1, 0.0) / moment(0, 0.0),
            net_reproduction: moment(0, 0.0),
            growth_rate,
            stable_length: moment(1, growth_rate) / moment(0, growth_rate),
        })
    }
}
