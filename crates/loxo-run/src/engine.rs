//! Which engine samples, and how each turns a Stan program into something to run.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use cmdstan_rs::{BuildOptions, CancellationToken, Executable, Installation};
use loxo_sampler::{Library, STANLI_VERSION, tool};

use crate::{Error, VERSION};

const GET_CMDSTAN: &str =
    "run `conda install -c conda-forge cmdstan`, or set CMDSTAN to its folder";

/// The engine that the user asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum EngineChoice {
    /// CmdStan if one can build models here, and otherwise, or on Windows, the embedded engine
    #[default]
    Auto,
    /// Needs no compiler
    Embedded,
    /// The reference; compiles each model once
    Cmdstan,
}

/// An engine that is ready to use.
#[derive(Clone, Debug)]
pub struct Engine(Kind);

#[derive(Clone, Debug)]
enum Kind {
    /// With the folder that built models are kept in.
    CmdStan(Installation, PathBuf),
    /// `worker` is the `loxo` program, which runs each chain.
    Embedded { worker: PathBuf, library: Library },
}

impl Engine {
    /// Finds the engine, downloading the embedded one's library if need be. `worker` is the `loxo`
    /// program, and `say` is told of anything that the user should know meanwhile.
    pub fn choose(choice: EngineChoice, worker: &Path, say: impl Fn(&str)) -> Result<Self, Error> {
        // Building with CmdStan has never been run on Windows, so there it has to be asked for.
        let is_embedded =
            choice == EngineChoice::Embedded || (cfg!(windows) && choice == EngineChoice::Auto);
        let found = if is_embedded { None } else { Installation::find(None)? };
        match (choice, found.map(|found| found.can_build().map(|()| found))) {
            (_, Some(Ok(installation))) => {
                return Ok(Self(Kind::CmdStan(installation, cache_folder()?.join("models"))));
            }
            (EngineChoice::Cmdstan, Some(Err(error))) => return Err(error.into()),
            (EngineChoice::Cmdstan, None) => {
                return Err(Error::Usage(format!(
                    "no CmdStan was found; {GET_CMDSTAN}, or use --engine embedded"
                )));
            }
            (_, Some(Err(error))) => say(&format!("Not using CmdStan: {error}")),
            (_, None) => {}
        }
        let cache = cache_folder()?;
        let library = match Library::find(&cache)? {
            Some(library) => library,
            None => {
                say("Getting the embedded engine's library with pip (15 MB, once)");
                Library::download(&cache)?
            }
        };
        check_in_worker(worker, &library, &[]).map_err(Error::Usage)?;
        Ok(Self(Kind::Embedded { worker: worker.to_owned(), library }))
    }

    /// `embedded` or `cmdstan`.
    pub fn name(&self) -> &'static str {
        match self.0 {
            Kind::CmdStan(..) => "cmdstan",
            Kind::Embedded { .. } => "embedded",
        }
    }

    /// The versions of all that decides the draws.
    pub fn version(&self) -> String {
        match &self.0 {
            Kind::CmdStan(installation, _) => installation.version().to_string(),
            Kind::Embedded { .. } => format!("{VERSION}+stanli.{STANLI_VERSION}"),
        }
    }

    /// Something that takes CmdStan's arguments and samples `program`, which is also in `file`.
    pub(crate) async fn executable(
        &self,
        program: &str,
        file: &Path,
        cancel: &CancellationToken,
    ) -> Result<Executable, Error> {
        match &self.0 {
            Kind::CmdStan(installation, models) => {
                Ok(installation.build(program, &BuildOptions::new(models), cancel).await?)
            }
            Kind::Embedded { worker, library } => {
                let words = ["worker".as_ref(), library.path(), file];
                Ok(Executable::new(worker).with_leading_args(words.map(OsString::from)))
            }
        }
    }

    /// After a chain has failed: the fault in the program or its data, if that was the cause.
    /// CmdStan finds such faults when it builds.
    pub(crate) fn program_fault(&self, program: &str, files: [&Path; 2]) -> Option<Error> {
        let Kind::Embedded { worker, library } = &self.0 else { return None };
        let message = check_in_worker(worker, library, &files).err()?;
        let line = message.split("line ").nth(1).and_then(|rest| {
            let number: usize = rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
            let text = program.lines().nth(number.checked_sub(1)?)?;
            (!message.contains(text)).then(|| format!("\n{number:>5} | {text}"))
        });
        Some(Error::Usage(format!(
            "the Stan program has a fault (`loxo render` prints it):\n{message}{}",
            line.unwrap_or_default()
        )))
    }
}

impl std::fmt::Display for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0 {
            Kind::CmdStan(installation, _) => write!(f, "CmdStan {}", installation.version()),
            Kind::Embedded { .. } => write!(f, "the embedded engine (stanli {STANLI_VERSION})"),
        }
    }
}

/// Loads the library, and any program and data, in a child: a damaged library can crash.
fn check_in_worker(worker: &Path, library: &Library, files: &[&Path]) -> Result<(), String> {
    let mut command = tool::command(worker);
    command.args(["worker", "--check"]).arg(library.path()).args(files);
    let output = command.output().map_err(|e| format!("cannot run {}: {e}", worker.display()))?;
    let said = String::from_utf8_lossy(&output.stderr);
    match output.status.code() {
        Some(0) => Ok(()),
        Some(1..) => Err(said.trim().trim_start_matches("error: ").to_owned()),
        // A crash has no code on Unix, and a negative one on Windows.
        _ => Err(format!(
            "the embedded engine crashed ({}); delete {} so that it is fetched again",
            output.status,
            library.path().display()
        )),
    }
}

/// Where downloads and built models are kept. It can be deleted at any time.
pub fn cache_folder() -> Result<PathBuf, Error> {
    let setting = |name: &str| env::var_os(name).filter(|v| !v.is_empty()).map(PathBuf::from);
    let folder = setting("LOXO_CACHE")
        .or_else(|| Some(setting("XDG_CACHE_HOME")?.join("loxo")))
        .or_else(|| Some(setting("LOCALAPPDATA").filter(|_| cfg!(windows))?.join("loxo")))
        .or_else(|| Some(env::home_dir()?.join(".cache/loxo")))
        .ok_or_else(|| Error::Usage("there is no home folder; set LOXO_CACHE".to_owned()))?;
    std::path::absolute(&folder).map_err(Error::at(&folder))
}

/// What [`doctor`] found of one engine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The engine's name.
    pub subject: &'static str,
    /// Whether a fit could use it, if need be after a download.
    pub usable: bool,
    /// Whether a setting is wrong or an installation is damaged.
    pub broken: bool,
    /// Where it is, or how to get it.
    pub detail: String,
}

/// Looks for both engines, and changes nothing but the cache.
pub fn doctor(worker: &Path) -> [Finding; 2] {
    let finding = |subject, found: Result<(bool, String), Error>| match found {
        Ok((usable, detail)) => Finding { subject, usable, broken: false, detail },
        Err(error) => Finding { subject, usable: false, broken: true, detail: error.to_string() },
    };
    [finding("CmdStan", examine_cmdstan()), finding("embedded", examine_embedded(worker))]
}

fn examine_cmdstan() -> Result<(bool, String), Error> {
    let Some(installation) = Installation::find(None)? else {
        return Ok((false, format!("not found, and not needed. To use it, {GET_CMDSTAN}")));
    };
    Ok(match installation.can_build() {
        Ok(()) => {
            (true, format!("{} at {}", installation.version(), installation.root().display()))
        }
        Err(error) => (false, error.to_string()),
    })
}

fn examine_embedded(worker: &Path) -> Result<(bool, String), Error> {
    let cache = cache_folder()?;
    let Some(library) = Library::find(&cache)? else {
        let detail = format!(
            "the first fit gets its library with pip and keeps it in {}. With no network, run \
             `pip download --no-deps stanli=={STANLI_VERSION}` elsewhere and set LOXO_STANLI to \
             that wheel",
            cache.display()
        );
        return Ok((true, detail));
    };
    check_in_worker(worker, &library, &[]).map_err(Error::Usage)?;
    Ok((true, format!("stanli {STANLI_VERSION} at {}", library.path().display())))
}
