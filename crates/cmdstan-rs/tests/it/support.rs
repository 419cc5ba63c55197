//! Helpers that several test modules share.

use std::num::NonZeroUsize;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;
use std::{env, fs};

use cmdstan_rs::{
    ChainEvent, ChainId, ChainOutput, Error, Executable, NoProgress, Progress, SampleSettings,
    Supervisor,
};
use tempfile::TempDir;

pub type Change = fn(&mut SampleSettings);

pub fn supervisor(jobs: usize) -> Supervisor {
    Supervisor::new(NonZeroUsize::new(jobs).unwrap())
}

pub fn id(number: u32) -> ChainId {
    ChainId::new(number).unwrap()
}

pub fn settings(chains: u32, warmup: u32, draws: u32) -> SampleSettings {
    let mut settings = SampleSettings::default();
    (settings.chains, settings.warmup, settings.draws) = (chains, warmup, draws);
    settings
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Asserts that `result` failed with a message that has every phrase, and returns the message.
#[track_caller]
pub fn fails_with<T>(result: Result<T, Error>, phrases: &[&str]) -> String {
    let message = result.err().expect("it should have failed").to_string();
    for phrase in phrases {
        assert!(message.contains(phrase), "no {phrase:?} in:\n{message}");
    }
    message
}

#[derive(Default)]
pub struct Recorder(pub Mutex<Vec<(ChainId, ChainEvent)>>);

impl Recorder {
    pub fn of(&self, chain: u32) -> Vec<ChainEvent> {
        let events = self.0.lock().unwrap();
        events.iter().filter(|(id, _)| id.get() == chain).map(|(_, event)| *event).collect()
    }
}

impl Progress for Recorder {
    fn report(&self, chain: ChainId, event: ChainEvent) {
        self.0.lock().unwrap().push((chain, event));
    }
}

pub fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

pub fn write_script(path: &Path, body: &str) {
    // Written by a child: a file that we hold open would be busy while another test forks.
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let mut writer = Command::new("/bin/sh");
    writer.args(["-c", r#"printf '#!/bin/sh\n%s\n' "$1" > "$0""#]).arg(path).arg(body);
    assert!(writer.status().unwrap().success());
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
}

/// Waits for something that another process does. The limit only turns a hang into a failure.
pub async fn until(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..6000 {
        if holds() {
            return;
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    panic!("gave up waiting until {what}");
}

/// The process ids that scripts have written to a file, once there are `count` of them.
pub async fn pids(file: &Path, count: usize) -> Vec<String> {
    let read = || -> Vec<String> {
        fs::read_to_string(file).unwrap_or_default().split_whitespace().map(Into::into).collect()
    };
    until("the processes have started", || read().len() >= count).await;
    read()
}

/// Whether a process is gone altogether, so not even a zombie.
pub fn is_reaped(pid: &str) -> bool {
    let pid = rustix::process::Pid::from_raw(pid.parse().unwrap()).unwrap();
    rustix::process::test_kill_process(pid).is_err()
}

/// Waits for processes to end. Reaping orphans is up to init, which in a container may never do it.
pub async fn until_dead(pids: &[String]) {
    let is_zombie = |pid: &str| {
        fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| stat.contains(") Z "))
    };
    until("they are dead", || pids.iter().all(|pid| is_reaped(pid) || is_zombie(pid))).await;
}

const RERUN: &str = "CMDSTAN_RS_TEST_RERUN";

/// Runs one test again in a process of its own, to signal it or to give it an environment.
pub fn rerun(test: &str, folder: &Path) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([test, "--exact", "--nocapture"]).env(RERUN, folder);
    command
}

/// The folder given to [`rerun`], if this is such a process.
pub fn rerun_folder() -> Option<PathBuf> {
    env::var_os(RERUN).map(PathBuf::from)
}

/// What a fake model knows: `$id`, `$out`, `$top` (its scratch folder), `rows N` to write a
/// complete file whose column `x` holds the chain's id, and `hang`.
const FAKE_MODEL: &str = r##"
top=$(dirname "$0")
for arg; do
  case $arg in id=*) id=${arg#id=};; file=*.csv) out=${arg#file=};; esac
done
rows() {
  printf '# sig_figs = %s\nlp__,%s\n' "${digits:-17}" "${name:-x}" > "$out"
  i=0; while [ $i -lt $1 ]; do echo "0,$id"; i=$((i + 1)); done >> "$out"
  echo '#  Elapsed Time: 0 seconds (Warm-up)' >> "$out"
}
hang() {
  sleep 300 &
  echo $! >> "$top/grandchildren"
  echo $$ >> "$top/children"
  wait
}
"##;

/// A shell script that stands in for a model.
pub struct Fake {
    pub model: Executable,
    pub data: PathBuf,
    pub folder: PathBuf,
    pub top: PathBuf,
    _scratch: Option<TempDir>,
}

impl Fake {
    pub fn new(body: &str) -> Self {
        let scratch = TempDir::new().unwrap();
        write_script(&scratch.path().join("model"), &format!("{FAKE_MODEL}{body}"));
        write(&scratch.path().join("data.json"), "{}");
        let fake = Self::at(scratch.path());
        Self { _scratch: Some(scratch), ..fake }
    }

    /// The one that another process made in `top`.
    pub fn at(top: &Path) -> Self {
        let (model, data) = (Executable::new(top.join("model")), top.join("data.json"));
        Self { model, data, folder: top.join("run"), top: top.to_owned(), _scratch: None }
    }

    /// Samples two draws for each chain.
    pub async fn sample(&self, with: &Supervisor, chains: u32) -> Result<Vec<ChainOutput>, Error> {
        let settings = settings(chains, 2, 2);
        with.sample(&self.model, &self.data, &settings, &self.folder, &NoProgress).await
    }

    /// The children and the grandchildren, once `count` chains have called `hang`.
    pub async fn hanging(&self, count: usize) -> (Vec<String>, Vec<String>) {
        let children = pids(&self.top.join("children"), count).await;
        (children, pids(&self.top.join("grandchildren"), count).await)
    }
}
