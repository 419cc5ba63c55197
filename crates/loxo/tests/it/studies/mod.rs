//! `loxo pike`, `loxo offtake` and `loxo longevity`.

mod longevity;
mod offtake;
mod pike;

use std::fs;

use crate::support::{CsvRow, Project, Run};

/// With the example files of `data/` under their own names.
fn examples() -> Project {
    let project = Project::new();
    for entry in fs::read_dir(loxo_testkit::workspace().join("data")).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            fs::copy(entry.path(), project.path(entry.file_name().to_str().unwrap())).unwrap();
        }
    }
    project
}

fn number(row: &CsvRow, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("no {column} in {row:?}"))
}

/// Runs `command` on `t.csv`, whose rows have `|` between them. It must be refused as bad input.
#[track_caller]
fn refused(project: &Project, command: &str, table: &str) -> Run {
    project.write("t.csv", &table.replace('|', "\n"));
    let run = project.run(&format!("{command} --out refused")).exits(2);
    assert!(!project.path("refused").exists());
    run
}

/// Each quantity that did not simply agree, with its verdict.
fn disagreements(project: &Project) -> Vec<String> {
    let rows = project.csv("out/comparison.csv").into_iter();
    let rows = rows.filter(|row| !["agrees", "not in the public data"].contains(&&*row["verdict"]));
    rows.map(|row| format!("{} {}: {}", row["subject"], row["quantity"], row["verdict"])).collect()
}

#[test]
fn the_report_is_rebuilt_from_the_folder_alone() {
    let project = examples();
    project.run("offtake sebungwe.csv --kills kills-invented.csv --out out").succeeds();
    let names = ["out/report.html", "out/figures/4-fit-1-kills.svg"];
    let before = names.map(|name| project.read(name));
    for name in names.into_iter().chain(["sebungwe.csv"]) {
        fs::remove_file(project.path(name)).unwrap();
    }
    project.run("report out").succeeds();
    assert!(names.map(|name| project.read(name)) == before);
}

#[test]
fn a_batch_runs_all_three_and_then_only_what_changed() {
    let project = examples();
    project.write(
        "loxo.toml",
        "[[pike]]\nname = 'p'\ndata = 'carcasses-simulated.csv'\nregion = 'North'\n\
         [[offtake]]\nname = 'o'\ndata = 'sebungwe.csv'\nkills = 'kills-invented.csv'\n\
         [[longevity]]\nname = 'l'\ndata = 'siler-invented.csv'\nfrom-age = [0, 1]\n",
    );
    project.run("run").succeeds().says("4 run").says("steady_offtake").says("(invented kills)");
    let rows = project.csv("results/summary.csv");
    let pike: Vec<_> = rows.iter().filter(|row| row["name"] == "p").collect();
    assert_eq!((pike.len(), &*pike[0]["group"]), (1, "2024"));

    project.run("offtake sebungwe.csv --kills kills-invented.csv --out old").succeeds();
    project.write("kills-invented.csv", &project.read("kills-invented.csv").replace("310", "900"));
    project.run("run").succeeds().says("1 run, 0 rewritten from stored draws, 3 up to date");
    project.run("diff old results/o").succeeds().says("steady_offtake");
    project.run("diff results/o").succeeds().says("invented kills").says("contents of input 2");
    assert!(rows.iter().any(|row| row["name"] == "o" && row["caveat"] == "Invented kills"));

    let (file, before) = ("carcasses-simulated.csv", project.summary("results/p"));
    project.write(file, &(project.read(file) + "Elsewhere,South,2020,9,4\n"));
    project.run("run").succeeds().says("0 run, 1 rewritten from stored draws");
    assert_eq!(project.summary("results/p").estimates(), before.estimates());
    assert_eq!(project.csv("results/p/audit.csv").len(), project.csv(file).len());
    project.write(file, &(project.read(file) + "Here,North,2020,9,4\n"));
    project.run("run").succeeds().says("1 run, 0 rewritten");
    project.run("diff results/p").succeeds().says("probability_of_fall");
}
