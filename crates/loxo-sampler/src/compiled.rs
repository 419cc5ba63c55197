//! Compiled programs, kept between chains. Compiling can take a fifth of a short chain's time.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::library::sha256;
use crate::stanli::Stanli;

/// The MIR of `program`, from `folder` if it is there and whole. `None` if it has a fault.
pub(crate) fn mir(stanli: Stanli, program: &str, folder: &Path) -> Option<String> {
    let path = folder.join(sha256(format!("{}\n{program}", stanli.build_id()).as_bytes()));
    let stored = fs::read_to_string(&path).unwrap_or_default();
    match stored.split_once('\n') {
        Some((checksum, mir)) if sha256(mir.as_bytes()) == checksum => Some(mir.to_owned()),
        // A folder that cannot be written costs only time.
        _ => stanli.compile(program).inspect(|mir| drop(store(folder, &path, mir))),
    }
}

/// By rename, since other chains may be reading or writing the same file.
fn store(folder: &Path, path: &Path, mir: &str) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    write!(file, "{}\n{mir}", sha256(mir.as_bytes()))?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
