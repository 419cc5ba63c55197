//! How a table was read, as a note and column by column.

use loxo_schema::{ColumnReading, TableReading, filled};

use super::{Draft, Format, Meaning};
use crate::Role;
use crate::log::{quoted, shortened};
use crate::read::roles;

impl Draft<'_> {
    /// Logs the reading as far as it got. Only one that is whole gets a note.
    pub(super) fn describe(&mut self, is_whole: bool) {
        let (file, layout) = (self.table.name().to_owned(), self.shape());
        if is_whole {
            self.log.note(format!("{file}: {layout}; {}", self.roles()));
            let findings = std::mem::take(&mut self.findings);
            findings.into_iter().for_each(|text| self.log.note(format!("{file}: {text}")));
        }
        if self.layout.side.is_none() {
            let read_as = self.uses();
            let filled = (0..self.evidence.len()).filter(|&at| self.meaning(at) != Meaning::Blank);
            let columns = filled.map(|column| {
                let examples = self.evidence[column].cells.examples.iter();
                filled!(ColumnReading {
                    heading: self.label(column).to_owned(),
                    read_as: read_as[column].clone(),
                    examples: examples.map(|text| shortened(text, 24)).collect(),
                })
            });
            let reading = filled!(TableReading { file, layout, columns: columns.collect() });
            self.log.tables.push(reading);
        }
    }

    fn shape(&self) -> String {
        let series = &self.layout.series;
        let columns = Vec::from_iter(series.iter().map(|one| one.column));
        let year = |end: Option<&super::Series>| end.and_then(|one| one.year).unwrap_or_default();
        let shape = match self.layout.across {
            _ if !self.table.has_header => "a TRIM file, with no headings".to_owned(),
            None => "a row for each survey".to_owned(),
            Some(Role::Year) => {
                format!(
                    "a column for each year, from {} to {}",
                    year(series.first()),
                    year(series.last())
                )
            }
            Some(role) => format!("a column for each {}: {}", role.name(), self.quote(&columns)),
        };
        match self.layout.format {
            Some(Format::LivingPlanet) => {
                format!("the Living Planet Database's layout, with {shape}")
            }
            Some(Format::DarwinCore) => "Darwin Core's layout".to_owned(),
            _ => shape,
        }
    }

    fn roles(&self) -> String {
        let layout = &self.layout;
        let named = roles::all().filter(|&role| self.has(role)).map(|role| {
            let labels = self.naming(role).into_iter().map(|column| quoted(self.label(column)));
            format!("{} = {}", role.name(), Vec::from_iter(labels).join(" + "))
        });
        let mut roles = Vec::from_iter(named);
        if let Some(name) = &layout.only_site {
            roles.insert(0, format!("one site, called {}", quoted(name)));
        } else if !self.has(Role::Site) && layout.across != Some(Role::Site) {
            let role = layout.site_column().and_then(|column| layout.role_of(column));
            roles.insert(0, format!("site = the {}", role.unwrap_or(Role::Species).name()));
        }
        let (mut text, uses) = (roles.join(", "), self.uses());
        let unused = Vec::from_iter(self.unused().into_iter().filter(|&at| uses[at].is_none()));
        let is_empty = |&at: &usize| {
            !self.table.headings[at].text.is_empty() && self.meaning(at) == Meaning::Blank
        };
        let empty = Vec::from_iter((0..self.evidence.len()).filter(is_empty));
        for (what, columns) in [("no role for", unused), ("nothing in", empty)] {
            if !columns.is_empty() {
                text += &format!("; {what} {}", self.quote(&columns));
            }
        }
        text
    }

    /// What each column is read as. A later use takes the place of an earlier one.
    fn uses(&self) -> Vec<Option<String>> {
        let (layout, options) = (&self.layout, self.options);
        let find = |heading: &String| layout.find(self.table, heading);
        let mut uses = vec![Some("joined or added".to_owned()); self.evidence.len()];
        self.unused().into_iter().for_each(|column| uses[column] = None);
        let mut mark = |columns: Vec<usize>, what: &str| {
            columns.into_iter().for_each(|column| uses[column] = Some(what.to_owned()));
        };
        mark(self.telling.clone(), "visit");
        mark(self.terms(), "effort, method or covariate");
        mark(Vec::from_iter(layout.units), "units");
        mark(options.filters.iter().filter_map(|(heading, _)| find(heading)).collect(), "filter");
        mark(Vec::from_iter(options.by.iter().filter_map(find)), "group");
        for role in Vec::from_iter(roles::all()).into_iter().rev() {
            mark(self.naming(role), role.name());
        }
        let counts =
            layout.across.map_or("count".to_owned(), |role| format!("count of a {}", role.name()));
        mark(layout.series.iter().map(|one| one.column).collect(), &counts);
        uses
    }
}
