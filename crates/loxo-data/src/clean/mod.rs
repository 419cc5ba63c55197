//! The cleaning rules, in the order in which they apply.
//!
//! Each rule looks only at the values of records, never at their positions, except to choose
//! among rows that are alike in every way. So the surveys do not depend on the order of the rows.

mod areas;
mod coverage;
mod frame;
mod losses;
mod merge;
mod rows;
mod similar;
mod slips;
mod subtotals;
mod totals;
mod zones;

use std::collections::BTreeMap;

use loxo_schema::Code;

use crate::log::Log;
use crate::record::Records;
use crate::surveys::ONE_GROUP;
use crate::{Combine, Options, Outcome, Rules, Site, Survey, Surveys};
use frame::Frame;

const UNSELECTED: &str = "does not match --where";

/// A survey, and the records that it was made from.
struct Draft {
    survey: Survey,
    parts: Vec<usize>,
}

pub(crate) fn surveys(records: &mut Records, options: &Options, log: &mut Log) -> Surveys {
    let mut frame = Frame::of_live(records);
    rows::drop_duplicates(&mut frame, records);
    rows::drop_extrapolations(&mut frame, records);
    rows::drop_guesses(&mut frame, records, options.max_guess);
    let mut sites = zones::combine(&frame, records, log);
    // The warnings then come in the order of the input.
    sites.sort_by_cached_key(|drafts| drafts.iter().flat_map(|draft| &draft.parts).min().copied());

    let any_area = sites.iter().flatten().any(|draft| draft.survey.area.is_some());
    if options.rules == Rules::Iucn && !any_area {
        log.add(
            Code::AS_CLEANED.says("there are no areas, so the IUCN area rule leaves nothing out"),
        );
    }
    for drafts in &mut sites {
        by_year(drafts, records, options);
        if options.rules == Rules::Iucn {
            areas::drop_outliers(drafts, records, options);
        }
        leave_out(drafts, records, Outcome::OutsideYears, |draft, _| {
            options.to.filter(|&to| draft.survey.year > to).map(|to| format!("after {to}"))
        });
        leave_out(drafts, records, Outcome::Filtered, |draft, records| {
            (!records.all[draft.parts[0]].selected).then(|| UNSELECTED.into())
        });
        if drafts.iter().all(|draft| draft.survey.count == 0.0) {
            let reason = "no count above zero is left at this site";
            leave_out(drafts, records, Outcome::AllZeroSite, |_, _| Some(reason.into()));
        }
    }
    sites.retain(|drafts| !drafts.is_empty());

    totals::check(&mut sites, records, log);
    for record in records.all.iter_mut().filter(|record| !record.selected) {
        if ![Outcome::NotData, Outcome::Filtered].contains(&record.outcome) {
            (record.outcome, record.detail) = (Outcome::Filtered, UNSELECTED.into());
        }
    }

    losses::check(&sites, records, options, log);
    coverage::check(&sites, records, log);
    slips::check(&sites, records, log);
    similar::suggest(&sites, records, log);
    Surveys::from_sites(sites.into_iter().map(|drafts| finish(drafts, records)).collect())
}

/// Makes one survey of each of a site's years, if that was asked for.
fn by_year(drafts: &mut Vec<Draft>, records: &mut Records, options: &Options) {
    if let Some(how) = options.same_year.filter(|&how| how != Combine::Keep) {
        let mut years = BTreeMap::<_, Vec<Draft>>::new();
        for draft in drafts.drain(..) {
            let key = (draft.survey.year, records.all[draft.parts[0]].selected);
            years.entry(key).or_default().push(draft);
        }
        drafts.extend(years.into_values().flat_map(|counts| merge::combine(counts, how, records)));
        drafts.iter_mut().for_each(|draft| draft.survey.month = None);
    }
    for draft in
        drafts.iter_mut().filter(|one| options.round_counts && one.survey.count.fract() != 0.0)
    {
        draft.survey.count = draft.survey.count.round();
        let detail = format!("the mean was rounded to {}", draft.survey.count);
        draft.parts.iter().for_each(|&part| records.all[part].remark(&detail));
    }
}

/// Removes the surveys for which there is a `reason`, and gives their records the `outcome`.
fn leave_out(
    drafts: &mut Vec<Draft>,
    records: &mut Records,
    outcome: Outcome,
    reason: impl Fn(&Draft, &Records) -> Option<String>,
) {
    drafts.retain(|draft| {
        let Some(reason) = reason(draft, records) else { return true };
        draft.parts.iter().for_each(|&part| records.all[part].settle(outcome, &reason));
        false
    });
}

fn finish(drafts: Vec<Draft>, records: &mut Records) -> Site {
    for draft in drafts.iter().filter(|draft| draft.survey.count == 0.0) {
        draft.parts.iter().for_each(|&part| records.all[part].in_zero_survey = true);
    }
    let record = &records.all[drafts[0].parts[0]];
    let text = |name| records.names.get(name).map(str::to_owned);
    Site {
        name: records.site_name(record).to_owned(),
        group: text(record.group).unwrap_or_else(|| ONE_GROUP.to_owned()),
        country: text(record.country),
        species: text(record.species),
        region: text(record.region),
        subpopulation: text(record.subpopulation),
        weight: 1.0,
        surveys: drafts.into_iter().map(|draft| draft.survey).collect(),
    }
}
