//! Supervising chains, with scripts for models.

use std::fs;
use std::path::Path;

use cmdstan_rs::{ChainEvent, Error, Inits, NoProgress, SampleSettings};

use crate::support::{
    Change, Fake, Recorder, fails_with, id, pids, rerun, rerun_folder, settings, supervisor, write,
};

#[tokio::test]
async fn leading_arguments_come_before_cmdstans_own() {
    let mut fake = Fake::new(r#"printf '%s|' "$@" >> "$top/args"; rows 2"#);
    fake.model = fake.model.with_leading_args(["worker", "a b; $c"]);
    fake.sample(&supervisor(1), 1).await.unwrap();
    let expected = format!(
        "worker|a b; $c|id=1|random|seed=1|data|file={}|output|file=chain-1.csv|\
         profile_file=chain-1.profile.csv|refresh=1|sig_figs=17|init=2|method=sample|num_warmup=2|\
         num_samples=2|thin=1|save_warmup=0|adapt|engaged=1|delta=0.8|algorithm=hmc|engine=nuts|\
         max_depth=10|",
        fake.data.display()
    );
    assert_eq!(fs::read_to_string(fake.top.join("args")).unwrap(), expected);
}

#[tokio::test]
async fn bad_settings_are_refused_before_anything_runs() {
    let Fake { model, data, folder, .. } = &Fake::new("rows 1000");
    let cases: [(&str, Change); 11] = [
        ("`chains` is 0", |s| s.chains = 0),
        ("`chains` is 4294967295", |s| s.chains = u32::MAX),
        ("`draws` is 0", |s| s.draws = 0),
        ("`draws` is 2147483647", |s| s.draws = i32::MAX as u32),
        ("`thin` is 0", |s| s.thin = 0),
        ("`sig_figs` is 19", |s| s.sig_figs = 19),
        ("`adapt_delta` is 1", |s| s.adapt_delta = 1.0),
        ("`adapt_delta` is NaN", |s| s.adapt_delta = f64::NAN),
        ("`inits` is -1", |s| s.inits = Inits::Radius(-1.0)),
        ("one for each chain", |s| s.inits = Inits::Files(vec!["a.json".into()])),
        ("cannot read absent.json", |s| s.inits = Inits::Files(vec!["absent.json".into(); 4])),
    ];
    for (phrase, change) in cases {
        let mut settings = SampleSettings::default();
        change(&mut settings);
        let result = supervisor(1).sample(model, data, &settings, folder, &NoProgress).await;
        fails_with(result, &[phrase]);
        assert!(!folder.exists());
    }
    let args = |chain, data, output| {
        SampleSettings::default().chain_args(id(chain), Path::new(data), Path::new(output))
    };
    fails_with(args(5, "d.json", "o.csv"), &["`chain` is 5"]);
    fails_with(args(1, "d.dat", "o.csv"), &[".json"]);
    fails_with(args(1, "d.json", "a,b/o.csv"), &["comma"]);
}

#[tokio::test]
async fn chains_run_at_the_same_time() {
    // No chain ends until all three have begun.
    let fake = Fake::new(
        "touch began-$id; until [ -e began-1 -a -e began-2 -a -e began-3 ]; do sleep 0.01; done
         rows 2",
    );
    let limited = supervisor(3).with_timeout(std::time::Duration::from_secs(60));
    assert_eq!(fake.sample(&limited, 3).await.unwrap().len(), 3);
}

#[tokio::test]
async fn one_limit_holds_over_all_the_runs_of_a_supervisor() {
    // mkdir fails if another chain is between these two steps.
    let fake = Fake::new(r#"mkdir "$top/busy" || exit 1; sleep 0.05; rmdir "$top/busy"; rows 2"#);
    let shared = supervisor(1);
    let runs = ["a", "b"].map(|name| {
        let (mut run, shared) = (Fake::at(&fake.top), shared.clone());
        run.folder.push(name);
        // Spawning also proves that the future is `Send`.
        tokio::spawn(async move { run.sample(&shared, 2).await })
    });
    for run in runs {
        assert_eq!(run.await.unwrap().unwrap().len(), 2);
    }
}

/// https://github.com/stan-dev/cmdstanpy/issues/391
#[tokio::test]
async fn floods_on_both_pipes_neither_hang_a_chain_nor_bury_its_failure() {
    let fake = Fake::new(
        "yes 'Informational Message: The current Metropolis proposal is about to be rejected
Exception: harmless
' | head -n 30000 >&2
         head -c 20000000 /dev/zero | tr '\\0' x
         printf '\\377\\n'
         [ -e ../fail ] || { rows 2; exit; }
         echo 'the real cause' >&2
         printf 'Informational Message: more\\nException: harmless\\n\\n' >&2; exit 1",
    );
    fake.sample(&supervisor(1), 1).await.unwrap();
    write(&fake.top.join("fail"), "");
    let message = fails_with(fake.sample(&supervisor(1), 1).await, &["the real cause"]);
    assert!(!message.contains("harmless"), "{message}");
    assert!(fs::metadata(fake.folder.join("chain-1.log")).unwrap().len() < 2_000_000);
}

/// https://github.com/stan-dev/cmdstanpy/issues/504
#[tokio::test]
async fn a_second_run_cannot_overwrite_a_file_that_is_being_written() {
    let fake = Fake::new("rows 2; echo $$ > ../wrote; until [ -e ../go ]; do sleep 0.01; done");
    let shared = supervisor(2);
    let intruder = async {
        pids(&fake.top.join("wrote"), 1).await;
        let result = fake.sample(&shared, 1).await;
        write(&fake.top.join("go"), "");
        result
    };
    let (first, second) = tokio::join!(fake.sample(&shared, 1), intruder);
    assert!(matches!(second, Err(Error::FolderInUse { .. })), "{second:?}");
    assert_eq!(first.unwrap()[0].csv().n_draws(), 2);
}

#[tokio::test]
async fn an_older_file_never_passes_for_new_output() {
    let fake = Fake::new("[ -e ran ] || rows 2; touch ran");
    fake.sample(&supervisor(1), 1).await.unwrap();
    fails_with(fake.sample(&supervisor(1), 1).await, &["status 0 but wrote no output"]);
}

/// https://github.com/stan-dev/cmdstanpy/issues/485
#[tokio::test]
async fn a_cut_row_fails_a_run_that_exited_well_and_points_to_the_disk() {
    let Fake { model, data, folder, .. } = &Fake::new(r"printf 'lp__,x\n0,1\n0,1.2' > $out");
    let recorder = Recorder::default();
    let result = supervisor(1).sample(model, data, &settings(1, 2, 2), folder, &recorder).await;
    fails_with(result, &["chain-1.csv, line 3", "disk is full"]);
    assert_eq!(recorder.of(1), [ChainEvent::Started { total: 4 }, ChainEvent::Stopped]);
}

#[tokio::test]
async fn output_is_held_to_the_settings_and_to_the_other_chains() {
    for (script, fault) in [
        ("rows 1", "1 draws where 2 were asked for"),
        (r"printf 'x\n1\n2\n' > $out", "no `Elapsed Time` footer"),
        ("name=x$id; rows 2", "chain-2.csv: its columns differ"),
        ("kill -s KILL $$", "out of memory"),
    ] {
        fails_with(Fake::new(script).sample(&supervisor(2), 2).await, &[fault]);
    }
}

#[tokio::test]
async fn relative_paths_work_and_an_inherited_thread_count_is_cleared() {
    if rerun_folder().is_some() {
        Fake::at(Path::new("")).sample(&supervisor(1), 1).await.unwrap();
        return;
    }
    let fake = Fake::new(r#"[ -z "$STAN_NUM_THREADS" ] && [ -f "${5#file=}" ] && rows 2"#);
    let test = "sampling::relative_paths_work_and_an_inherited_thread_count_is_cleared";
    let mut child = rerun(test, &fake.top);
    let output = child.current_dir(&fake.top).env("STAN_NUM_THREADS", "8").output().unwrap();
    assert!(output.status.success() && id(1).csv_path(&fake.folder).exists(), "{output:?}");
}
