//! R-hat, ESS and MCSE against CmdStan 2.37's `stansummary`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use loxo_draws::{Draws, Summary, ess_bulk, ess_tail, quantiles, rhat};
use rand_distr::Cauchy;

use crate::series::{autoregressive, mapped, sample};

const PROPHET_DATA: &str = r#"{
    "T": 6, "K": 1, "S": 1, "t": [0, 0.2, 0.4, 0.6, 0.8, 1], "y": [0.2, 0.5, 0.3, 0.7, 0.6, 0.9],
    "cap": [0, 0, 0, 0, 0, 0], "t_change": [0.5], "X": [[1], [-1], [0], [1], [-1], [0]],
    "sigmas": [1], "tau": 0.05, "trend_indicator": 0, "s_a": [1], "s_m": [0]
}"#;

fn run(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn sample_prophet(prophet: &Path, folder: &Path, chains: usize, length: usize) -> Vec<PathBuf> {
    fs::write(folder.join("data.json"), PROPHET_DATA).unwrap();
    let chain = |id| {
        let arguments = format!(
            "id={id} random seed=1 data file=data.json output file={id}.csv sig_figs=17 \
             method=sample num_warmup=200 num_samples={length}"
        );
        let mut model = Command::new(prophet.join("prophet_model.bin"));
        run(model.args(arguments.split(' ')).current_dir(folder));
        folder.join(format!("{id}.csv"))
    };
    (1..=chains).map(chain).collect()
}

fn rows(file: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with('#') && !line.is_empty());
    lines.map(|line| line.split(',').map(|cell| cell.replace('"', "")).collect()).collect()
}

fn columns(file: &Path) -> Vec<(String, Vec<f64>)> {
    let rows = rows(file);
    let column = |at: usize| rows[1..].iter().map(|row| row[at].parse().unwrap()).collect();
    rows[0].iter().enumerate().map(|(at, name)| (name.clone(), column(at))).collect()
}

/// Adds our own series to real output, so that `stansummary` finds the comments it expects.
fn append_columns(files: &[PathBuf], series: &[(&str, Vec<f64>)]) {
    for (chain, file) in files.iter().enumerate() {
        let mut lines: Vec<String> =
            fs::read_to_string(file).unwrap().lines().map(Into::into).collect();
        for (name, values) in series {
            let values = values.chunks(values.len() / files.len()).nth(chain).unwrap();
            let cells = [name.to_string()].into_iter().chain(values.iter().map(f64::to_string));
            for (line, cell) in lines.iter_mut().filter(|line| !line.starts_with('#')).zip(cells) {
                *line += &format!(",{cell}");
            }
        }
        fs::write(file, lines.join("\n") + "\n").unwrap();
    }
}

fn awkward_series(chains: usize, length: usize) -> Vec<(&'static str, Vec<f64>)> {
    let total = chains * length;
    let noise = autoregressive(0.2, total, 1);
    let by_position = |change: &dyn Fn(usize, f64) -> f64| {
        noise.iter().enumerate().map(|(at, &value)| change(at, value)).collect()
    };
    vec![
        ("sticky", autoregressive(0.9, total, 2)),
        ("very_sticky", autoregressive(0.995, total, 3)),
        ("antithetic", autoregressive(-0.5, total, 4)),
        ("very_antithetic", autoregressive(-0.95, total, 5)),
        ("heavy_tailed", sample(Cauchy::new(0.0, 1.0).unwrap(), total, 6)),
        ("tied", mapped(&noise, |value| (2.0 * value).round())),
        ("binary", mapped(&noise, |value| f64::from(value > 0.4))),
        ("far_from_zero", mapped(&noise, |value| value + 1e6)),
        ("drifting", by_position(&|at, value| value + (at % length) as f64 / length as f64)),
        ("one_chain_apart", by_position(&|at, value| value + 0.7 * f64::from(at < length))),
        ("one_chain_wider", by_position(&|at, value| value * (1.0 + f64::from(at < length)))),
    ]
}

/// `stansummary` 2.37 cannot estimate a tail that half a chain never enters, and takes its ESS to
/// be half of all draws. The ArviZ test covers that case.
fn half_a_chain_misses_a_tail(values: &[f64], length: usize) -> bool {
    let halves: Vec<&[f64]> = values
        .chunks(length)
        .flat_map(|chain| [&chain[..length / 2], &chain[length - length / 2..]])
        .collect();
    let [low, high] = quantiles(&halves.concat(), [0.05, 0.95]);
    halves.iter().any(|half| half.iter().all(|&x| x > low) || half.iter().all(|&x| x < high))
}

fn check_against_stansummary(chains: usize, length: usize) {
    let Some(prophet) = loxo_testkit::prophet() else { return };
    let Some(stansummary) = loxo_testkit::cmdstan_tool("stansummary") else { return };
    let folder = tempfile::tempdir().unwrap();
    let files = sample_prophet(&prophet, folder.path(), chains, length);
    append_columns(&files, &awkward_series(chains, length));
    let table = folder.path().join("summary.csv");
    run(Command::new(stansummary).args(["--sig_figs=12", "-c"]).arg(&table).args(&files));

    let draws = Draws::from_chains(files.iter().map(|file| columns(file)).collect()).unwrap();
    let table = rows(&table);
    assert_eq!(table.len() - 1, draws.names().len());
    let mut differences = Vec::new();
    for row in table[1..].iter().filter(|row| row[0] == "lp__" || !row[0].ends_with("__")) {
        let values = draws.get(&row[0].replace('[', ".").replace(']', "")).unwrap();
        let ours = Summary::of(values, chains);
        assert_eq!(ours.rhat, rhat(values, chains));
        assert_eq!(ours.ess_bulk, ess_bulk(values, chains));
        assert_eq!(ours.ess_tail, ess_tail(values, chains));
        for (heading, ours) in [
            ("Mean", ours.mean),
            ("StdDev", ours.sd),
            ("5%", ours.q05),
            ("50%", ours.median),
            ("95%", ours.q95),
            ("MCSE", ours.mcse_mean),
            ("R_hat", ours.rhat),
            ("ESS_bulk", ours.ess_bulk),
            ("ESS_tail", ours.ess_tail),
        ] {
            if heading == "ESS_tail" && half_a_chain_misses_a_tail(values, length) {
                continue;
            }
            let column = table[0].iter().position(|name| name == heading).unwrap();
            let theirs: f64 = row[column].parse().unwrap();
            if !ours.is_some_and(|ours| (ours - theirs).abs() <= 1e-7 * theirs.abs()) {
                differences.push(format!("{heading} of {}: {ours:?}, not {theirs}", row[0]));
            }
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn four_chains_match() {
    check_against_stansummary(4, 1000);
}

#[test]
fn chains_of_odd_length_match() {
    check_against_stansummary(3, 333);
}

#[test]
fn one_chain_matches() {
    check_against_stansummary(1, 501);
}

#[test]
fn short_chains_match() {
    check_against_stansummary(2, 30);
}
