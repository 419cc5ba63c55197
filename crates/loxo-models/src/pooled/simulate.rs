//! The pooled walk as a recipe for counts. It shares no algebra with the Stan program.

use std::collections::{BTreeMap, BTreeSet};

use loxo_data::{Site, Surveys};
use loxo_schema::filled;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand_distr::{Beta, Exp1, StandardNormal, StudentT};

use super::{complete, mean, offset, size, sizes};
use crate::error::out_of_range;
use crate::{Design, DesignSite, Expectation, ModelError, Variant};

/// The variance of a large site's steps, over that of its rate.
const LARGE_STEPS: f64 = 5.0;

/// Each group's numbers by year.
pub(crate) type Totals = BTreeMap<String, Vec<f64>>;
type Values = BTreeMap<&'static str, f64>;

/// Values like those of a declining species.
pub(crate) fn usual_truth() -> Values {
    Values::from([
        ("alpha", -0.03),
        ("tau", 0.03),
        ("tau_large", 0.03),
        ("size_rate", 0.02),
        ("sigma", 0.1),
        ("sigma_shared", 0.05),
        ("sigma_year", 0.1),
        ("cv_fitted", 0.25),
        ("clumping", 0.1),
        ("lost", 0.1),
        ("arrived", 0.05),
    ])
}

/// A draw from the priors. `None` if an option has made one of them other than exponential.
pub(crate) fn from_priors(variant: &Variant, rng: &mut ChaCha8Rng) -> Option<Values> {
    let scales = [
        ("tau", "prior_tau"),
        ("tau_large", "prior_tau_large"),
        ("sigma", "prior_process"),
        ("sigma_shared", "prior_shared"),
        ("sigma_year", "prior_year"),
        ("cv_fitted", "prior_cv"),
    ];
    let mut values = Values::new();
    for (name, option) in scales {
        let rate = variant.values.get(option)?.strip_prefix("exponential(")?.strip_suffix(')')?;
        values.insert(name, rng.sample::<f64, _>(Exp1) / rate.parse::<f64>().ok()?);
    }
    let alpha_sd = variant.number("alpha_sd")? * if variant.is_relative() { 5.0 } else { 1.0 };
    let student = StudentT::<f64>::new(3.0).ok()?;
    values.extend([
        ("alpha", alpha_sd * rng.sample::<f64, _>(Exp1) * normal(rng)),
        ("size_rate", 0.06 * rng.sample(student)),
        ("clumping", 0.25 * normal(rng).abs()),
        ("lost", rng.sample(Beta::<f64>::new(1.0, 3.0).ok()?).powi(2)),
        ("arrived", rng.sample(Beta::<f64>::new(1.0, 5.0).ok()?).powi(2)),
    ]);
    Some(values)
}

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    rng.sample(StandardNormal)
}

fn walk(years: usize, sd: f64, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let step = |at: &mut f64, _| {
        *at += sd * normal(rng);
        Some(*at)
    };
    (0..years).scan(0.0, step).collect()
}

struct World<'a> {
    design: &'a Design,
    truth: &'a Values,
    fade: f64,
    /// Each site's largeness and share, as the model is told them.
    sizes: (Vec<f64>, Vec<f64>),
    /// From the origin to the year after the last survey.
    years: usize,
}

impl World<'_> {
    fn times(&self, site: &DesignSite) -> Vec<usize> {
        self.design
            .observations_of(site)
            .iter()
            .map(|seen| self.design.t(seen.year) as usize)
            .collect()
    }

    /// A site's departure from the shared curve in each year.
    fn own(&self, index: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let (site, truth) = (&self.design.sites[index], |name| self.truth[name]);
        let varies = f64::from(self.design.sites_in(site.group).nth(1).is_some());
        let by_size = f64::from(!self.design.relative);
        let large = by_size * self.sizes.1[index] * truth("tau_large").powi(2);
        let step = varies * (truth("sigma").powi(2) + LARGE_STEPS * large);
        let by_size = varies * by_size * truth("size_rate") * self.sizes.0[index];
        let rate = varies * (truth("tau").powi(2) + large).sqrt() * normal(rng);
        let times = self.times(site);
        let point = |(t, walked): (usize, f64)| {
            let near = [times.iter().rfind(|at| **at <= t), times.iter().find(|at| **at >= t)];
            let (t, [before, after]) = (t as f64, near.map(|at| at.map(|at| *at as f64)));
            let beyond = t - t.clamp(times[0] as f64, times[times.len() - 1] as f64);
            let between =
                before.zip(after).map_or(0.0, |(a, b)| (t - a) * (b - t) / (b - a).max(1.0));
            let faded = beyond.signum() * self.fade * -(-beyond.abs() / self.fade).exp_m1();
            by_size * t + rate * (t - beyond + faded) + walked
                - 0.5 * step * (between + beyond.abs())
        };
        walk(self.years, step.sqrt(), rng).into_iter().enumerate().map(point).collect()
    }

    /// A site's first and last occupied years.
    fn occupied(&self, group: usize, rng: &mut ChaCha8Rng) -> [usize; 2] {
        let (first, last) = self.design.survey_span(group);
        let [first, last] = [first, last].map(|year| self.design.t(year) as usize);
        let mut happens = |name| !self.design.relative && rng.random::<f64>() < self.truth[name];
        let (arrives, is_lost) = (happens("arrived"), happens("lost"));
        [
            if arrives { rng.random_range(first + 1..=last) } else { 0 },
            if is_lost { rng.random_range(first..last) } else { self.years },
        ]
    }
}

/// New counts for the sites of `surveys`, and each group's numbers from the origin on. Those are of
/// the sites that have a positive count, as no fit can know of others.
pub(crate) fn numbers_and_counts(
    variant: &Variant,
    truth: &Values,
    surveys: &Surveys,
    rng: &mut ChaCha8Rng,
) -> Result<(Vec<Site>, Totals), ModelError> {
    let mut suited = variant.clone();
    suited.suit_to_units(surveys)?;
    if let Some((_, reason)) = variant.unfittable_groups(surveys).pop() {
        return Err(ModelError::Refused(reason));
    }
    let mut design = Design::new(surveys, &suited, (0.0, 0.0));
    complete(&mut design, surveys, variant)?;
    let (design, years) = (&design, design.years.clone().count() + 2);
    let fade = variant.number("fade_years").unwrap_or(f64::MAX);
    let world = World { design, truth, fade, sizes: sizes(design), years };
    let (mut sites, mut totals) = (surveys.sites().to_vec(), BTreeMap::new());
    for (group, name) in design.groups.iter().enumerate() {
        let surveyed =
            BTreeSet::from_iter(design.sites_in(group).flat_map(|(_, site)| world.times(site)));
        let mut shared = walk(years, truth["sigma_shared"], rng);
        shared.iter_mut().enumerate().for_each(|(t, log)| *log += truth["alpha"] * t as f64);
        let good = |t| (f64::from(surveyed.contains(&t)) * truth["sigma_year"] * normal(rng)).exp();
        let good: Vec<f64> = (0..years).map(good).collect();
        let (counted, mut total) = (design.counted_sites(group), vec![0.0; years - 1]);
        for (index, site) in design.sites_in(group) {
            let (own, times, [arrives, leaves]) =
                (world.own(index, rng), world.times(site), world.occupied(group, rng));
            let level = (size(design, site) * site.unit).ln()
                - mean(times.iter().map(|&t| shared[t] + own[t]));
            let numbers = |t: usize, own: f64| {
                f64::from((arrives..=leaves).contains(&t)) * (level + shared[t] + own).exp()
            };
            let surveys = &mut sites[site.source].surveys;
            for (seen, &t) in design.observations_of(site).iter().zip(&times) {
                let expected = numbers(t, own[t]) * good[t] * offset(design, seen);
                let expectation = filled!(Expectation {
                    centre: expected.max(1e-13).ln(),
                    scale: truth["cv_fitted"],
                    cv: seen.cv,
                    unit: site.unit,
                    excess: truth["clumping"].powi(2) * site.typical,
                });
                let count = design
                    .spec
                    .likelihood
                    .of(expectation)
                    .simulate(rng)
                    .filter(|count| *count < 1e15);
                surveys[seen.source].count = count.ok_or_else(out_of_range)?;
            }
            if counted.contains(&index) && surveys.iter().any(|survey| survey.count > 0.0) {
                for (t, total) in total.iter_mut().enumerate() {
                    let smoothed = mean(good[t.max(1) - 1..=t + 1].iter().copied());
                    *total += site.weight
                        * smoothed
                        * numbers(t, if design.relative { 0.0 } else { own[t] });
                }
            }
        }
        totals.insert(name.clone(), total);
    }
    Ok((sites, totals))
}
