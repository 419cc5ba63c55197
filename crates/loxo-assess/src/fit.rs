//! The draws of one fit, read through its design.

use std::collections::BTreeMap;

use loxo_draws::Draws;
use loxo_models::{Design, Family};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::curves::Curves;
use crate::outputs::{Outputs, is_auxiliary, variable};
use crate::{AssessError, Checks, Convergence, Estimate, Question, SiteTrend, Verdict};

type Transform = fn(f64) -> f64;

/// Outputs of a negative-binomial model, each with the quantity that it stands for.
const TREND_OUTPUTS: [(&str, &str, Transform); 3] = [
    ("log_expected_trend", "expected_trend", f64::exp),
    ("log_median_site_trend", "median_site_trend", f64::exp),
    ("probit_share_declining", "share_declining", |z| Normal::standard().cdf(z)),
];

/// Reported parameters come in this order, and any others after them.
const PARAMETERS: [&str; 7] = ["alpha", "beta", "tau", "tau_beta", "gamma", "phi", "sigma"];

/// Outputs that follow from others, or are noise by design.
const NOT_JUDGED: [&str; 8] = [
    "a_basis",
    "b_basis",
    "count_rep",
    "error_df",
    "inv_phi",
    "log_expected_path",
    "log_lik",
    "survey_effect",
];

/// Draws with the design that gives them meaning.
pub struct Fit<'a> {
    pub(crate) design: &'a Design,
    pub(crate) outputs: Outputs<'a>,
    pub(crate) curves: Curves<'a>,
    pub(crate) questions: &'a [Question],
    pub(crate) seed: u32,
}

/// All that one fit says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assessment {
    /// The verdict on each group.
    pub verdicts: Vec<Verdict>,
    /// The trend at each site, in the design's order.
    pub sites: Vec<SiteTrend>,
    /// How well the model reproduces the data.
    pub checks: Checks,
}

/// The variables of a program, by the level at which they vary.
#[derive(Default)]
struct Levels<'a> {
    reported: Vec<&'a str>,
    upper_columns: Vec<&'a str>,
    site_columns: Vec<&'a str>,
}

impl<'a> Fit<'a> {
    /// Fails if the draws lack the outputs that every model must have.
    ///
    /// There is a question for each group. `seed` is for projections and simulated counts.
    pub fn new(
        design: &'a Design,
        draws: &'a Draws,
        questions: &'a [Question],
        seed: u32,
    ) -> Result<Self, AssessError> {
        let outputs = Outputs(draws);
        if design.family == Family::Negbin {
            outputs.required_vector("log_expected_trend", design.groups.len())?;
        }
        if design.family == Family::StateSpace {
            outputs.required_vector("site_drift", design.sites.len())?;
            outputs.required_vector("sigma", design.groups.len())?;
        }
        Ok(Self { design, outputs, curves: Curves::new(design, outputs)?, questions, seed })
    }

    /// Every reported quantity, and whether the chains have converged.
    pub fn diagnose(&self, max_depth: u32) -> (Vec<Estimate>, Convergence) {
        let levels = self.levels();
        let mut estimates = self.trend_estimates();
        estimates.par_extend(levels.reported.par_iter().flat_map_iter(|name| self.parameter(name)));

        let draws = self.outputs.0;
        let mut convergence = Convergence::of_sampler(draws, max_depth);
        convergence.problems.extend(estimates.iter().filter_map(|estimate| {
            let group = estimate.group.filter(|_| self.design.groups.len() > 1);
            let group = group.map(|g| format!(" ({})", self.design.groups[g])).unwrap_or_default();
            Some(format!("{}{group}: {}", estimate.quantity, estimate.shortfall()?))
        }));
        convergence.judge_upper(draws, &levels.upper_columns);
        convergence.judge_sites(draws, &levels.site_columns);
        (estimates, convergence)
    }

    /// The verdicts, site trends and checks.
    pub fn assess(&self) -> Result<Assessment, AssessError> {
        let groups = 0..self.design.groups.len();
        let verdicts: Vec<_> = groups.map(|group| self.verdict(group)).collect::<Result<_, _>>()?;
        let sites = self.design.sites.par_iter().enumerate();
        Ok(Assessment {
            sites: sites.map(|(s, at)| self.site_trend(s, &verdicts[at.group].window)).collect(),
            verdicts,
            checks: self.checks(self.seed)?,
        })
    }

    fn trend_estimates(&self) -> Vec<Estimate> {
        let chains = self.outputs.0.n_chains();
        let groups = 0..self.design.groups.len();
        let mut estimates = Vec::new();
        if self.design.family.gives_numbers() {
            estimates.extend(groups.clone().map(|group| {
                let (question, draws) = (self.questions[group], self.outputs.0.total());
                let totals = self.log_totals(group, &question.years(draws));
                let (_, ratio) = question.worst(&totals, draws);
                Estimate::new("reduction", Some(group), (&ratio, chains), |log| -log.exp_m1())
            }));
        }
        for (output, quantity, show) in TREND_OUTPUTS {
            estimates.extend(groups.clone().filter_map(|group| {
                let draws = self.outputs.element(output, group)?;
                // The normal distribution function is not defined for NaN.
                let show = |draw: f64| if draw.is_nan() { draw } else { show(draw) };
                Some(Estimate::new(quantity, Some(group), (draws, chains), show))
            }));
        }
        estimates
    }

    fn parameter(&self, name: &str) -> Vec<Estimate> {
        let chains = self.outputs.0.n_chains();
        let shared = self.outputs.0.get(name).map(|draws| (None, draws));
        let by_group = (0..self.design.groups.len())
            .filter_map(|group| Some((Some(group), self.outputs.element(name, group)?)));
        let estimate = |(group, draws)| Estimate::new(name, group, (draws, chains), |draw| draw);
        shared.into_iter().chain(by_group).map(estimate).collect()
    }

    fn levels(&self) -> Levels<'a> {
        let mut variables = BTreeMap::<&str, Vec<&str>>::new();
        for column in self.outputs.0.names() {
            variables.entry(variable(column)).or_default().push(column);
        }
        let repeated = self.design.sites.iter().filter(|site| site.observations.len() > 1).count();
        let mut levels = Levels::default();
        for (name, columns) in variables {
            let is_trend = TREND_OUTPUTS.iter().any(|(output, ..)| *output == name);
            if is_trend || NOT_JUDGED.contains(&name) || is_auxiliary(name) || name.ends_with("__")
            {
                continue;
            }
            let by_group = columns.len() == self.design.groups.len()
                && self.outputs.element(name, 0).is_some();
            match name {
                _ if columns == [name] => levels.reported.push(name),
                "x" | "a" | "b" | "site_curve" | "site_drift" => {
                    levels.site_columns.extend(columns)
                }
                "country_effect" => levels.upper_columns.extend(columns),
                _ if by_group => levels.reported.push(name),
                _ if columns.len() >= repeated => levels.site_columns.extend(columns),
                _ => levels.upper_columns.extend(columns),
            }
        }
        let place = |name: &&str| PARAMETERS.iter().position(|known| known == name);
        levels.reported.sort_by_key(|name| place(name).unwrap_or(PARAMETERS.len()));
        levels
    }
}
