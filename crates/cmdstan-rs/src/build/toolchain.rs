//! make, the C++ compiler and the flags in force, as make itself reports them.
//!
//! Flags come from `make/local`, the user's `make.local`, the environment and the command line.
//! Asking make is the only way to see what they add up to.

use std::env::{self, consts::EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tokio_util::sync::CancellationToken;

use super::{BuildOptions, PROGRAM_FILE};
use crate::{Error, Installation, Version, process};

/// The variables that decide what an executable is.
const FLAGS: [&str; 9] = [
    "CXX",
    "O",
    "CXXFLAGS",
    "CXXFLAGS_PROGRAM",
    "CPPFLAGS",
    "LDFLAGS",
    "LDLIBS",
    "STANCFLAGS",
    "USER_HEADER",
];
/// The variables that list what make builds inside the installation, for all models to share.
const SHARED: [&str; 4] =
    ["CMDSTAN_MAIN_O", "PRECOMPILED_MODEL_HEADER", "SUNDIALS_TARGETS", "TBB_TARGETS"];

pub(super) struct Toolchain {
    /// The caller's variables, as arguments for make.
    pub variables: Vec<String>,
    /// The installation's flags and the caller's, since setting `STANCFLAGS` replaces the former.
    pub stanc_flags: Vec<String>,
    pub shared_files: Vec<PathBuf>,
    /// Everything but the program that, if it changed, would change the executable.
    pub identity: Vec<Vec<u8>>,
}

impl Toolchain {
    pub async fn inspect(
        cmdstan: &Installation,
        options: &BuildOptions,
        cancel: &CancellationToken,
    ) -> Result<Self, Error> {
        let root = cmdstan.root();
        if !cmdstan.missing_parts().is_empty() {
            cmdstan.can_build()?;
        }
        let variables = options.make_args();
        let mut query = cmdstan.make();
        query.arg("-s").args(&variables);
        query.args(FLAGS.iter().chain(&SHARED).map(|name| format!("print-{name}")));
        let report = process::capture(query.into(), cancel).await?;
        if !report.status.success() {
            return Err(cmdstan.cannot_build(vec![make_fails(&report.stdout, &report.stderr)]));
        }
        let value = |name| printed(&report.stdout, name);
        if let Some(problem) = missing_compiler(value("CXX"), cmdstan) {
            return Err(cmdstan.cannot_build(vec![problem]));
        }

        let mut stanc_flags: Vec<String> = Vec::new();
        let asked = options.stanc_flags.iter().map(String::as_str);
        for flag in value("STANCFLAGS").split_whitespace().chain(asked) {
            // stanc refuses an option that is given twice, so the later one stands.
            stanc_flags.retain(|earlier| earlier.split('=').next() != flag.split('=').next());
            stanc_flags.push(flag.to_owned());
        }
        if !stanc_flags.iter().any(|flag| flag.starts_with("--filename-in-msg")) {
            stanc_flags.push(format!("--filename-in-msg={PROGRAM_FILE}"));
        }

        let mut shared_files: Vec<_> = SHARED
            .iter()
            .flat_map(|name| value(name).split_whitespace())
            .map(|file| root.join(file))
            .collect();
        // `make build` leaves this list of dependencies for the first model to write.
        shared_files.push(root.join(value("CMDSTAN_MAIN_O")).with_extension("d"));

        let content = |file: &str| fs::read(root.join(file)).unwrap_or_default();
        let identity = vec![
            // An executable finds TBB by the installation's path.
            root.as_os_str().as_encoded_bytes().to_vec(),
            cmdstan.version().to_string().into(),
            version_of(Command::new(cmdstan.stanc()), cancel).await?.into(),
            version_of(command_line(value("CXX"), cmdstan), cancel).await?.into(),
            FLAGS.map(value).join("\n").into(),
            variables.join("\n").into(),
            stanc_flags.join("\n").into(),
            content("make/local"),
            content(value("USER_HEADER")),
        ];
        Ok(Self { variables, stanc_flags, shared_files, identity })
    }
}

impl Installation {
    /// Checks for all that building needs: CmdStan's `make/` and `src/`, make, and the C++
    /// compiler. The error names everything that is missing. This runs make once, briefly.
    pub fn can_build(&self) -> Result<(), Error> {
        let mut problems = self.missing_parts();
        let mut compiler = setting("CXX").unwrap_or_else(|| {
            if cfg!(target_os = "macos") { "clang++" } else { "g++" }.to_owned()
        });
        if problems.is_empty() {
            let mut query = self.make();
            let report = query.args(["-s", "print-CXX"]).stdin(Stdio::null()).output();
            let report = report.map_err(Error::io("run", Path::new(query.get_program())))?;
            let stdout = String::from_utf8_lossy(&report.stdout);
            if report.status.success() {
                compiler = printed(&stdout, "CXX").to_owned();
            } else {
                problems.push(make_fails(&stdout, &String::from_utf8_lossy(&report.stderr)));
            }
        }
        problems.extend(missing_compiler(&compiler, self));
        if problems.is_empty() { Ok(()) } else { Err(self.cannot_build(problems)) }
    }

    /// make, set to run in this installation.
    pub(super) fn make(&self) -> Command {
        let mut command = command_line(&self.make_program(), self);
        // Failures are recognised by their English text, and an outer make's options are not ours.
        command.env("LC_ALL", "C").env_remove("MAKEFLAGS").env_remove("MAKELEVEL");
        if setting("CXX").is_none() {
            command.envs(self.conda_program("-c++").map(|compiler| ("CXX", compiler)));
        }
        command
    }

    /// A program of the conda environment that this CmdStan is in, by the end of its name. That
    /// environment's TBB links only with its own compiler, whether or not it has been activated.
    fn conda_program(&self, ending: &str) -> Option<PathBuf> {
        let bin = self.root().parent().filter(|bin| bin.with_file_name("conda-meta").is_dir())?;
        let programs = fs::read_dir(bin).ok()?.flatten().map(|entry| entry.path());
        programs.filter(|path| path.to_string_lossy().ends_with(ending)).min()
    }

    fn make_program(&self) -> String {
        let needs_mingw = cfg!(windows) && self.version() < Version::new(2, 35, 0);
        let of_conda = || Some(self.conda_program("/make")?.to_str()?.to_owned());
        setting("MAKE")
            .or_else(of_conda)
            .unwrap_or_else(|| if needs_mingw { "mingw32-make" } else { "make" }.into())
    }

    fn missing_parts(&self) -> Vec<String> {
        let mut problems = Vec::new();
        let folders: Vec<_> =
            ["make/", "src/"].into_iter().filter(|name| !self.root().join(name).is_dir()).collect();
        if !folders.is_empty() {
            let folders = folders.join(" and no ");
            problems.push(format!("it has no {folders} (install a full CmdStan release)"));
        }
        if self.root().to_string_lossy().contains(char::is_whitespace) {
            problems.push("make cannot handle the space in its path (move it)".to_owned());
        }
        let make = self.make_program();
        if !is_installed(&make, self) {
            problems.push(format!("`{make}` was not found (install GNU make, or set MAKE)"));
        }
        problems
    }

    fn cannot_build(&self, problems: Vec<String>) -> Error {
        Error::CannotBuild { root: self.root().to_owned(), problems }
    }
}

fn setting(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.trim().is_empty())
}

/// The value in the line `NAME = value` that the target `print-NAME` writes.
fn printed<'a>(report: &'a str, name: &str) -> &'a str {
    report.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(" =")).unwrap_or("").trim()
}

fn make_fails(stdout: &str, stderr: &str) -> String {
    format!("make cannot read its makefiles:\n{}", [stdout, stderr].concat().trim())
}

fn missing_compiler(compiler: &str, cmdstan: &Installation) -> Option<String> {
    (!is_installed(compiler, cmdstan)).then(|| {
        format!(
            "the C++ compiler `{compiler}` was not found (install one, or set CXX in make/local)"
        )
    })
}

/// A setting such as `ccache g++` or `make -j2`, as a command that runs in CmdStan's folder.
fn command_line(text: &str, cmdstan: &Installation) -> Command {
    let root = cmdstan.root();
    let mut words = text.split_whitespace();
    let mut command;
    if Path::new(text).is_absolute() && Path::new(text).is_file() {
        command = Command::new(text);
    } else {
        let program = words.next().unwrap_or_default();
        let is_path = program.contains(std::path::is_separator);
        command = Command::new(if is_path { root.join(program) } else { program.into() });
        command.args(words);
    }
    if !cmdstan.tool_folders().is_empty() {
        command.envs(env::join_paths(search_path(cmdstan)).map(|path| ("PATH", path)));
    }
    process::without_window(&mut command).current_dir(root);
    command
}

fn search_path(cmdstan: &Installation) -> Vec<PathBuf> {
    let inherited = env::var_os("PATH").unwrap_or_default();
    cmdstan.tool_folders().into_iter().chain(env::split_paths(&inherited)).collect()
}

fn is_installed(text: &str, cmdstan: &Installation) -> bool {
    let program = PathBuf::from(command_line(text, cmdstan).get_program());
    let exists = |path: PathBuf| {
        let mut with_suffix = path.clone().into_os_string();
        with_suffix.push(EXE_SUFFIX);
        path.is_file() || Path::new(&with_suffix).is_file()
    };
    if program.is_absolute() {
        return exists(program);
    }
    search_path(cmdstan).iter().any(|dir| exists(dir.join(&program)))
}

async fn version_of(mut tool: Command, cancel: &CancellationToken) -> Result<String, Error> {
    let program = PathBuf::from(tool.get_program());
    tool.arg("--version").env("LC_ALL", "C");
    let said = process::capture(tool.into(), cancel).await?;
    if !said.status.success() {
        let ending = process::ending(said.status);
        return Err(Error::Tool { program, ending, message: said.stderr.trim().to_owned() });
    }
    Ok(said.stdout)
}
