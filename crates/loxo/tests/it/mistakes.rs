//! A mistake gets a clear error before anything is sampled or written.

use crate::support::{Project, Run};

const ROWS: &str = "A,2000,100;A,2001,93;A,2005,59";

#[test]
fn each_mistake_is_named_with_its_remedy() {
    let project = Project::with_rows(ROWS);
    let cases = [
        ("absent.csv", "absent.csv"),
        ("data.csv --by habitat", "habitat"),
        ("data.csv --where site=Z", "Z"),
        ("data.csv --model negbin-constnat", "did you mean negbin-constant"),
        ("data.csv --set formula=released", "did you mean formulas"),
        ("data.csv --set formulas=printed", "corrected, released"),
        ("data.csv --set gamma=1 --set gamma=shared", "set it once"),
        ("data.csv --set prior_tau=normal(0,1);reject(1)", "prior_tau"),
        ("data.csv --set prior_phi=gamma(2,1) --set prior_inv_phi=gamma(2,1)", "only one"),
        ("data.csv --set country=on", "country column"),
        ("data.csv --set survey_error=on", "standard errors"),
        ("data.csv --templates nowhere", "nowhere"),
        ("data.csv --from 2010", "--from"),
        ("data.csv --to 1990", "outside_years"),
        ("data.csv --generation-length 0", "--generation-length"),
        ("data.csv --draws 0", "--draws"),
        ("data.csv --engine cmdstan", "--engine embedded"),
        ("data.csv --colour red", "--colour"),
    ];
    for (arguments, words) in cases {
        let run = project.run(&format!("fit {arguments} --out out")).exits(2).says(words);
        assert!(!run.stderr.contains("Sampling"), "{arguments}");
        assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 1, "{arguments}");
    }
}

#[test]
fn an_output_folder_that_cannot_be_used_is_found_first() {
    let project = Project::with_rows(ROWS);
    project.write("notes/mine.txt", "mine");
    for (out, words) in [
        ("data.csv", "is a file"),
        ("data.csv/out", "data.csv"),
        ("notes", "mine.txt"),
        (".", "of its own"),
    ] {
        let run = project.run(&format!("fit data.csv --out {out}")).exits(2).says(words);
        assert!(!run.stderr.contains("Sampling"), "{out}");
    }
    assert_eq!(project.read("notes/mine.txt"), "mine");
}

#[test]
fn an_engine_setting_that_points_nowhere_is_an_error() {
    let project = Project::with_rows(ROWS);
    project.write("stanli.whl", "not the wheel");
    let cases = [
        ("CMDSTAN", "nowhere", "nowhere"),
        ("LOXO_STANLI", "nowhere", "not a file"),
        ("LOXO_STANLI", "data.csv", "cannot be used"),
        ("LOXO_STANLI", "stanli.whl", "SHA-256"),
    ];
    for (variable, value, words) in cases {
        Run::of(project.command("fit data.csv --out out").env(variable, value))
            .exits(2)
            .says(words);
        Run::of(project.command("doctor").env(variable, value)).exits(1).says(words);
    }
}

#[test]
fn without_pip_the_error_says_how_to_get_the_library() {
    let project = Project::with_rows(ROWS);
    let mut command = project.command("fit data.csv --out out");
    command.env_remove("LOXO_STANLI").env("LOXO_CACHE", "cache").env("PATH", "");
    Run::of(&mut command).exits(1).says("pip download --no-deps stanli==");
}
