//! Against the real Slurm that `.ci/slurm` starts, whose arrays hold three tasks at most.

use std::process::Command;

use rustix::process::Signal;

use super::crashes::{SLOW, assert_undisturbed};
use super::project;
use crate::processes::{Background, until};
use crate::support::{Project, Run};

const RUN: &str = "run --executor slurm";

/// `None` without that Slurm. Any other cluster is left alone.
fn on_cluster(fits: &str) -> Option<Project> {
    let config = std::env::var_os("SLURM_CONF").and_then(|file| std::fs::read_to_string(file).ok());
    let is_ours = config.is_some_and(|config| config.contains("ClusterName=loxo\n"));
    loxo_testkit::required(is_ours.then(|| project(fits)), "the Slurm of .ci/slurm (SLURM_CONF)")
}

fn slurm(program: &str, flags: &[&str]) -> String {
    Run::of(Command::new(program).args(flags)).succeeds().stdout
}

/// Waits until a run has submitted this many arrays, and returns their ids as a list.
fn arrays(running: &Background, count: usize) -> String {
    until("submission", || {
        let said = running.said();
        let ids =
            said.split("Submitted Slurm job ").skip(1).filter_map(|rest| rest.split_once(','));
        let ids: Vec<&str> = ids.map(|(id, _)| id).collect();
        (ids.len() >= count).then(|| ids.join(","))
    })
}

/// A line in `format` for each task of these arrays.
fn tasks(arrays: &str, format: &str) -> Vec<String> {
    let listing = slurm("squeue", &["-h", "-r", "-t", "all", "-j", arrays, "-o", format]);
    listing.lines().map(str::to_owned).collect()
}

#[test]
fn arrays_within_the_limit_carry_the_settings_and_give_the_local_numbers() {
    let Some(project) = on_cluster(SLOW) else { return };
    let top = "executor = 'slurm'\npartition = 'test'\naccount = 'lab'\ntime = 9\nmemory = '200M'\n\
               out = \"it's $HOME\"\n";
    project.write("loxo.toml", &(top.to_owned() + &project.read("loxo.toml")));
    let running = project.start("run --time 7");
    assert_eq!(tasks(&arrays(&running, 2), "%P %a %l %m"), ["test lab 7:00 200M"; 4]);
    running.end().did(1, 0, 0).says("an array of 3").says("an array of 1");
    assert_undisturbed(&project, "it's $HOME/a");
    assert!(!project.run("run").did(0, 0, 1).stderr.contains("Submitted"));
}

#[test]
fn a_fit_that_falls_short_is_retried_as_it_is_locally() {
    let Some(project) = on_cluster("[[fit]]\nname = 'a'\n") else { return };
    project.edit("loxo.toml", "chains = 2\nwarmup = 100\ndraws = 100", "chains = 1\nwarmup = 1");
    project.run(RUN).finishes().says("Try 1 fell short");
    project.run("fit data.csv --model log-linear --chains 1 --warmup 1 --out alone").finishes();
    assert!(project.numbers("alone") == project.numbers("results/a"));
}

#[test]
fn a_list_of_species_gives_the_local_numbers() {
    let Some(project) = on_cluster("[[assess]]\nname = 'a'\ngeneration-length = 3\n") else {
        return;
    };
    project.edit("loxo.toml", "model = 'log-linear'\n", "");
    project.run(RUN).did(1, 0, 0).says("Submitted Slurm job");
    let alone =
        "assess data.csv --generation-length 3 --chains 2 --warmup 100 --draws 100 --out alone";
    project.run(alone).finishes();
    assert_eq!(project.read("alone/summary.json"), project.read("results/a/summary.json"));
}

#[test]
fn the_next_run_takes_up_the_jobs_of_one_that_died() {
    let Some(project) = on_cluster(SLOW) else { return };
    let first = project.start(&format!("{RUN} --sbatch --hold"));
    let jobs = arrays(&first, 2);
    first.stop(Signal::KILL);
    // One task is lost meanwhile, and only that one is to be submitted again.
    let (three, one) = jobs.split_once(',').unwrap();
    slurm("scancel", &[one]);
    let second = project.start(RUN);
    arrays(&second, 1);
    slurm("scontrol", &["release", three]);
    let run = second.end().did(1, 0, 0).says("Re-attaching to 4 chains").says("an array of 1");
    assert_eq!(run.stdout.matches("Submitted").count(), 1);
    assert_undisturbed(&project, "results/a");
}

#[test]
fn chains_that_finished_with_nobody_waiting_serve_a_local_run_too() {
    let Some(project) = on_cluster(SLOW) else { return };
    let first = project.start(&format!("{RUN} --sbatch --hold"));
    let jobs = arrays(&first, 2);
    first.stop(Signal::KILL);
    slurm("scontrol", &["release", &jobs]);
    until("the jobs to end", || (tasks(&jobs, "%T") == ["COMPLETED"; 4]).then_some(()));
    project.run("run").did(1, 0, 0).says("Reusing 4 of 4 chains");
    assert_undisturbed(&project, "results/a");
}

#[test]
fn ctrl_c_cancels_every_job_and_one_killed_or_timed_out_is_reported() {
    let Some(project) = on_cluster("[[fit]]\nname = 'a'\nchains = 1\nwarmup = 1000000\n") else {
        return;
    };
    let start = || {
        let running = project.start(RUN);
        let job = arrays(&running, 1);
        until("the chain to start", || project.chains().pop());
        (running, job)
    };
    let (running, job) = start();
    running.stop(Signal::INT).exits(130);
    until("cancellation", || (tasks(&job, "%T") == ["CANCELLED"]).then_some(()));
    assert!(project.chains().is_empty());

    let (running, job) = start();
    slurm("scancel", &[&job]);
    running.end().exits(1).says(&format!("chain 1 (Slurm job {job}_0, CANCELLED) was cancelled"));

    let (running, _) = start();
    project.signal_chain(1, Signal::KILL);
    running.end().exits(1).says("FAILED) was killed");

    // Slurm's own limit is in minutes, so it is cut short here. It is checked twice a minute.
    let (running, job) = start();
    project.signal_chain(1, Signal::STOP);
    slurm("scontrol", &["update", &format!("JobId={job}"), "EndTime=now+1"]);
    running.end().exits(1).says("TIMEOUT) reached Slurm's time limit; raise --time");

    project.run(&format!("{RUN} --timeout 0.5")).exits(1).says("raise --timeout");
    assert!(project.chains().is_empty() && !project.path("results/a").exists());
}

#[test]
fn a_refusal_is_passed_on_and_does_not_outlast_its_cause() {
    let Some(project) = on_cluster(SLOW) else { return };
    project.run(&format!("{RUN} --partition nowhere")).exits(1).says("invalid partition");
    project.run(RUN).did(1, 0, 0);
    assert_undisturbed(&project, "results/a");
}

#[test]
fn without_slurm_its_flags_are_refused() {
    let project = project(SLOW);
    project.run("run --partition test").exits(2).says("without --executor slurm");
    Run::of(project.command(RUN).env("PATH", "")).exits(2).says("cannot reach Slurm");
}
