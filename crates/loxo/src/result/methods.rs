//! The methods paragraph of a report, and the works that it cites.

use loxo_data::Rules;
use loxo_models::Family;
use loxo_report::format::{counted, thousands, year};

use super::Fitted;
use crate::VERSION;
use crate::reproduce::Paper;

const GUIDELINES: &str = "IUCN Standards and Petitions Committee (2019). Guidelines for Using the \
                          IUCN Red List Categories and Criteria, version 14.";
const DIAGNOSTICS: &str = "Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner P-C (2021). \
                           Rank-normalization, folding, and localization: an improved R-hat for \
                           assessing convergence of MCMC. Bayesian Analysis 16, 667–718.";
const LOO: &str = "Vehtari A, Gelman A, Gabry J (2017). Practical Bayesian model evaluation using \
                   leave-one-out cross-validation and WAIC. Statistics and Computing 27, 1413–1432.";

impl Fitted {
    pub(super) fn methods(&self) -> String {
        let (plan, settings) = (&self.plan, &self.sampled.settings);
        let (design, span) = (&plan.problem.design, plan.prepared.surveys().overall_statistics());
        let area_rule = match plan.request.data.rules {
            Rules::Iucn => {
                ", and surveys whose area was far from their site's modal area were left out"
            }
            _ => "",
        };
        let (family, quantity) = if design.family == Family::Negbin {
            (
                "a negative-binomial model after Edwards et al. (2024)",
                "one minus that paper's trend index E[Λ], which describes site density and not \
                 total numbers",
            )
        } else {
            (
                "a log-normal model of positive densities after IUCN (2021)",
                "the reduction in numbers summed over sites, each site's density being weighted \
                 by its modal area and by the share of its surveys that were positive",
            )
        };
        let options = plan.variant.values().iter().map(|(name, value)| format!("{name} = {value}"));
        format!(
            "Records were cleaned by the steps of Edwards et al. (2024){area_rule}. That left {} \
             of {} from {} to {}. They were fitted with {} ({}), {family}. Change from {} to {} \
             was measured as {quantity}. The probability of a category is the share of posterior \
             draws within its thresholds (IUCN Standards and Petitions Committee 2019), and \
             intervals are central 95% credible intervals.\n\n\
             loxo {VERSION} sampled the model with {}: {} of {} draws after {} of warm-up, with \
             seed {}. Convergence was judged by rank-normalised R-hat and effective sample sizes \
             (Vehtari et al. 2021), and fit by posterior predictive simulation and PSIS-LOO \
             (Vehtari et al. 2017). The options were: {}. The Stan program is model.stan.",
            counted(span.surveys, "survey"),
            counted(span.sites, "site"),
            span.first_year,
            span.last_year,
            plan.variant.model().name,
            plan.variant.model().description,
            year(design.from),
            year(design.to),
            self.engine,
            counted(settings.chains as usize, "chain"),
            thousands(self.sampled.draws.n_draws() as f64),
            counted(settings.warmup as usize, "iteration"),
            settings.seed,
            options.collect::<Vec<_>>().join("; "),
        )
    }

    pub(super) fn citations(&self) -> Vec<String> {
        let iucn = self.plan.problem.design.family == Family::Lognormal;
        let papers = [Some(Paper::Pnas.citation()), iucn.then(|| Paper::Iucn.citation())];
        papers.into_iter().flatten().chain([GUIDELINES, LOO, DIAGNOSTICS]).map(Into::into).collect()
    }
}
