//! No process outlives its run: https://github.com/stan-dev/cmdstanr/issues/1086
//!
//! The models here are silent and hung, and each has a child of its own.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

use cmdstan_rs::{CancellationToken, Error, cancel_on_signal};
use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Fake, fails_with, is_reaped, rerun, rerun_folder, supervisor, until_dead};

/// Ignoring SIGTERM leaves only SIGKILL to end it.
const STUBBORN: &str = "trap '' TERM; hang";

async fn assert_gone(fake: &Fake, count: usize) {
    let (children, grandchildren) = fake.hanging(count).await;
    assert_eq!(children.len(), count);
    assert!(children.iter().all(|pid| is_reaped(pid)));
    until_dead(&grandchildren).await;
}

#[tokio::test]
async fn cancelling_kills_running_chains_and_starts_no_more() {
    let (fake, token) = (Fake::new(STUBBORN), CancellationToken::new());
    let supervisor = supervisor(2).with_cancellation(token.clone());
    let cancel = async {
        fake.hanging(2).await;
        token.cancel();
    };
    let (result, ()) = tokio::join!(fake.sample(&supervisor, 4), cancel);
    assert!(matches!(result, Err(Error::Cancelled)));
    assert_gone(&fake, 2).await;
}

#[tokio::test]
async fn dropping_a_run_kills_its_chains() {
    let (fake, supervisor) = (Fake::new(STUBBORN), supervisor(2));
    tokio::select! {
        result = fake.sample(&supervisor, 2) => panic!("it should hang: {result:?}"),
        _ = fake.hanging(2) => {}
    }
    assert_gone(&fake, 2).await;
}

#[tokio::test]
async fn one_failure_kills_the_other_chains_but_not_other_runs() {
    let fake = Fake::new(
        "[ $id = 1 ] && hang
         until [ -s ../children ]; do sleep 0.01; done; echo broken >&2; exit 1",
    );
    let supervisor = supervisor(2);
    fails_with(fake.sample(&supervisor, 2).await, &["chain 2 exited with status 1", "broken"]);
    assert_gone(&fake, 1).await;
    Fake::new("rows 2").sample(&supervisor, 2).await.unwrap();
}

#[tokio::test]
async fn a_chain_past_its_time_limit_is_stopped() {
    let supervisor = supervisor(1).with_timeout(Duration::from_millis(100));
    let result = Fake::new("hang").sample(&supervisor, 1).await;
    fails_with(result, &["chain 1 was stopped at its time limit of 100ms"]);
}

#[tokio::test]
async fn a_process_left_behind_by_a_finished_chain_is_killed() {
    let fake = Fake::new("sleep 300 & echo $! > ../grandchildren; echo $$ > ../children; rows 2");
    fake.sample(&supervisor(1), 1).await.unwrap();
    assert_gone(&fake, 1).await;
}

#[tokio::test]
async fn chains_die_with_a_parent_that_is_interrupted_terminated_or_killed() {
    if let Some(top) = rerun_folder() {
        let supervisor = supervisor(2).with_cancellation(cancel_on_signal());
        return assert!(matches!(
            Fake::at(&top).sample(&supervisor, 2).await,
            Err(Error::Cancelled)
        ));
    }
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        let fake = Fake::new(STUBBORN);
        let test = "killing::chains_die_with_a_parent_that_is_interrupted_terminated_or_killed";
        let mut parent = rerun(test, &fake.top).stdout(Stdio::null()).spawn().unwrap();
        let (children, grandchildren) = fake.hanging(2).await;
        kill_process(Pid::from_child(&parent), signal).unwrap();
        let status = parent.wait().unwrap();
        if signal == Signal::KILL {
            assert_eq!(status.signal(), Some(9));
            until_dead(&[children, grandchildren].concat()).await;
        } else {
            assert!(status.success(), "{signal:?}: {status}");
            assert_gone(&fake, 2).await;
        }
    }
}
