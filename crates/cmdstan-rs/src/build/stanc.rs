//! stanc, which checks a program in milliseconds and needs no C++ compiler.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs;

use tokio::process::Command;
use tokio_util::sync::CancellationToken;

use super::{BuildOptions, PROGRAM_FILE};
use crate::executable::absolute;
use crate::{Error, Installation, process};

pub(super) struct Translation {
    output: String,
    warnings: Vec<String>,
}

impl Installation {
    /// Checks a self-contained Stan program with stanc, and returns its warnings.
    ///
    /// A faulty program gives [`Error::Program`], with the line and stanc's excerpt.
    pub async fn check(&self, source: &str) -> Result<Vec<String>, Error> {
        let no_flags: [&str; 0] = [];
        Ok(self.translate(source, &no_flags, &CancellationToken::new()).await?.warnings)
    }

    /// The program with every `#include` replaced by its text, so that the hash covers it all and
    /// make never meets the include folders' names.
    pub(super) async fn inline_includes(
        &self,
        source: &str,
        options: &BuildOptions,
        cancel: &CancellationToken,
    ) -> Result<String, Error> {
        if !source.contains("#include") {
            return Ok(source.to_owned());
        }
        let mut flags: Vec<OsString> =
            vec!["--auto-format".into(), "--canonicalize=includes".into()];
        let mut folders = Vec::new();
        for folder in &options.include_dirs {
            let folder = absolute(folder)?.into_os_string();
            if folder.as_encoded_bytes().contains(&b',') {
                let rule = "stanc reads a path with a comma as a list; rename the folder";
                return Err(Error::setting("include_dir", folder.display(), rule));
            }
            folders.push(folder);
        }
        if !folders.is_empty() {
            let mut flag = OsString::from("--include-paths=");
            flag.push(folders.join(&OsString::from(",")));
            flags.push(flag);
        }
        Ok(self.translate(source, &flags, cancel).await?.output)
    }

    pub(super) async fn translate(
        &self,
        source: &str,
        flags: &[impl AsRef<OsStr>],
        cancel: &CancellationToken,
    ) -> Result<Translation, Error> {
        let folder = tempfile::tempdir().map_err(Error::io("write in", &env::temp_dir()))?;
        let (program, output) = (folder.path().join(PROGRAM_FILE), folder.path().join("output"));
        fs::write(&program, source).map_err(Error::io("write", &program))?;
        let mut command = Command::new(self.stanc());
        command.args(flags).args(["--o=output", PROGRAM_FILE]).current_dir(folder.path());
        let said = process::capture(command, cancel).await?;

        let message = said.stderr.trim().to_owned();
        if !said.status.success() {
            let start = ["Syntax error", "Semantic error"].iter().find_map(|k| message.find(k));
            return Err(match start {
                Some(start) => Error::Program { line: first_line(&message[start..]), message },
                None => {
                    let ending = process::ending(said.status);
                    Error::Tool { program: self.stanc(), ending, message }
                }
            });
        }
        // stanc only warns of this, and the result would be a model that samples nothing.
        if message.contains("Empty file") || message.contains("Empty model") {
            return Err(Error::Program { line: None, message: "it is empty".to_owned() });
        }
        let output = fs::read(&output).map_err(Error::io("read", &output))?;
        let output = String::from_utf8_lossy(&output).into_owned();
        Ok(Translation { output, warnings: split_warnings(&message) })
    }
}

/// The number in `Semantic error in 'model.stan', line 2, column 19`.
fn first_line(message: &str) -> Option<u32> {
    let (_, rest) = message.split_once(", line ")?;
    rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}

/// Each warning starts with that word, and may be wrapped over several lines.
fn split_warnings(stderr: &str) -> Vec<String> {
    let mut warnings: Vec<String> = Vec::new();
    for line in stderr.lines().map(str::trim).filter(|line| !line.is_empty()) {
        match warnings.last_mut() {
            Some(warning) if !line.starts_with("Warning") => warning.extend([" ", line]),
            _ => warnings.push(line.to_owned()),
        }
    }
    warnings
}
