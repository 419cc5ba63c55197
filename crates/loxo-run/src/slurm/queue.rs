//! The conversation with Slurm, which all the fits of a run share.
//!
//! Their chains are gathered into few job arrays, and one `squeue` answers for all of them, so a
//! large batch weighs no more on the scheduler than a small one.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write as _;
use std::io::{Seek, Write};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use cmdstan_rs::ChainId;

use super::SlurmSettings;
use super::task::Task;
use crate::Error;
use crate::files::sha256;
use crate::store::Try;

/// Chains are submitted once no other has joined them for this long.
const QUIET: Duration = Duration::from_secs(1);
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(20);
/// How long the scheduler may be out of reach, as when it restarts.
const LONGEST_OUTAGE: Duration = Duration::from_secs(600);
/// Keeps an array's script well within Slurm's limit on its size.
const LARGEST_ARRAY: usize = 1000;
const ENDED: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// Filled once a chain has been submitted, with the time, or refused.
pub(super) type Submission = Arc<OnceLock<Result<(Task, Instant), String>>>;

#[derive(Debug)]
pub(crate) struct Queue {
    settings: SlurmSettings,
    timeout: Option<Duration>,
    array_size: usize,
    state: Mutex<State>,
}

#[derive(Debug)]
struct State {
    waiting: Vec<(Arc<Try>, ChainId, Submission)>,
    last_joined: Instant,
    /// Each task's job id and state, by its array's name and its index.
    jobs: HashMap<(String, usize), (String, String)>,
    /// When the `squeue` that gave `jobs` began.
    listed: Option<Instant>,
    next_poll: Instant,
    pause: Duration,
    outage: Option<(Instant, String)>,
    cancelled: BTreeSet<String>,
}

/// What Slurm says of a task.
pub(super) enum Standing {
    /// It is waiting or running, or Slurm has not yet been asked.
    Active,
    Ended {
        job: String,
        state: String,
    },
    /// Slurm never had it, or has forgotten it.
    Unknown,
}

impl Queue {
    pub fn connect(settings: SlurmSettings, timeout: Option<Duration>) -> Result<Self, Error> {
        let config = call("scontrol", &["show", "config"], Stdio::null()).map_err(|why| {
            Error::Usage(format!("cannot reach Slurm: {why}; run this on a cluster's login node"))
        })?;
        let now = Instant::now();
        let state = State {
            waiting: Vec::new(),
            last_joined: now,
            jobs: HashMap::new(),
            listed: None,
            next_poll: now,
            pause: SHORTEST_PAUSE,
            outage: None,
            cancelled: BTreeSet::new(),
        };
        match array_size(&config) {
            0 => {
                Err(Error::Usage("this cluster allows no job arrays; use --executor local".into()))
            }
            array_size => Ok(Self { settings, timeout, array_size, state: Mutex::new(state) }),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn join(&self, attempt: &Arc<Try>, chain: ChainId) -> Submission {
        let (mut state, submission) = (self.state(), Submission::default());
        state.waiting.push((Arc::clone(attempt), chain, Arc::clone(&submission)));
        state.last_joined = Instant::now();
        submission
    }

    /// Submits and polls, as far as either is due. Every fit that waits calls this in turn.
    pub(super) fn tend(&self, say: impl Fn(&str)) -> Result<(), Error> {
        let mut state = self.state();
        if !state.waiting.is_empty() && state.last_joined.elapsed() >= QUIET {
            for chains in std::mem::take(&mut state.waiting).chunks(self.array_size) {
                match self.submit(chains) {
                    Ok(job) => {
                        say(&format!("Submitted Slurm job {job}, an array of {}", chains.len()))
                    }
                    Err(why) => chains.iter().for_each(|(.., to)| drop(to.set(Err(why.clone())))),
                }
            }
            (state.next_poll, state.pause) = (Instant::now(), SHORTEST_PAUSE);
        }
        if Instant::now() >= state.next_poll {
            state.poll();
        }
        match &state.outage {
            Some((since, why)) if since.elapsed() > LONGEST_OUTAGE => Err(Error::Failed(format!(
                "cannot reach Slurm: {why}. Its jobs go on, and the next run takes them up"
            ))),
            _ => Ok(()),
        }
    }

    /// Only a listing that began after `since` is trusted to know of the task.
    pub(super) fn standing(&self, task: &Task, since: Instant) -> Standing {
        let state = self.state();
        match state.jobs.get(&(task.array.clone(), task.index)).cloned() {
            Some((job, state)) if ENDED.contains(&state.as_str()) => Standing::Ended { job, state },
            None if state.listed.is_some_and(|listed| listed > since) => Standing::Unknown,
            _ => Standing::Active,
        }
    }

    /// Submits none of the chains that are waiting.
    pub(super) fn withdraw(&self) {
        self.state().waiting.clear();
    }

    /// Cancels a whole array.
    pub(super) fn cancel(&self, array: &str) -> Result<(), String> {
        let mut state = self.state();
        if !state.cancelled.contains(array) {
            call("scancel", &[&format!("--name={array}")], Stdio::null())?;
            state.cancelled.insert(array.to_owned());
        }
        Ok(())
    }

    /// Returns the array's job id. Each task's folder, which names the array, is made first: so
    /// whenever this process dies, the next can find every job that it had submitted.
    fn submit(&self, chains: &[(Arc<Try>, ChainId, Submission)]) -> Result<String, String> {
        let unique = format!("{:?} {} {:?}", SystemTime::now(), std::process::id(), chains[0]);
        let array = format!("loxo-{}", &sha256(unique)[..16]);
        let (mut script, mut tasks) =
            ("#!/bin/sh\ncase $SLURM_ARRAY_TASK_ID in\n".to_owned(), vec![]);
        for (index, (attempt, chain, _)) in chains.iter().enumerate() {
            let task = Task::create(attempt, *chain, &array, index).map_err(|e| e.to_string())?;
            let commands = task.script(attempt, self.timeout).map_err(|e| e.to_string())?;
            let _ = writeln!(script, "{index}) {commands} ;;");
            tasks.push(task);
        }
        let file = tempfile::tempfile().and_then(|mut file| {
            writeln!(file, "{script}esac")?;
            file.rewind().map(|()| file)
        });
        let file = file.map_err(|error| format!("cannot write the job's script: {error}"))?;

        let mut flags = self.settings.flags();
        flags.extend([format!("--job-name={array}"), format!("--array=0-{}", chains.len() - 1)]);
        flags.extend(["--parsable", "--output=/dev/null", "--chdir=/"].map(String::from));
        let answer =
            call("sbatch", &Vec::from_iter(flags.iter().map(String::as_str)), file.into())?;
        for ((.., submission), task) in chains.iter().zip(tasks) {
            let _ = submission.set(Ok((task, Instant::now())));
        }
        Ok(answer.trim().split(';').next().unwrap_or_default().to_owned())
    }
}

impl State {
    fn poll(&mut self) {
        let began = Instant::now();
        let flags =
            ["--me", "--all", "--noheader", "--array", "--states=all", "--format=%j %K %i %T"];
        match call("squeue", &flags, Stdio::null()) {
            Ok(listing) => {
                let job = |line: &str| match Vec::from_iter(line.split(' '))[..] {
                    [name, index, job, state] => {
                        Some(((name.into(), index.parse().ok()?), (job.into(), state.into())))
                    }
                    _ => None,
                };
                self.jobs = listing.lines().filter_map(job).collect();
                (self.listed, self.outage) = (Some(began), None);
            }
            Err(why) => drop(self.outage.get_or_insert((began, why))),
        }
        self.next_poll = Instant::now() + self.pause;
        self.pause = self.pause.mul_f64(1.25).min(LONGEST_PAUSE);
    }
}

/// The most tasks in one array, from what `scontrol show config` prints.
fn array_size(config: &str) -> usize {
    let setting = |name: &str| {
        let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"]
        .into_iter()
        .filter_map(setting)
        .fold(LARGEST_ARRAY, Ord::min)
}

/// Runs one of Slurm's programs. Returns what it printed, or why it failed.
fn call(program: &str, flags: &[&str], input: Stdio) -> Result<String, String> {
    let mut command = Command::new(program);
    command.args(flags).stdin(input);
    // Filters in a user's profile would hide jobs, or spare them from being cancelled.
    for (name, _) in std::env::vars_os() {
        if ["SQUEUE_", "SCANCEL_"].iter().any(|p| name.as_encoded_bytes().starts_with(p.as_bytes()))
        {
            command.env_remove(name);
        }
    }
    // Ctrl-C must not cut off an `sbatch` whose job would then go unrecorded.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    Err(format!("{program} failed: {}", said.trim().replace('\n', "; ")))
}

#[cfg(test)]
mod tests {
    use super::array_size;

    #[test]
    fn an_array_keeps_to_the_lower_of_slurms_two_limits() {
        assert_eq!(array_size("MaxArraySize            = 501\nMaxJobCount = 10"), 501);
        assert_eq!(
            array_size("MaxArraySize = 501\nSchedulerParameters = max_array_tasks=50,x"),
            50
        );
        assert_eq!(array_size("MaxArraySize = 4000001"), 1000);
    }
}
