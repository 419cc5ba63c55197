//! Sites that look like totals of other sites, whose animals would then be counted twice.

use std::collections::HashMap;

use loxo_schema::Code;

use super::Draft;
use crate::log::{Log, listed, quoted};
use crate::names::Name;
use crate::record::{Record, Records};

/// Small counts add up by chance, but seldom on this many dates and on every one.
const LEAST_DATES: usize = 3;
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

pub(super) fn check(sites: &[Vec<Draft>], records: &Records, log: &mut Log) {
    let record = |site: &[Draft]| &records.all[site[0].parts[0]];
    let name = |at: usize| records.site_name(record(&sites[at]));

    let is_total = |word: &str| ["total", "subtotal"].iter().any(|x| word.eq_ignore_ascii_case(x));
    let is_named = |&at: &usize| name(at).split([' ', '_', '.', '-', '(', ')']).any(is_total);
    let named: Vec<usize> = (0..sites.len()).filter(is_named).collect();
    if !named.is_empty() && named.len() < sites.len() {
        let names = || named.iter().map(|&at| name(at));
        let text = format!(
            "used as sites: {}; remove any that is a total of other sites",
            listed(names().map(quoted))
        );
        log.add(Code::TOTAL_AS_SITE.says(text).at_sites(names()));
    }

    let scopes = SCOPES.iter().map(|scope| sites.iter().map(|site| scope(record(site))).collect());
    let mut scopes: Vec<Vec<_>> = scopes.collect();
    scopes.dedup();
    let mut sums: Vec<usize> = scopes.iter().flat_map(|of| sums_of_others(sites, of)).collect();
    sums.retain(|at| !is_named(at));
    sums.sort_unstable();
    sums.dedup();
    if !sums.is_empty() {
        let text = format!(
            "the counts of {} are the sum of other sites' counts; remove any that is a total, or \
             its animals are counted twice",
            listed(sums.iter().map(|&at| quoted(name(at))))
        );
        log.add(Code::TOTAL_AS_SITE.says(text).at_sites(sums.into_iter().map(name)));
    }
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
