//! One table of all the species, for a page and for a terminal.

use std::path::PathBuf;

use loxo_report::format::{counted, probability};
use loxo_report::{SpeciesList, SpeciesRow, Table, printable};
use loxo_schema::RedListCategory::{CR, DD, EN, LC, NT, VU};
use loxo_schema::{Failure, RedListCategory, Severity, Summary, filled, messages};

use super::List;
use crate::listing::words::change;
use crate::listing::{Listed, headline};
use crate::statements::some_of;
use crate::title;

/// Data Deficient may be of any threat, so it goes above those that are known to be safe.
const ORDER: [RedListCategory; 6] = [CR, EN, VU, DD, NT, LC];
/// The page has the rest.
const ROWS_TO_PRINT: usize = 30;
const NOT_CONVERGED: &str = "not converged: do not quote";

fn row((folder, summary): &(PathBuf, Summary)) -> Option<SpeciesRow> {
    let (listed, decline) =
        (Listed::all(summary).next()?, summary.verdicts.first()?.change.decline);
    Some(filled!(SpeciesRow {
        name: listed.listing.group.clone(),
        link: Some(format!("{}/report.html", loxo_run::listing::key(folder))),
        proposal: headline(listed),
        year: Some(listed.listing.assessment_year),
        rank: ORDER.iter().position(|category| Some(*category) == listed.listing.category),
        doubt: listed.listing.doubt().filter(|_| !headline(listed).chances.is_empty()),
        decline: decline.median,
        change: change(listed.listing, decline),
        mature_individuals: listed
            .mature_individuals()
            .and_then(|figure| figure.value.median)
            .map(f64::floor),
        warnings: summary.warnings.len() + summary.data_warnings.len(),
        trouble: if summary.diagnostics.converged { "" } else { NOT_CONVERGED }.to_owned(),
    }))
}

pub(super) fn page(
    list: &List,
    members: &[(PathBuf, Summary)],
    failures: &[Failure],
) -> SpeciesList {
    let mut rows = Vec::from_iter(members.iter().filter_map(row));
    rows.sort_by_key(|row| row.rank.unwrap_or(ORDER.len()));
    let count = |rank: Option<usize>| rows.iter().filter(|row| row.rank == rank).count();
    let tally = (0..).zip(ORDER).map(|(rank, category)| (count(Some(rank)), category.to_string()));
    let tally = tally
        .chain([(count(None), "with no category yet".into()), (failures.len(), "failed".into())]);
    let tally = Vec::from_iter(
        tally.filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")),
    );
    let mut answer = vec![format!("Of {} species: {}.", list.species.len(), tally.join(", "))];
    if count(Some(ORDER.len() - 1)) > 0 {
        answer.push(
            "LC holds only for the criteria that were assessed; the table names the others.".into(),
        );
    }

    let has = |code: loxo_schema::Code| {
        let has = |summary: &&Summary| summary.ranked_diagnostics.iter().any(|one| one.is(code));
        let listings =
            members.iter().map(|(_, summary)| summary).filter(has).flat_map(|one| &one.listing);
        some_of(listings.map(|listing| listing.group.as_str()))
    };
    let unrated = rows.iter().filter(|row| row.rank.is_none()).map(|row| row.name.as_str());
    let general = [
        (
            has(loxo_schema::Code::NOT_CONVERGED),
            "The chains did not converge for {}, so those figures are not to be quoted.",
        ),
        (some_of(unrated), "There is no category for {}, for lack of a generation length."),
        (
            has(loxo_schema::Code::SMALL_POPULATION),
            "Criterion C or D may apply to {}, whose sites hold under 10,000 animals; state what \
             was counted.",
        ),
    ];
    let general = general.into_iter().filter(|(names, _)| !names.is_empty());
    let mut warnings = Vec::from_iter(general.map(|(names, text)| text.replacen("{}", &names, 1)));
    if !failures.is_empty() {
        let names = some_of(failures.iter().map(|failure| failure.group.as_str()));
        warnings
            .insert(0, format!("There is no result for {names}; the end of the table says why."));
    }
    warnings.extend(messages(list.diagnostics.iter().filter(|one| one.severity != Severity::Info)));
    let failed = failures
        .iter()
        .map(|one| filled!(SpeciesRow { name: one.group.clone(), trouble: one.message.clone() }));
    rows.extend(failed);
    let (title, command) = (title::of(&list.request, []), list.request.command.clone());
    filled!(SpeciesList { title, answer, warnings, rows, command })
}

/// `reused` is the number of fits that were not sampled again.
pub(super) fn text(page: &SpeciesList, reused: Option<usize>) -> String {
    let assessed = Vec::from_iter(page.rows.iter().filter(|row| row.link.is_some()));
    let mut table = Table::new([
        "Species",
        "Proposed",
        "Plausible",
        "Doubt",
        "Change",
        "Year",
        "Not assessed",
        "Warnings",
    ]);
    for row in assessed.iter().take(ROWS_TO_PRINT) {
        let (of, doubt) = (&row.proposal, row.doubt.map(probability).unwrap_or_default());
        let words = [
            if of.category.is_empty() { "none yet" } else { &of.category },
            &of.code,
            &row.trouble,
        ];
        let proposed = Vec::from_iter(words.into_iter().filter(|word| !word.is_empty())).join(" ");
        table.row([
            &row.name,
            &proposed,
            &of.plausible,
            &doubt,
            &row.change,
            &row.year.map(|year| year.to_string()).unwrap_or_default(),
            &of.not_assessed,
            &row.warnings.to_string(),
        ]);
    }
    let more = assessed.len().checked_sub(ROWS_TO_PRINT).filter(|more| *more > 0);
    let closing = [
        more.map(|more| format!("The report has {more} more.")),
        reused
            .filter(|fits| *fits > 0)
            .map(|fits| format!("{} unchanged, and not sampled again.", counted(fits, "fit"))),
    ];
    let lines = |texts: &mut dyn Iterator<Item = &String>| {
        String::from_iter(texts.map(|text| printable(text) + "\n"))
    };
    let opening = lines(&mut [&page.title].into_iter().chain(&page.answer));
    format!("{opening}\n{table}{}", lines(&mut closing.iter().flatten()))
}
