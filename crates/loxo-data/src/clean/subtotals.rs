//! Sites whose count is that of two or three others together, whenever all were counted.

use std::collections::{BTreeMap, BTreeSet};

use super::Draft;
use crate::record::Records;

/// So many sets of sites are tried that it takes this many different sums to rule out chance.
const LEAST_SUMS: usize = 5;
/// The work grows as the fourth power of a species' sites. It stops at that of 60.
const MOST_WORK: usize = 60_usize.pow(4);

/// A site's count on each year and month.
type Counts = BTreeMap<(i32, Option<u8>), f64>;

pub(super) fn find(sites: &[Vec<Draft>], records: &Records) -> BTreeSet<usize> {
    let mut by_species = BTreeMap::<_, Vec<usize>>::new();
    for (at, drafts) in sites.iter().enumerate().filter(|(_, drafts)| drafts.len() >= LEAST_SUMS) {
        by_species.entry(records.all[drafts[0].parts[0]].species).or_default().push(at);
    }
    let work = by_species.values().map(|places| places.len().saturating_pow(4));
    if work.fold(0, usize::saturating_add) > MOST_WORK {
        return BTreeSet::new();
    }
    let dated = |one: &Draft| ((one.survey.year, one.survey.month), one.survey.count);
    let mut found = BTreeSet::new();
    for places in by_species.values() {
        let counts: Vec<Counts> =
            places.iter().map(|&at| sites[at].iter().map(dated).collect()).collect();
        found.extend((0..places.len()).filter(|&at| is_subtotal(&counts, at)).map(|at| places[at]));
    }
    found
}

fn is_subtotal(counts: &[Counts], whole: usize) -> bool {
    let from = |first: usize| (first..counts.len()).filter(move |&at| at != whole);
    let sums = |parts: &[&Counts]| adds_up(&counts[whole], parts);
    from(0).any(|a| {
        from(a + 1).any(|b| {
            sums(&[&counts[a], &counts[b]])
                || from(b + 1).any(|c| sums(&[&counts[a], &counts[b], &counts[c]]))
        })
    })
}

fn adds_up(whole: &Counts, parts: &[&Counts]) -> bool {
    let mut sums = BTreeSet::new();
    for (date, &count) in whole {
        let of_parts = || parts.iter().map(|part| part.get(date).copied());
        match of_parts().sum::<Option<f64>>() {
            Some(sum) if (sum - count).abs() > 1e-9 * count => return false,
            Some(_) if of_parts().all(|part| part > Some(0.0)) => _ = sums.insert(count.to_bits()),
            _ => {}
        }
    }
    sums.len() >= LEAST_SUMS
}
