//! A file's bytes, its hash, and its format as its contents show it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use loxo_schema::{Input, Table, filled};
use sha2::{Digest, Sha256};

use crate::DataError;

const MAX_MEGABYTES: u64 = 500;

/// Where the tables that [`Options`](crate::Options) names are found. By default they are files.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Sources<'a> {
    /// Where relative paths start, if not in the working folder.
    pub folder: Option<&'a Path>,
    /// Tables in memory, each of which is read in place of a file of its name.
    pub tables: Option<&'a BTreeMap<String, Table>>,
}

impl Sources<'_> {
    pub(crate) fn read(self, path: &Path) -> Result<Source, DataError> {
        Source::read(self.folder.unwrap_or(Path::new("")), path)
    }
}

pub(crate) struct Source {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Source {
    fn read(folder: &Path, path: &Path) -> Result<Self, DataError> {
        let piped = path.as_os_str() == "-";
        let name = if piped { "standard input".to_owned() } else { path.display().to_string() };
        let (name, path) = (name.replace(char::is_control, " "), &folder.join(path));
        let limit = MAX_MEGABYTES * 1_000_000;
        let too_large = || DataError::too_large(&name, format!("{MAX_MEGABYTES} MB"));
        let unreadable = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => DataError::file(&name, "there is no such file"),
            _ if path.is_dir() => DataError::file(&name, "this is a folder; name the files in it"),
            _ => DataError::file(&name, format!("cannot be read: {error}")),
        };

        let reader: Box<dyn Read> = if piped {
            Box::new(io::stdin())
        } else {
            let file = File::open(path).map_err(unreadable)?;
            if file.metadata().map_err(unreadable)?.len() > limit {
                return Err(too_large());
            }
            Box::new(file)
        };
        let mut bytes = Vec::new();
        if reader.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit {
            return Err(too_large());
        }
        Ok(Self { name, bytes })
    }

    pub fn input(&self) -> Input {
        filled!(Input { name: self.name.clone(), sha256: hex(&Sha256::digest(&self.bytes)) })
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn unreadable(file: &str, reason: impl std::fmt::Display) -> DataError {
    DataError::file(file, format!("cannot be read: {reason}; save the table again as xlsx or CSV"))
}
