//! `summary.json`. Programs read it, so fields may be added but never renamed.

use loxo_assess::{Band, Category, Estimate, Period, Verdict};
use serde_json::{Value, json};

use super::Fitted;
use crate::retrospective::Peel;

const FORMAT: u32 = 1;

impl Fitted {
    /// serde_json writes a number that is not finite as `null`, which is what undefined should be.
    pub(super) fn summary(&self) -> Value {
        let (plan, convergence) = (&self.plan, &self.sampled.convergence);
        let (design, checks) = (&plan.problem.design, &self.assessment.checks);
        let verdicts = || design.groups.iter().zip(&self.assessment.verdicts);
        let chains = &convergence.chains;
        json!({
            "format": FORMAT,
            "model": plan.variant.model().name,
            "options": plan.variant.values(),
            "engine": {"name": self.engine.name(), "version": self.engine.version()},
            "data": {
                "surveys": plan.prepared.surveys().len(),
                "sites": design.sites.len(),
                "surveys_in_likelihood": design.observations.len(),
            },
            "period": self.period(),
            "diagnostics": {
                "converged": convergence.converged(),
                "divergences": convergence.divergences(),
                "problems": convergence.problems,
                "max_depth_hits": chains.iter().map(|chain| chain.max_depth_hits).sum::<usize>(),
                "ebfmi": chains.iter().map(|chain| chain.ebfmi).collect::<Vec<_>>(),
                "worst_site_rhat": convergence.worst_site_rhat,
                "chains": self.sampled.draws.n_chains(),
                "draws": self.sampled.draws.n_draws(),
                "tries": self.sampled.retries.len() + 1,
            },
            "estimates": self.sampled.estimates.iter().map(|e| self.estimate_json(e)).collect::<Vec<_>>(),
            "red_list": verdicts().flat_map(|(group, v)| red_list(group, v)).collect::<Vec<_>>(),
            "verdicts": (0..design.groups.len()).map(|g| self.verdict_json(g)).collect::<Vec<_>>(),
            "checks": {
                "coverage": checks.coverage,
                "zeros_observed": self.zeros_observed(),
                "zeros_simulated": band(checks.zeros),
                "mean_prediction_error": band(checks.mean_prediction_error),
                "loo": self.loo(),
            },
            "warnings": self.warnings(),
            "data_warnings": plan.prepared.warnings(),
            "notes": self.notes(),
        })
    }

    fn estimate_json(&self, estimate: &Estimate) -> Value {
        let summary = &estimate.summary;
        json!({
            "quantity": estimate.quantity,
            "group": self.group_name(estimate.group),
            "mean": summary.mean,
            "sd": summary.sd,
            "q025": summary.q025,
            "q05": summary.q05,
            "median": summary.median,
            "q95": summary.q95,
            "q975": summary.q975,
            "rhat": summary.rhat,
            "ess_bulk": summary.ess_bulk,
            "ess_tail": summary.ess_tail,
            "mcse_mean": summary.mcse_mean,
            "mcse_median": summary.mcse_median,
            "mean_unreliable": estimate.mean_unreliable,
            "sd_unreliable": estimate.sd_unreliable,
        })
    }

    fn verdict_json(&self, group: usize) -> Value {
        let (question, verdict) = (self.plan.questions[group], &self.assessment.verdicts[group]);
        let alternative = verdict.alternative.map(|other| {
            let mut json = outcome(other.period, other.decline, other.categories);
            json["before_data"] = json!(other.question.before_data);
            json
        });
        let drivers = verdict.drivers.as_ref();
        let influences = drivers.iter().flat_map(|drivers| &drivers.influences).map(|influence| {
            json!({
                "site": self.plan.site(influence.site).name,
                "share_of_start": influence.share_of_start,
                "reduction_without": influence.reduction_without,
            })
        });
        json!({
            "group": self.group_name(Some(group)),
            "basis": verdict.basis,
            "criterion": verdict.criterion,
            "assessment_year": question.year,
            "generation_length": question.generation_length,
            "before_data": question.before_data,
            "ceiling": question.ceiling,
            "period": verdict.period,
            "window": self.stretches(group, verdict.period),
            "category": verdict.categories.map(|(category, _)| category),
            "decline": band(verdict.decline),
            "extrapolated_share": drivers.map(|drivers| drivers.extrapolated_share),
            "carried_forward_share": drivers.map(|drivers| drivers.carried_forward_share),
            "influential_sites": influences.collect::<Vec<_>>(),
            "alternative": alternative,
            "retrospective": self.retrospective_json(group),
        })
    }

    fn retrospective_json(&self, group: usize) -> Option<Value> {
        let fit = |peel: &Peel| {
            let mut json =
                outcome(peel.verdict.period, peel.verdict.decline, peel.verdict.categories);
            json["data_to"] = json!(peel.year);
            json["converged"] = json!(peel.converged);
            json["relative_error"] = json!(peel.relative_error);
            json
        };
        let fits: Vec<Value> = self.peels_of(group).map(fit).collect();
        (!fits.is_empty()).then(|| json!({"mohns_rho": self.mohns_rho(group), "fits": fits}))
    }
}

fn outcome(period: Period, decline: Band, categories: Option<(Category, [f64; 4])>) -> Value {
    let (category, probabilities) = categories.unzip();
    json!({
        "period": period,
        "decline": band(decline),
        "category": category,
        "probabilities": probabilities.map(|[cr, en, vu, rest]| {
            json!({"CR": cr, "EN": en, "VU": vu, "not_threatened": rest})
        }),
    })
}

fn red_list(group: &str, verdict: &Verdict) -> [Value; 4] {
    std::array::from_fn(|index| {
        json!({
            "group": group,
            "basis": verdict.basis,
            "criterion": verdict.criterion,
            "category": Category::ALL[index],
            "probability": verdict.categories.map(|(_, probabilities)| probabilities[index]),
        })
    })
}

fn band([q025, median, q975]: [f64; 3]) -> Value {
    json!({"q025": q025, "median": median, "q975": q975})
}
