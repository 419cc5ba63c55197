//! The one way in: a request becomes a result, with events on the way.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use cmdstan_rs::CancellationToken;
use loxo_data::DataError;
use loxo_schema::{Event, Observer, Request, Sampling, Severity, Summary};
use tokio::sync::{mpsc, oneshot};

use crate::list::Gathered;
use crate::planned::Planned;
use crate::runner::block_on;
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

/// What any request came to: a fit, the Guidelines' arithmetic, or a list of species.
#[non_exhaustive]
pub struct Assessed {
    /// Its numbers. Those of a list have each species as a group, and name any that failed.
    pub summary: Summary,
    /// The short answer for a terminal.
    pub answer: String,
    /// What a reader must know before using it, the gravest first.
    pub warnings: Vec<String>,
    /// The fit, if it was one.
    pub fitted: Option<Fitted>,
}

/// A request that has been read and checked, with all that it needs.
struct Ready {
    planned: Planned,
    retrospective: Retrospective,
    out: Option<OutputFolder>,
    /// A pattern needs none.
    engine: Option<Engine>,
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
        let plan = |request| Ok(Planned::Fit(Box::new(Plan::new(request)?)));
        let fitted = self.drive(plan, request, observer, cancel).await?.fitted;
        fitted.ok_or_else(|| Error::Failed("the fit ended without a result".into()))
    }

    /// The same for any request, as `loxo assess` and `loxo api` take it. With a pattern there is no
    /// fit, and where an assessment has several species each is fitted alone.
    pub async fn assess(
        &self,
        request: Request,
        observer: &dyn Observer,
        cancel: CancellationToken,
    ) -> Result<Assessed, Error> {
        self.drive(Planned::new, request, observer, cancel).await
    }

    async fn drive(
        &self,
        plan: fn(Request) -> Result<Planned, Error>,
        request: Request,
        observer: &dyn Observer,
        cancel: CancellationToken,
    ) -> Result<Assessed, Error> {
        let (sender, mut events) = mpsc::unbounded_channel();
        let (cancel, sender) = (cancel.child_token(), Events(sender));
        let _stop_if_dropped = cancel.clone().drop_guard();
        let work = async {
            let (session, said) = (self.clone(), sender.clone());
            // No chain runs yet, so a cancellation need not wait for a long read or a download.
            let ready = on_a_thread(move || {
                check_sampling(request.sampling)?;
                session.prepare(plan(request)?, &said)
            });
            let ready = cancel.run_until_cancelled(ready).await;
            let ready = ready.ok_or(cmdstan_rs::Error::Cancelled)??;
            let runner = ready.engine.clone().map(|engine| {
                let runner = Runner::observed(engine, self.jobs, cancel, sender.clone());
                self.timeout.into_iter().fold(runner, Runner::with_timeout)
            });
            on_a_thread(move || ready.finish(runner.as_ref(), &sender)).await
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
        if let Err(Error::Data(DataError::Questions(query))) = &outcome {
            observer.observe(&Event::Question(query.clone()));
        }
        outcome
    }

    fn prepare(&self, planned: Planned, events: &Events) -> Result<Ready, Error> {
        let say = |text: &str| events.observe(&Event::Message { text: text.to_owned() });
        let found = planned.diagnostics().iter().cloned();
        let (notes, warnings): (Vec<_>, Vec<_>) =
            found.partition(|one| one.severity == Severity::Info);
        notes.into_iter().for_each(|note| events.observe(&Event::Diagnostic(note)));
        let plan = if let Planned::Fit(plan) = &planned { Some(&**plan) } else { None };
        plan.inspect(|plan| say(&format!("Rows: {}", crate::plan::row_fates(&plan.prepared))));
        warnings.into_iter().for_each(|warning| events.observe(&Event::Diagnostic(warning)));

        let Request { retrospective, out, folder, pattern, .. } = planned.request();
        let retrospective = plan.map(|plan| Retrospective::new(plan, *retrospective));
        let retrospective = retrospective.transpose()?.unwrap_or_default();
        let out =
            out.as_ref().map(|out| OutputFolder::claim(&folder.join(out), "fit")).transpose()?;
        let engine = pattern
            .is_none()
            .then(|| Engine::choose(self.engine, &self.worker, say))
            .transpose()?;
        engine.iter().for_each(|engine| say(&format!("Sampling with {engine}")));
        Ok(Ready { planned, retrospective, out, engine })
    }
}

impl Ready {
    fn finish(self, runner: Option<&Runner>, events: &Events) -> Result<Assessed, Error> {
        let Self { planned, retrospective, out, .. } = self;
        let told = planned.diagnostics().to_vec();
        let work = |scratch: PathBuf, out: Option<&OutputFolder>| match planned {
            Planned::Fit(plan) => {
                let runner = runner.ok_or_else(|| Error::Failed("a fit needs an engine".into()))?;
                let mut fitted = block_on(runner.fit(*plan, &scratch))??;
                retrospective.run(runner, &mut fitted, &scratch)?;
                out.map_or(Ok(()), |out| fitted.write(&out.staging()))?;
                let (summary, answer, warnings) =
                    (fitted.summary(), fitted.answer(), fitted.warnings());
                Ok(Assessed { summary, answer, warnings, fitted: Some(fitted) })
            }
            Planned::Pattern(calculation) => {
                out.map_or(Ok(()), |out| calculation.write(&out.staging()))?;
                let (summary, answer) = (calculation.summary(), calculation.answer());
                Ok(Assessed { warnings: summary.warnings.clone(), summary, answer, fitted: None })
            }
            Planned::List(list) => {
                let Gathered { summary, answer, warnings, .. } = match out {
                    Some(out) => list.run_in(runner, out, None)?,
                    None => list.run(runner, [&scratch.join("list"), &scratch], &[])?,
                };
                Ok(Assessed { summary, answer, warnings, fitted: None })
            }
        };
        let assessed = match out {
            Some(mut out) => {
                let assessed = work(out.scratch(), Some(&out));
                let assessed = out.keep_logs(assessed)?;
                out.publish_with(&assessed.summary.failures).map(|()| assessed)?
            }
            None => {
                let mut scratch = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
                let assessed = work(scratch.path().to_owned(), None);
                scratch.disable_cleanup(assessed.as_ref().is_err_and(Error::may_name_log));
                assessed?
            }
        };
        for diagnostic in
            assessed.summary.ranked_diagnostics.iter().filter(|one| !told.contains(one))
        {
            events.observe(&Event::Diagnostic(diagnostic.clone()));
        }
        events.observe(&Event::Answer { text: assessed.answer.clone() });
        events.observe(&Event::Summary(Box::new(assessed.summary.clone())));
        Ok(assessed)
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
