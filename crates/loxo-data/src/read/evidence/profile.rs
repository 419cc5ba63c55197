//! What the cells of a column are like, whatever its heading.

use std::collections::{BTreeMap, BTreeSet};

use crate::table::{Kind, NumberStyle, Row, is_marked_missing, is_missing, parse_date, this_year};

/// The oldest counts that anyone assesses are from about here on.
const FIRST_YEAR: i32 = 1700;
const EXAMPLES: usize = 3;
const VALUES_TO_TRY: usize = 200;
/// A few small counts could follow each other by chance.
const LEAST_SERIAL: usize = 12;

/// Each tally is of the filled cells in a sample of the rows.
#[derive(Debug, Default)]
pub(in crate::read) struct Profile<'a> {
    pub filled: usize,
    pub numbers: usize,
    pub fractions: usize,
    /// Numbers below zero, other than codes such as -1 and -999.
    pub negatives: usize,
    /// Years in a plausible span, and seasons.
    pub years: usize,
    /// Dates with a month, at least.
    pub dates: usize,
    pub days: usize,
    pub range: Option<(f64, f64)>,
    /// How often each value occurs.
    pub values: BTreeMap<&'a str, usize>,
    /// The first few values, in the order of the rows.
    pub examples: Vec<&'a str>,
    /// The name of the cells' type, if that cannot be read.
    pub unreadable: Option<&'a str>,
    /// The years only rise, or only fall.
    is_in_order: bool,
}

impl<'a> Profile<'a> {
    pub fn of(rows: impl Iterator<Item = Row<'a>>, column: usize, missing: &[String]) -> Self {
        let mut profile = Self::default();
        let (mut years, last_year) = (Vec::new(), this_year() + 1);
        for field in rows.map(|row| row.field(column)) {
            let text = field.text;
            if is_missing(text) || is_marked_missing(text, missing) {
                continue;
            }
            profile.filled += 1;
            let seen = profile.values.entry(text).or_default();
            *seen += 1;
            if *seen == 1 && profile.examples.len() < EXAMPLES {
                profile.examples.push(text);
            }
            profile.unreadable =
                profile.unreadable.or((field.kind == Kind::Unreadable).then_some(text));
            let number = NumberStyle::ANY.parse(field);
            if let Some(number) = number {
                profile.numbers += 1;
                profile.fractions += usize::from(number.fract() != 0.0);
                profile.negatives += usize::from(number < 0.0 && !is_code(number));
                let (least, most) = profile.range.unwrap_or((number, number));
                profile.range = Some((least.min(number), most.max(number)));
            }
            let date =
                parse_date(text).filter(|date| (FIRST_YEAR..=last_year).contains(&date.year));
            match date {
                Some(date) if date.has_month() => {
                    profile.dates += 1;
                    profile.days += usize::from(date.has_day());
                }
                Some(date) => years.push(date.year),
                None => {}
            }
        }
        profile.years = years.len();
        profile.is_in_order = years.is_sorted() || years.iter().rev().is_sorted();
        profile
    }

    /// Whether a tally is of most of the filled cells.
    pub fn mostly(&self, tally: usize) -> bool {
        2 * tally > self.filled
    }

    /// Whether most of the filled cells pass a test. Only the first few values are tried.
    pub fn mostly_are(&self, test: impl Fn(&str) -> bool) -> bool {
        let tried = || self.values.iter().take(VALUES_TO_TRY);
        let passed: usize = tried().filter(|(text, _)| test(text)).map(|(_, cells)| cells).sum();
        2 * passed > tried().map(|(_, cells)| cells).sum()
    }

    /// The same, with each value counted once.
    pub fn most_values_are(&self, test: impl Fn(&str) -> bool) -> bool {
        let tried = || self.values.keys().take(VALUES_TO_TRY);
        2 * tried().filter(|text| test(text)).count() > tried().count()
    }

    /// Whether most of the filled cells are this very text.
    pub fn is_mostly(&self, text: &str) -> bool {
        self.mostly(self.values.get(text).copied().unwrap_or(0))
    }

    pub fn is_numeric(&self) -> bool {
        self.mostly(self.numbers)
    }

    pub fn varies(&self) -> bool {
        self.values.len() > 1
    }

    /// Whether its numbers are all whole, and within these.
    pub fn is_within(&self, least: f64, most: f64) -> bool {
        self.fractions == 0 && self.range.is_some_and(|range| range.0 >= least && range.1 <= most)
    }

    /// Whether it holds only 0 and 1, or yes and no.
    pub fn is_flag(&self) -> bool {
        const WORDS: [&str; 14] = [
            "yes", "no", "true", "false", "oui", "non", "si", "sí", "sim", "não", "ja", "nein",
            "y", "n",
        ];
        let is_word = |text: &&str| WORDS.contains(&text.to_lowercase().as_str());
        self.is_within(0.0, 1.0) || self.values.keys().all(is_word)
    }

    /// Whether it has each number of a long span once, as a numbering of the rows has.
    pub fn is_serial(&self) -> bool {
        let span = self.range.map(|(least, most)| most - least + 1.0);
        self.filled >= LEAST_SERIAL
            && self.fractions == 0
            && self.values.len() == self.filled
            && span == Some(self.filled as f64)
    }

    /// Whether its values alone show it to hold years. Counts near 2000 neither keep in order nor
    /// fill a short span.
    pub fn looks_like_years(&self) -> bool {
        let years =
            BTreeSet::from_iter(self.values.keys().filter_map(|text| Some(parse_date(text)?.year)));
        let span = years.last().zip(years.first()).map_or(0, |(last, first)| last - first + 1);
        let is_dense = span as usize <= 3 * years.len() && self.filled >= 2 * years.len();
        20 * self.years >= 19 * self.filled
            && years.len() > 2
            && (is_dense || (self.is_in_order && span as usize <= 12 * years.len()))
    }
}

/// Whether a number is one of those that people write for "no count".
pub(in crate::read) fn is_code(number: f64) -> bool {
    [-1.0, -9.0, -88.0, -99.0, -999.0, -9_999.0, -99_999.0].contains(&number)
}
