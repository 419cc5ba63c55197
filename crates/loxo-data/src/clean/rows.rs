//! The rules that judge single rows: duplicates, extrapolations and large guesses.

use std::collections::BTreeMap;

use polars::prelude::ChunkCompareIneq;

use super::frame::{AREA, COUNT, DATE, EXTRAPOLATED, Frame, GRADE_E, REPEAT, SITE, ZONE};
use crate::Outcome;
use crate::record::{Record, Records};
use crate::surveys::optional_order;

/// Of rows that report the same survey, keeps the one that later rules are least likely to drop.
pub(super) fn drop_duplicates(frame: &mut Frame, records: &mut Records) {
    let rank = |r: &Record| (r.extrapolated, r.grade, !r.selected, r.area_is_of_site);
    let are_alike =
        records.files.iter().all(|file| file.other_headings == records.files[0].other_headings);
    for mut copies in frame.groups(&[SITE, ZONE, DATE, REPEAT, COUNT, AREA]) {
        if copies.len() == 1 {
            continue;
        }
        copies.sort_by(|&a, &b| {
            let (left, right) = (&records.all[a], &records.all[b]);
            rank(left).cmp(&rank(right)).then(optional_order(left.cv, right.cv)).then(a.cmp(&b))
        });
        let (mut kept, mut in_file) = (BTreeMap::new(), BTreeMap::new());
        for copy in copies {
            let (one, file) = (&records.all[copy], &records.files[records.all[copy].file]);
            // Rows that differ in a column that could matter are different counts.
            let extra: Vec<u64> = one.extra.iter().map(|n| n.to_bits()).collect();
            let (shared, own) = ((extra, one.labels.clone(), one.day), (one.visit, one.others));
            let twin = file.same_date.map(|_| copy);
            // A file's second such count is a copy of another file's second, and not of its first.
            let alike: &mut BTreeMap<_, usize> =
                in_file.entry((shared.clone(), are_alike.then_some(own), one.file)).or_default();
            let unused = alike.len();
            let place = *alike.entry((own, twin)).or_insert(unused);
            let first = *kept.entry((shared, are_alike.then_some(own), place)).or_insert(copy);
            if first != copy {
                let detail = format!("same as {}", records.rows(&[first]));
                records.all[copy].settle(Outcome::Duplicate, &detail);
            }
        }
    }
    frame.retain_live(records);
}

pub(super) fn drop_extrapolations(frame: &mut Frame, records: &mut Records) {
    for index in frame.remove(&frame.flags(EXTRAPOLATED).clone()) {
        records.all[index].settle(Outcome::Extrapolated, "type EXTR");
    }
}

/// Small counts of grade E stay, because they record populations that have all but gone.
pub(super) fn drop_guesses(frame: &mut Frame, records: &mut Records, max_guess: f64) {
    let large_guess = frame.flags(GRADE_E) & &frame.numbers(COUNT).gt(max_guess);
    let detail = format!("reliability E, and a count above {max_guess}");
    for index in frame.remove(&large_guess) {
        records.all[index].settle(Outcome::LowReliability, &detail);
    }
}
