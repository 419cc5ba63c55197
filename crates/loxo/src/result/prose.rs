//! A fit's answer, warnings and notes, in words for an ecologist.

use loxo_assess::{Band, Category, LATE_YEARS, Verdict};
use loxo_models::Family;
use loxo_report::format::{counted, percent, probability, significant, year};
use loxo_report::printable;

use super::Fitted;

/// Past this share, most of the starting total is the model's guess.
const MOSTLY_EXTRAPOLATED: f64 = 0.5;
/// E[Λ] this many times the median site's trend says more about spread than about any site.
const INDEX_APART: f64 = 3.0;
const PROBLEMS_TO_NAME: usize = 3;

/// A decline as a phrase: `86% decline`, `12% increase`, `40-fold increase`.
fn change(decline: f64) -> String {
    match decline {
        _ if decline.is_nan() => "an undefined change".to_owned(),
        0.0.. => format!("{} decline", percent(decline)),
        -9.0.. => format!("{} increase", percent(-decline)),
        -1e6.. => format!("{}-fold increase", significant(1.0 - decline, 2)),
        _ => "over a million-fold increase".to_owned(),
    }
}

pub(super) fn change_with_interval([lower, median, upper]: Band) -> String {
    let limits = if lower >= 0.0 {
        format!("{} to {}", percent(lower), change(upper))
    } else {
        format!("{} to {}", change(lower), change(upper))
    };
    format!("{} (95% interval: {limits})", change(median))
}

/// The probability of each category, with `between` between them.
pub(super) fn chances(probabilities: [f64; 4], between: &str) -> String {
    let each = Category::ALL.iter().zip(probabilities);
    each.map(|(c, p)| format!("{} {}", c.code(), probability(p))).collect::<Vec<_>>().join(between)
}

/// What a reported quantity means, or nothing for one of the user's own.
pub(super) fn describe(quantity: &str, family: Family) -> &'static str {
    match quantity {
        "expected_trend" => "E[Λ], the trend index: end of the period over its start",
        "median_site_trend" => "The median site's density, end over start",
        "share_declining" => "The share of sites that are declining",
        "reduction" => "The fall in total numbers, as a fraction",
        "alpha" => "Mean yearly log growth rate (at the start, if rates change)",
        "beta" => "Mean change of that rate",
        "tau" => "SD of rates among sites",
        "tau_beta" => "SD among sites of the change of rate",
        "tau_country" => "SD of rates among countries",
        "tau_beta_country" => "SD among countries of the change of rate",
        "gamma" => "Power of area in the expected count",
        "phi" => "Dispersion of counts (smaller is noisier)",
        "sigma" if family == Family::StateSpace => "Process SD: of each year's log growth rate",
        "sigma_obs" => "The estimated part of the SD of log counts",
        "obs_sd" => "SD of log counts, fixed and estimated parts together",
        "sigma" => "SD of log densities about a site's curve",
        "k" => "Yearly pull towards a site's own level",
        _ => "",
    }
}

impl Fitted {
    /// The short answer that `loxo fit` prints.
    pub fn answer(&self) -> String {
        let (design, surveys) = (&self.plan.problem.design, self.plan.prepared.surveys());
        let mut lines = vec![format!(
            "{}, {} at {}: {}",
            self.model_label(),
            counted(surveys.len(), "survey"),
            counted(design.sites.len(), "site"),
            if self.converged() { "converged" } else { "NOT CONVERGED, so do not quote it" }
        )];
        for (group, verdict) in self.assessment.verdicts.iter().enumerate() {
            let (name, period) = (&design.groups[group], verdict.period);
            let (from, to) = (year(period.from), year(period.to));
            let name = if name == "all" && design.groups.len() == 1 { "All sites" } else { name };
            lines.extend([String::new(), format!("{name}, {from} to {to}")]);
            let mut row = |label: &str, text: &str| lines.push(format!("  {label:<13}{text}"));
            row("Change", &change_with_interval(verdict.decline));
            if let Some((category, probabilities)) = verdict.categories {
                row("Category", &format!("{}, by the median", category.name()));
                row("Probability", &chances(probabilities, "   "));
            }
            row("Basis", &basis(verdict, design.relative));
            self.window_in_words(group).inspect(|text| row("Window", text));
            self.alternative_in_words(group)
                .inspect(|text| row("Otherwise", &format!("if {text}")));
            self.companions(group).inspect(|text| row("Sites", text));
            self.drivers(verdict).iter().for_each(|text| row("Depends on", text));
            lines.extend(self.retrospective_in_words(group));
        }
        lines.push(String::new());
        lines.extend(self.notes().iter().map(|note| format!("Note: {note}")));
        lines.iter().map(|line| printable(line) + "\n").collect()
    }

    /// What a reader must know before using the answer.
    pub fn warnings(&self) -> Vec<String> {
        let convergence = &self.sampled.convergence;
        let mut warnings = Vec::new();
        if !self.converged() {
            let (named, rest) =
                convergence.problems.split_at(PROBLEMS_TO_NAME.min(convergence.problems.len()));
            let rest =
                if rest.is_empty() { String::new() } else { format!("; {} more", rest.len()) };
            warnings.push(format!(
                "The chains did not converge, so these numbers are not to be quoted ({}{rest}). \
                 Try more --draws and --warmup, a simpler model, or fewer groups.",
                named.join("; ")
            ));
        }
        warnings.extend(self.plan.warnings.iter().cloned());
        warnings.extend((0..self.assessment.verdicts.len()).flat_map(|g| self.group_warnings(g)));
        warnings.extend(convergence.cautions.iter().cloned());
        warnings
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.plan.problem.design.family.gives_numbers() {
            notes.push(
                "This is an index of site density, not criterion A's change in numbers; for that, \
                 use --model log-linear, log-polynomial or state-space."
                    .to_owned(),
            );
        } else if self.sampled.estimates.iter().any(|estimate| estimate.quantity == "gamma") {
            notes.push("gamma is taken as the power of area in each site's counts.".to_owned());
        }
        [notes, self.window_notes(), self.plan.notes.clone(), self.sampled.retries.clone()].concat()
    }

    /// The model's name, with the options that differ from their defaults.
    pub(super) fn model_label(&self) -> String {
        let (name, changes) = (&self.plan.variant.model().name, self.plan.variant.changes());
        if changes.is_empty() { name.clone() } else { format!("{name} ({})", changes.join(", ")) }
    }

    /// One group's answer, for the report.
    pub(super) fn sentences(&self, group: usize) -> Vec<String> {
        let (design, verdict) = (&self.plan.problem.design, &self.assessment.verdicts[group]);
        let subject = match verdict.criterion {
            Some(_) if design.relative => "the population behind the indices",
            Some(_) => "the number of animals at the surveyed sites",
            None => "the trend index of site density",
        };
        let mut sentences = vec![format!(
            "From {} to {}, the estimated change in {subject} is: {}.",
            year(verdict.period.from),
            year(verdict.period.to),
            change_with_interval(verdict.decline)
        )];
        sentences.extend(verdict.categories.map(|(category, probabilities)| {
            let (name, chance) = (category.name(), probability(probabilities[category as usize]));
            match verdict.criterion {
                Some(criterion) if verdict.period.window_from.is_none() => format!(
                    "Against criterion {criterion}'s thresholds, but not over its window, the \
                     median falls in {name}, which has a probability of {chance}."
                ),
                Some(criterion) => format!(
                    "Under criterion {criterion} the median falls in {name}, which has a \
                     probability of {chance}."
                ),
                None => format!("The median is in the band of {name}, with probability {chance}."),
            }
        }));
        sentences.extend(self.companions(group).map(|text| format!("Across sites: {text}.")));
        sentences.extend(self.window_in_words(group).map(|text| format!("The window: {text}.")));
        sentences.extend(self.alternative_in_words(group).map(|text| format!("If {text}.")));
        sentences
    }

    fn median(&self, quantity: &str, group: usize) -> Option<f64> {
        self.estimate(quantity, group)?.summary.median
    }

    /// Nothing where tau is fixed at 0: every site then has the trend of the index.
    fn companions(&self, group: usize) -> Option<String> {
        self.estimate("share_declining", group).filter(|share| !share.fixed)?;
        Some(format!(
            "{} at the median site; {} of sites declining",
            change(1.0 - self.median("median_site_trend", group)?),
            percent(self.median("share_declining", group)?)
        ))
    }

    fn drivers(&self, verdict: &Verdict) -> Vec<String> {
        let Some(drivers) = &verdict.drivers else { return Vec::new() };
        let extrapolated = (drivers.extrapolated_share > 0.0).then(|| {
            format!(
                "sites first surveyed over {LATE_YEARS} years after the start: {} of its total",
                percent(drivers.extrapolated_share)
            )
        });
        let sites = drivers.influences.iter().take(2).map(|influence| {
            let name = &self.plan.site(influence.site).name;
            format!("{name}: {} without it", change(influence.reduction_without))
        });
        extrapolated.into_iter().chain(sites).collect()
    }

    fn group_warnings(&self, group: usize) -> Vec<String> {
        let (design, verdict) = (&self.plan.problem.design, &self.assessment.verdicts[group]);
        let place = design.in_group(group);
        let mut warnings = self.caveats(group);
        let ((first, last), period) = (design.survey_span(group), verdict.period);
        // A period starts in the year before the first survey, except for a random walk's.
        let start = f64::from(if design.family == Family::StateSpace { first } else { first - 1 });
        let beyond = (start - period.from).max(0.0) + (period.to - f64::from(last)).max(0.0);
        if beyond > 0.1 * (period.to - period.from) {
            let follows_others =
                self.plan.request.from.is_none() && design.groups.len() > 1 && start > period.from;
            let remedy = match follows_others {
                true => " Fitted alone, with --where, its period would start at its own surveys.",
                false => "",
            };
            warnings.push(format!(
                "The counts fitted{place} run from {first} to {last}, so {} years of the period \
                 are extrapolated.{remedy}",
                year(beyond.min(period.to - period.from))
            ));
        }
        if let Some(share) = verdict.drivers.as_ref().map(|drivers| drivers.extrapolated_share)
            && share > MOSTLY_EXTRAPOLATED
        {
            warnings.push(format!(
                "{} of the starting total{place} is extrapolated from sites first surveyed more \
                 than {LATE_YEARS} years later; a later --from leans less on the model.",
                percent(share)
            ));
        }
        if let Some(site) = self.median("median_site_trend", group)
            && 1.0 - verdict.decline[1] > INDEX_APART * site
        {
            warnings.push(format!(
                "The index{place} ({}) is far from the median site ({}): it is raised by the \
                 spread among sites, so quote both.",
                change(verdict.decline[1]),
                change(1.0 - site)
            ));
        }
        warnings.extend(self.window_warnings(group));
        warnings
    }
}

fn basis(verdict: &Verdict, relative: bool) -> String {
    let subject = if relative { "the indices" } else { "total numbers" };
    let only = if verdict.period.window_from.is_none() { " (thresholds only)" } else { "" };
    match verdict.criterion {
        Some(criterion) => format!("reduction in {subject}, criterion {criterion}{only}"),
        None => "1 - E[Λ], the PNAS trend index of site density".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_names_the_direction_of_each_limit() {
        let cases = [
            ([0.61, 0.86, 0.97], "86% decline (95% interval: 61% to 97% decline)"),
            ([-0.1, 0.58, 0.91], "58% decline (95% interval: 10% increase to 91% decline)"),
            (
                [-409.0, -1.0, -0.2],
                "100% increase (95% interval: 410-fold increase to 20% increase)",
            ),
        ];
        for (band, expected) in cases {
            assert_eq!(change_with_interval(band), expected);
        }
    }
}
