//! Finding CmdStan.

use std::env::{self, consts::EXE_SUFFIX};
use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::executable::absolute;

/// The first release whose arguments and syntax this crate relies on.
const OLDEST: Version = Version { numbers: [2, 33, 0], stage: Stage::Candidate(0) };

/// A CmdStan release, such as `2.37.0` or `2.38.0-rc1`. A release sorts above its candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    numbers: [u32; 3],
    stage: Stage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Stage {
    Candidate(u32),
    Release,
}

impl Version {
    /// The release `major.minor.patch`, for comparing with.
    pub const fn new(major: u32, minor: u32, patch: u32) -> Self {
        Self { numbers: [major, minor, patch], stage: Stage::Release }
    }

    fn parse(text: &str) -> Option<Self> {
        let (numbers, stage) = match text.split_once("-rc") {
            Some((numbers, candidate)) => (numbers, Stage::Candidate(candidate.parse().ok()?)),
            None => (text, Stage::Release),
        };
        let numbers: Vec<u32> =
            numbers.split('.').map(|n| n.parse().ok()).collect::<Option<_>>()?;
        Some(Self { numbers: numbers.try_into().ok()?, stage })
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.numbers;
        write!(out, "{major}.{minor}.{patch}")?;
        match self.stage {
            Stage::Candidate(number) => write!(out, "-rc{number}"),
            Stage::Release => Ok(()),
        }
    }
}

/// A CmdStan folder with its makefile and stanc. See [`can_build`](Self::can_build) for the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Installation {
    root: PathBuf,
    version: Version,
}

impl Installation {
    /// Looks at `setting`, else `CMDSTAN`, else `$CONDA_PREFIX/bin/cmdstan`, else the newest
    /// `~/.cmdstan/cmdstan-X.Y.Z`. The first two may also name a folder of installations.
    ///
    /// `None` means that nothing is installed. A setting that leads to no usable CmdStan is an
    /// error, and never a reason to try the next place.
    pub fn find(setting: Option<&Path>) -> Result<Option<Self>, Error> {
        let variable = |name| env::var_os(name).filter(|text| !text.is_empty()).map(PathBuf::from);
        if let Some(path) = setting {
            return Self::named(path, "the folder that was asked for").map(Some);
        }
        if let Some(path) = variable("CMDSTAN") {
            return Self::named(&path, "named by CMDSTAN").map(Some);
        }
        let within = if cfg!(windows) { r"Library\bin\cmdstan" } else { "bin/cmdstan" };
        let conda = variable("CONDA_PREFIX").map(|prefix| prefix.join(within));
        if let Some(path) = conda.filter(|path| path.is_dir()) {
            return Self::open(&path, "found under CONDA_PREFIX").map(Some);
        }
        let home = variable(if cfg!(windows) { "USERPROFILE" } else { "HOME" });
        let newest = home.and_then(|home| newest_in(&home.join(".cmdstan")));
        newest.map(|path| Self::open(&path, "the newest in ~/.cmdstan")).transpose()
    }

    /// The folder, as an absolute path.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The version that its makefile states.
    pub fn version(&self) -> Version {
        self.version
    }

    pub(crate) fn stanc(&self) -> PathBuf {
        self.root.join(format!("bin/stanc{EXE_SUFFIX}"))
    }

    fn named(path: &Path, origin: &'static str) -> Result<Self, Error> {
        let inner = if path.join("makefile").exists() { None } else { newest_in(path) };
        Self::open(inner.as_deref().unwrap_or(path), origin)
    }

    fn open(path: &Path, origin: &'static str) -> Result<Self, Error> {
        let refuse = |problem: &str| Error::Installation {
            path: path.to_owned(),
            origin,
            problem: problem.to_owned(),
        };
        if !path.is_dir() {
            return Err(refuse("there is no such folder; correct the setting or remove it"));
        }
        let makefile = path.join("makefile");
        if !makefile.exists() {
            return Err(refuse("it has no `makefile`; name the folder that CmdStan unpacks to"));
        }
        let text = fs::read(&makefile).map_err(Error::io("read", &makefile))?;
        let version = stated_version(&String::from_utf8_lossy(&text))
            .ok_or_else(|| refuse("its `makefile` states no CMDSTAN_VERSION; is it CmdStan's?"))?;
        if version < OLDEST {
            return Err(refuse(&format!("it is version {version}; install 2.33 or later")));
        }
        let installation = Self { root: absolute(path)?, version };
        if !installation.stanc().is_file() {
            return Err(refuse("it has no `bin/stanc`; run `make build` in that folder"));
        }
        Ok(installation)
    }
}

fn stated_version(makefile: &str) -> Option<Version> {
    makefile.lines().find_map(|line| {
        let (_, value) = line.strip_prefix("CMDSTAN_VERSION")?.split_once('=')?;
        Version::parse(value.split_whitespace().next()?)
    })
}

fn newest_in(folder: &Path) -> Option<PathBuf> {
    let releases = fs::read_dir(folder).ok()?.flatten().filter_map(|entry| {
        let version = Version::parse(entry.file_name().to_str()?.strip_prefix("cmdstan-")?)?;
        entry.path().is_dir().then(|| (version, entry.path()))
    });
    releases.max().map(|(_, path)| path)
}
