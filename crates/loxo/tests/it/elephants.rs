//! The real surveys, against the papers and against an independent implementation of their models.

use crate::support::{Project, Summary, assert_near};

const FOREST: &str =
    "--where species=forest --rules iucn --from 1984 --to 2015 --generation-length 31";

/// The tolerances that hold at 10,000 draws.
#[track_caller]
fn assert_index(summary: &Summary, group: &str, [median, q05, q95]: [f64; 3]) {
    let ours = |field| summary.get("expected_trend", group, field);
    assert_near(group, ours("median"), median, 0.005 + 0.06 * median);
    assert_near(group, ours("q05"), q05, 0.01 + 0.12 * q05);
    assert_near(group, ours("q95"), q95, 0.01 + 0.12 * q95);
}

#[test]
fn the_default_fit_by_species_matches_an_independent_implementation() {
    let Some(project) = Project::with_published("pnas") else { return };
    let summary = project.fit("out", "published/surveys.csv --by species");
    assert_eq!([&summary.0["data"]["surveys"], &summary.0["data"]["sites"]], [1325, 475]);
    assert_index(&summary, "forest", [0.078, 0.032, 0.188]);
    assert_index(&summary, "savannah", [0.337, 0.169, 0.679]);
    assert_eq!(summary.0["red_list"][0]["basis"], "expected_trend");
    assert!(summary.0["red_list"][0]["criterion"].is_null());
}

#[test]
fn the_corrected_linear_model_matches_an_independent_implementation() {
    let Some(project) = Project::with_published("pnas") else { return };
    let summary =
        project.fit("out", "published/surveys.csv --by species --model negbin-linear --draws 2500");
    assert_index(&summary, "forest", [0.057, 0.016, 0.204]);
    assert_index(&summary, "savannah", [0.288, 0.134, 0.636]);
}

#[test]
fn forest_elephants_are_critically_endangered() {
    let Some(project) = Project::with_published("pnas") else { return };
    let run =
        project.run(&format!("fit published/surveys.csv --model log-linear {FOREST} --out out"));
    run.succeeds().says("Critically Endangered").says("first 62 years").says("no countries");
    let summary = project.summary("out");
    assert_near("reduction", summary.median("reduction", "all"), 0.86, 0.03);
    assert_near("CR", summary.probability("all", "CR"), 0.755, 0.04);
    assert_eq!(summary.0["red_list"][0]["criterion"], "A2");
}

fn assert_nothing_differs(project: &Project, agreements: usize) {
    let rows = project.csv("out/comparison.csv");
    let with =
        |verdict: &str| rows.iter().filter(|row| row["verdict"] == verdict).collect::<Vec<_>>();
    assert!(with("differs").is_empty(), "{:#?}", with("differs"));
    assert!(with("agrees").len() >= agreements, "{} agree", with("agrees").len());
    assert!(with("known difference").iter().all(|row| !row["explanation"].is_empty()));
}

#[test]
fn the_pnas_tables_are_reproduced() {
    let Some(project) = Project::with_published("pnas") else { return };
    project.run("reproduce pnas --data published --out out").succeeds();
    // Table 1 has 63 values to compare, Table 2 has 38, and Table 3 has 32 once bins are pooled.
    assert_nothing_differs(&project, 63 + 38 + 32);

    // Typed here again, so that the command's own verdicts are not the only check.
    let global = project.summary("out/fits/global-constant");
    assert_index(&global, "global", [0.24, 0.14, 0.41]);
    assert_index(&project.summary("out/fits/species-linear"), "savannah", [0.28, 0.09, 0.91]);
    assert_index(&project.summary("out/fits/region-constant"), "south", [1.11, 0.43, 2.76]);
    let computed = [
        ("alpha", -0.030),
        ("tau", 0.075),
        ("median_site_trend", 0.205),
        ("share_declining", 0.66),
    ];
    for (quantity, value) in computed {
        assert_near(quantity, global.median(quantity, "global"), value, 0.03 * f64::abs(value));
    }
    assert_near("gamma", global.median("gamma", "all"), 0.395, 0.01);
    assert_near("phi", global.median("phi", "all"), 1.28, 0.02);
}

#[test]
fn the_iucn_tables_are_reproduced() {
    let Some(project) = Project::with_published("pnas") else { return };
    project.run("reproduce iucn --data published --out out").succeeds();
    assert_nothing_differs(&project, 4);

    // An independent implementation on the same data: surveys, reduction, P(CR), P(EN).
    let computed = [
        ("savannah-log-linear", 811, 0.58, 0.11, 0.53),
        ("savannah-log-polynomial", 811, 0.62, 0.15, 0.55),
        ("forest-log-linear", 307, 0.86, 0.755, 0.235),
        ("forest-log-polynomial", 307, 0.865, 0.75, 0.23),
    ];
    for (fit, surveys, reduction, cr, en) in computed {
        let summary = project.summary(&format!("out/fits/{fit}"));
        assert_eq!(summary.0["data"]["surveys_in_likelihood"], surveys, "{fit}");
        assert_near(fit, summary.median("reduction", "all"), reduction, 0.03);
        assert_near(fit, summary.probability("all", "CR"), cr, 0.04);
        assert_near(fit, summary.probability("all", "EN"), en, 0.04);
    }
    assert!(
        project.csv("out/sites-forest.csv").iter().all(|site| !site["start_median"].is_empty())
    );
}
