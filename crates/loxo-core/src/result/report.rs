//! Puts a fit into the form that the report shows.

use loxo_assess::Estimate;
use loxo_data::{Outcome, Prepared};
use loxo_report as page;
use loxo_run::VERSION;
use loxo_schema::{Code, Diagnostic, Loo, Summary, filled};

use super::Fitted;
use super::counts::standard_counts;

/// More traces than this would bury the ones that matter.
const MOST_TRACES: usize = 16;

fn interval(estimate: &Estimate) -> page::Interval {
    let summary = &estimate.summary;
    page::Interval { lower: summary.q025, median: summary.median, upper: summary.q975 }
}

fn loo(of: Loo) -> page::Loo {
    let Loo { elpd, elpd_se, p_loo, k_threshold, k_good, k_bad, k_very_bad, left_out, .. } = of;
    page::Loo { elpd, elpd_se, p_loo, k_threshold, k_good, k_bad, k_very_bad, left_out }
}

pub(super) fn ranked_warnings(summary: &Summary) -> Vec<page::Warning> {
    let is_warning = |one: &&Diagnostic| {
        summary.warnings.contains(&one.message) || summary.data_warnings.contains(&one.message)
    };
    let warning = |one: &Diagnostic| {
        let code = Code::ALL.iter().find(|code| one.is(**code));
        filled!(page::Warning {
            message: one.message.clone(),
            meaning: code.map_or("", |code| code.meaning).to_owned(),
            remedy: one.remedy.clone(),
        })
    };
    summary.ranked_diagnostics.iter().filter(is_warning).map(warning).collect()
}

pub(super) fn cleaning(prepared: &Prepared) -> Vec<page::CleaningOutcome> {
    let row = |(outcome, rows): (Outcome, usize)| page::CleaningOutcome {
        outcome: outcome.name().to_owned(),
        description: outcome.meaning().to_owned(),
        rows,
    };
    prepared.outcomes().into_iter().map(row).collect()
}

impl Fitted {
    pub(super) fn report(&self) -> page::Report {
        let summary = self.summary();
        filled!(page::Report {
            briefs: (0..self.verdicts.len()).map(|group| self.brief(group)).collect(),
            ranked_warnings: ranked_warnings(&summary),
            fit: self.fit_report(summary),
        })
    }

    fn fit_report(&self, summary: Summary) -> page::FitReport {
        let plan = &self.plan;
        let is_adjusted = self
            .assessment
            .sites
            .iter()
            .flat_map(|site| &site.factors)
            .any(|factor| *factor != 1.0);
        let curve_label = match (is_adjusted, plan.prepared.surveys().has_areas()) {
            (true, _) => "Count by a standard survey",
            (_, true) => "Count at the usual area",
            _ => "Count",
        };
        page::FitReport {
            title: self.title(),
            model: self.model_label(),
            model_description: plan.variant.model().description.clone(),
            engine: self.engine.to_string(),
            made_by: format!("loxo {VERSION}"),
            converged: self.converged(),
            warnings: summary.warnings,
            row_warnings: summary.data_warnings,
            notes: [&summary.notes, plan.prepared.notes()].concat(),
            groups: (0..self.verdicts.len()).map(|group| self.group(group)).collect(),
            estimates: self.sampled.estimates.iter().map(|e| self.estimate_row(e)).collect(),
            sites: self.site_order().into_iter().map(|site| self.site(site)).collect(),
            site_curve_label: curve_label.into(),
            checks: page::Checks {
                coverage: Some(summary.checks.coverage),
                zeros_observed: Some(summary.checks.zeros_observed),
                zeros_simulated: summary.checks.zeros_simulated.band().into(),
                mpe: summary.checks.mean_prediction_error.band().into(),
                loo: summary.checks.loo.map(loo),
            },
            cleaning: cleaning(&plan.prepared),
            traces: self.traces(),
            sampler: self.sampler(),
            methods: self.methods(),
            citations: self.citations(),
            command: plan.request.command.clone(),
            ..Default::default()
        }
    }

    /// The design's sites in the order of `surveys.csv`.
    pub(super) fn site_order(&self) -> Vec<usize> {
        let sites = &self.plan.problem.design.sites;
        let mut order: Vec<usize> = (0..sites.len()).collect();
        order.sort_by_key(|&site| sites[site].source);
        order
    }

    fn estimate_row(&self, estimate: &Estimate) -> page::Estimate {
        let summary = &estimate.summary;
        page::Estimate {
            quantity: estimate.quantity.clone(),
            description: estimate.label.clone(),
            group: self.group_name(estimate.group).to_owned(),
            value: interval(estimate),
            mean: summary.mean,
            sd: summary.sd,
            mean_unreliable: estimate.mean_unreliable,
            sd_unreliable: estimate.sd_unreliable,
            rhat: summary.rhat,
            ess_bulk: summary.ess_bulk,
            ess_tail: summary.ess_tail,
            mcse_median: summary.mcse_median,
            falls_short: estimate.shortfall().is_some(),
        }
    }

    fn site(&self, index: usize) -> page::Site {
        let design = &self.plan.problem.design;
        let (site, placed, trend) =
            (self.plan.site(index), &design.sites[index], &self.assessment.sites[index]);
        let mut surveys: Vec<page::Survey> =
            (site.surveys.iter().zip(standard_counts(&self.plan, trend, index)))
                .map(|(survey, standard)| page::Survey {
                    year: survey.year.into(),
                    count: survey.count,
                    area: survey.area,
                    on_curve_scale: (survey.area.is_some() || standard != survey.count)
                        .then_some(standard),
                    ..Default::default()
                })
                .collect();
        for observation in placed.observations.clone() {
            let prediction = &self.assessment.checks.predictions[observation];
            let survey = &mut surveys[design.observations[observation].source];
            survey.predicted = prediction.simulated.into();
            survey.pit = Some(prediction.pit);
            survey.pareto_k = prediction.loo.and_then(|loo| loo.pareto_k);
        }
        let [start, end] = trend.numbers.map(|ends| ends.map(Into::into)).unwrap_or_default();
        page::Site {
            name: site.name.clone(),
            group: site.group.clone(),
            country: site.country.clone(),
            surveys,
            trend: trend.trend.into(),
            start,
            end,
            curve: trend
                .curve
                .iter()
                .map(|&(year, band)| page::YearValue { year, value: band.into() })
                .collect(),
        }
    }

    fn traces(&self) -> Vec<page::Trace> {
        let companions = ["median_site_trend", "share_declining", "mature_individuals"];
        let is_traced = |e: &&Estimate| !e.fixed && !companions.contains(&e.quantity.as_str());
        let mut traced: Vec<&Estimate> = self.sampled.estimates.iter().filter(is_traced).collect();
        traced.sort_by_key(|estimate| estimate.shortfall().is_none());
        let several_groups = self.plan.problem.design.groups.len() > 1;
        let trace = |estimate: &Estimate| page::Trace {
            name: match estimate.group.filter(|_| several_groups) {
                Some(_) => format!("{} ({})", estimate.quantity, self.group_name(estimate.group)),
                None => estimate.quantity.clone(),
            },
            chains: estimate.draws.chunks(self.sampled.draws.n_draws()).map(page::thin).collect(),
        };
        traced.into_iter().take(MOST_TRACES).map(trace).collect()
    }

    fn sampler(&self) -> page::Sampler {
        let (settings, convergence) = (&self.sampled.settings, &self.sampled.convergence);
        page::Sampler {
            warmup: settings.warmup as usize,
            draws: self.sampled.draws.n_draws(),
            seed: Some(settings.seed.into()),
            chains: (convergence.chains.iter())
                .map(|chain| page::Chain {
                    divergences: chain.divergences,
                    max_depth_hits: chain.max_depth_hits,
                    ebfmi: chain.ebfmi,
                    step_size: chain.step_size,
                })
                .collect(),
            worst_site_rhat: convergence.worst_site_rhat,
            problems: convergence.problems.clone(),
        }
    }
}
