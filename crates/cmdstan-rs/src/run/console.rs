//! Finds the reason for a failure among everything that a model prints.

use std::process::ExitStatus;

use crate::log::Tail;
use crate::process::Stream;

#[derive(Default)]
pub(super) struct Console {
    stdout: Tail,
    /// Without the notices of rejected proposals, which are harmless and would bury the cause.
    stderr: Tail,
    in_notice: bool,
    /// Why the latest initial value was rejected. It goes to stdout, and the failure to stderr.
    rejection: Tail,
    in_rejection: bool,
}

impl Console {
    pub fn push(&mut self, stream: Stream, line: &str) {
        match stream {
            Stream::Stdout => {
                if line.starts_with("Rejecting initial value") {
                    self.rejection = Tail::default();
                    self.in_rejection = true;
                } else if !line.starts_with(' ') && !line.starts_with("Exception") {
                    self.in_rejection = false;
                }
                if self.in_rejection {
                    self.rejection.push(line);
                }
                self.stdout.push(line);
            }
            Stream::Stderr => {
                self.in_notice |= line.starts_with("Informational Message");
                if !self.in_notice {
                    self.stderr.push(line);
                }
                self.in_notice &= !line.is_empty() && !line.starts_with("but if this warning");
            }
        }
    }

    /// The process's own words, and a remedy where the cause is outside the model.
    pub fn explain(&self, status: ExitStatus) -> String {
        let said = if self.stderr.is_empty() { self.stdout.text() } else { self.stderr.text() };
        let mut parts = Vec::new();
        if said.contains("Initialization") && !self.stderr.is_empty() {
            parts.push(self.rejection.text());
        }
        let remedy = remedy(status, &said);
        parts.push(if said.is_empty() { "  (it printed nothing)".to_owned() } else { said });
        parts.extend(remedy.map(str::to_owned));
        parts.retain(|part| !part.is_empty());
        parts.join("\n")
    }
}

fn remedy(status: ExitStatus, said: &str) -> Option<&'static str> {
    // STATUS_DLL_NOT_FOUND and STATUS_ENTRYPOINT_NOT_FOUND, with which Windows prints nothing.
    let windows_loader =
        matches!(status.code().map(i32::cast_unsigned), Some(0xC000_0135 | 0xC000_0139));
    if windows_loader || said.contains("loading shared libraries") || said.contains("not loaded") {
        return Some(
            "A shared library, most likely TBB, could not be loaded. If CmdStan or the model was \
             moved, build the model again; on Windows, put the folder of tbb.dll on PATH.",
        );
    }
    #[cfg(unix)]
    if std::os::unix::process::ExitStatusExt::signal(&status) == Some(9) {
        return Some("The system may have run out of memory; try fewer chains at a time.");
    }
    None
}
