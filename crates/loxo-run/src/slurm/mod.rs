//! Chains as Slurm job arrays, over a file system that the nodes share.

mod queue;
mod task;

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use cmdstan_rs::{CancellationToken, ChainId};

use crate::Error;
use crate::store::Try;
pub(crate) use queue::Queue;
use queue::{Standing, Submission};
use task::Task;

const TICK: Duration = Duration::from_millis(250);
/// How long after a job's end a network file system may take to show its files.
const LAG: Duration = Duration::from_secs(75);

/// What each chain asks of Slurm. Whatever is `None` is left to the cluster's defaults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SlurmSettings {
    /// sbatch's `--partition`.
    pub partition: Option<String>,
    /// sbatch's `--account`.
    pub account: Option<String>,
    /// sbatch's `--time`.
    pub time: Option<String>,
    /// sbatch's `--mem`.
    pub memory: Option<String>,
    /// Any other flags of sbatch.
    pub other: Vec<String>,
}

impl SlurmSettings {
    fn flags(&self) -> Vec<String> {
        let named = [
            ("partition", &self.partition),
            ("account", &self.account),
            ("time", &self.time),
            ("mem", &self.memory),
        ];
        let named =
            named.iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?)));
        named.chain(self.other.iter().cloned()).collect()
    }
}

/// A chain that is being waited for.
struct Awaited {
    chain: ChainId,
    submission: Submission,
    /// Whether an earlier run submitted it. If it has failed, it is then submitted again.
    is_inherited: bool,
    /// When Slurm was first seen to be done with it, though its draws were not there.
    overdue: Option<Instant>,
}

enum Step {
    Waiting,
    Stored,
    Failed(String),
}

impl Queue {
    /// Runs chains on the cluster, and keeps each as it ends. One failure does not stop the rest,
    /// which may have waited long for their turn, and will serve the next run. This blocks.
    pub(crate) fn run(
        &self,
        attempt: &Arc<Try>,
        chains: &[ChainId],
        cancel: &CancellationToken,
        [say, say_for_all]: [&dyn Fn(&str); 2],
    ) -> Result<(), Error> {
        let mut awaited: Vec<_> =
            chains.iter().map(|&id| Awaited::new(self, attempt, id)).collect();
        let inherited = awaited.iter().filter(|chain| chain.is_inherited).count();
        if inherited > 0 {
            let chains = if inherited == 1 { "chain" } else { "chains" };
            say(&format!("Re-attaching to {inherited} {chains} sent to Slurm before"));
        }
        let mut failures = Vec::new();
        while !awaited.is_empty() {
            thread::sleep(TICK);
            if cancel.is_cancelled() {
                self.cancel_tasks(attempt, &awaited, say);
                return Err(cmdstan_rs::Error::Cancelled.into());
            }
            self.tend(say_for_all)?;
            awaited.retain_mut(|chain| {
                match chain.step(self, attempt).unwrap_or_else(|e| Step::Failed(e.to_string())) {
                    Step::Waiting => return true,
                    Step::Stored => say(&format!("Chain {} has finished", chain.chain)),
                    Step::Failed(why) => failures.push(why),
                }
                false
            });
        }
        failures.sort();
        failures.dedup();
        if failures.is_empty() { Ok(()) } else { Err(Error::Failed(failures.join("\n"))) }
    }

    fn cancel_tasks(&self, attempt: &Try, awaited: &[Awaited], say: &dyn Fn(&str)) {
        self.withdraw();
        for (task, _) in awaited.iter().filter_map(|chain| chain.submission.get()?.as_ref().ok()) {
            match self.cancel(&task.array) {
                Err(why) => say(&format!("{why}; run `scancel --name={}`", task.array)),
                Ok(()) if task.collect(attempt).is_ok() => task.discard(),
                Ok(()) => {}
            }
        }
    }
}

/// Stores the chains that the cluster has finished since an earlier run died, whatever runs the rest.
pub(crate) fn collect_finished(attempt: &Try) -> Result<(), Error> {
    let mut tasks = attempt.settings.chain_ids().filter_map(|chain| Task::find(attempt, chain));
    tasks.try_for_each(|task| task.collect(attempt).map(drop))
}

impl Awaited {
    fn new(queue: &Queue, attempt: &Arc<Try>, chain: ChainId) -> Self {
        let earlier = Task::find(attempt, chain);
        let is_inherited = earlier.is_some();
        let submission = match earlier {
            Some(task) => Arc::new(Ok((task, Instant::now())).into()),
            None => queue.join(attempt, chain),
        };
        Self { chain, submission, is_inherited, overdue: None }
    }

    fn step(&mut self, queue: &Queue, attempt: &Arc<Try>) -> Result<Step, Error> {
        let (task, since) = match self.submission.get() {
            None => return Ok(Step::Waiting),
            Some(Err(why)) => return Ok(Step::Failed(why.clone())),
            Some(Ok(submitted)) => submitted,
        };
        // Asked first, so that a task that ends in between is not taken for a failure.
        let standing = queue.standing(task, *since);
        if task.collect(attempt)? {
            return Ok(Step::Stored);
        }
        let (job, state) = match standing {
            Standing::Active => return Ok(Step::Waiting),
            Standing::Ended { job, state } => (job, state),
            Standing::Unknown => (task.array.clone(), "FORGOTTEN".to_owned()),
        };
        if self.is_inherited {
            task.discard();
            (self.submission, self.is_inherited) = (queue.join(attempt, self.chain), false);
            return Ok(Step::Waiting);
        }
        let may_have_finished = matches!(state.as_str(), "COMPLETED" | "FORGOTTEN");
        if may_have_finished && self.overdue.get_or_insert_with(Instant::now).elapsed() < LAG {
            return Ok(Step::Waiting);
        }
        Ok(Step::Failed(task.explain(&job, &state)))
    }
}
