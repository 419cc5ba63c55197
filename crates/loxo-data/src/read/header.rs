//! What a row of headings says, before any look at the cells below it.

use std::collections::BTreeSet;

use super::evidence::{Sense, Words};
use super::furniture::is_number;
use super::roles;
use crate::Role;
use crate::table::{Heading, LIKELY_HEADER, SURE_HEADER, parse_date, parse_month, year_in_name};

const HEADINGS_TO_READ: usize = 200;

/// How much a row looks like the headings of a table of `value`s.
pub(super) fn score(headings: &[Heading], value: Role, mapped: &[(Role, String)]) -> usize {
    let find = |heading: &str| Heading::find(headings, heading);
    let (columns, _) = assign(headings, mapped, find, |_, _| true);
    let roles = columns.iter().flatten().count();
    let has = |role: Role| columns[role as usize].is_some();
    let width =
        headings.iter().rposition(|heading| !heading.text.is_empty()).map_or(0, |at| at + 1);
    let has_years = heads_years(headings, roles > 0);
    let in_words = by_words(headings);

    // A long table's header beats any wide one's, which beats a row with a stray known word.
    if has(value) && (has(Role::Year) || has(Role::Site) || has(Role::Zone)) && !has_years {
        SURE_HEADER + roles
    } else if (has(Role::Year) && width > 1) || has_years || in_words == LIKELY_HEADER {
        LIKELY_HEADER + width
    } else {
        (roles + in_words).min(LIKELY_HEADER)
    }
}

/// Whether a row has years as headings do: in order or close together, and with few other numbers.
fn heads_years(headings: &[Heading], has_roles: bool) -> bool {
    let years = Vec::from_iter(headings.iter().filter_map(year_in));
    let numbers = headings.iter().filter(|heading| is_number(&heading.text)).count();
    let span = years.iter().max().zip(years.iter().min()).map_or(0, |(last, first)| last - first);
    let is_in_order = years.is_sorted() || years.iter().rev().is_sorted();
    // R leaves the corner of a matrix empty.
    let is_matrix = headings[0].text.is_empty() && years.len() + 1 == headings.len();
    !headings[0].text.starts_with(|c: char| c.is_ascii_digit())
        && years.len() >= if has_roles || is_matrix { 2 } else { 3 }
        && (is_in_order || span as usize <= 5 * years.len())
        && 4 * numbers <= 5 * years.len()
}

/// How much a row with no standard heading could be a header. With a word for a time and one for a
/// count or a place, it is likely to be.
fn by_words(headings: &[Heading]) -> usize {
    let filled = || headings.iter().filter(|heading| !heading.text.is_empty());
    if filled().count() < 2 || filled().any(|heading| is_number(&heading.text)) {
        return 0;
    }
    let words =
        Vec::from_iter(filled().take(HEADINGS_TO_READ).map(|heading| Words::of(&heading.text)));
    let any = |senses: &[Sense]| {
        words.iter().any(|one| one.has_any(senses) && !one.has_unknown && one.numbers.is_empty())
    };
    let stems = Vec::from_iter(filled().filter_map(|one| Some(stem_and_year(one)?.0)));
    // The years of citations have no stem in common.
    let has_years = stems.len() > 2
        && BTreeSet::from_iter(&stems).len() < stems.len()
        && filled().all(|one| parse_date(&one.text).is_none());
    let is_likely = any(&[Sense::Year, Sense::Season, Sense::Date])
        && any(&[
            Sense::Count,
            Sense::Number,
            Sense::Total,
            Sense::Class,
            Sense::Animal,
            Sense::Place,
        ]);
    if is_likely || has_years { LIKELY_HEADER } else { words.len().min(LIKELY_HEADER / 2) }
}

/// The year in a heading such as `pairs_1990` or `1990 total`, and what is left without it.
pub(super) fn stem_and_year(heading: &Heading) -> Option<(String, i32)> {
    let year = year_in_name(&heading.text)?;
    Some((heading.text.replace(char::is_numeric, ""), year))
}

/// The year of a heading such as `1990`, `X1990`, `count_1990` or `1990-06-30`.
pub(super) fn year_in(heading: &Heading) -> Option<i32> {
    // As R mends the heading 2003/04.
    let is_mended = heading.text.starts_with('X') && heading.text.matches('.').count() == 1;
    let mended = is_mended.then(|| parse_date(&heading.text[1..].replace('.', "/"))).flatten();
    let (prefix, rest) = heading.text.split_at(heading.text.find(|c: char| c.is_numeric())?);
    let prefix = prefix.trim_end_matches([' ', '_', '.', '-']).to_lowercase();
    let plain = ["", "x", "y", "yr", "year", "count", "estimate"].contains(&prefix.as_str());
    let date = mended.or_else(|| parse_date(if plain { rest } else { &heading.text }))?;
    (1500..2500).contains(&date.year).then_some(date.year)
}

/// The month of a heading such as `May`, `28-may` or, as R mends that, `X28.may`.
pub(super) fn month_in(heading: &str) -> Option<u8> {
    let name = heading.trim_start_matches('X').trim_matches(|c: char| !c.is_alphabetic());
    let digits = heading.chars().filter(char::is_ascii_digit).count();
    parse_month(name).filter(|_| digits <= 2)
}

/// Gives each role its column, and lists the other columns that could have had one.
pub(super) fn assign(
    headings: &[Heading],
    mapped: &[(Role, String)],
    find: impl Fn(&str) -> Option<usize>,
    is_possible: impl Fn(Role, usize) -> bool,
) -> ([Option<usize>; roles::COUNT], Vec<(Role, usize)>) {
    let mut columns = [None; roles::COUNT];
    let mut settled = [false; roles::COUNT];
    // A column that names subpopulations keeps any other role, such as that of the region.
    for (role, heading) in mapped.iter().filter(|(role, _)| *role != Role::Subpopulation) {
        let column = find(heading);
        if column.is_some() || heading.is_empty() {
            (columns[*role as usize], settled[*role as usize]) = (column, true);
        }
    }
    let chosen = columns;
    let mut suggestions: Vec<_> = (0..headings.len())
        .filter_map(|column| Some((roles::suggested_by(&headings[column])?, column)))
        .filter(|&((role, _), column)| {
            // A column of dates may give the month as well as the year.
            let free = |other: Role| {
                chosen[other as usize] != Some(column) || (other, role) == (Role::Month, Role::Year)
            };
            !settled[role as usize] && roles::all().all(free) && is_possible(role, column)
        })
        .collect();
    suggestions.sort_unstable();
    let mut rivals = Vec::new();
    for ((role, _), column) in suggestions {
        match columns[role as usize] {
            None => columns[role as usize] = Some(column),
            Some(_) => rivals.push((role, column)),
        }
    }
    (columns, rivals)
}
