//! The results that reruns have replaced: `history/NAME/1`, `history/NAME/2` and so on.

use std::path::{Path, PathBuf};
use std::{fs, io};

use loxo_core::Error;
use loxo_run::files::{entries, rename};
use loxo_run::history::{numbered, replaced};
use loxo_run::listing::{LISTING, files_in, key, listing};
use loxo_run::paths::resolved;

use crate::Findings;
use crate::index::is_out_of_date;
use crate::receipt::Receipt;
use crate::state::{HISTORY, STATE, lock};

/// A result that a batch wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Version {
    /// Its folder.
    pub folder: PathBuf,
    /// When it was written, in RFC 3339.
    pub written: String,
    /// What it found.
    pub findings: Findings,
}

/// What [`prune`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pruned {
    /// The number of results deleted.
    pub results: usize,
    /// Files that stay, because loxo did not write them as they are.
    pub spared: Vec<PathBuf>,
}

/// The names that have results or history in a batch's folder, in order.
pub fn names(out: &Path) -> Vec<String> {
    let current = entries(out).filter(|folder| Receipt::read(folder).is_some());
    let past = entries(&out.join(HISTORY)).filter(|folder| !numbered(folder).is_empty());
    let names = current.chain(past).filter_map(|f| Some(f.file_name()?.to_str()?.to_owned()));
    names.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// The results of one name, from the oldest to the current one.
pub fn versions(out: &Path, name: &str) -> Vec<Version> {
    let version = |folder: PathBuf| {
        let Receipt { written, findings, .. } = Receipt::read(&folder)?;
        Some(Version { folder, written, findings })
    };
    let folders = replaced(&out.join(HISTORY).join(name)).chain([out.join(name)]);
    folders.filter_map(version).collect()
}

/// The result that the batch's result in `folder` replaced, and whether `folder` is itself out of
/// date. `folder` may be `.`, a link to a result, or a result that is a link.
pub(crate) fn previous(folder: &Path) -> Option<(PathBuf, bool)> {
    let of = |folder: &Path| {
        let (out, name) = (folder.parent()?, folder.file_name()?.to_str()?);
        Some((replaced(&out.join(HISTORY).join(name)).last()?, is_out_of_date(out, name)))
    };
    of(folder).or_else(|| of(&resolved(folder).ok()?))
}

/// Deletes all but the last `keep` replaced results of each name. Current results stay.
pub fn prune(out: &Path, names: &[String], keep: usize) -> Result<Pruned, Error> {
    let busy = || Error::Usage(format!("a run is writing to {}; let it end first", out.display()));
    let _lock = lock(out, || Err(busy()))?;
    let (mut pruned, bin) = (Pruned::default(), out.join(STATE).join("pruned"));
    for name in names {
        let history = out.join(HISTORY).join(name);
        let results: Vec<PathBuf> = replaced(&history).collect();
        for result in &results[..results.len().saturating_sub(keep)] {
            pruned.spared.extend(delete(result, &bin).map_err(Error::at(result))?);
            pruned.results += 1;
        }
        // Fails, as it should, unless the folder is empty.
        let _ = fs::remove_dir(history);
    }
    Ok(pruned)
}

/// Returns the files that are spared. The listing goes first, so that a result that is half
/// deleted never passes for a whole one.
fn delete(result: &Path, bin: &Path) -> io::Result<Vec<PathBuf>> {
    let listing = listing(result).ok_or(io::ErrorKind::NotFound)?;
    let (ours, spared): (Vec<_>, Vec<_>) = (files_in(result)?.into_iter())
        .partition(|name| name == Path::new(LISTING) || listing.is_intact(result, &key(name)));
    if spared.is_empty() {
        if bin.exists() {
            fs::remove_dir_all(bin)?;
        }
        rename(result, bin).and_then(|()| fs::remove_dir_all(bin))?;
    } else {
        fs::remove_file(result.join(LISTING))?;
        let mut rest = ours.iter().filter(|name| *name != Path::new(LISTING));
        rest.try_for_each(|name| fs::remove_file(result.join(name)))?;
    }
    Ok(spared.iter().map(|name| result.join(name)).collect())
}
