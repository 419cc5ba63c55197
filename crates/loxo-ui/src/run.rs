//! One assessment, as the page watches it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use axum::http::StatusCode;
use loxo_core::{Assessed, CancellationToken, Error, Event, Observer, Request, Session};
use loxo_schema::{Failure, Phase, Progress};
use serde::Serialize;
use tokio::sync::{OwnedRwLockReadGuard, OwnedRwLockWriteGuard, RwLock};

use crate::Refusal;
use crate::register::locked;

/// A list of species has thousands of chains, and a line for each species.
const MOST_CHAINS: usize = 8;
const MOST_NEWS: usize = 3;

/// A folder that one run after another writes to.
pub(crate) struct ResultFolder {
    pub path: PathBuf,
    /// The number of the run whose result is in it. A run holds this lock until it ends.
    writer: Arc<RwLock<Option<usize>>>,
}

type Reservation = OwnedRwLockWriteGuard<Option<usize>>;

impl ResultFolder {
    pub fn new(path: PathBuf) -> Self {
        Self { path, writer: Arc::default() }
    }

    pub fn reserve(&self) -> Result<Reservation, Refusal> {
        let message = "these counts are being assessed or downloaded; wait for that, or cancel it";
        let reservation = self.writer.clone().try_write_owned();
        reservation.map_err(|_| Refusal::new(StatusCode::CONFLICT, message))
    }
}

pub(crate) struct Run {
    number: usize,
    pub result: Arc<ResultFolder>,
    cancel: CancellationToken,
    status: Mutex<Status>,
}

#[derive(Clone, Serialize)]
pub(crate) struct Status {
    command: String,
    /// What the result is called when it is downloaded.
    pub name: String,
    news: Vec<String>,
    chains: Vec<Progress>,
    #[serde(flatten)]
    stage: Stage,
}

#[derive(Clone, Serialize)]
#[serde(tag = "stage", rename_all = "snake_case")]
enum Stage {
    Running,
    Cancelled,
    Failed { message: String },
    Finished { converged: bool, failures: Vec<Failure>, has_sis_file: bool },
}

impl Run {
    pub fn new(
        number: usize,
        request: &Request,
        result: Arc<ResultFolder>,
        cancel: CancellationToken,
    ) -> Self {
        let stem = request.data.files.first().and_then(|file| file.file_stem());
        let status = Status {
            command: request.command.clone(),
            name: format!("{}-assessment", stem.unwrap_or_default().display()),
            news: Vec::new(),
            chains: Vec::new(),
            stage: Stage::Running,
        };
        Self { number, result, cancel, status: Mutex::new(status) }
    }

    pub fn status(&self) -> MutexGuard<'_, Status> {
        locked(&self.status)
    }

    pub fn cancel(&self) {
        self.cancel.cancel();
    }

    pub async fn assess(
        self: Arc<Self>,
        session: Session,
        request: Request,
        mut writer: Reservation,
    ) {
        let run = self.clone();
        // As a task of its own, so that even a panic ends the run.
        let work =
            tokio::spawn(async move { session.assess(request, &*run, run.cancel.clone()).await });
        let outcome = work.await.unwrap_or_else(|error| Err(Error::Failed(error.to_string())));
        if outcome.is_ok() {
            *writer = Some(self.number);
        }
        self.status().stage = Stage::after(outcome, &self.result.path);
    }

    /// Keeps its result in place, unless it has none or a later run has taken the folder.
    pub fn hold_result(&self) -> Result<OwnedRwLockReadGuard<Option<usize>>, Refusal> {
        let writer = self.result.writer.clone().try_read_owned().ok();
        let message = "this report has been replaced, or is about to be; press Assess again";
        let held = writer.filter(|writer| **writer == Some(self.number));
        held.ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, message))
    }

    pub async fn ended(&self) {
        drop(self.result.writer.read().await);
    }
}

impl Stage {
    fn after(outcome: Result<Assessed, Error>, out: &Path) -> Self {
        match outcome {
            Ok(Assessed { summary, .. }) => Self::Finished {
                converged: summary.diagnostics.converged,
                failures: summary.failures,
                has_sis_file: out.join("sis-connect.zip").is_file(),
            },
            Err(error) if error.is_cancelled() => Self::Cancelled,
            Err(error) => Self::Failed { message: error.to_string() },
        }
    }
}

impl Observer for Run {
    fn observe(&self, event: &Event) {
        let Status { news, chains, .. } = &mut *self.status();
        match event {
            Event::Message { text } => {
                news.push(text.clone());
                news.drain(..news.len().saturating_sub(MOST_NEWS));
            }
            Event::Progress(now) => {
                match chains.iter_mut().find(|one| one.fit == now.fit && one.chain == now.chain) {
                    Some(known) => known.clone_from(now),
                    None => chains.push(now.clone()),
                }
                let has_ended =
                    |one: &Progress| matches!(one.phase, Phase::Finished | Phase::Stopped);
                if let Some(oldest) = chains.iter().position(has_ended)
                    && chains.len() > MOST_CHAINS
                {
                    chains.remove(oldest);
                }
            }
            _ => {}
        }
    }
}
