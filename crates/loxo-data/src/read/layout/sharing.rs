//! Why rows share a site and a year: they are of other things counted, other visits, or parts of
//! one count. What the values do not settle is asked.

use super::{Draft, Format, Meaning};
use crate::names::fold;
use crate::read::derived::ROWS;
use crate::read::events::SAMPLE_KEY;
use crate::read::evidence::{Counts, Groups, Sense, Words};
use crate::read::furniture::is_whole;
use crate::table::NumberStyle;
use crate::{Combine, DataError, Role};

/// Where rows share no more than one date in this many, a row is a survey, and those are repeats.
pub(super) const RARE: usize = 10;
/// Smaller counts are alike by chance.
const LEAST_TO_COMPARE: f64 = 5.0;

impl Draft<'_> {
    pub(super) fn explain_sharing(&mut self, counts: &Counts) -> Result<(), DataError> {
        let series = counts.by(self.series_columns());
        let years = counts.split_by_year(&series);
        self.find_visits(counts, &years);
        let (terms, mut others) = (self.terms(), self.unused());
        others.extend(self.layout.column(Role::Type));
        others.retain(|at| self.meaning(*at) != Meaning::Source && !terms.contains(at));
        others.retain(|column| !self.layout.visits.contains(column));
        self.layout.others = others;
        if self.chosen(Role::Count) == Some(ROWS) {
            self.layout.same_date.get_or_insert(Combine::Sum);
        }

        self.check_what_was_counted(counts, &series)?;
        self.check_for_other_series(counts, &years)?;

        let known =
            [Role::Month, Role::Repeat].into_iter().filter_map(|role| self.layout.column(role));
        let rounds = counts.split(years.clone(), known.chain(terms));
        let dates = counts.split(rounds.clone(), self.layout.visits.clone());
        let mut visits = self.layout.visits.clone();
        visits.retain(|&column| counts.told_apart(&rounds, column) > 0);
        if !visits.is_empty() && self.options.same_year.is_none() {
            self.findings.push(format!(
                "rows of one site and year that differ in {} are visits, and each is a survey; for \
                 one count a year, give --same-year max, mean or sum",
                self.quote(&visits)
            ));
        }
        self.telling = visits;
        // With no dates within the year, or with everything added, the one answer covers both.
        let of_year =
            self.options.same_year.filter(|&how| how == Combine::Sum || dates.len == years.len);
        self.layout.same_date = self.layout.same_date.or(of_year);
        if self.layout.same_date.is_none() {
            self.explain_dates(counts, &series, &dates)?;
        }
        Ok(())
    }

    /// Whether a column's values are things that can be counted of one species, or units.
    pub(super) fn says_what_was_counted(&self, column: usize) -> bool {
        let counted = [Sense::Class, Sense::Count, Sense::Figure];
        let cells = &self.evidence[column].cells;
        let is_group = |text: &str| Words::of(text).has_only(&[Sense::Part]);
        let is_counted = |text: &str| Words::of(text).has_any(&counted);
        match self.meaning(column) {
            Meaning::Units => true,
            Meaning::Kind => {
                cells.mostly_are(|text| is_counted(text) || is_group(text))
                    && !cells.values.keys().all(|text| is_group(text))
            }
            _ => false,
        }
    }

    /// Nests in one year and chicks in the next would pass for a trend, shared date or not.
    fn check_what_was_counted(
        &mut self,
        counts: &Counts,
        series: &Groups,
    ) -> Result<(), DataError> {
        let is_answered =
            self.layout.same_date.is_some() || self.options.same_year == Some(Combine::Sum);
        // A column of "variables" may list the rain among the species.
        let is_of_variables = |at: usize| {
            self.evidence[at].words.has(Sense::Kind) && !self.evidence[at].words.has(Sense::Species)
        };
        let has_variables = self.layout.column(Role::Species).is_some_and(is_of_variables);
        for column in self.layout.others.clone() {
            if !self.says_what_was_counted(column) {
                continue;
            } else if has_variables
                && self.meaning(column) == Meaning::Units
                && counts.by([column]).len > 1
            {
                return Err(self.ask_what_was_counted(counts, column));
            } else if counts.told_apart(series, column) == 0 {
                let species = counts.by(self.naming(Role::Species));
                let differs = counts.told_apart(&species, column) > 0;
                self.layout.units = self.layout.units.or(differs.then_some(column));
            } else if !is_answered || self.meaning(column) == Meaning::Units {
                return Err(self.ask_what_was_counted(counts, column));
            }
        }
        Ok(())
    }

    /// Places that are counted on different days would pass for visits to one site.
    fn check_for_other_series(&self, counts: &Counts, years: &Groups) -> Result<(), DataError> {
        let shared = years.shared();
        let is_answered = self.layout.same_date.is_some() || self.options.same_year.is_some();
        if is_answered || shared.is_empty() || self.chosen(Role::Site) == Some("") {
            return Ok(());
        }
        let has_site =
            self.has(Role::Site) || self.has(Role::Zone) || self.layout.across == Some(Role::Site);
        for &column in &self.layout.others {
            let cells = &self.evidence[column].cells;
            let is_possible = match self.meaning(column) {
                Meaning::Place => true,
                Meaning::Species => !self.has(Role::Species),
                Meaning::Label => !has_site && !cells.is_flag(),
                _ => false,
            };
            if is_possible
                && 2 * counts.told_apart(years, column) >= shared.len()
                && RARE * shared.len() > years.len
                && counts.recur(&counts.by([column]))
            {
                return Err(self.ask_about_rows(counts, (years, &shared), Some(column)));
            }
        }
        Ok(())
    }

    fn explain_dates(
        &mut self,
        counts: &Counts,
        series: &Groups,
        dates: &Groups,
    ) -> Result<(), DataError> {
        let values = self.layout.series.iter().map(|one| one.column);
        let compared = Vec::from_iter(self.layout.others.iter().copied().chain(values));
        let count = self.layout.column(Role::Count).map(|column| &self.evidence[column].cells);
        // Rows that are alike in every way are copies, unless each is one animal.
        let is_of_ones = count.is_some_and(|cells| cells.is_mostly("1"));
        let all = dates.shared();
        let mut shared = all.clone();
        shared.retain(|rows| {
            let differs = |&row: &usize| {
                compared.iter().any(|&at| counts.row(row).text(at) != counts.row(rows[0]).text(at))
            };
            is_of_ones || rows.iter().any(differs)
        });
        if shared.is_empty() {
            return Ok(());
        }
        let lead = self.best_teller(counts, dates);
        // Where second counts are usual, a second that is equal, and numbered apart, may be no copy.
        if (2..=shared.len()).contains(&(all.len() - shared.len()))
            && RARE * shared.len() > dates.len
            && lead.is_none()
            && self
                .unused_of(&[Meaning::Source])
                .iter()
                .any(|&at| counts.told_apart(dates, at) == all.len())
        {
            return Err(self.ask_about_rows(counts, (dates, &all), None));
        }
        if let Some(reason) = self.why_they_are_parts(counts, dates, lead) {
            self.layout.same_date = Some(Combine::Sum);
            self.findings.push(format!("rows of one site and date {reason}, so they are added"));
            return Ok(());
        }

        // Zones that are not added would pass for counts of the whole.
        let has_zones = self.has(Role::Zone) && self.has(Role::Site) && !self.has(Role::Area);
        let is_other_thing = lead
            .map(|column| self.meaning(column))
            .is_some_and(|held| held == Meaning::Species || held.names_parts());
        let extra: usize = shared.iter().map(|rows| rows.len() - 1).sum();
        let is_rare = match (lead, self.layout.day) {
            (None, None) => 2 * shared.len() <= dates.len && extra <= 2 * shared.len(),
            _ => RARE * extra <= dates.len,
        };
        // What is rare in the table may be the rule at one site, which is then likely to be two.
        let is_doubled = || {
            let doubled = counts.usual_in_series((series, dates), &shared);
            3 * self.count_alike(counts, &doubled) < 2 * doubled.len()
        };
        // Under standard headings a row is a survey. Elsewhere, a second on one day needs a reason.
        let is_rare = is_rare
            && (self.is_standard || !(self.is_unexplained(counts, dates, &shared) || is_doubled()));
        let is_of_visit = lead.is_none_or(|at| {
            matches!(
                self.meaning(at),
                Meaning::Observer | Meaning::Measure | Meaning::Clock | Meaning::Error
            )
        });
        let are_repeats = is_rare || (is_of_visit && self.look_like_repeats(counts, dates, &all));
        match are_repeats && !has_zones && !is_other_thing {
            true => Ok(()),
            false => Err(self.ask_about_rows(counts, (dates, &shared), lead)),
        }
    }

    /// Under the standard headings a row is a survey. The values bear that out if a site has as many
    /// rows in every year, or if they are of a size, as the sizes of groups of animals seldom are.
    fn look_like_repeats(&self, counts: &Counts, dates: &Groups, shared: &[Vec<usize>]) -> bool {
        let is_even = shared.len() == dates.len
            && shared.len() > 2
            && shared.iter().all(|rows| rows.len() == shared[0].len());
        self.is_standard
            && self.has(Role::Count)
            && (is_even || 3 * self.count_alike(counts, shared) >= 2 * shared.len())
    }

    /// The number of these groups whose counts are of a size.
    fn count_alike(&self, counts: &Counts, shared: &[Vec<usize>]) -> usize {
        let column_of = |count: usize| {
            let mut series = self.layout.series.iter();
            let of_year = series.find(|one| one.year == Some(counts.years[count]));
            of_year.unwrap_or(&self.layout.series[0]).column
        };
        let are_alike = |rows: &&Vec<usize>| {
            let numbers = || {
                rows.iter()
                    .filter_map(|&at| NumberStyle::ANY.parse(counts.row(at).field(column_of(at))))
            };
            let least = numbers().fold(f64::INFINITY, f64::min);
            least >= LEAST_TO_COMPARE && numbers().all(|number| number <= 2.0 * least)
        };
        shared.iter().filter(are_alike).count()
    }

    fn why_they_are_parts(
        &self,
        counts: &Counts,
        dates: &Groups,
        lead: Option<usize>,
    ) -> Option<String> {
        let event = self
            .under(SAMPLE_KEY)
            .or(self.under("eventid"))
            .or(self.under("id"))
            .filter(|_| self.layout.format == Some(Format::DarwinCore));
        let has_whole = |column: usize| {
            let mut values = self.evidence[column].cells.values.keys();
            values.any(|text| is_whole(text) || ["both", "mixed"].contains(&fold(text).as_str()))
        };
        match lead {
            Some(column) if has_whole(column) => None,
            _ if event.is_some_and(|column| counts.told_apart(dates, column) == 0) => {
                Some("are records of one event".into())
            }
            Some(column)
                if self.meaning(column) == Meaning::Sex
                    && counts.split(dates.clone(), [column]).len == counts.len() =>
            {
                Some(format!("differ only in {}", self.quote(&[column])))
            }
            _ => None,
        }
    }
}
