//! The one way in: `loxo api`, and a `Session` in a Rust program.

use std::fs::{self, File};
use std::process::Command;
use std::sync::Mutex;

use loxo::schema::Phase;
use loxo::{CancellationToken, EngineChoice, Event, Request, Session, Summary, Table};
use serde_json::{Value, json};

use crate::support::{Project, Run, block_after};

/// Invented counts. 1.234 would be ambiguous as text.
const COUNTS: [(&str, i32, f64); 9] = [
    ("A", 2000, 9.5),
    ("A", 2005, 7.1),
    ("A", 2009, 6.9),
    ("A", 2014, 4.2),
    ("B", 2001, 3.456),
    ("B", 2006, 2.2),
    ("B", 2011, 1.234),
    ("B", 2014, 1.3),
    ("B", 2014, 1.3),
];

fn table() -> Table {
    let mut table = Table::new(["site", "year", "count"]);
    COUNTS
        .iter()
        .for_each(|&(site, year, count)| table.push([site.into(), year.into(), count.into()]));
    table
}

fn api(project: &Project, request: &str) -> (Run, Vec<Event>) {
    project.write("request.json", request);
    let run =
        Run::of(project.command("api").stdin(File::open(project.path("request.json")).unwrap()));
    let events = run.stdout.lines().map(|line| serde_json::from_str(line).expect(line)).collect();
    (run, events)
}

fn session() -> Session {
    let mut session = Session::new(env!("CARGO_BIN_EXE_loxo"));
    session.engine = EngineChoice::Embedded;
    session
}

#[test]
fn the_schema_in_the_docs_is_current() {
    let stored = fs::read_to_string(loxo_testkit::workspace().join("docs/api.schema.json"));
    assert!(Project::new().run("api --schema").stdout == stored.unwrap(), "run `just generate`");
}

#[test]
fn a_table_in_a_request_gives_the_result_of_the_command_on_its_file() {
    let rows = COUNTS.map(|(site, year, count)| format!("{site},{year},{count}"));
    let project = Project::with_rows(&rows.join(";"));
    let flags = "--model log-linear --generation-length 4-6 --set df=3 --retrospective 1";
    let expected = project.fit("command", &format!("data.csv {flags}")).0;
    let request = json!({
        "tables": {"data.csv": table()}, "model": "log-linear", "generation_length": [4, 6],
        "set": {"df": 3}, "retrospective": 1, "out": "api",
    });
    fs::remove_file(project.path("data.csv")).unwrap();
    let (run, events) = api(&project, &request.to_string());
    assert_eq!(run.succeeds().stderr, "");

    let Some(Event::Summary(summary)) = events.last() else { panic!("{events:?}") };
    assert_eq!(json!(summary), expected);
    assert_eq!(project.summary("api").0, expected);
    assert_eq!(project.read("api/audit.csv"), project.read("command/audit.csv"));
    let told =
        events.iter().filter(|e| matches!(e, Event::Diagnostic(d) if !d.is(loxo::Code::AS_READ)));
    assert_eq!(told.count(), summary.ranked_diagnostics.len());
    let ends = events.iter().filter_map(|event| match event {
        Event::Progress(at) if at.phase == Phase::Finished => Some((at.fit.as_str(), at.chain)),
        _ => None,
    });
    assert_eq!(ends.collect::<std::collections::BTreeSet<_>>().len(), 2 * 4);
}

#[test]
fn the_documented_request_and_its_events_meet_the_schema() {
    let (project, request) = (Project::new(), block_after("api.md", "`request.json`:"));
    let (run, _) = api(&project, &request);
    project.write("events", &(run.succeeds().stdout + &api(&project, "{}").0.stdout));
    project.write("request.json", &request);
    let Some(python) = loxo_testkit::python() else { return };
    let check = "import json, sys, jsonschema
schema = json.load(open(sys.argv[1]))
def of(name): return jsonschema.Draft202012Validator({'$ref': f'#/$defs/{name}', '$defs': schema['$defs']})
of('Request').validate(json.load(open('request.json')))
for line in open('events'): of('Event').validate(json.loads(line))
assert not of('Request').is_valid({'modle': 'x'}) and not of('Event').is_valid({'event': 'summary'})";
    let schema = loxo_testkit::workspace().join("docs/api.schema.json");
    Run::of(Command::new(python).args(["-c", check]).arg(schema).current_dir(project.path("")))
        .succeeds();
}

#[test]
fn a_bad_request_ends_with_an_error_that_names_its_place() {
    let with = |field: &str, value: Value| {
        let mut request = json!({"tables": {"counts": table()}, "model": "log-linear"});
        request[field] = value;
        request.to_string()
    };
    let rows = |rows: Value| json!({"t": {"headings": ["site", "year", "count"], "rows": rows}});
    let cases = [
        (String::new(), "one JSON object"),
        ("{}".into(), "no survey file"),
        (r#"{"ceiling": NaN}"#.into(), "write null"),
        ("{} {}".into(), "trailing characters"),
        (with("modle", json!("x")), "unknown field `modle`"),
        (with("model", json!("log-liner")), "did you mean log-linear"),
        (with("data", json!({"rules": "mine"})), "data.rules: unknown variant `mine`"),
        (with("data", json!({"files": ["other.csv"]})), "\"counts\" would not be read"),
        (with("generation_length", json!([9, 3])), "generation_length: give"),
        (with("sampling", json!({"chains": 0})), "chains is 0"),
        (with("sampling", json!({"draws": 4_000_000_000_u32})), "give 1 to 1000000"),
        (with("retrospective", json!(60_000)), "can be at most"),
        (with("tables", rows(json!([["A", 2000]]))), "t: row 2 has 2 values"),
        (
            with("tables", rows(json!([["A", 2000, 5], ["A", 2001, -1]]))),
            "t, row 3, column \"count\"",
        ),
        (with("tables", rows(json!([["A", 2000, [5]]]))), "tables.t.rows[0][2]: give each cell"),
    ];
    for (request, words) in cases {
        let (run, events) = api(&Project::new(), &request);
        let Some(Event::Error { status: 2, message }) = events.last() else { panic!("{events:?}") };
        assert!(message.contains(words), "{request}: {message}");
        run.exits(2);
    }
}

#[test]
fn a_wide_table_as_r_writes_it_is_read() {
    let wide = json!({"headings": ["site", 2000, 2005, 2010], "rows": [["A", 50, null, 31], ["B", 9, 8, 5]]});
    let request = json!({"tables": {"t": wide}, "model": "log-linear", "set": [], "sampling": {"retry": false}});
    let (_, events) = api(&Project::new(), &request.to_string());
    let Some(Event::Summary(summary)) = events.last() else { panic!("{events:?}") };
    assert_eq!((summary.data.sites, summary.data.surveys), (2, 5));
}

#[tokio::test(flavor = "multi_thread")]
async fn sessions_run_side_by_side_on_spawned_tasks() {
    let fit = |seed| {
        let mut request = Request::of_table(table(), "log-linear");
        request.sampling.seed = seed;
        tokio::spawn(async {
            session().run(request, &|_: &Event| (), CancellationToken::new()).await
        })
    };
    let mut summaries = Vec::new();
    for task in [1, 1, 2].map(fit) {
        summaries.push(task.await.unwrap().unwrap().summary());
    }
    assert!(summaries[0] == summaries[1] && summaries[0] != summaries[2]);
    let reduction = summaries[0].estimate("reduction", "all").unwrap().median.unwrap();
    crate::support::assert_near("13 to 5.5", reduction, 0.6, 0.1);
}

#[tokio::test(flavor = "multi_thread")]
async fn cancelling_stops_every_chain_that_started_and_leaves_no_result() {
    let (project, cancel, phases) = (Project::new(), CancellationToken::new(), Mutex::new(vec![]));
    let mut request = Request::of_table(table(), "log-linear");
    (request.sampling.warmup, request.sampling.draws) = (1_000_000, 1_000_000);
    (request.folder, request.out) = (project.path(""), Some("out".into()));
    let observer = |event: &Event| {
        if let Event::Progress(at) = event {
            phases.lock().unwrap().push(at.phase);
            cancel.cancel();
        }
    };
    let outcome = session().run(request, &observer, cancel.clone()).await;
    assert!(outcome.is_err_and(|error| error.is_cancelled()));
    let count = |phase| phases.lock().unwrap().iter().filter(|one| **one == phase).count();
    assert!(count(Phase::Starting) > 0 && count(Phase::Starting) == count(Phase::Stopped));
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 0);
}

#[test]
fn a_released_summary_reads_with_its_probabilities() {
    let json: Value =
        serde_json::from_str(include_str!("../released/summaries/fit-3.json")).unwrap();
    let change = Summary::from_json(&json).unwrap().verdicts[1].change;
    assert_eq!(change.category, Some(loxo::Category::NotThreatened));
    assert_eq!(change.probability(loxo::Category::Vulnerable), Some(5.0 / 40.0));
}

#[test]
fn a_program_runs_a_batch_from_elsewhere_and_keeps_its_working_folder() {
    let (project, here) = (Project::new(), std::env::current_dir().unwrap());
    project.run("init").succeeds();
    let toml = "[[fit]]\nname = 'a'\ndata = 'simulated-example.csv'\nmodel = 'log-linear'";
    project.write("loxo.toml", &format!("engine = 'embedded'\n{toml}"));
    let worker = env!("CARGO_BIN_EXE_loxo").as_ref();
    let (batch, engine) = loxo::batch::open(&project.path(""), worker).unwrap();
    let runner = loxo::Runner::observed(
        engine,
        2.try_into().unwrap(),
        CancellationToken::new(),
        |_: &Event| (),
    );
    assert!(batch.run(&runner).unwrap().text().contains("1 run"));
    assert_eq!(std::env::current_dir().unwrap(), here);
    project.run("status").succeeds().says("up to date");
    Run::of(project.command("run ../..").current_dir(project.path("results/a")))
        .succeeds()
        .says("1 up to date");
}
