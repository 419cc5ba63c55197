//! What `loxo assess` prints and writes.

use super::numbers;
use crate::support::{Project, assert_in_order, assert_near};

fn falling() -> Project {
    numbers((4, 0..16), |_, year| Some(500.0 * 0.92_f64.powi(year)))
}

#[test]
fn with_a_generation_length_there_is_one_screen_and_a_category() {
    let project = falling();
    let run = project.run("assess data.csv --generation-length 5").succeeds();
    let rows = [
        "Endangered (EN) A2b",
        "Not assessed B, C1, C2, D, E",
        "Change",
        "Trend",
        "steep decline",
        "Lately",
        "Total",
    ];
    assert_in_order(&run.stdout, &[&rows[..], &["Report: data-assessment/report.html"]].concat());
    assert!(run.stdout.lines().count() + run.stderr.lines().count() <= 24, "{}", run.stdout);

    let summary = project.summary("data-assessment");
    assert_near("overall", summary.median("annual_change", "all"), -0.08, 0.01);
    assert_near("lately", summary.median("recent_change", "all"), -0.08, 0.02);
    assert_eq!(summary.0["verdicts"][0]["recent_change"]["from"], 2010);
    let (totals, page) =
        (project.csv("data-assessment/totals.csv"), project.read("data-assessment/report.html"));
    assert_eq!(totals.len(), 16);
    for (year, row) in (0..).zip(&totals) {
        let median: f64 = row["total_median"].parse().unwrap();
        assert_near(&row["year"], median / (2000.0 * 0.92_f64.powi(year)), 1.0, 0.08);
    }
    assert!(page.contains("steep decline"));
    project.run("report data-assessment").succeeds();
    assert_eq!(project.read("data-assessment/report.html"), page);
}

#[test]
fn without_one_there_is_a_trend_and_no_category() {
    let project = falling();
    let run = project.run("assess data.csv --out out").succeeds();
    assert_in_order(&run.stdout, &["give --generation-length", "steep decline"]);
    assert!(project.summary("out").0["verdicts"][0]["category"].is_null());
    let page = project.read("out/report.html");
    assert!(page.contains("a category needs it"));
    for text in [run.stdout, run.stderr, page.split_once("<body>").unwrap().1.to_owned()] {
        assert!(!text.contains("Endangered") && !text.contains(">EN<"), "{text}");
    }
}

#[test]
fn a_request_with_no_model_is_an_assessment() {
    let project = falling();
    let summary = project.assess("data.csv");
    let mut request = loxo::Request::assessment(loxo_data::Options::new(vec!["data.csv".into()]));
    request.folder = project.path("");
    let plan = loxo::Plan::new(request).unwrap();
    assert_eq!(summary.0["model"], plan.variant().model().name);
    assert_eq!(project.read("out/data.json"), plan.problem().data.to_json().unwrap());
}

#[test]
fn help_opens_with_the_main_job_and_lists_every_command() {
    let project = Project::new();
    let help = project.run("--help").succeeds().stdout;
    assert!(help.starts_with("loxo assess counts.xlsx --generation-length 10\n"), "{help}");
    assert_in_order(
        &help,
        &["Trends:", "assess", "models:", "fit", "loxo.toml:", "run", "pike", "doctor"],
    );
    project.run("assess --help").succeeds().says("Examples:");
}

#[test]
fn calibration_scores_the_reduction_and_ranks_values_from_the_priors() {
    let project = falling();
    let calibrate = "calibrate data.csv --model pooled-state-space --data-sets 6 --chains 1 --warmup 150 --draws 200 --out out";
    project
        .run(&format!("{calibrate} --from-priors"))
        .succeeds()
        .says("reduction")
        .says("sigma_shared");
    let fits = project.csv("out/fits.csv");
    let number = |row: &crate::support::CsvRow, column: &str| row[column].parse::<f64>().unwrap();
    assert!(
        fits.iter().all(|row| (number(row, "rank") > 0.5)
            == (number(row, "truth") > number(row, "median"))
            || number(row, "rank") == 0.5)
    );
    let truths = fits.iter().filter(|row| row["quantity"] == "tau").map(|row| &row["truth"]);
    assert_eq!(std::collections::BTreeSet::from_iter(truths).len(), 6);
    project.run("calibrate data.csv --from-priors --out other").exits(2).says("pooled-state-space");
}
