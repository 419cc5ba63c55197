//! The question of which columns hold the counts, with the likeliest answer first.

use std::cmp::Reverse;
use std::collections::HashSet;

use loxo_schema::Answer;

use super::{Draft, Meaning};
use crate::ask::{ask, take};
use crate::log::plural;
use crate::read::derived::ROWS;
use crate::read::evidence::Sense;
use crate::read::furniture::is_whole;
use crate::table::{Row, without_time};
use crate::{DataError, Role};

const COUNTS_TO_OFFER: usize = 6;

impl Draft<'_> {
    pub(super) fn ask_for_count(&self, mut counts: Vec<usize>) -> DataError {
        let mut parts =
            self.totals_of_each(&counts).unwrap_or_else(|| self.likeliest_block(&counts));
        if !counts.iter().all(|&column| self.is_flag(column)) {
            counts.retain(|&column| !self.is_flag(column));
        }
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
        // "Myotis lucifugus in sample" is not all that was counted of that species.
        let is_species = |&at: &usize| {
            (self.is_animal(at) && !self.evidence[at].words.has(Sense::Visit))
                || self.is_species_code(at)
        };
        let are_species = parts.len() > 1
            && ((self.are_worded_alike(&parts) && parts.iter().all(is_species))
                || parts.iter().all(|&at| self.evidence[at].words.has(Sense::Total)));
        // The series of a wide table all have errors of their own, or none has.
        let is_measured = |at: &usize| self.is_before_error(*at) || self.limits_of(*at).is_some();
        let stands_out = counts.first().is_some_and(|first| {
            (is_measured(first) && !parts.iter().all(is_measured)) || self.holds_all(*first, &parts)
        });
        let are_all_names =
            self.are_all_names(&counts) && self.between_unnamed_limits(&counts).is_none();
        let is_headed = counts.first().is_some_and(|&at| {
            let words = &self.evidence[at].words;
            words.has_any(&[Sense::Count, Sense::Number])
                && !words.has_unknown
                && !words.has(Sense::Total)
                && self.has_long_form()
        });
        if (!is_headed
            && !stands_out
            && 2 * named.count() > parts.len()
            && (parts.len() > 3 || has_se || are_all_names))
            || are_species
            || (self.are_numbered(&parts) && !stands_out)
        {
            std::mem::swap(&mut answers, &mut wide);
        }
        answers.extend(wide);
        self.offer_other_counts(&counts, &parts, &mut answers);
        match answers.is_empty() {
            true => self.no_column(Role::Count),
            false => ask(self.table.name(), "Which column holds the counts?", answers),
        }
    }

    /// Where no heading speaks of counts, the rows may be the animals, or a cover or an area their index.
    fn offer_other_counts(&self, counts: &[usize], parts: &[usize], answers: &mut Vec<Answer>) {
        let has = |meaning| !self.unused_of(&[meaning]).is_empty();
        let is_headed = counts.iter().any(|&at| self.rank_as_count(at) < 4);
        if let Some(clutch) = counts.iter().position(|&at| self.is_one_clutch(at)) {
            let rows = take("none, as each row is one nest", Role::Count, ROWS);
            answers.insert(if clutch == 0 { 0 } else { answers.len() }, rows);
        } else if has(Meaning::Individual) || (!is_headed && self.has_rows_alike()) {
            let is_measured = parts.len() < 4
                && counts.iter().all(|&column| self.evidence[column].cells.fractions > 0);
            // Only single animals have a tag, or a sex and a weight.
            let is_first = !is_headed
                && (is_measured
                    || has(Meaning::Individual)
                    || (has(Meaning::Sex) && has(Meaning::Measure)));
            let rows = take("none, as each row is one animal", Role::Count, ROWS);
            answers.insert(if is_first { 0 } else { answers.len() }, rows);
        }
        if counts.is_empty() {
            let measures = self.unused_of(&[Meaning::Measure]).into_iter();
            let is_amount = |&at: &usize| {
                self.evidence[at].cells.negatives == 0
                    && self.evidence[at].words.has_any(&[Sense::Total, Sense::Figure])
            };
            let index =
                |at| take(format!("{}, as an index", self.label(at)), Role::Count, self.label(at));
            answers.extend(measures.filter(is_amount).take(COUNTS_TO_OFFER).map(index));
        }
        if let Some(area) = self.layout.column(Role::Area).filter(|_| !is_headed) {
            // The area that was surveyed is never zero.
            let is_first = self.evidence[area].cells.range.is_some_and(|(least, _)| least == 0.0);
            let text = format!("{}, if it is the area that the species covers", self.label(area));
            answers.insert(
                if is_first { 0 } else { answers.len() },
                take(text, Role::Count, self.label(area)),
            );
        }
    }

    /// Whether some rows are of one place, date and species, as those of single animals are.
    pub(super) fn has_rows_alike(&self) -> bool {
        use Meaning::{Date, Day, Genus, Month, Place, Species};
        let roles = [Role::Year, Role::Month, Role::Site, Role::Zone, Role::Species, Role::Type];
        let mut columns = self.unused_of(&[Date, Month, Day, Place, Species, Genus]);
        let is_class = |&at: &usize| {
            3 * self.evidence[at].cells.values.len() <= self.evidence[at].cells.filled
        };
        columns
            .extend(self.unused_of(&[Meaning::Label, Meaning::Part]).into_iter().filter(is_class));
        columns.extend(roles.into_iter().filter_map(|role| self.layout.column(role)));
        // Each animal may have a time of its own.
        let key = |row| Vec::from_iter(columns.iter().map(|&at| without_time(Row::text(&row, at))));
        let mut seen = HashSet::new();
        self.table.rows().any(|row| !seen.insert(key(row)))
    }

    /// "Total terns" and "Total gulls", where each comes with the classes that it adds up.
    fn totals_of_each(&self, counts: &[usize]) -> Option<Vec<usize>> {
        let is_total = |&at: &usize| {
            let words = &self.evidence[at].words;
            words.has(Sense::Total) && (words.has_unknown || words.has(Sense::Animal))
        };
        let mut totals = Vec::from_iter(counts.iter().copied().filter(is_total));
        totals.sort_unstable();
        let has_parts = totals
            .windows(2)
            .all(|pair| counts.iter().filter(|at| (pair[0] + 1..pair[1]).contains(at)).count() > 1);
        (totals.len() > 1 && has_parts).then_some(totals)
    }

    /// Whether a table has a row a year, and no heading says more than a name does.
    fn are_all_names(&self, counts: &[usize]) -> bool {
        !self.has_long_form() && counts.iter().all(|&at| self.meaning(at) == Meaning::Numbers)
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
        if block.len() < 2 || self.are_all_names(counts) {
            block = counts.to_vec();
        }
        let codes = Vec::from_iter(block.iter().copied().filter(|&at| self.is_species_code(at)));
        if let [first, .., last] = codes[..]
            && 2 * codes.len() > block.len()
        {
            block.retain(|at| (first..=last).contains(at));
        }
        // Beside many columns of whole numbers, one of fractions is an index worked out from them.
        let fractions = |at: usize| self.evidence[at].cells.fractions;
        let with_fractions = block.iter().filter(|&&at| fractions(at) > 0).count();
        if 4 * with_fractions < block.len() && self.has_long_form() {
            block.retain(|&at| {
                2 * fractions(at) < self.evidence[at].cells.numbers || self.is_animal(at)
            });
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
            !self.evidence[at].words.has(Sense::Total)
                && !is_whole(self.label(at))
                && (is_long || !self.is_flag(at))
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
        let years = self.layout.column(Role::Year).map(|at| &self.evidence[at].cells);
        let is_yearly =
            years.is_some_and(|cells| cells.dates == 0 && 2 * cells.values.len() > cells.filled);
        let animals = columns.iter().filter(|&&at| self.is_animal(at)).count();
        let is_of_animals = (self.has_long_form() && !is_yearly) || 4 * animals >= columns.len();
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
