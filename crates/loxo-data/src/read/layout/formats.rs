//! The layouts whose publishers say what each column means.

use std::collections::HashMap;

use super::{Draft, Meaning};
use crate::read::events::SAMPLE_KEY;
use crate::read::header::year_in;
use crate::table::{Kind, Table, is_missing, letters_and_digits};
use crate::{DataError, Role};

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

/// Stages that are counted as animals, and together make up a sighting.
const AGES: [&str; 8] =
    ["adult", "subadult", "immature", "juvenile", "yearling", "young", "unknown", "undetermined"];

/// The heading of the IDs once those that recur are numbered.
const NUMBERED_ID: &str = "ID, numbered";

/// Each row of the Living Planet Database's wide layout is a series, even if its ID comes again.
pub(super) fn number_repeated_ids(table: &mut Table) -> Result<(), DataError> {
    let years = Vec::from_iter(
        (0..table.headings.len()).filter(|&at| year_in(&table.headings[at]).is_some()),
    );
    let id = table.under("id").filter(|_| years.len() > 1 && table.under("binomial").is_some());
    let Some(id) = id else { return Ok(()) };
    let (mut versions, mut numbers) = (HashMap::new(), HashMap::new());
    for row in table.rows().filter(|row| !is_missing(row.text(id))) {
        let known: &mut HashMap<_, usize> = versions.entry(row.text(id)).or_default();
        let (counts, next) =
            (Vec::from_iter(years.iter().map(|&at| row.text(at))), known.len() + 1);
        let number = *known.entry(counts).or_insert(next);
        numbers.extend((number > 1).then_some((row.number, number)));
    }
    if !numbers.is_empty() {
        *table = table.with_column(NUMBERED_ID, |row| match numbers.get(&row.number) {
            Some(number) => (format!("{} ({number})", row.text(id)), Kind::Text),
            None => (row.text(id).to_owned(), Kind::Text),
        })?;
    }
    Ok(())
}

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
        self.table.under(key).filter(|&column| self.meaning(column) != Meaning::Blank)
    }

    fn unless_chosen(&mut self, role: Role, column: Option<usize>) {
        if self.chosen(role).is_none() {
            self.set(role, column);
        }
    }

    /// Each ID is a series. Its Species is only the epithet, and its Location is shared by many.
    fn as_living_planet(&mut self, id: usize, binomial: usize) {
        (self.layout.format, self.is_standard) = (Some(Format::LivingPlanet), false);
        let numbered = self.under(&letters_and_digits(NUMBERED_ID));
        if let Some(column) = numbered {
            self.evidence[column].meaning = Meaning::Source;
            let text = "some IDs are on several rows, and each is a series: the second is ID (2)";
            self.findings.extend(self.chosen(Role::Site).is_none().then(|| text.to_owned()));
        }
        self.unless_chosen(Role::Site, numbered.or(Some(id)));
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
        let is_age = |text: &&str| AGES.contains(&letters_and_digits(text).as_str());
        if let Some(stage) = self.under("lifestage")
            && self.evidence[stage].cells.values.keys().all(is_age)
        {
            self.evidence[stage].meaning = Meaning::Part;
        }
        // An event with an effort of its own is a survey, where one without may be a sighting.
        let is_sampled = self
            .under("samplesizevalue")
            .is_some_and(|at| self.table.rows().all(|row| !is_missing(row.text(at))));
        let own = self.under("eventid").filter(|_| self.under("parenteventid").is_none());
        if let Some(sample) = self.under(SAMPLE_KEY).or(own).filter(|_| is_sampled) {
            self.evidence[sample].meaning = Meaning::Visit;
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
