//! `loxo diff`

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{DEFAULTS, project};
use crate::support::{Project, assert_near};

fn diff(project: &Project, results: &str) -> Value {
    serde_json::from_str(&project.run(&format!("diff {results} --json")).succeeds().stdout).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[test]
fn a_data_release_shows_the_new_surveys_and_the_zeros_that_they_bring_back() {
    let Some(project) = Project::with_published("pnas") else { return };
    let (all, rows) = (project.read("published/surveys.csv"), project.csv("published/surveys.csv"));
    let is_early = |year: &str| year.parse::<i32>().unwrap() <= 2010;
    let lines = all.lines().skip(1).zip(&rows).filter(|(_, row)| is_early(&row["year"]));
    let early: Vec<&str> = all.lines().take(1).chain(lines.map(|(line, _)| line)).collect();
    project.write("data.csv", &early.join("\n"));
    project.write("loxo.toml", &format!("{DEFAULTS}[[fit]]\nname = 'all'\ndraws = 50"));
    project.run("run").did(1, 0, 0);
    project.write("data.csv", &all);
    project.run("run").did(1, 0, 0);
    project.run("run").did(0, 0, 1);

    // Worked out from the file alone: a site with nothing but zeros is not fitted.
    let positive = rows.iter().filter(|row| is_early(&row["year"]) && row["count"] != "0");
    let fitted: BTreeSet<&String> = positive.map(|row| &row["site"]).collect();
    let added = rows.iter().filter(|row| !is_early(&row["year"]) || !fitted.contains(&row["site"]));
    let mut expected: Vec<String> = added
        .map(|row| {
            let before = is_early(&row["year"]).then_some("all_zero_site");
            let [year, count] = ["year", "count"].map(|field| row[field].parse::<f64>().unwrap());
            json!([row["site"], year as i32, count, before]).to_string()
        })
        .collect();
    let surveys = &diff(&project, "results/all")["surveys"];
    let describe =
        |s: &Value| json!([s["site"], s["year"], s["count"], s["left_out_as"]]).to_string();
    let mut found: Vec<String> = list(&surveys["added"]).iter().map(describe).collect();
    expected.sort();
    found.sort();
    assert_eq!(found, expected);
    assert_eq!(
        found.iter().filter(|survey| survey.ends_with(",0.0,\"all_zero_site\"]")).count(),
        4
    );
    assert_eq!((&surveys["removed"], &surveys["changed"]), (&json!([]), &json!([])));
    assert_eq!(surveys["unchanged"], rows.len() - found.len());
    project
        .run("diff results/all")
        .succeeds()
        .says("4 of them there before")
        .says("periods differ");
}

#[test]
fn a_collapse_at_one_site_is_traced_from_its_surveys_to_the_category() {
    let project = project("[[fit]]\nname = 'a'\ndraws = 1000\n");
    let site = "=<b>big</b>";
    let rows = |counts: [u32; 3]| {
        let rows = [2000, 2004, 2008].into_iter().zip(counts);
        rows.map(|(year, count)| format!("{site},forest,{year},{count}\n")).collect::<String>()
    };
    project.append("data.csv", &(rows([90000, 91000, 90000]) + "site 2,forest,2003,500\n"));
    project.run("run").finishes();
    project.run("diff results/a").exits(2).says("no history");
    project.edit("data.csv", &rows([90000, 91000, 90000]), &rows([90000, 24000, 6000]));
    // A second survey in one year is an addition, and leaves the first alone.
    project.edit("data.csv", "site 2,forest,2003,500", "site 3,forest,2004,570");
    project.run("run").finishes();

    let found = diff(&project, "results/history/a/1 results/a");
    let surveys = &found["surveys"];
    let visits = |kind: &str| list(&surveys[kind]).iter().map(|s| json!([s["site"], s["year"]]));
    assert!(visits("added").eq([json!(["site 3", 2004])]), "{surveys}");
    assert!(visits("removed").eq([json!(["site 2", 2003])]));
    assert!(visits("changed").eq([json!([site, 2004]), json!([site, 2008])]));
    let change = json!([{"column": "count", "old": "90000", "new": "6000"}]);
    assert_eq!(surveys["changed"][1]["changes"], change);
    assert_eq!(
        (&found["sites"][0]["site"], &found["sites"][0]["surveys_changed"]),
        (&json!(site), &json!(2))
    );
    let change =
        json!([{"group": "all", "old": "not_threatened", "new": "CR", "exceeds_mc_error": true}]);
    assert_eq!(found["category_changes"], change);
    let [old, new] = ["results/history/a/1", "results/a"].map(|result| project.summary(result));
    let (shift, reduction) =
        (new.median("reduction", "all") - old.median("reduction", "all"), &found["estimates"][0]);
    assert_near("shift", reduction["shift"].as_f64().unwrap(), shift, 1e-12);
    assert_eq!(reduction["exceeds_mc_error"], true);

    project.run("diff results/a --out page").succeeds().says("changed from not threatened to CR.");
    let page = project.read("page/report.html");
    assert!(page.contains("=&lt;b&gt;big") && !page.contains("<b>big"));
    assert_eq!(serde_json::from_str::<Value>(&project.read("page/diff.json")).unwrap(), found);
    project
        .run("diff results/a results/a")
        .says("0 added")
        .says("No category changed")
        .says("\n0 of");
    project.run("diff results/a nowhere").exits(2).says("nowhere");
}

/// Between seeds every shift is Monte Carlo error, so in units of its MCSE it has a spread of 1.
#[test]
fn the_monte_carlo_error_is_the_spread_between_seeds() {
    let seeds = Vec::from_iter(1..=12);
    let project =
        project(&format!("[[fit]]\nname = 'a'\ndraws = 500\nwarmup = 200\nseed = {seeds:?}"));
    project.run("run").finishes();
    let (mut medians, mut probabilities) = (Vec::new(), Vec::new());
    for pair in seeds.windows(2) {
        let found =
            diff(&project, &format!("results/a-seed-{} results/a-seed-{}", pair[0], pair[1]));
        assert_eq!(found["settings"], json!([{"setting": "seed", "old": pair[0], "new": pair[1]}]));
        let scaled = |row: &Value| Some(row["shift"].as_f64()? / row["mcse"].as_f64()?);
        medians.extend(list(&found["estimates"]).iter().filter_map(scaled));
        probabilities
            .extend(list(&found["red_list"]).iter().filter_map(scaled).filter(|z| z.is_finite()));
    }
    for scores in [medians, probabilities] {
        let spread = (scores.iter().map(|z| z * z).sum::<f64>() / scores.len() as f64).sqrt();
        // With eleven pairs, a true spread of 1 lies within a factor of two 99 times in 100.
        assert!(scores.len() >= 11 && (0.5..2.0).contains(&spread), "{spread} of {scores:?}");
    }
}
