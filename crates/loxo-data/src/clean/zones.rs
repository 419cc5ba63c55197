//! From the rows of a site's zones to surveys of the site.

use std::collections::{BTreeMap, BTreeSet};

use loxo_schema::{Code, Diagnostic};

use super::frame::{DATE, Frame, REPEAT, SITE};
use super::merge::{self, add_zones, single, total};
use super::{Draft, slips};
use crate::Outcome;
use crate::log::{Log, plural};
use crate::record::{Record, Records};

/// Zones that are counted within this many days of each other are one census, whatever the month.
const CENSUS_DAYS: i32 = 14;

/// The surveys of each site.
pub(super) fn combine(frame: &Frame, records: &mut Records, log: &mut Log) -> Vec<Vec<Draft>> {
    let mut sites: Vec<Vec<Draft>> = Vec::new();
    let (mut repeats, mut small_wholes) = (Repeats::default(), Vec::new());
    let occasions = occasions(frame, records);
    let occasion_count = occasions.len();
    for mut rows in occasions {
        let site = records.all[rows[0]].site_id as usize;
        if sites.len() <= site {
            sites.resize_with(site + 1, Vec::new);
        }
        if rows.len() == 1 && records.all[rows[0]].counted_in.is_none() {
            sites[site].push(single(rows[0], records));
            continue;
        }
        small_wholes.extend(drop_overlaps(&mut rows, records));
        // A zone that a filter leaves out must not get in as part of a sum.
        let (selected, others) = rows.into_iter().partition(|&row| records.all[row].selected);
        let parts = [selected, others].map(|rows| by_method(rows, records));
        for mut rows in parts.into_iter().flatten() {
            drop_uncounted(&mut rows, records);
            let zones = zones_of(&rows, records);
            let mut counts = of_each_zone(&rows, zones, records);
            if zones > 1 && zones == counts.len() {
                counts = vec![add_zones(counts, records)];
            } else if counts.len() > 1 && records.all[rows[0]].selected {
                repeats.add(&rows, zones, records);
            }
            sites[site].extend(counts);
        }
    }
    repeats.report(occasion_count, log);
    log.warn_of_some(small_wholes, "counts of a whole site are far below its zones'");
    sites.retain(|drafts| !drafts.is_empty());
    sites
}

/// The rows of each visit to a site. A visit goes on from day to day until a zone is counted again.
fn occasions(frame: &Frame, records: &Records) -> Vec<Vec<usize>> {
    let Records { all, .. } = records;
    if all.iter().all(|record| (record.day, record.visit) == (None, all[0].visit)) {
        return frame.groups(&[SITE, DATE, REPEAT]);
    }
    let mut occasions: Vec<Vec<usize>> = Vec::new();
    for mut rows in frame.groups(&[SITE, REPEAT]) {
        let when = |&row: &usize| (all[row].year, all[row].month, all[row].day, all[row].visit);
        rows.sort_by_key(when);
        let (mut zones, mut last) = (BTreeSet::new(), None);
        for visit in rows.chunk_by(|a, b| when(a) == when(b)) {
            let (year, month, day, _) = when(&visit[0]);
            let goes_on = last.is_some_and(|(date, last_day): (_, Option<i32>)| {
                let is_near = day
                    .zip(last_day)
                    .is_some_and(|(day, last)| (0..=CENSUS_DAYS).contains(&(day - last)));
                // A count of the whole site stands in for zones only in its own month.
                let is_of_zones = !zones.contains(&all[visit[0]].site)
                    && all[visit[0]].zone != all[visit[0]].site;
                date == (year, month) || (is_near && is_of_zones)
            });
            match occasions.last_mut() {
                Some(open)
                    if goes_on && visit.iter().all(|&row| !zones.contains(&all[row].zone)) =>
                {
                    open.extend(visit)
                }
                _ => {
                    zones.clear();
                    occasions.push(visit.to_vec());
                }
            }
            zones.extend(visit.iter().map(|&row| all[row].zone));
            last = Some(((year, month), day));
        }
    }
    occasions
}

/// The counts in some rows, with those of one zone made one if their file says how.
fn of_each_zone(rows: &[usize], zones: usize, records: &mut Records) -> Vec<Draft> {
    let how = rows.first().and_then(|&row| records.files[records.all[row].file].same_date);
    let Some(how) = how.filter(|_| zones < rows.len()) else {
        return rows.iter().map(|&row| single(row, records)).collect();
    };
    let mut by_zone = BTreeMap::<_, Vec<Draft>>::new();
    for &row in rows {
        by_zone.entry(records.all[row].zone).or_default().push(single(row, records));
    }
    by_zone.into_values().flat_map(|counts| merge::combine(counts, how, records)).collect()
}

/// Dates on which a zone was counted more than once. Each count stays a survey of its own.
#[derive(Default)]
struct Repeats {
    among_zones: Vec<Diagnostic>,
    across_files: Vec<Diagnostic>,
    plain: usize,
    example: Option<String>,
}

impl Repeats {
    fn add(&mut self, rows: &[usize], zones: usize, records: &mut Records) {
        let file = records.all[rows[0]].file;
        if zones > 1 {
            let problem = "repeat counts of one zone are mixed with other zones, so none were \
                           added; number the rounds in a column headed repeat";
            self.among_zones.push(slips::flag(Code::REPEATS, rows, records, problem));
        } else if rows.iter().any(|&row| records.all[row].file != file) {
            let problem = "the files differ, and each count was kept as a repeat survey; if one \
                           corrects another, remove the old row";
            self.across_files.push(slips::flag(Code::REPEATS, rows, records, problem));
        } else if records.files[file].same_date.is_none() {
            self.plain += 1;
            self.example.get_or_insert_with(|| records.rows(rows));
        }
    }

    fn report(self, occasions: usize, log: &mut Log) {
        log.warn_of_some(self.among_zones, "dates mix repeat counts with other zones");
        log.warn_of_some(self.across_files, "dates have different counts in different files");
        let Some(example) = self.example else { return };
        let message = format!(
            "a site has several counts on {}, as in {example}; they are kept as repeat surveys",
            plural(self.plain, "date")
        );
        // So many suggest a table that is broken down by sex, age or stratum.
        if self.plain * 2 > occasions {
            log.warn(
                Code::REPEATS,
                format!("{message}; if they are parts to be added, give --same-date sum"),
            );
        } else {
            log.add(Code::AS_CLEANED.says(message));
        }
    }
}

/// Where the whole site was counted, its zones add nothing. Returns a warning if the whole is so
/// small that it is more likely a zone whose name was left blank.
fn drop_overlaps(rows: &mut Vec<usize>, records: &mut Records) -> Option<Diagnostic> {
    let is_whole = |record: &Record| record.zone == record.site;
    let (whole, zones): (Vec<_>, Vec<_>) =
        rows.iter().partition(|&&row| is_whole(&records.all[row]));
    if whole.is_empty() || zones.is_empty() {
        return None;
    }
    let detail = format!("the whole site was counted in {}", records.rows(&whole));
    zones.iter().for_each(|&row| records.all[row].settle(Outcome::Overlapping, &detail));
    *rows = whole;
    let [whole, zones] =
        [&*rows, &zones].map(|rows| total(rows.iter().map(|&row| records.all[row].count)));
    let (whole, zones) = whole.zip(zones).filter(|(whole, zones)| 2.0 * whole < *zones)?;
    let problem = format!(
        "{whole} was taken for the whole site, in place of zones that add up to {zones}; if it is \
         a zone too, name it"
    );
    records.all[rows[0]].selected.then(|| slips::flag(Code::ZONES, rows, records, &problem))
}

/// Rows that count one zone twice are several surveys where their methods or covariates say so.
fn by_method(mut rows: Vec<usize>, records: &Records) -> Vec<Vec<usize>> {
    if zones_of(&rows, records) == rows.len() {
        return vec![rows];
    }
    let labels = |row: &usize| &records.all[*row].labels;
    rows.sort_by_key(labels);
    rows.chunk_by(|a, b| labels(a) == labels(b)).map(Vec::from).collect()
}

fn zones_of(rows: &[usize], records: &Records) -> usize {
    rows.iter().map(|&row| records.all[row].zone).collect::<BTreeSet<_>>().len()
}

/// The 0 of a zone under a merged count is true only in a sum with that count.
fn drop_uncounted(rows: &mut Vec<usize>, records: &mut Records) {
    if rows.iter().all(|&row| records.all[row].counted_in.is_none()) {
        return;
    }
    let is_summed = zones_of(rows, records) == rows.len();
    let summed: BTreeSet<usize> = rows.iter().copied().filter(|_| is_summed).collect();
    rows.retain(|&row| {
        let record = &mut records.all[row];
        let stays = record.counted_in.is_none_or(|count| summed.contains(&count));
        if !stays {
            record.count = None;
            record.settle(Outcome::Incomplete, "no count of its own");
        }
        stays
    });
}
