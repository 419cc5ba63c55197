//! One chain as one task of a job array.
//!
//! Its folder, `task.CHAIN.ARRAY.INDEX`, is the whole record of it. The task writes only there, so
//! one that is left over from a dead run can spoil nothing.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cmdstan_rs::ChainId;

use crate::Error;
use crate::files::entries;
use crate::shell::posix_line;
use crate::store::{TASK, Try};

const LOG: &str = "chain.log";
/// Holds the chain's exit status, once it has one.
const STATUS: &str = "status";
/// The status with which `timeout` says that it stopped its command.
const TIMED_OUT: &str = "124";
const LINES_OF_LOG: usize = 5;

#[derive(Clone, Debug)]
pub(super) struct Task {
    chain: ChainId,
    /// The array's job name.
    pub array: String,
    pub index: usize,
    folder: PathBuf,
}

impl Task {
    pub fn create(attempt: &Try, chain: ChainId, array: &str, index: usize) -> Result<Self, Error> {
        let folder = attempt.folder.join(format!("{TASK}{chain}.{array}.{index}"));
        fs::create_dir(&folder).map_err(Error::at(&folder))?;
        Ok(Self { chain, array: array.to_owned(), index, folder })
    }

    /// The task that an earlier run submitted for this chain.
    pub fn find(attempt: &Try, chain: ChainId) -> Option<Self> {
        entries(&attempt.folder).find_map(|folder| {
            let name = folder.file_name()?.to_str()?.strip_prefix(&format!("{TASK}{chain}."))?;
            let (array, index) = name.split_once('.')?;
            Some(Self { chain, array: array.to_owned(), index: index.parse().ok()?, folder })
        })
    }

    /// The shell commands that run it.
    pub fn script(&self, attempt: &Try, timeout: Option<Duration>) -> Result<String, Error> {
        let Try { executable, data, settings, .. } = attempt;
        let arguments =
            settings.chain_args(self.chain, data, &self.chain.csv_path(Path::new("")))?;
        let command = [executable.path().as_os_str()].into_iter();
        let command =
            command.chain(executable.leading_args().iter().chain(&arguments).map(|a| &**a));
        let limit = timeout.map(|limit| format!("timeout -k 10 {} ", limit.as_secs_f64()));
        let mut libraries = String::new();
        for folder in executable.library_dirs().iter().rev() {
            let folder = quoted([folder.as_os_str()])?;
            libraries += &format!(
                "export LD_LIBRARY_PATH={folder}${{LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}}; "
            );
        }
        Ok(format!(
            "cd {} || exit; unset STAN_NUM_THREADS; {libraries}{}{} >{LOG} 2>&1; \
             code=$?; echo $code >{STATUS}; exit $code",
            quoted([self.folder.as_os_str()])?,
            limit.unwrap_or_default(),
            quoted(command)?
        ))
    }

    fn status(&self) -> Option<String> {
        Some(fs::read_to_string(self.folder.join(STATUS)).ok()?.strip_suffix('\n')?.to_owned())
    }

    /// Stores the chain if it has finished, and says whether it had.
    pub fn collect(&self, attempt: &Try) -> Result<bool, Error> {
        let written = self.chain.csv_path(&self.folder);
        if self.status().as_deref() != Some("0") || !written.exists() {
            return Ok(false);
        }
        attempt.keep(self.chain, &written)?;
        self.discard();
        Ok(true)
    }

    /// What cannot be deleted now goes when the result is published.
    pub fn discard(&self) {
        let _ = fs::remove_dir_all(&self.folder);
    }

    /// Why the task gave no chain, given the state in which Slurm says that it ended.
    pub fn explain(&self, job: &str, state: &str) -> String {
        let log = self.folder.join(LOG);
        let said = fs::read(&log).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let what = match (state, self.status()) {
            ("TIMEOUT" | "DEADLINE", _) => "reached Slurm's time limit; raise --time".to_owned(),
            ("OUT_OF_MEMORY", _) => "was killed for want of memory; raise --memory".to_owned(),
            ("CANCELLED", _) => "was cancelled".to_owned(),
            (_, Some(status)) if status == TIMED_OUT => {
                "was stopped at its time limit; raise --timeout".to_owned()
            }
            (_, Some(status)) if status == "137" => "was killed, perhaps for want of memory".into(),
            (_, Some(status)) => format!("exited with status {status}, and gave no draws"),
            ("FAILED" | "COMPLETED", None) if said.is_err() => {
                "wrote nothing; the results must be on a file system that the nodes share".into()
            }
            (_, None) => "was killed before it finished".to_owned(),
        };
        let mut message = format!("chain {} (Slurm job {job}, {state}) {what}", self.chain);
        if let Ok(said) = said {
            let lines: Vec<&str> =
                said.lines().filter(|line| !line.contains("Iteration:")).collect();
            let last = &lines[lines.len().saturating_sub(LINES_OF_LOG)..];
            message.extend(last.iter().map(|line| format!("\n  {line}")));
            message += &format!("\n  The full log is {}", log.display());
        }
        message
    }
}

fn quoted<'a>(words: impl IntoIterator<Item = &'a OsStr>) -> Result<String, Error> {
    let text = |word: &'a OsStr| {
        word.to_str().ok_or_else(|| {
            Error::Usage(format!("{} is not in UTF-8, as a job's paths must be", word.display()))
        })
    };
    Ok(posix_line(words.into_iter().map(text).collect::<Result<Vec<_>, _>>()?))
}
