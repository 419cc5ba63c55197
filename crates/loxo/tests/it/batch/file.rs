//! What loxo.toml can say, and its mistakes.

use std::fs;

use super::project;
use crate::support::Project;

#[test]
fn init_gives_a_batch_that_runs_from_anywhere_and_never_overwrites() {
    let project = Project::new();
    project.run("run").exits(2).says("loxo init");
    project.run("init study").succeeds();
    project.run("run study/loxo.toml").succeeds().did(2, 0, 0).says("study/results/index.html");
    assert!(project.read("study/results/index.html").contains("href=\"trend/report.html\""));
    fs::rename(project.path("study"), project.path("moved")).unwrap();
    project.run("run moved").succeeds().did(0, 0, 2);

    project.write("moved/loxo.toml", "mine");
    project.run("init moved").exits(2).says("already exists");
    assert_eq!(project.read("moved/loxo.toml"), "mine");
}

#[test]
fn a_fit_of_a_batch_has_the_numbers_of_the_command_that_it_records() {
    let project = project(
        "[[fit]]\nname = 'one'\nwhere = { species = ['forest', 'savannah'] }\nby = 'species'\n\
         generation_length = 2.5\nskip-invalid = true\nround-counts = false\nseed = 7\n\
         engine = 'embedded'\nset = { errors = 'student-t', df = 5 }\n",
    );
    project.run("run").did(1, 0, 0);
    let record: serde_json::Value =
        serde_json::from_str(&project.read("results/one/record.json")).unwrap();
    assert_eq!((&record["seed"], &record["options"]["df"]), (&7.into(), &"5".into()));
    let command = record["command"].as_str().unwrap().replace("results/one", "alone");
    project.run(command.strip_prefix("loxo ").unwrap()).finishes();
    assert!(project.numbers("alone") == project.numbers("results/one"));
    assert_eq!(project.csv("results/summary.csv").len(), 2);
}

#[test]
fn lists_expand_to_a_grid_of_named_fits() {
    let project = project(
        "[[fit]]\nname = 'g'\nmodel = ['log-linear', 'log-polynomial']\n\
         set = { prior_tau = ['normal(0, 1)', 'exponential(2)'], df = 5 }\n",
    );
    let status = project.run("status").succeeds();
    let names: Vec<_> = status.stdout.lines().skip(2).filter_map(|l| l.split(' ').next()).collect();
    let expected = [
        "g-log-linear-prior_tau-normal_0_1",
        "g-log-linear-prior_tau-exponential_2",
        "g-log-polynomial-prior_tau-normal_0_1",
        "g-log-polynomial-prior_tau-exponential_2",
    ];
    assert_eq!(names, expected);
    assert!(!project.path("results").exists());
}

#[test]
fn generation_lengths_are_a_grid_as_a_list_and_by_group_as_a_table() {
    let project = project(
        "[[fit]]\nname = 'a'\ngeneration-length = [3, '2-4']\n[[fit]]\nname = 'b'\n\
         by = 'species'\ngeneration-length = { forest = 3, savannah = 4 }\n",
    );
    project.run("run").finishes().says("a-generation-length-3 ").says("a-generation-length-2-4 ");
    let verdicts = &project.summary("results/b").0["verdicts"];
    assert_ne!(verdicts[0]["generation_length"], verdicts[1]["generation_length"]);
}

#[test]
fn every_mistake_is_reported_at_once_with_its_line_and_a_suggestion() {
    let lines = [
        ("job = 3", "did you mean `jobs`"),
        ("model = 'log-linear'", "belongs under [defaults]"),
        ("[defaults]", ""),
        ("chians = 3", "did you mean `chains`"),
        ("region = 'east'", "not a key here"),
        ("seed = 'x'", "whole number"),
        ("[[fit]]", ""),
        ("name = '../up'", "cannot be a `name`"),
        ("data = 'nope.csv'", "there is no nope.csv"),
        ("model = ['log-linaer', 'log-polynomial']", "did you mean log-linear"),
        ("set = { prior_ta = 'flat' }", "did you mean prior_tau"),
        ("rules = 'icun'", "did you mean `iucn`"),
        ("where = 'forest'", "{ name = \"value\" }"),
        ("skip-invalid = 'yes'", "true or false"),
        ("out = 'elsewhere'", "top of the file"),
        ("[[fit]]", "needs `data`"),
        ("name = 'History'", "is taken"),
        ("from = []", "empty list"),
        ("[[fit]]", "needs a `name`"),
        ("data = '-'", "standard input"),
        ("by = species", "not TOML"),
    ];
    let project = Project::new();
    project.write("loxo.toml", &lines.map(|(line, _)| line).join("\r\n"));
    let run = project.run("run").exits(2).says("19 mistakes");
    for (number, (_, words)) in (1..).zip(lines).filter(|(_, (_, words))| !words.is_empty()) {
        let said = |line: &str| line.contains(&format!("line {number}: ")) && line.contains(words);
        assert!(run.stderr.lines().any(said), "line {number}, {words}:\n{}", run.stderr);
    }
    assert!(!project.path("results").exists());
}

#[test]
fn a_file_that_is_empty_newer_or_vast_is_refused() {
    let list = format!("{:?}", Vec::from_iter(1..=101));
    let vast = format!("[[fit]]\nname = 'a'\ndata = 'd'\nseed = {list}\ndraws = {list}");
    for (text, words) in [("", "nothing to run"), ("format = 2", "upgrade"), (&vast, "10000 jobs")]
    {
        let project = Project::new();
        project.write("loxo.toml", text);
        project.run("status").exits(2).says(words);
    }
}

#[test]
fn the_papers_example_is_ready_to_run_on_the_published_files() {
    let Some(project) = Project::with_published("pnas") else { return };
    fs::rename(project.path("published"), project.path("data")).unwrap();
    project.write("loxo.toml", include_str!("../../../../../examples/elephants/loxo.toml"));
    let status = project.run("status").succeeds().says("iucn-forest-log-polynomial");
    assert_eq!(status.stdout.matches("no result yet").count(), 10);
}

#[test]
fn an_entrys_own_value_replaces_the_default_however_either_is_written() {
    let (savannah, lengths) = ("where = { species = 'savannah' }", "{ forest = 10, savannah = 8 }");
    let lengths = format!("by = 'species'\ngeneration-length = {lengths}");
    for (default, own, gone, kept) in [
        (savannah, "where = { Species = 'forest' }", "savannah", "=forest"),
        (savannah, "where = 'species=forest'", "savannah", "=forest"),
        ("where = ['species=savannah']", "where = { species = 'forest' }", "savannah", "=forest"),
        (savannah, "where = []", "--where", "data.csv"),
        (savannah, "where = {}", "--where", "data.csv"),
        (&lengths, "generation-length = { savanna = 4 }", "savannah=8", "forest=10"),
        (&lengths, "generation_length = 4", "forest=10", "length=4"),
        (&lengths, "generation-length = 'Forest=4'", "forest=10", "savannah=8"),
    ] {
        let project = project(&format!("{default}\n[[fit]]\nname = 'one'\n{own}\n"));
        project.run("run").did(1, 0, 0);
        let record = project.read("results/one/record.json");
        let command = record.lines().find(|line| line.contains("loxo fit")).unwrap();
        assert!(!command.contains(gone) && command.contains(kept), "{own}: {command}");
    }
}

#[test]
fn the_defaults_of_fits_do_not_reach_other_commands() {
    let project = project(
        "from = 2002\n[[fit]]\nname = 'f'\n[[longevity]]\nname = 'l'\nlife-tables = 'lx.csv'\n\
         [[offtake]]\nname = 'o'\ndata = 'counts.csv'\n",
    );
    project.write("lx.csv", "age,lx\n0,1\n1,0.5\n2,0\n");
    project.write("counts.csv", "year,count\n2000,9\n2001,8\n2002,6\n");
    project.run("run").did(3, 0, 0);
    assert_eq!(project.summary("results/f").0["period"]["from"], 2002.0);
}

#[test]
fn a_flags_other_name_is_a_key_too() {
    let project = project("[[fit]]\nname = 'f'\nse = 'errors.csv'\n");
    project.run("status").exits(2).says("f: ").says("errors.csv");
}
