//! Values that look like typing slips. They are pointed out, and left as they are.

use loxo_schema::{Code, Diagnostic};

use super::Draft;
use crate::Survey;
use crate::log::{Log, as_one, plural, quoted};
use crate::record::Records;
use crate::table::this_year;

/// Two extra zeros make a value 100 times too large, but a falling population hides some of that.
const SLIP_RATIO: f64 = 50.0;

/// A gap this long before the next survey of any site suggests a lost digit.
const SLIP_YEARS: i32 = 150;

pub(super) fn check(sites: &[Vec<Draft>], records: &mut Records, log: &mut Log) {
    let mut warnings = Vec::new();
    for drafts in sites {
        warnings.extend(odd_ones(drafts, records, "count", |survey| Some(survey.count)));
        warnings.extend(odd_ones(drafts, records, "area", |survey| survey.area));
    }
    log.warn_of_some(warnings, "counts or areas are far from their site's others");

    let drafts = || sites.iter().flatten();
    let this_year = this_year();
    let future = drafts().filter(|draft| draft.survey.year > this_year);
    warn_of_years(future, "is in the future", records, log);

    let mut years: Vec<_> = drafts().map(|draft| draft.survey.year).collect();
    years.sort_unstable();
    years.dedup();
    if let Some(gap) = years.windows(2).find(|pair| pair[1] - pair[0] >= SLIP_YEARS)
        && gap[1] <= this_year
    {
        let early = drafts().filter(|draft| draft.survey.year <= gap[0]);
        warn_of_years(early, &format!("is long before {}, the next", gap[1]), records, log);
    }
}

fn odd_ones(
    drafts: &[Draft],
    records: &mut Records,
    what: &str,
    value: fn(&Survey) -> Option<f64>,
) -> Vec<Diagnostic> {
    let value = |draft: &Draft| value(&draft.survey).filter(|&value| value > 0.0);
    let values = sorted(drafts.iter().filter_map(value));
    let judge = |draft: &Draft| {
        let value = value(draft)?;
        let usual = median_without(&values, value)?;
        // In a long series, a slip also stands clear of the high values, as a passing flock does not.
        let high = values[(values.len() - 1).saturating_sub(values.len().div_ceil(10).max(2))];
        let too_large = value >= SLIP_RATIO * usual && value >= 5.0 * high;
        // A count can truly fall to almost nothing; an area cannot.
        let too_small = what == "area" && values.len() > 2 && value * SLIP_RATIO <= values[1];
        (too_large || too_small).then(|| {
            let problem = format!(
                "the {what} is {value}, where the site's others are about {usual}; check for a \
                 typing slip (it was left as it is)"
            );
            flag(Code::TYPING_SLIP, &draft.parts, records, &problem)
        })
    };
    drafts.iter().filter_map(judge).collect()
}

fn warn_of_years<'a>(
    drafts: impl Iterator<Item = &'a Draft>,
    problem: &str,
    records: &mut Records,
    log: &mut Log,
) {
    let mut drafts: Vec<_> = drafts.collect();
    drafts.sort_by_key(|draft| draft.parts[0]);
    let problem = format!("the year {problem}; check for a typing slip (it was left as it is)");
    let flagged = |draft: &&Draft| flag(Code::TYPING_SLIP, &draft.parts, records, &problem);
    let warnings: Vec<_> = drafts.iter().map(flagged).collect();
    let message = match &warnings[..] {
        [] => return,
        [only] => only.message.clone(),
        [first, more @ ..] => {
            format!("{}; the same goes for {}", first.message, plural(more.len(), "other survey"))
        }
    };
    as_one(warnings, message).into_iter().for_each(|warning| log.add(warning));
}

/// Notes a problem in the audit lines of some rows, and gives the warning that names them.
pub(super) fn flag(code: Code, rows: &[usize], records: &mut Records, problem: &str) -> Diagnostic {
    rows.iter().for_each(|&row| records.all[row].remark(&format!("warning: {problem}")));
    let record = &records.all[rows[0]];
    let place = match rows {
        [_] => records.place(record),
        _ if records.files.len() > 1 => records.rows(rows),
        _ => format!("{}, {}", records.files[record.file].name, records.rows(rows)),
    };
    let (site, year) = (quoted(records.site_name(record)), record.year.unwrap_or_default());
    let flagged: Vec<_> = rows.iter().map(|&row| &records.all[row]).collect();
    records.about(code.says(format!("{place} ({site}, {year}): {problem}")), &flagged)
}

pub(super) fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

/// The upper median of the `sorted` values, leaving out one that equals `value`.
pub(super) fn median_without(sorted: &[f64], value: f64) -> Option<f64> {
    let middle = sorted.len().checked_sub(1)? / 2;
    sorted.get(if sorted[middle] < value { middle } else { middle + 1 }).copied()
}
