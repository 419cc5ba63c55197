//! Which column holds what: a long table, a wide one in either direction, or a TRIM file.
//!
//! A wrong guess here would give wrong numbers with no other sign, so every choice is reported,
//! and a table that could be read in two ways is refused.

use std::collections::HashSet;
use std::path::Path;

use loxo_schema::Code;

use super::furniture::{self, KeyColumns, is_number};
use super::header::{assign, year_in};
use super::roles;
use crate::Role;
use crate::log::{Log, listed, quoted};
use crate::names::fold;
use crate::table::{Heading, Table, is_missing, parse_date};
use crate::{DataError, Options};

/// A column of values, with the site or the year that its heading names in a wide table.
pub(super) struct Series {
    pub column: usize,
    pub site: Option<String>,
    pub year: Option<i32>,
}

pub(super) struct Layout {
    /// The role of the numbers in `series`.
    pub value: Role,
    pub series: Vec<Series>,
    /// The name of the one site, if the table names none.
    pub only_site: Option<String>,
    columns: [Option<usize>; roles::COUNT],
    /// What to call each column in messages.
    labels: Vec<String>,
}

impl Layout {
    pub fn detect(
        table: &Table,
        value: Role,
        options: &Options,
        log: &mut Log,
    ) -> Result<Self, DataError> {
        let width = table.headings.len();
        let mut layout = Self {
            value,
            series: Vec::new(),
            only_site: None,
            columns: [None; roles::COUNT],
            labels: (0..width).map(|column| table.label(column)).collect(),
        };
        if table.rows().len() == 0 {
            return Err(table.error("there are headings, but no rows below them"));
        }
        let shape = if table.has_header {
            layout.by_headings(table, options, log)?
        } else {
            layout.by_position(table, options)?
        };
        layout.settle_sites(table, options, log)?;
        log.note(layout.describe(table, &shape));
        Ok(layout)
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
        let (site, year, is_wide) = (self.site_column(), self.column(Role::Year), self.is_wide());
        KeyColumns {
            site,
            year,
            values: self.series.iter().map(|one| one.column).collect(),
            is_wide,
        }
    }

    pub fn is_wide(&self) -> bool {
        self.column(self.value).is_none()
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

    fn by_headings(
        &mut self,
        table: &Table,
        options: &Options,
        log: &mut Log,
    ) -> Result<String, DataError> {
        let (columns, rivals) = assign(&table.headings, &options.columns, |h| self.find(table, h));
        self.columns = columns;
        self.check_rivals(table, &rivals, log)?;
        for role in roles::all().filter(|&role| role != self.value && role != Role::Year) {
            if self.column(role).is_some_and(|column| is_blank(table, column)) {
                self.columns[role as usize] = None;
            }
        }

        // An empty column of names is a fault to report, not a reason to pool the rows.
        if self.site_column().is_none() {
            let named = [Role::Site, Role::Zone].map(|role| columns[role as usize]);
            self.columns[Role::Site as usize] = named.into_iter().flatten().next();
        }

        let years: Vec<_> = (self.unused(table).into_iter())
            .filter_map(|column| Some((column, year_in(&table.headings[column])?)))
            .collect();
        let year_column = self.column(Role::Year);
        let dated = year_column.is_some_and(|column| {
            mostly(table, column, |text| parse_date(text).is_some_and(|date| date.year >= 1000))
        });
        if let Some(column) = self.column(self.value)
            && (year_column.is_some() || self.value != Role::Count)
        {
            self.series.push(Series { column, site: None, year: None });
            Ok("a row for each survey".into())
        } else if years.len() >= 2 && !dated {
            self.spread_over_years(table, &years, log);
            Ok(format!(
                "a column for each year, from {} to {}",
                years[0].1,
                years[years.len() - 1].1
            ))
        } else if year_column.is_some() {
            self.spread_over_sites(table)?;
            let sites = self.series.iter().flat_map(|series| series.site.as_deref()).map(quoted);
            Ok(format!("a column for each site: {}", listed(sites)))
        } else {
            Err(self.no_column(table, Role::Year))
        }
    }

    fn check_rivals(
        &self,
        table: &Table,
        rivals: &[(Role, usize)],
        log: &mut Log,
    ) -> Result<(), DataError> {
        for &(role, rival) in rivals {
            let Some(taken) = self.column(role) else { continue };
            if table.rows().all(|row| row.text(taken) == row.text(rival)) {
                continue;
            }
            let (a, b, name) = (quoted(self.label(taken)), quoted(self.label(rival)), role.name());
            if role != Role::Area && table.headings[taken].key == table.headings[rival].key {
                return Err(table.error(format!(
                    "two columns could be the {name}, {a} and {b}; rename one, or choose with \
                     --column {name}=HEADING"
                )));
            } else if role != Role::Year {
                log.warn_of_rival(table.name(), name, &a, &b);
            }
        }
        Ok(())
    }

    /// ConR's layout.
    fn spread_over_years(&mut self, table: &Table, years: &[(usize, i32)], log: &mut Log) {
        let series = |&(column, year)| Series { column, site: None, year: Some(year) };
        self.series = years.iter().map(series).collect();
        // One error cannot belong to every year, and "Year" in the corner heads the top row.
        for role in roles::ERRORS.into_iter().chain([Role::Year, self.value]) {
            self.columns[role as usize] = None;
        }
        let unused = self.unused(table);
        if self.site_column().is_none() {
            let labels = || unused.iter().copied().filter(|&column| column < years[0].0);
            let named = labels().find(|&column| !mostly(table, column, is_number));
            self.columns[Role::Site as usize] = named.or(labels().next_back());
        }
        for column in self.unused(table) {
            let heading = &table.headings[column].text;
            if heading.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() == 4) {
                log.warn(Code::DOUBTFUL_COLUMN, format!(
                    "{}: column {} was not read; if it holds counts, head it with the year alone",
                    table.name(),
                    quoted(heading)
                ));
            }
        }
    }

    /// JARA's layout. A long table whose count has an unknown heading looks much the same.
    fn spread_over_sites(&mut self, table: &Table) -> Result<(), DataError> {
        let allowed = [
            Role::Year,
            Role::Month,
            Role::Species,
            Role::Country,
            Role::Region,
            Role::Effort,
            Role::Method,
        ];
        let other_role = roles::all().find(|r| !allowed.contains(r) && self.column(*r).is_some());
        let is_remark = |column: usize| {
            let key = table.headings[column].key.trim_end_matches('s');
            ["note", "comment", "remark", "source", "reference"].contains(&key)
        };
        let mut sites = self.unused(table);
        sites.retain(|&column| !is_remark(column) && !is_row_index(table, column));
        // Numbers under no heading are a site whose name was lost.
        if let Some(&column) = sites.iter().find(|&&at| table.headings[at].text.is_empty()) {
            let letter = self.label(column);
            return Err(
                table.error(format!("column {letter} has no heading; add one, or remove it"))
            );
        }
        let mut names = HashSet::new();
        if let Some(&column) = sites.iter().find(|&&column| !names.insert(fold(self.label(column))))
        {
            let name = quoted(self.label(column));
            return Err(table.error(format!("two columns are headed {name}; rename or remove one")));
        }
        let is_covariate = |&column: &usize| {
            let keys = ["lat", "lon", "latitude", "longitude", "effort", "rainfall", "weight"];
            let limits = ["min", "max", "minimum", "maximum", "lci", "uci", "sd"];
            keys.iter().chain(&limits).any(|key| *key == table.headings[column].key)
        };
        let any_number = |column| table.rows().any(|row| is_number(row.text(column)));
        if let Some(role @ Role::Se) = other_role.filter(|_| sites.len() > 1) {
            let name = role.name();
            return Err(table.error(format!(
                "is the column SE a standard error or a site? Name the count with --column \
                 count=HEADING for the first, or give --column {name}= for the second"
            )));
        } else if other_role.is_some()
            || sites.is_empty()
            || sites.iter().any(is_covariate)
            || !sites.iter().all(|&column| any_number(column))
            || (sites.len() > 1 && self.has_repeats(table))
        {
            return Err(self.no_column(table, self.value));
        }
        let series =
            |column| Series { column, site: Some(self.label(column).to_owned()), year: None };
        self.series = sites.into_iter().map(series).collect();
        Ok(())
    }

    /// TRIM's layout: site, time and count, then covariates, with no header.
    fn by_position(&mut self, table: &Table, options: &Options) -> Result<String, DataError> {
        let mut sites = HashSet::new();
        let is_trim = self.labels.len() >= 3
            && table.rows().take(1).all(|row| row.filled().take(2).all(is_number))
            && mostly(table, 2, is_number)
            && !table.rows().all(|row| sites.insert(row.text(0)));
        if !is_trim {
            return Err(self.no_column(table, Role::Year));
        }
        let by_default = [(Role::Site, "1"), (Role::Year, "2"), (self.value, "3")];
        let mut mapped = by_default.map(|(role, number)| (role, number.to_owned())).to_vec();
        mapped.extend(options.columns.iter().cloned());
        self.columns = assign(&[], &mapped, |number| self.find(table, number)).0;
        let column = self.column(self.value).ok_or_else(|| self.no_column(table, self.value))?;
        self.series.push(Series { column, site: None, year: None });
        Ok("a TRIM file, with no headings".into())
    }

    /// Without a site column the rows are pooled, which is wrong if another column names sites.
    fn settle_sites(
        &mut self,
        table: &Table,
        options: &Options,
        log: &mut Log,
    ) -> Result<(), DataError> {
        let named = self.column(Role::Site).or(self.column(Role::Zone)).is_some();
        if named || self.series[0].site.is_some() {
            return Ok(());
        }
        if let Some(column) = self.larger_places(table, options) {
            self.columns[Role::Site as usize] = Some(column);
            return Ok(());
        }
        if self.site_column().is_none() {
            let stem = Path::new(table.name()).file_stem().unwrap_or_default();
            self.only_site = Some(stem.to_string_lossy().into_owned());
        }
        if options.columns.contains(&(Role::Site, String::new())) {
            return Ok(());
        }
        let varies = |&column: &usize| {
            let mut values =
                furniture::data_rows(table, self.key_columns()).map(|row| row.text(column));
            let first = values.next();
            values.any(|value| Some(value) != first) && !is_row_index(table, column)
        };
        let mut others: Vec<_> = self.unused(table).into_iter().filter(varies).collect();
        others.sort_by_key(|&column| mostly(table, column, is_number));
        let Some(&column) = others.first() else { return Ok(()) };
        let label = quoted(self.label(column));
        let remedy = format!("if {label} names the sites, give --column site={label}");
        if self.has_repeats(table) {
            return Err(table.error(format!(
                "no column is headed site, and a year has several counts; {remedy}; if they are \
                 repeat surveys of one site, give --column site="
            )));
        } else if !mostly(table, column, is_number) || is_label(table, column) {
            log.warn(
                Code::DOUBTFUL_COLUMN,
                format!("{}: no column is headed site; {remedy}", table.name()),
            );
        }
        Ok(())
    }

    /// A column of subpopulations or regions, if nothing else tells the series apart.
    fn larger_places(&self, table: &Table, options: &Options) -> Option<usize> {
        let named = options.columns.iter().rfind(|(role, _)| *role == Role::Subpopulation);
        let heading = named.map_or(Role::Subpopulation.name(), |(_, heading)| heading);
        let varies = |&column: &usize| {
            let names = furniture::data_rows(table, self.key_columns()).map(|row| row.text(column));
            names.filter(|name| !is_missing(name)).map(fold).collect::<HashSet<_>>().len() > 1
        };
        let mut columns = self.find(table, heading).into_iter().chain(self.column(Role::Region));
        let is_wanted = !options.columns.contains(&(Role::Site, String::new()))
            && self.column(Role::Country).is_none();
        columns
            .find(varies)
            .filter(|_| is_wanted && (self.site_column().is_none() || self.has_repeats(table)))
    }

    /// Whether two rows have the same date, species and country.
    fn has_repeats(&self, table: &Table) -> bool {
        let roles = [Role::Year, Role::Month, Role::Repeat, Role::Species, Role::Country];
        let mut seen = HashSet::new();
        furniture::data_rows(table, self.key_columns())
            .any(|row| !seen.insert(roles.map(|role| self.column(role).map(|at| row.text(at)))))
    }

    /// The columns that hold something, but have no role.
    fn unused(&self, table: &Table) -> Vec<usize> {
        let mut used = vec![false; self.labels.len()];
        let series = self.series.iter().map(|series| &series.column);
        self.columns.iter().flatten().chain(series).for_each(|&column| used[column] = true);
        (0..used.len()).filter(|&column| !used[column] && !is_blank(table, column)).collect()
    }

    fn describe(&self, table: &Table, shape: &str) -> String {
        let mut roles: Vec<_> = roles::all()
            .filter_map(|role| Some((role, quoted(self.label(self.column(role)?)))))
            .map(|(role, label)| format!("{} = {label}", role.name()))
            .collect();
        if let Some(name) = &self.only_site {
            roles.insert(0, format!("one site, called {}", quoted(name)));
        } else if self.column(Role::Site).is_none() && self.series[0].site.is_none() {
            let role = self.site_column().and_then(|column| self.role_of(column));
            roles.insert(0, format!("site = the {}", role.unwrap_or(Role::Zone).name()));
        }
        let mut text = format!("{}: {shape}; {}", table.name(), roles.join(", "));
        let unused = self.unused(table);
        if !unused.is_empty() {
            let labels = unused.into_iter().map(|column| quoted(self.label(column)));
            text += &format!("; no role for {}", listed(labels));
        }
        let is_empty = |&at: &usize| !table.headings[at].text.is_empty() && is_blank(table, at);
        let empty: Vec<_> = (0..self.labels.len()).filter(is_empty).collect();
        if !empty.is_empty() {
            let labels = empty.into_iter().map(|column| quoted(self.label(column)));
            text += &format!("; nothing in {}", listed(labels));
        }
        text
    }

    fn no_column(&self, table: &Table, role: Role) -> DataError {
        let name = role.name();
        let headings = table.headings.iter().filter(|heading| !heading.text.is_empty());
        table.error(format!(
            "found no {name} column among the headings {}; head the columns site, year and {}, \
             or name yours with --column {name}=HEADING",
            listed(headings.map(|heading| quoted(&heading.text))),
            self.value.name()
        ))
    }
}

/// Whether a column's values recur as the numbers of plots do, and as measurements seldom do.
fn is_label(table: &Table, column: usize) -> bool {
    let values: HashSet<_> = table.rows().map(|row| row.text(column)).collect();
    2 * values.len() <= table.rows().len()
}

pub(super) fn is_blank(table: &Table, column: usize) -> bool {
    table.rows().all(|row| is_missing(row.text(column)))
}

/// Whether most of the first filled cells of a column pass a test.
pub(super) fn mostly(table: &Table, column: usize, test: impl Fn(&str) -> bool) -> bool {
    let filled = table.rows().map(|row| row.text(column)).filter(|text| !is_missing(text));
    let (passed, failed): (Vec<_>, Vec<_>) = filled.take(200).partition(|text| test(text));
    passed.len() > failed.len()
}

/// The row numbers that R and pandas write before the first column, or in Parquet after the last.
fn is_row_index(table: &Table, column: usize) -> bool {
    let heading = &table.headings[column];
    let is_first = column == 0
        && ["", "x", "1", "unnamed0", "index", "id", "no"].contains(&heading.key.as_str());
    (is_first || heading.text.starts_with("__index_level_")) && mostly(table, column, is_number)
}
