//! Life tables, from observed survival or from a Siler model.

use crate::numeric::quadrature;
use crate::{DemographyError, Siler};

/// A table made from a model ends when this share is left.
const LAST_SURVIVORS: f64 = 1e-4;

/// One row of a life table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AgeClass {
    /// The age at which the class starts.
    pub age: f64,
    /// The share that reaches this age, lx.
    pub survivors: f64,
    /// The share of those that reaches the next class, px.
    pub surviving: f64,
    /// The years lived in this class for each animal of the first, Lx.
    pub years_lived: f64,
    /// The same for this class and all later ones, Tx.
    pub years_left: f64,
    /// The life expectancy at this age, ex.
    pub expectancy: f64,
}

/// Age classes in order, the first with lx = 1. Nobody outlives the last.
#[derive(Clone, Debug, PartialEq)]
pub struct LifeTable(Vec<AgeClass>);

impl LifeTable {
    /// From each class's age, lx on any scale, and Lx on that scale if it is known. Where it is
    /// not, deaths are spread evenly, and the last class is as wide as the one before.
    pub fn new(rows: &[(f64, f64, Option<f64>)]) -> Result<Self, DemographyError> {
        let radix = rows.first().map(|row| row.1).filter(|radix| *radix > 0.0);
        let radix = radix.ok_or(DemographyError::NotPositive("lx at the first age"))?;
        if !rows.is_sorted_by(|a, b| a.0 < b.0 && a.1 >= b.1 && b.1 >= 0.0) {
            return Err(DemographyError::Order);
        }
        let (mut classes, mut years_left) = (Vec::new(), 0.0);
        for (at, &(age, alive, lived)) in rows.iter().enumerate().rev() {
            let (width, next) = match rows.get(at + 1) {
                Some(next) => (next.0 - age, next.1),
                None => (at.checked_sub(1).map_or(1.0, |before| age - rows[before].0), 0.0),
            };
            if alive > 0.0 {
                let years_lived = lived.unwrap_or(width * alive.midpoint(next)) / radix;
                years_left += years_lived;
                let (survivors, surviving) = (alive / radix, next / alive);
                let expectancy = years_left / survivors;
                classes.push(AgeClass {
                    age,
                    survivors,
                    surviving,
                    years_lived,
                    years_left,
                    expectancy,
                });
            }
        }
        classes.reverse();
        Ok(Self(classes))
    }

    /// The yearly table of a model. Its last class is open.
    pub fn of(siler: Siler) -> Result<Self, DemographyError> {
        let last = siler.age_reached_by(LAST_SURVIVORS) as u32;
        let class = |year: u32| {
            let age = f64::from(year);
            let end = if year == last { siler.last_age() } else { age + 1.0 };
            let lived = quadrature(age, end, 40).map(|(age, weight)| weight * siler.survival(age));
            (age, siler.survival(age), Some(lived.sum()))
        };
        Self::new(&(0..=last).map(class).collect::<Vec<_>>())
    }

    /// The rows.
    pub fn classes(&self) -> &[AgeClass] {
        &self.0
    }

    /// The row that starts at `age`.
    pub fn class(&self, age: f64) -> Option<&AgeClass> {
        self.0.iter().find(|class| class.age == age)
    }

    /// The age by which all are dead, if deaths in the last class are spread evenly.
    pub fn last_age(&self) -> f64 {
        self.0.last().map_or(0.0, |class| class.age + 2.0 * class.expectancy)
    }

    /// The share of the first class that reaches `age`, by straight lines between the rows.
    pub fn survival(&self, age: f64) -> f64 {
        let next = self.0.partition_point(|class| class.age <= age);
        let Some(class) = next.checked_sub(1).map(|at| self.0[at]) else { return 1.0 };
        let end = self.0.get(next).map_or(self.last_age(), |next| next.age);
        let along = ((age - class.age) / (end - class.age)).min(1.0);
        class.survivors * (1.0 - along * (1.0 - class.surviving))
    }
}
