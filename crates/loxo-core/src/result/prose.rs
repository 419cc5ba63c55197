//! A fit's answer, in words for an ecologist.

use loxo_assess::{Band, LATE_YEARS};
use loxo_report::format::{counted, decimals, interval, percent, probability, significant, year};
use loxo_report::{Table, printable};
use loxo_schema::{Alternative, BeforeData, Category, Change, DataSupport, Stretch, Verdict};

use super::Fitted;

/// A decline as a phrase: `86% decline`, `12% increase`, `40-fold increase`.
pub(super) fn change(decline: f64) -> String {
    match decline {
        _ if decline.is_nan() => "an undefined change".to_owned(),
        0.0.. => format!("{} decline", percent(decline)),
        -9.0.. => format!("{} increase", percent(-decline)),
        -1e6.. => format!("{}-fold increase", significant(1.0 - decline, 2)),
        _ => "over a million-fold increase".to_owned(),
    }
}

fn change_with_interval([lower, median, upper]: Band) -> String {
    let limits = if lower >= 0.0 {
        format!("{} to {}", percent(lower), change(upper))
    } else {
        format!("{} to {}", change(lower), change(upper))
    };
    format!("{} (95% interval: {limits})", change(median))
}

/// The probability of each category, with `between` between them.
fn chances(change: &Change, between: &str) -> String {
    Category::ALL
        .map(|of| format!("{} {}", of.code(), probability(change.probability(of))))
        .join(between)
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
        for (group, verdict) in self.verdicts.iter().enumerate() {
            let (name, period) = (&design.groups[group], verdict.change.period);
            let (from, to) = (year(period.from), year(period.to));
            let name = if name == "all" && design.groups.len() == 1 { "All sites" } else { name };
            lines.extend([String::new(), format!("{name}, {from} to {to}")]);
            let mut row = |label: &str, text: &str| lines.push(format!("  {label:<13}{text}"));
            row("Change", &change_with_interval(verdict.change.decline.band()));
            if let Some(category) = verdict.change.category {
                row("Category", &format!("{}, by the median", category.name()));
                row("Probability", &chances(&verdict.change, "   "));
            }
            row("Basis", &basis(verdict, design.relative));
            window_in_words(verdict).inspect(|text| row("Window", text));
            alternative_in_words(verdict).inspect(|text| row("Otherwise", &format!("if {text}")));
            self.companions(group).inspect(|text| row("Sites", text));
            drivers(verdict).iter().for_each(|text| row("Depends on", text));
            lines.extend(retrospective_in_words(verdict));
        }
        lines.push(String::new());
        lines.extend(self.notes().iter().map(|note| format!("Note: {}", note.message)));
        lines.iter().map(|line| printable(line) + "\n").collect()
    }

    /// The model's name, with the options that differ from their defaults.
    pub(super) fn model_label(&self) -> String {
        let (name, changes) = (&self.plan.variant.model().name, self.plan.variant.changes());
        if changes.is_empty() { name.clone() } else { format!("{name} ({})", changes.join(", ")) }
    }

    /// One group's answer, for the report.
    pub(super) fn sentences(&self, group: usize) -> Vec<String> {
        let (design, verdict) = (&self.plan.problem.design, &self.verdicts[group]);
        let subject = match verdict.criterion {
            Some(_) if design.relative => "the population behind the indices",
            Some(_) => "the number of animals at the surveyed sites",
            None => "the trend index of site density",
        };
        let mut sentences = vec![format!(
            "From {} to {}, the estimated change in {subject} is: {}.",
            year(verdict.change.period.from),
            year(verdict.change.period.to),
            change_with_interval(verdict.change.decline.band())
        )];
        sentences.extend(verdict.change.category.map(|category| {
            let (name, chance) =
                (category.name(), probability(verdict.change.probability(category)));
            match verdict.criterion {
                Some(criterion) if verdict.change.period.window_from.is_none() => format!(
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
        sentences.extend(window_in_words(verdict).map(|text| format!("The window: {text}.")));
        sentences.extend(alternative_in_words(verdict).map(|text| format!("If {text}.")));
        sentences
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
}

fn drivers(verdict: &Verdict) -> Vec<String> {
    let extrapolated = verdict.extrapolated_share.filter(|share| *share > 0.0).map(|share| {
        let share = percent(share);
        format!(
            "sites first surveyed over {LATE_YEARS} years after the start: {share} of its total"
        )
    });
    let sites = verdict.influential_sites.iter().take(2);
    let sites =
        sites.map(|one| format!("{}: {} without it", one.site, change(one.reduction_without)));
    extrapolated.into_iter().chain(sites).collect()
}

pub(super) fn assumption(before_data: BeforeData) -> &'static str {
    match before_data {
        BeforeData::Unchanged => "unchanged before the data",
        _ => "extrapolated before the data",
    }
}

/// The parts of a criterion's window, unless it is all surveyed.
pub(super) fn window_in_words(verdict: &Verdict) -> Option<String> {
    let part = |Stretch { from, to, footing, .. }: &Stretch| {
        format!("{} to {} {}", year(*from), year(*to), footing.name())
    };
    let is_mixed = verdict.window.iter().any(|stretch| stretch.footing != DataSupport::Surveyed);
    (is_mixed && verdict.change.period.window_from.is_some())
        .then(|| verdict.window.iter().map(part).collect::<Vec<_>>().join("; "))
}

fn alternative_in_words(verdict: &Verdict) -> Option<String> {
    let Alternative { before_data, change, .. } = verdict.alternative?;
    let chances = change.category.map(|_| format!("; {}", chances(&change, ", ")));
    let decline = change_with_interval(change.decline.band());
    Some(format!("{}: {decline}{}", assumption(before_data), chances.unwrap_or_default()))
}

/// The verdicts with and without the last years, as lines of a table.
fn retrospective_in_words(verdict: &Verdict) -> Vec<String> {
    let Some(found) = &verdict.retrospective else { return Vec::new() };
    let peels = found.fits.iter().map(|peel| (peel.data_to, peel.change, peel.relative_error));
    let mut table =
        Table::new(["Assessed in", "Decline (95%)", "Category", "CR", "EN", "VU", "Error"]);
    for (year, change, error) in
        [(verdict.assessment_year, verdict.change, None)].into_iter().chain(peels)
    {
        let mut cells = vec![year.to_string(), interval(change.decline.band().into(), percent)];
        cells.push(change.category.map_or("n/a", Category::code).to_owned());
        cells.extend(Category::ALL[..3].iter().map(|&of| probability(change.probability(of))));
        cells.push(error.map_or("-".to_owned(), |error| decimals(error, 3)));
        table.row(cells);
    }
    let rho = format!("Mohn's rho, the mean error: {}", decimals(found.mohns_rho, 3));
    format!("\n{table}{rho}").lines().map(|line| format!("  {line}").trim_end().into()).collect()
}

fn basis(verdict: &Verdict, relative: bool) -> String {
    let subject = if relative { "the indices" } else { "total numbers" };
    let only = if verdict.change.period.window_from.is_none() { " (thresholds only)" } else { "" };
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
