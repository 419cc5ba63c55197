//! Questions about the data: in a message, at a terminal and as an event, and the page of `prepare`.

use std::fs::File;
use std::process::Command;

use loxo::Event;
use serde_json::{Value, json};

use crate::support::{Project, Run, assert_in_order};

/// Invented. Its names need quoting in a shell and escaping in a page.
const NESTS: &str = "Colony,Yr,What's $counted,N\n\
    <b>Rock,2001,nests,900\n<b>Rock,2005,nests,880\n<b>Rock,2005,chicks,410\n<b>Rock,2009,nests,700\n\
    Stack,2001,nests,200\nStack,2005,chicks,90\nStack,2009,nests,190\n";

fn project() -> Project {
    let project = Project::new();
    project.write("data.csv", NESTS);
    project
}

fn counts(project: &Project) -> String {
    Vec::from_iter(project.csv("out/surveys.csv").iter().map(|row| row["count"].clone())).join(" ")
}

#[test]
fn the_command_in_the_message_can_be_pasted() {
    let project = project();
    let run = project.run("prepare data.csv --out out").exits(2);
    assert_in_order(&run.stderr, &["1 question", "Colony", "site", "a) only \"nests\"", "run:"]);
    assert!(!project.path("out").exists());

    let line = run.stderr.lines().last().unwrap().trim().strip_prefix("loxo").unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("\"$0\"{line}"), env!("CARGO_BIN_EXE_loxo")]);
    Run::of(shell.current_dir(project.path(""))).succeeds();
    assert_eq!(counts(&project), "900 880 700 200 190");
}

#[test]
fn a_terminal_is_offered_the_choices() {
    let Some(python) = loxo_testkit::python() else { return };
    let project = project();
    let typing = |keys: &str| {
        project.write("keys", keys);
        let mut command = Command::new(&python);
        let script =
            "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";
        command.args([
            "-c",
            script,
            env!("CARGO_BIN_EXE_loxo"),
            "prepare",
            "data.csv",
            "--out",
            "out",
        ]);
        Run::of(
            command.current_dir(project.path("")).stdin(File::open(project.path("keys")).unwrap()),
        )
    };
    typing("q\n").exits(2).says("If each first answer is right");
    typing("\n9\n2\n").succeeds().says("2) only \"chicks\"").says("The same, with no questions");
    assert_eq!(counts(&project), "410 90");
}

#[test]
fn an_answer_from_the_event_completes_the_request() {
    let project = project();
    let ask = |data: Value| {
        let request = json!({"data": data, "model": "log-linear", "generation_length": 3});
        project.write("request.json", &request.to_string());
        Run::of(project.command("api").stdin(File::open(project.path("request.json")).unwrap()))
    };
    let run = ask(json!({"files": ["data.csv"]})).exits(2);
    let events = Vec::from_iter(run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()));
    let [Event::Question(query), Event::Error { .. }] = &events[..] else { panic!("{events:?}") };
    assert_eq!(query.tables[0].columns[1].read_as.as_deref(), Some("year"));

    let mut data = json!(query.questions[0].answers[0].data);
    data["files"] = json!(["data.csv"]);
    assert!(ask(data).stdout.lines().last().unwrap().contains("\"event\":\"summary\""));
}

#[test]
fn the_page_shows_the_roles_the_rows_and_each_series() {
    let project = project();
    project.run("prepare data.csv --out out --same-date sum").succeeds();
    let page = project.read("out/reading.html");
    assert_in_order(
        &page,
        &["6 surveys of 2 series", "3,370", "Colony", "site", "summed", "Stack"],
    );
    assert_eq!(page.matches("<svg").count(), 2);
    assert!(!page.contains("<b>Rock"));
}

/// Invented: both series fall by about 2.3% a year, and one is 200 times the size of the other.
#[test]
fn series_in_unlike_units_are_never_added() {
    let project = Project::new();
    project.write(
        "data.csv",
        "ID,Binomial,Location,Units,1990,1991,1992,1993,1994,1995\n\
         11,Anas_minor,Lake,individuals,900,880,860,NULL,NULL,NULL\n\
         12,Anas_minor,Lake,birds per km,NULL,NULL,NULL,4.1,4.0,3.9\n",
    );
    let run = project.run("assess data.csv --generation-length 2 --out out");
    let summary = project.summary("out");
    assert!(summary.diagnostic("model.index-or-numbers").is_some(), "{}", run.stderr);
    assert!(summary.probability("all", "CR") < 0.05, "{}", run.stdout);
    for flags in ["assess --counts individuals", "fit --model log-linear"] {
        let line = format!("{flags} data.csv --generation-length 2 --out other");
        project.run(&line).exits(2).says("different units");
    }
}
