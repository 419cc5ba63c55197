//! Sites that are totals of other sites, or look like them. Their animals would be counted twice.

use std::collections::{BTreeSet, HashMap, HashSet};

use loxo_schema::Code;

use super::{Draft, leave_out, subtotals};
use crate::Outcome;
use crate::log::{Log, listed, quoted};
use crate::names::Name;
use crate::read::is_whole;
use crate::record::{Record, Records};

/// Small counts add up by chance, but seldom on this many dates and on every one.
const LEAST_DATES: usize = 3;
/// A site with fewer animals than this on its average date could still be a sum by chance.
const LEAST_SURE: f64 = 20.0;
/// Rounded parts miss their total by up to this share of it.
const ROUNDING: f64 = 0.002;

/// What a total and its parts have in common.
type Scope = fn(&Record) -> [Option<Name>; 2];
const SCOPES: [Scope; 4] = [
    |_| [None, None],
    |record| [record.species, None],
    |record| [record.species, record.country],
    |record| [record.species, record.region],
];

/// Leaves out each site that its name or its counts show to be a total of others. What only looks
/// like one gets a warning.
pub(super) fn check(sites: &mut Vec<Vec<Draft>>, records: &mut Records, log: &mut Log) {
    let (sure, doubtful) = find(sites, records);
    let names = |places: &[usize]| {
        BTreeSet::from_iter(places.iter().map(|&at| {
            let record = &records.all[sites[at][0].parts[0]];
            let labels =
                [record.species, record.region, record.country].map(|name| records.names.get(name));
            labels
                .into_iter()
                .flatten()
                .find(|name| is_whole(name))
                .unwrap_or(records.site_name(record))
        }))
    };
    let some = |places: &[usize]| listed(names(places).into_iter().map(quoted));
    if !doubtful.is_empty() {
        let text = format!(
            "used as sites: {}; remove any that is a total of other sites",
            some(&doubtful)
        );
        log.add(Code::TOTAL_AS_SITE.says(text).at_sites(names(&doubtful)));
    }
    if !sure.is_empty() {
        let text = format!(
            "left out as totals of other sites, whose animals would be counted twice: {}",
            some(&sure)
        );
        log.add(Code::AS_CLEANED.says(text).at_sites(names(&sure)));
    }
    if let Some((first, last)) = years_of_totals_alone(sites, &sure) {
        let text = format!(
            "the totals that were left out hold the only counts of some years from {first} to {last}; \
             to assess a total alone, select it with --where"
        );
        log.add(Code::TOTAL_AS_SITE.says(text).at_sites(names(&sure)));
    }
    for at in sure {
        leave_out(&mut sites[at], records, Outcome::NotData, |_, _| {
            Some("a total of other sites".into())
        });
    }
    sites.retain(|drafts| !drafts.is_empty());
}

/// The first and last of the years in which only these sites were counted.
fn years_of_totals_alone(sites: &[Vec<Draft>], totals: &[usize]) -> Option<(i32, i32)> {
    let years = |at: usize| sites[at].iter().map(|draft| draft.survey.year);
    let mut alone = BTreeSet::from_iter(totals.iter().flat_map(|&at| years(at)));
    let parts = (0..sites.len()).filter(|at| totals.binary_search(at).is_err());
    parts.flat_map(years).for_each(|year| _ = alone.remove(&year));
    alone.first().copied().zip(alone.last().copied())
}

/// The sites that are surely totals, and those that may be.
fn find(sites: &[Vec<Draft>], records: &Records) -> (Vec<usize>, Vec<usize>) {
    let record = |at: usize| &records.all[sites[at][0].parts[0]];
    let scopes = SCOPES.iter().map(|scope| (0..sites.len()).map(|at| scope(record(at))).collect());
    let mut scopes: Vec<Vec<_>> = scopes.collect();
    scopes.dedup();
    let mut sums = BTreeSet::from_iter(scopes.iter().flat_map(|of| sums_of_others(sites, of)));
    let subtotals = subtotals::find(sites, records);
    sums.extend(&subtotals);

    let says_whole = |name: Option<Name>| records.names.get(name).is_some_and(is_whole);
    let is_of_places =
        |one: &Record| [one.site, one.region, one.country].into_iter().any(says_whole);
    let parts = || {
        (0..sites.len()).map(record).filter(|one| !is_of_places(one) && !says_whole(one.species))
    };
    let species = HashSet::<_>::from_iter(parts().map(|one| one.species));
    let names = HashSet::<_>::from_iter(parts().map(|one| one.site));
    let is_total = |word: &str| ["total", "subtotal"].iter().any(|x| word.eq_ignore_ascii_case(x));
    let (mut sure, mut doubtful) = (Vec::new(), Vec::new());
    for (at, drafts) in sites.iter().enumerate() {
        let one = record(at);
        let is_named = records.site_name(one).split([' ', '_', '.', '-', '(', ')']).any(is_total);
        let is_large = drafts.iter().map(|draft| draft.survey.count).sum::<f64>()
            >= LEAST_SURE * drafts.len() as f64;
        // A site in the region "All" may just lie in several, unless it is a sum.
        let has_parts = (says_whole(one.site) && species.contains(&one.species))
            || (says_whole(one.species)
                && !species.is_empty()
                && (names.contains(&one.site) || says_whole(one.site)));
        if has_parts || (sums.contains(&at) && (is_large || is_named || is_of_places(one))) {
            sure.push(at);
        } else if sums.contains(&at)
            || ((is_named || is_of_places(one))
                && species.contains(&one.species)
                && sites.len() > 1)
        {
            doubtful.push(at);
        }
    }
    // A place that is a subtotal for several species is one for the scarcer ones too.
    let mut times = HashMap::<_, usize>::new();
    for &at in sure.iter().filter(|at| subtotals.contains(at)) {
        *times.entry(record(at).site).or_default() += 1;
    }
    sure.extend((0..sites.len()).filter(|&at| times.get(&record(at).site) > Some(&1)));
    sure.sort_unstable();
    sure.dedup();
    doubtful.retain(|at| sure.binary_search(at).is_err());
    (sure, doubtful)
}

/// The sites whose count is that of the rest of their scope together, whenever it has several.
fn sums_of_others(sites: &[Vec<Draft>], scopes: &[[Option<Name>; 2]]) -> Vec<usize> {
    let positive = |at: usize| {
        let surveys = sites[at].iter().map(|draft| &draft.survey).filter(|s| s.count > 0.0);
        surveys.map(move |survey| ((scopes[at], survey.year, survey.month), survey.count))
    };
    let mut dates = HashMap::<_, (f64, usize)>::new();
    for (date, count) in (0..sites.len()).flat_map(positive) {
        let (total, counts) = dates.entry(date).or_default();
        (*total, *counts) = (*total + count, *counts + 1);
    }
    let is_sum = |&at: &usize| {
        let shared = || positive(at).filter(|(date, _)| dates[date].1 > 2);
        shared().all(|(date, count)| (dates[&date].0 - 2.0 * count).abs() <= ROUNDING * count)
            && shared().count() >= LEAST_DATES
    };
    (0..sites.len()).filter(is_sum).collect()
}
