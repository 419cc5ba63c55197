//! The counts of a table that has years, but no standard heading for counts.

use std::collections::HashSet;

use super::{Draft, Meaning, Series};
use crate::read::evidence::{Sense, is_binomial, is_species_code};
use crate::read::furniture::is_whole;
use crate::read::header::month_in;
use crate::read::roles;
use crate::table::parse_date;
use crate::{DataError, Role};

impl Draft<'_> {
    pub(super) fn find_counts(&mut self) -> Result<(), DataError> {
        self.restore_names();
        self.take_lone_measure();
        self.close_gaps();
        self.restore_estimates();
        self.set_aside_attributes();
        let terms = self.terms();
        let mut counts = self.unused_of(&[Meaning::Count, Meaning::Numbers]);
        counts.retain(|column| !terms.contains(column));
        let months =
            Vec::from_iter(counts.iter().copied().filter(|&at| month_in(self.label(at)).is_some()));
        if months.len() > 1 && 2 * months.len() > counts.len() {
            self.is_standard = false;
            self.findings.push("the headings name months or days, so each column is a visit; for one count a year, give --same-year max, mean or sum".into());
            return self.spread(Role::Repeat, months);
        }
        if self.is_one_column_a_site(&counts) && !counts.iter().any(|&at| self.is_one_clutch(at)) {
            let mut sites = self.unused();
            sites.retain(|at| {
                !matches!(self.meaning(*at), Meaning::Remark | Meaning::Source)
                    && !terms.contains(at)
            });
            return self.spread(Role::Site, sites);
        }
        self.is_standard = false;
        self.set_aside_parts(&mut counts);
        let animals = counts.iter().filter(|&&column| self.is_animal(column)).count();
        if self.is_one_column_a_species(&counts) {
            self.findings.push("the headings name species, so each column is one".into());
            return self.spread(Role::Species, counts);
        }
        let most_filled =
            counts.iter().map(|&at| self.evidence[at].cells.filled).max().unwrap_or(0);
        counts.sort_by_cached_key(|&column| {
            let cells = &self.evidence[column].cells;
            let is_empty = cells.is_mostly("0") || 4 * cells.filled < most_filled;
            let is_adult = self.table.headings[column].key.contains("adult");
            let words = &self.evidence[column].words;
            (
                self.rank_as_count(column),
                is_empty,
                !is_adult,
                words.has_unknown,
                words.has(Sense::Covariate) && !words.starts_with(Sense::Number),
                self.meaning(column) != Meaning::Count,
            )
        });
        let rank = |place: usize| counts.get(place).map(|&column| self.rank_as_count(column));
        let is_clear = match (rank(0), rank(1)) {
            // Where rows may be single animals, a lone column of numbers may be their tags or sizes.
            (Some(first), None) => first < 5 || (first == 5 && !self.has_rows_alike()),
            (Some(0), _) => {
                let mut rivals = counts.iter().filter(|&&at| self.rank_as_count(at) == 0).skip(1);
                rivals.all(|&at| self.is_other_summary(at, counts[0]))
            }
            // Beside names, a total may be that of sites, or of species.
            (Some(1), Some(second)) => {
                second > 1
                    && animals == 0
                    && (counts.iter().all(|&at| self.meaning(at) == Meaning::Count)
                        || counts.len() < if self.has_long_form() { 4 } else { 3 }
                        || (self.has_column_of(Role::Species) && self.has_column_of(Role::Site)))
            }
            _ => false,
        };
        if !is_clear || self.is_one_clutch(counts[0]) {
            return Err(self.ask_for_count(counts));
        }
        self.set(Role::Count, Some(counts[0]));
        self.layout.series.push(Series { column: counts[0], year: None });
        Ok(())
    }

    /// The median and the quartiles of an estimate lie between its limits too.
    fn is_other_summary(&self, column: usize, estimate: usize) -> bool {
        let words = &self.evidence[column].words;
        self.meaning(estimate) == Meaning::Count
            && (words.len() == 0 || words.has_only(&[Sense::Figure]))
            && self.limits_of(column).is_some()
            && !words.has_unknown
            && !self.evidence[estimate].words.has_unknown
    }

    /// Not every animal's name is known, but in a block of known ones the rest are species too.
    fn is_one_column_a_species(&self, counts: &[usize]) -> bool {
        let names = counts.iter().copied().filter(|&at| !is_whole(self.label(at)));
        let (animals, others): (Vec<_>, Vec<_>) = names.partition(|&at| self.is_animal(at));
        let is_block = animals.len() > 3
            && animals.len() > others.len()
            && others.iter().all(|&at| self.meaning(at) == Meaning::Numbers)
            && self.blocks(counts).len() == 1;
        animals.len() > 1
            && self.are_worded_alike(&animals)
            && (others.is_empty() || is_block)
            && !self.has_column_of(Role::Species)
    }

    /// Whether the headings are all of classes of one species, as `calves` and `age3` are.
    pub(super) fn are_classes(&self, columns: &[usize]) -> bool {
        let is_class = |&at: &usize| self.evidence[at].words.has_only(&[Sense::Class, Sense::Kind]);
        columns.iter().all(is_class)
    }

    /// Beside "wolf count", "wolf tracks" is no other species.
    pub(super) fn are_worded_alike(&self, columns: &[usize]) -> bool {
        let says_count =
            |&at: &usize| self.evidence[at].words.has_any(&[Sense::Count, Sense::Number]);
        columns.iter().all(says_count) || !columns.iter().any(says_count)
    }

    /// Whether the rows name their species, or their site.
    pub(super) fn has_column_of(&self, role: Role) -> bool {
        let meaning = if role == Role::Site { Meaning::Place } else { Meaning::Species };
        self.has(role) || self.has_varying(meaning)
    }

    /// Whether a column with no role holds several of these.
    fn has_varying(&self, meaning: Meaning) -> bool {
        self.unused_of(&[meaning]).iter().any(|&at| self.evidence[at].cells.varies())
    }

    /// Lower is likelier. Nothing beats a column that lies between a pair of limits, unless it is a
    /// fitted line, which has lost the counts' scatter.
    pub(super) fn rank_as_count(&self, column: usize) -> u8 {
        let (words, cells) = (&self.evidence[column].words, &self.evidence[column].cells);
        let is_plain =
            !words.has_any(&[Sense::Class, Sense::Animal, Sense::Least]) && !words.has_unknown;
        if self.is_flag(column) {
            7
        } else if self.is_one_clutch(column)
            || (words.has(Sense::Fitted) && words.has_only(&[Sense::Fitted, Sense::Figure]))
        {
            4
        } else if self.limits_of(column).is_some() {
            0
        } else if self.meaning(column) == Meaning::Numbers && self.has_own_error(column) {
            4
        } else if self.meaning(column) == Meaning::Numbers {
            5 + u8::from(cells.fractions > 0)
        } else if words.has_any(&[Sense::Count, Sense::Total]) {
            if is_plain && !words.has(Sense::Figure) { 1 } else { 2 }
        } else if ["nb", "nbr", "nombre", "number"]
            .contains(&self.table.headings[column].key.as_str())
        {
            // N may be the size of a sample, and No that of a row, but these can only be counts.
            1
        } else if words.has(Sense::Figure) && self.is_before_error(column) {
            2
        } else if words.has(Sense::Least)
            || (words.has_unknown && words.ends_with(Sense::Number) && !words.has(Sense::Animal))
        {
            4
        } else {
            3
        }
    }

    /// Whether each row is a nest, and this its eggs. A mean has fractions; "clutches" are counted.
    pub(super) fn is_one_clutch(&self, column: usize) -> bool {
        let (key, cells) = (&self.table.headings[column].key, &self.evidence[column].cells);
        key.contains("clutch")
            && !key.contains("clutches")
            && cells.mostly(cells.numbers - cells.fractions)
            && self.has_rows_alike()
    }

    pub(super) fn is_flag(&self, column: usize) -> bool {
        let cells = &self.evidence[column].cells;
        let has_zero = cells.range.is_some_and(|range| range.0 == 0.0);
        has_zero && cells.is_flag() && cells.filled > 3 && self.meaning(column) == Meaning::Numbers
    }

    pub(super) fn is_animal(&self, column: usize) -> bool {
        let words = &self.evidence[column].words;
        (words.is_animal() && !words.has_any(&[Sense::Class, Sense::Figure]))
            || is_binomial(self.label(column))
    }

    pub(super) fn is_species_code(&self, column: usize) -> bool {
        is_species_code(self.label(column))
    }

    /// Whether the rows are of several places, species or dates in a year.
    pub(super) fn has_long_form(&self) -> bool {
        let year = self.layout.column(Role::Year).map(|column| &self.evidence[column].cells);
        self.has_column_of(Role::Site)
            || self.has(Role::Zone)
            || self.has_regions()
            || self.has_varying(Meaning::Species)
            || year.is_some_and(|cells| cells.values.len() < cells.filled)
    }

    /// A site is in one region, so the rows of several cannot be of one site's column.
    fn has_regions(&self) -> bool {
        self.layout.column(Role::Region).is_some_and(|at| self.evidence[at].cells.varies())
    }

    /// JARA's layout. A long table whose count has an unknown heading looks much the same.
    fn is_one_column_a_site(&self, counts: &[usize]) -> bool {
        let (terms, mut others) = (self.terms(), self.unused());
        others.retain(|at| !counts.contains(at) && !terms.contains(at));
        let allowed = [
            Role::Year,
            Role::Month,
            Role::Species,
            Role::Country,
            Role::Region,
            Role::Effort,
            Role::Method,
        ];
        // A few slips in a column are faults to report, and do not make it one of text.
        let is_bare = roles::all().all(|role| allowed.contains(&role) || !self.has(role))
            && others.iter().all(|&at| match self.meaning(at) {
                Meaning::Remark | Meaning::Source => true,
                Meaning::Label => {
                    self.evidence[at].cells.numbers > 0 && !self.evidence[at].cells.is_numeric()
                }
                _ => false,
            });
        let names = Vec::from_iter(counts.iter().copied().filter(|&at| !is_whole(self.label(at))));
        // Among islands, "Seal" is one more.
        let places = names.iter().filter(|&&at| self.evidence[at].words.has(Sense::Place)).count();
        let has_places =
            places > 0 && places >= names.iter().filter(|&&at| self.is_animal(at)).count();
        let is_name = |&column: &usize| {
            let words = &self.evidence[column].words;
            let is_alike = |sense| names.iter().all(|&at| self.evidence[at].words.has(sense));
            let is_shared = [Sense::Class, Sense::Count, Sense::Figure]
                .into_iter()
                .all(|sense| !words.has(sense) || is_alike(sense));
            self.meaning(column) == Meaning::Numbers && !is_binomial(self.label(column))
                || (words.has_unknown && is_shared && !self.is_animal(column))
                || (has_places && self.is_animal(column))
        };
        let is_large =
            |&at: &usize| self.evidence[at].cells.range.is_some_and(|range| range.0 >= 20.0);
        let is_doubtful = (names.iter().any(|&at| self.is_flag(at))
            && names.iter().any(is_large)
            && names.iter().all(|at| self.is_flag(*at) || is_large(at)))
            || (names.len() > 2 && names.iter().all(|&at| self.is_species_code(at)))
            || self.are_classes(&names)
            || self.between_unnamed_limits(&names).is_some();
        is_bare
            && (counts.len() == 1
                || (!names.is_empty()
                    && names.iter().all(is_name)
                    && !is_doubtful
                    && !self.has_regions()
                    && !self.has_repeated_dates()))
    }

    pub(super) fn has_repeated_dates(&self) -> bool {
        let roles = [Role::Year, Role::Month, Role::Species, Role::Country, Role::Region];
        let (columns, mut seen) = (roles.map(|role| self.layout.column(role)), HashSet::new());
        let dated = self
            .table
            .rows()
            .filter(|row| columns[0].is_some_and(|at| parse_date(row.text(at)).is_some()));
        dated
            .into_iter()
            .any(|row| !seen.insert(columns.map(|column| column.map(|at| row.text(at)))))
    }
}
