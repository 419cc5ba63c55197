//! The methods paragraph of a report, and the works that it cites.

use loxo_assess::Verdict;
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
const JARA: &str = "Winker H, Pacoureau N, Sherley RB. JARA: Just Another Red List Assessment. \
                    https://github.com/Henning-Winker/JARA";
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
        let (family, quantity) = match design.family {
            Family::Negbin => (
                "a negative-binomial model after Edwards et al. (2024)",
                "one minus that paper's trend index E[Λ], which describes site density and not \
                 total numbers",
            ),
            Family::StateSpace => (
                "a state-space model after Winker, Pacoureau and Sherley (JARA)",
                match design.relative {
                    true => "the reduction in the one trend behind all the indices",
                    false => "the reduction in numbers summed over sites",
                },
            ),
            _ => (
                "a log-normal model of positive densities after IUCN (2021)",
                "the reduction in numbers summed over sites, each site's density being weighted \
                 by its modal area and by the share of its surveys that were positive",
            ),
        };
        let options = plan.variant.values().iter().map(|(name, value)| format!("{name} = {value}"));
        format!(
            "Records were cleaned by the steps of Edwards et al. (2024){area_rule}. That left {} \
             of {} from {} to {}. They were fitted with {} ({}), {family}. Change was measured as \
             {quantity}. {} The probability of a category is the share of posterior \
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
            self.periods_in_words(),
            self.engine,
            counted(settings.chains as usize, "chain"),
            thousands(self.sampled.draws.n_draws() as f64),
            counted(settings.warmup as usize, "iteration"),
            settings.seed,
            options.collect::<Vec<_>>().join("; "),
        )
    }

    fn periods_in_words(&self) -> String {
        let sentence = |(group, verdict): (usize, &Verdict)| {
            let (question, period) = (self.plan.questions[group], verdict.period);
            let (place, to) = (self.plan.problem.design.in_group(group), year(period.to));
            let Some((length, opens)) = question.generation_length.zip(period.window_from) else {
                return format!("The period{place} was {} to {to}.", year(period.from));
            };
            let criterion = verdict.criterion.map(|c| format!(" of criterion {c}"));
            let parts = self.window_in_words(group).map(|parts| format!(" ({parts})"));
            format!(
                "With a generation length of {length} years, the window{}{place} was {} to {to}{}.",
                criterion.unwrap_or_default(),
                year(opens),
                parts.unwrap_or_default()
            )
        };
        let verdicts = self.assessment.verdicts.iter().enumerate();
        let mut sentences: Vec<String> = verdicts.map(sentence).collect();
        let years = &self.plan.problem.design.years;
        let (first, last) = (f64::from(years.start() - 1), f64::from(*years.end()));
        let is_beyond = self.period().is_some_and(|period| period.from < first || period.to > last);
        if is_beyond || self.plan.request.ceiling.is_some() {
            let ceiling = self.plan.request.ceiling.map_or("no ceiling".to_owned(), |times| {
                format!("a ceiling of {times} times each site's largest fitted numbers")
            });
            sentences.push(format!("Beyond the data, {}, under {ceiling}.", self.projection()));
        }
        sentences.join(" ")
    }

    pub(super) fn citations(&self) -> Vec<String> {
        let model = match self.plan.problem.design.family {
            Family::Lognormal => Some(Paper::Iucn.citation()),
            Family::StateSpace => Some(JARA),
            _ => None,
        };
        let papers = [Some(Paper::Pnas.citation()), model];
        papers.into_iter().flatten().chain([GUIDELINES, LOO, DIAGNOSTICS]).map(Into::into).collect()
    }
}
