//! Which column holds what: a long table, a wide one in either direction, or a TRIM file.
//!
//! The user's choices come first, then the standard headings, then what headings and values show
//! together. A wrong guess would give wrong numbers with no other sign, so every choice is
//! reported, and where the values settle nothing the reading stops with a question.

mod against;
mod codes;
mod counts;
mod describe;
mod errors;
mod formats;
mod names;
mod offers;
mod series;
mod shape;
mod shared_rows;
mod sharing;
mod standard;
mod tellers;
mod time;

pub(super) use codes::with_footnote;
pub(super) use formats::Format;
pub(super) use shape::several;

use super::evidence::{self, Evidence, Meaning};
use super::furniture::{KeyColumns, is_number};
use super::{derived, roles};
use crate::log::{Log, listed, quoted};
use crate::table::{Heading, Table, is_missing};
use crate::{Combine, DataError, ExtraColumn, Options, Role};

/// A column of values, with the year that its heading names in a table with one for each year.
pub(super) struct Series {
    pub column: usize,
    pub year: Option<i32>,
}

#[derive(Default)]
pub(super) struct Layout {
    pub series: Vec<Series>,
    /// What the headings of the series name, in a wide table.
    pub across: Option<Role>,
    /// The name of the one site, if the table names none.
    pub only_site: Option<String>,
    pub format: Option<Format>,
    /// The columns besides the year, month and repeat that say which visit a row is of.
    pub visits: Vec<usize>,
    /// The one of those that gives the day, alone or in a date.
    pub day: Option<usize>,
    /// The columns with no role in which a duplicate must agree.
    pub others: Vec<usize>,
    /// The column that says in what units each series is, if they differ.
    pub units: Option<usize>,
    /// The column in which "absent" stands for a count of 0.
    pub status: Option<usize>,
    pub same_date: Option<Combine>,
    /// Whether a letter after a count is a footnote's mark.
    pub has_footnotes: bool,
    /// Whether the numbers in `series` are areas or errors, and not counts.
    side: Option<Role>,
    columns: [Option<usize>; roles::COUNT],
    /// The roles whose names are made of several columns.
    joined: Vec<(Role, Vec<usize>)>,
    /// What to call each column in messages.
    labels: Vec<String>,
}

/// A layout in the making.
struct Draft<'a> {
    table: &'a Table,
    options: &'a Options,
    wanted: &'a [ExtraColumn],
    evidence: Vec<Evidence<'a>>,
    layout: Layout,
    /// Standard headings have given every role so far. Nothing is then added that is not needed.
    is_standard: bool,
    /// The columns in which some site's visits of one year do differ.
    telling: Vec<usize>,
    /// What the values showed, to be said after the roles.
    findings: Vec<String>,
    log: &'a mut Log,
}

impl Layout {
    /// Finds the layout of a table whose numbers have the role `value`. It may gain columns.
    pub fn detect(
        table: &mut Table,
        value: Role,
        (options, wanted): (&Options, &[ExtraColumn]),
        log: &mut Log,
    ) -> Result<Self, DataError> {
        if table.rows().len() == 0 {
            return Err(table.error("there are headings, but no rows below them"));
        }
        derived::add_asked_for(table, options)?;
        formats::number_repeated_ids(table)?;
        let labels = (0..table.headings.len()).map(|column| table.label(column)).collect();
        let layout =
            Self { side: (value != Role::Count).then_some(value), labels, ..Self::default() };
        let evidence = evidence::of_columns(table, &options.missing);
        let (telling, findings) = Default::default();
        let mut draft = Draft {
            table,
            options,
            wanted,
            evidence,
            layout,
            is_standard: true,
            telling,
            findings,
            log,
        };
        let outcome = draft.settle();
        draft.describe(outcome.is_ok());
        outcome?;

        let mut layout = draft.layout;
        for (role, columns) in &layout.joined {
            layout.columns[*role as usize] = Some(derived::join(table, *role, columns)?);
            layout.labels.push(table.label(layout.labels.len()));
        }
        Ok(layout)
    }

    /// Gives another table of the same headings the columns that `detect` added.
    pub fn extend(&self, mut table: Table, options: &Options) -> Result<Table, DataError> {
        derived::add_asked_for(&mut table, options)?;
        for (role, columns) in &self.joined {
            derived::join(&mut table, *role, columns)?;
        }
        Ok(table)
    }

    /// The role of the numbers in `series`.
    pub fn value(&self) -> Role {
        self.side.unwrap_or(Role::Count)
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub fn role_of(&self, column: usize) -> Option<Role> {
        roles::all().find(|&role| self.column(role) == Some(column))
    }

    /// The column that names each row's site.
    pub fn site_column(&self) -> Option<usize> {
        [Role::Site, Role::Zone, Role::Species].into_iter().find_map(|role| self.column(role))
    }

    pub fn key_columns(&self) -> KeyColumns {
        KeyColumns {
            site: self.site_column(),
            year: self.column(Role::Year),
            values: self.series.iter().map(|one| one.column).collect(),
            is_wide: self.is_wide(),
        }
    }

    pub fn is_wide(&self) -> bool {
        self.across.is_some()
    }

    /// The site that heads a series, in a table with a column for each.
    pub fn site_of(&self, series: &Series) -> Option<&str> {
        (self.across == Some(Role::Site)).then(|| self.label(series.column))
    }

    pub fn label(&self, column: usize) -> &str {
        &self.labels[column]
    }

    /// The column under a heading. Without a header, columns go by their number from 1.
    pub fn find(&self, table: &Table, heading: &str) -> Option<usize> {
        if table.has_header {
            Heading::find(&table.headings, heading)
        } else {
            self.labels.iter().position(|label| label == heading)
        }
    }
}

impl Draft<'_> {
    fn settle(&mut self) -> Result<(), DataError> {
        if self.table.has_header {
            self.by_standard_headings()?;
            self.by_format();
            self.find_year()?;
            self.find_shape()?;
        } else {
            self.by_position()?;
        }
        self.check_readable()?;
        if self.table.has_header && self.layout.side.is_none() {
            self.find_footnotes();
            self.ask_about_codes()?;
            self.find_errors();
        }
        self.find_series()
    }

    fn has(&self, role: Role) -> bool {
        self.layout.column(role).is_some()
    }

    fn set(&mut self, role: Role, column: Option<usize>) {
        self.layout.columns[role as usize] = column;
    }

    /// Gives a role to a column whose heading is not a standard one for it.
    fn infer(&mut self, role: Role, column: usize) {
        self.set(role, Some(column));
        self.is_standard = false;
    }

    /// The heading that the user gave for a role, if it is empty or this table has it.
    fn chosen(&self, role: Role) -> Option<&str> {
        let own = self.options.columns.iter().rev().filter(|(of, _)| *of == role);
        own.map(|(_, heading)| heading.as_str()).find(|heading| {
            heading.is_empty()
                || self.layout.find(self.table, heading).is_some()
                || several(self.table, heading).is_some()
        })
    }

    /// Whether the role is still to be given.
    fn lacks(&self, role: Role) -> bool {
        !self.has(role) && self.chosen(role).is_none() && self.layout.across != Some(role)
    }

    /// The columns that hold something, but have no role.
    fn unused(&self) -> Vec<usize> {
        let mut used =
            Vec::from_iter(self.evidence.iter().map(|one| one.meaning == Meaning::Blank));
        let series = self.layout.series.iter().map(|series| &series.column);
        let joined = self.layout.joined.iter().flat_map(|(_, columns)| columns);
        let roles = self.layout.columns.iter().flatten();
        roles.chain(series).chain(joined).for_each(|&column| used[column] = true);
        derived::sources(self.table, self.options)
            .into_iter()
            .for_each(|column| used[column] = true);
        (0..used.len()).filter(|&column| !used[column]).collect()
    }

    /// Those of them that hold one of these things.
    fn unused_of(&self, meanings: &[Meaning]) -> Vec<usize> {
        let mut columns = self.unused();
        columns.retain(|&column| meanings.contains(&self.meaning(column)));
        columns
    }

    /// The columns that the model's terms read.
    fn terms(&self) -> Vec<usize> {
        let of_surveys = self.wanted.iter().filter(|one| one.describes_surveys());
        let by_heading =
            of_surveys.filter(|one| one.role.is_none_or(|role| self.chosen(role).is_none()));
        let named =
            [Role::Effort, Role::Method].into_iter().filter_map(|role| self.layout.column(role));
        by_heading
            .filter_map(|one| self.layout.find(self.table, &one.heading))
            .chain(named)
            .collect()
    }

    fn meaning(&self, column: usize) -> Meaning {
        self.evidence[column].meaning
    }

    fn label(&self, column: usize) -> &str {
        self.layout.label(column)
    }

    /// The headings of some columns, for a message.
    fn quote(&self, columns: &[usize]) -> String {
        listed(columns.iter().map(|&column| quoted(self.label(column))))
    }

    fn check_readable(&self) -> Result<(), DataError> {
        let series = self.layout.series.iter().map(|one| &one.column);
        let mut needed =
            self.layout.columns.iter().flatten().chain(series).copied().chain(self.terms());
        needed.try_for_each(|column| self.require_readable(column))
    }

    fn require_readable(&self, column: usize) -> Result<(), DataError> {
        let Some(held) = self.evidence[column].cells.unreadable else { return Ok(()) };
        Err(self.table.error(format!(
            "the column {} holds {held}, which cannot be read; store it as text, numbers or dates",
            quoted(self.label(column))
        )))
    }

    fn no_column(&self, role: Role) -> DataError {
        let name = role.name();
        let is_data = self.table.headings.iter().any(|heading| is_number(&heading.text));
        let if_data =
            if is_data { "; if that row is data, add a row of headings above it" } else { "" };
        let headings = self.table.headings.iter().filter(|heading| !heading.text.is_empty());
        self.table.error(format!(
            "found no {name} column among the headings {}; head the columns site, year and {}, \
             or name yours with --column {name}=HEADING{if_data}",
            listed(headings.map(|heading| quoted(&heading.text))),
            self.layout.value().name()
        ))
    }
}

pub(super) fn is_blank(table: &Table, column: usize) -> bool {
    table.rows().all(|row| is_missing(row.text(column)))
}

/// Whether most of the first filled cells of a column are numbers.
pub(super) fn is_numeric(table: &Table, column: usize) -> bool {
    let filled = table.rows().map(|row| row.text(column)).filter(|text| !is_missing(text));
    let (passed, failed): (Vec<_>, Vec<_>) = filled.take(200).partition(|text| is_number(text));
    passed.len() > failed.len()
}
