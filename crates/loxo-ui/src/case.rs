//! A case is one set of uploaded files, with its latest run. Its requests can name only those files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use axum::http::StatusCode;
use loxo_core::{CancellationToken, Request, Session};
use loxo_run::files;
use loxo_run::paths::{fault_on_windows, without_case};
use tokio::sync::{Mutex as AsyncMutex, OwnedMutexGuard};

use crate::Refusal;
use crate::run::Run;

pub(crate) const MOST_MEGABYTES: usize = 200;
const MOST_MEGABYTES_OF_A_CASE: usize = 500;
const MOST_FILES: usize = 100;
const MOST_CASES: usize = 1_000;
/// Leaves room for the names of a result and its work folder, where a name may have 255 bytes.
const MOST_NAME_BYTES: usize = 200;

/// The size of each file, by its name.
type Uploads = BTreeMap<String, usize>;

pub(crate) struct Cases {
    folder: PathBuf,
    all: Mutex<Vec<Arc<Case>>>,
}

pub(crate) struct Case {
    folder: PathBuf,
    names: Mutex<Uploads>,
    /// Held while its files or its result are being changed or packed.
    busy: Arc<AsyncMutex<()>>,
    run: Mutex<Option<Arc<Run>>>,
}

fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Cases {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), all: Mutex::default() }
    }

    /// Gives the new case's number.
    pub fn add(&self) -> Result<usize, Refusal> {
        let mut all = locked(&self.all);
        let number = all.len() + 1;
        if number > MOST_CASES {
            return Err(too_much(format!(
                "{MOST_CASES} sets of counts are open; start loxo again"
            )));
        }
        all.push(Arc::new(Case {
            folder: self.folder.join(number.to_string()),
            names: Mutex::default(),
            busy: Arc::default(),
            run: Mutex::default(),
        }));
        Ok(number)
    }

    pub fn get(&self, number: usize) -> Result<Arc<Case>, Refusal> {
        let case = number.checked_sub(1).and_then(|at| locked(&self.all).get(at).cloned());
        case.ok_or_else(Refusal::not_found)
    }

    /// Waits until no case is at work.
    pub async fn idle(&self) {
        let all = locked(&self.all).clone();
        for case in all {
            drop(case.busy.lock().await);
        }
    }
}

impl Case {
    fn files(&self) -> PathBuf {
        self.folder.join("files")
    }

    pub fn result(&self) -> PathBuf {
        self.folder.join("assessment")
    }

    pub fn run(&self) -> Option<Arc<Run>> {
        locked(&self.run).clone()
    }

    /// Waits for an upload or a download, which are short, but not for a fit.
    pub async fn reserve(&self) -> Result<OwnedMutexGuard<()>, Refusal> {
        if self.run().is_some_and(|run| run.is_going()) {
            let message = "an assessment is running; wait for it, or cancel it";
            return Err(Refusal::new(StatusCode::CONFLICT, message));
        }
        Ok(self.busy.clone().lock_owned().await)
    }

    /// Stores a file, and forgets the run that was made without it.
    pub fn store(&self, name: &str, bytes: &[u8]) -> Result<(), Refusal> {
        check_name(name)?;
        let mut names = locked(&self.names);
        // On Windows and macOS, names that differ only in case are one file.
        let is_twin = |other: &&String| *other != name && without_case(other) == without_case(name);
        if let Some(twin) = names.keys().find(is_twin) {
            let message = format!("{name} and {twin} have almost the same name; rename one");
            return Err(Refusal::of_input(message, None));
        }
        let others = Vec::from_iter(names.iter().filter(|(other, _)| *other != name));
        let total = bytes.len() + others.iter().map(|(_, size)| **size).sum::<usize>();
        if others.len() >= MOST_FILES || total > MOST_MEGABYTES_OF_A_CASE * 1_000_000 {
            return Err(too_much(format!(
                "this page takes {MOST_FILES} files and {MOST_MEGABYTES_OF_A_CASE} MB in all; for \
                 more, use `loxo assess` in a terminal"
            )));
        }
        *locked(&self.run) = None;
        // A file that was only partly written must not be read.
        names.remove(name);
        files::write(&self.files().join(name), bytes).map_err(Refusal::failed)?;
        names.insert(name.to_owned(), bytes.len());
        Ok(())
    }

    /// Refuses a request that names anything but an upload, and points the rest at this case.
    pub fn confine(&self, mut request: Request) -> Result<Request, Refusal> {
        let names = locked(&self.names);
        for path in request.paths_mut() {
            let name = path.to_str().map(|text| text.strip_prefix("./").unwrap_or(text));
            if !name.is_some_and(|name| names.contains_key(name)) {
                let message = format!("{} is not a file that you gave this page", path.display());
                return Err(Refusal::of_input(message, None));
            }
        }
        (request.folder, request.out) = (self.files(), Some(self.result()));
        Ok(request)
    }

    pub async fn start(
        &self,
        session: Session,
        request: Request,
        cancel: CancellationToken,
    ) -> Result<Arc<Run>, Refusal> {
        let reservation = self.reserve().await?;
        let run = Arc::new(Run::new(&request, cancel));
        *locked(&self.run) = Some(run.clone());
        let going = run.clone();
        tokio::spawn(async move {
            going.assess(&session, request).await;
            drop(reservation);
        });
        Ok(run)
    }
}

fn too_much(message: String) -> Refusal {
    Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message)
}

/// An upload's name is a file in its case's folder: never a path, a device or standard input.
fn check_name(name: &str) -> Result<(), Refusal> {
    let is_plain = !matches!(name, "" | "." | ".." | "-" | "~")
        && name.len() <= MOST_NAME_BYTES
        && !name.contains(|c: char| c.is_control() || matches!(c, '/' | '\\'))
        && (!cfg!(windows) || fault_on_windows(name).is_none());
    match is_plain {
        true => Ok(()),
        false => Err(Refusal::of_input(
            format!("{name:?} cannot be a file's name here; give it a short, plain one"),
            None,
        )),
    }
}
