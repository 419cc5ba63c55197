//! One assessment, as the page watches it.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use loxo_core::{Assessed, CancellationToken, Error, Event, Observer, Request, Session};
use loxo_schema::{Failure, Phase, Progress};
use serde::Serialize;

/// A list of species has thousands of chains, and a line for each species.
const MOST_CHAINS: usize = 8;
const MOST_NEWS: usize = 3;

pub(crate) struct Run {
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
    pub stage: Stage,
}

#[derive(Clone, Serialize)]
#[serde(tag = "stage", rename_all = "snake_case")]
pub(crate) enum Stage {
    Running,
    Cancelled,
    Failed { message: String },
    Finished { converged: bool, failures: Vec<Failure>, has_sis_file: bool },
}

impl Run {
    pub fn new(request: &Request, cancel: CancellationToken) -> Self {
        let stem = request.data.files.first().and_then(|file| file.file_stem());
        let status = Status {
            command: request.command.clone(),
            name: format!("{}-assessment", stem.unwrap_or_default().display()),
            news: Vec::new(),
            chains: Vec::new(),
            stage: Stage::Running,
        };
        Self { cancel, status: Mutex::new(status) }
    }

    pub fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_going(&self) -> bool {
        matches!(self.status().stage, Stage::Running)
    }

    pub fn cancel(&self) {
        self.cancel.cancel();
    }

    pub async fn assess(&self, session: &Session, request: Request) {
        let out = request.out.clone().unwrap_or_default();
        let outcome = session.assess(request, self, self.cancel.clone()).await;
        self.status().stage = Stage::after(outcome, &out);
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
