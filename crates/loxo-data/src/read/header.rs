//! What a row of headings says, before any look at the cells below it.

use super::roles;
use crate::Role;
use crate::table::{Heading, LIKELY_HEADER, parse_date};

/// How much a row looks like the headings of a table of `value`s.
pub(super) fn score(headings: &[Heading], value: Role, mapped: &[(Role, String)]) -> usize {
    let find = |heading: &str| Heading::find(headings, heading);
    let (columns, _) = assign(headings, mapped, find);
    let roles = columns.iter().flatten().count();
    let has = |role: Role| columns[role as usize].is_some();
    let width =
        headings.iter().rposition(|heading| !heading.text.is_empty()).map_or(0, |at| at + 1);
    let years = headings.iter().filter_map(year_in).count();
    let starts_with_number = headings[0].text.starts_with(|c: char| c.is_ascii_digit());
    let has_years = !starts_with_number && years >= if roles > 0 { 2 } else { 3 };

    // A long table's header beats any wide one's, which beats a row with a stray known word.
    if has(value) && (has(Role::Year) || has(Role::Site) || has(Role::Zone)) && !has_years {
        100_000 + roles
    } else if (has(Role::Year) && width > 1) || has_years {
        LIKELY_HEADER + width
    } else {
        roles
    }
}

/// The year of a heading such as `1990`, `X1990`, `count_1990` or `1990-06-30`.
pub(super) fn year_in(heading: &Heading) -> Option<i32> {
    let (prefix, rest) = heading.text.split_at(heading.text.find(|c: char| c.is_numeric())?);
    let prefix = prefix.trim_end_matches([' ', '_', '.', '-']).to_lowercase();
    let plain = ["", "x", "y", "yr", "year", "count", "estimate"].contains(&prefix.as_str());
    let date = parse_date(if plain { rest } else { &heading.text })?;
    (1500..2500).contains(&date.year).then_some(date.year)
}

/// Gives each role its column, and lists the other columns that could have had one.
pub(super) fn assign(
    headings: &[Heading],
    mapped: &[(Role, String)],
    find: impl Fn(&str) -> Option<usize>,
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
            !settled[role as usize] && roles::all().all(free)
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
