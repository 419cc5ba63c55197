//! Counts simulated from known values.
//!
//! This is each model written again, plainly and apart from its Stan program, so that recovering
//! the values tests that program.

use std::collections::{BTreeMap, BTreeSet};

use loxo_data::{Site, Survey, Surveys};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::{StandardNormal, StudentT};
use serde::Serialize;

use crate::error::{choices, out_of_range};
use crate::pooled::Totals;
use crate::{Catalogue, Expectation, ModelError, Variant, pooled};

/// The values of a model's parameters, by the names under which fits report them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Truth(BTreeMap<&'static str, f64>);

/// Simulated surveys, and what is known to be true of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The design, with simulated counts.
    pub surveys: Surveys,
    /// The fall in total numbers over the period that a fit takes by default.
    pub reduction: f64,
    /// Each group's true numbers in each year, from the one before the first survey to the last.
    pub totals: BTreeMap<String, Vec<f64>>,
}

impl Truth {
    /// The value of a parameter, or 0 where the model lacks it.
    pub fn get(&self, name: &str) -> f64 {
        self.0.get(name).copied().unwrap_or(0.0)
    }

    /// Each parameter with its value.
    pub fn values(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, value)| (*name, *value))
    }
}

/// An invented design: `sites` sites in five countries, each with 1 to 8 surveys in `years`.
/// Its counts only set each site's size.
pub fn invented_design(sites: usize, years: (i32, i32), seed: u32) -> Surveys {
    let mut rng = ChaCha8Rng::seed_from_u64(seed.into());
    rng.set_stream(1);
    let site = |number: usize| {
        let area = (6.5 + 0.8 * normal(&mut rng)).exp();
        let size = 0.5 * area * (0.6 * normal(&mut rng)).exp();
        let span = (years.1 - years.0 + 1).max(1) as usize;
        let visits = rng.random_range(1..=8).min(span);
        let mut offsets = rand::seq::index::sample(&mut rng, span, visits).into_vec();
        offsets.sort_unstable();
        let survey = |offset: usize| {
            let mut survey = Survey::new(years.0 + offset as i32, size);
            let change = if rng.random_bool(0.4) { 0.4 * normal(&mut rng) } else { 0.0 };
            survey.area = Some((area * change.exp()).ceil());
            survey
        };
        let name = format!("Simulated site {:03}", number + 1);
        let mut site = Site::new(name, "all", offsets.into_iter().map(survey).collect());
        site.country = Some(format!("Simulated country {}", number % 5 + 1));
        site
    };
    Surveys::from_sites((0..sites).map(site).collect())
}

impl Variant {
    /// Values like those of a declining species, with `changes` made to them.
    pub fn truth(&self, changes: &[(String, f64)]) -> Result<Truth, ModelError> {
        let model = &self.model;
        if !Catalogue::open(None)?.names().any(|name| name == model.name) {
            let reason = format!("only built-in models can be simulated, and not {}", model.name);
            return Err(ModelError::Refused(reason));
        }
        let mut values = BTreeMap::from([("alpha", -0.03), ("tau", 0.03)]);
        let spec = &model.spec;
        if spec.is_random_walk() {
            values.insert("sigma", 0.1);
        }
        values.extend([if spec.scale() == "obs_sd" {
            ("sigma_obs", 0.2)
        } else {
            spec.likelihood.scale()
        }]);
        if model.options.contains_key("gamma") && !self.is("gamma", "1") {
            values.insert("gamma", 0.6);
        }
        if self.is_relative() {
            values.remove("tau");
        }
        if model.quadratic {
            values.extend([("beta", -0.0005), ("tau_beta", 0.0008)]);
        }
        if self.is("country", "on") || self.is("country", "auto") {
            values.insert("tau_country", 0.015);
            values.extend(model.quadratic.then_some(("tau_beta_country", 0.0004)));
        }
        if model.options.contains_key("prior_k") {
            values.extend([("k", 0.08), ("alpha", -0.1), ("tau", 0.1)]);
        }
        if spec.is_pooled() {
            values = pooled::usual_truth();
        }
        for (name, value) in changes {
            let known = choices(name, values.keys().copied());
            let held = values.get_mut(name.as_str()).ok_or_else(|| {
                ModelError::Refused(format!("{} has no parameter {name:?}; {known}", model.name))
            })?;
            let (allowed, expected) = match name.as_str() {
                "alpha" | "beta" | "size_rate" => (value.is_finite(), "a number"),
                "lost" | "arrived" => ((0.0..=1.0).contains(value), "from 0 to 1"),
                "phi" | "k" => (value.is_finite() && *value > 0.0, "above 0"),
                _ => (value.is_finite() && *value >= 0.0, "0 or more"),
            };
            if !allowed {
                return Err(ModelError::Refused(format!("{name} must be {expected}, not {value}")));
            }
            *held = *value;
        }
        Ok(Truth(values))
    }

    /// Values drawn from the priors, for simulation-based calibration.
    pub fn truth_from_priors(&self, seed: u32) -> Result<Truth, ModelError> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed.into());
        rng.set_stream(2);
        let values = pooled::from_priors(self, &mut rng).filter(|_| self.model.spec.is_pooled());
        values.map(Truth).ok_or_else(|| {
            let reason = "values can be drawn from the priors only for pooled-state-space, and while its priors are exponential";
            ModelError::Refused(reason.to_owned())
        })
    }

    /// New counts for the sites, years and areas of `design`. Each site keeps its size: its
    /// expected count in the middle of its surveys is the mean of its counts in `design`.
    pub fn simulate(
        &self,
        truth: &Truth,
        design: &Surveys,
        seed: u32,
    ) -> Result<Simulation, ModelError> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed.into());
        let (sites, totals) = match self.model.spec.is_pooled() {
            true => pooled::numbers_and_counts(self, &truth.0, design, &mut rng)?,
            false => self.numbers_and_counts(truth, design, rng)?,
        };
        let in_all =
            |pick: &dyn Fn(&[f64]) -> f64| totals.values().map(|total| pick(total)).sum::<f64>();
        let start = usize::from(self.model.spec.has_states());
        let reduction =
            1.0 - in_all(&|total| total[total.len() - 1]) / in_all(&|total| total[start]);
        Ok(Simulation { surveys: Surveys::from_sites(sites), reduction, totals })
    }

    fn numbers_and_counts(
        &self,
        truth: &Truth,
        design: &Surveys,
        rng: ChaCha8Rng,
    ) -> Result<(Vec<Site>, Totals), ModelError> {
        let span = design.overall_statistics();
        let mut world = World {
            variant: self,
            truth,
            origin: span.first_year - 1,
            years: (span.last_year - span.first_year + 2) as usize,
            fixed_error: self.fixed_error(design),
            rng,
        };
        let (mut countries, mut shared_paths) = (BTreeMap::new(), BTreeMap::new());
        let mut totals = BTreeMap::<String, Vec<f64>>::new();
        let places: BTreeSet<_> = design.sites().iter().map(|s| (&s.group, &s.country)).collect();
        let mut sites = design.sites().to_vec();
        for site in &mut sites {
            // The effect of a group's only country would just be another alpha.
            let several = places.iter().filter(|(group, _)| **group == site.group).count() > 1;
            let country =
                *countries.entry((site.group.clone(), site.country.clone())).or_insert_with(|| {
                    ["tau_country", "tau_beta_country"]
                        .map(|s| f64::from(several) * truth.get(s) * normal(&mut world.rng))
                });
            let mut path = world.path(country);
            if self.is_relative() {
                path = shared_paths.entry(site.group.clone()).or_insert(path).clone();
            }
            let numbers = world.survey(site, &path)?;
            let total = totals.entry(site.group.clone()).or_insert(vec![0.0; world.years]);
            total.iter_mut().zip(numbers).for_each(|(total, number)| *total += number);
        }
        Ok((sites, totals))
    }

    /// A negative-binomial model's true E\[Λ\] between two times, on the scale of `t`. `None` for
    /// the released formulas, whose index is not that of their own curves.
    pub fn true_index(&self, truth: &Truth, from: f64, to: f64) -> Option<f64> {
        if self.model.spec.gives_numbers() || self.is("formulas", "released") {
            return None;
        }
        let variance =
            |site: &str, country: &str| truth.get(site).hypot(truth.get(country)).powi(2);
        let variances = [variance("tau", "tau_country"), variance("tau_beta", "tau_beta_country")];
        let rates = [truth.get("alpha"), truth.get("beta")];
        // Each year's rates are taken as drawn afresh, so the index is a product over the years.
        let up_to = |year: u32| -> f64 {
            let step = |t: f64, term: usize| {
                let step = self.basis(truth, t + 1.0)[term] - self.basis(truth, t)[term];
                rates[term] * step + 0.5 * variances[term] * step * step
            };
            (0..year).map(|t| step(t.into(), 0) + step(t.into(), 1)).sum()
        };
        let at = |t: f64| up_to(t as u32) + t.fract() * (up_to(t as u32 + 1) - up_to(t as u32));
        Some((at(to) - at(from)).exp())
    }

    /// What a site's two rates multiply at time `t`.
    fn basis(&self, truth: &Truth, t: f64) -> [f64; 2] {
        let k = truth.get("k");
        [
            if k > 0.0 { (1.0 - (-k * t).exp()) / k } else { t },
            if self.is("formulas", "corrected") { t * (t - 1.0) / 2.0 } else { t * t },
        ]
    }
}

struct World<'a> {
    variant: &'a Variant,
    truth: &'a Truth,
    origin: i32,
    /// From the origin to the last survey.
    years: usize,
    fixed_error: f64,
    rng: ChaCha8Rng,
}

impl World<'_> {
    /// A new site's log density in each year, less that at the origin.
    fn path(&mut self, country: [f64; 2]) -> Vec<f64> {
        let truth = self.truth;
        let a = truth.get("alpha") + country[0] + truth.get("tau") * self.site_effect();
        let b = truth.get("beta") + country[1] + truth.get("tau_beta") * self.site_effect();
        let mut walk = 0.0;
        let point = |t: usize| {
            if self.variant.model.spec.is_random_walk() && t > 0 {
                walk += truth.get("sigma") * normal(&mut self.rng);
            }
            let [time, q] = self.variant.basis(truth, t as f64);
            a * time + b * q + walk
        };
        (0..self.years).map(point).collect()
    }

    /// Replaces a site's counts, and gives its true numbers in each year.
    fn survey(&mut self, site: &mut Site, path: &[f64]) -> Result<Vec<f64>, ModelError> {
        let gamma = self.truth.0.get("gamma").copied().unwrap_or(1.0);
        let (variant, origin) = (self.variant, self.origin);
        let shape = |year: i32, area: Option<f64>| {
            path[(year - origin) as usize] + gamma * area.unwrap_or(1.0).ln()
        };
        let surveys = site.surveys.len() as f64;
        let size = site.surveys.iter().map(|survey| survey.count).sum::<f64>() / surveys;
        let middle = site.surveys.iter().map(|s| shape(s.year, s.area)).sum::<f64>() / surveys;
        let expected = |year: i32, area: Option<f64>| size * (shape(year, area) - middle).exp();
        for survey in &mut site.surveys {
            let cv = survey.cv.filter(|_| variant.uses_errors()).unwrap_or(0.0);
            survey.count =
                self.count(expected(survey.year, survey.area), cv).ok_or_else(out_of_range)?;
        }
        let area = site.modal_area();
        Ok((origin..).take(self.years).map(|year| expected(year, area)).collect())
    }

    fn count(&mut self, expected: f64, cv: f64) -> Option<f64> {
        let (variant, spec) = (self.variant, &self.variant.model.spec);
        let scale = match spec.scale() {
            "obs_sd" => self.truth.get("sigma_obs").hypot(self.fixed_error),
            name => self.truth.get(name),
        };
        let df = variant.number("df").filter(|_| variant.is("errors", "student-t"));
        let expectation =
            Expectation { centre: expected.ln(), scale, cv, df, ..Expectation::default() };
        let count = spec.likelihood.of(expectation).simulate(&mut self.rng)?;
        if spec.likelihood.is_discrete() {
            return (count < u64::MAX as f64).then(|| count.round());
        }
        // Rounded to five digits, and not to whole animals, which would make zeros.
        let count: f64 = format!("{count:.4e}").parse().ok()?;
        let limit = variant.number("detection_limit").unwrap_or(0.0);
        count.is_normal().then_some(f64::from(count >= limit) * count)
    }

    /// A standard normal, or a Student-t where the options ask for one.
    fn site_effect(&mut self) -> f64 {
        let df = self.variant.number("df");
        match df.filter(|_| self.variant.is("site_effects", "student-t")).map(StudentT::new) {
            Some(Ok(student)) => self.rng.sample(student),
            _ => normal(&mut self.rng),
        }
    }
}

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    rng.sample(StandardNormal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_true_index_is_the_papers_closed_form() {
        let variant = Catalogue::open(None).unwrap().model("negbin-linear").unwrap().variant(&[]);
        let variant = variant.unwrap();
        let truth = variant.truth(&[]).unwrap();
        // T = 53, so T(T - 1)/2 is 1378 and the squares of 0 to 52 add up to 48230.
        let mean = -0.03 * 53.0 - 0.0005 * 1378.0;
        let variance = 53.0 * 0.03_f64.powi(2) + 48230.0 * 0.0008_f64.powi(2);
        let index = variant.true_index(&truth, 0.0, 53.0).unwrap();
        assert!((index.ln() - mean - variance / 2.0).abs() < 1e-12);
    }
}
