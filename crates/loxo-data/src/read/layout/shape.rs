//! Which columns hold the counts: one, or one for each year, site, species or visit.

use std::collections::{BTreeMap, HashSet};

use loxo_schema::Code;

use super::{Draft, Meaning, Series};
use crate::ask::{ask, same_date, take};
use crate::log::quoted;
use crate::names::fold;
use crate::read::header::{stem_and_year, year_in};
use crate::read::roles;
use crate::table::{Heading, Table, parse_date};
use crate::{Combine, DataError, Role};

/// The roles whose values can stand in headings.
const ACROSS: [Role; 4] = [Role::Year, Role::Site, Role::Species, Role::Repeat];

/// The columns of a list such as `A,C..F`, if the text is not one column's heading.
pub(in crate::read) fn several(table: &Table, text: &str) -> Option<Vec<usize>> {
    let exactly = |text: &str| table.headings.iter().position(|one| one.text == text.trim());
    let run = |text: &str| {
        let find = |text: &str| exactly(text).or_else(|| Heading::find(&table.headings, text));
        let ends = |(at, _)| Some(find(&text[..at])?..=find(&text[at + 2..])?);
        let dots = text.match_indices('.').filter(|(at, _)| text[*at..].starts_with(".."));
        exactly(text)
            .map(|at| at..=at)
            .or_else(|| dots.filter_map(ends).next())
            .or_else(|| find(text).map(|at| at..=at))
    };
    let (mut columns, mut start) = (Vec::new(), 0);
    // A comma that ends no heading is part of one.
    for end in text.match_indices(',').map(|(at, _)| at).chain([text.len()]) {
        if let Some(run) = run(&text[start..end]) {
            columns.extend(run);
            start = (end + 1).min(text.len());
        }
    }
    (start == text.len() && columns.len() > 1 && exactly(text).is_none()).then_some(columns)
}

impl Draft<'_> {
    pub(super) fn find_shape(&mut self) -> Result<(), DataError> {
        let listed = |role| Some((role, several(self.table, self.chosen(role)?)?));
        if let Some((role, columns)) = ACROSS.into_iter().find_map(listed) {
            return self.spread(role, columns);
        }
        let (value, year) = (self.layout.value(), self.layout.column(Role::Year));
        let is_dated = year.is_some_and(|column| {
            let is_year = |text: &str| parse_date(text).is_some_and(|date| date.year >= 1000);
            self.evidence[column].cells.mostly_are(is_year)
        });
        if let Some(column) = self.layout.column(value)
            && (year.is_some() || value != Role::Count)
        {
            self.layout.series.push(Series { column, year: None });
            Ok(())
        } else if !is_dated && let Some(years) = self.year_columns()? {
            self.spread(Role::Year, years)
        } else if year.is_none() {
            Err(self.no_column(Role::Year))
        } else if self.layout.side.is_some() {
            let mut sites = self.unused();
            sites.retain(|&at| {
                self.evidence[at].cells.numbers > 0 && self.meaning(at) != Meaning::Source
            });
            match sites.is_empty() || self.layout.site_column().is_some() {
                true => Err(self.no_column(value)),
                false => self.spread(Role::Site, sites),
            }
        } else {
            self.find_counts()
        }
    }

    /// The columns of ConR's layout, if the table has it.
    fn year_columns(&self) -> Result<Option<Vec<usize>>, DataError> {
        let (headings, mut stems) = (&self.table.headings, BTreeMap::<_, Vec<usize>>::new());
        let plain = Vec::from_iter(
            self.unused().into_iter().filter(|&at| year_in(&headings[at]).is_some()),
        );
        if plain.len() > 1 {
            return Ok(Some(plain));
        }
        for column in self.unused_of(&[Meaning::Count, Meaning::Numbers, Meaning::Year]) {
            if let Some((stem, _)) = stem_and_year(&headings[column]) {
                stems.entry(stem).or_default().push(column);
            }
        }
        let mut sets = Vec::from_iter(stems.into_values().filter(|columns| columns.len() > 1));
        sets.sort();
        if sets.len() < 2 {
            return Ok(sets.pop());
        }
        let answer = |set: &Vec<usize>| {
            take(format!("those like {}", self.quote(&set[..1])), Role::Year, &self.list(set))
        };
        let text = "Each year has several columns. Which of them hold the counts?";
        Err(ask(self.table.name(), text, sets.iter().map(answer).collect()))
    }

    /// Takes each of these columns as a series, of the year, site, species or repeat that heads it.
    pub(super) fn spread(&mut self, role: Role, mut columns: Vec<usize>) -> Result<(), DataError> {
        let (table, mut names) = (self.table, HashSet::new());
        let is_added = role == Role::Species && self.options.same_date == Some(Combine::Sum);
        columns.retain(|&column| self.meaning(column) != Meaning::Blank);
        for column in columns {
            let (heading, label) = (&table.headings[column], quoted(self.label(column)));
            let year = year_in(heading).or_else(|| Some(stem_and_year(heading)?.1));
            if heading.text.is_empty() {
                let letter = self.label(column);
                return Err(
                    table.error(format!("column {letter} has no heading; add one, or remove it"))
                );
            } else if role == Role::Year && year.is_none() {
                return Err(table.error(format!(
                    "the heading {label} has no year; leave it out of --column year="
                )));
            } else if role != Role::Year && !names.insert(fold(&heading.text)) && !is_added {
                let text = format!("two columns are headed {label}; rename or remove one");
                let parts = same_date("yes, add them", Combine::Sum);
                return Err(match role {
                    Role::Species => ask(
                        table.name(),
                        format!(
                            "Several columns are headed {label}. Unless you rename them, are they parts of one count?"
                        ),
                        vec![parts],
                    ),
                    _ => table.error(text),
                });
            }
            self.layout.series.push(Series { column, year: year.filter(|_| role == Role::Year) });
            self.layout.role_of(column).into_iter().for_each(|role| self.set(role, None));
        }
        if self.layout.series.is_empty() {
            return Err(table.error("every count is empty"));
        }
        // One error cannot belong to every series, and "Year" in the corner heads the top row.
        for unfit in roles::ERRORS.into_iter().chain([role, self.layout.value()]) {
            self.set(unfit, None);
        }
        self.layout.across = Some(role);
        match (role, self.has(Role::Year)) {
            (Role::Year, _) => self.warn_of_unread_years(),
            (_, false) => return Err(self.no_column(Role::Year)),
            _ => {}
        }
        Ok(())
    }

    fn warn_of_unread_years(&mut self) {
        for column in self.unused() {
            let heading = &self.table.headings[column].text;
            if heading.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() == 4)
                && self.chosen(Role::Year).is_none()
            {
                self.log.warn(Code::DOUBTFUL_COLUMN, format!(
                    "{}: column {} was not read; if it holds counts, head it with the year alone",
                    self.table.name(),
                    quoted(heading)
                ));
            }
        }
    }

    /// The text that `several` reads as these columns.
    pub(super) fn list(&self, columns: &[usize]) -> String {
        let is_next =
            |&a: &usize, &b: &usize| (a + 1..b).all(|at| self.meaning(at) == Meaning::Blank);
        let runs = columns.chunk_by(is_next).map(|run| match run {
            [first, _, .., last] => format!("{}..{}", self.label(*first), self.label(*last)),
            few => Vec::from_iter(few.iter().map(|&at| self.label(at))).join(","),
        });
        Vec::from_iter(runs).join(",")
    }
}
