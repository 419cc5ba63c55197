//! Warnings and notes as data.

use std::collections::BTreeSet;
use std::fs;

use loxo::schema::Severity;
use loxo::{Code, Summary};

use crate::support::Project;

#[test]
fn one_page_lists_every_code_by_rank() {
    let page = fs::read_to_string(loxo_testkit::workspace().join("docs/diagnostics.md")).unwrap();
    let mut codes = Code::ALL.to_vec();
    codes.sort_by_key(|code| code.severity);
    let row = |Code { name, severity, meaning, remedy, .. }: &Code| {
        format!(
            "| `{name}` | {} | {meaning} | {remedy} |\n",
            format!("{severity:?}").to_lowercase()
        )
    };
    let table: String = codes.iter().map(row).collect();
    assert!(page.ends_with(&format!("|---|\n{table}")), "the table should be:\n{table}");
    assert_eq!(BTreeSet::from_iter(codes.iter().map(|code| code.name)).len(), codes.len());
    assert!(codes.iter().all(|code| code.remedy.is_empty() == (code.severity == Severity::Info)));
}

#[test]
fn every_released_sentence_has_a_code_and_the_gravest_come_first() {
    let project = Project::with_rows(
        "Lake,2000,90;Lake,2003,8000;Lake,2006,70;Lake,2008,60;Hill,2000,50;Hill,2004,30;Hill,2008,0;\
         Lone,2001,x",
    );
    project.run("fit data.csv --model log-linear --skip-invalid --draws 20 --out out").exits(3);
    let summary = Summary::from_json(&project.summary("out").0).unwrap();
    let all = &summary.ranked_diagnostics;
    for text in [&summary.warnings, &summary.data_warnings, &summary.notes].into_iter().flatten() {
        assert!(all.iter().any(|one| one.message == *text), "{text}");
    }
    assert!(all[0].is(Code::NOT_CONVERGED) && all.is_sorted_by_key(|one| one.severity));

    let of = |code| all.iter().find(|one| one.is(code)).unwrap();
    let rows = |code| Vec::from_iter(of(code).rows.iter().map(|at| (at.file.as_str(), at.row)));
    assert_eq!(rows(Code::TYPING_SLIP), [("data.csv", 3)]);
    assert_eq!(rows(Code::INVALID_ROWS), [("data.csv", 9)]);
    assert_eq!(of(Code::TYPING_SLIP).sites, ["Lake"]);
    assert_eq!(of(Code::ZERO_AT_END).sites, ["Hill"]);
    assert_eq!(of(Code::SHORT_PERIOD).group.as_deref(), Some("all"));
}

#[test]
fn the_other_analyses_have_codes_too() {
    let project = Project::new();
    project.write("simulated.csv", include_str!("../../../../data/carcasses-simulated.csv"));
    project.run("pike simulated.csv --no-trend --simulations 1000 --out out").succeeds();
    let summary = project.summary("out").0;
    let list = |name: &str| summary[name].as_array().unwrap();
    assert_eq!(list("ranked_diagnostics").len(), list("warnings").len() + list("notes").len());
    assert_eq!(list("ranked_diagnostics")[0]["code"], "data.invented");
}
