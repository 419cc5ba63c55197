//! The columns that `--by` and `--where` name.

use std::collections::{BTreeSet, HashSet};

use super::furniture::has_the_name_na;
use super::layout::Layout;
use super::roles;
use super::sites;
use crate::Role;
use crate::log::{listed, quoted};
use crate::names::{Name, Names};
use crate::record::Records;
use crate::table::{Heading, Row, Table, as_name, is_missing};
use crate::{DataError, Options, Outcome};

/// Where one file has a column's values.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// In the records, where names have been unified and filled in.
    Role(Role),
    Column(usize),
    Absent,
}

/// A column that the user named, followed through all the files.
struct Selector {
    wanted: String,
    sources: Vec<Source>,
    /// The heading as the first file with it writes it.
    heading: Option<String>,
    /// The cell of each record whose file has the column without one of the records' roles.
    cells: Vec<Option<Name>>,
    /// Whether NA is a name in the file that is being read.
    has_na: bool,
}

impl Selector {
    fn new(wanted: &str) -> Self {
        Self {
            wanted: wanted.to_owned(),
            sources: Vec::new(),
            heading: None,
            cells: Vec::new(),
            has_na: false,
        }
    }

    fn enter_file(&mut self, table: &Table, layout: &Layout) {
        let role = roles::suggested_by(&Heading::new(&self.wanted)).map(|(role, _)| role);
        let column = layout.find(table, &self.wanted);
        let column =
            column.filter(|_| role != Some(Role::Site) || layout.column(Role::Site).is_some());
        let column = column.or_else(|| layout.column(role?));
        let source = match (column, column.map_or(role, |column| layout.role_of(column))) {
            (_, Some(role @ (Role::Site | Role::Zone | Role::Year)))
            | (
                Some(_),
                Some(role @ (Role::Month | Role::Country | Role::Species | Role::Region)),
            ) => Source::Role(role),
            (None, Some(Role::Species)) if layout.across == Some(Role::Species) => {
                Source::Role(Role::Species)
            }
            (Some(column), _) => Source::Column(column),
            (None, _) => Source::Absent,
        };
        if let Source::Column(column) = source {
            self.heading.get_or_insert_with(|| layout.label(column).to_owned());
            self.has_na = has_the_name_na(table, column);
        }
        self.sources.push(source);
    }

    /// The role through which files without the column can still have its values.
    fn role(&self) -> Option<Role> {
        self.sources.iter().find_map(|source| match source {
            Source::Role(role) => Some(*role),
            _ => None,
        })
    }

    fn values(&self, records: &mut Records) -> Vec<Option<Name>> {
        let Records { all, names, .. } = records;
        let role = self.role();
        let values = all.iter().zip(&self.cells).map(|(record, &cell)| {
            let role = match self.sources[record.file] {
                Source::Column(_) => return cell,
                Source::Role(role) => role,
                Source::Absent => role?,
            };
            match role {
                Role::Site => record.site,
                Role::Zone => record.zone,
                Role::Country => record.country,
                Role::Species => record.species,
                Role::Region => record.region,
                Role::Year => Some(names.add(&record.year?.to_string())),
                Role::Month => Some(names.add(&record.month?.to_string())),
                _ => None,
            }
        });
        values.collect()
    }
}

pub(super) struct Selection {
    by: Option<Selector>,
    /// Each column, with the values that are wanted in it.
    filters: Vec<(Selector, Vec<String>)>,
    /// Every heading seen, for the message when a column is in no file.
    headings: Vec<String>,
}

impl Selection {
    pub fn new(options: &Options) -> Self {
        let mut filters: Vec<(Selector, Vec<String>)> = Vec::new();
        for (column, value) in &options.filters {
            let key = |text: &str| Heading::new(text).key;
            match filters.iter_mut().find(|(selector, _)| key(&selector.wanted) == key(column)) {
                Some((_, values)) => values.push(value.clone()),
                None => filters.push((Selector::new(column), vec![value.clone()])),
            }
        }
        Self { by: options.by.as_deref().map(Selector::new), filters, headings: Vec::new() }
    }

    pub fn enter_file(&mut self, table: &Table, layout: &Layout) -> Result<(), DataError> {
        self.selectors().for_each(|selector| selector.enter_file(table, layout));
        for label in (0..table.headings.len()).map(|column| layout.label(column)) {
            if self.headings.len() < 100 && !self.headings.iter().any(|seen| seen == label) {
                self.headings.push(label.to_owned());
            }
        }
        let Some(by) = &self.by else { return Ok(()) };
        let of_survey = match by.sources.last() {
            Some(Source::Role(role)) => matches!(role, Role::Year | Role::Month),
            Some(&Source::Column(column)) => {
                layout.series.iter().any(|series| series.column == column)
                    || layout
                        .role_of(column)
                        .is_some_and(|r| !matches!(r, Role::Type | Role::Reliability))
            }
            _ => false,
        };
        if of_survey {
            return Err(DataError::Options(format!(
                "--by {}: this column describes a survey, but groups are made of whole sites; \
                 choose a column such as species, region or site",
                by.wanted
            )));
        }
        Ok(())
    }

    /// Notes the cells that go with the next record.
    pub fn push(&mut self, row: Row, names: &mut Names) {
        for selector in self.selectors() {
            let text = match selector.sources.last() {
                Some(&Source::Column(column)) => row.text(column),
                _ => "",
            };
            let is_name = !is_missing(text) || (selector.has_na && text == "NA");
            selector.cells.push(is_name.then(|| names.add(as_name(text))));
        }
    }

    /// Notes the cells of records that were added as copies of these.
    pub fn repeat(&mut self, originals: &[usize]) {
        for selector in self.selectors() {
            originals.iter().for_each(|&at| selector.cells.push(selector.cells[at]));
        }
    }

    /// Puts the records into groups, and marks those that the filters leave out.
    pub fn apply(&self, records: &mut Records) -> Result<(), DataError> {
        if let Some(by) = &self.by {
            self.require(by, "--by")?;
            for (index, value) in by.values(records).into_iter().enumerate() {
                records.all[index].group = value;
            }
            if by.heading.is_some() || by.role() == Some(Role::Zone) {
                sites::unify_label(&mut records.all, &records.names, |record| &mut record.group);
                sites::share_label(records, &by.wanted, |record| &mut record.group);
                records.group_heading = Some(by.heading.clone().unwrap_or_else(|| "zone".into()));
            }
            for record in records.all.iter_mut().filter(|r| r.is_live() && r.group.is_none()) {
                record.settle(Outcome::Incomplete, &format!("no {} to group by", by.wanted));
            }
        }
        for (selector, wanted) in &self.filters {
            self.require(selector, "--where")?;
            self.filter(selector, wanted, records)?;
        }
        records.forgive_unselected();
        Ok(())
    }

    fn filter(
        &self,
        selector: &Selector,
        wanted: &[String],
        records: &mut Records,
    ) -> Result<(), DataError> {
        let column = &selector.wanted;
        let is_group = self.by.as_ref().is_some_and(|by| by.sources == selector.sources);
        let absent = selector.sources.iter().position(|source| *source == Source::Absent);
        if let Some(file) = absent.filter(|_| selector.role().is_none() && !is_group) {
            let problem = format!("--where needs the column {} in this file too", quoted(column));
            return Err(DataError::file(&records.files[file].name, problem));
        }
        let values = match is_group {
            true => records.all.iter().map(|record| record.group).collect(),
            false => selector.values(records),
        };
        let names = &mut records.names;
        let present: HashSet<_> = values.iter().copied().collect();
        let mut keys = Vec::new();
        for text in wanted {
            // The Living Planet Database's Anas_minor has become Anas minor.
            let spellings = [text.clone(), text.replace('_', " ")].map(|text| {
                let name = (!text.is_empty()).then(|| names.add(&text));
                name.map(|name| names.key(name))
            });
            let is_present =
                |key: &_| present.iter().any(|value| value.map(|name| names.key(name)) == *key);
            let Some(key) = spellings.into_iter().find(is_present) else {
                let present: BTreeSet<_> =
                    present.iter().filter_map(|&name| names.get(name)).collect();
                return Err(DataError::Options(format!(
                    "--where {column}={text} matches no row; that column holds {}",
                    listed(present.into_iter().map(quoted))
                )));
            };
            keys.push(key);
        }
        for (record, value) in records.all.iter_mut().zip(values) {
            record.selected &= keys.contains(&value.map(|name| names.key(name)));
        }
        Ok(())
    }

    fn require(&self, selector: &Selector, option: &str) -> Result<(), DataError> {
        if selector.sources.iter().any(|source| *source != Source::Absent) {
            return Ok(());
        }
        Err(DataError::Options(format!(
            "{option}: there is no column {} with values in it; the columns are {}",
            quoted(&selector.wanted),
            listed(self.headings.iter().map(|heading| quoted(heading)))
        )))
    }

    fn selectors(&mut self) -> impl Iterator<Item = &mut Selector> {
        self.by.iter_mut().chain(self.filters.iter_mut().map(|(selector, _)| selector))
    }
}
