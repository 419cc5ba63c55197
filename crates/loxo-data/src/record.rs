//! One record for each count in the input.
//!
//! Invariant: records are never added, removed or reordered once reading is over. The rules only set
//! outcomes, so the audit accounts for every row by construction.

use std::collections::{BTreeMap, BTreeSet};

use loxo_schema::Diagnostic;

use crate::extra::Content;
use crate::log::{listed, quoted};
use crate::names::{Name, Names};
use crate::{Combine, ExtraColumn, InvalidValue, Outcome, Role};

/// Nobody is advised to skip more than this share of the data.
const MUCH: f64 = 0.1;

/// The reliability grades of the African Elephant Database, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Grade {
    A,
    B,
    C,
    D,
    Ungraded,
    E,
}

/// A row of a long table, or a filled cell of a wide one.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// An index into `Records::files`.
    pub file: usize,
    pub row: u32,
    /// The heading above the cell, in a wide table.
    pub column: Option<Name>,

    pub site: Option<Name>,
    pub zone: Option<Name>,
    pub country: Option<Name>,
    pub species: Option<Name>,
    pub region: Option<Name>,
    pub subpopulation: Option<Name>,
    pub group: Option<Name>,
    /// The same for all records of one name, country and species.
    pub site_id: u32,

    pub year: Option<i32>,
    pub month: Option<u8>,
    /// A number that rises by about one a day, where the day is known.
    pub day: Option<i32>,
    pub repeat: Option<Name>,
    /// A hash of the other cells that say which visit this is.
    pub visit: u64,
    /// A hash of the cells that have no role, but could matter. Duplicates agree in it.
    pub others: u64,
    pub count: Option<f64>,
    /// The record whose merged count covers this zone too. This one's count is then 0.
    pub counted_in: Option<usize>,
    pub area: Option<f64>,
    /// The area was looked up under the site's name, so it is not to be added over zones.
    pub area_is_of_site: bool,
    /// The row in which the area's cell starts. Zones under one merged cell share their area.
    pub area_row: u32,
    pub cv: Option<f64>,
    /// One for each of `Records::extra_columns` that holds numbers, if the record is live.
    pub extra: Vec<f64>,
    /// Likewise for those that hold names.
    pub labels: Vec<Name>,
    /// Left out, with a warning of its own, because the animals were not identified.
    pub is_unidentified: bool,
    pub extrapolated: bool,
    pub grade: Grade,
    /// Passes every filter.
    pub selected: bool,

    /// `Kept` until a rule says otherwise.
    pub outcome: Outcome,
    pub detail: String,
    /// The survey that this record is part of has a count of zero.
    pub in_zero_survey: bool,
}

impl Record {
    pub fn new(file: usize, row: u32) -> Self {
        Self {
            file,
            row,
            column: None,
            site: None,
            zone: None,
            country: None,
            species: None,
            region: None,
            subpopulation: None,
            group: None,
            site_id: 0,
            year: None,
            month: None,
            day: None,
            repeat: None,
            visit: 0,
            others: 0,
            count: None,
            counted_in: None,
            area: None,
            area_is_of_site: false,
            area_row: row,
            cv: None,
            extra: Vec::new(),
            labels: Vec::new(),
            is_unidentified: false,
            extrapolated: false,
            grade: Grade::Ungraded,
            selected: true,
            outcome: Outcome::Kept,
            detail: String::new(),
            in_zero_survey: false,
        }
    }

    pub fn is_live(&self) -> bool {
        self.outcome.is_used()
    }

    pub fn settle(&mut self, outcome: Outcome, detail: &str) {
        self.outcome = outcome;
        self.remark(detail);
    }

    pub fn remark(&mut self, detail: &str) {
        if !self.detail.is_empty() {
            self.detail.push_str("; ");
        }
        self.detail.push_str(detail);
    }

    /// Gives the record the outcome `Invalid`, with the reason.
    pub fn reject(&mut self, fault: &InvalidValue) {
        let InvalidValue { column, value, problem, .. } = fault;
        self.settle(Outcome::Invalid, &format!("{column}: {} {problem}", quoted(value)));
    }
}

/// A survey file, as far as later steps need to know it.
#[derive(Clone, Debug)]
pub(crate) struct SurveyFile {
    pub name: String,
    /// The heading of the column that took each role.
    pub headings: BTreeMap<Role, String>,
    /// The headings of the cells behind `Record::others`.
    pub other_headings: Vec<String>,
    /// What to make of its rows that share a site and a date, if that is known.
    pub same_date: Option<Combine>,
}

impl SurveyFile {
    pub fn has(&self, role: Role) -> bool {
        self.headings.contains_key(&role)
    }

    pub fn heading(&self, role: Role) -> String {
        self.headings.get(&role).map_or(role.name(), String::as_str).to_owned()
    }
}

/// The records of all the survey files, in the order of the input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    pub all: Vec<Record>,
    pub names: Names,
    pub files: Vec<SurveyFile>,
    pub invalid: Vec<InvalidValue>,
    pub extra_columns: Vec<ExtraColumn>,
    /// The grouping column, unless surveys.csv has it anyway under a role's name.
    pub group_heading: Option<String>,
}

impl Records {
    /// The invalid values in the order of the input, each once.
    pub fn take_invalid(&mut self) -> Vec<InvalidValue> {
        let mut invalid = std::mem::take(&mut self.invalid);
        let position = |name: &str| self.files.iter().position(|file| file.name == name);
        invalid.sort_by_key(|fault| (position(&fault.file), fault.row));
        invalid.dedup();
        let is_much = !invalid.is_empty() && self.would_lose_much();
        invalid.iter_mut().for_each(|value| value.is_one_of_many = is_much);
        invalid
    }

    /// A bad value does not matter in a row that a filter leaves out, if the row could be read at all.
    pub fn forgive_unselected(&mut self) {
        let is_spared =
            |one: &Record| !one.selected && one.outcome == Outcome::Invalid && one.site.is_some();
        let row = |one: &Record| (self.files[one.file].name.clone(), one.row);
        let mut rows = BTreeSet::from_iter(self.all.iter().filter(|one| is_spared(one)).map(row));
        if rows.is_empty() {
            return;
        }
        for needed in self.all.iter().filter(|one| one.selected && one.outcome == Outcome::Invalid)
        {
            rows.remove(&row(needed));
        }
        self.invalid.retain(|value| !rows.contains(&(value.file.clone(), value.row)));
    }

    /// Whether the invalid rows are over a tenth of the counts, or hold over a tenth of the animals.
    fn would_lose_much(&self) -> bool {
        let size = |is_wanted: fn(&Record) -> bool| {
            let wanted = self.all.iter().filter(|record| record.selected && is_wanted(record));
            wanted.fold([0.0; 2], |[rows, sum], one| [rows + 1.0, sum + one.count.unwrap_or(0.0)])
        };
        let (lost, left) = (size(|one| one.outcome == Outcome::Invalid), size(Record::is_live));
        lost.iter().zip(left).any(|(lost, left)| *lost > MUCH * (lost + left))
    }

    /// The extra columns that hold names, or else those that hold numbers.
    pub fn extra_columns(&self, of_names: bool) -> impl Iterator<Item = &ExtraColumn> {
        self.extra_columns.iter().filter(move |one| (one.content == Content::Names) == of_names)
    }

    pub fn site_name(&self, record: &Record) -> &str {
        self.names.get(record.site).unwrap_or_default()
    }

    /// Names the rows and sites of the records that a diagnostic is about.
    pub fn about(&self, diagnostic: Diagnostic, records: &[&Record]) -> Diagnostic {
        let sites: BTreeSet<&str> = records.iter().map(|record| self.site_name(record)).collect();
        let rows = records.iter().map(|record| (self.files[record.file].name.as_str(), record.row));
        diagnostic.at_sites(sites).at_rows(rows)
    }

    /// Where a record is, for a message.
    pub fn place(&self, record: &Record) -> String {
        let file = &self.files[record.file].name;
        match self.names.get(record.column) {
            Some(column) => format!("{file}, row {}, column {}", record.row, quoted(column)),
            None => format!("{file}, row {}", record.row),
        }
    }

    /// Where some records are. The file is named only if there are several.
    pub fn rows(&self, indices: &[usize]) -> String {
        let mut indices = indices.to_vec();
        indices.sort_unstable();
        let records = indices.iter().map(|&index| &self.all[index]);
        if self.files.len() > 1 {
            return listed(records.map(|r| format!("{} row {}", self.files[r.file].name, r.row)));
        }
        let noun = if indices.len() == 1 { "row" } else { "rows" };
        format!("{noun} {}", listed(records.map(|record| record.row.to_string())))
    }
}
