//! What a column holds, by its heading and its values together. Neither is trusted against the other.

use super::profile::Profile;
use super::vocabulary::Sense as S;
use super::words::{Words, is_binomial, is_species_code};
use crate::table::parse_month;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Meaning {
    Blank,
    Year,
    Date,
    Month,
    Day,
    Visit,
    Clock,
    /// Numbers under a heading that speaks of counts.
    Count,
    /// Numbers that could be counts, under a heading that says nothing or is a name.
    Numbers,
    /// A standard error, or the like.
    Error,
    Lower,
    Upper,
    Latitude,
    Longitude,
    /// Numbers that are not counts.
    Measure,
    Species,
    Genus,
    Place,
    Part,
    /// Says what was counted.
    Kind,
    Units,
    Sex,
    Method,
    Observer,
    /// The tag or ring of one animal.
    Individual,
    /// Names or codes of something else.
    Label,
    Remark,
    /// Row numbers, and where rows came from. They say nothing of the counts.
    Source,
}

use Meaning as M;

impl Meaning {
    /// Whether rows that differ in this hold different animals of one species.
    pub fn names_parts(self) -> bool {
        matches!(self, M::Part | M::Sex | M::Kind | M::Place | M::Individual)
    }
}

/// Words that make a number a number of animals.
const COUNTING: [S; 5] = [S::Count, S::Total, S::Figure, S::Class, S::Animal];
/// Words that only say how a thing is known.
const NAMING: [S; 3] = [S::Id, S::Name, S::Number];

/// No more than one count in this many is below zero by mistake.
const FEW_NEGATIVES: usize = 20;

/// A column of kinds has no more values than this, and one of tags has.
const FEW_VALUES: usize = 12;

/// Longer text, like JSON, is a remark whatever words it has.
const LONGEST_NAME: usize = 100;

/// What the senses of a heading make of a column of names or codes. The first that fits is taken.
const LABELS: [(S, Meaning); 14] = [
    (S::Rank, M::Label),
    (S::Species, M::Species),
    (S::Vernacular, M::Species),
    (S::Genus, M::Genus),
    (S::Sex, M::Sex),
    (S::Method, M::Method),
    (S::Observer, M::Observer),
    (S::Kind, M::Kind),
    (S::Month, M::Month),
    (S::Place, M::Place),
    (S::Part, M::Part),
    (S::Day, M::Day),
    (S::Clock, M::Clock),
    (S::Visit, M::Visit),
];

pub(super) fn of(words: &Words, cells: &Profile) -> Meaning {
    let is_of_time = words.has_any(&[S::Year, S::Season, S::Date]);
    // A German "Tag" is a day.
    let is_day = words.has(S::Day) && cells.is_within(1.0, 366.0);
    // Among the names of sites, "Ring" is one more, and its counts seldom come again.
    let recurs = cells.values.len() < cells.filled * 3 / 4 || !cells.is_within(0.0, 1e7);
    let is_tag = words.has(S::Mark)
        && !is_day
        && !words.has_any(&COUNTING)
        && !words.has(S::Place)
        && recurs;
    if cells.filled == 0 {
        M::Blank
    } else if words.has(S::Source)
        && !words.has(S::Year)
        && !(cells.is_numeric() && words.has_any(&[S::Count, S::Total]))
    {
        M::Source
    } else if cells.mostly(cells.dates)
        && (!cells.is_numeric() || !words.has_any(&COUNTING) || is_of_time)
    {
        M::Date
    } else if cells.mostly(cells.years)
        && (is_of_time || !cells.is_numeric())
        && !counts_a_year(words)
    {
        M::Year
    } else if is_tag && cells.values.len() > FEW_VALUES {
        M::Individual
    } else if cells.mostly_are(is_clock) {
        M::Clock
    } else if cells.is_numeric() {
        of_numbers(words, cells)
    } else {
        of_text(words, cells)
    }
}

fn is_taxon(text: &str) -> bool {
    is_binomial(text) || [" sp.", " spp.", "idae", "aceae"].iter().any(|end| text.ends_with(end))
}

fn is_unknown_code(text: &str) -> bool {
    is_species_code(text) && Words::of(text).has_unknown
}

fn is_clock(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [b'0'..=b'9', b':', b'0'..=b'5', _, ..] | [b'0'..=b'2', _, b':', b'0'..=b'5', _, ..]
    ) && text.bytes().all(|byte| byte.is_ascii_digit() || b": AMPamp".contains(&byte))
}

/// "Count per year" and "annual total" are not years, whatever their size. "Census year" is.
fn counts_a_year(words: &Words) -> bool {
    words.has_any(&[S::Total, S::Class, S::Animal])
        && !words.ends_with(S::Year)
        && !words.ends_with(S::Season)
}

fn of_numbers(words: &Words, cells: &Profile) -> Meaning {
    let is_counting = words.has_any(&COUNTING);
    // "Site 3", "Lower Lake" and "Bird Island" head a site's counts, and "site" its number.
    let is_named = words.has_unknown
        || !words.numbers.is_empty()
        || words.has_only(&[S::Animal, S::Place]) && words.has(S::Animal) && words.has(S::Place);
    let label = LABELS.iter().find(|(sense, _)| words.has(*sense)).map(|&(_, meaning)| meaning);
    let is_label = label.is_some() || words.has_any(&[S::Year, S::Season, S::Date, S::Unit]);
    let is_id = words.has(S::Id) || (is_label && !is_counting && !words.starts_with(S::Number));
    let has_level = |levels: &[f64]| words.numbers.iter().any(|number| levels.contains(number));
    let is_quantile = words.has(S::Interval) || (!words.has_unknown && !is_label);
    // A few counts below zero are faults to report, and do not make their column one of changes.
    let is_signed = cells.negatives > if is_counting { cells.numbers / FEW_NEGATIVES } else { 0 };
    // A number of nests per hour has fractions, where a number of nests under cover has none.
    let is_tally = words.starts_with(S::Number)
        && words.has_any(&[S::Class, S::Animal])
        && cells.fractions == 0;
    // Among known words, SE may be a point of the compass.
    let is_error = words.has(S::Se) && words.has_unknown;
    let is_effort = words.has_any(&[S::Clock, S::Day])
        && words.starts_with(S::Total)
        && words.has_only(&[S::Total, S::Clock, S::Day, S::Least]);
    if words.has(S::Place)
        && is_named
        && !words.has_any(&[S::Id, S::Covariate, S::Sd, S::Cv])
        && !is_error
        && !words.ends_with(S::Number)
        && !words.has_any(&[S::Class, S::Total])
    {
        M::Numbers
    } else if words.has_any(&[S::Sd, S::Cv, S::Se, S::Variance]) {
        M::Error
    } else if words.has(S::Lower) || (is_quantile && has_level(&[2.5, 0.025, 25.0]) && !is_counting)
    {
        M::Lower
    } else if words.has(S::Upper) || (is_quantile && has_level(&[97.5, 0.975, 975.0])) {
        M::Upper
    } else if words.has(S::Latitude) && cells.fractions > 0 {
        M::Latitude
    } else if words.has(S::Longitude) && cells.fractions > 0 {
        M::Longitude
    } else if words.has_only(&[S::Year]) && cells.is_within(0.0, 200.0) && !is_named {
        M::Year
    } else if is_signed || is_effort || (words.has_any(&[S::Covariate, S::Interval]) && !is_tally) {
        M::Measure
    } else if words.has_only(&[S::Observer])
        && cells.values.len() > FEW_VALUES
        && 3 * cells.values.len() > 2 * cells.filled
    {
        // Observers' numbers recur, so this "obs" is what was observed.
        M::Count
    } else if is_id && (words.has(S::Id) || !is_named) {
        match label {
            Some(M::Month) if !cells.is_within(1.0, 12.0) => M::Label,
            _ if cells.fractions > 0 && label != Some(M::Clock) => M::Measure,
            None if words.has(S::Unit) => M::Place,
            None if words.has_any(&[S::Date, S::Season]) => M::Visit,
            _ => label.unwrap_or(M::Label),
        }
    } else if is_label && !is_counting && words.starts_with(S::Number) {
        // The number of sites or visits, or the number of this one.
        M::Measure
    } else if is_counting || words.has_any(&[S::Number, S::Most, S::Least]) {
        M::Count
    } else if cells.looks_like_years() {
        M::Year
    } else {
        M::Numbers
    }
}

fn of_text(words: &Words, cells: &Profile) -> Meaning {
    let holds = |test: fn(&Words) -> bool| cells.mostly_are(|text| test(&Words::of(text)));
    let has_some = |test: fn(&Words) -> bool| {
        cells.values.keys().take(FEW_VALUES).any(|text| test(&Words::of(text)))
    };
    let label = LABELS.iter().find(|(sense, _)| words.has(*sense)).map(|&(_, meaning)| meaning);
    // The direction of a flight and the leader of a trip are no occasions.
    let label = label.filter(|&label| label != M::Visit || !words.has_unknown);
    // A heading may explain its letters, as in "Rank (S = species, G = genus)".
    let is_key = words.has_unknown && cells.mostly_are(|text| text.len() == 1);
    let label = label.filter(|&label| label != M::Species || !is_key);
    let is_counted = |of: &Words| of.has_any(&[S::Count, S::Class, S::Figure, S::Number, S::Total]);
    // Not every name in a list of taxa shows what it is.
    let has_taxa = || {
        4 * cells.values.keys().filter(|text| is_taxon(text)).count()
            > cells.values.len().max(FEW_VALUES)
    };
    // A sum that the spreadsheet never worked out is no more use than a remark.
    if words.has(S::Remark)
        || cells.mostly_are(|text| text.starts_with("=SUM("))
        || cells.mostly_are(|text| {
            text.starts_with('{') || (label.is_none() && text.len() > LONGEST_NAME)
        })
    {
        M::Remark
    } else if cells.is_flag() && cells.varies() && label != Some(M::Sex) {
        M::Label
    } else if words.has(S::Unit) {
        if holds(is_counted)
            || has_some(|of| of.has_only(&[S::Count]) && !of.has(S::Place))
            || words.has_only(&[S::Unit])
                && cells.values.len() < 3
                && !holds(|of| of.has(S::Place) || of.has_unknown)
        {
            M::Units
        } else {
            M::Place
        }
    } else if label == Some(M::Kind) && words.has(S::Place) {
        M::Label
    } else if label == Some(M::Place) && holds(|of| of.has_only(&[S::Class])) {
        // A "state" that is alive or dead.
        M::Kind
    } else if words.has(S::Season) && (words.has(S::Year) || holds(|of| of.has_only(&[S::Season])))
    {
        // An estação is a station or a season.
        M::Visit
    } else if let Some(label) = label.filter(|label| !matches!(label, M::Part | M::Kind)) {
        label
    } else if holds(|of| of.has_only(&[S::Class, S::Total, S::Count]))
        || (holds(|of| of.has_only(&[S::Count, S::Part])) && has_some(|of| of.has(S::Count)))
    {
        // The second is distance sampling's estimate of groups beside that of individuals.
        M::Kind
    } else if words.has(S::Animal) && words.has_only(&[S::Animal, S::Name])
        || (holds(Words::is_animal) && cells.most_values_are(|text| Words::of(text).is_animal()))
        || (cells.values.len() > 1 && cells.mostly_are(is_binomial))
        || (words.has_only(&[S::Name]) && has_taxa())
        || (label == Some(M::Kind)
            && cells.values.len() > 3
            && cells.most_values_are(is_unknown_code))
    {
        M::Species
    } else if let Some(label) = label {
        label
    } else if words.has_any(&[S::Season, S::Date])
        || cells.mostly_are(|text| parse_month(text).is_some())
        || holds(|of| of.has_only(&[S::Season]))
    {
        M::Visit
    } else if holds(|of| of.has(S::Place)) && !words.has_any(&[S::Covariate])
        || words.has_only(&NAMING) && words.has(S::Name)
    {
        M::Place
    } else {
        M::Label
    }
}
