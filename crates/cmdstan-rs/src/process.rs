//! Child processes that cannot outlive their purpose or block on a full pipe.
//!
//! Invariant: when [`run`] returns or is dropped, the child is dead and reaped. Everything that it
//! started is killed too, even if this process is itself killed outright.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::{Child, Command};
use tokio_util::sync::CancellationToken;

use crate::Error;

/// Longer lines are cut, so that a child that never prints a newline cannot fill the memory.
const LONGEST_LINE: usize = 16 * 1024;
/// How long a child has to tidy up. make uses it to delete a half-written object file, which
/// would otherwise pass for up to date and break every later build.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stream {
    Stdout,
    Stderr,
}

/// Runs a command to its end, or kills it when `stop` yields an error. Each line of its output
/// goes to `on_line`.
pub(crate) async fn run(
    mut command: Command,
    stop: impl Future<Output = Error>,
    on_line: impl FnMut(Stream, &str),
) -> Result<ExitStatus, Error> {
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    supervise(command, stop, on_line).await
}

/// Runs a command with its output going straight to a file. With a pipe, make would die of
/// SIGPIPE once we are gone, on announcing the half-written file that it is about to delete.
pub(crate) async fn run_logged(
    mut command: Command,
    log: &Path,
    cancel: &CancellationToken,
) -> Result<ExitStatus, Error> {
    let file = File::create(log).map_err(Error::io("write", log))?;
    command.stdout(file.try_clone().map_err(Error::io("write", log))?).stderr(file);
    supervise(command, cancelled(cancel), |_, _| {}).await
}

async fn supervise(
    mut command: Command,
    stop: impl Future<Output = Error>,
    mut on_line: impl FnMut(Stream, &str),
) -> Result<ExitStatus, Error> {
    let program = Path::new(command.as_std().get_program()).to_owned();
    let mut family = Family::spawn(&mut command, &program).await?;
    let mut stdout = Pipe::new(family.child.stdout.take());
    let mut stderr = Pipe::new(family.child.stderr.take());
    // Both pipes are read all the time: a child that fills an unread one waits for ever.
    let drain = async {
        loop {
            tokio::select! {
                () = stdout.fill(), if stdout.is_open() => {
                    stdout.emit(|line| on_line(Stream::Stdout, line));
                }
                () = stderr.fill(), if stderr.is_open() => {
                    stderr.emit(|line| on_line(Stream::Stderr, line));
                }
                else => break,
            }
        }
    };
    let outcome = tokio::select! {
        biased;
        reason = stop => Err(reason),
        (status, ()) = async { tokio::join!(family.wait(), drain) } => {
            status.map_err(Error::io("wait for", &program))
        }
    };
    family.end().await;
    outcome
}

/// The `stop` of a run that only cancelling can stop.
pub(crate) async fn cancelled(token: &CancellationToken) -> Error {
    token.cancelled().await;
    Error::Cancelled
}

/// What a short-lived tool printed.
pub(crate) struct Captured {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a tool that prints little, such as stanc.
pub(crate) async fn capture(
    command: Command,
    cancel: &CancellationToken,
) -> Result<Captured, Error> {
    let (mut stdout, mut stderr) = (String::new(), String::new());
    let status = run(command, cancelled(cancel), |stream, line| {
        let text = if stream == Stream::Stdout { &mut stdout } else { &mut stderr };
        text.extend([line, "\n"]);
    })
    .await?;
    Ok(Captured { status, stdout, stderr })
}

/// How a process ended, as the rest of a sentence that starts with its name.
pub(crate) fn ending(status: ExitStatus) -> String {
    match status.code() {
        // Windows reports crashes as large codes that are known by their hexadecimal form.
        Some(code) if code < 0 => format!("exited with status {code:#X}"),
        Some(code) => format!("exited with status {code}"),
        None => format!("was ended by {status}"),
    }
}

/// Gives a child a console that nobody sees. Under a parent that has none, such as R, Windows would
/// open a window for it. Nor does it hear Ctrl-C, so its parent decides how it ends.
pub(crate) fn without_window(command: &mut std::process::Command) -> &mut std::process::Command {
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(command, CREATE_NO_WINDOW);
    }
    command
}

struct Pipe<R> {
    reader: Option<R>,
    pending: Vec<u8>,
}

impl<R: AsyncRead + Unpin> Pipe<R> {
    fn new(reader: Option<R>) -> Self {
        Self { reader, pending: Vec::new() }
    }

    fn is_open(&self) -> bool {
        self.reader.is_some()
    }

    async fn fill(&mut self) {
        let Some(reader) = &mut self.reader else { return };
        self.pending.reserve(LONGEST_LINE);
        if !matches!(reader.read_buf(&mut self.pending).await, Ok(1..)) {
            self.reader = None;
        }
    }

    /// Hands over each complete line, and the last one once the pipe has closed.
    fn emit(&mut self, mut on_line: impl FnMut(&str)) {
        let mut used = 0;
        for line in self.pending.split_inclusive(|&byte| byte == b'\n') {
            if line.ends_with(b"\n") || !self.is_open() {
                on_line(String::from_utf8_lossy(&line[..line.len().min(LONGEST_LINE)]).trim_end());
                used += line.len();
            }
        }
        self.pending.drain(..used);
        self.pending.truncate(LONGEST_LINE);
    }
}

/// A child and whatever it starts.
struct Family {
    child: Child,
    group: group::Group,
}

impl Family {
    async fn spawn(command: &mut Command, program: &Path) -> Result<Self, Error> {
        without_window(command.as_std_mut());
        let group = group::Group::around(command.stdin(Stdio::null()).kill_on_drop(true))?;
        // A program that was just written is busy while another thread's fork still has it open.
        let deadline = Instant::now() + Duration::from_secs(2);
        loop {
            match command.spawn() {
                Err(error)
                    if error.kind() == io::ErrorKind::ExecutableFileBusy
                        && Instant::now() < deadline =>
                {
                    tokio::time::sleep(Duration::from_millis(10)).await;
                }
                child => {
                    let child = child.map_err(Error::io("run", program))?;
                    #[cfg(windows)]
                    group.admit(&child);
                    return Ok(Self { child, group });
                }
            }
        }
    }

    async fn wait(&mut self) -> io::Result<ExitStatus> {
        let status = self.child.wait().await;
        // A process that the child left behind would hold the pipes open.
        self.group.kill();
        status
    }

    async fn end(&mut self) {
        if self.group.terminate() {
            let _ = tokio::time::timeout(GRACE, self.child.wait()).await;
        }
        self.group.kill();
        let _ = self.child.kill().await;
        self.group.reap().await;
    }
}

impl Drop for Family {
    /// The blocking twin of `end`, for a future that is dropped. It has nothing to do after `end`.
    fn drop(&mut self) {
        if self.group.terminate() {
            reap_briefly(&mut self.child);
        }
        self.group.kill();
        let _ = self.child.start_kill();
        reap_briefly(&mut self.child);
    }
}

/// Blocks until a signalled child has gone, which as a rule takes a millisecond.
fn reap_briefly(child: &mut Child) {
    let deadline = Instant::now() + GRACE;
    while matches!(child.try_wait(), Ok(None)) && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[cfg(unix)]
mod group {
    use rustix::process::{Pid, Signal, kill_process_group};

    use super::{Child, Command, Error, Path, Stdio, reap_briefly};

    /// Nothing is ever written to the watchdog's input, so `read` returns only when the system
    /// closes our end of the pipe, however we die. Process 0 is the watchdog's own group.
    const WATCHDOG: &str = "trap '' HUP TERM; read _; kill -s TERM 0; sleep 1; kill -s KILL 0";

    /// A process group led by a watchdog. The watchdog starts first, so the child is never
    /// unguarded, and is reaped last, so the group's id cannot pass to a stranger while we use it.
    pub struct Group {
        watchdog: Child,
    }

    impl Group {
        /// Makes a group, and sets `command` to join it.
        pub fn around(command: &mut Command) -> Result<Self, Error> {
            let shell = Path::new("/bin/sh");
            let watchdog = Command::new(shell)
                .args(["-c", WATCHDOG, "cmdstan-rs-watchdog"])
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .process_group(0)
                .spawn()
                .map_err(Error::io("run", shell))?;
            let group = Self { watchdog };
            command.process_group(Pid::as_raw(group.id()));
            Ok(group)
        }

        /// Asks every member to end, and says whether they could be asked.
        pub fn terminate(&self) -> bool {
            self.id().is_some_and(|id| kill_process_group(id, Signal::TERM).is_ok())
        }

        pub fn kill(&self) {
            if let Some(id) = self.id() {
                let _ = kill_process_group(id, Signal::KILL);
            }
        }

        pub async fn reap(&mut self) {
            let _ = self.watchdog.wait().await;
        }

        fn id(&self) -> Option<Pid> {
            Pid::from_raw(self.watchdog.id()?.try_into().ok()?)
        }
    }

    impl Drop for Group {
        fn drop(&mut self) {
            self.kill();
            reap_briefly(&mut self.watchdog);
        }
    }
}

#[cfg(windows)]
mod group {
    use win32job::{ExtendedLimitInfo, Job};

    use super::{Child, Command, Error, Path};

    /// A Job Object. Its members die when its only handle closes, as it does however we die.
    pub struct Group(Option<Job>);

    impl Group {
        pub fn around(command: &mut Command) -> Result<Self, Error> {
            let job =
                Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close());
            let program = Path::new(command.as_std().get_program());
            Ok(Self(Some(job.map_err(|error| Error::io("run", program)(error.into()))?)))
        }

        /// Takes in a child that has just started, and all that it starts from now on.
        pub fn admit(&self, child: &Child) {
            if let Some((job, process)) = self.0.as_ref().zip(child.raw_handle()) {
                // This fails for a child that has already ended.
                let _ = job.assign_process(process as isize);
            }
        }

        /// Windows cannot ask a process to end.
        pub fn terminate(&self) -> bool {
            false
        }

        pub fn kill(&mut self) {
            self.0 = None;
        }

        pub async fn reap(&mut self) {}
    }
}
