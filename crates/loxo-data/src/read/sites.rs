//! Which records are of the same site.

use std::collections::{BTreeMap, HashMap, HashSet};

use loxo_schema::Code;

use super::aliases;
use crate::Role;
use crate::log::{Log, listed, plural, quoted};
use crate::names::{Name, Names};
use crate::record::{Record, Records};
use crate::table::Table;
use crate::{DataError, InvalidValue, Outcome};

/// Rows with no species are few where there are this many others for each.
const FEW: usize = 5;

/// One of a record's names.
pub(super) type Label = fn(&mut Record) -> &mut Option<Name>;

/// Applies the aliases, and gives names that differ only in case or spacing one spelling. After
/// this, equal names have equal `Name`s within each role.
pub(super) fn unify_names(
    records: &mut Records,
    aliases: Option<&Table>,
    log: &mut Log,
) -> Result<(), DataError> {
    let Records { all, names, .. } = records;
    let written: Vec<_> = all.iter().map(|record| record.site).collect();
    let mut preferred = Vec::new();
    if let Some(table) = aliases {
        let sites = aliases::read(table, names)?;
        let mut used = HashSet::new();
        for record in all.iter_mut().filter(|record| record.site.is_some()) {
            let keys = [record.zone, record.site].map(|name| name.map(|name| names.key(name)));
            if let Some(key) = keys.into_iter().flatten().find(|key| sites.contains_key(key)) {
                record.site = Some(sites[&key]);
                used.insert(key);
            }
        }
        log.note(format!(
            "{}: used {} of {}",
            table.name(),
            used.len(),
            match sites.len() {
                1 => "1 alias".to_owned(),
                count => format!("{count} aliases"),
            }
        ));
        preferred.extend(sites.into_values());
    }

    let places = all.iter().flat_map(|record| [record.site, record.zone]).flatten();
    let usual = names.usual_spellings(places, &preferred);
    let mut respelt = 0;
    for (record, written) in all.iter_mut().zip(written) {
        record.site = record.site.map(|name| usual[name.index()]);
        record.zone = record.zone.map(|name| usual[name.index()]);
        if let Some(written) =
            written.filter(|&name| names.get(record.site) != Some(names.text(name)))
        {
            respelt += usize::from(record.site == Some(usual[written.index()]));
            record.remark(&format!("written as {}", quoted(names.text(written))));
        }
    }
    if respelt > 0 {
        log.note(format!(
            "evened out the case or spacing of the site's name in {}",
            plural(respelt, "row")
        ));
    }
    let labels: [Label; 5] = [
        |r| &mut r.country,
        |r| &mut r.species,
        |r| &mut r.region,
        |r| &mut r.repeat,
        |r| &mut r.subpopulation,
    ];
    for label in labels {
        unify_label(all, names, label);
    }
    Ok(())
}

pub(super) fn unify_label(all: &mut [Record], names: &Names, label: Label) {
    let usual = names.usual_spellings(all.iter_mut().filter_map(|record| *label(record)), &[]);
    for record in all {
        let Some(written) = *label(record) else { continue };
        let name = usual[written.index()];
        *label(record) = Some(name);
        if name != written && names.text(name) != names.text(written) {
            let [written, name] = [written, name].map(|name| quoted(names.text(name)));
            record.remark(&format!("{written} taken as {name}"));
        }
    }
}

/// Numbers the sites. A record that does not say its country or species takes it from the one
/// site that has its name.
pub(super) fn identify(records: &mut Records, log: &mut Log) {
    inherit(records, Role::Country, |record| &mut record.country, |record| record.species);
    inherit(records, Role::Species, |record| &mut record.species, |record| record.country);
    let unnamed = records.all.iter().enumerate().filter(|(_, one)| one.is_unidentified);
    let unnamed = Vec::from_iter(unnamed.map(|(index, _)| index));
    if !unnamed.is_empty() {
        let (counts, first) = (plural(unnamed.len(), "count"), records.rows(&unnamed[..1]));
        let text =
            format!("left out {counts} with no species, as in {first}; name it if it is known");
        log.warn(Code::INCOMPLETE_ROWS, text);
    }
    let has_countries = records.files.iter().any(|file| file.has(Role::Country));
    let mut ids = HashMap::new();
    for record in records.all.iter_mut().filter(|record| record.is_live()) {
        if has_countries && record.country.is_none() {
            record.settle(Outcome::Incomplete, "no country, though another file gives countries");
        }
        let unused = ids.len() as u32;
        record.site_id =
            *ids.entry((record.site, record.country, record.species)).or_insert(unused);
    }
}

fn inherit(records: &mut Records, role: Role, label: Label, other: fn(&Record) -> Option<Name>) {
    let Records { all, names, files, invalid, .. } = records;
    let lacks = |record: &mut Record| record.is_live() && label(record).is_none();
    if !files.iter().any(|file| file.has(role)) || !all.iter_mut().any(lacks) {
        return;
    }
    // The values seen under each name, and under each name with each value of the other label.
    let mut by_name: HashMap<_, BTreeMap<_, _>> = HashMap::new();
    let mut by_both: HashMap<_, BTreeMap<_, _>> = HashMap::new();
    for record in all.iter_mut() {
        if let Some(value) = *label(record) {
            by_name.entry(record.site).or_default().insert(names.text(value), value);
            by_both
                .entry((record.site, other(record)))
                .or_default()
                .insert(names.text(value), value);
        }
    }
    // A few rows with no species are of animals that were not identified. Many are to be filled down.
    let mut tallies = vec![[0, 0]; files.len()];
    for record in all.iter_mut().filter(|record| record.is_live()) {
        tallies[record.file][usize::from(label(record).is_none())] += 1;
    }
    // Where most sites have several species, one that has shown only one may have others.
    let is_mixed = 2 * by_name.values().filter(|values| values.len() > 1).count() > by_name.len();
    let is_few = |file: usize| role == Role::Species && FEW * tallies[file][1] <= tallies[file][0];
    for record in all.iter_mut() {
        if !lacks(record) {
            continue;
        }
        let namesakes = match other(record) {
            None => [by_name.get(&record.site), None],
            known => [known, None].map(|other| by_both.get(&(record.site, other))),
        };
        // A few are enough to show that there is a choice.
        let few = namesakes.into_iter().flatten().flat_map(|values| values.iter().take(6));
        let candidates: BTreeMap<_, _> = few.map(|(&text, &value)| (text, value)).collect();
        let is_doubtful = candidates.len() > 1 || (is_mixed && !candidates.is_empty());
        if is_doubtful && is_few(record.file) {
            record.settle(Outcome::Incomplete, "no species");
            record.is_unidentified = true;
        } else if candidates.len() > 1 {
            let fault = InvalidValue {
                file: files[record.file].name.clone(),
                row: record.row,
                column: files[record.file].heading(role),
                value: String::new(),
                problem: format!(
                    "does not say which {} is meant: {}",
                    quoted(names.get(record.site).unwrap_or_default()),
                    listed(candidates.keys().map(|text| quoted(text)))
                ),
                remedy: "Several sites have this name. Give the row its country and species.",
                is_one_of_many: false,
            };
            record.reject(&fault);
            invalid.push(fault);
        } else if let Some((text, value)) = candidates.first_key_value() {
            *label(record) = Some(*value);
            record.remark(&format!(
                "{} {} taken from the site's other rows",
                role.name(),
                quoted(text)
            ));
        }
    }
}

/// Gives all of a site's records the same value of a label. Rows that disagree with the site's
/// commonest value are invalid; if no value is commonest, all are.
pub(super) fn share_label(records: &mut Records, heading: &str, label: Label) {
    let Records { all, names, files, invalid, .. } = records;
    let sites = all.iter().map(|record| record.site_id as usize + 1).max().unwrap_or(0);
    // For each site: each value, how many rows have it, and the first of them.
    let mut tallies: Vec<BTreeMap<Name, (usize, u32)>> = vec![BTreeMap::new(); sites];
    for record in all.iter_mut().filter(|record| record.is_live()) {
        if let Some(value) = *label(record) {
            tallies[record.site_id as usize].entry(value).or_insert((0, record.row)).0 += 1;
        }
    }
    let leaders = |tally: BTreeMap<Name, (usize, u32)>| {
        let mut values: Vec<_> = tally.into_iter().collect();
        values.sort_by_key(|&(_, (rows, _))| std::cmp::Reverse(rows));
        let most = values.first().map(|&(_, (rows, _))| rows);
        values.retain(|&(_, (rows, _))| Some(rows) == most);
        values
    };
    let leaders: Vec<_> = tallies.into_iter().map(leaders).collect();

    for record in all.iter_mut().filter(|record| record.is_live()) {
        let leaders = &leaders[record.site_id as usize];
        let Some(value) = *label(record) else {
            *label(record) = if let [(value, _)] = **leaders { Some(value) } else { None };
            continue;
        };
        let Some(&(rival, (_, row))) = leaders.iter().find(|(leader, _)| *leader != value) else {
            continue;
        };
        let file = &files[record.file];
        let fault = InvalidValue {
            file: file.name.clone(),
            row: record.row,
            column: heading.parse().map_or_else(|_| heading.to_owned(), |role| file.heading(role)),
            value: names.text(value).to_owned(),
            problem: format!(
                "disagrees with {}, which site {} has in row {row}",
                quoted(names.text(rival)),
                quoted(names.get(record.site).unwrap_or_default())
            ),
            remedy: match heading.parse() {
                Ok(Role::Subpopulation) => {
                    "A site is in one subpopulation. Correct the row, or give different \
                     places different names."
                }
                _ => {
                    "A site is in one region and one group. Correct the row, or give different \
                     places different names."
                }
            },
            is_one_of_many: false,
        };
        record.reject(&fault);
        invalid.push(fault);
    }
}
