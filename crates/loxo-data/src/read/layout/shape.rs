//! Which columns hold the counts: one, or one for each year, site, species or visit.

use std::collections::{BTreeMap, HashSet};

use loxo_schema::{Amendment, Answer, Code, filled};

use super::{Draft, Meaning, Series};
use crate::ask::{ask, take};
use crate::log::{plural, quoted};
use crate::names::fold;
use crate::read::derived::ROWS;
use crate::read::evidence::{Sense, is_binomial, is_code};
use crate::read::furniture::{is_number, is_total};
use crate::read::header::{stem_and_year, year_in};
use crate::read::roles;
use crate::table::{Heading, NumberStyle, Table, parse_date};
use crate::{DataError, Role};

/// The roles whose values can stand in headings.
const ACROSS: [Role; 4] = [Role::Year, Role::Site, Role::Species, Role::Repeat];
const COUNTS_TO_OFFER: usize = 6;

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
    fn spread(&mut self, role: Role, mut columns: Vec<usize>) -> Result<(), DataError> {
        let (table, mut names) = (self.table, HashSet::new());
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
            } else if role != Role::Year && !names.insert(fold(&heading.text)) {
                return Err(
                    table.error(format!("two columns are headed {label}; rename or remove one"))
                );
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

    /// The counts of a table that has years, but no standard heading for counts.
    fn find_counts(&mut self) -> Result<(), DataError> {
        let terms = self.terms();
        let mut counts = self.unused_of(&[Meaning::Count, Meaning::Numbers]);
        counts.retain(|column| !terms.contains(column));
        if self.is_one_column_a_site(&counts) {
            let mut sites = self.unused();
            sites.retain(|at| {
                !matches!(self.meaning(*at), Meaning::Remark | Meaning::Source)
                    && !terms.contains(at)
            });
            return self.spread(Role::Site, sites);
        }
        self.is_standard = false;
        let is_whole = |&column: &usize| is_total(self.label(column));
        let animals = counts.iter().filter(|&&column| self.is_animal(column)).count();
        if animals > 1
            && animals + counts.iter().filter(|at| is_whole(at)).count() == counts.len()
            && !self.has(Role::Species)
        {
            self.findings.push("the headings name species, so each column is one".into());
            return self.spread(Role::Species, counts);
        }
        counts.sort_by_cached_key(|&column| self.rank_as_count(column));
        let rank = |place: usize| counts.get(place).map(|&column| self.rank_as_count(column));
        let is_clear = match (rank(0), rank(1)) {
            (Some(first), None) => first < 6,
            (Some(0), Some(second)) => second > 0,
            // Beside names, a total may be that of sites, or of species.
            (Some(1), Some(second)) => {
                second > 1
                    && animals == 0
                    && counts.iter().all(|&at| {
                        self.meaning(at) == Meaning::Count
                            || (counts.len() < 4 && self.has_long_form())
                    })
            }
            _ => false,
        };
        if !is_clear {
            return Err(self.ask_for_count(counts));
        }
        self.set(Role::Count, Some(counts[0]));
        self.layout.series.push(Series { column: counts[0], year: None });
        Ok(())
    }

    /// Lower is likelier. Nothing beats a column that lies between a pair of limits.
    fn rank_as_count(&self, column: usize) -> u8 {
        let (words, cells) = (&self.evidence[column].words, &self.evidence[column].cells);
        let is_plain =
            !words.has_any(&[Sense::Class, Sense::Animal, Sense::Least]) && !words.has_unknown;
        if self.is_flag(column) {
            7
        } else if self.limits_of(column).is_some() {
            0
        } else if self.meaning(column) == Meaning::Numbers {
            5 + u8::from(cells.fractions > 0)
        } else if words.has_any(&[Sense::Count, Sense::Total]) {
            if is_plain && !words.has(Sense::Figure) { 1 } else { 2 }
        } else if words.has(Sense::Least) {
            4
        } else {
            3
        }
    }

    fn is_flag(&self, column: usize) -> bool {
        let cells = &self.evidence[column].cells;
        let has_zero = cells.range.is_some_and(|range| range.0 == 0.0);
        has_zero && cells.is_within(0.0, 1.0) && cells.filled > 3 && self.meaning(column) == Meaning::Numbers
    }

    fn is_animal(&self, column: usize) -> bool {
        let words = &self.evidence[column].words;
        (words.is_animal() && !words.has_any(&[Sense::Class, Sense::Figure]))
            || is_binomial(self.label(column))
    }

    /// Whether the rows are of several places, species or dates in a year.
    fn has_long_form(&self) -> bool {
        let year = self.layout.column(Role::Year).map(|column| &self.evidence[column].cells);
        self.has(Role::Site)
            || self.has(Role::Zone)
            || self
                .unused_of(&[Meaning::Place, Meaning::Species])
                .iter()
                .any(|&at| self.evidence[at].cells.varies())
            || year.is_some_and(|cells| cells.values.len() < cells.filled)
    }

    /// JARA's layout. A long table whose count has an unknown heading looks much the same.
    fn is_one_column_a_site(&self, counts: &[usize]) -> bool {
        let (terms, mut others) = (self.terms(), self.unused());
        others.retain(|at| !counts.contains(at) && !terms.contains(at));
        let allowed = [
            Role::Year,
            Role::Month,
            Role::Species,
            Role::Country,
            Role::Region,
            Role::Effort,
            Role::Method,
        ];
        // A few slips in a column are faults to report, and do not make it one of text.
        let is_bare = roles::all().all(|role| allowed.contains(&role) || !self.has(role))
            && others.iter().all(|&at| match self.meaning(at) {
                Meaning::Remark | Meaning::Source => true,
                Meaning::Label => {
                    self.evidence[at].cells.numbers > 0 && !self.evidence[at].cells.is_numeric()
                }
                _ => false,
            });
        let names = Vec::from_iter(counts.iter().copied().filter(|&at| !is_total(self.label(at))));
        // Among islands, "Seal" is one more.
        let places = names.iter().filter(|&&at| self.evidence[at].words.has(Sense::Place)).count();
        let has_places = places > names.iter().filter(|&&at| self.is_animal(at)).count();
        let is_name = |&column: &usize| {
            let words = &self.evidence[column].words;
            let is_alike = |sense| names.iter().all(|&at| self.evidence[at].words.has(sense));
            let is_shared = [Sense::Class, Sense::Count, Sense::Figure]
                .into_iter()
                .all(|sense| !words.has(sense) || is_alike(sense));
            self.meaning(column) == Meaning::Numbers && !is_binomial(self.label(column))
                || (words.has_unknown && is_shared && !self.is_animal(column))
                || (has_places && self.is_animal(column))
        };
        let is_large =
            |&at: &usize| self.evidence[at].cells.range.is_some_and(|range| range.0 >= 20.0);
        let is_code = |&at: &usize| {
            self.label(at).len() == 4
                && self.label(at).bytes().all(|byte| byte.is_ascii_uppercase())
        };
        let is_doubtful = (names.iter().any(|&at| self.is_flag(at))
            && names.iter().any(is_large)
            && names.iter().all(|at| self.is_flag(*at) || is_large(at)))
            || (names.len() > 2 && names.iter().all(is_code))
            || self.between_unnamed_limits(&names).is_some();
        is_bare
            && (counts.len() == 1
                || (!names.is_empty()
                    && names.iter().all(is_name)
                    && !is_doubtful
                    && !self.has_repeated_dates()))
    }

    fn has_repeated_dates(&self) -> bool {
        let roles = [Role::Year, Role::Month, Role::Species, Role::Country, Role::Region];
        let (columns, mut seen) = (roles.map(|role| self.layout.column(role)), HashSet::new());
        let dated = self
            .table
            .rows()
            .filter(|row| columns[0].is_some_and(|at| parse_date(row.text(at)).is_some()));
        dated
            .into_iter()
            .any(|row| !seen.insert(columns.map(|column| column.map(|at| row.text(at)))))
    }

    fn ask_for_count(&self, mut counts: Vec<usize>) -> DataError {
        counts.retain(|&column| !self.is_flag(column));
        if let Some(middle) = self.between_unnamed_limits(&counts) {
            counts.sort_by_key(|&column| column != middle);
        }
        let one = |&at: &usize| take(self.label(at), Role::Count, self.label(at));
        let mut answers = Vec::from_iter(counts.iter().take(COUNTS_TO_OFFER).map(one));
        let mut parts = counts.clone();
        parts.retain(|&column| !self.evidence[column].words.has(Sense::Total));
        // A site called SE was taken for a standard error.
        parts.extend(self.layout.column(Role::Se).filter(|_| {
            parts.len() > 1
                && !self.has_long_form()
                && parts.iter().all(|&at| self.meaning(at) == Meaning::Numbers)
        }));
        parts.sort_unstable();
        let mut wide = self.ways_to_spread(&parts);
        let named =
            parts.iter().filter(|&&at| self.meaning(at) == Meaning::Numbers || self.is_animal(at));
        if (2 * named.count() > parts.len() && parts.len() > 3) || self.are_numbered(&parts) {
            std::mem::swap(&mut answers, &mut wide);
        }
        answers.extend(wide);
        let has_dates_again = self.has_repeated_dates() && self.has_long_form();
        if has_dates_again && counts.iter().all(|&at| self.meaning(at) == Meaning::Numbers) {
            let is_first = parts.len() < 4
                && counts.iter().all(|&column| self.evidence[column].cells.fractions > 0);
            let rows = take("none, as each row is one animal", Role::Count, ROWS);
            answers.insert(if is_first { 0 } else { answers.len() }, rows);
        }
        match answers.is_empty() {
            true => self.no_column(Role::Count),
            false => ask(self.table.name(), "Which column holds the counts?", answers),
        }
    }

    fn ways_to_spread(&self, columns: &[usize]) -> Vec<Answer> {
        if columns.len() < 2 {
            return Vec::new();
        }
        let (list, all) = (self.list(columns), plural(columns.len(), "column"));
        let is_classes = columns.iter().all(|&at| self.evidence[at].words.has(Sense::Class));
        let is_of_animals = self.has_long_form() || columns.iter().any(|&at| self.is_animal(at));
        let mut roles = vec![
            (Role::Repeat, "visit", self.are_numbered(columns) && self.has_long_form()),
            (Role::Species, "species", !self.has(Role::Species) && !is_classes),
            (Role::Site, "site", !self.has(Role::Site) && !is_classes),
        ];
        roles.swap(1, 1 + usize::from(!is_of_animals));
        roles.retain(|&(.., is_possible)| is_possible);
        let each = roles
            .iter()
            .map(|&(role, noun, _)| take(format!("{all}, each of a {noun}"), role, &list));
        let labels = Vec::from_iter(columns.iter().map(|&column| self.label(column)));
        let sum = (columns.len() <= 2 * COUNTS_TO_OFFER)
            .then(|| take(format!("the sum of {all}"), Role::Count, &labels.join("+")));
        each.chain(sum).collect()
    }

    /// Whether the headings differ only in a number, as `count1` and `count2` do.
    fn are_numbered(&self, columns: &[usize]) -> bool {
        let stem = |&at: &usize| self.label(at).replace(char::is_numeric, "");
        columns.len() > 1 && columns.iter().all(|column| stem(column) == stem(&columns[0]))
    }

    /// The text that `several` reads as these columns.
    fn list(&self, columns: &[usize]) -> String {
        let is_next =
            |&a: &usize, &b: &usize| (a + 1..b).all(|at| self.meaning(at) == Meaning::Blank);
        let runs = columns.chunk_by(is_next).map(|run| match run {
            [first, _, .., last] => format!("{}..{}", self.label(*first), self.label(*last)),
            few => Vec::from_iter(few.iter().map(|&at| self.label(at))).join(","),
        });
        Vec::from_iter(runs).join(",")
    }

    /// Asks about a word or a code that stands in for many counts, as "ND" and -999 do.
    pub(super) fn ask_about_codes(&self) -> Result<(), DataError> {
        let mut codes = BTreeMap::<&str, usize>::new();
        let (mut numbers, mut filled) = (0, 0);
        for cells in self.layout.series.iter().map(|one| &self.evidence[one.column].cells) {
            (numbers, filled) = (numbers + cells.numbers, filled + cells.filled);
            for (&text, &times) in &cells.values {
                let is_word = !text.contains(char::is_numeric)
                    && !text.starts_with(['#', '='])
                    && !is_number(text);
                let is_heading = self.table.headings.iter().any(|heading| heading.text == text);
                if (is_word && !is_heading)
                    || NumberStyle::ANY.parse_text(text).is_some_and(is_code)
                {
                    *codes.entry(text).or_default() += times;
                }
            }
        }
        let is_given = |text: &str| {
            let number = NumberStyle::ANY.parse_text(text);
            number.is_some()
                && self
                    .options
                    .missing
                    .iter()
                    .any(|mark| NumberStyle::ANY.parse_text(mark) == number)
        };
        codes.retain(|text, times| *times > 1 && !is_given(text));
        if codes.is_empty()
            || codes.len() > COUNTS_TO_OFFER
            || 10 * numbers < filled
            || self.options.skip_invalid
        {
            return Ok(());
        }
        let text = format!(
            "Some counts are written as {}. Was no count made? If none was seen, write 0 in their place.",
            crate::log::listed(codes.keys().map(|text| quoted(text)))
        );
        let missing = codes.into_keys().map(str::to_owned).collect();
        Err(ask(
            self.table.name(),
            text,
            vec![Answer::new("there is no count", filled!(Amendment { missing }))],
        ))
    }
}
