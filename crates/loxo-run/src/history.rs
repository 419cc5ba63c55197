//! The outputs that reruns have replaced, in folders numbered from 1.

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde_json::Value;

use crate::files::{entries, read_json, rename};
use crate::listing::{files_in, listing};

/// The file of draws in a result.
pub const DRAWS: &str = "draws.parquet";
/// The file by which a batch knows what a result was made from.
pub const RECEIPT: &str = "run.json";

/// Whether a result is a batch's, and so is to be replaced only with its history kept.
pub(crate) fn is_kept_for(result: &Path) -> bool {
    read_json(&result.join(RECEIPT), 1).is_ok_and(|receipt: Value| receipt["key"].is_object())
}

/// Moves a replaced result into its name's `history` folder, or copies it from another file system.
pub(crate) fn add(history: &Path, old: &Path, current: &Path) -> io::Result<()> {
    // Draws are most of a result, and need one copy only. The link takes their place by rename.
    if let (Some(before), Some(now)) = (listing(old), listing(current)) {
        let same = before.files.iter().filter(|(name, hash)| now.files.get(*name) == Some(hash));
        for (name, _) in
            same.filter(|(name, _)| name.ends_with(DRAWS) && before.is_intact(old, name))
        {
            let link = old.with_file_name("shared-draws");
            let _ = fs::hard_link(current.join(name), &link)
                .and_then(|()| rename(&link, old.join(name)));
        }
    }
    fs::create_dir_all(history)?;
    let number = numbered(history).last().map_or(1, |(last, _)| last.saturating_add(1));
    let place = history.join(number.to_string());
    match rename(old, &place) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            let partial = history.join(".loxo-partial");
            let _ = fs::remove_dir_all(&partial);
            for name in files_in(old)? {
                let copy = partial.join(&name);
                copy.parent().map_or(Ok(()), fs::create_dir_all)?;
                fs::copy(old.join(name), copy)?;
            }
            rename(partial, place)
        }
        outcome => outcome,
    }
}

/// The whole results in a history folder, from the oldest.
pub fn replaced(history: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let folders = numbered(history).into_iter().map(|(_, folder)| folder);
    folders.filter(|folder| listing(folder).is_some())
}

/// Every numbered folder in it, whole or not.
pub fn numbered(history: &Path) -> Vec<(u64, PathBuf)> {
    let number = |folder: PathBuf| Some((folder.file_name()?.to_str()?.parse().ok()?, folder));
    let mut folders: Vec<_> = entries(history).filter_map(number).collect();
    folders.sort();
    folders
}
