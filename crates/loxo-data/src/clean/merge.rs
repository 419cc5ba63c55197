//! One survey from a record, or from several: their sum, their mean or the highest.

use std::collections::{BTreeMap, BTreeSet};

use super::{Draft, slips};
use crate::record::{Record, Records};
use crate::surveys::optional_order;
use crate::table::without_noise;
use crate::{Combine, ExtraColumn, Outcome, Survey};

pub(super) fn single(row: usize, records: &Records) -> Draft {
    let Record { year, month, count, area, cv, ref extra, ref labels, .. } = records.all[row];
    let headings = |of_names| records.extra_columns(of_names).map(|one| one.heading.clone());
    let extra = headings(false).zip(extra.iter().copied()).collect();
    let labels = headings(true).zip(labels.iter().map(|&name| records.names.text(name).into()));
    let labels = labels.collect();
    // Records without a year or a count were marked incomplete, and never get here.
    let (year, count) = (year.unwrap_or_default(), count.unwrap_or_default());
    Draft { survey: Survey { year, month, count, area, cv, extra, labels }, parts: vec![row] }
}

/// Adds up different zones, and their areas and efforts.
pub(super) fn add_zones(zones: Vec<Draft>, records: &mut Records) -> Draft {
    let firsts = || zones.iter().map(|zone| (&records.all[zone.parts[0]], zone.survey.area));
    let of_site = firsts().find(|(record, _)| record.area_is_of_site);
    let cells = BTreeMap::from_iter(firsts().map(|(one, area)| ((one.file, one.area_row), area)));
    let area = of_site.map_or_else(|| total(cells.into_values()), |(_, area)| area);
    let survey = Survey { area, ..sum(&zones, records, |column, values| (column.combine)(values)) };
    settle(survey, zones, Outcome::Summed, records)
}

/// Makes one survey of several counts of the same ground, unless each is to be kept.
pub(super) fn combine(mut counts: Vec<Draft>, how: Combine, records: &mut Records) -> Vec<Draft> {
    if counts.len() < 2 {
        return counts;
    }
    let areas = || counts.iter().map(|one| one.survey.area);
    let number = counts.len() as f64;
    vec![match how {
        // The males and the females of a survey each repeat its area and effort. Sections do not.
        Combine::Sum => {
            let is_shared = areas().all(|area| area == counts[0].survey.area);
            let area = if is_shared { counts[0].survey.area } else { total(areas()) };
            let extra = |column: &ExtraColumn, values: &[f64]| match values.first() == values.last()
            {
                true => values.first().copied().unwrap_or_default(),
                false => (column.combine)(values),
            };
            settle(
                Survey { area, ..sum(&counts, records, extra) },
                counts,
                Outcome::Summed,
                records,
            )
        }
        Combine::Mean => {
            let all = sum(&counts, records, |_, values| values.iter().sum::<f64>() / number);
            let area = total(areas()).map(|area| without_noise(area / number));
            let survey = Survey { count: without_noise(all.count / number), area, ..all };
            settle(survey, counts, Outcome::Averaged, records)
        }
        Combine::Max => {
            counts.sort_by(|a, b| {
                let (a, b) = (&a.survey, &b.survey);
                let by_size = b.count.total_cmp(&a.count).then(a.month.cmp(&b.month));
                by_size.then(optional_order(a.area, b.area)).then(optional_order(a.cv, b.cv))
            });
            let highest = counts.remove(0);
            let detail = format!(
                "the highest is {}, in {}",
                highest.survey.count,
                records.rows(&highest.parts)
            );
            for &row in counts.iter().flat_map(|lower| &lower.parts) {
                records.all[row].settle(Outcome::NotHighest, &detail);
            }
            highest
        }
        _ => return counts,
    }]
}

/// The sum of some counts, with no area. It has the date of the first, and a month only if that has.
fn sum(counts: &[Draft], records: &Records, extra: impl Fn(&ExtraColumn, &[f64]) -> f64) -> Survey {
    let parts = || counts.iter().map(|one| &one.survey);
    let count = total(parts().map(|part| Some(part.count))).unwrap_or_default();
    // Parts are counted independently, so their variances add. An empty one has none.
    let variances = parts().filter(|part| part.count > 0.0);
    let variance = total(variances.map(|part| Some((part.cv? * part.count).powi(2))));
    let cv = variance.map(|variance| without_noise(variance.sqrt() / count));
    let cv = cv.filter(|cv| cv.is_finite());

    let combined = records.extra_columns(false).map(|column| {
        let values =
            slips::sorted(parts().filter_map(|part| part.extra.get(&column.heading).copied()));
        (column.heading.clone(), extra(column, &values))
    });
    let joined = records.extra_columns(true).map(|ExtraColumn { heading, .. }| {
        let names = parts().filter_map(|part| part.labels.get(heading).map(String::as_str));
        (heading.clone(), Vec::from_iter(BTreeSet::from_iter(names)).join(" + "))
    });
    let (year, month) = parts().map(|part| (part.year, part.month)).min().unwrap_or_default();
    Survey {
        year,
        month,
        count,
        area: None,
        cv,
        extra: combined.collect(),
        labels: joined.collect(),
    }
}

fn settle(survey: Survey, counts: Vec<Draft>, outcome: Outcome, records: &mut Records) -> Draft {
    let parts = Vec::from_iter(counts.into_iter().flat_map(|one| one.parts));
    let over = survey.area.map(|area| format!(" over {area} km²")).unwrap_or_default();
    let verb = if outcome == Outcome::Summed { "add up to" } else { "have a mean of" };
    let detail = format!("{} {verb} {}{over}", records.rows(&parts), survey.count);
    parts.iter().for_each(|&row| records.all[row].settle(outcome, &detail));
    Draft { survey, parts }
}

/// The sum, if no value is missing. Sorting first makes even its last digit independent of order.
pub(super) fn total(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let mut values: Vec<_> = values.collect::<Option<_>>()?;
    values.sort_by(f64::total_cmp);
    Some(without_noise(values.iter().sum()))
}
