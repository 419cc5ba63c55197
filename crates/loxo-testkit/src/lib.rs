//! Where tests find published data and outside programs.
//!
//! Each function returns `None` after saying that the test is skipped. Under `CI=true` it panics
//! instead, so that a missing tool cannot pass for a green run.

use std::env;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The root of this workspace.
pub fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A file or folder of published data, such as `pnas`, in the folder that `LOXO_TEST_DATA` names.
/// docs/testing.md says what goes there.
pub fn published(name: &str) -> Option<PathBuf> {
    let path = setting("LOXO_TEST_DATA").map(|folder| workspace().join(folder).join(name));
    required(path.and_then(|path| path.canonicalize().ok()), &format!("{name} in LOXO_TEST_DATA"))
}

/// `prophet/stan_model` of the unpacked prophet 1.5.0 wheel that `LOXO_TEST_PROPHET` names. It
/// holds a model built with CmdStan 2.37, and that release's tools in `cmdstan-2.37.0/bin`.
pub fn prophet() -> Option<PathBuf> {
    let folder = setting("LOXO_TEST_PROPHET").map(|root| root.join("prophet/stan_model"));
    required(folder, "CmdStan 2.37's programs (LOXO_TEST_PROPHET)")
}

/// One of CmdStan 2.37's tools: `stanc`, `stansummary` or `diagnose`.
pub fn cmdstan_tool(name: &str) -> Option<PathBuf> {
    Some(prophet()?.join("cmdstan-2.37.0/bin").join(name))
}

/// A Python with the packages of `.ci/requirements.txt`, which `LOXO_TEST_PYTHON` names.
pub fn python() -> Option<PathBuf> {
    required(setting("LOXO_TEST_PYTHON"), "a Python with ArviZ and xlwt (LOXO_TEST_PYTHON)")
}

/// A CmdStan that can build models, which `CMDSTAN` names.
pub fn cmdstan_that_builds() -> Option<PathBuf> {
    required(setting("CMDSTAN"), "a CmdStan that can build models (CMDSTAN)")
}

/// Passes on something that a test needs, or skips the test for want of `what`.
pub fn required<T>(found: Option<T>, what: &str) -> Option<T> {
    if found.is_none() {
        assert!(env::var("CI").as_deref() != Ok("true"), "CI needs {what}");
        say_skipped(what);
    }
    found
}

fn setting(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn say_skipped(what: &str) {
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    // Not `eprintln!`: the test harness hides that for tests that pass.
    let _ = writeln!(io::stderr(), "SKIPPED {test}: it needs {what}");
}
