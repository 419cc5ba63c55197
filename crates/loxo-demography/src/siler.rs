//! Siler's model of mortality: a falling, a constant and a rising hazard.

use crate::DemographyError;
use crate::numeric::{bisect, quadrature};

/// Survival is negligible once the cumulative hazard reaches this.
const NEGLIGIBLE: f64 = 40.0;
const SHORTEST_LIFE: f64 = 1e-4;
const LONGEST_LIFE: f64 = 1e4;

/// The hazard exp(a0 − a1 x) + c + exp(b0 + b1 x) at the age of x years.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Siler {
    a0: f64,
    a1: f64,
    c: f64,
    b0: f64,
    b1: f64,
}

/// How long lives are, and how alike.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lifespan {
    /// The mean of the years that remain.
    pub expectancy: f64,
    /// Minus the log of Keyfitz's entropy: 0 under a constant hazard, and higher as deaths gather
    /// at one age.
    pub equality: f64,
}

impl Siler {
    /// The parameters' names, in the order that [`new`](Self::new) takes them.
    pub const PARAMETERS: [&str; 5] = ["a0", "a1", "c", "b0", "b1"];

    /// Checks that a1, c and b1 are not negative, and that lives have a plausible length.
    pub fn new([a0, a1, c, b0, b1]: [f64; 5]) -> Result<Self, DemographyError> {
        match [("a1", a1), ("c", c), ("b1", b1)].into_iter().find(|(_, value)| *value < 0.0) {
            Some((name, _)) => Err(DemographyError::Negative(name)),
            None => Self { a0, a1, c, b0, b1 }.checked(),
        }
    }

    fn checked(self) -> Result<Self, DemographyError> {
        let plausible = self.cumulative_hazard(SHORTEST_LIFE) < NEGLIGIBLE
            && self.cumulative_hazard(LONGEST_LIFE) > NEGLIGIBLE;
        plausible.then_some(self).ok_or(DemographyError::Implausible)
    }

    /// The mortality of those who reach `age`, with their ages counted from there.
    pub fn after(self, age: f64) -> Result<Self, DemographyError> {
        Self { a0: self.a0 - self.a1 * age, b0: self.b0 + self.b1 * age, ..self }.checked()
    }

    /// The rate of death at `age`.
    pub fn hazard(self, age: f64) -> f64 {
        (self.a0 - self.a1 * age).exp() + self.c + (self.b0 + self.b1 * age).exp()
    }

    /// The share that reaches `age`.
    pub fn survival(self, age: f64) -> f64 {
        (-self.cumulative_hazard(age)).exp()
    }

    /// The density of the age at death.
    pub fn density(self, age: f64) -> f64 {
        let survival = self.survival(age);
        if survival > 0.0 { survival * self.hazard(age) } else { 0.0 }
    }

    /// The age that only `share` of the animals reach.
    pub fn age_reached_by(self, share: f64) -> f64 {
        bisect(0.0, LONGEST_LIFE, |age| self.survival(age) > share)
    }

    /// The age beyond which survival is negligible.
    pub fn last_age(self) -> f64 {
        self.age_reached_by((-NEGLIGIBLE).exp())
    }

    /// Life expectancy and lifespan equality.
    pub fn lifespan(self) -> Lifespan {
        self.integrate(quadrature(0.0, self.last_age(), 600))
    }

    /// The same by the tutorial's left sum, which adds half a step to the expectancy.
    pub fn lifespan_by_left_sum(self) -> Lifespan {
        const STEP: f64 = 0.001;
        self.integrate((0..=200_000).map(|step| (f64::from(step) * STEP, STEP)))
    }

    fn integrate(self, points: impl Iterator<Item = (f64, f64)>) -> Lifespan {
        let (mut expectancy, mut entropy) = (0.0, 0.0);
        for (age, weight) in points {
            let hazard = self.cumulative_hazard(age);
            let years = weight * (-hazard).exp();
            if years > 0.0 {
                expectancy += years;
                entropy += years * hazard;
            }
        }
        Lifespan { expectancy, equality: (expectancy / entropy).ln() }
    }

    fn cumulative_hazard(self, age: f64) -> f64 {
        let integral = |level: f64, rate: f64| {
            level.exp() * if rate == 0.0 { age } else { (rate * age).exp_m1() / rate }
        };
        integral(self.a0, -self.a1) + self.c * age + integral(self.b0, self.b1)
    }
}
