use std::process::Command;

use super::{disagreements, examples, number, refused};
use crate::support::{Project, Run, Summary, assert_near};

const OF_2020: &str = "published/2020-05-14_PIKEStatsUpTo2019FusionTableFormat.csv";
const OF_2025: &str = "published/carcasssummarytable_2025-05-01.csv";

/// Fits a region, and checks every year against the estimates that CITES published.
fn against_cites(project: &Project, file: &str, region: &str, to: i32) -> Summary {
    let mut command = project.command(&format!("pike {file} --out out"));
    Run::of(command.args(["--region", region])).succeeds();
    let ours = project.summary("out");
    let (for_mean, for_limits) = if region == "Africa" { (0.01, 0.015) } else { (0.015, 0.03) };
    let mut printed = project.csv(&format!("published/cites_africa_estimates_2003-{to}.csv"));
    printed.retain(|row| row["Source"] == "MM.p.uw" && row["Region"] == region);
    assert_eq!(printed.len() as i32, to - 2002);
    for row in printed {
        let checks = [
            ("mean", "mean", for_mean),
            ("q025", "X2.5.", for_limits),
            ("q975", "X97.5.", for_limits),
        ];
        for (field, column, tolerance) in checks {
            let what = format!("{field} for {region} in {}", row["year"]);
            assert_near(
                &what,
                ours.get("pike", &row["year"], field),
                number(&row, column),
                tolerance,
            );
        }
    }
    ours
}

#[test]
fn africa_matches_the_cites_analysis_of_2025() {
    let Some(project) = Project::with_published("mike") else { return };
    let ours = against_cites(&project, OF_2025, "Africa", 2024);
    let sizes =
        ["site_years", "sites", "carcasses", "illegal"].map(|name| ours.0["data"][name].as_u64());
    assert_eq!(sizes, [958, 66, 28_450, 11_288].map(Some));
    assert_near("raw 2011", ours.get("raw_pike", "2011", "value"), 0.694904, 1e-6);
    assert_near("raw 2024", ours.get("raw_pike", "2024", "value"), 0.181883, 1e-6);
    assert_near("sites", ours.get("sigma_site", "all", "mean"), 1.78, 0.06);
    assert_near("site-years", ours.get("sigma_site_year", "all", "mean"), 1.30, 0.04);
    assert_near(
        "fall",
        ours.0["recent_trend"]["probability_of_fall"].as_f64().unwrap(),
        0.51,
        0.05,
    );
    assert!(ours.0["warnings"][0].as_str().unwrap().contains("--to 2025"));
    assert_eq!(project.csv("out/audit.csv").len(), project.csv(OF_2025).len());
}

#[test]
fn africa_matches_the_cites_analysis_of_2020() {
    let Some(project) = Project::with_published("mike") else { return };
    against_cites(&project, OF_2020, "Africa", 2019);
}

#[test]
fn each_subregion_matches_cites() {
    let Some(project) = Project::with_published("mike") else { return };
    for region in ["Central Africa", "Eastern Africa", "Southern Africa", "West Africa"] {
        against_cites(&project, OF_2025, region, 2024);
    }
}

#[test]
fn the_paper_is_reproduced_but_for_two_explained_values() {
    let Some(project) = Project::with_published("mike") else { return };
    project.run("reproduce wittemyer --data published --draws 1000 --out out").succeeds();
    let known = [
        "Break-even PIKE for 95% confidence of decline: not compared",
        "Zakouma killing rate: known difference",
    ];
    assert_eq!(disagreements(&project), known);
}

#[test]
fn the_program_in_stan_is_current_and_passes_stanc_without_warnings() {
    let path = loxo_testkit::workspace().join("stan/pike.stan");
    let rendered = Project::new().run("render pike").succeeds().stdout;
    assert!(std::fs::read_to_string(&path).unwrap() == rendered, "run `just generate`");
    let Some(stanc) = loxo_testkit::cmdstan_tool("stanc") else { return };
    assert_eq!(Run::of(Command::new(stanc).arg("--info").arg(path)).succeeds().stderr, "");
}

#[test]
fn both_engines_give_the_same_trend() {
    let Some(cmdstan) = loxo_testkit::cmdstan_that_builds() else { return };
    let project = examples();
    let [one, other] = ["embedded", "cmdstan"].map(|engine| {
        let line = format!("pike carcasses-simulated.csv --engine {engine} --out {engine}");
        Run::of(project.command(&line).env("CMDSTAN", &cmdstan)).succeeds();
        project.summary(engine)
    });
    for year in (2013..=2024).map(|year| year.to_string()) {
        let both = |field| [&one, &other].map(|summary| summary.get("pike", &year, field));
        let ([a, b], [e, f]) = (both("mean"), both("mcse_mean"));
        assert_near(&year, a, b, 4.0 * e.hypot(f));
    }
}

#[test]
fn the_example_is_labelled_and_its_counts_anchor_the_projection() {
    let project = examples();
    let line = "pike carcasses-simulated.csv --counts counts-invented.csv --out out";
    project.run(line).succeeds().says("simulated data");
    assert!(project.read("out/figures/1-pike-by-year.svg").contains("Simulated data"));
    let sites = project.csv("out/sites.csv");
    let counted = sites.iter().find(|row| row["site"] == "Simulated A" && row["year"] == "2018");
    assert_eq!(
        ["alive_q25", "alive_q75"].map(|column| number(counted.unwrap(), column)),
        [2400.0; 2]
    );
    let groups = project.csv("out/killed.csv").into_iter().filter(|row| row["year"] == "2018");
    let groups: Vec<_> = groups.map(|row| format!("{} {}", row["group"], row["sites"])).collect();
    assert_eq!(groups, ["all 4", "North 2", "South 2"]);
}

#[test]
fn unknown_causes_gaps_and_odd_names_in_a_table_as_a_spreadsheet_saves_it() {
    let project = Project::new();
    let table = "\u{feff}Patrol returns\r\nSite;Year;Total;Illegal;Unknown\r\n=<b>;2010;25;6;5\r\n\
                 B;2010;0;0;\r\nb;2010;3;3;\r\nB;2014;1 200;0;\r\nB;2013;;;\r\nTotal;;1228;9;5\r\n";
    project.write("t.csv", table);
    project
        .run("pike t.csv --out out")
        .succeeds()
        .says("no trend model")
        .says("left out row 7, for lack");
    let sites = project.csv("out/sites.csv");
    assert_eq!((&*sites[0]["site"], number(&sites[0], "pike")), ("'=<b>", 0.3));
    assert_near("Eq. S2", number(&sites[0], "pike_variance_unknown"), 0.002016, 1e-9);
    let flags: Vec<&str> = sites[5..].iter().map(|row| &*row["flags"]).collect();
    assert_eq!(flags, ["PIKE capped", "PIKE capped", "no data", "", ""]);
    assert_eq!(number(&sites[9], "carcasses_pooled"), 1200.0);
    let fates: Vec<_> =
        project.csv("out/audit.csv").iter().map(|row| row["outcome"].clone()).collect();
    assert_eq!(fates, ["kept", "filtered", "kept", "kept", "incomplete", "not_data"]);

    project.run("pike t.csv --to 2010 --out out").succeeds();
    let page = project.read("out/report.html");
    assert!(page.contains("=&lt;b&gt;") && !page.contains("=<b>"));
}

#[test]
fn counts_that_are_all_or_nothing_get_growth_but_no_trend() {
    let project = Project::new();
    project.write("t.csv", "site,year,total,illegal\nA,2010,5,0\nB,2010,3,3\nC,2011,2,0\n");
    project.run("pike t.csv --out out").succeeds().says("no trend model").says("1 of 3 sites");
}

#[test]
fn last_years_whose_returns_are_not_in_are_left_out_or_warned_of() {
    let project = Project::new();
    let all =
        |year, counts| ["A", "B", "C"].map(|site| format!("{site},{year},{counts}\n")).concat();
    let full = format!("site,year,total,illegal\n{}{}", all(2010, "20,5"), all(2011, "20,5"));
    for (late, last, words) in [
        ("A,2012,2,2\nB,2012,0,0\nC,2012,,\n", 2011, "2012 is left out"),
        ("A,2012,2,2\nA,2013,2,2\n", 2011, "2013 is left out"),
        (&all(2012, "1,1"), 2012, "number 3 against 60"),
    ] {
        project.write("t.csv", &format!("{full}{late}"));
        project.run("pike t.csv --no-trend --out out").succeeds().says(words);
        assert_eq!(project.summary("out").0["period"]["to"], last);
    }
}

#[test]
fn impossible_input_names_its_row() {
    let project = examples();
    for (flags, rows, words) in [
        ("", "A,2010,5,1|A,2011,5,6", "row 3, column \"illegal\": \"6\" is more than the 5"),
        ("", "A,2010,0,2", "row 2, column \"illegal\""),
        ("", "A,2010,-5,1", "row 2, column \"carcasses\": \"-5\" is negative"),
        ("", "A,2010,5.5,1", "not a whole number"),
        ("", "A,2010,5,1|a.,2010,4,1", "row 3, column \"year\": \"2010\" is already given"),
        ("", "A,2010,1,234,1|A,2011,5,1", "row 2 has 5 cells"),
        ("", "A,1999,5,1", "change --from"),
        ("--region Asia", "A,2010,5,1", "no column of regions"),
        ("--column illegal=shot", "A,2010,5,1", "no column is headed \"shot\""),
        ("--mortality-variance 0.5", "A,2010,5,1", "--mortality"),
        ("--counts counts-invented.csv", "A,2010,5,1", "not a site of the carcass table"),
        ("--counts counts-invented.csv", "Simulated A,2010,5,1", "\"2018\" is not in 2009 to 2010"),
    ] {
        let table = format!("site,year,carcasses,illegal|{rows}");
        refused(&project, &format!("pike t.csv {flags}"), &table).says(words);
    }
    refused(&project, "pike t.csv", "site,year,total,illegal,Illegal|A,2010,5,1,2")
        .says("two columns");
    refused(&project, "pike carcasses-simulated.csv --region East", "").says("North, South");
}
