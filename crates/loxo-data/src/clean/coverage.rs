//! Surveys whose zones cover more or less ground than their site's others do.

use std::collections::{BTreeMap, BTreeSet};

use loxo_schema::{Code, Diagnostic};

use super::{Draft, slips};
use crate::log::Log;
use crate::record::Records;

/// Zones that add up to this many times the site's usual area probably overlap.
const SUSPECT_AREA_RATIO: f64 = 1.8;

/// Warns of sums that cover too much ground, or of sites whose coverage changes unseen.
pub(super) fn check(sites: &[Vec<Draft>], records: &mut Records, log: &mut Log) {
    let (mut too_large, mut uneven) = (Vec::new(), Vec::new());
    for drafts in sites {
        let areas = slips::sorted(drafts.iter().filter_map(|draft| draft.survey.area));
        for draft in drafts.iter().filter(|draft| draft.parts.len() > 1) {
            if zones_in(draft, records) < 2 {
                continue;
            }
            let Some(area) = draft.survey.area else { continue };
            let usual = slips::median_without(&areas, area);
            if let Some(usual) = usual.filter(|usual| area >= SUSPECT_AREA_RATIO * usual) {
                let problem = format!(
                    "the zones add up to {area} km², where the site's usual area is {usual} km²; \
                     check that they do not overlap"
                );
                too_large.push(slips::flag(Code::ZONES, &draft.parts, records, &problem));
            }
        }
        uneven.extend(partial_surveys(drafts, records));
    }
    log.warn_of_some(too_large, "sums are far above their site's usual area");
    log.warn_of_some(uneven, "surveys cover only some of their site's zones");
}

fn zones_in(draft: &Draft, records: &Records) -> usize {
    BTreeSet::from_iter(draft.parts.iter().map(|&part| records.all[part].zone)).len()
}

/// Without areas of their own, zones that were skipped look like a fall in numbers.
fn partial_surveys(drafts: &[Draft], records: &mut Records) -> Vec<Diagnostic> {
    let parts = || drafts.iter().flat_map(|draft| &draft.parts).map(|&row| &records.all[row]);
    let zones: BTreeSet<_> = parts().filter(|r| r.zone != r.site).map(|r| r.zone).collect();
    if zones.len() < 2 {
        return Vec::new();
    }
    let mut zones_of_cell = BTreeMap::<_, BTreeSet<_>>::new();
    for record in parts() {
        zones_of_cell.entry((record.file, record.area_row)).or_default().insert(record.zone);
    }
    let is_partial = |draft: &&Draft| {
        let record = &records.all[draft.parts[0]];
        let shares_area =
            zones_of_cell[&(record.file, record.area_row)].len() > zones_in(draft, records);
        record.zone != record.site
            && (record.area.is_none() || record.area_is_of_site || shares_area)
            && zones_in(draft, records) < zones.len()
    };
    let partial: Vec<&Draft> = drafts.iter().filter(is_partial).collect();
    let all = zones.len();
    if drafts.iter().all(|draft| zones_in(draft, records) == 1) {
        let problem = format!(
            "the site's {all} zones or names are never counted together. If they are different \
             places, their difference will look like change: make each a site, or add up each \
             year's with --column month="
        );
        return Vec::from_iter(
            partial.first().map(|one| slips::flag(Code::ZONES, &one.parts, records, &problem)),
        );
    }
    let warning = |draft: &Draft| {
        let problem = format!(
            "only {} of the {all} zones counted, with no areas of zones to correct for it; this \
             will look like a change in numbers",
            zones_in(draft, records)
        );
        slips::flag(Code::ZONES, &draft.parts, records, &problem)
    };
    partial.into_iter().map(warning).collect()
}
