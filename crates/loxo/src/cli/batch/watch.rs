//! `loxo run --watch`. It polls, since a shared file system sends no notice of changes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use anyhow::Result;
use cmdstan_rs::CancellationToken;

use super::{Project, RunSettings, Status, console, run_once};

const POLL: Duration = Duration::from_millis(250);
/// A folder of templates holds files, and a folder of parts.
const DEPTH: usize = 2;

/// The size and time of each file that exists.
type Stamps = BTreeMap<PathBuf, (u64, Option<SystemTime>)>;

pub fn run(
    project: &Project,
    settings: &RunSettings,
    cancel: &CancellationToken,
) -> Result<Status> {
    let pause = || {
        thread::sleep(POLL);
        if cancel.is_cancelled() {
            Err(loxo_core::Error::from(cmdstan_rs::Error::Cancelled))
        } else {
            Ok(())
        }
    };
    loop {
        // Each file is stamped before it is read, so that a change during the run is not missed.
        let mut watched = BTreeSet::from([project.file()]);
        let mut seen = stamps(&watched);
        let inputs = project.inputs();
        seen.extend(stamps(&inputs));
        watched.extend(inputs);
        let outcome = run_once(project, settings, cancel);
        if !cancel.is_cancelled() {
            outcome.err().iter().for_each(console::fail);
            console::say("Watching for changes; Ctrl-C stops");
        }
        pause()?;
        while stamps(&watched) == seen {
            pause()?;
        }
        // A file that is still being saved is left until it has settled.
        while std::mem::replace(&mut seen, stamps(&watched)) != seen {
            pause()?;
            pause()?;
        }
    }
}

fn stamps(paths: &BTreeSet<PathBuf>) -> Stamps {
    let mut stamps = Stamps::new();
    paths.iter().for_each(|path| stamp(path, DEPTH, &mut stamps));
    stamps
}

fn stamp(path: &Path, depth: usize, stamps: &mut Stamps) {
    let Ok(metadata) = path.metadata() else { return };
    if !metadata.is_dir() {
        stamps.insert(path.to_owned(), (metadata.len(), metadata.modified().ok()));
    } else if depth > 0 {
        let inside = fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
        // Results may lie in the same folder, and must not set off another run.
        let matters = |path: &PathBuf| {
            path.is_dir() || path.extension().is_some_and(|end| end == "jinja" || end == "toml")
        };
        inside.filter(matters).for_each(|path| stamp(&path, depth - 1, stamps));
    }
}
