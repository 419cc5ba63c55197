//! When a site may have been empty, and which surveys lie around each of its years.

use std::ops::Range;

use cmdstan_rs::Data;

use crate::stan_values::{from_one, reals, run_starts};
use crate::{Design, Observation};

/// A site's surveys from the year of its first positive count to that of its last.
pub(super) fn seen_span(seen: &[Observation]) -> Range<usize> {
    let mut years = seen.iter().filter(|seen| seen.count > 0.0).map(|seen| seen.year);
    let first = years.next().unwrap_or(i32::MIN);
    let last = years.next_back().unwrap_or(first);
    seen.partition_point(|seen| seen.year < first)..seen.partition_point(|seen| seen.year <= last)
}

/// One way to split the zeros at an end of a site's series.
struct Way {
    /// The surveys among them that were made while the site was occupied.
    occupied: Range<usize>,
    kind: usize,
    /// The share of its group's years in which leaving or arriving gives this split.
    years: f64,
    /// Whether being there throughout gives it too.
    stays: bool,
}

pub(super) fn add_data(design: &Design, data: &mut Data) {
    let (all, groups) = (&design.observations, design.groups.len());
    let (mut leaving, mut arriving) = (Vec::<Vec<Way>>::new(), Vec::new());
    let (mut at_edge, mut before, mut after, mut seen_in) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for site in &design.sites {
        let (seen, Range { start, end }) =
            (design.observations_of(site), site.observations.clone());
        let (inner, (first, last)) = (seen_span(seen), design.survey_span(site.group));
        let inner = start + inner.start..start + inner.end;
        let share = |from: i32, to: i32| f64::from(to - from) / f64::from(last - first);
        let leave = |up_to: usize| Way {
            occupied: inner.end..up_to,
            kind: site.group,
            years: share(all[up_to - 1].year, if up_to == end { last } else { all[up_to].year }),
            stays: up_to == end,
        };
        let arrive = |from: usize| Way {
            occupied: from..inner.start,
            kind: groups + site.group,
            years: share(if from == start { first } else { all[from - 1].year }, all[from].year),
            stays: from == start,
        };
        leaving.push((inner.end..=end).map(leave).collect());
        arriving.push((start..=inner.start).map(arrive).collect());
        at_edge.extend((start..end).map(|at| !inner.contains(&at)));
        seen_in.push([inner.start, inner.end - 1].map(|at| design.t(all[at].year)));
        for year in design.years.clone() {
            before.push(start + seen.partition_point(|seen| seen.year <= year).saturating_sub(1));
            after.push(start + seen.partition_point(|seen| seen.year < year).min(seen.len() - 1));
        }
    }
    leaving.append(&mut arriving);
    let ways = || leaving.iter().flatten();
    let positive = from_one((0..all.len()).filter(|&at| all[at].count > 0.0));
    data.insert("W", ways().count() as i32)
        .insert("way_from", from_one(ways().map(|way| way.occupied.start)))
        .insert("way_to", from_one(ways().map(|way| way.occupied.end)))
        .insert("way_kind", from_one(ways().map(|way| way.kind)))
        .insert("way_years", reals(ways().map(|way| way.years)))
        .insert("way_stays", reals(ways().map(|way| way.stays)))
        .insert("way_ends", run_starts(&leaving))
        .insert("at_edge", reals(at_edge.into_iter()))
        .insert("P", positive.len() as i32)
        .insert("positive", positive)
        .insert("first_seen", reals(seen_in.iter().map(|years| years[0])))
        .insert("last_seen", reals(seen_in.iter().map(|years| years[1])))
        .insert("before", from_one(before.into_iter()))
        .insert("after", from_one(after.into_iter()));
}
