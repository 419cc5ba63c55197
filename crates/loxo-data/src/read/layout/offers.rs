//! The question of which columns hold the counts, with the likeliest answer first.

use std::cmp::Reverse;

use loxo_schema::Answer;

use super::{Draft, Meaning};
use crate::ask::{ask, take};
use crate::log::plural;
use crate::read::derived::ROWS;
use crate::read::evidence::Sense;
use crate::{DataError, Role};

const COUNTS_TO_OFFER: usize = 6;

impl Draft<'_> {
    pub(super) fn ask_for_count(&self, mut counts: Vec<usize>) -> DataError {
        let mut parts = self.likeliest_block(&counts);
        counts.retain(|&column| !self.is_flag(column));
        if let Some(middle) = self.between_unnamed_limits(&counts) {
            counts.sort_by_key(|&column| column != middle);
        }
        let one = |&at: &usize| take(self.label(at), Role::Count, self.label(at));
        let mut answers = Vec::from_iter(counts.iter().take(COUNTS_TO_OFFER).map(one));

        // A site called SE was taken for a standard error.
        parts.extend(self.layout.column(Role::Se).filter(|_| {
            parts.len() > 1
                && !self.has_long_form()
                && parts.iter().all(|&at| self.meaning(at) == Meaning::Numbers)
        }));
        parts.sort_unstable();
        let has_se = self.layout.column(Role::Se).is_some_and(|at| parts.contains(&at));
        let mut wide = self.ways_to_spread(&parts);
        let named =
            parts.iter().filter(|&&at| self.meaning(at) == Meaning::Numbers || self.is_animal(at));
        let are_species = parts.len() > 1
            && self.are_worded_alike(&parts)
            && parts.iter().all(|&at| self.is_animal(at) || self.is_species_code(at));
        let is_headed = counts.first().is_some_and(|&at| {
            let words = &self.evidence[at].words;
            words.has_any(&[Sense::Count, Sense::Number])
                && !words.has_unknown
                && !words.has(Sense::Total)
                && self.has_long_form()
        });
        if (!is_headed && 2 * named.count() > parts.len() && (parts.len() > 3 || has_se))
            || are_species
            || self.are_numbered(&parts)
        {
            std::mem::swap(&mut answers, &mut wide);
        }
        answers.extend(wide);
        let has_dates_again = self.has_repeated_dates() && self.has_long_form();
        if has_dates_again && counts.iter().all(|&at| self.meaning(at) == Meaning::Numbers) {
            let is_measured = parts.len() < 4
                && counts.iter().all(|&column| self.evidence[column].cells.fractions > 0);
            // Only single animals have a sex and a weight.
            let is_first = is_measured
                || [Meaning::Sex, Meaning::Measure]
                    .iter()
                    .all(|&one| !self.unused_of(&[one]).is_empty());
            let rows = take("none, as each row is one animal", Role::Count, ROWS);
            answers.insert(if is_first { 0 } else { answers.len() }, rows);
        }
        match answers.is_empty() {
            true => self.no_column(Role::Count),
            false => ask(self.table.name(), "Which column holds the counts?", answers),
        }
    }

    /// The runs of these columns that stand side by side.
    pub(super) fn blocks(&self, columns: &[usize]) -> Vec<Vec<usize>> {
        let mut columns = columns.to_vec();
        columns.sort_unstable();
        // Each count may be followed by its own error.
        let is_gap = |at: usize| {
            matches!(
                self.meaning(at),
                Meaning::Blank | Meaning::Error | Meaning::Lower | Meaning::Upper
            )
        };
        columns.chunk_by(|&a, &b| (a + 1..b).all(is_gap)).map(Vec::from).collect()
    }

    /// The counts of a wide table stand together, apart from what else was measured.
    fn likeliest_block(&self, counts: &[usize]) -> Vec<usize> {
        let merit = |block: &Vec<usize>| {
            let whole = block.iter().filter(|&&at| self.evidence[at].cells.fractions == 0);
            let animals = block.iter().filter(|&&at| self.is_animal(at));
            (whole.count() + animals.count(), Reverse(block[0]))
        };
        let mut block = self.blocks(counts).into_iter().max_by_key(merit).unwrap_or_default();
        if block.len() < 2 {
            block = counts.to_vec();
        }
        let codes = Vec::from_iter(block.iter().copied().filter(|&at| self.is_species_code(at)));
        if let [first, .., last] = codes[..]
            && 2 * codes.len() > block.len()
        {
            block.retain(|at| (first..=last).contains(at));
        }
        // Among codes of two letters, SE and UB are two more.
        if block.len() > COUNTS_TO_OFFER && block.iter().all(|&at| self.label(at).len() == 2) {
            let span = block[0]..block[block.len() - 1];
            block.extend(self.unused().into_iter().filter(|at| span.contains(at)));
            block.sort_unstable();
            block.dedup();
        }
        // Among many, a column of 0 and 1 is a rare species.
        let is_long = block.len() > COUNTS_TO_OFFER;
        block.retain(|&at| {
            !self.evidence[at].words.has(Sense::Total) && (is_long || !self.is_flag(at))
        });
        block
    }

    fn ways_to_spread(&self, columns: &[usize]) -> Vec<Answer> {
        if columns.len() < 2 {
            return Vec::new();
        }
        let (list, all) = (self.list(columns), plural(columns.len(), "column"));
        let is_classes = self.are_classes(columns)
            || columns.iter().all(|&at| self.evidence[at].words.has(Sense::Class));
        let is_of_animals = self.has_long_form() || columns.iter().any(|&at| self.is_animal(at));
        let is_named = self.has_column_of(Role::Species) && self.has_column_of(Role::Site);
        let mut roles = vec![
            (
                Role::Repeat,
                "visit",
                !self.are_classes(columns)
                    && ((self.are_numbered(columns) && self.has_long_form())
                        || (is_named && !is_classes)),
            ),
            (Role::Species, "species", !self.has_column_of(Role::Species) && !is_classes),
            (Role::Site, "site", !self.has_column_of(Role::Site) && !is_classes),
        ];
        roles.swap(1, 1 + usize::from(!is_of_animals));
        roles.retain(|&(.., is_possible)| is_possible);
        let each = roles
            .iter()
            .map(|&(role, noun, _)| take(format!("{all}, each of a {noun}"), role, &list));
        let labels = Vec::from_iter(columns.iter().map(|&column| self.label(column)));
        let sum = (is_classes || columns.len() <= 2 * COUNTS_TO_OFFER)
            .then(|| take(format!("the sum of {all}"), Role::Count, &labels.join("+")));
        each.chain(sum).collect()
    }

    /// Whether the headings differ only in a number, as `count1` and `count2` do.
    fn are_numbered(&self, columns: &[usize]) -> bool {
        let stem = |&at: &usize| self.label(at).replace(char::is_numeric, "");
        columns.len() > 1 && columns.iter().all(|column| stem(column) == stem(&columns[0]))
    }
}
