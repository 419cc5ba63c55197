//! `loxo prepare`: its flags, what it prints, and its exit status. The rules are tested in
//! `loxo-data`.

use std::fs::File;

use crate::support::{Project, Run};

/// The printed lines with single spaces between their cells.
fn lines(run: &Run) -> Vec<String> {
    run.stdout.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn an_aed_export_gives_the_outcomes_and_table_1() {
    let Some(project) = Project::with_published("aed") else { return };
    let run = project
        .run("prepare published/export.csv --aliases published/aliases.csv --by species --out out")
        .succeeds()
        .says("count = \"Estimate\"");
    let lines = lines(&run);
    // The groups' figures are from Edwards et al. (2024), but the export's countries are invented.
    let starts = [
        "incomplete 60 ",
        "duplicate 55 ",
        "extrapolated 44 ",
        "low_reliability 49 ",
        "summed 314 ",
        "all_zero_site 6 ",
        "kept 1168 ",
        "total 1696",
        "forest 1974 to 2015 6 350 150 2.33 11.47 0.20 61 27",
        "savannah 1964 to 2016 18 975 325 3.00 15.30 0.20 110 111",
        "all 1964 to 2016 24 1325 475 2.79 14.09 0.20 171 138",
    ];
    for start in starts {
        assert!(lines.iter().any(|line| line.starts_with(start)), "{start}:\n{}", run.stdout);
    }
    assert_eq!(project.csv("out/surveys.csv").len(), 1325);
    assert_eq!(project.csv("out/audit.csv").len(), 1696);

    project.run("prepare out/surveys.csv --by species --out again").succeeds();
    assert_eq!(project.read("again/surveys.csv"), project.read("out/surveys.csv"));
}

#[test]
fn standard_input_joins_the_files() {
    let project = Project::with_rows("A,2000,10");
    project.write("new.csv", "Year;A\n2001;12,5\n");
    let mut command = project.command("prepare data.csv - --out out");
    Run::of(command.stdin(File::open(project.path("new.csv")).unwrap())).succeeds();
    let surveys = "site,year,count,area_km2\nA,2000,10,\nA,2001,12.5,\n";
    assert_eq!(project.read("out/surveys.csv"), surveys);
    assert_eq!(project.csv("out/audit.csv")[1]["file"], "standard input");
}

#[test]
fn bad_values_stop_it_with_nothing_written_unless_they_are_skipped() {
    let project = Project::with_rows("A,2000,-5;A,2001,many;A,2002,7");
    let run = project.run("prepare data.csv --out out").exits(2);
    assert_eq!(run.stdout, "");
    run.says("data.csv, row 2, column \"count\": \"-5\"").says("row 3, column \"count\": \"many\"");
    assert!(!project.path("out").exists());

    let run = project.run("prepare data.csv --out out --skip-invalid").succeeds();
    assert!(lines(&run).iter().any(|line| line.starts_with("invalid 2 ")), "{}", run.stdout);
}

#[test]
fn every_flag_reaches_the_reader_and_the_rules() {
    let project = Project::new();
    project.write(
        "data.csv",
        "Park,date,n,area,reliability,kind\n\
         A,01/02/2000,1.234,100,A,x\n\
         A,01/02/2001,60,100,E,x\n\
         A,01/02/2002,-1,100,A,x\n\
         A,01/02/2003,5,125,A,x\n\
         A,01/02/2004,6,100,A,y\n\
         A,01/02/2005,7,100,A,x\n",
    );
    project.write("se.csv", "year,A\n2000,0\n");
    let flags = "--column site=park --column count=n --dates month-first --decimal point \
                 --round-counts --missing -1 --max-guess 60 --rules iucn --area-rule mode \
                 --area-tolerance 0.245 --where kind=x --to 2004 --log-se se.csv";
    project.run(&format!("prepare data.csv --out out {flags}")).succeeds();
    let surveys = "site,year,count,area_km2,month,cv\nA,2000,1,100,1,0\nA,2001,60,100,1,\n";
    assert_eq!(project.read("out/surveys.csv"), surveys);
    let audit = project.csv("out/audit.csv");
    let outcomes: Vec<_> = audit.iter().map(|line| line["outcome"].as_str()).collect();
    let expected = ["kept", "kept", "incomplete", "area_outlier", "filtered", "outside_years"];
    assert_eq!(outcomes, expected);
}

#[test]
fn mistaken_flags_are_usage_errors() {
    let project = Project::with_rows("A,2000,10");
    let cases = [
        ("--column colour=x", "the roles are site, zone"),
        ("--column count", "ROLE=HEADING"),
        ("--area-rule mode", "--rules iucn"),
        ("--rules iucn --area-tolerance 40", "write 0.4 for 40%"),
        ("--encoding klingon", "windows-1252"),
        ("--by habitat", "no column \"habitat\""),
        ("--sheet Wet", "not a workbook"),
        ("- -", "only once"),
    ];
    for (flags, words) in cases {
        project.run(&format!("prepare data.csv {flags} --out out")).exits(2).says(words);
    }
}
