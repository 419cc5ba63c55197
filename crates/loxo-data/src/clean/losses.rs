//! Incomplete rows whose loss is more than a gap: it takes away a site, or a site's latest years.

use std::collections::HashMap;

use loxo_schema::Code;

use super::Draft;
use crate::log::{Log, plural, quoted};
use crate::record::{Grade, Record, Records};
use crate::{Options, Outcome};

pub(super) fn check(sites: &[Vec<Draft>], records: &Records, options: &Options, log: &mut Log) {
    let mut last_years = HashMap::new();
    for draft in sites.iter().filter_map(|drafts| drafts.iter().max_by_key(|d| d.survey.year)) {
        let record = &records.all[draft.parts[0]];
        // A row with no country may be of any site of its name.
        for country in [record.country, None] {
            let last = last_years.entry((record.site, record.species, country)).or_insert(i32::MIN);
            *last = draft.survey.year.max(*last);
        }
    }
    let is_loss = |record: &&Record| {
        record.outcome == Outcome::Incomplete
            && record.selected
            && !record.extrapolated
            && !record.is_unidentified
            && (record.grade != Grade::E || record.count <= Some(options.max_guess))
            && record.site.is_some()
            && record.count.is_some()
            && record.year.is_some_and(|year| options.to.is_none_or(|to| year <= to))
            && record.year > last_years.get(&(record.site, record.species, record.country)).copied()
    };
    let losses: Vec<&Record> = records.all.iter().filter(is_loss).collect();
    let count = |record: &Record| record.count.unwrap_or_default();
    let Some(largest) = losses.iter().max_by(|a, b| count(a).total_cmp(&count(b))) else { return };
    let text = format!(
        "left out as incomplete: {} that would be a site's latest or only ones. The largest is \
         {} at {} in {} ({}: {}); fill in what they lack",
        plural(losses.len(), "count"),
        count(largest),
        quoted(records.site_name(largest)),
        largest.year.unwrap_or_default(),
        records.place(largest),
        largest.detail
    );
    log.add(records.about(Code::INCOMPLETE_ROWS.says(text), &losses));
}
