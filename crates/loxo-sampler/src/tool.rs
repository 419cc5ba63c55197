//! Starts the short-lived programs that the engine needs.

use std::ffi::OsStr;
use std::process::{Command, Stdio};

/// A command that reads nothing and, on Windows, opens no console window.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::null());
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    command
}
