//! The methods paragraph of a report, and what it cites.

use loxo_models::Zeros;
use loxo_report::format::{self, counted, thousands};
use loxo_run::VERSION;
use loxo_schema::{Rules, Verdict};

use super::Fitted;
use super::phrases::window_in_words;
use crate::citations::{DIAGNOSTICS, GUIDELINES, IUCN_2021, JARA, LOO, PNAS_2024};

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
        let family = match design.spec.is_random_walk() {
            true => "a state-space model after Winker, Pacoureau and Sherley (JARA)",
            false => design.spec.likelihood.in_words(),
        };
        let quantity = if !design.spec.gives_numbers() {
            "one minus that paper's trend index E[Λ], which describes site density and not total \
             numbers"
        } else if design.relative {
            "the reduction in the one trend behind all the indices"
        } else if design.spec.zeros == Zeros::LeftOut {
            "the reduction in numbers summed over sites, each site's density being weighted by its \
             modal area and by the share of its surveys that were positive"
        } else if plan.request.weights.is_some() {
            "the reduction in numbers summed over sites, each times its given weight"
        } else {
            "the reduction in numbers summed over sites"
        };
        let options = plan.variant.values().iter().map(|(name, value)| format!("{name} = {value}"));
        format!(
            "Records were cleaned by the steps of Edwards et al. (2024){area_rule}. That left {} \
             of {} {}. They were fitted with {} ({}), {family}. Change was measured as \
             {quantity}. {} The probability of a category is the share of posterior \
             draws within its thresholds (IUCN Standards and Petitions Committee 2019), and \
             intervals are central 95% credible intervals.\n\n\
             loxo {VERSION} sampled the model with {}: {} of {} draws after {} of warm-up, with \
             seed {}. Convergence was judged by rank-normalised R-hat and effective sample sizes \
             (Vehtari et al. 2021), and fit by posterior predictive simulation and PSIS-LOO \
             (Vehtari et al. 2017). The options were: {}. The Stan program is model.stan.",
            counted(span.surveys, "survey"),
            counted(span.sites, "site"),
            format::during(span.first_year.into(), span.last_year.into()),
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
            let period = verdict.change.period;
            let place = self.plan.problem.design.in_group(group);
            let Some((length, opens)) = verdict.generation_length.zip(period.window_from) else {
                return format!(
                    "The period{place} was {}.",
                    format::period(period.from, period.to)
                );
            };
            let criterion = verdict.criterion.map(|c| format!(" of criterion {c}"));
            let parts = window_in_words(verdict, "surveyed").map(|parts| format!(" ({parts})"));
            format!(
                "With a generation length of {length} years, the window{}{place} was {}{}.",
                criterion.unwrap_or_default(),
                format::period(opens, period.to),
                parts.unwrap_or_default()
            )
        };
        let verdicts = self.verdicts.iter().enumerate();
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
        if self.design().spec.is_pooled() {
            sentences.push(
                "Yearly change is the slope of the log of the total, in the classes of TRIM."
                    .into(),
            );
        }
        if self.listed(0).is_some() {
            sentences.push(
                "Each criterion was applied to every draw, which took the highest category of \
                 those in the listing; the proposal is that of the median draw."
                    .into(),
            );
        }
        sentences.join(" ")
    }

    pub(super) fn citations(&self) -> Vec<String> {
        let spec = &self.design().spec;
        let own = (spec.zeros == Zeros::LeftOut).then_some(IUCN_2021);
        let papers = [Some(PNAS_2024), own, spec.is_random_walk().then_some(JARA)];
        papers.into_iter().flatten().chain([GUIDELINES, LOO, DIAGNOSTICS]).map(Into::into).collect()
    }
}
