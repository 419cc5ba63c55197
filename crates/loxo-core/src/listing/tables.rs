//! `listing.csv` and `criteria.csv`.

use loxo_data::{Cell, CsvWriter};
use loxo_schema::{Chances, Interval, Summary};

use super::Listed;
use super::words::{finding, not_assessed};
use crate::cells::rounded;

const CHANCES: &str = "p_cr,p_en,p_vu,p_nt,p_lc";

fn chances<'a>(chances: Option<Chances>) -> [Cell<'a>; 5] {
    chances.map_or([Cell::Empty; 5], |chances| chances.each().map(|(_, share)| rounded(share)))
}

fn name(of: Option<impl ToString>) -> String {
    of.map(|of| of.to_string()).unwrap_or_default()
}

/// A row for each group, and for each species that failed.
pub(super) fn listing_csv(summary: &Summary, is_sound: &dyn Fn(&str) -> bool) -> String {
    let headings = format!(
        "group,state,category,code,plausible_from,plausible_to,not_assessed,doubt,{CHANCES},\
         reduction_q025,reduction_median,reduction_q975,mature_q025,mature_median,mature_q975,\
         generation_length,assessment_year,rationale,error"
    );
    let mut csv = CsvWriter::new(headings.split(','));
    for (listed, verdict) in Listed::all(summary).zip(&summary.verdicts) {
        let listing = listed.listing;
        let words = [
            listing.group.clone(),
            if is_sound(&listing.group) { "ok" } else { "not converged" }.to_owned(),
            name(listing.category),
            name(listing.code.as_ref()),
            name(listing.plausible.first()),
            name(listing.plausible.last()),
            not_assessed(listing),
        ];
        let mature = listed.mature_individuals().map_or(Interval::default(), |figure| figure.value);
        let length = name(listing.generation_length);
        let last = [
            (&length).into(),
            listing.assessment_year.into(),
            (&listing.rationale).into(),
            Cell::Empty,
        ];
        let cells = words.iter().map(Cell::from).chain([rounded(listing.doubt())]);
        let bands =
            [verdict.change.decline, mature].into_iter().flat_map(Interval::band).map(rounded);
        csv.row(cells.chain(chances(listing.probabilities)).chain(bands).chain(last));
    }
    for failure in &summary.failures {
        let mut cells = vec![Cell::Empty; headings.split(',').count() - 1];
        cells[..2].copy_from_slice(&[(&failure.group).into(), "failed".into()]);
        csv.row(cells.into_iter().chain([(&failure.message).into()]));
    }
    csv.finish()
}

pub(super) fn criteria_csv(summary: &Summary) -> String {
    let headings =
        format!("group,criterion,assessed,in_listing,category,{CHANCES},finding,assumption,reason");
    let mut csv = CsvWriter::new(headings.split(','));
    for Listed { listing, criteria } in Listed::all(summary) {
        for one in criteria {
            let [assessed, in_listing] =
                [one.assessed, one.in_listing].map(|is| if is { "yes" } else { "no" });
            let (criterion, category) = (one.criterion.to_string(), name(one.case.category));
            let found = finding(listing, &one.case);
            // A spreadsheet would take a change that starts with its sign for a formula.
            let found =
                if found.starts_with(['+', '-']) { format!("a change of {found}") } else { found };
            let first = [&*one.group, &criterion, assessed, in_listing, &category].map(Cell::from);
            let last =
                [Some(&found), one.case.assumption.as_ref(), one.reason.as_ref()].map(Cell::from);
            csv.row(first.into_iter().chain(chances(one.case.probabilities)).chain(last));
        }
    }
    csv.finish()
}
