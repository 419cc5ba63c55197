//! The one way in: a request becomes a result, with events on the way.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use cmdstan_rs::CancellationToken;
use loxo_schema::{Event, Observer, Request, Sampling, Severity};
use tokio::sync::{mpsc, oneshot};

use crate::{Engine, EngineChoice, Error, Fitted, OutputFolder, Plan, Retrospective, Runner};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// How a fit came out.
pub type Outcome = Result<Fitted, Error>;

/// Where and how fits are run. Of these settings, only the engine changes a number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Session {
    /// The program that runs the embedded engine's chains.
    pub worker: PathBuf,
    /// What samples.
    pub engine: EngineChoice,
    /// The most chains of one request to run at once; by default the number of cores.
    pub jobs: NonZeroUsize,
    /// Fails any chain that runs for longer.
    pub timeout: Option<Duration>,
}

/// A request that has been read and checked, with all that it needs.
struct Ready {
    plan: Plan,
    retrospective: Retrospective,
    out: Option<OutputFolder>,
    engine: Engine,
}

#[derive(Clone)]
struct Events(mpsc::UnboundedSender<Event>);

impl Observer for Events {
    fn observe(&self, event: &Event) {
        // Nobody is listening once the run has been dropped.
        let _ = self.0.send(event.clone());
    }
}

impl Session {
    /// `worker` is the `loxo` program, or what [`serve_as_worker`](crate::serve_as_worker) returns.
    pub fn new(worker: impl Into<PathBuf>) -> Self {
        let jobs = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Self { worker: worker.into(), engine: EngineChoice::Auto, jobs, timeout: None }
    }

    /// Cleans the data, samples, assesses, and writes the result folder if the request names one.
    ///
    /// The work has threads of its own, so this never blocks, and any executor can await it.
    /// Cancelling stops the chains and gives an error that [`is_cancelled`](Error::is_cancelled).
    /// Dropping the future stops them too.
    pub async fn run(
        &self,
        request: Request,
        observer: &dyn Observer,
        cancel: CancellationToken,
    ) -> Outcome {
        let (sender, mut events) = mpsc::unbounded_channel();
        let (cancel, sender) = (cancel.child_token(), Events(sender));
        let _stop_if_dropped = cancel.clone().drop_guard();
        let work = async {
            let (session, said) = (self.clone(), sender.clone());
            // No chain runs yet, so a cancellation need not wait for a long read or a download.
            let ready = on_a_thread(move || session.prepare(request, &said));
            let ready = cancel.run_until_cancelled(ready).await;
            let ready = ready.ok_or(cmdstan_rs::Error::Cancelled)??;
            let runner = Runner::observed(ready.engine.clone(), self.jobs, cancel, sender.clone());
            let runner = self.timeout.into_iter().fold(runner, Runner::with_timeout);
            on_a_thread(move || ready.fit(&runner, &sender)).await
        };
        tokio::pin!(work);
        let outcome = loop {
            tokio::select! {
                biased;
                Some(event) = events.recv() => observer.observe(&event),
                outcome = &mut work => break outcome,
            }
        };
        while let Ok(event) = events.try_recv() {
            observer.observe(&event);
        }
        outcome
    }

    fn prepare(&self, request: Request, events: &Events) -> Result<Ready, Error> {
        let say = |text: &str| events.observe(&Event::Message { text: text.to_owned() });
        check_sampling(request.sampling)?;
        let plan = Plan::new(request)?;
        let found = plan.prepared.diagnostics().iter().cloned();
        let (notes, warnings): (Vec<_>, Vec<_>) =
            found.partition(|one| one.severity == Severity::Info);
        notes.into_iter().for_each(|note| events.observe(&Event::Diagnostic(note)));
        say(&format!("Rows: {}", crate::plan::row_fates(&plan.prepared)));
        warnings.into_iter().for_each(|warning| events.observe(&Event::Diagnostic(warning)));

        let Request { retrospective, out, folder, .. } = &plan.request;
        let retrospective = Retrospective::new(&plan, *retrospective)?;
        let out =
            out.as_ref().map(|out| OutputFolder::claim(&folder.join(out), "fit")).transpose()?;
        let engine = Engine::choose(self.engine, &self.worker, say)?;
        say(&format!("Sampling with {engine}"));
        Ok(Ready { plan, retrospective, out, engine })
    }
}

impl Ready {
    fn fit(self, runner: &Runner, events: &Events) -> Outcome {
        let Self { plan, retrospective, out, .. } = self;
        let fit = |scratch: PathBuf| {
            let mut fitted = block_on(runner.fit(plan, &scratch))??;
            retrospective.run(runner, &mut fitted, &scratch).map(|()| fitted)
        };
        let fitted = match out {
            Some(mut out) => {
                let fitted =
                    fit(out.scratch()).and_then(|done| done.write(&out.staging()).map(|()| done));
                let fitted = out.keep_logs(fitted)?;
                out.publish().map(|()| fitted)?
            }
            None => {
                let mut scratch = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
                let fitted = fit(scratch.path().to_owned());
                scratch.disable_cleanup(fitted.as_ref().is_err_and(Error::may_name_log));
                fitted?
            }
        };
        let (summary, told) = (fitted.summary(), fitted.plan.prepared.diagnostics());
        for diagnostic in summary.ranked_diagnostics.iter().filter(|one| !told.contains(one)) {
            events.observe(&Event::Diagnostic(diagnostic.clone()));
        }
        events.observe(&Event::Summary(Box::new(summary)));
        Ok(fitted)
    }
}

fn check_sampling(Sampling { chains, warmup, draws, .. }: Sampling) -> Result<(), Error> {
    let limits =
        [("chains", chains, 256), ("warmup", warmup, 1_000_000), ("draws", draws, 1_000_000)];
    match limits.into_iter().find(|(_, value, most)| !(1..=*most).contains(value)) {
        Some((name, value, most)) => {
            Err(Error::Usage(format!("{name} is {value}; give 1 to {most}")))
        }
        None => Ok(()),
    }
}

async fn on_a_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let (sender, outcome) = oneshot::channel();
    let thread = thread::Builder::new().name("loxo".into()).stack_size(STACK_BYTES);
    let started = thread.spawn(|| drop(sender.send(work())));
    started.map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))?;
    outcome.await.map_err(|_| Error::Failed("the fit ended without a result".into()))?
}

/// Runs work that supervises chains to its end, on this thread.
#[doc(hidden)]
pub fn block_on<T>(work: impl Future<Output = T>) -> Result<T, Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    Ok(runtime
        .map_err(|error| Error::Failed(format!("cannot start a fit: {error}")))?
        .block_on(work))
}
