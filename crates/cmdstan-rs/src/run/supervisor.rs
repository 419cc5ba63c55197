//! What all methods share: a limit on processes, a time limit, cancelling, and a run's files.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;
use std::{future, io, panic};

use tokio::sync::{Semaphore, SemaphorePermit};
use tokio_util::sync::CancellationToken;

use super::console::Console;
use crate::log::Log;
use crate::process::{self, Stream};
use crate::{ChainId, ChainOutput, Error, Executable};

/// Runs models as child processes. Clones share one limit on how many run at once.
///
/// A process is killed and reaped when its run is cancelled, times out or is dropped. The runtime
/// needs its I/O and time drivers, as `#[tokio::main]` provides.
#[derive(Clone, Debug)]
pub struct Supervisor {
    slots: Arc<Semaphore>,
    timeout: Option<Duration>,
    cancel: CancellationToken,
}

/// One process to run.
pub(super) struct Job<'a> {
    pub executable: &'a Executable,
    pub chain: Option<ChainId>,
    /// They name the output by `file_name` alone, since the process runs in `folder`. So a comma
    /// in the folder's path does no harm.
    pub args: Vec<OsString>,
    pub folder: &'a Path,
    pub file_name: &'a Path,
}

impl Supervisor {
    /// A supervisor that runs at most `jobs` processes at once, over all its runs.
    pub fn new(jobs: NonZeroUsize) -> Self {
        let slots = Arc::new(Semaphore::new(jobs.get().min(Semaphore::MAX_PERMITS)));
        Self { slots, timeout: None, cancel: CancellationToken::new() }
    }

    /// Fails any chain that runs longer than this. Time spent waiting for a turn does not count.
    #[must_use]
    pub fn with_timeout(mut self, limit: Duration) -> Self {
        self.timeout = Some(limit);
        self
    }

    /// Ends running and waiting chains with [`Error::Cancelled`] when `token` is cancelled.
    #[must_use]
    pub fn with_cancellation(mut self, token: CancellationToken) -> Self {
        self.cancel = token;
        self
    }

    /// A supervisor for the chains of one run, which can be cancelled without touching other runs.
    pub(super) fn for_one_run(&self) -> Self {
        self.clone().with_cancellation(self.cancel.child_token())
    }

    /// Awaits chains that were started on this supervisor, and cancels it if one fails.
    pub(super) async fn all_or_none(
        &self,
        chains: Vec<impl Future<Output = Result<ChainOutput, Error>>>,
    ) -> Result<Vec<ChainOutput>, Error> {
        // The chains borrow from the caller, so they are polled here and not spawned.
        let mut running: VecDeque<_> = chains.into_iter().map(Box::pin).collect();
        let (mut outputs, mut first_error) = (Vec::new(), None);
        future::poll_fn(|context| {
            running.retain_mut(|chain| {
                match chain.as_mut().poll(context) {
                    Poll::Pending => return true,
                    Poll::Ready(Ok(output)) => outputs.push(output),
                    Poll::Ready(Err(error)) => {
                        first_error.get_or_insert(error);
                        self.cancel.cancel();
                    }
                }
                false
            });
            if running.is_empty() {
                return Poll::Ready(());
            }
            // Each goes first in turn, so that a chain that floods its pipes cannot starve the rest.
            running.rotate_left(1);
            Poll::Pending
        })
        .await;
        if let Some(error) = first_error {
            return Err(error);
        }
        outputs.sort_by_key(ChainOutput::id);
        ChainOutput::check_together(&outputs)?;
        Ok(outputs)
    }

    /// Waits for a free slot. Reading the output is work too, so it is held until that is done.
    pub(super) async fn turn(&self) -> Result<SemaphorePermit<'_>, Error> {
        tokio::select! {
            biased;
            () = self.cancel.cancelled() => Err(Error::Cancelled),
            slot = self.slots.acquire() => slot.map_err(|_| Error::Cancelled),
        }
    }

    /// Runs a job, then reads its output with `read` on a thread that may block.
    pub(super) async fn execute<T: Send + 'static>(
        &self,
        job: Job<'_>,
        mut on_stdout: impl FnMut(&str),
        read: impl FnOnce(PathBuf) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let Job { executable, chain, args, folder, file_name } = job;
        let output = folder.join(file_name);
        let log_path = output.with_extension("log");
        let claim = Claim::new(output.parent().unwrap_or(folder), &output, &log_path)?;
        let mut command = executable.command()?;
        command.args(args).current_dir(folder);

        let stop = async {
            tokio::select! {
                cancelled = process::cancelled(&self.cancel) => cancelled,
                limit = expiry(self.timeout) => Error::Timeout { chain, limit, log: log_path.clone() },
            }
        };
        let (mut log, mut console) = (Log::new(&claim.log), Console::default());
        let status = process::run(command, stop, |stream, line| {
            log.push(line);
            console.push(stream, line);
            if stream == Stream::Stdout {
                on_stdout(line);
            }
        })
        .await?;
        if !status.success() || !output.exists() {
            let but = if status.success() { " but wrote no output" } else { "" };
            let ending = process::ending(status) + but;
            return Err(Error::Run {
                chain,
                ending,
                message: console.explain(status),
                log: log_path,
            });
        }
        match tokio::task::spawn_blocking(move || read(output)).await {
            Ok(result) => result,
            Err(error) => Err(error
                .try_into_panic()
                .map_or(Error::Cancelled, |payload| panic::resume_unwind(payload))),
        }
    }
}

async fn expiry(limit: Option<Duration>) -> Duration {
    let Some(limit) = limit else { return future::pending().await };
    tokio::time::sleep(limit).await;
    limit
}

/// The sole right to write one output file, held as a lock on its log.
struct Claim {
    log: File,
}

impl Claim {
    fn new(folder: &Path, output: &Path, log_path: &Path) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
        let log = File::options().create(true).write(true).truncate(false).open(log_path);
        let log = log.map_err(Error::io("write", log_path))?;
        // Any other error means a file system without locks, where the run can still go ahead.
        if let Err(TryLockError::WouldBlock) = log.try_lock() {
            return Err(Error::FolderInUse { folder: folder.to_owned() });
        }
        let claim = Self { log };
        claim.log.set_len(0).map_err(Error::io("write", log_path))?;
        // CmdStan leaves an older file alone when it fails early, and that could pass for new.
        match fs::remove_file(output) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(Error::io("replace", output)(error))
            }
            _ => Ok(claim),
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // Closing is not enough while another thread's fork holds a copy of the descriptor.
        let _ = self.log.unlock();
    }
}
