//! What a release wrote still opens, and what it printed is still printed. See ../released.
//!
//! Sentences for people are the one exception, and each that has changed is named here.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::Project;

#[rustfmt::skip]
#[allow(warnings, clippy::all)]
#[path = "../released/api.rs"]
mod api;

/// What some commands now print, in place of their parts of the released transcripts.
const REWORDED_OUTPUT: &str = include_str!("reworded.txt");

/// Released phrases in warnings and notes, and what stands for each now.
const REWORDED_PHRASES: [(&str, &str); 5] = [
    ("(over a million-fold increase)", "(above +1,000,000%)"),
    ("(>99.9% decline)", "(below -99.9%)"),
    ("(1,900-fold increase)", "(+190,000%)"),
    ("(14% decline)", "(-14%)"),
    ("first 1 years, to 2007, are", "first year, to 2007, is"),
];

fn reworded(text: &str) -> String {
    REWORDED_PHRASES.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new))
}

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

fn text(name: &str) -> String {
    fs::read_to_string(released(name)).unwrap()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy(&from, &to)
        } else {
            fs::write(to, fs::read(from).unwrap()).unwrap()
        }
    }
}

fn project() -> Project {
    let project = Project::new();
    copy(&released("project"), &project.path(""));
    // The first use of the engine may download it, and say so.
    project.run("status").succeeds();
    project
}

/// Fields may be added. Numbers may differ by a maths library's rounding, and no more.
#[track_caller]
fn assert_keeps(old: &Value, new: &Value, at: &str) {
    match (old, new) {
        // A report had no title, and its answer gave intervals in two units.
        _ if ["report.json.title", "report.json.groups[].answer"]
            .iter()
            .any(|end| at.ends_with(end)) =>
        {
            assert!(old.is_string() == new.is_string() && old.is_array() == new.is_array(), "{at}");
        }
        // Warnings may be added.
        (Value::Array(old), Value::Array(new)) if at.ends_with(".warnings") => {
            let mut new = new.iter();
            for old in old.iter().map(|old| reworded(old.as_str().unwrap())) {
                assert!(new.any(|new| *new == old), "{at} lost {old:?}");
            }
        }
        (Value::String(old), Value::String(new)) if at.ends_with(".notes[]") => {
            assert_eq!(reworded(old), *new, "{at}");
        }
        (Value::Object(old), Value::Object(new)) => old.iter().for_each(|(name, old)| {
            assert_keeps(old, new.get(name).expect(name), &format!("{at}.{name}"));
        }),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_keeps(old, new, &format!("{at}[]")));
        }
        (Value::Number(old), Value::Number(new)) if old.is_f64() && new.is_f64() => {
            let [old, new] = [old, new].map(|number| number.as_f64().unwrap());
            assert!((old - new).abs() <= 1e-9 * old.abs(), "{at}: {old} became {new}");
        }
        _ => assert_eq!(old, new, "{at}"),
    }
}

#[track_caller]
fn assert_keeps_json(old: &str, new: &str, name: &str) {
    let [old, new] = [old, new].map(|text| serde_json::from_str(text).unwrap());
    assert_keeps(&old, &new, name);
}

fn replay(project: &Project, transcript: &str) {
    for part in text(transcript).split("$ loxo ").skip(1) {
        let (line, expected) = part.split_once('\n').unwrap();
        let run = project.run(line);
        let stderr: String = run.stderr.lines().map(|line| format!("! {line}\n")).collect();
        let ending = format!("{stderr}exit {}\n", run.status);
        let mut parts = REWORDED_OUTPUT.split("$ loxo ");
        let now = parts.find_map(|part| part.strip_prefix(line)?.strip_prefix('\n'));
        let kept =
            expected.lines().filter(|line| line.starts_with("! ") || line.starts_with("exit "));
        for kept in kept.filter(|_| now.is_some()).map(reworded) {
            assert!(ending.lines().any(|line| line == kept), "loxo {line} lost {kept:?}");
        }
        let expected = now.unwrap_or(expected);
        match expected.strip_suffix(&ending).filter(|_| line.contains("--json")) {
            Some(json) => assert_keeps_json(json, &run.stdout, line),
            None => assert_eq!(run.stdout + &ending, expected, "loxo {line}"),
        }
    }
}

#[test]
fn a_released_batch_opens_and_is_up_to_date() {
    replay(&project(), "batch.txt");
}

#[test]
fn released_draws_are_written_into_the_same_result() {
    let project = project();
    for name in ["trend", "own", "killing"] {
        fs::remove_file(project.path(&format!("results/{name}/audit.csv"))).unwrap();
    }
    project.run("run").exits(3).says("0 run, 3 rewritten from stored draws, 2 up to date");
    for name in ["trend", "own", "killing"] {
        let listing: Value =
            serde_json::from_str(&text(&format!("project/results/{name}/files.json"))).unwrap();
        for file in listing["files"].as_object().unwrap().keys() {
            let path = format!("results/{name}/{file}");
            let both = || (text(&format!("project/{path}")), project.read(&path));
            match file.rsplit_once('.').unwrap() {
                ("data", "json") | (_, "stan" | "csv") => assert_eq!(both().0, both().1, "{path}"),
                ("run", "json") | (_, "html" | "svg" | "parquet") => {
                    assert!(project.path(&path).exists(), "{path}");
                }
                _ => assert_keeps_json(&both().0, &both().1, &path),
            }
        }
    }
}

#[test]
fn fits_of_released_chains_print_and_store_the_same() {
    let project = project();
    for fit in 1..=4 {
        copy(&released("chains"), &project.path(&format!(".fit-{fit}.loxo-work/scratch")));
    }
    replay(&project, "fits.txt");
    for fit in 1..=4 {
        let new = project.read(&format!("fit-{fit}/summary.json"));
        assert_keeps_json(&text(&format!("summaries/fit-{fit}.json")), &new, "summary");
    }
}

#[test]
fn the_other_commands_print_the_same() {
    replay(&project(), "others.txt");
}

#[test]
fn stan_programs_are_rendered_byte_for_byte() {
    let project = Project::new();
    for (hash, variant) in text("programs.txt").lines().filter_map(|line| line.split_once(' ')) {
        let program = project.run(&format!("render {variant}")).succeeds().stdout;
        let found: String = Sha256::digest(program).iter().map(|b| format!("{b:02x}")).collect();
        assert_eq!(found, hash, "{variant}");
    }
}

#[test]
fn a_program_written_against_the_release_gets_its_answer() {
    let project = project();
    copy(&released("chains"), &project.path(".out.loxo-work/scratch"));
    let mut data = loxo_data::Options::new(vec![project.path("simulated.csv")]);
    data.by = Some("species".into());
    let mut request = loxo::FitRequest::new(data, "negbin-linear");
    (request.sampling.chains, request.sampling.warmup) = (2, 100);
    (request.sampling.draws, request.sampling.retry) = (20, false);

    let worker = Path::new(env!("CARGO_BIN_EXE_loxo"));
    let engine = loxo::Engine::choose(loxo::EngineChoice::Embedded, worker, |_| ()).unwrap();
    let runner = loxo::Runner::new(engine, NonZeroUsize::MIN, Default::default());
    let out = loxo::OutputFolder::claim(&project.path("out"), "fit").unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let plan = loxo::Plan::new(request).unwrap();
    let fitted = runtime.block_on(runner.fit(plan, &out.scratch())).unwrap();
    fitted.write(&out.staging()).unwrap();
    out.publish().unwrap();

    assert!(REWORDED_OUTPUT.contains(&fitted.answer()));
    let taken = loxo::OutputFolder::claim(&project.path("out"), "pike");
    assert!(matches!(taken, Err(loxo::Error::Usage(_))));
}
