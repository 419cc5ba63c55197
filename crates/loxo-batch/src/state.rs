//! The parts of a batch's folder that are not results.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use loxo_core::Error;

pub(crate) const HISTORY: &str = "history";
/// The batch's own files.
pub(crate) const STATE: &str = ".loxo";

/// The sole right to change a batch's folder. While another has it, `wait` is called.
pub(crate) fn lock(out: &Path, wait: impl Fn() -> Result<(), Error>) -> Result<File, Error> {
    let path = out.join(STATE).join("lock");
    // On Windows a lock is no mere advice, and a file that another has locked must not be cut.
    let open = |()| File::options().create(true).write(true).truncate(false).open(&path);
    let file = fs::create_dir_all(out.join(STATE)).and_then(open);
    let file = file.map_err(|error| {
        Error::Usage(format!("cannot write to {}: {error}; choose another `out`", out.display()))
    })?;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => wait()?,
            Err(TryLockError::Error(error)) => return Err(Error::at(&path)(error)),
        }
    }
}
