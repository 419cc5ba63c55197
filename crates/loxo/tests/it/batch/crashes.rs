//! Real processes, stopped in every way. Each test ends with the numbers of an undisturbed run.

use std::process::Command;
use std::sync::OnceLock;
use std::time::Instant;
use std::{fs, thread};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rustix::process::Signal;

use super::{TWO_SPECIES, project};
use crate::processes::until;
use crate::support::{Project, Run};

/// Chains that are long enough to be caught at work.
pub const SLOW: &str = "[[fit]]\nname = 'a'\nchains = 4\nwarmup = 3000\n";

pub fn assert_undisturbed(project: &Project, result: &str) {
    static NUMBERS: OnceLock<(String, Vec<u8>)> = OnceLock::new();
    let expected = NUMBERS.get_or_init(|| {
        let project = super::project(SLOW);
        project.run("run").finishes();
        project.numbers("results/a")
    });
    assert!(project.numbers(result) == *expected);
    assert!(project.stored_chains().is_empty(), "chains outlived their result");
}

/// Stops a command once it has finished this many chains. Returns how many it had by its end.
fn interrupt(project: &Project, line: &str, chains: usize, signal: Signal) -> usize {
    let running = project.start(&format!("{line} --jobs 1"));
    until("finished chains", || (project.stored_chains().len() >= chains).then_some(()));
    running.stop(signal).exits(if signal == Signal::KILL { -1 } else { 130 });
    until("the chains to end", || project.chains().is_empty().then_some(()));
    project.stored_chains().len()
}

#[test]
fn each_signal_keeps_the_finished_chains_for_the_next_run() {
    let fit = "fit data.csv --model log-linear --warmup 3000 --draws 100 --out results/a";
    for (line, signal) in [("run", Signal::INT), ("run", Signal::TERM), (fit, Signal::KILL)] {
        let project = project(SLOW);
        let finished = interrupt(&project, line, 1, signal);
        assert!(!project.path("results/a").exists());
        project.run(line).finishes().says(&format!("Reusing {finished} of 4 chains"));
        assert_undisturbed(&project, "results/a");
    }
}

#[test]
fn no_signal_leaves_a_chain_running() {
    // Left alone, these would outlast the test's patience.
    let project = project("[[fit]]\nname = 'a'\nwarmup = 1000000\n");
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        let running = project.start("run --jobs 2");
        project.signal_chain(1, Signal::STOP);
        until("both chains", || (project.chains().len() == 2).then_some(()));
        running.stop(signal);
        assert!(signal == Signal::KILL || project.chains().is_empty());
        until("the chains to end", || project.chains().is_empty().then_some(()));
    }
}

#[test]
fn a_truncated_or_altered_stored_chain_is_sampled_again() {
    let project = project(SLOW);
    let finished = interrupt(&project, "run", 2, Signal::KILL);
    let stored = project.stored_chains();
    let [cut, altered] = [0, 1].map(|chain| fs::read_to_string(&stored[chain]).unwrap());
    fs::write(&stored[0], &cut[..cut.len() / 2]).unwrap();
    // Still a whole and well-formed file, which only its checksum can fault.
    let digit = altered.len() / 2 + altered[altered.len() / 2..].find('3').unwrap();
    fs::write(&stored[1], format!("{}4{}", &altered[..digit], &altered[digit + 1..])).unwrap();
    let run = project.run("run").finishes();
    assert_eq!(run.stderr.matches("is damaged").count(), 2, "{finished}: {}", run.stderr);
    assert_undisturbed(&project, "results/a");
}

#[test]
fn a_chain_that_crashes_or_hangs_fails_its_fit_and_the_next_run_mends_it() {
    for (signal, flags, words) in
        [(Signal::KILL, "", "chain 2 was ended by"), (Signal::STOP, "--timeout 4", "time limit")]
    {
        let project = project(SLOW);
        let running = project.start(&format!("run --jobs 1 {flags}"));
        project.signal_chain(2, signal);
        running.end().exits(1).says(words).says("1 failed");
        assert!(project.chains().is_empty() && !project.path("results/a").exists());
        project.run("run").finishes();
        assert_undisturbed(&project, "results/a");
    }
}

#[test]
fn of_two_runs_in_one_folder_one_waits_and_then_has_nothing_to_do() {
    let project = project(SLOW);
    let runs = [project.start("run"), project.start("run")].map(|run| run.end().finishes().stdout);
    for tally in ["\n1 run", "\n0 run"] {
        assert!(runs.iter().any(|said| said.contains(tally)), "{runs:?}");
    }
    assert_undisturbed(&project, "results/a");
}

/// Each round replaces a result by sampling and rewrites another, and is killed somewhere in that.
#[test]
fn kills_at_seeded_moments_lose_nothing() {
    let (calm, killed) = (project(TWO_SPECIES), project(TWO_SPECIES));
    let results = ["results/forest", "results/savannah"];
    let releases = [calm.read("data.csv"), calm.read("data.csv") + "site 1,forest,2012,150\n"];
    let start = Instant::now();
    let expected = releases.each_ref().map(|data| {
        calm.write("data.csv", data);
        calm.run("run").finishes();
        results.map(|result| calm.numbers(result))
    });
    let (span, mut random) = (start.elapsed() / 2, StdRng::seed_from_u64(5));
    killed.run("run").finishes();
    for round in 1..=10 {
        killed.write("data.csv", &releases[round % 2]);
        for signal in [Signal::KILL, Signal::TERM, Signal::KILL] {
            let running = killed.start("run");
            thread::sleep(span.mul_f64(random.random_range(0.05..1.0)));
            running.stop(signal);
            for (index, result) in results.iter().enumerate() {
                let is_whole = || expected.iter().any(|of| of[index] == killed.numbers(result));
                assert!(!killed.path(result).exists() || is_whole(), "round {round}");
            }
        }
        killed.run("run").finishes();
        assert!(results.map(|result| killed.numbers(result)) == expected[round % 2]);
        assert!(killed.numbers("results/history/forest/1") == expected[1 - round % 2][0]);
        assert_eq!(killed.read("results/summary.csv").lines().count(), 3);
        // Without history, the next round has to sample.
        killed.run("prune").succeeds().says("Deleted 2");
    }
    assert!(killed.chains().is_empty() && killed.stored_chains().is_empty());
}

/// On a small file system that only this test's processes can see, and that grows until it is enough.
#[test]
fn a_full_disk_spoils_nothing() {
    let project = project(SLOW);
    fs::create_dir(project.path("results")).unwrap();
    let shell = |script: &str| {
        let (mut shell, loxo) = (Command::new("unshare"), project.command(""));
        let script = format!("mount -t tmpfs -o size=16k none results || exit; {script}");
        shell.args(["--map-root-user", "--mount", "sh", "-c", &script]).arg(loxo.get_program());
        for (name, value) in loxo.get_envs() {
            shell.env(name, value.unwrap_or_default());
        }
        shell.current_dir(project.path(""));
        shell
    };
    let can_mount = shell("true").output().is_ok_and(|output| output.status.success());
    let Some(()) = loxo_testkit::required(can_mount.then_some(()), "a private tmpfs (unshare)")
    else {
        return;
    };
    let run = Run::of(&mut shell(
        r#"for size in 16 64 256 512 768 1024 1536 2048 4096; do
            mount -o remount,size=${size}k results
            "$0" run --jobs 1; status=$?
            [ $status = 0 ] || [ $status = 3 ] && cp -r results/a a && exit
            [ -e results/a/files.json ] && cp -r results/a a && exit
            [ -e results/a ] && exit 9
        done; exit 8"#,
    ));
    let run = run.succeeds().says("Reusing 4 of 4 chains");
    assert!(run.stderr.matches("No space left").count() >= 3, "{}", run.stderr);
    assert_undisturbed(&project, "a");
}

#[test]
fn watch_reruns_on_a_change_and_outlives_a_mistake() {
    let project = project(TWO_SPECIES);
    let running = project.start("run --watch");
    let after_run = |count: usize, words: &str| {
        until("a run", || (running.said().matches("Watching").count() >= count).then_some(()));
        assert!(running.said().contains(words), "{}", running.said());
    };
    after_run(1, "2 run");
    project.append("loxo.toml", "sead = 2\n");
    after_run(2, "did you mean `seed`");
    project.edit("loxo.toml", "sead = 2\n", "");
    after_run(3, "2 up to date");
    project.append("data.csv", "site 1,forest,2012,150\n");
    after_run(4, "1 run, 1 rewritten");
    project.run("models new mine --from log-linear").succeeds();
    project.edit("templates/mine.toml", "extends", "extnds");
    project.append("loxo.toml", "templates = 'templates'\nmodel = 'mine'\n");
    after_run(5, "extnds");
    project.edit("templates/mine.toml", "extnds", "extends");
    after_run(6, "1 up to date");
    running.stop(Signal::INT).exits(130);
}

#[test]
fn a_run_that_is_killed_leaves_no_old_figure_in_the_index() {
    let project = project(TWO_SPECIES);
    project.run("run").did(2, 0, 0);
    project.edit("loxo.toml", "warmup = 100", "warmup = 1000000");
    let running = project.start("run");
    until("a chain", || project.chains().pop());
    running.stop(Signal::KILL);
    assert!(project.csv("results/summary.csv").is_empty());
    assert!(project.read("results/index.html").contains("was stopped"));
}

#[test]
fn a_result_that_is_a_link_to_another_file_system_keeps_its_history() {
    let (project, elsewhere) =
        (project("[[fit]]\nname = 'f'\n"), tempfile::tempdir_in("/dev/shm").unwrap());
    fs::create_dir(project.path("results")).unwrap();
    std::os::unix::fs::symlink(elsewhere.path().join("f"), project.path("results/f")).unwrap();
    project.run("run").exits(2).says("a link to nothing");
    fs::create_dir(elsewhere.path().join("f")).unwrap();
    project.run("run").did(1, 0, 0);
    let first = project.numbers("results/f");
    project.append("loxo.toml", "seed = 2\n");
    project.run("run").did(1, 0, 0);
    assert!(project.numbers("results/history/f/1") == first);
    project.run("diff results/f").succeeds().says("seed");
}

#[test]
fn a_killed_calibration_goes_on_from_its_last_fit() {
    let project = Project::simulated("--model log-linear --sites 12");
    let line = |flags: &str| {
        let short = "--model log-linear --chains 1 --warmup 100 --draws 100 --data-sets 10";
        format!("calibrate data.csv {short} --jobs 1 {flags}")
    };
    project.run(&line("--out calm")).succeeds();
    // The mark shows where a stored score was used. One of another truth must not be.
    for (flags, is_kept) in [("", true), ("--truth alpha=-0.02", false)] {
        let run = project.start(&line(&format!("--out stopped {flags}")));
        until("two fits", || run.said().contains("Fitted 2 of").then_some(()));
        run.stop(Signal::KILL);
        let mut stored = project.stored_chains().into_iter();
        let score = stored.find(|file| file.extension().is_some_and(|end| end == "json")).unwrap();
        let marked = fs::read_to_string(&score).unwrap().replace("\"alpha\"", "\"marked\"");
        fs::write(score, marked).unwrap();

        project.run(&line("--out stopped")).succeeds();
        let fits = project.read("stopped/fits.csv");
        assert_eq!(fits.contains("marked"), is_kept);
        assert_eq!(fits.replace("marked", "alpha"), project.read("calm/fits.csv"));
    }
}

#[test]
fn a_list_that_is_killed_keeps_the_species_that_had_finished() {
    let project = project("");
    let assess = "assess data.csv --column species=site --column site=species --generation-length 3 \
                  --chains 1 --warmup 100 --draws 200 --jobs 1";
    let running = project.start(&format!("{assess} --out killed"));
    until("two species", || running.said().contains("[2/8]").then_some(()));
    running.stop(Signal::KILL);
    project
        .run(&format!("{assess} --out killed"))
        .finishes()
        .says("unchanged, and not sampled again");
    project.run(&format!("{assess} --out whole")).finishes();
    assert_eq!(project.read("killed/summary.json"), project.read("whole/summary.json"));
}
