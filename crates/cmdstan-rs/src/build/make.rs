//! One run of make, and what to tell the user when it fails.

use std::env;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use tokio_util::sync::CancellationToken;

use super::cache::executable_name;
use super::{Entry, Lock, PROGRAM_FILE, Toolchain};
use crate::log::Tail;
use crate::{Error, Installation, process};

/// Builds `source` in a private folder, and returns that folder.
pub(super) async fn compile(
    cmdstan: &Installation,
    toolchain: &Toolchain,
    source: &str,
    entry: &Entry,
    cancel: &CancellationToken,
) -> Result<TempDir, Error> {
    let workshop = workshop(&entry.cache_dir)?;
    let program = workshop.path().join(PROGRAM_FILE);
    fs::write(&program, source).map_err(Error::io("write", &program))?;
    let target = workshop.path().join(executable_name());
    let mut make = cmdstan.make();
    make.args(&toolchain.variables).arg(format!("STANCFLAGS={}", toolchain.stanc_flags.join(" ")));
    make.arg(target.to_string_lossy().replace('\\', "/"));

    let _lock = lock_if_incomplete(cmdstan, toolchain, cancel).await?;
    let log_path = entry.log_path();
    let status = process::run_logged(make.into(), &log_path, cancel).await?;
    if status.success() && target.is_file() {
        return Ok(workshop);
    }
    let failure = Failure::read(&log_path).map_err(Error::io("read", &log_path))?;
    let excerpt = failure
        .excerpt()
        .unwrap_or_else(|| format!("  make {} and left no executable", process::ending(status)));
    Err(Error::Build { excerpt, log: log_path, remedy: failure.remedy(cmdstan.root()) })
}

/// A new folder whose path make and the shell will take as it stands.
fn workshop(cache_dir: &Path) -> Result<TempDir, Error> {
    let is_plain = |folder: &PathBuf| {
        // Windows shortens a user's name in TMP to the likes of `JOSEGA~1`.
        let punctuation = if cfg!(windows) { "/._-\\:~" } else { "/._-" };
        let allowed = |letter: char| letter.is_ascii_alphanumeric() || punctuation.contains(letter);
        folder.is_absolute() && folder.to_str().is_some_and(|text| text.chars().all(allowed))
    };
    [env::temp_dir(), cache_dir.to_owned(), "/tmp".into()]
        .into_iter()
        .filter(is_plain)
        .find_map(|folder| tempfile::Builder::new().prefix("cmdstan-rs-").tempdir_in(folder).ok())
        .ok_or_else(|| {
            let rule = "make needs a writable folder whose path has only letters, digits and \
                        `._-`; set TMPDIR (TMP on Windows) to one";
            Error::setting("TMPDIR", env::temp_dir().display(), rule)
        })
}

/// The first build with a set of flags also makes files inside the installation, so it must run
/// alone. Later builds only wait for that one.
async fn lock_if_incomplete(
    cmdstan: &Installation,
    toolchain: &Toolchain,
    cancel: &CancellationToken,
) -> Result<Option<Lock>, Error> {
    // Where we cannot write, neither can our make, so there is nothing to guard.
    let Ok(file) = Lock::open(&cmdstan.root().join(".cmdstan-rs.lock")) else { return Ok(None) };
    let lock = Lock::acquire(file, cancel).await?;
    Ok((!toolchain.shared_files.iter().all(|file| file.exists())).then_some(lock))
}

#[derive(Clone, Copy)]
enum Cause {
    ReadOnly,
    StaleHeader,
    Memory,
    Disk,
}

impl Cause {
    fn shown_by(line: &str) -> Option<Self> {
        let mentions = |phrases: &[&str]| phrases.iter().any(|phrase| line.contains(phrase));
        // Writing the precompiled header is one of the steps that can meet these first two.
        if mentions(&["Permission denied", "Read-only file system"]) {
            Some(Self::ReadOnly)
        } else if mentions(&["No space left", "quota exceeded"]) {
            Some(Self::Disk)
        } else if mentions(&[" PCH", "precompiled header"]) {
            Some(Self::StaleHeader)
        } else if mentions(&["Killed", "out of memory", "memory exhausted"]) {
            Some(Self::Memory)
        } else {
            None
        }
    }
}

#[derive(Default)]
struct Failure {
    cause: Option<Cause>,
    /// In C++ the first errors are the real ones.
    first_errors: Tail,
    last_lines: Tail,
}

impl Failure {
    fn read(log: &Path) -> io::Result<Self> {
        let mut failure = Self::default();
        for line in BufReader::new(File::open(log)?).split(b'\n') {
            failure.push(&String::from_utf8_lossy(&line?));
        }
        Ok(failure)
    }

    fn push(&mut self, line: &str) {
        let cause = Cause::shown_by(line);
        self.cause = self.cause.or(cause);
        if (cause.is_some() || line.contains("error:")) && !self.first_errors.is_full() {
            self.first_errors.push(line);
        }
        self.last_lines.push(line);
    }

    fn excerpt(&self) -> Option<String> {
        [&self.first_errors, &self.last_lines].into_iter().find(|t| !t.is_empty()).map(Tail::text)
    }

    fn remedy(&self, root: &Path) -> String {
        let root = root.display();
        match self.cause {
            Some(Cause::ReadOnly) => format!(
                "Building needs to write in {root}. Ask its owner to build one model there with \
                 the same flags, or use a copy of CmdStan that you can write to."
            ),
            Some(Cause::StaleHeader) => format!(
                "CmdStan's precompiled header is out of date. In {root}, run `make clean-all` and \
                 then `make build`, or put PRECOMPILED_HEADERS=false in make/local."
            ),
            Some(Cause::Memory) => {
                "The compiler seems to have run out of memory; build fewer models at a time.".into()
            }
            Some(Cause::Disk) => "The disk is full; free some space and try again.".into(),
            None => format!("To test CmdStan itself, run `make build` in {root}."),
        }
    }
}
