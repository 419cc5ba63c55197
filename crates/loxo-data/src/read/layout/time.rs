//! The columns that say when each count was made.

use super::{Draft, Meaning};
use crate::ask::{ask, take};
use crate::read::evidence::{Counts, Groups, Sense, sample};
use crate::read::header::year_in;
use crate::table::{parse_date, parse_month};
use crate::{DataError, Role};

impl Draft<'_> {
    pub(super) fn find_year(&mut self) -> Result<(), DataError> {
        if self.chosen(Role::Year).is_some() {
            return Ok(());
        }
        let mut years = self.unused_of(&[Meaning::Year]);
        years.sort_by_key(|&column| self.rank_as_year(column));
        if let Some(taken) = self.layout.column(Role::Year) {
            // A season runs past New Year, so its last counts have the next year's date.
            let is_season = |&&column: &&usize| {
                self.rank_as_year(column) < 2 && self.gap(column, taken) == Some(1)
            };
            let is_date = self.table.headings[taken].key.ends_with("date");
            if let Some(&season) = years.iter().find(is_season).filter(|_| is_date) {
                self.infer(Role::Year, season);
            }
        } else if self.table.headings.iter().filter_map(year_in).count() < 2 {
            self.choose_year(years)?;
            // Its cells then say what is wrong with them.
            if !self.has(Role::Year) {
                self.set(Role::Year, self.under("eventdate"));
            }
        }
        let is_month = |&at: &usize| {
            self.evidence[at].cells.values.keys().all(|text| parse_month(text).is_some())
        };
        if !self.is_standard && self.lacks(Role::Month) {
            self.set(Role::Month, self.unused_of(&[Meaning::Month]).into_iter().find(is_month));
        }
        Ok(())
    }

    fn choose_year(&mut self, mut years: Vec<usize>) -> Result<(), DataError> {
        let mut dates = self.unused_of(&[Meaning::Date]);
        dates.sort_by_key(|&column| std::cmp::Reverse(self.evidence[column].cells.dates));
        if !dates.is_empty() {
            years.retain(|&column| self.rank_as_year(column) < 2);
        }
        let is_date = years.is_empty();
        let mut rivals = if is_date { dates } else { years };
        let Some(&best) = rivals.first() else { return Ok(()) };
        // The start and the end of a survey, or of a season, tell the same story.
        rivals.retain(|&column| {
            column == best
                || ((is_date || self.rank_as_year(column) == self.rank_as_year(best))
                    && self.gap(column, best) > Some(1))
        });
        if rivals.len() > 1 {
            let answers = rivals.iter().map(|&at| take(self.label(at), Role::Year, self.label(at)));
            let text = format!("Which of {} says when each count was made?", self.quote(&rivals));
            return Err(ask(self.table.name(), text, answers.collect()));
        }
        self.infer(Role::Year, best);
        Ok(())
    }

    /// "Yr" and "survey season" come before "year of birth", and that before years with no heading.
    fn rank_as_year(&self, column: usize) -> u8 {
        let (words, cells) = (&self.evidence[column].words, &self.evidence[column].cells);
        let of_counts = [Sense::Year, Sense::Season, Sense::Visit, Sense::Count, Sense::Class];
        if !cells.mostly(cells.years) {
            4
        } else if words.has_only(&[Sense::Year]) {
            0
        } else if words.has_only(&of_counts) {
            1
        } else if words.has_any(&[Sense::Year, Sense::Season, Sense::Date]) {
            2
        } else {
            3
        }
    }

    /// The most by which the years of two columns differ in a row.
    fn gap(&self, one: usize, other: usize) -> Option<u32> {
        let gaps = sample(self.table).filter_map(|row| {
            let [one, other] = [one, other].map(|column| parse_date(row.text(column)));
            Some(one?.year.abs_diff(other?.year))
        });
        gaps.max()
    }

    /// Finds the columns that tell a site's visits in one year apart.
    pub(super) fn find_visits(&mut self, counts: &Counts, years: &Groups) {
        let of_time =
            [Meaning::Date, Meaning::Month, Meaning::Day, Meaning::Visit, Meaning::Method];
        let mut visits = self.unused_of(&of_time);
        // A number of its own for every row would tell anything apart, and so explains nothing.
        visits.retain(|&column| {
            let cells = &self.evidence[column].cells;
            self.meaning(column) != Meaning::Visit || cells.values.len() < cells.filled
        });
        // A date that was written only where something was found would set the zeros apart.
        visits.retain(|&column| self.is_full(column) || !counts.is_patchy(years, column));
        let dated =
            [Role::Year, Role::Month].into_iter().filter_map(|role| self.layout.column(role));
        let has_days = |&column: &usize| self.evidence[column].cells.days > 0;
        let date = dated.chain(visits.iter().copied()).find(has_days);
        let is_day = |&column: &usize| {
            self.meaning(column) == Meaning::Day
                && self.evidence[column].cells.is_within(0.0, 366.0)
        };
        self.layout.day = date.or(visits.iter().copied().find(is_day));
        // A date says all that a season can, and a slip in the season must not split it.
        visits.retain(|&at| {
            date.is_none_or(|date| at == date || !self.evidence[at].words.has(Sense::Season))
        });
        visits.extend(date.filter(|date| !visits.contains(date)));
        self.layout.visits = visits;
    }
}
