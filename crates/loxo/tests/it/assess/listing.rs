//! The listing that is proposed from one fit.

use serde_json::json;

use super::{counts, numbers, wobble};
use crate::support::{Project, assert_in_order, assert_near};

#[test]
fn forty_adults_are_critically_endangered_and_never_simply_safe() {
    let project = numbers((1, 0..21), |_, _| Some(40.0));
    let run = project.run("assess data.csv --generation-length 5 --out out").succeeds();
    assert_in_order(
        &run.stdout,
        &["Least Concern (LC)", "Not assessed B, C1, C2, D, E", "--counts"],
    );
    assert!(!run.says("criterion C or D may apply").stdout.contains("not threatened"));
    let summary = project.summary("out");
    assert_eq!(summary.0["ranked_diagnostics"][0]["code"], "listing.small-population");
    assert!(summary.criterion("D")["reason"].as_str().unwrap().contains("--mature-individuals"));
    assert!(project.read("out/report.html").contains("Not assessed: B, C1, C2, D, E."));

    let summary = project.assess("data.csv --generation-length 5 --counts mature");
    assert_eq!(summary.listed("all"), "CR D");
    assert_near("adults", summary.median("mature_individuals", "all"), 40.0, 4.0);
    assert!(summary.diagnostic("listing.small-population").is_none());
    assert!(summary.diagnostic("listing.whole-population").is_some());
    // Pairs are two each, and D needs no generation length.
    assert_eq!(project.assess("data.csv --counts pairs").listed("all"), "EN D");
    let sample = project.assess("data.csv --generation-length 5 --mature-individuals 400-900");
    assert_eq!(sample.listed("all"), "VU D1");
}

#[test]
fn a_level_population_in_one_place_is_not_listed_for_a_continuing_decline() {
    let project = numbers((4, 0..21), |_, _| Some(500.0));
    let flags = "data.csv --generation-length 5 --counts mature --subpopulations one";
    assert_eq!(project.assess(flags).listed("all"), "LC");
    let inferred = project.assess(&format!("{flags} --continuing-decline yes"));
    assert_eq!(inferred.listed("all"), "EN C2a(ii)");
}

/// Six sites in two subpopulations, level to 2014 and then down by 6% a year to 5,520 in all.
fn turning() -> Project {
    counts("count,Subpopulation", (6, 0..21), |site, year| {
        let numbers =
            [3000.0, 3000.0, 500.0, 500.0, 500.0, 500.0][site] * 0.94_f64.powi((year - 14).max(0));
        vec![format!(
            "{:.0},{}",
            numbers * wobble(site, year, 0.03),
            ["North", "South"][usize::from(site > 1)]
        )]
    })
}

#[test]
fn every_criterion_comes_from_one_fit_and_the_future_is_listed_only_when_adopted() {
    let project = turning();
    let flags =
        "data.csv --generation-length 6 --mature-share 0.5-0.7 --quasi-extinction 50 --basis bd";
    let run = project.run(&format!("assess {flags} --out out")).succeeds();
    assert_in_order(
        &run.stdout,
        &["A3 *", "A4 *", "C1 ahead *", "E *", "if the last generation's rate goes on"],
    );
    run.says("can know very little");
    let (past, draws) = (project.summary("out"), project.draws("out"));
    let all = past.0["criteria"].as_array().unwrap();
    let named = |is: &str| {
        Vec::from_iter(all.iter().filter(|one| one[is] == true).map(|one| &one["criterion"]))
    };
    assert_eq!(json!(named("assessed")), json!(["A1", "A2", "A3", "A4", "C1", "C2", "D", "E"]));
    assert_eq!(json!(named("in_listing")), json!(["A2", "C1", "C2", "D"]));
    assert_eq!(past.0["listing"][0]["not_assessed"], json!(["B"]));
    assert!(past.listed("all").starts_with("VU ") && past.listed("all").ends_with("C1"));
    for one in all {
        let total: f64 =
            one["probabilities"].as_object().unwrap().values().map(|p| p.as_f64().unwrap()).sum();
        assert_near("probabilities", total, 1.0, 1e-9);
    }
    assert_near("mature", past.median("mature_individuals", "all") / (0.6 * 5520.0), 1.0, 0.05);
    assert_near(
        "north",
        past.criterion("C2")["figures"][2]["median"].as_f64().unwrap(),
        0.75,
        0.02,
    );
    // A3 is the last generation's rate, carried on with no new noise.
    let carried =
        Vec::from_iter(draws["recent_change[1]"].iter().map(|rate| 1.0 - (1.0 + rate).powi(18)));
    let a3 = past.criterion("A3");
    for (field, expected) in
        ["q025", "median"].into_iter().zip(loxo_draws::quantiles(&carried, [0.025, 0.5]))
    {
        assert_near(field, a3["figures"][0][field].as_f64().unwrap(), expected, 1e-6);
    }
    assert_eq!(a3["beside"]["assumption"], "if the long-term rate goes on");
    assert!(a3["beside"]["figures"][0]["median"].as_f64() < Some(0.4));
    let fields = &project.sis("out", "allfields.csv")[0];
    assert_eq!(
        [
            &*fields["PopulationReductionFuture.range"],
            &fields["ExtinctionProbabilityYears100.range"]
        ],
        [""; 2]
    );

    let adopted = project.assess(&format!("{flags} --projection recent --taxon-id 22697810"));
    assert_eq!(adopted.listed("all"), "EN A3bd+4bd");
    assert_eq!(adopted.0["estimates"], past.0["estimates"]);
    let record = project.read("out/record.json");
    assert_in_order(&record, &["\"statements\"", "\"mature_share\"", "0.5", "\"basis\": \"bd\""]);

    let (fields, assessment) =
        (&project.sis("out", "allfields.csv")[0], &project.sis("out", "assessments.csv")[0]);
    let limits = ["q025", "q975"]
        .map(|at| 100.0 * adopted.criterion("A3")["figures"][0][at].as_f64().unwrap());
    for (written, limit) in fields["PopulationReductionFuture.range"].split('-').zip(limits) {
        assert_near("range", written.parse().unwrap(), limit, 0.5);
    }
    let expected = [
        (fields, "internal_taxon_id", "22697810"),
        (fields, "GenerationLength.range", "6"),
        (fields, "PopulationReductionPast.direction", "Reduction"),
        (fields, "PopulationReductionPast.qualifier", "Estimated"),
        (fields, "PopulationReductionFuture.qualifier", "Projected"),
        (fields, "PopulationReductionPastandFuture.numYears", "18"),
        (fields, "PopulationContinuingDecline.isDeclining", "Yes"),
        (fields, "YearOfPopulationEstimate.value", "2020"),
        (assessment, "internal_taxon_id", "22697810"),
        (assessment, "PopulationTrend.value", "Decreasing"),
        (assessment, "RedListCriteria.critVersion", "3.1"),
        (assessment, "RedListCriteria.manualCategory", "EN"),
        (assessment, "RedListCriteria.manualCriteriaString", "A3bd+4bd"),
    ];
    expected.iter().for_each(|(row, name, value)| assert_eq!(row[*name], *value, "{name}"));
    let rationale = &assessment["RedListRationale.value"];
    assert_in_order(
        rationale,
        &["Endangered (EN) under A3bd+4bd", "rate goes on", "Criteria B and D2 were not assessed."],
    );
    assert!(!rationale.contains("--"));
    let page = project.read("out/report.html");
    assert_in_order(&page, &["Proposed listing, for the assessor", "A3bd+4bd", "Draft rationale"]);
}

#[test]
fn statements_that_cannot_hold_are_refused_before_sampling() {
    let project = turning();
    let cases = [
        ("--mature-share 60", "0 to 1"),
        ("--mature-share 0", "above 0"),
        ("--mature-share 0.5 --counts pairs", "--counts individuals"),
        ("--mature-share 0.5 --mature-individuals 100", "keep one"),
        ("--mature-individuals 900-400", "lower limit first"),
        ("--mature-individuals 100 --by Subpopulation", "one population"),
        ("--basis bx", "letters from a to e"),
        ("--quasi-extinction 0", "1 or more"),
        ("--column subpopulation=herd", "\"herd\""),
    ];
    for (flags, words) in cases {
        assert!(
            !project
                .run(&format!("assess data.csv {flags}"))
                .exits(2)
                .says(words)
                .stderr
                .contains("Sampling")
        );
    }
    let counts = project.read("data.csv");
    project.write("data.csv", &counts.replacen(",South", ",North", 1));
    project.run("assess data.csv").exits(2).says("row 44").says("one subpopulation");
    project.write("data.csv", &counts.replace(",South", ","));
    project.run("assess data.csv").exits(2).says("no subpopulation is given for \"S2\"");
}

#[test]
fn counts_in_thousands_are_not_taken_for_a_tiny_population() {
    let project = Project::new();
    let flags = "data.csv --pattern linear --generation-length 10 --counts pairs";
    project.write("data.csv", "year,count\n1990,131.5\n2020,132.2\n");
    assert_eq!(project.assess(flags).0["ranked_diagnostics"][0]["code"], "listing.scaled-counts");
    project.write("data.csv", "year,Count (thousands)\n1990,131\n2020,132\n");
    project.run(&format!("assess {flags}")).exits(2).says("--multiplier");
    let summary = project.assess(&format!("{flags} --multiplier 1000"));
    assert_near("mature", summary.median("mature_individuals", "all"), 264_000.0, 1e-3);
    assert_eq!(summary.listed("all"), "LC");
}

#[test]
fn an_assumed_decline_is_never_given_as_one_that_was_seen() {
    let project = numbers((4, 0..16), |_, year| Some(200.0 * 1.06_f64.powi(year)));
    let summary = project.assess(
        "data.csv --generation-length 3 --counts mature --subpopulations one --projection -5",
    );
    assert_eq!(summary.listed("all"), "EN C1+2a(ii)");
    for criterion in ["C1", "C2"] {
        assert_eq!(summary.criterion(criterion)["assumption"], "if numbers change by -5% a year");
    }
    assert!(summary.0["listing"][0]["continuing_decline"].as_f64() < Some(0.1));
    let (fields, assessment) =
        (&project.sis("out", "allfields.csv")[0], &project.sis("out", "assessments.csv")[0]);
    assert_eq!(fields["PopulationContinuingDecline.qualifier"], "Projected");
    assert_eq!(fields["PopulationDeclineGenerations2.qualifier"], "Projected");
    assert_eq!(assessment["PopulationTrend.value"], "Increasing");
    assert!(assessment["RedListRationale.value"].contains("but one is projected"));
}

#[test]
fn a_listing_that_years_with_no_surveys_have_changed_says_so() {
    let project = numbers((4, 0..16), |_, year| Some(9e4 * 0.94_f64.powi(year)));
    let summary = project.assess("data.csv --generation-length 5 --to 2035");
    assert_eq!(summary.listed("all"), "DD");
    let message = &summary.diagnostic("window.projection-decides").unwrap()["message"];
    assert!(message.as_str().unwrap().contains("EN A2b in 2015, and DD in 2035"), "{message}");
}
