//! The zip of CSV files that SIS Connect takes into IUCN's database. docs/sis.md lists the fields.

use std::io::{Cursor, Write};
use std::path::Path;

use loxo_data::{Cell, CsvWriter};
use loxo_run::files;
use loxo_schema::RedListCriterion::{A1, A2, A3, A4, C1, C2, E};
use loxo_schema::{Criterion, Figure, Interval, Measure, RedListCriterion, Summary, Verdict};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Listed;
use super::words::{basis_in_words, percent_number};
use crate::{Error, calendar};

pub(super) const FILE: &str = "sis-connect.zip";

/// One taxon's row of one file. Every taxon has the same fields, in the same order.
#[derive(Default)]
struct Fields(Vec<(String, Option<String>)>);

impl Fields {
    fn set(&mut self, name: impl Into<String>, value: Option<impl ToString>) {
        self.0.push((name.into(), value.map(|value| value.to_string())));
    }
}

fn range([low, high]: [String; 2]) -> String {
    let [low, high] = [low, high].map(|end| end.replace(',', ""));
    if low == high { low } else { format!("{low}-{high}") }
}

/// A range has no sign, so the part of an interval on the other side of zero is cut off.
fn percents(value: Interval, sign: f64) -> String {
    let [lower, _, upper] = value.band().map(|share| (sign * share).clamp(0.0, 1e6));
    range([lower.min(upper), lower.max(upper)].map(|share| percent_number(share + 0.0, 0)))
}

fn animals(value: Interval) -> String {
    let [lower, _, upper] = value.band();
    range([lower, upper].map(|number| (number + 1e-6).floor().to_string()))
}

fn yes_or_no(is: bool) -> &'static str {
    if is { "Yes" } else { "No" }
}

/// The fields of one window of criterion A. They are empty unless it is in the listing.
fn reduction(fields: &mut Fields, listed: Listed, criterion: RedListCriterion, window: &str) {
    let stated = &listed.listing.statements;
    let one = listed.assessed(criterion).filter(|one| one.in_listing);
    let figure = one.and_then(|one| one.case.of(Measure::Reduction).next());
    let name = |field: &str| format!("PopulationReduction{window}{field}");
    let is_rise = figure.map(|figure| figure.value.median < Some(0.0));
    let sign = if is_rise == Some(true) { -1.0 } else { 1.0 };
    fields.set(name(".range"), figure.map(|figure| percents(figure.value, sign)));
    fields.set(name(".direction"), is_rise.map(|is| if is { "Increase" } else { "Reduction" }));
    fields.set(
        name(".qualifier"),
        figure.map(|_| if criterion <= A2 { "Estimated" } else { "Projected" }),
    );
    fields.set(name(".justification"), figure.and(listed.reduction(criterion)));
    if criterion == A4 {
        let length = figure.and(listed.listing.generation_length);
        fields.set(name(".numYears"), length.map(|of| Criterion::A4.window(of.of_draw(0)).round()));
    }
    let letters = stated.basis.unwrap_or_default();
    let letters = if criterion == A3 { letters.for_the_future() } else { letters };
    let bases = Vec::from_iter(
        letters.each().map(|letter| format!("{letter}) {}", basis_in_words(letter))),
    )
    .join("|");
    fields.set(name("Basis.value"), figure.map(|_| bases));
    for cause in ["Reversible", "Understood", "Ceased"].iter().filter(|_| criterion != A3) {
        // That the three do not all hold says nothing of any one.
        let answer = if stated.causes_ceased { "Yes" } else { "Unknown" };
        fields.set(name(&format!("{cause}.value")), figure.map(|_| answer));
    }
}

fn all_fields(listed: Listed, _verdict: &Verdict) -> Fields {
    let (listing, stated, mut fields) =
        (listed.listing, &listed.listing.statements, Fields::default());
    let length = listing.generation_length;
    fields
        .set("GenerationLength.range", length.map(|of| range(of.limits().map(|n| n.to_string()))));
    fields.set("GenerationLength.justification", length.map(|_| "As stated by the assessor."));
    reduction(&mut fields, listed, if stated.causes_ceased { A1 } else { A2 }, "Past");
    reduction(&mut fields, listed, A3, "Future");
    reduction(&mut fields, listed, A4, "PastandFuture");

    let whole =
        stated.mature_individuals.map(|of| Interval::from([0.0, 0.5, 1.0].map(|part| of.at(part))));
    let size = whole.or(listed.mature_individuals().map(|figure| figure.value));
    fields.set("PopulationSize.range", size.map(animals));
    fields.set("YearOfPopulationEstimate.value", size.map(|_| listing.assessment_year));

    // Between these probabilities, the counts do not say. A listing under C has said yes.
    let shown = listing.continuing_decline.map(|share| match share {
        _ if listing.met.iter().any(|met| [C1, C2].contains(met)) => "Yes",
        0.1..=0.9 => "Unknown",
        _ => yes_or_no(share > 0.5),
    });
    let declining = stated.continuing_decline.map(yes_or_no).or(shown);
    let qualifier = match (stated.continuing_decline, listed.assumed_decline()) {
        (Some(_), _) => "Inferred",
        (_, Some(_)) => "Projected",
        _ => "Estimated",
    };
    fields.set("PopulationContinuingDecline.isDeclining", declining);
    fields.set(
        "PopulationContinuingDecline.qualifier",
        (declining == Some("Yes")).then_some(qualifier),
    );
    for at in 0..3 {
        let fall = |ahead: bool| {
            let one = listed.assessed(C1)?;
            let case = if ahead { listing.projection.and(one.beside.as_ref())? } else { &one.case };
            let (figure, ahead): (&Figure, _) =
                (case.of(Measure::Reduction).nth(at)?, case.assumption.is_some());
            (figure.value.median > Some(0.0) && declining != Some("No"))
                .then_some((figure.value, ahead))
        };
        let fall = match (fall(false), fall(true)) {
            (Some(past), Some(ahead)) if ahead.0.median > past.0.median => Some(ahead),
            (past, ahead) => past.or(ahead),
        };
        let name = format!("PopulationDeclineGenerations{}", at + 1);
        fields.set(format!("{name}.range"), fall.map(|(value, _)| percents(value, 1.0)));
        fields.set(
            format!("{name}.qualifier"),
            fall.map(|(_, ahead)| if ahead { "Projected" } else { "Estimated" }),
        );
    }
    fields.set(
        "PopulationExtremeFluctuation.isFluctuating",
        stated.extreme_fluctuations.then_some("Yes"),
    );
    let [largest, share] =
        [Measure::LargestSubpopulation, Measure::LargestShare].map(|of| listed.figure(C2, of));
    fields.set("MaxSubpopulationSize.range", largest.map(|figure| animals(figure.value)));
    let share = share.and_then(|figure| figure.value.median);
    fields.set("MatureIndividualsSubpopulation.value", share.map(|share| percent_number(share, 0)));
    for (at, window) in ["Generations3", "Generations5", "Years100"].iter().enumerate() {
        let risk = listed.assessed(E).filter(|one| one.in_listing);
        let risk = risk.and_then(|one| one.case.of(Measure::Extinction).nth(at));
        fields.set(
            format!("ExtinctionProbability{window}.range"),
            risk.map(|one| percents(one.value, 1.0)),
        );
    }
    fields
}

/// The current trend: that of the last generation, where its interval shows one.
fn trend(listed: Listed, verdict: &Verdict) -> &'static str {
    use loxo_schema::TrendClass::{
        ModerateDecline, ModerateIncrease, Stable, SteepDecline, StrongIncrease,
    };
    let is_listed_as_falling = listed.listing.met.iter().any(|met| [C1, C2].contains(met));
    match (listed.listing.statements.continuing_decline, verdict.recent_change.map(|of| of.class)) {
        _ if is_listed_as_falling && listed.assumed_decline().is_none() => "Decreasing",
        (Some(true), _) | (None, Some(ModerateDecline | SteepDecline)) => "Decreasing",
        (None, _) if listed.listing.continuing_decline > Some(0.9) => "Decreasing",
        (_, Some(ModerateIncrease | StrongIncrease)) => "Increasing",
        (_, Some(Stable)) => "Stable",
        _ => "Unknown",
    }
}

fn assessment(listed: Listed, verdict: &Verdict) -> Fields {
    let (listing, mut fields) = (listed.listing, Fields::default());
    let (year, month, day) = calendar::today();
    fields.set("PopulationTrend.value", Some(trend(listed, verdict)));
    fields.set("RedListRationale.value", Some(&listing.rationale));
    fields.set("RedListCriteria.critVersion", Some("3.1"));
    fields.set("RedListCriteria.isManual", listing.category.map(|_| "TRUE"));
    fields.set("RedListCriteria.manualCategory", listing.category);
    fields.set("RedListCriteria.manualCriteriaString", listing.code.as_ref());
    fields.set("RedListAssessmentDate.value", Some(format!("{day:02}/{month:02}/{year}")));
    fields
}

/// Writes nothing if no group's figures may be quoted.
pub(super) fn write(
    summary: &Summary,
    path: &Path,
    is_sound: &dyn Fn(&str) -> bool,
) -> Result<(), Error> {
    let taxa = Listed::all(summary).zip(&summary.verdicts);
    let taxa = Vec::from_iter(taxa.filter(|(listed, _)| is_sound(&listed.listing.group)));
    let Some(&(first, verdict)) = taxa.first() else { return Ok(()) };
    let table = |fields: fn(Listed, &Verdict) -> Fields| {
        let names = fields(first, verdict).0.into_iter().map(|(name, _)| name);
        let mut csv = CsvWriter::new(["internal_taxon_id".to_owned()].into_iter().chain(names));
        for &(listed, verdict) in &taxa {
            let id = listed.listing.statements.taxon_id.as_ref().unwrap_or(&listed.listing.taxon);
            let row = fields(listed, verdict).0;
            csv.row(
                [Cell::from(id)]
                    .into_iter()
                    .chain(row.iter().map(|(_, value)| value.as_ref().into())),
            );
        }
        csv.finish()
    };
    let tables = [("allfields.csv", table(all_fields)), ("assessments.csv", table(assessment))];
    let archive = || -> std::io::Result<Vec<u8>> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, text) in &tables {
            zip.start_file(*name, SimpleFileOptions::default())?;
            zip.write_all(text.as_bytes())?;
        }
        Ok(zip.finish()?.into_inner())
    };
    Ok(files::write(path, archive().map_err(Error::at(path))?)?)
}
