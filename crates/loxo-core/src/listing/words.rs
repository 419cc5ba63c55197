//! The phrases of a listing, and its lines in a terminal.

use loxo_report::format::{decimals, period, probability, signed_change, significant, thousands};
use loxo_schema::RedListCategory::{DD, LC, NT};
use loxo_schema::RedListCriterion::{A1, A3, A4, C1, D};
use loxo_schema::{Case, Chances, CriterionResult, Figure, Interval, Listing, Measure};

use super::Listed;

/// Rounding must not seem to reach one of these thresholds, in percent and in animals.
const PERCENTS: [f64; 11] = [10.0, 20.0, 25.0, 30.0, 40.0, 50.0, 70.0, 80.0, 90.0, 95.0, 100.0];
const ANIMALS: [f64; 5] = [50.0, 250.0, 1_000.0, 2_500.0, 10_000.0];

/// A fraction in percent, with no sign or unit.
pub(super) fn percent_number(fraction: f64, places: usize) -> String {
    let (percent, step) = (100.0 * fraction, 0.1_f64.powi(places as i32));
    match PERCENTS.iter().find(|&&edge| (edge - step / 2.0..edge - 1e-7).contains(&percent)) {
        Some(edge) => decimals(percent.min(edge - 0.1), 1),
        None => decimals(percent, places),
    }
}

/// Three digits of a number of animals.
pub(crate) fn animals(number: f64) -> String {
    let rounded = if number < 1e3 { thousands(number) } else { significant(number, 3) };
    let is_missed = |edge: &f64| number < edge - 1e-6 && rounded == thousands(*edge);
    if ANIMALS.iter().any(is_missed) { thousands(number.floor()) } else { rounded }
}

/// A median, with its limits if they differ from it.
fn with_limits([lower, median, upper]: [String; 3]) -> String {
    if lower == upper { median } else { format!("{median} ({lower} to {upper})") }
}

/// Such as `A2, C1 and D`.
pub(super) fn and(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items = Vec::from_iter(items.into_iter().map(|item| item.to_string()));
    match &items[..] {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

/// One of criterion A's letters, in the words of the criteria.
pub(super) fn basis_in_words(letter: char) -> &'static str {
    match letter {
        'a' => "direct observation",
        'b' => "an index of abundance appropriate for the taxon",
        'c' => "a decline in area of occupancy, extent of occurrence and/or quality of habitat",
        'd' => "actual or potential levels of exploitation",
        _ => {
            "the effects of introduced taxa, hybridization, pathogens, pollutants, competitors \
             or parasites"
        }
    }
}

/// The criteria that were not assessed, in order. Where D was, its part about range was not.
pub(super) fn unassessed(listing: &Listing) -> Vec<String> {
    let mut names = Vec::from_iter(listing.not_assessed.iter().map(ToString::to_string));
    names.extend((!listing.not_assessed.contains(&D)).then(|| "D2".to_owned()));
    names.sort();
    names
}

/// Such as `B, C2, D2, E`.
pub fn not_assessed(listing: &Listing) -> String {
    unassessed(listing).join(", ")
}

/// Such as `VU to CR`.
pub(crate) fn plausible(listing: &Listing) -> String {
    match &listing.plausible[..] {
        [least, .., most] => format!("{least} to {most}"),
        [only] => format!("{only} only"),
        [] => String::new(),
    }
}

/// Such as `EN A2b`. Least Concern is said with what was not assessed.
pub fn in_short(listing: &Listing) -> String {
    match (listing.category, &listing.code) {
        (None, _) => "no category".into(),
        (Some(LC), _) => format!("LC ({} not assessed)", not_assessed(listing)),
        (Some(category), None) => category.to_string(),
        (Some(category), Some(code)) => format!("{category} {code}"),
    }
}

/// The categories that have any chance, the most threatened first.
pub(super) fn likely(chances: Chances) -> String {
    let each = chances.each().into_iter().filter(|(_, share)| *share >= 0.005);
    Vec::from_iter(each.map(|(of, share)| format!("{of} {}", probability(share)))).join(", ")
}

/// A fall in numbers as a signed change. The Guidelines give their arithmetic to one decimal.
pub(crate) fn change(listing: &Listing, fall: Interval) -> String {
    let places = usize::from(listing.pattern.is_some());
    let signed = |fall: f64| match percent_number(fall.abs(), places) {
        _ if fall > 1.0 - 1e-8 => "-100%".to_owned(),
        _ if !(-10.0..=0.999).contains(&fall) => signed_change(fall),
        zero if zero.trim_matches(['0', '.']).is_empty() => "0%".to_owned(),
        number => format!("{}{number}%", if fall > 0.0 { "-" } else { "+" }),
    };
    let [lower, median, upper] = fall.band().map(signed);
    with_limits([upper, median, lower])
}

/// A figure's value with its limits, and no unit.
pub(super) fn value(listing: &Listing, figure: &Figure) -> String {
    let band = figure.value.band();
    match (figure.quantity, listing.statements.mature_individuals) {
        (Measure::Reduction, _) => change(listing, figure.value),
        (Measure::MatureIndividuals, Some(stated)) => {
            let [low, high] = stated.limits().map(thousands);
            if stated.is_range() { format!("{low} to {high}") } else { low }
        }
        (Measure::MatureIndividuals | Measure::LargestSubpopulation, _) => {
            with_limits(band.map(animals))
        }
        (Measure::Extinction, _) => with_limits(band.map(|risk| match risk {
            ..0.005 => "under 1%".to_owned(),
            0.995.. => "over 99%".to_owned(),
            _ => percent_number(risk, 0) + "%",
        })),
        _ => with_limits(band.map(|share| percent_number(share, 0) + "%")),
    }
}

/// What a criterion found, in a line.
pub fn finding(listing: &Listing, case: &Case) -> String {
    let phrase = |figure: &Figure| {
        let value = value(listing, figure);
        let years = figure.years.map_or("three generations".into(), |[from, to]| period(from, to));
        match figure.quantity {
            Measure::Reduction => format!("{value} over {years}"),
            Measure::MatureIndividuals => format!("{value} mature"),
            Measure::LargestSubpopulation => format!("{value} in the largest subpopulation"),
            Measure::LargestShare => format!("{value} of all"),
            _ => format!("a risk of {value} over {years}"),
        }
    };
    Vec::from_iter(case.figures.iter().map(phrase)).join("; ")
}

/// C1 and E have a window for each category. This keeps that of the category that they give.
pub(super) fn deciding(case: &Case) -> Case {
    let windows = Vec::from_iter(case.figures.iter().filter(|figure| figure.years.is_some()));
    let place = case.probabilities.iter().flat_map(|chances| chances.each());
    let place = place.map(|(category, _)| Some(category)).position(|of| of == case.category);
    let kept = windows.get(place.unwrap_or_default()).or(windows.last());
    let mut case = case.clone();
    case.figures = Vec::from_iter(
        kept.map(|figure| **figure)
            .into_iter()
            .chain(case.figures.iter().copied().filter(|figure| figure.years.is_none())),
    );
    case
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

impl Listed<'_> {
    /// Whether the probabilities say anything: estimates with no ranges give only 0 and 1.
    pub(super) fn has_doubt(self) -> bool {
        let mut figures = self.criteria.iter().flat_map(|one| &one.case.figures);
        self.listing.pattern.is_none() || figures.any(|one| one.value.q025 != one.value.q975)
    }

    /// The labelled lines that open an answer.
    pub fn opening_rows(self) -> Vec<(String, String)> {
        let Listing { category, code, probabilities, .. } = self.listing;
        let (code, range) = (code.as_deref().unwrap_or_default(), plausible(self.listing));
        let range = if self.has_doubt() { format!("; plausible: {range}") } else { String::new() };
        let proposed = match category {
            None => "none yet: give --generation-length YEARS".to_owned(),
            Some(LC) => format!("Least Concern (LC), on the criteria that were assessed{range}"),
            Some(NT) => format!("Near Threatened (NT), nearly meeting {code}{range}"),
            Some(DD) => format!("Data Deficient (DD){range}"),
            Some(category) => format!("{} ({category}) {code}{range}", category.name()),
        };
        let chances = probabilities.filter(|_| self.has_doubt()).map(|chances| {
            chances.each().map(|(of, share)| format!("{of} {}", probability(share))).join("   ")
        });
        let rows = [
            ("Proposed", Some(proposed)),
            ("Probability", chances),
            ("Not assessed", Some(not_assessed(self.listing))),
        ];
        rows.into_iter().filter_map(|(label, text)| Some((label.to_owned(), text?))).collect()
    }

    /// A labelled line for each criterion, and for each statement that some lack.
    pub fn criterion_rows(self) -> Vec<(String, String)> {
        let (mut rows, mut assumption) = (Vec::new(), None);
        let mut row = |name: String, case: &Case, remark: &str| {
            let chances = case.probabilities.filter(|_| self.has_doubt()).map(likely);
            let text = format!(
                "{}: {}{}{remark}",
                case.category.map(|category| category.to_string()).unwrap_or_default(),
                finding(self.listing, &deciding(case)),
                chances.map(|chances| format!("; {chances}")).unwrap_or_default()
            );
            assumption = assumption.take().or(case.assumption.clone());
            rows.push((if case.assumption.is_some() { name + " *" } else { name }, text));
        };
        let has_ceased = self.listing.statements.causes_ceased;
        for one in self.criteria.iter().filter(|one| one.assessed) {
            let is_ruled_out =
                has_ceased && !one.in_listing && one.criterion <= A4 && one.criterion != A3;
            if one.criterion != A1 || has_ceased {
                let remark =
                    if is_ruled_out { "; not listed, as the causes have ceased" } else { "" };
                row(one.criterion.to_string(), &one.case, remark);
            }
            if let Some(projected) = one.beside.as_ref().filter(|_| one.criterion == C1) {
                row("C1 ahead".to_owned(), projected, "");
            }
        }
        rows.extend(assumption.map(|assumption| {
            let part = match self.listing.projection {
                Some(_) => "adopted for the listing",
                None => "not in the listing without --projection",
            };
            ("*".to_owned(), format!("{assumption}; {part}"))
        }));
        let mut lacking: Vec<(&str, Vec<&CriterionResult>)> = Vec::new();
        for one in self.criteria.iter().filter(|one| !one.assessed) {
            let reason = one.reason.as_deref().unwrap_or_default();
            match lacking.iter_mut().find(|(known, _)| *known == reason) {
                Some((_, alike)) => alike.push(one),
                None => lacking.push((reason, vec![one])),
            }
        }
        rows.extend(lacking.into_iter().map(|(reason, alike)| {
            let names = and(alike.iter().map(|one| one.criterion));
            let reason =
                if alike.len() > 1 { reason.replacen("needs", "need", 1) } else { reason.into() };
            ("Lacking".to_owned(), format!("{names} {reason}"))
        }));
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_never_seems_to_reach_a_threshold() {
        assert_eq!(
            [0.1996, 0.2, 0.2462, 0.657].map(|f| percent_number(f, 0)),
            ["19.9", "20", "24.6", "66"]
        );
        assert_eq!([0.29996, 0.2916].map(|f| percent_number(f, 1)), ["29.9", "29.2"]);
        assert_eq!(
            [49.7, 50.0, 2497.0, 9998.2, 14_789.0].map(animals),
            ["49", "50", "2,497", "9,998", "14,800"]
        );
    }
}
