//! Headings that seem to mean something, but are only the names of series.

use loxo_schema::Code;

use super::{Draft, Meaning};
use crate::read::evidence::Sense;
use crate::read::furniture::is_whole;
use crate::read::roles;

/// What numbers are taken for under a name such as Cape, Bass or Upper.
const MISTAKEN: [Meaning; 6] = [
    Meaning::Place,
    Meaning::Part,
    Meaning::Species,
    Meaning::Kind,
    Meaning::Lower,
    Meaning::Upper,
];

/// So many columns on each side show that a column is among species.
const FLANK: usize = 3;

impl Draft<'_> {
    /// With one row a year, numbers that seldom recur are not those of places, and limits that hold
    /// nothing between them are no limits.
    pub(super) fn restore_names(&mut self) {
        let has_limits = !self.unused_of(&[Meaning::Lower]).is_empty()
            && self
                .unused_of(&[Meaning::Numbers, Meaning::Count])
                .iter()
                .any(|&at| self.limits_of(at).is_some());
        if self.layout.site_column().is_some() || has_limits || self.has_repeated_dates() {
            return;
        }
        let (terms, mut columns) = (self.terms(), self.unused());
        columns.retain(|at| {
            self.evidence[*at].cells.is_numeric()
                && self.meaning(*at) != Meaning::Source
                && !is_whole(self.label(*at))
                && !terms.contains(at)
        });
        if !self.are_of_one_pattern(&columns) && !self.are_mostly_names(&columns) {
            let mut counts = self.unused_of(&[Meaning::Count]);
            counts.retain(|&at| !self.is_place_name(at) && !is_whole(self.label(at)));
            let is_plain =
                |&at: &usize| !self.is_animal(at) && !self.evidence[at].words.has_unknown;
            let has_plain_count = counts.iter().any(is_plain);
            columns.retain(|&at| {
                (!has_plain_count && self.is_place_name(at))
                    || (counts.is_empty() && self.is_mistaken(at))
            });
        }
        columns.into_iter().for_each(|column| self.evidence[column].meaning = Meaning::Numbers);
    }

    /// "Index 1" and "Index 2", or "Spring survey" and "Autumn survey".
    fn are_of_one_pattern(&self, columns: &[usize]) -> bool {
        let [first, _, ..] = columns[..] else { return false };
        let words = &self.evidence[first].words;
        let of_series = [Sense::Count, Sense::Figure, Sense::Visit, Sense::Season, Sense::Place];
        words.has_only(&of_series)
            && (words.len() > 1 || !words.numbers.is_empty())
            && columns.iter().all(|&at| self.evidence[at].words.means_the_same_as(words))
    }

    /// Among Nord, Sud and Ouest, Est is no estimate. Nor is Key West a key.
    fn are_mostly_names(&self, columns: &[usize]) -> bool {
        let (names, others): (Vec<usize>, Vec<usize>) =
            columns.iter().partition(|&&at| self.meaning(at) == Meaning::Numbers);
        let could_be_name = |&at: &usize| {
            let is_short =
                self.label(at).len() <= 3 && self.label(at).starts_with(char::is_uppercase);
            (is_short || self.evidence[at].words.has_unknown)
                && !matches!(
                    self.meaning(at),
                    Meaning::Measure
                        | Meaning::Error
                        | Meaning::Latitude
                        | Meaning::Longitude
                        | Meaning::Day
                        | Meaning::Year
                )
                && !self.is_animal(at)
        };
        names.len() >= 3 * others.len() && others.iter().all(could_be_name)
    }

    /// "Rain Forest" and "Area 2", but not "Lake area".
    fn is_place_name(&self, column: usize) -> bool {
        let words = &self.evidence[column].words;
        let is_numbered = words.len() == 1 && !words.numbers.is_empty();
        let is_phrase = words.len() > 1 && !words.ends_with(Sense::Covariate);
        words.ends_with(Sense::Place)
            && (is_numbered || is_phrase)
            && !words.has_any(&[
                Sense::Id,
                Sense::Number,
                Sense::Count,
                Sense::Class,
                Sense::Se,
                Sense::Sd,
                Sense::Cv,
            ])
            && self.evidence[column].cells.varies()
    }

    fn is_mistaken(&self, column: usize) -> bool {
        let (words, cells) = (&self.evidence[column].words, &self.evidence[column].cells);
        let is_limit = matches!(self.meaning(column), Meaning::Lower | Meaning::Upper);
        // After `--column se=`, SE is a point of the compass.
        let is_set_aside =
            roles::suggested_by(&self.table.headings[column]).is_some_and(|(role, _)| {
                roles::ERRORS.contains(&role) && self.chosen(role) == Some("")
            });
        is_set_aside
            || (MISTAKEN.contains(&self.meaning(column))
                && !words.has_any(&[Sense::Id, Sense::Number, Sense::Interval])
                && (is_limit || 3 * cells.values.len() > 2 * cells.filled))
    }

    /// Whole numbers in the midst of many species are of one more, whatever their heading seems to say.
    pub(super) fn close_gaps(&mut self) {
        let is_count = |at: usize| matches!(self.meaning(at), Meaning::Count | Meaning::Numbers);
        let mut gaps =
            self.unused_of(&[Meaning::Measure, Meaning::Place, Meaning::Part, Meaning::Label]);
        gaps.retain(|&at| {
            let around = || (at - FLANK..=at + FLANK).filter(move |&other| other != at);
            (FLANK..self.evidence.len().saturating_sub(FLANK)).contains(&at)
                && self.evidence[at].cells.is_numeric()
                && self.evidence[at].cells.is_within(0.0, f64::MAX)
                && around().all(is_count)
                && around().filter(|&other| self.is_animal(other)).count() >= FLANK
        });
        gaps.into_iter().for_each(|column| self.evidence[column].meaning = Meaning::Numbers);
    }

    /// A number "in 35 ha" is no area, if it has limits as an estimate does.
    pub(super) fn restore_estimates(&mut self) {
        let mut columns = self.unused_of(&[Meaning::Measure]);
        columns.retain(|&at| {
            let (words, cells) = (&self.evidence[at].words, &self.evidence[at].cells);
            words.has_any(&[Sense::Count, Sense::Number])
                && cells.negatives == 0
                && self.limits_of(at).is_some()
        });
        columns.into_iter().for_each(|column| self.evidence[column].meaning = Meaning::Count);
    }

    /// A harvest or a cover is an index of numbers, if a table of years has nothing else.
    pub(super) fn take_lone_measure(&mut self) {
        if let [column] = self.unused()[..]
            && self.meaning(column) == Meaning::Measure
            && self.evidence[column].cells.negatives == 0
            && !self.has_long_form()
        {
            self.evidence[column].meaning = Meaning::Numbers;
            let (file, label) = (self.table.name(), self.quote(&[column]));
            let text = format!(
                "{file}: {label} is read as the count, since there is no other; check that it follows the number of animals"
            );
            self.log.warn(Code::DOUBTFUL_COLUMN, text);
        }
    }
}
