//! Many fits at once, over one limit on chains.
//!
//! Each fit in flight has a thread of its own, so one that is being assessed or written holds up
//! no other's chains. Memory grows with the fits in flight, and not with their total.

use std::sync::{Condvar, Mutex, PoisonError, mpsc};
use std::thread;

use super::Sampler;
use crate::Error;

/// Each holds about five open files, and a process is often allowed no more than 1,024.
const MOST_IN_FLIGHT: usize = 128;

impl Sampler {
    /// A sampler that shares this one's limits, and shows its progress under `name`.
    pub fn named(&self, name: &str) -> Self {
        let name = self.name.as_ref().map_or(name.to_owned(), |outer| format!("{outer}, {name}"));
        Self { name: Some(name), ..self.clone() }
    }

    /// Does `work` on each item, several at a time, and hands each outcome to `done` on this thread.
    ///
    /// This blocks, and takes items only as it has room for them. It fails only if cancelled, or if
    /// the system refuses a runtime.
    pub fn each<I, T: Send>(
        &self,
        items: impl Iterator<Item = I> + Send,
        work: impl AsyncFn(I) -> T + Sync,
        mut done: impl FnMut(T),
    ) -> Result<(), Error> {
        // One more than the cores, so that a chain is always waiting while a fit is written.
        let _spare = self.working.lend();
        let wanted =
            if self.slurm.is_some() { usize::MAX } else { self.jobs.get().saturating_add(1) };
        let in_flight = wanted.min(items.size_hint().1.unwrap_or(usize::MAX)).min(MOST_IN_FLIGHT);
        let items = Mutex::new(items);
        let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
        let (sender, outcomes) = mpsc::sync_channel(0);
        let worker = |sender: mpsc::SyncSender<_>| {
            let runtime = match tokio::runtime::Builder::new_current_thread().enable_all().build() {
                Ok(runtime) => runtime,
                Err(error) => return drop(sender.send(Err(error))),
            };
            while !self.cancel.is_cancelled()
                && let Some(item) = next()
                && sender.send(Ok(self.working.during(|| runtime.block_on(work(item))))).is_ok()
            {
            }
        };
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, in_flight) {
                scope.spawn(|| worker(sender));
            }
            outcomes.into_iter().try_for_each(|outcome| outcome.map(&mut done))
        })
        .map_err(|error| Error::Failed(format!("cannot start a fit: {error}; lower --jobs")))?;
        self.stop_if_cancelled()
    }
}

/// Limits the fits that work on this machine at once. Many more may be waiting for a cluster.
#[derive(Debug)]
pub(super) struct Semaphore {
    free: Mutex<usize>,
    freed: Condvar,
}

/// A permit that others may use. Dropping it waits to have it back.
pub(super) struct Lent<'a>(&'a Semaphore);

impl Semaphore {
    pub fn new(count: usize) -> Self {
        Self { free: Mutex::new(count.min(MOST_IN_FLIGHT)), freed: Condvar::new() }
    }

    pub fn lend(&self) -> Lent<'_> {
        self.give();
        Lent(self)
    }

    fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        /// Gives the permit back even after a panic, which would otherwise hang the other fits.
        struct Taken<'a>(&'a Semaphore);
        impl Drop for Taken<'_> {
            fn drop(&mut self) {
                self.0.give();
            }
        }
        self.take();
        let _taken = Taken(self);
        work()
    }

    fn give(&self) {
        *self.free.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.freed.notify_one();
    }

    fn take(&self) {
        let free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let free = self.freed.wait_while(free, |free| *free == 0);
        *free.unwrap_or_else(PoisonError::into_inner) -= 1;
    }
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        self.0.take();
    }
}
