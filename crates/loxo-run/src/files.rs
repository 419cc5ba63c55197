//! Small helpers for the files that results record.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::Error;

/// How long a file that another program has open is waited for.
const PATIENCE: Duration = Duration::from_secs(5);

/// Writes a file, making its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder.and_then(|()| fs::write(path, contents)).map_err(Error::at(path))
}

/// Writes indented JSON.
pub fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    let text = serde_json::to_string_pretty(value).map_err(|e| Error::at(path)(e.into()))?;
    write(path, text + "\n")
}

/// Renames a file or a folder. Windows refuses while it, or any file in it, is open.
pub fn rename(from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
    patiently(|| fs::rename(&from, &to))
}

/// Deletes a folder with all that is in it.
pub(crate) fn remove_folder(path: &Path) -> io::Result<()> {
    patiently(|| fs::remove_dir_all(path))
}

/// Waits until a file is on the disk.
pub(crate) fn flush(path: &Path) -> io::Result<()> {
    // Windows flushes only through a handle that may write.
    patiently(|| File::options().read(true).write(cfg!(windows)).open(path))?.sync_all()
}

/// Outwaits a virus scanner, an indexer or a syncing tool, which open each new file for a moment.
fn patiently<T>(act: impl Fn() -> io::Result<T>) -> io::Result<T> {
    // ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION.
    let is_in_use = |e: &io::Error| cfg!(windows) && matches!(e.raw_os_error(), Some(5 | 32 | 33));
    let deadline = Instant::now() + PATIENCE;
    loop {
        match act() {
            Err(error) if is_in_use(&error) && Instant::now() < deadline => {
                thread::sleep(Duration::from_millis(50));
            }
            Err(error) if is_in_use(&error) => {
                let remedy =
                    "if a program such as Excel has a file open there, close it and run again";
                return Err(io::Error::new(error.kind(), format!("{error}; {remedy}")));
            }
            outcome => return outcome,
        }
    }
}

/// What a folder holds, in no order. A folder that cannot be read holds nothing.
pub fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Reads one of a result folder's files.
pub fn read_stored(path: &Path) -> Result<String, Error> {
    fs::read_to_string(path).map_err(|error| {
        let path = path.display();
        Error::Usage(format!("cannot read {path}: {error}; name a folder that `loxo fit` wrote"))
    })
}

/// Reads a stored JSON file whose `format` field must be `format`.
pub fn read_json<T: DeserializeOwned>(path: &Path, format: u32) -> Result<T, Error> {
    let refuse = |why: String| Error::Usage(format!("{} {why}", path.display()));
    let damaged = |error| refuse(format!("is damaged ({error}); make it again"));
    let value: serde_json::Value = serde_json::from_str(&read_stored(path)?).map_err(damaged)?;
    match &value["format"] {
        found if *found == format => serde_json::from_value(value).map_err(damaged),
        found => {
            Err(refuse(format!("has format {found}, and this loxo reads {format}; upgrade it")))
        }
    }
}

/// In hexadecimal.
pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex(&Sha256::digest(bytes))
}

/// In hexadecimal.
pub fn sha256_of_file(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hex(&hasher.finalize())),
            length => hasher.update(&buffer[..length]),
        }
    }
}

/// Two digits for each byte.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Puts the home folder in place of a leading `~`, which a shell leaves alone after `=` and never
/// sees in a file. A name that only starts with one, such as `~$counts.xlsx`, stays as it is.
pub fn expand_home(path: PathBuf) -> PathBuf {
    match path.strip_prefix("~").ok().zip(std::env::home_dir()) {
        Some((rest, home)) => home.components().chain(rest.components()).collect(),
        None => path,
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_leading_tilde_is_the_home_folder() {
        let home = std::env::home_dir().unwrap();
        assert_eq!(expand_home("~".into()), home);
        assert_eq!(expand_home("~//a/~".into()), home.join("a/~"));
        for kept in ["./~/a", "a/~", "~$counts.xlsx", "~ann/a", "a//b/", "-", ""] {
            assert_eq!(expand_home(kept.into()).as_os_str(), kept);
        }
    }
}
