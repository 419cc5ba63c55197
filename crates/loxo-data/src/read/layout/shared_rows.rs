//! The question of what the rows of one site and date are, with the likeliest answer first.

use loxo_schema::{Amendment, Answer, filled};

use super::sharing::RARE;
use super::tellers::VALUES_TO_OFFER;
use super::{Draft, Meaning};
use crate::ask::{ask, same_date, take};
use crate::log::{listed, plural, quoted};
use crate::read::derived::ROWS;
use crate::read::evidence::{Counts, Groups};
use crate::{Combine, DataError, Role};

/// Visits are few and planned. Groups of animals come in any number.
const MOST_REPEATS: usize = 4;
/// The rows of fewer visits could have equal counts by chance.
const LEAST_VISITS: usize = 10;

/// Counts in groups, and those of the groups that have several.
type Sharing<'a> = (&'a Groups, &'a [Vec<usize>]);

impl Draft<'_> {
    /// Asks what the `shared` groups are, of which `lead` tells the rows apart best.
    pub(super) fn ask_about_rows(
        &self,
        counts: &Counts,
        sharing @ (groups, shared): Sharing,
        lead: Option<usize>,
    ) -> DataError {
        if let Some(Err(error)) = lead.map(|column| self.require_readable(column)) {
            return error;
        }
        let stations = self.stations(counts, groups);
        let is_parts = stations.is_some()
            || self.layout.others.iter().any(|&at| {
                self.meaning(at).names_parts()
                    && (Some(at) == lead || counts.tells_most_apart(groups, shared, at))
            });
        // Nothing sets apart the two lines of one visit, where a repeat has its own time or observer.
        let is_one_visit =
            self.layout.others.len() > 1 && self.is_unexplained(counts, groups, shared);
        let lead = stations.or(lead).filter(|_| is_parts || !is_one_visit);

        let mut answers = vec![
            same_date("parts of one count, to be added", Combine::Sum),
            same_date("repeat counts, each a survey", Combine::Keep),
            same_date("repeat counts, of which the highest is wanted", Combine::Max),
            same_date("repeat counts, of which the mean is wanted", Combine::Mean),
        ];
        let are_few = shared.iter().all(|rows| rows.len() <= MOST_REPEATS)
            || RARE * shared.len() <= groups.len;
        // Densities and rates have fractions, and do not add up.
        let count = self.layout.column(Role::Count).map(|at| &self.evidence[at].cells);
        let are_rates = count.is_some_and(|cells| cells.mostly(cells.fractions));
        if are_rates || (are_few && !is_parts && !is_one_visit) {
            answers.swap(0, 1);
        }
        let mut text = self.example(counts, sharing);
        let Some(column) = lead else {
            text += if is_one_visit { " In most of those, no" } else { " No" };
            return ask(
                self.table.name(),
                text + " column tells them apart. What are they?",
                answers,
            );
        };
        let values = self.values(counts, column).into_iter().take(VALUES_TO_OFFER).map(quoted);
        let (label, values) = (self.quote(&[column]), listed(values));
        text += &format!(" They differ in {label}, which has values such as {values}.");

        let (mut first, mut last) = self.answers_about(counts, groups, column);
        if let Some(count) = self.count_of_visit(counts, sharing) {
            text += &format!(" They have the same {}.", self.quote(&[count]));
            answers.retain(|answer| answer.data.same_date != Some(Combine::Max));
            last.append(&mut first);
            first.push(same_date("one count, written on each row", Combine::Max));
            let are_animals = self.evidence[count].cells.fractions > 0
                || self.meaning(column) == Meaning::Measure;
            first.insert(
                usize::from(!are_animals),
                take("single animals, to be counted", Role::Count, ROWS),
            );
        } else if stations.is_some() {
            first.insert(0, self.as_zones(column));
        } else if let Some(observer) = self.observer_of_every_part(counts, sharing) {
            let columns = vec![(Role::Repeat, self.label(observer).to_owned())];
            let text = format!("parts, to be added for each {}", self.quote(&[observer]));
            first.insert(
                0,
                Answer::new(text, filled!(Amendment { columns, same_date: Some(Combine::Sum) })),
            );
        }
        ask(self.table.name(), text + " What are they?", [first, answers, last].concat())
    }

    fn example(&self, counts: &Counts, (groups, shared): Sharing) -> String {
        let mut rows =
            Vec::from_iter(shared[0].iter().map(|&count| counts.row(count).number.to_string()));
        rows.dedup();
        let site = self
            .layout
            .site_column()
            .map(|at| format!("{} in ", quoted(counts.row(shared[0][0]).text(at))));
        let mut dates = self.layout.day.iter().chain(&self.telling);
        let is_dated = dates.any(|&column| counts.told_apart(groups, column) == 0);
        format!(
            "Rows {} are all of {}{}, and {} of {} have several rows.",
            listed(rows),
            site.unwrap_or_default(),
            counts.years[shared[0][0]],
            shared.len(),
            plural(groups.len, if is_dated { "visit" } else { "site-year" })
        )
    }

    /// The count's column, if it is the same in all the rows of a visit, and so is not theirs.
    fn count_of_visit(&self, counts: &Counts, (groups, shared): Sharing) -> Option<usize> {
        self.layout.column(Role::Count).filter(|&column| {
            let cells = &self.evidence[column].cells;
            shared.len() >= LEAST_VISITS
                && LEAST_VISITS * counts.told_apart(groups, column) < shared.len()
                && !["0", "1"].iter().any(|text| cells.is_mostly(text))
        })
    }

    /// The column of parts that are each counted once a year, though not all on one day. Added by
    /// date, they would make two small surveys of one whole.
    fn stations(&self, counts: &Counts, dates: &Groups) -> Option<usize> {
        let series = counts.by(self.series_columns());
        let has_room = self.has(Role::Site) && self.lacks(Role::Zone) && self.layout.day.is_some();
        if !has_room || dates.len <= counts.split_by_year(&series).len {
            return None;
        }
        self.layout.others.iter().copied().find(|&column| {
            matches!(self.meaning(column), Meaning::Part | Meaning::Measure | Meaning::Numbers) && {
                let parts = counts.split(series.clone(), [column]);
                3 * parts.len <= counts.len() && counts.split_by_year(&parts).len == counts.len()
            }
        })
    }

    /// With a zone alone, the zones would be taken for the sites.
    fn as_zones(&self, column: usize) -> Answer {
        let site = Vec::from_iter(self.naming(Role::Site).into_iter().map(|at| self.label(at)));
        let mut columns = vec![(Role::Zone, self.label(column).to_owned())];
        columns.extend(self.chosen(Role::Site).is_none().then(|| (Role::Site, site.join("+"))));
        let text = format!("parts of the site, which {} names, to be added", self.quote(&[column]));
        Answer::new(text, filled!(Amendment { columns }))
    }

    /// The column of observers, if several count each part of a site. Their counts are not to be added.
    fn observer_of_every_part(&self, counts: &Counts, (groups, shared): Sharing) -> Option<usize> {
        let others = || self.layout.others.iter().copied();
        let is_observer = |&at: &usize| {
            self.meaning(at) == Meaning::Observer && counts.tells_most_apart(groups, shared, at)
        };
        let observer = others().find(is_observer).filter(|_| self.lacks(Role::Repeat))?;
        let is_crossed = |column: usize| {
            let parts = counts.split(groups.clone(), [column]);
            2 * counts.told_apart(&parts, observer) > parts.len
        };
        others()
            .any(|at| 4 * counts.told_apart(groups, at) > shared.len() && is_crossed(at))
            .then_some(observer)
    }
}
