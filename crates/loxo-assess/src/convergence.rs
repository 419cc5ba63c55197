//! Whether the chains can be trusted.

use loxo_draws::{Draws, Mixing, ebfmi, mean, rhat};
use loxo_schema::{Code, Diagnostic};
use rayon::prelude::*;

use crate::Estimate;
use crate::estimate::is_constant;

const MOST_RHAT: f64 = 1.01;
const MOST_SITE_RHAT: f64 = 1.05;
const LEAST_ESS: f64 = 400.0;
const DIVERGENT_SHARE: f64 = 0.01;
const LEAST_EBFMI: f64 = 0.3;

/// The verdict on a set of chains.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Convergence {
    /// Each rule that was missed. None means converged.
    pub problems: Vec<String>,
    /// What is worth knowing, though it breaks no rule.
    pub cautions: Vec<String>,
    /// The cautions, with their codes.
    pub diagnostics: Vec<Diagnostic>,
    /// Each chain's diagnostics.
    pub chains: Vec<ChainHealth>,
    /// The largest R-hat at the level of sites.
    pub worst_site_rhat: Option<f64>,
}

/// The sampler's diagnostics of one chain.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ChainHealth {
    /// Draws that ended in a divergence.
    pub divergences: usize,
    /// Draws that reached the largest tree depth.
    pub max_depth_hits: usize,
    /// The energy Bayesian fraction of missing information.
    pub ebfmi: Option<f64>,
    /// The mean step size.
    pub step_size: Option<f64>,
}

impl Estimate {
    /// The convergence rules that this quantity misses, if any.
    pub fn shortfall(&self) -> Option<String> {
        let summary = &self.summary;
        match (self.broken, self.fixed || self.has_site_rule) {
            (true, _) => Some("some draws are not numbers".to_owned()),
            (_, true) => None,
            _ => shortfall(summary.rhat, summary.ess_bulk, summary.ess_tail),
        }
    }
}

fn shortfall(rhat: Option<f64>, bulk: Option<f64>, tail: Option<f64>) -> Option<String> {
    let (Some(rhat), Some(bulk), Some(tail)) = (rhat, bulk, tail) else {
        return Some("its diagnostics are undefined".to_owned());
    };
    let mut missed = Vec::new();
    if rhat > MOST_RHAT {
        // Rounded away from the limit, so that a miss never reads as a pass.
        missed.push(format!("R-hat {:.3} is above {MOST_RHAT}", (rhat * 1e3).ceil() / 1e3));
    }
    for (kind, ess) in [("bulk", bulk), ("tail", tail)] {
        if ess < LEAST_ESS {
            missed.push(format!("{kind} ESS {} is below {LEAST_ESS}", ess.floor()));
        }
    }
    (!missed.is_empty()).then(|| missed.join(", "))
}

impl Convergence {
    /// Whether every rule was met.
    pub fn converged(&self) -> bool {
        self.problems.is_empty()
    }

    /// The divergent draws of all chains.
    pub fn divergences(&self) -> usize {
        self.chains.iter().map(|chain| chain.divergences).sum()
    }

    /// Judges a program that is no trend model, given its reported columns and those of its sites.
    pub fn of_columns(draws: &Draws, max_depth: u32, reported: &[&str], sites: &[&str]) -> Self {
        let mut verdict = Self::of_sampler(draws, max_depth);
        verdict.judge_upper(draws, reported);
        verdict.judge_sites(draws, sites);
        verdict
    }

    fn caution(&mut self, code: Code, text: String) {
        self.diagnostics.push(code.says(&text));
        self.cautions.push(text);
    }

    /// Judges the sampler's own columns.
    pub(crate) fn of_sampler(draws: &Draws, max_depth: u32) -> Self {
        let length = draws.n_draws();
        let health = |chain: usize| {
            let column =
                |name| draws.get(name).map_or(&[][..], |all| &all[chain * length..][..length]);
            let reaching = |name, least: f64| column(name).iter().filter(|&&v| v >= least).count();
            ChainHealth {
                divergences: reaching("divergent__", 1.0),
                max_depth_hits: reaching("treedepth__", max_depth.into()),
                ebfmi: ebfmi(column("energy__")),
                step_size: Some(mean(column("stepsize__"))).filter(|size| size.is_finite()),
            }
        };
        let chains: Vec<ChainHealth> = (0..draws.n_chains()).map(health).collect();
        let mut verdict = Self { chains, ..Self::default() };

        let (divergent, total) = (verdict.divergences(), draws.total());
        if divergent as f64 >= DIVERGENT_SHARE * total as f64 {
            verdict.problems.push(format!("{divergent} of {total} draws diverged: 1% or more"));
        } else if divergent > 0 {
            verdict.caution(
                Code::DIVERGENCES,
                format!(
                    "{divergent} of {total} draws diverged, which can bias the tails a little."
                ),
            );
        }
        let deep: usize = verdict.chains.iter().map(|chain| chain.max_depth_hits).sum();
        if deep > 0 {
            verdict.caution(
                Code::TREE_DEPTH,
                format!(
                    "{deep} of {total} draws reached the largest tree depth, which slows sampling."
                ),
            );
        }
        if verdict.chains.iter().any(|chain| chain.ebfmi.is_none_or(|e| e < LEAST_EBFMI)) {
            verdict.caution(Code::LOW_ENERGY, format!(
                "A chain's E-BFMI is below {LEAST_EBFMI} or undefined, so it may have missed the tails."
            ));
        }
        // Otherwise chains that never left their start would pass as constant by construction.
        if draws.get("lp__").is_some_and(|lp| lp.chunks(length).any(is_constant)) {
            verdict.problems.push("a chain never moved".to_owned());
        }
        verdict
    }

    /// Adds the verdict on columns above the site level that are not reported, such as countries.
    pub(crate) fn judge_upper(&mut self, draws: &Draws, columns: &[&str]) {
        let missed: Vec<String> = varying(draws, columns)
            .filter_map(|(name, values)| {
                let mixing = Mixing::of(values, draws.n_chains());
                Some(format!(
                    "{name}: {}",
                    shortfall(mixing.rhat, mixing.ess_bulk, mixing.ess_tail)?
                ))
            })
            .collect();
        self.problems.extend(missed.first().map(|first| match missed.len() {
            1 => first.clone(),
            several => format!("{first} (and {} more like it)", several - 1),
        }));
    }

    /// Adds the verdict on the columns of sites.
    pub(crate) fn judge_sites(&mut self, draws: &Draws, columns: &[&str]) {
        let rhats: Vec<Option<f64>> =
            varying(draws, columns).map(|(_, values)| rhat(values, draws.n_chains())).collect();
        self.worst_site_rhat = rhats.iter().flatten().copied().reduce(f64::max);
        let missed = rhats.iter().filter(|rhat| rhat.is_none_or(|r| r > MOST_SITE_RHAT)).count();
        if missed > 0 {
            self.problems.push(format!(
                "R-hat is above {MOST_SITE_RHAT} or undefined for {missed} site parameters"
            ));
        }
    }
}

fn varying<'a>(
    draws: &'a Draws,
    columns: &'a [&'a str],
) -> impl ParallelIterator<Item = (&'a str, &'a [f64])> {
    let named = columns.par_iter().filter_map(|name| Some((*name, draws.get(name)?)));
    named.filter(|(_, values)| !is_constant(values))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampler_columns(divergent: usize, lp: impl Fn(usize) -> f64) -> Convergence {
        let divergent = (0..400).map(|draw| f64::from(draw < divergent)).collect();
        let chain =
            vec![("divergent__".into(), divergent), ("lp__".into(), (0..400).map(lp).collect())];
        Convergence::of_sampler(&Draws::from_chains(vec![chain]).unwrap(), 10)
    }

    #[test]
    fn one_percent_of_divergences_fails_and_fewer_are_still_reported() {
        assert!(!sampler_columns(4, |draw| draw as f64).converged());
        let few = sampler_columns(3, |draw| draw as f64);
        assert!(few.converged() && few.cautions[0].starts_with("3 of 400"));
    }

    #[test]
    fn a_chain_that_never_moved_fails() {
        assert!(!sampler_columns(0, |_| 1.0).converged());
    }

    #[test]
    fn each_limit_is_inclusive_and_undefined_is_no_pass() {
        assert_eq!(shortfall(Some(1.01), Some(400.0), Some(400.0)), None);
        let missed = shortfall(Some(1.0101), Some(400.0), Some(399.9)).unwrap();
        assert_eq!(missed, "R-hat 1.011 is above 1.01, tail ESS 399 is below 400");
        assert!(shortfall(None, Some(1e3), Some(1e3)).is_some());
    }
}
