//! Both engines give one posterior, and both can be stopped.

use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::support::{Project, Run, errors_apart};

#[test]
fn cmdstan_and_the_embedded_engine_agree_on_every_model() {
    let Some(cmdstan) = loxo_testkit::cmdstan_that_builds() else { return };
    // The random walk and the PIKE model have such tests of their own.
    let catalogue = loxo_models::Catalogue::open(None).unwrap();
    for model in catalogue.names().filter(|name| *name != "state-space") {
        let project = Project::simulated(&format!("--model {model} --sites 40"));
        let embedded = project.fit("embedded", &format!("data.csv --model {model}"));
        let mut command = project.command(&format!("fit data.csv --model {model} --out cmdstan"));
        Run::of(command.env("CMDSTAN", &cmdstan)).succeeds();
        assert_eq!(project.summary("cmdstan").0["engine"]["name"], "cmdstan");

        let [one, other] = ["embedded", "cmdstan"].map(|out| project.draws(out));
        for estimate in embedded.estimates() {
            let name = estimate["quantity"].as_str().unwrap();
            let name = if name.starts_with("effect[") { "effect" } else { name };
            let name = if one.contains_key(name) { name.to_owned() } else { format!("{name}[1]") };
            let apart = errors_apart(&one[&name], &other[&name]);
            assert!(apart < 4.5, "{model}: {name} is {apart} Monte Carlo errors apart");
        }
    }
}

#[test]
fn auto_passes_over_a_cmdstan_that_cannot_build_and_says_so() {
    let Some(prophet) = loxo_testkit::prophet() else { return };
    let (project, cmdstan) =
        (Project::simulated("--model log-linear"), prophet.join("cmdstan-2.37.0"));
    let run = |line: &str| Run::of(project.command(line).env("CMDSTAN", &cmdstan));
    run("fit data.csv --model log-linear --out out").succeeds().says("Not using CmdStan");
    run("fit data.csv --model log-linear --engine cmdstan --out out").exits(2).says("cannot build");
    run("doctor").succeeds().says("auto takes: embedded");
}

/// Polls for up to a minute.
#[track_caller]
fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let met = (0..3000).any(|_| {
        thread::sleep(Duration::from_millis(20));
        condition()
    });
    assert!(met, "{what}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_stops_the_chains_and_leaves_no_result() {
    let project = Project::simulated("");
    let folder = project.path("").file_name().unwrap().to_str().unwrap().to_owned();
    let chains_running = || {
        let lines = fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .filter_map(|p| fs::read(p.path().join("cmdline")).ok());
        lines
            .map(|line| String::from_utf8_lossy(&line).into_owned())
            .any(|l| l.contains(&folder) && l.contains("num_warmup"))
    };
    for signal in ["-INT", "-TERM", "-KILL"] {
        let mut command = project.command("fit data.csv --warmup 1000000 --out out");
        let mut loxo = command.stderr(Stdio::null()).spawn().unwrap();
        wait_until("chains start", chains_running);
        let kill = format!("kill {signal} {}", loxo.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert!(!loxo.wait().unwrap().success());
        wait_until("chains stop", || !chains_running());
        assert!(!project.path("out").exists());
    }
    project.fit("out", "data.csv");
}

#[test]
fn a_compiled_program_gives_the_same_draws_whether_it_is_fresh_kept_or_damaged() {
    let project = Project::with_trends(2000..=2008, &[("A", 300.0, -0.05), ("B", 90.0, 0.0)]);
    let fit = "fit data.csv --model log-linear --draws 30 --out out";
    project.run(fit).exits(3);
    let expected = project.draws("out");
    let shared = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
    let library = loxo_sampler::Library::find(&shared).unwrap().unwrap();
    let draws = |cache: &str| {
        let mut command = project.command(fit);
        command.env("LOXO_CACHE", project.path(cache)).env("LOXO_STANLI", library.path());
        crate::support::Run::of(&mut command).exits(3);
        project.draws("out")
    };
    // With a file in the place of the cache, nothing can be kept.
    assert!(draws("data.csv") == expected && draws("cache") == expected);
    let kept =
        std::fs::read_dir(project.path("cache/compiled")).unwrap().next().unwrap().unwrap().path();
    let whole = std::fs::read(&kept).unwrap();
    std::fs::write(&kept, &whole[..whole.len() / 2]).unwrap();
    assert!(draws("cache") == expected && std::fs::read(&kept).unwrap() == whole);
}

#[test]
fn a_try_that_falls_short_can_keep_its_chains_and_gain_one() {
    let project = Project::new();
    let worker = std::path::Path::new(env!("CARGO_BIN_EXE_loxo"));
    let engine = loxo::Engine::choose(loxo::EngineChoice::Embedded, worker, |_| ()).unwrap();
    let runner = loxo::Runner::new(engine, std::num::NonZeroUsize::MIN, Default::default());
    let mut sampling = loxo::Sampling::default();
    (sampling.chains, sampling.warmup, sampling.draws) = (2, 50, 20);
    let (source, data) = ("parameters { real x; } model { x ~ normal(0, 1); }", Default::default());
    let mut program = loxo_core::steps::program("x", source, &data, sampling, &|_| true);
    program.most_chains = 4;

    let tries = std::cell::RefCell::new(Vec::new());
    let check = |draws: &loxo_draws::Draws, _| {
        tries.borrow_mut().push(draws.get("x").unwrap().to_vec());
        Ok(((), (draws.n_draws() == 20).then(|| "too few".to_owned())))
    };
    let scratch = project.path("scratch");
    let last = loxo_core::steps::block_on(runner.sample_program(&program, &scratch, check));
    let tries = tries.take();
    assert_eq!(Vec::from_iter(tries.iter().map(Vec::len)), [40, 60, 80, 240]);
    assert_eq!((&tries[2][..40], last.unwrap().unwrap().retries.len()), (&tries[0][..], 1));
}
