//! A `loxo` that runs while the test goes on, and the chains that it starts.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::NamedTempFile;

use crate::support::{Project, Run};

pub struct Background {
    child: Child,
    /// Both of its streams.
    log: NamedTempFile,
}

impl Background {
    pub fn start(mut command: Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let stream = || File::options().append(true).open(log.path()).unwrap();
        Self { child: command.stdout(stream()).stderr(stream()).spawn().unwrap(), log }
    }

    pub fn said(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }

    pub fn stop(self, signal: Signal) -> Run {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
        self.end()
    }

    pub fn end(mut self) -> Run {
        let status = until("loxo to end", || self.child.try_wait().unwrap());
        assert!(!self.said().contains("panicked"), "{}", self.said());
        Run { status: status.code().unwrap_or(-1), stdout: self.said(), stderr: String::new() }
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Waits for something. The limit only keeps a broken test from hanging.
#[track_caller]
pub fn until<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = found() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

impl Project {
    pub fn start(&self, line: &str) -> Background {
        Background::start(self.command(line))
    }

    /// The chains of this project that are running, each with its command line.
    pub fn chains(&self) -> Vec<(Pid, String)> {
        let (root, program) = (self.path("").canonicalize().unwrap(), env!("CARGO_BIN_EXE_loxo"));
        let chain = |process: fs::DirEntry| {
            let pid = Pid::from_raw(process.file_name().to_str()?.parse().ok()?)?;
            let line = fs::read_to_string(process.path().join("cmdline")).ok()?.replace('\0', " ");
            let is_ours = line.starts_with(program) && line.contains(root.to_str()?);
            (is_ours && line.contains("method=sample")).then_some((pid, line))
        };
        fs::read_dir("/proc").unwrap().flatten().filter_map(chain).collect()
    }

    /// Waits for the chain with this id, and signals it.
    pub fn signal_chain(&self, id: u32, signal: Signal) {
        until("a chain to start", || {
            let mut chains = self.chains().into_iter();
            let (pid, _) = chains.find(|(_, line)| line.contains(&format!(" id={id} ")))?;
            kill_process(pid, signal).ok()
        });
    }

    /// The files of chains that are finished and stored, in order.
    pub fn stored_chains(&self) -> Vec<PathBuf> {
        fn search(folder: &Path, found: &mut Vec<PathBuf>) {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                let is_chain = entry.file_name().to_string_lossy().starts_with("finished-");
                if is_chain { found.push(entry.path()) } else { search(&entry.path(), found) }
            }
        }
        let mut found = Vec::new();
        search(&self.path(""), &mut found);
        found.sort();
        found
    }
}
