//! A fit's [`Summary`], which is also its `summary.json`.

use loxo_draws::{pareto_k_threshold, sum_with_se};
use loxo_schema::{
    Category, CategoryProbability, Checks, Convergence, DataSize, EngineVersion, Estimate, Loo,
    Severity, Summary, Verdict, filled, messages, ranked,
};

use super::Fitted;

const FORMAT: u32 = 1;

impl Fitted {
    /// Its estimates, verdicts, checks and diagnostics.
    pub fn summary(&self) -> Summary {
        let (plan, design, checks) = (&self.plan, self.design(), &self.assessment.checks);
        let (warnings, notes) = (self.coded_warnings(), self.notes());
        // How a file was read is left to the report, so that the same counts give the same summary.
        let of_data =
            plan.prepared.diagnostics().iter().filter(|one| one.severity != Severity::Info);
        let all = warnings.iter().chain(of_data).chain(&notes);
        let zeros = design.observations.iter().filter(|seen| seen.count == 0.0).count();
        filled!(Summary {
            format: FORMAT,
            model: plan.variant.model().name.clone(),
            options: plan.variant.values().clone(),
            engine: self.engine_version(),
            data: filled!(DataSize {
                surveys: plan.prepared.surveys().len(),
                sites: design.sites.len(),
                surveys_in_likelihood: design.observations.len(),
            }),
            period: self.period(),
            diagnostics: self.convergence(),
            estimates: self
                .sampled
                .estimates
                .iter()
                .map(|one| estimate(one, self.group_name(one.group)))
                .collect(),
            verdicts: self.verdicts.clone(),
            red_list: self.verdicts.iter().flat_map(red_list).collect(),
            criteria: self.proposals.iter().flat_map(|one| one.criteria.clone()).collect(),
            listing: self.proposals.iter().map(|one| one.listing.clone()).collect(),
            checks: filled!(Checks {
                coverage: checks.coverage,
                zeros_observed: zeros as f64 / design.observations.len() as f64,
                zeros_simulated: checks.zeros.into(),
                mean_prediction_error: checks.mean_prediction_error.into(),
                loo: self.loo(),
            }),
            ranked_diagnostics: ranked(all.cloned()),
            warnings: messages(&warnings),
            data_warnings: plan.prepared.warnings().to_vec(),
            notes: messages(&notes),
        })
    }

    pub(super) fn engine_version(&self) -> EngineVersion {
        filled!(EngineVersion { name: self.engine.name().into(), version: self.engine.version() })
    }

    fn convergence(&self) -> Convergence {
        let (found, draws) = (&self.sampled.convergence, &self.sampled.draws);
        filled!(Convergence {
            converged: found.converged(),
            problems: found.problems.clone(),
            divergences: found.divergences(),
            max_depth_hits: found.chains.iter().map(|chain| chain.max_depth_hits).sum(),
            ebfmi: found.chains.iter().map(|chain| chain.ebfmi).collect(),
            worst_site_rhat: found.worst_site_rhat,
            chains: draws.n_chains(),
            draws: draws.n_draws(),
            tries: self.sampled.retries.len() + 1,
        })
    }

    fn loo(&self) -> Option<Loo> {
        let predictions = &self.assessment.checks.predictions;
        let pointwise: Vec<_> =
            predictions.iter().filter_map(|prediction| prediction.loo).collect();
        let (elpd, se) = sum_with_se(&pointwise.iter().map(|loo| loo.elpd).collect::<Vec<_>>());
        let threshold = pareto_k_threshold(self.sampled.draws.total());
        let up_to =
            |most: f64| pointwise.iter().filter(|l| l.pareto_k.is_some_and(|k| k <= most)).count();
        (!pointwise.is_empty()).then(|| {
            filled!(Loo {
                elpd: Some(elpd),
                elpd_se: Some(se),
                p_loo: Some(pointwise.iter().map(|loo| loo.p_loo).sum()),
                k_threshold: Some(threshold),
                k_good: up_to(threshold),
                k_bad: up_to(1.0) - up_to(threshold),
                k_very_bad: pointwise.len() - up_to(1.0),
                left_out: predictions.len() - pointwise.len(),
            })
        })
    }
}

fn estimate(estimate: &loxo_assess::Estimate, group: &str) -> Estimate {
    let loxo_draws::Summary { mean, sd, q025, q05, median, q95, q975, .. } = estimate.summary;
    let loxo_draws::Summary { rhat, ess_bulk, ess_tail, mcse_mean, mcse_median, .. } =
        estimate.summary;
    filled!(Estimate {
        quantity: estimate.quantity.clone(),
        label: estimate.label.clone(),
        group: group.to_owned(),
        mean,
        sd,
        q025,
        q05,
        median,
        q95,
        q975,
        rhat,
        ess_bulk,
        ess_tail,
        mcse_mean,
        mcse_median,
        mean_unreliable: estimate.mean_unreliable,
        sd_unreliable: estimate.sd_unreliable,
    })
}

pub(crate) fn red_list(verdict: &Verdict) -> [CategoryProbability; 4] {
    Category::ALL.map(|category| {
        filled!(CategoryProbability {
            group: verdict.group.clone(),
            basis: verdict.basis,
            criterion: verdict.criterion,
            category: Some(category),
            probability: verdict.change.probability(category),
        })
    })
}
