//! From the rows of a site's zones to surveys of the site.

use std::collections::{BTreeMap, BTreeSet};

use loxo_schema::{Code, Diagnostic};

use super::frame::{DATE, Frame, REPEAT, SITE};
use super::{Draft, slips};
use crate::log::{Log, plural};
use crate::record::{Record, Records};
use crate::table::without_noise;
use crate::{ExtraColumn, Outcome, Survey};

/// The surveys of each site.
pub(super) fn combine(frame: &Frame, records: &mut Records, log: &mut Log) -> Vec<Vec<Draft>> {
    let mut sites: Vec<Vec<Draft>> = Vec::new();
    let (mut repeats, mut small_wholes) = (Repeats::default(), Vec::new());
    let occasions = frame.groups(&[SITE, DATE, REPEAT]);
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
            if zones > 1 && zones == rows.len() {
                sites[site].push(sum(rows, records));
                continue;
            }
            if rows.len() > 1 && records.all[rows[0]].selected {
                repeats.add(&rows, zones, records);
            }
            sites[site].extend(rows.into_iter().map(|row| single(row, records)));
        }
    }
    repeats.report(occasion_count, log);
    log.warn_of_some(small_wholes, "counts of a whole site are far below its zones'");
    sites.retain(|drafts| !drafts.is_empty());
    sites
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
        } else {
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
            log.warn(Code::REPEATS, format!(
                "{message}; if they are parts to be added, name the column that tells them apart \
                 with --column zone=HEADING"
            ));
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

fn single(row: usize, records: &Records) -> Draft {
    let Record { year, month, count, area, cv, ref extra, ref labels, .. } = records.all[row];
    let headings = |of_names| records.extra_columns(of_names).map(|one| one.heading.clone());
    let extra = headings(false).zip(extra.iter().copied()).collect();
    let labels = headings(true).zip(labels.iter().map(|&name| records.names.text(name).into()));
    let labels = labels.collect();
    // Records without a year or a count were marked incomplete, and never get here.
    let (year, count) = (year.unwrap_or_default(), count.unwrap_or_default());
    Draft { survey: Survey { year, month, count, area, cv, extra, labels }, parts: vec![row] }
}

fn sum(rows: Vec<usize>, records: &mut Records) -> Draft {
    let parts: Vec<_> = rows.iter().map(|&row| single(row, records).survey).collect();
    let count = total(parts.iter().map(|part| Some(part.count))).unwrap_or_default();
    let site_area = rows.iter().map(|&row| &records.all[row]).find(|part| part.area_is_of_site);
    let cells = rows.iter().map(|&row| &records.all[row]).map(|r| ((r.file, r.area_row), r.area));
    let cells: BTreeMap<_, _> = cells.collect();
    let area = site_area.map_or_else(|| total(cells.into_values()), |part| part.area);
    // Zones are counted independently, so their variances add. An empty zone has none.
    let variances = parts.iter().filter(|part| part.count > 0.0);
    let variance = total(variances.map(|part| Some((part.cv? * part.count).powi(2))));
    let cv = variance.map(|variance| without_noise(variance.sqrt() / count));
    let cv = cv.filter(|cv| cv.is_finite());

    let combined = records.extra_columns(false).map(|ExtraColumn { heading, combine, .. }| {
        let of_zones =
            slips::sorted(parts.iter().filter_map(|part| part.extra.get(heading).copied()));
        (heading.clone(), combine(&of_zones))
    });
    let extra = combined.collect();
    let joined = records.extra_columns(true).map(|ExtraColumn { heading, .. }| {
        let names = parts.iter().filter_map(|part| part.labels.get(heading).map(String::as_str));
        (heading.clone(), Vec::from_iter(BTreeSet::from_iter(names)).join(" + "))
    });
    let labels = joined.collect();

    let over = area.map(|area| format!(" over {area} km²")).unwrap_or_default();
    let detail = format!("{} add up to {count}{over}", records.rows(&rows));
    rows.iter().for_each(|&row| records.all[row].settle(Outcome::Summed, &detail));
    Draft { survey: Survey { count, area, cv, extra, labels, ..parts[0] }, parts: rows }
}

/// The sum, if no value is missing. Sorting first makes even its last digit independent of order.
fn total(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let mut values: Vec<_> = values.collect::<Option<_>>()?;
    values.sort_by(f64::total_cmp);
    Some(without_noise(values.iter().sum()))
}
