//! Inputs of the kinds that broke similar tools.

use crate::support::{Project, assert_near};

const MODELS: [&str; 5] = [
    "negbin-constant",
    "negbin-linear",
    "negbin-density-dependent",
    "log-linear",
    "log-polynomial",
];

/// A short fit of a tiny data set: written, converged or not.
fn fit(project: &Project, flags: &str) -> crate::support::Run {
    let run = project.run(&format!("fit data.csv --draws 300 --out out {flags}"));
    assert!([0, 3].contains(&run.status), "{}", run.stderr);
    run
}

#[test]
fn constant_counts_give_a_result_or_a_plain_refusal() {
    let project = Project::with_rows("A,2000,10;A,2001,10;A,2002,10");
    for model in MODELS {
        if model == "log-linear" {
            project.run("fit data.csv --model log-linear --out out").exits(2).says("exactly");
        } else {
            fit(&project, &format!("--model {model}")).says("Only one site");
            assert_eq!(project.summary("out").median("tau", "all"), 0.0);
        }
    }
}

#[test]
fn a_steady_decline_with_a_gap_is_ten_percent_a_year_with_or_without_empty_rows() {
    let plain = Project::with_rows("A,2000,100;A,2001,90;A,2005,59");
    let padded = Project::with_rows("A,2000,100;A,2001,90;A,2002,NA;A,2003,NA;A,2004,NA;A,2005,59");
    for model in ["negbin-constant", "log-linear"] {
        let [plain, padded] =
            [&plain, &padded].map(|p| p.fit("out", &format!("data.csv --model {model}")));
        assert_near(model, plain.median("alpha", "all"), 0.9_f64.ln(), 0.02);
        assert_eq!(plain.estimates(), padded.estimates());
        assert!(plain.estimate("gamma", "all").is_none());
    }
}

#[test]
fn wild_counts_give_no_negative_numbers_and_no_decline_above_all() {
    let project = Project::with_rows("A,2000,0;A,2001,500;A,2002,1");
    for model in ["negbin-constant", "log-linear"] {
        fit(&project, &format!("--model {model}"));
        assert!(
            project.summary("out").0["verdicts"][0]["decline"]["q975"].as_f64().unwrap() <= 1.0
        );
        let site = &project.csv("out/sites.csv")[0];
        let mut lows = ["trend_q025", "end_q025"].into_iter().filter_map(|column| site.get(column));
        assert!(lows.all(|low| low.parse::<f64>().unwrap() >= 0.0));
    }
}

#[test]
fn a_collapse_to_zero_names_the_cause() {
    let project = Project::with_rows("A,2000,1000000;A,2001,0;A,2002,0");
    fit(&project, "--model negbin-linear").says("Zeros do not say how steep");
    project.run("fit data.csv --model log-polynomial --out out").exits(2).says("positive counts");
}

#[test]
fn a_zero_leaves_the_other_counts_alone_and_its_fate_is_stated() {
    let project = Project::with_rows("A,2000,100;A,2001,0;A,2002,50");
    fit(&project, "--model log-linear").says("cannot fit zeros");
    let data: serde_json::Value = serde_json::from_str(&project.read("out/data.json")).unwrap();
    let counts: Vec<_> = data["count"].as_array().unwrap().iter().map(|c| c.as_f64()).collect();
    assert_eq!(counts, [Some(100.0), Some(50.0)]);
    assert!(project.csv("out/audit.csv")[1]["detail"].contains("zero"));
}

#[test]
fn a_group_with_no_trend_is_left_out_and_audited() {
    let project = Project::new();
    let rows = "A,x,2000,100\nA,x,2005,60\nA,x,2010,45\nB,y,1950,7\n";
    project.write("data.csv", &format!("site,species,year,count\n{rows}"));
    fit(&project, "--by species").says("The group y is left out");
    assert_eq!(project.csv("out/audit.csv")[3]["outcome"], "no_trend");
    assert_eq!(project.summary("out").0["period"]["from"], 1999.0);
    project.run("fit data.csv --where species=y --out out").exits(2).says("no trend");
}

#[test]
fn sites_are_combined_by_their_numbers() {
    // Both follow their curves closely: 10,000 halves and 1,000 doubles, so 11,000 becomes 7,000.
    // A zero in one of B's four surveys weights it by three quarters: 10,750 becomes 6,500.
    let rows = "A,2000,10000;A,2005,7080;A,2010,5000;B,2000,1000;B,2005,1412;B,2010,2000";
    for (extra, expected) in [("", 1.0 - 7000.0 / 11000.0), (";B,2003,0", 1.0 - 6500.0 / 10750.0)] {
        let project = Project::with_rows(&format!("{rows}{extra}"));
        fit(&project, "--model log-linear --from 2000")
            .says("tau, the spread of their trends, is mostly its prior");
        assert_near(
            "reduction",
            project.summary("out").median("reduction", "all"),
            expected,
            0.002,
        );
    }
}

#[test]
fn what_drives_the_verdict_follows_from_the_sites() {
    // In 1980: A has 8,000, B has 1,000, and C, first surveyed in 2000, had 4,000.
    let rows = "A,1980,8000;A,1990,4004;A,2000,2000;A,2010,1000;B,1980,1000;B,1995,1001;B,2010,1000;\
                C,2000,1000;C,2005,707;C,2010,500";
    let project = Project::with_rows(rows);
    fit(&project, "--model log-linear --from 1980");
    let verdict = &project.summary("out").0["verdicts"][0];
    assert_near("share", verdict["extrapolated_share"].as_f64().unwrap(), 4.0 / 13.0, 0.005);
    let first = &verdict["influential_sites"][0];
    assert_eq!(first["site"], "A");
    assert_near("without A", first["reduction_without"].as_f64().unwrap(), 0.7, 0.005);
}

#[test]
fn a_verdict_that_the_data_or_period_cannot_bear_is_warned_of() {
    let falling = "A,2000,1000;A,2010,610;A,2020,360";
    let cases = [
        (
            ";B,2000,3000;B,2010,2900;B,2020,0",
            "",
            "last count is 0 at 1 site (such as B), with 75%",
        ),
        (";New,2000,0;New,2015,900;New,2020,500", "", "first count is 0 at 1 site (such as New)"),
        (";Old,2000,900;Old,2002,990;Old,2004,1100", "", "of the final total is carried forward"),
        ("", "--from 2017", "shorter than criterion A's least window"),
        ("", "--from 2018 --generation-length 3", "though there are surveys"),
        ("", "--to 2060 --generation-length 3", "lies after the last survey"),
    ];
    for (rows, flags, words) in cases {
        let project = Project::with_rows(&format!("{falling}{rows}"));
        fit(&project, &format!("--model log-linear {flags}")).says(words);
    }
    let plain = fit(&Project::with_rows(falling), "--model log-linear --generation-length 6");
    assert!(cases.iter().all(|(.., words)| !plain.stderr.contains(words)), "{}", plain.stderr);
}

#[test]
fn species_fitted_as_one_are_warned_of_and_a_column_of_all_is_no_site() {
    let project = Project::new();
    project.write("data.csv", "species,2000,2005,2010\nkob,100,83,60\ntopi,50,41,44\n");
    fit(&project, "--model log-linear").says("2 species are assessed as one");
    project.write("data.csv", "Year,North,South,All\n2000,9,6,15\n2005,7,5,12\n2010,6,2,8\n");
    fit(&project, "--model log-linear");
    assert_eq!(project.summary("out").0["data"]["sites"], 2);
}

#[test]
fn late_sites_are_warned_of_in_a_state_space_fit_whatever_its_window() {
    let project =
        Project::with_rows("Big,2000,900;Big,2010,600;Big,2020,300;Tiny,1950,9;Tiny,2020,8");
    for criterion in ["A2", "A3"] {
        let flags = format!("--model state-space --generation-length 5 --criterion {criterion}");
        fit(&project, &flags).says("first counted over 5 years after 1950");
    }
    fit(&project, "--model state-space --from 1930").says("so 20 years of the period");
}

#[test]
fn a_ceiling_holds_from_the_last_survey_on() {
    let project = Project::with_rows("A,2000,100;A,2005,141;A,2010,200;A,2015,283;A,2020,400");
    fit(&project, "--model log-linear --from 2000 --to 2040").says("growth goes on unchecked");
    fit(&project, "--model log-linear --from 2000 --to 2040 --ceiling 1.5")
        .says("passes 1.5 times");
    let reduction = project.summary("out").median("reduction", "all");
    assert_near("from 100 to 600", reduction, -5.0, 0.05);
}

#[test]
fn a_spread_or_error_that_is_mostly_prior_is_warned_of_and_an_idle_option_is_noted() {
    let project = Project::new();
    let table = "site,country,group,2000,2005,2010\nA,Chad,x,90,72,50\nB,Mali,x,70,66,41\nC,Chad,y,80,,60\n";
    project.write("data.csv", table);
    let run = fit(&project, "--model log-linear --by group --set sigma=by-group --set df=2");
    assert_eq!(run.stdout.matches("has no effect").count(), 1);
    run.says("Only 2 countries in x").says("No site in y has more surveys").says("--set df has no");
}

#[test]
fn a_change_of_modal_area_is_no_retrospective_error() {
    let (project, mut table) = (Project::new(), "site,year,count,area\n".to_owned());
    for year in 0..10 {
        let (area, error) = (if year < 5 { 100.0 } else { 130.0 }, 0.005 * f64::from(year % 2));
        table += &format!(
            "A,{},{:.0},{area}\n",
            2000 + year,
            50.0 * area * (0.97_f64.powi(year) + error)
        );
    }
    project.write("data.csv", &table);
    fit(&project, "--model log-linear --retrospective 2");
    let rho = project.summary("out").0["verdicts"][0]["retrospective"]["mohns_rho"].as_f64();
    assert_near("rho", rho.unwrap(), 0.0, 0.01);
}

#[test]
fn a_group_with_a_number_for_a_name_is_headed_by_its_column() {
    let project = Project::new();
    project.write("data.csv", "site,unit,2000,2005,2010\nA,1,100,83,60\nB,2,50,41,44\n");
    let run = fit(&project, "--model log-linear --by unit");
    assert!(run.stdout.contains("\nunit 1, 1999 to 2010\n"), "{}", run.stdout);
    assert!(!run.stderr.contains("no role"), "{}", run.stderr);
    let run = project.run("assess data.csv --by unit --generation-length 4 --out listed");
    assert!([0, 3].contains(&run.status), "{}", run.stderr);
    let page = project.read("listed/report.html");
    assert!(page.contains("<h2>Group 1<") && !page.contains("<h2>1<"));
}
