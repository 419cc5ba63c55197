//! A leading `~` in flags, in loxo.toml and in a request.

use std::fs::File;

use crate::support::{Project, Run};

/// Counts and a table of aliases, in a home folder of the project's own.
fn project() -> Project {
    let project = Project::new();
    let rows = (0..6).map(|step| format!("Old,{},{}\n", 2000 + step, 90 - 7 * step + step % 2));
    project.write("home/data.csv", &format!("site,year,count\n{}", rows.collect::<String>()));
    project.write("home/aliases.csv", "alias,site\nOld,New\n");
    project
}

fn at_home(project: &Project, line: &str) -> std::process::Command {
    let mut command = project.command(line);
    command.envs(["HOME", "USERPROFILE"].map(|name| (name, project.path("home"))));
    command
}

#[track_caller]
fn assert_written_at_home(project: &Project, folder: &str) {
    assert_eq!(project.csv(&format!("home/{folder}/surveys.csv"))[0]["site"], "New");
    assert!(!project.path("~").exists());
}

#[test]
fn a_flag_may_start_at_home() {
    let project = project();
    let line = "prepare ~/data.csv --aliases=~/aliases.csv --out=~/res";
    Run::of(&mut at_home(&project, line)).succeeds();
    assert_written_at_home(&project, "res");
}

#[test]
fn a_batch_may_read_and_write_at_home() {
    let project = project();
    project.write(
        "loxo.toml",
        "out = '~/res'\n[[fit]]\nname = 'one'\ndata = '~/data.csv'\naliases = '~/aliases.csv'\n\
         model = 'log-linear'\nchains = 2\nwarmup = 100\ndraws = 100\n",
    );
    Run::of(&mut at_home(&project, "run")).says("1 run,");
    assert_written_at_home(&project, "res/one");
    Run::of(&mut at_home(&project, "run")).says("1 up to date");
}

#[test]
fn a_request_may_read_and_write_at_home() {
    let project = project();
    project.write(
        "request.json",
        r#"{"data": {"files": ["~/data.csv"], "aliases": "~/aliases.csv"}, "out": "~/res",
            "model": "log-linear", "sampling": {"chains": 2, "warmup": 100, "draws": 100}}"#,
    );
    let request = File::open(project.path("request.json")).unwrap();
    let run = Run::of(at_home(&project, "api").stdin(request));
    assert!(matches!(run.status, 0 | 3), "{}", run.stdout);
    assert_written_at_home(&project, "res");
}
