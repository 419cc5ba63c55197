//! Finding an installation, and checking programs with the real stanc.

use std::fs;
use std::path::Path;

use cmdstan_rs::{BuildOptions, CancellationToken, Error, Installation, Version};
use tempfile::TempDir;

use crate::support::{fails_with, rerun, rerun_folder, write};

fn install(root: &Path, version: &str) {
    write(&root.join("makefile"), &format!("CMDSTAN_VERSION := {version}\r\n"));
    write(&root.join("bin/stanc"), "");
}

fn tools_only() -> Option<Installation> {
    Installation::find(Some(&loxo_testkit::prophet()?.join("cmdstan-2.37.0"))).unwrap()
}

#[test]
fn places_are_tried_in_order_and_a_wrong_setting_is_never_skipped() {
    if let Some(folder) = rerun_folder() {
        let answer = match Installation::find(None) {
            Ok(found) => found.map_or("nothing".to_owned(), |found| found.version().to_string()),
            Err(error) => error.to_string(),
        };
        return write(&folder.join("answer"), &answer);
    }
    let scratch = TempDir::new().unwrap();
    let top = scratch.path();
    let find = |cmdstan: &Path| {
        let test = "finding::places_are_tried_in_order_and_a_wrong_setting_is_never_skipped";
        let mut child = rerun(test, top);
        child.env("HOME", top).env("CONDA_PREFIX", top.join("conda")).env("CMDSTAN", cmdstan);
        assert!(child.output().unwrap().status.success());
        fs::read_to_string(top.join("answer")).unwrap()
    };
    let unset = Path::new("");
    assert_eq!(find(unset), "nothing");
    install(&top.join(".cmdstan/cmdstan-2.34.0"), "2.34.0");
    assert_eq!(find(unset), "2.34.0");
    install(&top.join("conda/bin/cmdstan"), "2.33.1");
    assert_eq!(find(unset), "2.33.1");
    install(&top.join("cmdstan-9.9.9"), "2.36.0");
    assert_eq!(find(&top.join("cmdstan-9.9.9")), "2.36.0");
    assert!(find(&top.join("typo")).contains("typo (named by CMDSTAN): there is no such folder"));
}

#[test]
fn the_newest_of_a_folder_is_chosen_by_number_with_releases_above_candidates() {
    let top = TempDir::new().unwrap();
    for (added, newest) in [
        ("2.99.0", "2.99.0"),
        ("2.100.0-rc2", "2.100.0-rc2"),
        ("2.100.0-rc10", "2.100.0-rc10"),
        ("2.100.0", "2.100.0"),
        ("2.9.0", "2.100.0"),
    ] {
        install(&top.path().join(format!("cmdstan-{added}")), added);
        let found = Installation::find(Some(top.path())).unwrap().unwrap();
        assert_eq!(found.version().to_string(), newest);
    }
}

#[test]
fn an_unusable_folder_is_refused_with_the_remedy() {
    let top = TempDir::new().unwrap();
    let find = || Installation::find(Some(top.path()));
    fails_with(find(), &["no `makefile`"]);
    write(&top.path().join("makefile"), "all:\n");
    fails_with(find(), &["no CMDSTAN_VERSION"]);
    write(&top.path().join("makefile"), "CMDSTAN_VERSION := 2.32.2\n");
    fails_with(find(), &["2.32.2", "2.33 or later"]);
    write(&top.path().join("makefile"), "CMDSTAN_VERSION := 2.33.0\n");
    fails_with(find(), &["no `bin/stanc`", "make build"]);
}

#[tokio::test]
async fn an_installation_of_tools_alone_says_why_it_cannot_build() {
    let Some(cmdstan) = tools_only() else { return };
    assert_eq!(cmdstan.version(), Version::new(2, 37, 0));
    fails_with(cmdstan.can_build(), &["no make/ and no src/"]);
    let cache = TempDir::new().unwrap();
    let options = BuildOptions::new(cache.path());
    let built = cmdstan.build("model {}", &options, &CancellationToken::new()).await;
    fails_with(built, &["no make/ and no src/"]);
}

#[tokio::test]
async fn stanc_passes_a_sound_program_and_lists_each_warning() {
    let Some(cmdstan) = tools_only() else { return };
    let sound = "parameters { real mu; } model { mu ~ std_normal(); }";
    assert_eq!(cmdstan.check(sound).await.unwrap(), [""; 0]);
    let doubtful = "transformed data {\n real a = 1 / 2;\n real b = 3 / 4;\n}";
    let warnings = cmdstan.check(doubtful).await.unwrap();
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert!(warnings[1].contains("line 3") && warnings[1].contains("division"), "{warnings:?}");
}

#[tokio::test]
async fn a_faulty_program_gives_its_line_and_excerpt() {
    let Some(cmdstan) = tools_only() else { return };
    for (source, excerpt) in [
        ("parameters { real mu; }\nmodel { mu ~ normal(nu, 1); }", "normal(nu, 1)"),
        ("data { int N;\n real y[N]; }", "real y[N]"),
    ] {
        let Err(Error::Program { line, message, .. }) = cmdstan.check(source).await else {
            panic!("{source} should be faulty");
        };
        assert_eq!(line, Some(2));
        assert!(message.contains(excerpt), "{message}");
    }
    for nothing in ["", "// only a comment\n"] {
        fails_with(cmdstan.check(nothing).await, &["it is empty"]);
    }
}
