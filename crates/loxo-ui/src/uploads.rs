//! A set of uploaded files, which are all that its requests can name.
//!
//! Invariant: a file is never replaced. A mended file goes in a new set, so whatever a page has shown
//! of a set stays true, even if an upload fails or a second tab is open.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use axum::http::StatusCode;
use loxo_core::Request;
use loxo_run::files;
use loxo_run::paths::{fault_on_windows, without_case};

use crate::Refusal;
use crate::register::locked;
use crate::run::ResultFolder;

pub(crate) const MOST_MEGABYTES: usize = 200;
const MOST_MEGABYTES_OF_A_SET: usize = 500;
const MOST_FILES: usize = 100;
/// Leaves room for an ending such as `-assessment.zip`, where a name may have 255 bytes.
const MOST_NAME_BYTES: usize = 200;

pub(crate) struct Uploads {
    folder: PathBuf,
    /// The size of each file, by its name.
    sizes: Mutex<BTreeMap<String, usize>>,
    /// Shared with the sets that this mends, so that a list samples only the species that changed.
    pub result: Arc<ResultFolder>,
}

impl Uploads {
    pub fn new(folder: PathBuf, earlier: Option<&Self>) -> Self {
        let own = || Arc::new(ResultFolder::new(folder.join("assessment")));
        let result = earlier.map_or_else(own, |earlier| earlier.result.clone());
        Self { folder: folder.join("files"), sizes: Mutex::default(), result }
    }

    pub fn store(&self, name: &str, bytes: &[u8]) -> Result<(), Refusal> {
        check_name(name)?;
        let mut sizes = locked(&self.sizes);
        // On Windows and macOS, names that differ only in case are one file.
        if sizes.keys().any(|other| without_case(other) == without_case(name)) {
            return Err(Refusal::of_input(
                format!("two files are called {name}; rename one"),
                None,
            ));
        }
        let total = bytes.len() + sizes.values().sum::<usize>();
        if sizes.len() >= MOST_FILES || total > MOST_MEGABYTES_OF_A_SET * 1_000_000 {
            let message = format!(
                "this page takes {MOST_FILES} files and {MOST_MEGABYTES_OF_A_SET} MB at a time; \
                 for more, use `loxo assess` in a terminal"
            );
            return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message));
        }
        files::write(&self.folder.join(name), bytes).map_err(Refusal::failed)?;
        sizes.insert(name.to_owned(), bytes.len());
        Ok(())
    }

    pub fn copy_from(&self, earlier: &Self, name: &str) -> Result<(), Refusal> {
        earlier.require(name)?;
        self.store(name, &fs::read(earlier.folder.join(name)).map_err(Refusal::failed)?)
    }

    /// Refuses a request that names anything but these files, and points the rest at them.
    pub fn confine(&self, mut request: Request) -> Result<Request, Refusal> {
        for path in request.paths_mut() {
            let name = path.to_string_lossy();
            self.require(name.strip_prefix("./").unwrap_or(&name))?;
        }
        (request.folder, request.out) = (self.folder.clone(), Some(self.result.path.clone()));
        Ok(request)
    }

    fn require(&self, name: &str) -> Result<(), Refusal> {
        if locked(&self.sizes).contains_key(name) {
            return Ok(());
        }
        Err(Refusal::of_input(format!("{name} is not a file that you gave this page"), None))
    }
}

/// An upload's name is that of a file in its folder: never a path, a device or standard input.
fn check_name(name: &str) -> Result<(), Refusal> {
    let is_plain = !matches!(name, "" | "." | ".." | "-" | "~")
        && name.len() <= MOST_NAME_BYTES
        && !name.contains(|c: char| c.is_control() || matches!(c, '/' | '\\'))
        && (!cfg!(windows) || fault_on_windows(name).is_none());
    if is_plain {
        return Ok(());
    }
    let message = format!("{name:?} cannot be a file's name here; give it a short, plain one");
    Err(Refusal::of_input(message, None))
}
