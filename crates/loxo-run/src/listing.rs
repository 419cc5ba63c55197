//! `files.json`, which lists what loxo wrote in a folder, so that it replaces nothing else.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::files::{flush, read_json, rename, sha256_of_file, write_json};

/// The file's name.
pub const LISTING: &str = "files.json";
const FORMAT: u32 = 1;

/// The files that loxo wrote in a folder.
#[derive(Deserialize, Serialize)]
pub struct Listing {
    format: u32,
    /// The command that wrote the folder, such as `fit`.
    pub kind: String,
    /// Each file's SHA-256, by its path within the folder.
    pub files: BTreeMap<String, String>,
}

impl Listing {
    /// Whether a file is there, and as it was written.
    pub fn is_intact(&self, folder: &Path, name: &str) -> bool {
        sha256_of_file(&folder.join(name)).is_ok_and(|found| self.files.get(name) == Some(&found))
    }

    pub(crate) fn is_edited(&self, folder: &Path, name: &str) -> bool {
        sha256_of_file(&folder.join(name)).is_ok_and(|found| self.files.get(name) != Some(&found))
    }
}

/// Lists everything in `folder` as written by the command `kind`, and flushes it to disk.
pub fn seal(folder: &Path, kind: &str) -> Result<(), Error> {
    list(folder, kind)?;
    let flush = |name: PathBuf| {
        let path = folder.join(name);
        flush(&path).map_err(Error::at(&path))
    };
    files_in(folder).map_err(Error::at(folder))?.into_iter().try_for_each(flush)
}

/// The same with no flush, for a folder that is checked against its listing before it is used.
pub fn list(folder: &Path, kind: &str) -> Result<(), Error> {
    let mut listing = Listing { format: FORMAT, kind: kind.to_owned(), files: BTreeMap::new() };
    for name in files_in(folder).map_err(Error::at(folder))? {
        let path = folder.join(&name);
        listing.files.insert(key(&name), sha256_of_file(&path).map_err(Error::at(&path))?);
    }
    write_json(&folder.join(LISTING), &listing)
}

/// Writes files into a published folder again, each by rename, unless the user has changed one.
pub fn rewrite(folder: &Path, files: &[(String, String)]) -> Result<(), Error> {
    let mut listing: Listing = read_json(&folder.join(LISTING), FORMAT)?;
    if let Some((name, _)) = files.iter().find(|(name, _)| listing.is_edited(folder, name)) {
        return Err(Error::Usage(format!(
            "{} has been changed since loxo wrote it; move it away first",
            folder.join(name).display()
        )));
    }
    let replace = |name: &str, write: &dyn Fn(&Path) -> Result<(), Error>| {
        let (path, partial) = (folder.join(name), folder.join(format!("{name}.loxo-partial")));
        write(&partial)?;
        // Left there, it would pass for a file of the user's.
        let renamed = rename(&partial, &path).inspect_err(|_| drop(fs::remove_file(&partial)));
        renamed.map_err(Error::at(&path))
    };
    for (name, contents) in files {
        replace(name, &|path| crate::files::write(path, contents))?;
        listing.files.insert(name.clone(), crate::files::sha256(contents));
    }
    replace(LISTING, &|path| write_json(path, &listing))
}

/// `None` if the folder has none that can be read.
pub fn listing(folder: &Path) -> Option<Listing> {
    read_json(&folder.join(LISTING), FORMAT).ok()
}

pub(crate) fn is_listed(files: &BTreeMap<String, String>, name: &Path) -> bool {
    name == Path::new(LISTING) || files.contains_key(&key(name))
}

/// A path within the folder, as the listing writes it.
pub fn key(name: &Path) -> String {
    name.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

/// The paths within `folder` of everything but folders. Links are not followed.
pub fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(within) = pending.pop() {
        for entry in fs::read_dir(folder.join(&within))? {
            let entry = entry?;
            let list = if entry.file_type()?.is_dir() { &mut pending } else { &mut files };
            list.push(within.join(entry.file_name()));
        }
    }
    files.sort();
    Ok(files)
}
