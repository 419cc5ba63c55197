//! The assessor's statements about each species: those of a request, and those of a table.

mod table;

use std::collections::BTreeMap;

use loxo_assess::Stated;
use loxo_data::{Site, name_key};
use loxo_schema::{Code, Counted, Diagnostic, GenerationLength, Request, Subpopulations, filled};

pub(crate) use self::table::{StatementTable, optional, size};
pub use self::table::{one_number, yes_or_no};
use crate::Error;

/// The first few of some names in quotes, and the number of the rest.
pub(crate) fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter().map(|name| format!("{name:?}"));
    let shown = names.by_ref().take(8).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// The species whose row is wanted for one assessment of counts of these `species`.
pub(crate) fn subject(table: &StatementTable, species: &[String]) -> Result<String, Error> {
    let file = &table.0.input.name;
    match (species, table.only_species()) {
        ([name], _) => Ok(name.clone()),
        ([], Some(name)) => Ok(name.to_owned()),
        ([], None) => Err(Error::Usage(format!(
            "{file} has several species, and the counts name none; give them a column headed \
             species"
        ))),
        _ => Err(Error::Usage(format!(
            "{file} is about species, but here several are in one fit; leave out --by, or choose \
             one with --where"
        ))),
    }
}

/// The request for one species alone, with its own generation length and its row of the table.
pub(crate) fn for_species(
    request: &Request,
    table: Option<&StatementTable>,
    species: &str,
) -> Result<Request, Error> {
    let length = generation_length(request, species)?;
    let mut request = request.clone();
    request.generation_lengths = Vec::from_iter(length.map(|length| (None, length)));
    request.statements_table = None;
    table.map_or(Ok(()), |table| table.apply(species, &mut request))?;
    Ok(request)
}

/// A group's own length, or else any that was given for all.
pub(crate) fn generation_length(
    request: &Request,
    group: &str,
) -> Result<Option<GenerationLength>, Error> {
    let given = &request.generation_lengths;
    let own = given
        .iter()
        .filter(|(name, _)| name.as_deref().is_some_and(|n| name_key(n) == name_key(group)));
    let mut lengths: Vec<_> = own.map(|(_, length)| *length).collect();
    if lengths.is_empty() {
        lengths.extend(given.iter().filter(|(name, _)| name.is_none()).map(|(_, length)| *length));
    }
    lengths.dedup();
    match lengths[..] {
        [first, second, ..] => Err(Error::Usage(format!(
            "--generation-length is both {first} and {second} for {group:?}; give it once, as \
             SHORTEST-LONGEST for a range"
        ))),
        _ => Ok(lengths.pop()),
    }
}

/// The groups that are given a generation length, but are not among `groups`.
pub(crate) fn unknown_groups<'a>(request: &'a Request, groups: &[&str]) -> Vec<&'a str> {
    let named = request.generation_lengths.iter().filter_map(|(name, _)| name.as_deref());
    named.filter(|name| !groups.iter().any(|group| name_key(name) == name_key(group))).collect()
}

/// Fails if the request names a group that is not there, or says of several what can hold for one.
pub(crate) fn check_groups(request: &Request, groups: &[&str]) -> Result<(), Error> {
    if let Some(name) = unknown_groups(request, groups).first() {
        return Err(Error::Usage(format!(
            "--generation-length names the group {name:?}, but the groups are {}; --by says \
             which column holds them",
            groups.join(", ")
        )));
    }
    let stated = &request.statements;
    let of_one = [
        (stated.mature_individuals.is_some(), "--mature-individuals"),
        (stated.taxon_id.is_some(), "--taxon-id"),
    ];
    match of_one.iter().find(|(is_given, _)| *is_given && groups.len() > 1) {
        None => Ok(()),
        Some((_, flag)) => Err(Error::Usage(format!(
            "{flag} is about one population, and here there are {}; choose one with --where, or \
             give each species its own in a table with --statements",
            groups.len()
        ))),
    }
}

/// Fails if the size of the population would be taken from counts whose heading says that they are
/// scaled.
pub(crate) fn check_unit(request: &Request, diagnostics: &[Diagnostic]) -> Result<(), Error> {
    let stated = &request.statements;
    let is_size = stated.mature_share.is_some()
        || matches!(request.counts, Some(Counted::Mature | Counted::Pairs));
    let is_open = request.is_assessment()
        && is_size
        && stated.mature_individuals.is_none()
        && stated.multiplier.is_none();
    let is_scaled = |one: &&Diagnostic| {
        one.is(Code::DOUBTFUL_UNIT) && one.message.contains("not multiplied out")
    };
    match diagnostics.iter().find(is_scaled).filter(|_| is_open) {
        Some(scaled) => Err(Error::Usage(format!(
            "{}, and criteria C and D need numbers of animals; give --multiplier, such as 1000",
            scaled.message
        ))),
        None => Ok(()),
    }
}

/// What is stated of some sites. Each has the place by which the criteria know it.
pub(crate) fn of_sites(request: &Request, sites: &[(usize, &Site)]) -> Result<Stated, Error> {
    let mut parts = BTreeMap::<_, Vec<usize>>::new();
    for &(place, site) in sites {
        let part = match request.statements.subpopulations {
            Some(Subpopulations::Sites) => Some((place, String::new())),
            Some(_) => Some((0, String::new())),
            None => site.subpopulation.as_deref().map(|name| (0, name_key(name))),
        };
        parts.entry(part).or_default().push(place);
    }
    if let Some(unnamed) = parts.remove(&None).filter(|_| !parts.is_empty()) {
        let unnamed = sites.iter().filter(|(place, _)| unnamed.contains(place));
        return Err(Error::Usage(format!(
            "no subpopulation is given for {}, though other sites have one; fill it in, or give \
             --column subpopulation= to do without",
            some_of(unnamed.map(|(_, site)| site.name.as_str()))
        )));
    }
    Ok(filled!(Stated {
        counts: request.counts,
        statements: request.statements.clone(),
        subpopulations: parts.into_values().collect(),
    }))
}
