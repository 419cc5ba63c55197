//! A fit's answer, in words for an ecologist.

use loxo_report::format::{counted, decimals, period, probability, signed_change, signed_interval};
use loxo_report::{Table, printable};
use loxo_schema::{Category, Change, Criterion, Verdict};

use super::Fitted;
use super::brief::surveyed;
use super::phrases::{
    alternative_in_words, annual_in_words, chances, change_with_interval, window_in_words,
};
use super::report_groups::outline;
use crate::listing::Listed;

/// The probability that an index fell as far as each threshold, with no category named.
fn chances_of_index(change: &Change) -> String {
    let mut so_far = 0.0;
    let each = Category::ALL.into_iter().zip(Criterion::A2.thresholds()).map(|(of, threshold)| {
        so_far += change.probability(of).unwrap_or(f64::NAN);
        format!("{} or lower {}", signed_change(threshold), probability(so_far))
    });
    each.collect::<Vec<_>>().join("   ")
}

impl Fitted {
    /// The short answer that `loxo fit` prints.
    pub fn answer(&self) -> String {
        let (design, surveys) = (&self.plan.problem.design, self.plan.prepared.surveys());
        let mut lines = vec![self.title()];
        let is_assessment = self.plan.request.is_assessment();
        lines.push(format!(
            "{}{} at {}: {}",
            if is_assessment { String::new() } else { self.model_label() + ", " },
            counted(surveys.len(), "survey"),
            counted(design.sites.len(), "site"),
            if self.converged() { "converged" } else { "NOT CONVERGED, so do not quote it" }
        ));
        let caveat = self.verdicts.first().map(|one| outline(one, &one.change).basis.caveat());
        lines.extend(caveat.filter(|text| !text.is_empty()).map(str::to_owned));
        for (group, verdict) in self.verdicts.iter().enumerate() {
            let (name, years) = (&design.groups[group], verdict.change.period);
            let name = match &self.plan.request.data.by {
                _ if name == "all" && design.groups.len() == 1 => "All sites".to_owned(),
                // A number alone says nothing.
                Some(by) if name.parse::<u64>().is_ok() && by.parse::<u64>().is_err() => {
                    format!("{by} {name}")
                }
                _ => name.clone(),
            };
            lines.extend([String::new(), format!("{name}, {}", period(years.from, years.to))]);
            lines.extend(
                self.rows(group).iter().map(|(label, text)| format!("  {label:<12} {text}")),
            );
            lines.extend(retrospective_in_words(verdict));
        }
        // An assessment's rows say what matters of its notes, and its report has them all.
        if !is_assessment {
            lines.push(String::new());
            lines.extend(self.notes().iter().map(|note| format!("Note: {}", note.message)));
        }
        lines.iter().map(|line| printable(line) + "\n").collect()
    }

    /// The labelled lines of one group.
    fn rows(&self, group: usize) -> Vec<(String, String)> {
        let (verdict, brief, listed) =
            (&self.verdicts[group], self.brief(group), self.listed(group));
        let mut rows = listed.map(Listed::opening_rows).unwrap_or_default();
        let mut row = |label: &str, text: String| rows.push((label.to_owned(), text));
        let change = &verdict.change;
        row(verdict.criterion.map_or("Index", |_| "Change"), change_with_interval(change));
        match (change.category, verdict.criterion) {
            _ if listed.is_some() => {}
            (Some(category), Some(_)) => {
                row("Category", format!("{}, by the median", category.name()));
                row("Probability", chances(change, "   "));
            }
            (Some(_), None) => row("Probability", chances_of_index(change)),
            (None, _) => {}
        }
        for other in &brief.beside {
            let (years, change) = (period(other.from, other.to), signed_interval(other.decline));
            let category = other.shown_category().map(|of| format!(", {}", of.name()));
            row(
                "Compare",
                format!("{}, {years}: {change}{}", other.name, category.unwrap_or_default()),
            );
        }
        if listed.is_none() || self.design().relative {
            row("Basis", basis(verdict, self.design().relative));
        }
        brief.facts.into_iter().for_each(|(label, text)| row(&label, text));
        brief.hangs_on.into_iter().for_each(|text| row("Depends on", text));
        rows.extend(listed.into_iter().flat_map(Listed::criterion_rows));
        rows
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
            None => "the index of the typical site",
        };
        let mut sentences = vec![format!(
            "Over {}, the estimated change in {subject} is {}.",
            period(verdict.change.period.from, verdict.change.period.to),
            change_with_interval(&verdict.change)
        )];
        sentences.extend(verdict.change.category.zip(verdict.criterion).map(
            |(category, criterion)| {
                let (name, chance) =
                    (category.name(), probability(verdict.change.probability(category)));
                match verdict.change.period.window_from {
                    None => format!(
                        "Against criterion {criterion}'s thresholds, but not over its window, the \
                     median falls in {name}, which has a probability of {chance}."
                    ),
                    Some(_) => format!(
                        "Under criterion {criterion} the median falls in {name}, which has a \
                     probability of {chance}."
                    ),
                }
            },
        ));
        sentences.extend(
            verdict.annual_change.map(|of| format!("The trend is {}.", annual_in_words(of))),
        );
        sentences.extend(self.companions(group).map(|text| format!("Across sites: {text}.")));
        sentences.extend(
            window_in_words(verdict, surveyed(verdict)).map(|text| format!("The window: {text}.")),
        );
        sentences.extend(alternative_in_words(verdict).map(|text| format!("If {text}.")));
        sentences
    }
}

/// The verdicts with and without the last years, as lines of a table.
fn retrospective_in_words(verdict: &Verdict) -> Vec<String> {
    let Some(found) = &verdict.retrospective else { return Vec::new() };
    let peels = found.fits.iter().map(|peel| (peel.data_to, peel.change, peel.relative_error));
    let [cr, en, vu] = verdict
        .criterion
        .map_or(["≤ -80%", "-80 to -50%", "-50 to -30%"], |_| ["CR", "EN", "VU"]);
    let mut table = Table::new(["Assessed in", "Change (95%)", "Category", cr, en, vu, "Error"]);
    for (year, change, error) in
        [(verdict.assessment_year, verdict.change, None)].into_iter().chain(peels)
    {
        let mut cells = vec![year.to_string(), signed_interval(change.decline.band().into())];
        cells.push(verdict.criterion.and(change.category).map_or("n/a", Category::code).to_owned());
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
        Some(_) if verdict.change.category.is_none() => format!("change in {subject}"),
        Some(criterion) => format!("change in {subject}, criterion {criterion}{only}"),
        None => "E[Λ], the PNAS trend index of site density".to_owned(),
    }
}
