//! The layouts whose publishers say what each column means.

use super::{Draft, Meaning};
use crate::Role;
use crate::read::header::year_in;
use crate::table::is_missing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Format {
    /// An export of the African Elephant Database, whose rules say what rows of one date are.
    Elephants,
    LivingPlanet,
    DarwinCore,
    /// loxo's own surveys.csv, in which every row is a survey.
    Cleaned,
}

/// What Darwin Core's terms hold, where their words do not show it.
const TERMS: [(&str, Meaning); 14] = [
    ("organismquantitytype", Meaning::Units),
    ("lifestage", Meaning::Kind),
    ("eventid", Meaning::Part),
    ("parenteventid", Meaning::Label),
    ("id", Meaning::Source),
    ("gbifid", Meaning::Source),
    ("occurrenceid", Meaning::Source),
    ("catalognumber", Meaning::Source),
    ("recordnumber", Meaning::Source),
    ("organismid", Meaning::Part),
    ("occurrencestatus", Meaning::Remark),
    ("specificepithet", Meaning::Remark),
    ("scientificnameauthorship", Meaning::Remark),
    ("samplesizeunit", Meaning::Measure),
];

/// The database's codes for aerial, ground, dung and other surveys.
const SURVEY_TYPES: [&str; 12] =
    ["AT", "AS", "GT", "GS", "DC", "RDC", "GD", "IR", "IG", "OG", "EXTR", "EX"];

impl Draft<'_> {
    pub(super) fn by_format(&mut self) {
        let keys = || self.table.headings.iter().map(|heading| heading.key.as_str());
        let is_typed = self.layout.column(Role::Type).is_some_and(|column| {
            self.evidence[column].cells.mostly_are(|text| SURVEY_TYPES.contains(&text))
        });
        let has_years = self.table.headings.iter().filter_map(year_in).count() > 1;
        let living_planet = (self.under("id").zip(self.under("binomial"))).filter(|_| {
            has_years || self.under("popvalue").is_some() || self.under("units").is_some()
        });
        if keys().take(4).eq(["site", "year", "count", "areakm2"]) {
            self.layout.format = Some(Format::Cleaned);
            self.layout.units = self.under("units");
        } else if let Some((id, binomial)) = living_planet {
            self.as_living_planet(id, binomial);
        } else if self.under("scientificname").is_some()
            && ["individualcount", "organismquantity", "occurrenceid"]
                .iter()
                .any(|key| self.under(key).is_some())
        {
            self.as_darwin_core();
        } else if is_typed
            || self.has(Role::Reliability)
            || keys().any(|key| key.starts_with("inputzone"))
        {
            self.layout.format = Some(Format::Elephants);
        }
    }

    /// The filled column whose heading has this key.
    pub(super) fn under(&self, key: &str) -> Option<usize> {
        let column = self.table.headings.iter().position(|heading| heading.key == key);
        column.filter(|&column| self.meaning(column) != Meaning::Blank)
    }

    fn unless_chosen(&mut self, role: Role, column: Option<usize>) {
        if self.chosen(role).is_none() {
            self.set(role, column);
        }
    }

    /// Each ID is a series. Its Species is only the epithet, and its Location is shared by many.
    fn as_living_planet(&mut self, id: usize, binomial: usize) {
        (self.layout.format, self.is_standard) = (Some(Format::LivingPlanet), false);
        self.unless_chosen(Role::Site, Some(id));
        self.unless_chosen(Role::Species, Some(binomial));
        self.unless_chosen(Role::Count, self.under("popvalue").or(self.layout.column(Role::Count)));
        if let Some(country) = self.layout.column(Role::Country) {
            let mut series = self.table.rows().filter(|row| !is_missing(row.text(binomial)));
            let is_full = series.all(|row| !is_missing(row.text(country)));
            self.unless_chosen(Role::Country, is_full.then_some(country));
        }
        self.under("units").into_iter().for_each(|at| self.evidence[at].meaning = Meaning::Units);
    }

    fn as_darwin_core(&mut self) {
        (self.layout.format, self.is_standard) = (Some(Format::DarwinCore), false);
        for (key, meaning) in TERMS {
            self.under(key).into_iter().for_each(|at| self.evidence[at].meaning = meaning);
        }
        let counts =
            ["organismquantity", "individualcount"].into_iter().filter_map(|key| self.under(key));
        if let Some(count) = counts.max_by_key(|&column| self.evidence[column].cells.numbers) {
            self.unless_chosen(Role::Count, self.layout.column(Role::Count).or(Some(count)));
        }
        self.unless_chosen(
            Role::Species,
            self.layout.column(Role::Species).or(self.under("scientificname")),
        );
        self.unless_chosen(Role::Type, None);
        self.layout.status = self.under("occurrencestatus");
    }
}
