//! What a build may be told.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::Error;
use crate::data::is_identifier;

/// CmdStan tests these with `ifdef`, so any value at all, even `false`, turns them on.
const SWITCHES: [&str; 5] =
    ["STAN_THREADS", "STAN_MPI", "STAN_OPENCL", "STAN_NO_RANGE_CHECKS", "STAN_CPP_OPTIMS"];

/// Where executables are kept, and how they are built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuildOptions {
    pub(super) cache_dir: PathBuf,
    pub(super) include_dirs: Vec<PathBuf>,
    pub(super) stanc_flags: Vec<String>,
    make_variables: BTreeMap<String, String>,
}

impl BuildOptions {
    /// Keeps executables in `cache_dir`, which is created if need be and may have any name.
    pub fn new(cache_dir: impl Into<PathBuf>) -> Self {
        Self {
            cache_dir: cache_dir.into(),
            include_dirs: Vec::new(),
            stanc_flags: Vec::new(),
            make_variables: BTreeMap::new(),
        }
    }

    /// Adds a folder in which `#include` finds files. Their content is part of the cache's key.
    #[must_use]
    pub fn with_include_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.include_dirs.push(folder.into());
        self
    }

    /// Adds a flag such as `--O1` to those that the installation gives stanc.
    #[must_use]
    pub fn with_stanc_flag(mut self, flag: impl Into<String>) -> Self {
        self.stanc_flags.push(flag.into());
        self
    }

    /// Sets a make variable such as `O` or `STAN_THREADS`, in place of its value in `make/local`.
    /// `false` or `0` turns a switch off.
    ///
    /// make and the shell interpret the value, so it must not come from someone you distrust.
    #[must_use]
    pub fn with_make_variable(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.make_variables.insert(name.into(), value.into());
        self
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        for flag in &self.stanc_flags {
            let is_plain =
                |letter: char| letter.is_ascii_alphanumeric() || "-_=,./".contains(letter);
            if !flag.starts_with('-') || !flag.chars().all(is_plain) {
                let rule = "a flag starts with `-` and has only letters, digits and `-_=,./`";
                return Err(Error::setting("stanc_flag", format!("{flag:?}"), rule));
            }
            if flag.starts_with("--include-paths") {
                let rule = "the cache would not see those files change; use `with_include_dir`";
                return Err(Error::setting("stanc_flag", flag, rule));
            }
        }
        for name in self.make_variables.keys() {
            if !is_identifier(name) {
                let rule = "a name has only letters, digits and `_`";
                return Err(Error::setting("make_variable", format!("{name:?}"), rule));
            }
        }
        Ok(())
    }

    /// The variables as `NAME=value` arguments.
    pub(super) fn make_args(&self) -> Vec<String> {
        let assignment = |(name, value): (&String, &String)| {
            let is_off = SWITCHES.contains(&name.as_str())
                && (value == "0" || value.eq_ignore_ascii_case("false"));
            format!("{name}={}", if is_off { "" } else { value })
        };
        self.make_variables.iter().map(assignment).collect()
    }
}
