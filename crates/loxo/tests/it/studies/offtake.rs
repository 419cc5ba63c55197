use std::fs;

use super::{disagreements, examples, number, refused};
use crate::support::{Project, assert_near};

#[test]
fn the_reference_files_give_the_reference_fits() {
    let Some(project) = Project::with_published("sebungwe") else { return };
    let line = "offtake published/surveys.csv --carcasses published/carcasses.csv \
                --kills published/kills_synthetic.csv --population 15000 --growth 4 --out out";
    project.run(line).succeeds().says("sits at its bound").says("synthetic kills");
    let ours = project.summary("out");
    for (quantity, group, expected, tolerance) in [
        ("points", "population", 12.0, 0.0),
        ("r", "population", 0.01826348, 1e-8),
        ("carcass_ratio_percent", "2006", 15.391, 0.001),
        ("steady_offtake", "all", 600.0, 1e-9),
        ("start", "fit_1", 9660.0, 5.0),
        ("chi_square", "fit_1", 8.97599, 0.001),
        ("growth_percent", "fit_2", 3.7522, 0.005),
        ("rise", "fit_2", 0.2022, 0.001),
    ] {
        assert_near(quantity, ours.get(quantity, group, "value"), expected, tolerance);
    }
    let fits = project.csv("out/fits.csv");
    assert_eq!((fits.len(), &*fits[20]["left_out"]), (8 + 13, "2006"));
    assert_near("without 2006", number(&fits[20], "rise"), 0.2951, 0.003);

    // The table in data/ was typed from the paper apart from the reference file.
    let of = |project: &Project, name| -> Vec<_> {
        let rows = project.read(name);
        let rows = csv::ReaderBuilder::new()
            .flexible(true)
            .from_reader(rows.as_bytes())
            .into_deserialize();
        let rows = rows.take(20).map(|row: Result<crate::support::CsvRow, _>| row.unwrap());
        rows.map(|row| ["year", "estimate", "variance"].map(|column| row[column].clone())).collect()
    };
    assert_eq!(of(&examples(), "sebungwe.csv"), of(&project, "published/surveys.csv"));
}

#[test]
fn the_paper_is_reproduced_without_any_file() {
    let project = Project::new();
    project.run("reproduce dunham --out out").succeeds().says("9 agree").says("Fig. 2");
    assert_eq!(disagreements(&project), ["Trend growth, % a year: known difference"]);
}

#[test]
fn invented_kills_are_labelled_wherever_they_show_and_nowhere_else() {
    let project = examples();
    project
        .run("offtake sebungwe.csv --kills kills-invented.csv --out out")
        .succeeds()
        .says("+1.84%");
    let figures = fs::read_dir(project.path("out/figures")).unwrap();
    let mut names: Vec<_> =
        figures.map(|f| format!("figures/{}", f.unwrap().file_name().display())).collect();
    names.extend(["fits.csv", "years.csv", "trends.csv", "ratios.csv"].map(String::from));
    assert_eq!(names.len(), 10);
    for name in names {
        let is_labelled = project.read(&format!("out/{name}")).contains("Invented kills");
        assert_eq!(is_labelled, name.contains("fit") || name == "years.csv", "{name}");
    }
    assert_eq!(project.summary("out").0["invented"][0], "kills");
}

#[test]
fn the_years_and_bounds_are_options() {
    let project = examples();
    let line = "offtake sebungwe.csv --kills kills-invented.csv --from 1982 --recorded-to 1993 \
                --growth-bounds 0:1 --out out";
    let run = project.run(line).succeeds().says("surveys of 1980, 1981").says("animals in 1982");
    run.says("after 1993").says("--growth-bounds sets it");
}

#[test]
fn a_doubtful_heading_is_named_and_a_chosen_one_need_be_in_one_table_only() {
    let project = examples();
    project.write(
        "t.csv",
        "Year,Count,Population estimate (thousands)\n2000,1,8\n2001,2,4\n2002,3,2\n",
    );
    let run = project.run("offtake t.csv --out out").succeeds().says("-50.00% a year");
    run.says("year = \"Year\"").says("--column estimate=\"Count\"").says("not multiplied out");

    project.write("s.csv", &project.read("sebungwe.csv").replacen("year,", "flown,", 1));
    project
        .run("offtake s.csv --kills kills-invented.csv --column year=flown --out out")
        .succeeds();
    refused(&project, "offtake sebungwe.csv --column year=flown", "").says("headed \"flown\"");
}

#[test]
fn no_offtake_holds_a_shrinking_population_steady() {
    let project = Project::new();
    project.write("t.csv", "year,estimate,se\n2000,1000,9\n2001,900,9\n2002,810,9\n2003,729,9\n");
    project.write("k.csv", "year,killed\n2001,0\n2002,0\n2003,0\n");
    let line = "offtake t.csv --kills k.csv --growth-bounds -20:7 --extra-bounds 0:0 --out out";
    project.run(line).succeeds().says("-10.00% a year, so no offtake");
    assert!(project.summary("out").estimate("steady_offtake", "all").is_none());
}

#[test]
fn impossible_input_names_its_row() {
    let project = examples();
    let (surveys, kills) =
        ("offtake t.csv --kills kills-invented.csv", "offtake sebungwe.csv --kills t.csv");
    for (command, table, words) in [
        (surveys, "year,estimate|1990,5", "needs a column headed \"variance\""),
        (surveys, "year,estimate,se|1990,5,1|1991,5,", "row 3, column \"se\""),
        (surveys, "year,estimate,se|1990,5,1|1990,6,1", "already given in row 2"),
        (surveys, "year,estimate,se,used|1990,5,1,maybe", "write yes or no"),
        (surveys, "year,estimate,se|1990,5,1|1991,5,1|1992,5,1", "wipe out"),
        ("offtake t.csv", "year,estimate,carcasses,fresh|1990,5,2,3", "row 2, column \"fresh\""),
        (kills, "year,killed|1980,5|1983,5", "no row for 1981, 1982"),
        (kills, "year,killed|1980,-5", "is negative"),
        ("offtake sebungwe.csv --population 9", "", "needs --growth"),
    ] {
        refused(&project, command, table).says(words);
    }
}
