//! The roles that the user's choices and the standard headings give, unless the values deny them.

use std::collections::HashSet;

use super::{Draft, Meaning, Series, is_numeric};
use crate::ask::{ask, take};
use crate::log::quoted;
use crate::read::furniture::is_number;
use crate::read::header::assign;
use crate::read::roles;
use crate::table::{parse_date, parse_month};
use crate::{DataError, Role};

impl Draft<'_> {
    pub(super) fn by_standard_headings(&mut self) -> Result<(), DataError> {
        let (table, mapped) = (self.table, &self.options.columns);
        let is_possible = |role, column| !self.is_denied(role, column);
        let (columns, rivals) = assign(
            &table.headings,
            mapped,
            |heading| self.layout.find(table, heading),
            is_possible,
        );
        self.layout.columns = columns;
        self.is_standard = self.chosen(Role::Count).is_none();
        self.check_rivals(&rivals)?;
        let value = self.layout.value();
        for role in roles::all().filter(|&role| role != value && role != Role::Year) {
            if self.layout.column(role).is_some_and(|at| self.meaning(at) == Meaning::Blank) {
                self.set(role, None);
            }
        }
        // An empty column of names is a fault to report, not a reason to pool the rows.
        if self.layout.site_column().is_none() && self.unused_of(&[Meaning::Place]).is_empty() {
            self.set(Role::Site, columns[Role::Site as usize].or(columns[Role::Zone as usize]));
        }
        Ok(())
    }

    /// Whether a column's values show that its heading means something else, as those of an "Area"
    /// that holds names do. A year or a count is denied only if another column can take its place.
    fn is_denied(&self, role: Role, column: usize) -> bool {
        let cells = &self.evidence[column].cells;
        let another = |meanings: &[Meaning]| {
            (0..self.evidence.len()).any(|at| at != column && meanings.contains(&self.meaning(at)))
        };
        let is_dated = |at: usize| {
            let cells = &self.evidence[at].cells;
            matches!(self.meaning(at), Meaning::Year | Meaning::Date)
                && cells.mostly(cells.years + cells.dates)
        };
        let is_heading_year = self.table.headings[column].key.contains("year");
        match role {
            _ if cells.unreadable.is_some() => {
                role == Role::Year && another(&[Meaning::Year, Meaning::Date])
            }
            Role::Year if cells.filled > 0 && is_heading_year => {
                !cells.mostly_are(|text| parse_date(text).is_some())
                    && (0..self.evidence.len()).any(is_dated)
            }
            Role::Year => !is_dated(column) && (0..self.evidence.len()).any(is_dated),
            Role::Count if cells.is_numeric() => self.sums_up_a_site(column),
            Role::Count => another(&[Meaning::Count]),
            _ if cells.filled == 0 => false,
            Role::Month => {
                let is_month = |text: &str| {
                    parse_month(text).is_some()
                        || parse_date(text).is_some_and(|date| date.has_month())
                };
                cells.filled > 2 && !cells.mostly_are(is_month)
            }
            Role::Reliability => {
                let is_grade = |text: &str| text.len() <= 3 && text.contains(char::is_alphabetic);
                cells.filled > 2 && !cells.mostly_are(is_grade)
            }
            Role::Area => {
                !cells.values.keys().any(|text| text.starts_with(char::is_numeric))
                    || (cells.numbers == 0
                        && self.layout.side.is_none()
                        && cells.mostly_are(|text| text.len() < 4))
            }
            _ => false,
        }
    }

    fn check_rivals(&mut self, rivals: &[(Role, usize)]) -> Result<(), DataError> {
        let table = self.table;
        for &(role, rival) in rivals {
            let Some(taken) = self.layout.column(role) else { continue };
            if table.rows().all(|row| row.text(taken) == row.text(rival)) {
                continue;
            }
            let (a, b, name) = (quoted(self.label(taken)), quoted(self.label(rival)), role.name());
            if role == Role::Area || table.headings[taken].key != table.headings[rival].key {
                if role != Role::Year {
                    self.log.warn_of_rival(table.name(), name, &a, &b);
                }
            } else if self.label(taken) == self.label(rival) {
                return Err(
                    table.error(format!("two columns are headed {a}; rename or remove one"))
                );
            } else {
                let mut answers =
                    Vec::from([taken, rival].map(|at| take(self.label(at), role, self.label(at))));
                let both = format!("{}+{}", self.label(taken), self.label(rival));
                answers.extend((role == Role::Count).then(|| take("their sum", role, &both)));
                let text = format!(
                    "There are two columns that could be the {name}, {a} and {b}. Which is it?"
                );
                return Err(ask(table.name(), text, answers));
            }
        }
        Ok(())
    }

    /// TRIM's layout: site, time and count, then covariates, with no header.
    pub(super) fn by_position(&mut self) -> Result<(), DataError> {
        let (table, value, mut sites) = (self.table, self.layout.value(), HashSet::new());
        let is_trim = table.headings.len() >= 3
            && table.rows().take(1).all(|row| row.filled().take(2).all(is_number))
            && is_numeric(table, 2)
            && !table.rows().all(|row| sites.insert(row.text(0)));
        if !is_trim {
            return Err(self.no_column(Role::Year));
        }
        let by_default = [(Role::Site, "1"), (Role::Year, "2"), (value, "3")];
        let mut mapped = by_default.map(|(role, number)| (role, number.to_owned())).to_vec();
        mapped.extend(self.options.columns.iter().cloned());
        self.layout.columns =
            assign(&[], &mapped, |number| self.layout.find(table, number), |_, _| true).0;
        let column = self.layout.column(value).ok_or_else(|| self.no_column(value))?;
        self.layout.series.push(Series { column, year: None });
        Ok(())
    }
}
