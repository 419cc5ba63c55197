//! A list of species: its table of statements, its failures, its files and its reruns.

use serde_json::json;

use super::{counts, wobble};
use crate::support::{Project, Run, assert_in_order};

const HOSTILE: &str = "=<b>../x";

/// Three species at the same three sites: one falls by 8% a year, one is level, and one is rare.
fn three_species() -> Project {
    let project = counts("count,species", (3, 0..12), |site, year| {
        let each =
            [("Kobus kob", 9000.0, -0.08), ("Ourebia ourebi", 9000.0, 0.0), (HOSTILE, 10.0, 0.0)];
        let count =
            |size: f64, rate: f64| size * (rate * f64::from(year)).exp() * wobble(site, year, 0.05);
        each.map(|(name, size, rate)| format!("{:.0},{name}", count(size, rate))).into()
    });
    let table = format!(
        "Species;Generation length;Age at first breeding;Adult survival (%);Counts;Basis;Taxon ID\n\
         kobus  KOB;3,5;;;;ｂｄ;11036.0\nOurebia ourebi;;1;60;mature;;\n{HOSTILE};3-3,6;;;mature;;\n"
    );
    project.write("species.csv", &table);
    project
}

const ASSESS: &str = "assess data.csv --statements species.csv --out out";

#[test]
fn each_species_has_its_own_statements_and_one_that_fails_stops_no_other() {
    let project = three_species();
    let extra =
        "S0,2005,7,Once\nS0,2001,5,Typo\nS0,2002,five,Typo\nS0,2001,5,Unsure\nS0,2009,9,Unsure\n";
    project.write("data.csv", &(project.read("data.csv") + extra));
    project.write("species.csv", &(project.read("species.csv") + "Unsure;long;;;;;\n"));
    let run = project.run(ASSESS).exits(2);
    assert_in_order(
        &run.stdout,
        &[
            "Of 6 species: 1 CR, 1 EN, 1 LC, 3 failed",
            HOSTILE,
            "EN A2bd",
            "Ourebia",
            "B, C2, D2, E",
        ],
    );
    let run = run.says("data.csv, row 112, column \"count\": \"five\"").says("No result for Once");
    run.says("species.csv: row 5, column \"Generation length\": \"long\"")
        .says("no row for \"Once\", \"Typo\"");

    let summary = project.summary("out");
    let listed = ["Kobus kob", "Ourebia ourebi", HOSTILE].map(|species| summary.listed(species));
    assert_eq!(listed, ["EN A2bd", "LC", "CR D"]);
    let lengths = Vec::from_iter(
        summary.0["listing"].as_array().unwrap().iter().map(|one| &one["generation_length"]),
    );
    assert_eq!(json!(lengths), json!([[3.0, 3.6], 3.5, 3.5]));
    let rows = project.csv("out/listing.csv");
    let states = Vec::from_iter(rows.iter().map(|row| (&*row["group"], &*row["state"])));
    assert_eq!(states[0], (&*format!("'{HOSTILE}"), "ok"));
    assert_eq!(states[3..], ["Once", "Typo", "Unsure"].map(|name| (name, "failed")));
    let ids = Vec::from_iter(
        project.sis("out", "assessments.csv").iter().map(|row| row["internal_taxon_id"].clone()),
    );
    assert_eq!(ids[1..], ["11036", "Ourebia ourebi"]);

    // Every row has one line in the audit, and only those of the three species were kept.
    let audit = project.csv("out/audit.csv");
    assert_eq!(
        (audit.len(), audit.iter().filter(|row| row["outcome"] == "kept").count()),
        (113, 108)
    );
    assert_eq!(
        project.csv("out/totals.csv").iter().filter(|row| row["group"] == "Kobus kob").count(),
        12
    );
    let page = project.read("out/report.html");
    assert!(page.contains("href=\"species/b-x/report.html\"") && !page.contains(HOSTILE));
    assert!(project.read("out/species/kobus-kob/report.html").contains("A2bd"));
    project.run("report out").succeeds();
    assert_eq!(project.read("out/report.html"), page);
}

#[test]
fn a_rerun_samples_only_the_species_that_changed_and_a_diff_says_why() {
    let project = three_species();
    project.write(
        "loxo.toml",
        "[defaults]\ndata = 'data.csv'\n[[assess]]\nname = 'list'\nstatements = 'species.csv'\n",
    );
    project.run("run").succeeds().says("EN under A2bd").says("not assessed: B, C2, D2, E");
    let draws = |species: &str| {
        std::fs::read(project.path(&format!("results/list/species/{species}/draws.parquet")))
            .unwrap()
    };
    let before = ["kobus-kob", "ourebia-ourebi"].map(draws);
    project.run("run").succeeds().says("1 up to date");

    // New rows at the top move every other row down.
    let crash =
        String::from_iter((0..9).map(|at| {
            format!("S{},{},{},Ourebia ourebi\n", at % 3, 2012 + at / 3, 5000 - 200 * at)
        }));
    project.write(
        "data.csv",
        &project.read("data.csv").replacen("species\n", &format!("species\n{crash}"), 1),
    );
    project.run("status").succeeds().says("run: its inputs for Ourebia ourebi changed");
    // A species with no stored fit would fail, as no chain can end in that time.
    let hurried = project.run("run --timeout 0.001").exits(1);
    assert_eq!(hurried.stderr.matches("list: no result for").count(), 1, "{}", hurried.stderr);
    project.run("run").succeeds().says("the chains of some species failed");
    assert!(draws("kobus-kob") == before[0] && draws("ourebia-ourebi") != before[1]);
    assert_eq!(project.csv("results/list/species/kobus-kob/audit.csv")[0]["row"], "11");

    let diff = project.run("diff results/history/list/1 results/list").succeeds().stdout;
    let words = [
        "Surveys: 9 added, 0 removed, 0 changed and 108 the same",
        "The listing of Ourebia ourebi changed from LC (B, C2, D2, E not assessed) to EN A2b",
    ];
    assert_in_order(
        &diff,
        &[&words[..], &["9 surveys added", "assessment year went from 2011 to 2014", "A2 was LC"]]
            .concat(),
    );
    assert!(!diff.contains("Kobus"), "{diff}");

    project.write("species.csv", &project.read("species.csv").replace(";ｂｄ;", ";bc;"));
    project.run("run").succeeds();
    let diff: serde_json::Value =
        serde_json::from_str(&project.run("diff results/list --json").succeeds().stdout).unwrap();
    assert_eq!(diff["listing_changes"][0]["why"], json!(["basis went from bd to bc"]));
    assert_eq!(diff["listing_changes"].as_array().unwrap().len(), 1);
}

#[test]
fn mistakes_that_could_touch_any_species_stop_the_list() {
    let project = three_species();
    project.run("assess data.csv --mature-individuals 500").exits(2).says("--statements");
    project.run("assess data.csv --generation-length Kobus=5").exits(2).says("Kobus kob");
    project.write("months.csv", "species,Generation length (months)\nKobus kob,40\n");
    project.run("assess data.csv --statements months.csv").exits(2).says("in months");
    project.write("typo.csv", "species,generation,mature_indivduals,projection\nKobus kob,4,500,-0.025\nOurebia ourebi,4,,-2.5\n");
    let run = project.run("assess data.csv --statements typo.csv --pattern linear").exits(2);
    run.says("nothing was taken from \"mature_indivduals\"").says("a fraction or a percentage");
    project.write("ids.csv", "species,taxon_id\nKobus kob,1\nOurebia ourebi,1\n");
    project
        .run("assess data.csv --statements ids.csv --pattern linear")
        .exits(2)
        .says("each species its own");
    project.write("data.csv", &(project.read("data.csv") + "Elsewhere,2003,12,\n"));
    project.run("assess data.csv").exits(2).says("row 110: this count has no species");
}

#[test]
fn a_list_through_the_api_ends_with_one_summary() {
    let request = json!({
        "pattern": "exponential",
        "statements": {"causes_ceased": true},
        "statements_table": "species",
        "tables": {
            "regions": {"headings": ["species", "region", "past", "present"], "rows": [["a", "x", 100_000, 40_000], ["b", "x", 100_000, 40_000]]},
            "species": {"headings": ["species", "causes_ceased"], "rows": [["a", null], ["b", false]]},
        },
    });
    let project = Project::new();
    project.write("request.json", &request.to_string());
    let run = Run::of(
        project.command("api").stdin(std::fs::File::open(project.path("request.json")).unwrap()),
    )
    .succeeds();
    let summary =
        crate::support::Summary(serde_json::from_str(run.stdout.lines().last().unwrap()).unwrap());
    assert_eq!(["a", "b"].map(|species| summary.listed(species)), ["VU A1b", "EN A2b"]);
}
