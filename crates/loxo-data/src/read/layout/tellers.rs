//! The columns that tell apart the rows of one site and date, and the answers that use them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use loxo_schema::{Amendment, Answer, filled};

use super::{Draft, Meaning};
use crate::ask::{ask, same_date, take};
use crate::log::{listed, quoted};
use crate::names::fold;
use crate::read::evidence::{Counts, Groups, Sense, Words};
use crate::read::furniture::is_whole;
use crate::table::is_missing;
use crate::{Combine, DataError, Role};

pub(super) const VALUES_TO_OFFER: usize = 5;

impl Draft<'_> {
    /// The column with no role that best explains the rows of each group.
    pub(super) fn best_teller(&self, counts: &Counts, groups: &Groups) -> Option<usize> {
        let merit = |column: usize| {
            let cells = &self.evidence[column].cells;
            let is_label = cells.fractions == 0
                && (2 * cells.values.len() <= cells.filled || !cells.is_numeric());
            let sort = match self.meaning(column) {
                Meaning::Species | Meaning::Kind | Meaning::Sex => 3,
                Meaning::Place | Meaning::Part | Meaning::Individual => 2,
                Meaning::Label | Meaning::Observer | Meaning::Genus | Meaning::Visit => 1,
                Meaning::Numbers if is_label => 1,
                Meaning::Remark => return None,
                _ => 0,
            };
            let told = counts.told_apart(groups, column);
            (told > 0).then_some(((sort > 0, told, sort, Reverse(column)), column))
        };
        // An area that is all that differs may be the number of one.
        let area = self.layout.column(Role::Area).filter(|_| self.layout.site_column().is_none());
        let others = self.layout.others.iter().copied().chain(area);
        others.filter_map(merit).max().map(|(_, column)| column)
    }

    /// Whether most of the rows that share a day differ in nothing but their counts.
    pub(super) fn is_unexplained(
        &self,
        counts: &Counts,
        dates: &Groups,
        shared: &[Vec<usize>],
    ) -> bool {
        let explains = |&at: &usize| {
            self.meaning(at) != Meaning::Remark && counts.tells_most_apart(dates, shared, at)
        };
        self.layout.day.is_some() && !self.layout.others.iter().any(explains)
    }

    pub(super) fn ask_what_was_counted(&self, counts: &Counts, column: usize) -> DataError {
        let mut answers = self.only_each(counts, column);
        if self.meaning(column) == Meaning::Units {
            // A table of many variables has its counts among millimetres of rain.
            let values = self.values(counts, column);
            let is_count = |text: &str| Words::of(text).has_only(&[Sense::Count]);
            let is_of_animals = |text: &&str| {
                Words::of(text).has_any(&[Sense::Count, Sense::Class, Sense::Figure, Sense::Number])
            };
            let has_others = is_count(values[0]) && !values[1..].iter().any(is_of_animals);
            let each = self.as_sites(column, "each is a series of its own, and an index");
            answers.insert(usize::from(has_others), each);
        } else {
            answers.push(same_date("all of them, added up on each date", Combine::Sum));
            answers.push(self.as_sites(column, "each, as a series of its own"));
        }
        let method = "all of them, as ways of counting that `assess` compares";
        answers.push(take(method, Role::Method, self.label(column)));
        let text = format!(
            "The column {} says that different things were counted at one site: {}. Which are wanted?",
            self.quote(&[column]),
            listed(self.values(counts, column).into_iter().map(quoted))
        );
        ask(self.table.name(), text, answers)
    }

    /// The answers that use a column: those likelier than adding or repeating, and the others.
    pub(super) fn answers_about(
        &self,
        counts: &Counts,
        groups: &Groups,
        column: usize,
    ) -> (Vec<Answer>, Vec<Answer>) {
        let (meaning, cells, label) =
            (self.meaning(column), &self.evidence[column].cells, self.quote(&[column]));
        let is_area = self.layout.column(Role::Area) == Some(column);
        let is_name = matches!(
            meaning,
            Meaning::Place
                | Meaning::Part
                | Meaning::Species
                | Meaning::Genus
                | Meaning::Kind
                | Meaning::Label
                | Meaning::Numbers
        );
        let can_be_series = (is_name || is_area)
            && cells.fractions == 0
            && !cells.is_flag()
            && counts.recur(&counts.by([column]));
        let mut series = Vec::new();
        if can_be_series && meaning != Meaning::Species && self.layout.across != Some(Role::Site) {
            series.push(self.as_sites(column, &format!("other sites, which {label} names")));
            let last = series.len() - 1;
            if is_area {
                let mut data = series[last].data.clone();
                data.columns.push((Role::Area, String::new()));
                series[last] = Answer::new(series[last].text.clone(), data);
            }
        }
        if can_be_series
            && matches!(meaning, Meaning::Species | Meaning::Genus | Meaning::Label)
            && self.layout.across != Some(Role::Species)
        {
            let heading = self.joined_with(Role::Species, column);
            series.push(take(
                format!("other species, which {label} names"),
                Role::Species,
                &heading,
            ));
        }
        let is_choice =
            matches!(meaning, Meaning::Kind | Meaning::Sex | Meaning::Label | Meaning::Numbers)
                && cells.values.len() <= 2 * VALUES_TO_OFFER;
        let mut only = if is_choice { self.only_each(counts, column) } else { Vec::new() };
        let is_enough = counts.split(groups.clone(), [column]).len == counts.len();
        let has_site = self.has(Role::Site) || self.has(Role::Zone);
        let is_likely = match meaning {
            // The rows with no name would be left out.
            _ if !self.is_full(column) => false,
            Meaning::Species => true,
            Meaning::Place => {
                let series = counts.by(self.series_columns());
                counts.divides(&series, column) && counts.recur(&counts.split(series, [column]))
            }
            // Flocks are numbered, and places have names.
            Meaning::Part => !has_site && !cells.is_numeric(),
            Meaning::Kind => false,
            _ => is_enough || !has_site,
        };
        if is_choice && self.values(counts, column).first().is_some_and(|value| is_whole(value)) {
            (vec![only.remove(0)], [series, only].concat())
        } else if is_likely {
            (series, only)
        } else {
            (Vec::new(), [series, only].concat())
        }
    }

    fn as_sites(&self, column: usize, text: &str) -> Answer {
        take(text, Role::Site, &self.joined_with(Role::Site, column))
    }

    fn joined_with(&self, role: Role, column: usize) -> String {
        let is_by_zone = role == Role::Site && !self.has(role);
        let columns =
            self.naming(if is_by_zone { Role::Zone } else { role }).into_iter().chain([column]);
        Vec::from_iter(columns.map(|at| self.label(at))).join("+")
    }

    fn only_each(&self, counts: &Counts, column: usize) -> Vec<Answer> {
        let only = |value: &str| {
            let filters = vec![(self.label(column).to_owned(), value.to_owned())];
            Answer::new(format!("only {}", quoted(value)), filled!(Amendment { filters }))
        };
        self.values(counts, column).into_iter().take(VALUES_TO_OFFER).map(only).collect()
    }

    /// A column's values: any total first, then adults, then individuals, and then by their number of counts.
    pub(super) fn values<'r>(&self, counts: &Counts<'r>, column: usize) -> Vec<&'r str> {
        let mut tally = BTreeMap::<String, (usize, &str)>::new();
        for text in (0..counts.len()).map(|count| counts.row(count).text(column)) {
            if !is_missing(text) {
                tally.entry(fold(text)).or_insert((0, text)).0 += 1;
            }
        }
        let mut values = Vec::from_iter(tally.into_values());
        values.sort_by_cached_key(|&(rows, text)| {
            let is_total = is_whole(text) || Words::of(text).has(Sense::Total);
            let is_plain = Words::of(text).has_only(&[Sense::Count]);
            (!is_total, !fold(text).starts_with("adult"), !is_plain, Reverse(rows))
        });
        values.into_iter().map(|(_, text)| text).collect()
    }
}
