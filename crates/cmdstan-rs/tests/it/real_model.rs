//! A model built with CmdStan 2.37, and that release's `stansummary`.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use cmdstan_rs::{
    ChainEvent, ChainOutput, Data, Error, Executable, Inits, NoProgress, OptimizeSettings,
    Optimizer, Optimum, Phase, QuantitySeed, SampleSettings,
};
use tempfile::TempDir;

use crate::support::{Change, Recorder, fails_with, id, mean, settings, supervisor};

struct Prophet {
    model: Executable,
    data: PathBuf,
    folder: PathBuf,
    scratch: TempDir,
}

impl Prophet {
    fn new() -> Option<Self> {
        let model = Executable::new(loxo_testkit::prophet()?.join("prophet_model.bin"));
        let data = loxo_testkit::published("prophet-data.json")?;
        let scratch = TempDir::new().unwrap();
        // CmdStan itself would read the comma as a list of files.
        let folder = scratch.path().join("Côte d'Ivoire, v1.2 $HOME/run");
        Some(Self { model, data, folder, scratch })
    }

    /// Uses the usual data with one piece of its text replaced.
    fn edit_data(&mut self, from: &str, to: &str) {
        let text = fs::read_to_string(&self.data).unwrap();
        assert!(text.contains(from));
        self.data = self.scratch.path().join("edited, once.json");
        fs::write(&self.data, text.replace(from, to)).unwrap();
    }

    async fn sample(&self, settings: &SampleSettings) -> Result<Vec<ChainOutput>, Error> {
        supervisor(2).sample(&self.model, &self.data, settings, &self.folder, &NoProgress).await
    }

    async fn optimize(&self, algorithm: Optimizer, iterations: u32) -> Result<Optimum, Error> {
        let mut settings = OptimizeSettings::default();
        (settings.algorithm, settings.iterations) = (algorithm, iterations);
        supervisor(1).optimize(&self.model, &self.data, &settings, &self.folder).await
    }
}

#[tokio::test]
async fn draws_have_the_means_that_stansummary_finds() {
    let Some(prophet) = Prophet::new() else { return };
    let Some(stansummary) = loxo_testkit::cmdstan_tool("stansummary") else { return };
    let chains = prophet.sample(&SampleSettings::default()).await.unwrap();
    assert_eq!(chains.iter().map(|chain| chain.id().get()).collect::<Vec<_>>(), [1, 2, 3, 4]);
    let first = chains[0].csv();
    assert_eq!((first.names().len(), first.n_draws()), (23, 1000));
    assert_eq!(first.config("output.file"), Some("chain-1.csv"));
    assert_eq!(first.config("data.file"), prophet.data.to_str());

    let mut command = Command::new(stansummary);
    command.args(["--sig_figs=12", "--csv_filename=summary.csv"]).current_dir(&prophet.folder);
    assert!(command.args(chains.iter().map(ChainOutput::path)).output().unwrap().status.success());
    let summary = fs::read_to_string(prophet.folder.join("summary.csv")).unwrap();
    let rows: Vec<_> = summary.lines().skip(1).filter(|line| !line.starts_with('#')).collect();
    assert_eq!(rows.len(), 23);
    for (name, row) in first.names().iter().zip(rows) {
        let theirs: f64 = row.split(',').nth(1).unwrap().parse().unwrap();
        let means: Vec<_> = chains.iter().map(|c| mean(c.csv().column(name).unwrap())).collect();
        assert!((mean(&means) - theirs).abs() < 1e-9, "{name}: {} and {theirs}", mean(&means));
    }
}

#[tokio::test]
async fn a_chain_repeats_its_draws_alone_or_by_its_arguments() {
    let Some(prophet) = Prophet::new() else { return };
    let settings = settings(2, 100, 50);
    let together = prophet.sample(&settings).await.unwrap();
    let k = |chain: &ChainOutput| chain.csv().column("k").unwrap().to_vec();
    assert_ne!(k(&together[0]), k(&together[1]));

    let Prophet { model, data, folder, scratch } = &prophet;
    let alone =
        supervisor(1).sample_chain(model, data, &settings, id(2), folder, &NoProgress).await;
    assert_eq!(k(&alone.unwrap()), k(&together[1]));

    let file = scratch.path().join("elsewhere.csv");
    let args = settings.chain_args(id(2), data, &file).unwrap();
    assert!(Command::new(model.path()).args(args).output().unwrap().status.success());
    assert_eq!(k(&settings.read_chain(id(2), &file).unwrap()), k(&together[1]));

    fails_with(settings.read_chain(id(1), &file), &["`id` is 2 where 1", "another run"]);
    let changes: [(&str, Change); 8] = [
        ("seed", |other| other.seed += 1),
        ("num_warmup", |other| other.warmup += 1),
        ("num_samples", |other| other.draws += 1),
        ("thin", |other| other.thin += 1),
        ("max_depth", |other| other.max_depth += 1),
        ("sig_figs", |other| other.sig_figs += 1),
        ("delta", |other| other.adapt_delta = 0.81),
        ("save_warmup", |other| other.save_warmup = true),
    ];
    for (key, change) in changes {
        let mut other = settings.clone();
        change(&mut other);
        fails_with(other.read_chain(id(2), &file), &[key, "another run"]);
    }
}

#[tokio::test]
async fn progress_runs_from_start_through_both_phases_to_finish() {
    let Some(Prophet { model, data, folder, scratch: _scratch }) = Prophet::new() else { return };
    let recorder = Recorder::default();
    supervisor(2).sample(&model, &data, &settings(2, 30, 20), &folder, &recorder).await.unwrap();
    let mut expected = vec![ChainEvent::Started { total: 50 }];
    expected.extend((1..=50).map(|iteration| {
        let phase = if iteration <= 30 { Phase::Warmup } else { Phase::Sampling };
        ChainEvent::Iteration { iteration, total: 50, phase }
    }));
    expected.push(ChainEvent::Finished);
    assert_eq!((recorder.of(1), recorder.of(2)), (expected.clone(), expected));
}

#[tokio::test]
async fn thinned_warmup_is_kept_apart_from_the_draws() {
    let Some(prophet) = Prophet::new() else { return };
    let mut settings = settings(1, 31, 20);
    settings.thin = 3;
    let plain = prophet.sample(&settings).await.unwrap().remove(0).into_csv();
    settings.save_warmup = true;
    let saved = prophet.sample(&settings).await.unwrap().remove(0).into_csv();
    assert_eq!((saved.warmup_column("k").unwrap().len(), saved.n_draws()), (11, 7));
    assert_eq!(saved.column("k"), plain.column("k"));
}

#[tokio::test]
async fn the_ends_of_each_accepted_range_are_accepted_by_cmdstan() {
    let Some(prophet) = Prophet::new() else { return };
    for (warmup, seed, delta, depth, digits) in
        [(0, 0, 0.1, 30, 1), (5, u32::MAX, 0.9999999, 1, 18)]
    {
        let mut settings = settings(1, warmup, 1);
        (settings.seed, settings.adapt_delta) = (seed, delta);
        (settings.max_depth, settings.sig_figs) = (depth, digits);
        assert_eq!(prophet.sample(&settings).await.unwrap()[0].csv().n_draws(), 1);
    }
}

#[tokio::test]
async fn each_chain_starts_exactly_at_its_own_initial_values() {
    let Some(prophet) = Prophet::new() else { return };
    let starts = [0.1 + 0.2, -1.0e-7 / 3.0];
    let files = ["plain.json", "with, comma.json"].map(|name| prophet.scratch.path().join(name));
    for (file, start) in files.iter().zip(starts) {
        Data::new().insert("k", start).insert("delta", vec![0.25]).write(file).unwrap();
    }
    let mut settings = settings(2, 10, 2);
    settings.inits = Inits::Files(files.into());
    (settings.fixed_param, settings.save_warmup) = (true, true);
    for chain in prophet.sample(&settings).await.unwrap() {
        assert_eq!(chain.csv().column("k").unwrap(), [starts[chain.id().index()]; 2]);
    }
}

/// https://github.com/stan-dev/cmdstanr/issues/763
#[tokio::test]
async fn a_vector_of_length_one_stays_a_vector() {
    let Some(mut prophet) = Prophet::new() else { return };
    let mut data = Data::new();
    data.insert("T", 3).insert("K", 1).insert("S", 1).insert("trend_indicator", 0);
    data.insert("t", [0.0, 0.5, 1.0]).insert("y", [0.3, 0.1, 0.7]).insert("tau", 0.05);
    data.insert("cap", [f64::NAN, f64::INFINITY, f64::NEG_INFINITY]);
    data.insert("X", vec![vec![1.0], vec![1e-300], vec![-1.0]]).insert("t_change", vec![0.45]);
    data.insert("sigmas", vec![1.0]).insert("s_a", vec![1.0]).insert("s_m", vec![0.0]);
    prophet.data = prophet.scratch.path().join("data.json");
    data.write(&prophet.data).unwrap();
    assert_eq!(prophet.sample(&settings(1, 20, 5)).await.unwrap()[0].csv().n_draws(), 5);

    data.insert("t_change", 0.45).write(&prophet.data).unwrap();
    fails_with(prophet.sample(&settings(1, 20, 5)).await, &["t_change"]);
}

/// https://github.com/stan-dev/cmdstanpy/issues/141
#[tokio::test]
async fn a_failure_names_the_chain_the_cause_and_the_log() {
    let Some(mut prophet) = Prophet::new() else { return };
    prophet.edit_data("\"T\": 10", "\"T\": 11");
    let log = prophet.folder.join("chain-1.log");
    let phrases = ["chain 1 exited with status 1", "variable name=t", log.to_str().unwrap()];
    fails_with(prophet.sample(&settings(1, 10, 10)).await, &phrases);
    assert!(fs::read_to_string(log).unwrap().contains("variable name=t"));
}

#[tokio::test]
async fn a_failed_initialisation_shows_the_cause_from_stdout() {
    let Some(mut prophet) = Prophet::new() else { return };
    prophet.edit_data("\"trend_indicator\": 0", "\"trend_indicator\": 5");
    let phrases = ["Initialization failed", "Rejecting initial value", "nan"];
    let message = fails_with(prophet.sample(&settings(1, 10, 10)).await, &phrases);
    assert_eq!(message.matches("Rejecting").count(), 1, "{message}");
}

/// https://github.com/stan-dev/cmdstanr/issues/757, by the same fault on Linux.
#[tokio::test]
async fn a_missing_tbb_is_explained_and_found_through_the_childs_search_path() {
    let Some(mut prophet) = Prophet::new() else { return };
    let libraries = prophet.model.path().parent().unwrap().join("../../prophet.libs");
    let lone_copy = prophet.scratch.path().join("model");
    fs::copy(prophet.model.path(), &lone_copy).unwrap();
    prophet.model = Executable::new(&lone_copy);
    fails_with(prophet.sample(&settings(1, 10, 10)).await, &["status 127", "most likely TBB"]);

    prophet.model = Executable::new(&lone_copy).with_library_dir(libraries);
    prophet.sample(&settings(1, 10, 10)).await.unwrap();
}

#[tokio::test]
async fn an_optimum_says_whether_it_converged() {
    let Some(prophet) = Prophet::new() else { return };
    let optimum = prophet.optimize(Optimizer::Newton, 2000).await.unwrap();
    assert!(optimum.converged());
    // What the same executable prints when run from a shell.
    assert!((optimum.value("lp__").unwrap() - 25.07).abs() < 0.01);
    for algorithm in [Optimizer::Newton, Optimizer::Lbfgs, Optimizer::Bfgs] {
        assert!(!prophet.optimize(algorithm, 2).await.unwrap().converged(), "{algorithm:?}");
    }
}

#[tokio::test]
async fn a_failed_line_search_is_an_error_although_it_writes_a_row() {
    let Some(prophet) = Prophet::new() else { return };
    let result = prophet.optimize(Optimizer::Lbfgs, 2000).await;
    fails_with(result, &["the optimiser exited with status 1", "Line search failed"]);
}

#[tokio::test]
async fn a_model_without_generated_quantities_says_so() {
    let Some(prophet) = Prophet::new() else { return };
    let fit = prophet.sample(&settings(1, 20, 5)).await.unwrap();
    let Prophet { model, data, folder, .. } = &prophet;
    let seed = QuantitySeed::PerChain(1);
    let result = supervisor(1).generate_quantities(model, data, &fit, seed, folder).await;
    fails_with(result, &["chain 1", "doesn't generate any quantities"]);
}
