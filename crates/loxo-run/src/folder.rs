//! Output folders, which are complete or absent.
//!
//! Files are written into a work folder beside the target and published by rename.

use std::fmt::Display;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Component, Path, PathBuf};

use crate::files::{entries, remove_folder, rename};
use crate::listing::{files_in, is_listed, listing, seal};
use crate::paths::{fault_on_windows, resolved};
use crate::store::holds_chains;
use crate::{Error, history};

const LOCK: &str = "lock";

/// A claim on an output folder. Dropping it unpublished leaves the folder as it was.
#[derive(Debug)]
pub struct OutputFolder {
    target: PathBuf,
    kind: &'static str,
    work: PathBuf,
    keep_work: bool,
    /// Where an output that is replaced goes, if it is not deleted.
    history: Option<PathBuf>,
    /// Held until the claim is dropped.
    lock: Option<File>,
}

impl OutputFolder {
    /// Checks that `path` can take the output of the command `kind`, and locks it. The folder may
    /// be new or empty, or hold that command's earlier output.
    ///
    /// With a `history` folder, the output that is replaced moves there. As nothing is then lost,
    /// a batch's output may be replaced even if it has been edited or damaged.
    pub fn claim(path: &Path, kind: &'static str, history: Option<PathBuf>) -> Result<Self, Error> {
        let in_batch = history.is_some();
        let unusable = |why: &dyn Display| unusable(path, why, in_batch);
        let target = resolve(path).map_err(|error| unusable(&error))?;
        let here = std::env::current_dir().and_then(|here| resolved(&here));
        if !in_batch && here.is_ok_and(|here| here.starts_with(&target)) {
            return Err(unusable(
                &"the output needs a folder of its own, and this one holds the working folder",
            ));
        }
        let work = work_folder(&target).map_err(|why| unusable(&why))?;
        let lock = lock(&work).map_err(|error| unusable(&error))?;
        let mut folder = Self { target, kind, work, keep_work: true, history, lock: Some(lock) };
        folder.recover().map_err(|error| unusable(&error))?;
        folder.keep_work = false;
        check_target(&folder.target, kind, in_batch).map_err(|why| unusable(&why))?;
        Ok(folder)
    }

    /// Fails as a batch's claim on `path` would for what is in it, and writes nothing.
    pub fn check_for_batch(path: &Path, kind: &str) -> Result<(), Error> {
        check_target(path, kind, true).map_err(|why| unusable(path, &why, true))
    }

    /// The folder itself, which holds any earlier output until [`publish`](Self::publish).
    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Where to write the files that [`publish`](Self::publish) will put in place.
    pub fn staging(&self) -> PathBuf {
        self.work.join("new")
    }

    /// A place for files that are not to be published. Finished chains there outlast a run that is
    /// stopped, for the next one to use.
    pub fn scratch(&self) -> PathBuf {
        self.work.join("scratch")
    }

    /// Whether the scratch files are to stay if the folder is dropped unpublished.
    pub fn keep_scratch(&mut self, keep: bool) {
        self.keep_work = keep;
    }

    /// Puts the staged files in place. Files that the user added to an earlier output stay.
    pub fn publish(self) -> Result<(), Error> {
        self.publish_keeping(false)
    }

    /// The same, but the scratch files may stay for the next run.
    pub fn publish_keeping(mut self, keep_scratch: bool) -> Result<(), Error> {
        seal(&self.staging(), self.kind)?;
        self.keep_work = true;
        // The user may have edited the earlier output while this one was being made.
        check_target(&self.target, self.kind, self.history.is_some())
            .and_then(|()| self.check_names())
            .and_then(|()| self.swap().map_err(|e| e.to_string()))
            .map_err(|why| {
                Error::Failed(format!(
                    "cannot write to {}: {why}. The finished output is in {}; move it from there",
                    self.target.display(),
                    self.staging().display()
                ))
            })?;
        if !keep_scratch {
            self.keep_work = false;
            self.release();
        }
        Ok(())
    }

    /// Gives up the claim, and deletes the chains that were kept for it.
    pub fn release(self) {
        let _ = fs::remove_dir_all(self.scratch());
    }

    fn replaced(&self) -> PathBuf {
        self.work.join("old")
    }

    fn swap(&self) -> io::Result<()> {
        if let Ok(old) = self.target.metadata() {
            // Where animals are can be a secret. Not every file system has permissions, though.
            let _ = fs::set_permissions(self.staging(), old.permissions());
            rename(&self.target, self.replaced())?;
        }
        let published = rename(self.staging(), &self.target);
        self.settle().and(published)
    }

    /// Finishes a swap, or undoes one that got halfway.
    fn settle(&self) -> io::Result<()> {
        let old = self.replaced();
        if !old.exists() {
            return Ok(());
        }
        if !self.target.exists() {
            return rename(&old, &self.target);
        }
        let ours = listing(&old).map(|listing| listing.files);
        let is_users = |name: &PathBuf| match &ours {
            Some(ours) => !is_listed(ours, name),
            None => self.history.is_none(),
        };
        for name in files_in(&old)?.into_iter().filter(is_users) {
            let mut place = self.target.join(&name);
            while place.symlink_metadata().is_ok() {
                place.as_mut_os_string().push(".kept");
            }
            place.parent().map_or(Ok(()), fs::create_dir_all)?;
            rename(old.join(name), place)?;
        }
        if let Some(history) = &self.history
            && !files_in(&old)?.is_empty()
        {
            history::add(history, &old, &self.target)?;
            if !old.exists() {
                return Ok(());
            }
        }
        // Renamed first: half deleted, it would lose its listing and look like the user's files.
        let discarded = self.work.join("discarded");
        rename(old, &discarded)?;
        // On Windows a file that is open stays until the next claim. The new output is in place.
        remove_folder(&discarded).or_else(|error| if cfg!(windows) { Ok(()) } else { Err(error) })
    }

    /// Clears up after a run that was killed.
    fn recover(&self) -> io::Result<()> {
        for stale in [self.staging(), self.work.join("discarded")] {
            if stale.exists() {
                remove_folder(&stale)?;
            }
        }
        self.settle()?;
        fs::create_dir(self.staging()).and_then(|()| fs::create_dir_all(self.scratch()))
    }

    /// Fails if the user has a file of their own under a name that the new output needs.
    fn check_names(&self) -> Result<(), String> {
        let Some(ours) = listing(&self.target) else { return Ok(()) };
        let is_taken = |name: &PathBuf| {
            !is_listed(&ours.files, name) && self.target.join(name).symlink_metadata().is_ok()
        };
        let staged = files_in(&self.staging()).map_err(|error| error.to_string())?;
        staged.into_iter().find(is_taken).map_or(Ok(()), |name| {
            Err(format!("your own {name:?} has the name of a file of the output; rename it"))
        })
    }
}

fn unusable(path: &Path, why: &dyn Display, in_batch: bool) -> Error {
    let remedy =
        if in_batch { "move it away, or change the `name`" } else { "choose another --out" };
    Error::Usage(format!("cannot write to {}: {why}; {remedy}", path.display()))
}

/// Fails if replacing `target` with the output of the command `kind` would lose anything.
fn check_target(target: &Path, kind: &str, in_batch: bool) -> Result<(), String> {
    if !target.exists() {
        return if target.is_symlink() { Err("it is a link to nothing".into()) } else { Ok(()) };
    }
    let files = files_in(target).map_err(|error| error.to_string())?;
    let Some(first) = files.first() else { return Ok(()) };
    if history::is_kept_for(target) {
        let why = "it is a batch's result, which only `loxo run` replaces with its history kept";
        return if in_batch { Ok(()) } else { Err(why.into()) };
    }
    let Some(listing) = listing(target) else {
        return Err(format!("it holds files that loxo did not write, such as {first:?}"));
    };
    if listing.kind != kind {
        return Err(format!("it holds the output of `loxo {}`", listing.kind));
    }
    match listing.files.keys().find(|name| !in_batch && listing.is_edited(target, name)) {
        Some(name) => Err(format!("{name} there has been changed since loxo wrote it")),
        None => Ok(()),
    }
}

impl Drop for OutputFolder {
    fn drop(&mut self) {
        if !self.keep_work && !holds_chains(&self.scratch()) {
            // Whatever is left is cleared by the next claim.
            if cfg!(windows) {
                // An open file keeps its folder there, so the lock is closed first. If another run
                // takes it meanwhile, neither it nor the folder can be deleted.
                for path in entries(&self.work).filter(|path| !path.ends_with(LOCK)) {
                    let _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
                }
                self.lock = None;
                let _ = fs::remove_file(self.work.join(LOCK));
                let _ = fs::remove_dir(&self.work);
            } else {
                let _ = fs::remove_dir_all(&self.work);
            }
        }
    }
}

/// The absolute path of the target, with links resolved and its parent made.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut names = path.components().filter(|part| matches!(part, Component::Normal(_)));
    let fault = |name: Component<'_>| {
        let name = name.as_os_str().to_str()?;
        Some(format!("the name {name:?} {}", fault_on_windows(name)?))
    };
    if cfg!(windows)
        && let Some(fault) = names.find_map(fault)
    {
        return Err(io::Error::other(fault));
    }
    if path.exists() {
        return if path.is_dir() { resolved(path) } else { Err(io::Error::other("it is a file")) };
    }
    let path = std::path::absolute(path)?;
    let (parent, name) = path.parent().zip(path.file_name()).ok_or(io::ErrorKind::InvalidInput)?;
    fs::create_dir_all(parent)?;
    Ok(resolved(parent)?.join(name))
}

/// The work folder of `target`, if a rename can take one to the other.
fn work_folder(target: &Path) -> Result<PathBuf, &'static str> {
    let (parent, name) = target.parent().zip(target.file_name()).ok_or("it has no name")?;
    #[cfg(unix)]
    if let (Ok(inner), Ok(outer)) = (target.metadata(), parent.metadata()) {
        use std::os::unix::fs::MetadataExt;
        if inner.dev() != outer.dev() {
            return Err("it is a mount point, so the output needs a folder inside it");
        }
    }
    Ok(parent.join(format!(".{}.loxo-work", name.to_string_lossy())))
}

fn lock(work: &Path) -> io::Result<File> {
    let busy = || io::Error::other("another run of loxo is writing there");
    fs::create_dir_all(work)?;
    let mut options = File::options();
    // FILE_SHARE_READ and FILE_SHARE_WRITE: while it is open, nobody can delete it.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 0b11);
    let file = options.create(true).write(true).truncate(false).open(work.join(LOCK))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => return Err(busy()),
        Err(TryLockError::Error(error)) => return Err(error),
        Ok(()) => {}
    }
    // The last holder deletes the file, and may have done so since it was opened here.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) == 0 {
        return Err(busy());
    }
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::listing::LISTING;

    fn publish(target: &Path, text: &str) -> Result<(), Error> {
        let folder = OutputFolder::claim(target, "fit", None)?;
        crate::files::write(&folder.staging().join("figures/a.txt"), text)?;
        folder.publish()
    }

    fn read(target: &Path, name: &str) -> String {
        fs::read_to_string(target.join(name)).unwrap()
    }

    #[test]
    fn a_rerun_replaces_our_files_and_keeps_the_users() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("new/out");
        publish(&target, "first").unwrap();
        fs::write(target.join("figures/mine.txt"), "mine").unwrap();
        publish(&target, "second").unwrap();
        assert_eq!(read(&target, "figures/a.txt"), "second");
        assert_eq!(read(&target, "figures/mine.txt"), "mine");
        assert_eq!(fs::read_dir(scratch.path().join("new")).unwrap().count(), 1);
    }

    #[test]
    fn an_edited_result_or_a_folder_of_the_users_is_refused() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("out");
        publish(&target, "first").unwrap();
        fs::write(target.join("figures/a.txt"), "edited").unwrap();
        assert!(publish(&target, "second").unwrap_err().to_string().contains("a.txt"));
        fs::remove_file(target.join(LISTING)).unwrap();
        assert!(publish(&target, "second").unwrap_err().to_string().contains("did not write"));
        assert_eq!(read(&target, "figures/a.txt"), "edited");
    }

    #[test]
    fn a_file_of_the_users_is_not_displaced_by_one_of_ours() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("out");
        publish(&target, "first").unwrap();
        fs::write(target.join("b.txt"), "mine").unwrap();
        let folder = OutputFolder::claim(&target, "fit", None).unwrap();
        fs::write(folder.staging().join("b.txt"), "ours").unwrap();
        assert!(folder.publish().unwrap_err().to_string().contains("your own \"b.txt\""));
        assert_eq!(read(&target, "b.txt"), "mine");
    }

    #[cfg(unix)]
    #[test]
    fn a_private_folder_stays_private() {
        use std::os::unix::fs::PermissionsExt;
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("out");
        publish(&target, "first").unwrap();
        fs::set_permissions(&target, fs::Permissions::from_mode(0o700)).unwrap();
        publish(&target, "second").unwrap();
        assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o700);
    }

    #[test]
    fn two_runs_cannot_claim_one_folder() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("out");
        let _first = OutputFolder::claim(&target, "fit", None).unwrap();
        assert!(publish(&target, "second").unwrap_err().to_string().contains("another run"));
        assert!(!target.exists());
    }

    #[test]
    fn a_run_killed_between_the_two_renames_loses_nothing() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("out");
        publish(&target, "first").unwrap();
        fs::create_dir(scratch.path().join(".out.loxo-work")).unwrap();
        fs::rename(&target, scratch.path().join(".out.loxo-work/old")).unwrap();
        drop(OutputFolder::claim(&target, "fit", None).unwrap());
        assert_eq!(read(&target, "figures/a.txt"), "first");
    }
}
