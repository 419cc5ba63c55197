//! Where stanli's shared library comes from.

use std::env::{self, consts};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::stanli::Stanli;
use crate::{STANLI_VERSION, SamplerError, compiler, tool};

/// A copy of stanli's shared library on disk.
#[derive(Clone, Debug)]
pub struct Library {
    path: PathBuf,
}

impl Library {
    /// Looks in `LOXO_STANLI` (a library or a wheel), beside the running program, then in `cache`.
    pub fn find(cache: &Path) -> Result<Option<Self>, SamplerError> {
        if let Some(path) = env::var_os("LOXO_STANLI").filter(|value| !value.is_empty()) {
            // A bare file name would send the loader to the system's folders.
            let path = std::path::absolute(&path).map_err(SamplerError::at(path.as_ref()))?;
            if !path.is_file() {
                return Err(SamplerError::Setting { path });
            }
            let is_wheel = path.extension().is_some_and(|extension| extension == "whl");
            let path = if is_wheel { unpack(&path, cache)? } else { path };
            return Ok(Some(Self { path }));
        }
        let beside = env::current_exe().ok().map(|program| program.with_file_name(file_name()));
        let mut places = beside.into_iter().chain([cached(cache)]);
        Ok(places.find(|path| path.is_file()).map(|path| Self { path }))
    }

    /// Gets the wheel with `pip download`, which honours the user's index and proxy, checks it
    /// against the pinned hash, and puts its library in `cache`.
    pub fn download(cache: &Path) -> Result<Self, SamplerError> {
        wheel_sha256()?;
        fs::create_dir_all(cache).map_err(SamplerError::at(cache))?;
        let folder = tempfile::tempdir_in(cache).map_err(SamplerError::at(cache))?;
        pip_download(folder.path())?;
        let wheel = fs::read_dir(folder.path())
            .and_then(|mut entries| entries.next().ok_or(io::ErrorKind::NotFound)?)
            .map_err(SamplerError::at(folder.path()))?;
        Ok(Self { path: unpack(&wheel.path(), cache)? })
    }

    /// Loads the library at `path` and, if given a program and its JSON data, prepares them.
    ///
    /// A damaged library can take the process down, so call this in a child.
    pub fn check(path: &Path, model: Option<(&str, &str)>) -> Result<(), SamplerError> {
        let stanli = Stanli::load(path)?;
        model.map_or(Ok(()), |(program, data)| stanli.model(program, data, 1).map(drop))
    }

    /// The library's file.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

fn file_name() -> String {
    format!("{}stanli{}", consts::DLL_PREFIX, consts::DLL_SUFFIX)
}

fn cached(cache: &Path) -> PathBuf {
    // The cache may be on a file system that machines of several kinds share.
    cache.join(format!("stanli-{STANLI_VERSION}-{}", consts::ARCH)).join(file_name())
}

fn wheel_sha256() -> Result<&'static str, SamplerError> {
    Ok(match (consts::OS, consts::ARCH) {
        ("linux", "x86_64") => "f0af1f0224b43279bc684babc195b8577bfae095ac2034873eb15bc30fad151b",
        ("linux", "aarch64") => "7fcf72ed1537d8834f5c67d0953acd1fb0cdbc7abd74c94e157a0977ee2a3b15",
        ("macos", "x86_64") => "12586d23b4a2f97a934c57bc647ae339042fc64d9127017c4868931ba1ceb9e5",
        ("macos", "aarch64") => "56245c68502b49ad714fabe56f635a49cd0addfe5188f4eb4107cfa78b61254b",
        ("windows", "x86_64") => "e38bce19c05dfdee397f1a015548fe3d1019599972403e4db812ea86cf6d6e07",
        _ => return Err(SamplerError::Platform),
    })
}

fn pip_download(folder: &Path) -> Result<(), SamplerError> {
    let module: &[&str] = &["-m", "pip"];
    let ways = match cfg!(windows) {
        true => [("pip", &[][..]), ("py", module), ("python", module)],
        false => [("pip", &[][..]), ("pip3", &[]), ("python3", module)],
    };
    let [first, second, third] = ways.map(|(program, _)| program);
    let mut cause = format!("neither {first}, {second} nor {third} is on PATH");
    for (program, leading) in ways {
        let run = tool::command(program)
            .args(leading)
            .args(["download", "--quiet", "--no-deps", "--only-binary=:all:", "--dest"])
            .arg(folder)
            // A Python there may be for 32 bits or for ARM.
            .args(cfg!(windows).then_some("--platform=win_amd64"))
            .arg(format!("stanli=={STANLI_VERSION}"))
            // `python3 -m` would import a `pip.py` from the user's working folder.
            .current_dir(folder)
            .output();
        let Ok(output) = run else { continue };
        if output.status.success() {
            return Ok(());
        }
        let said = String::from_utf8_lossy(&output.stderr);
        cause = said.lines().last().unwrap_or("pip failed without a message").to_owned();
        // A version manager's stub for a Python that is not there exits with 127. Windows has
        // several such stubs, each with a status of its own.
        if !cfg!(windows) && output.status.code() != Some(127) {
            break;
        }
    }
    Err(SamplerError::Download { cause })
}

fn unpack(wheel: &Path, cache: &Path) -> Result<PathBuf, SamplerError> {
    let bytes = fs::read(wheel).map_err(SamplerError::at(wheel))?;
    let found = sha256(&bytes);
    let expected = wheel_sha256()?;
    if found != expected {
        return Err(SamplerError::Checksum { path: wheel.to_owned(), found, expected });
    }
    let target = cached(cache);
    // The library goes last, since finding it is taken to mean that all is there.
    for name in cfg!(windows).then(compiler::file_name).into_iter().chain([file_name()]) {
        let place = target.with_file_name(&name);
        if !place.is_file() {
            extract(&bytes, &name, &place).map_err(SamplerError::at(&place))?;
        }
    }
    Ok(target)
}

/// Publishes by rename, so that no process ever loads half a library.
fn extract(wheel: &[u8], name: &str, target: &Path) -> io::Result<()> {
    let folder = target.parent().ok_or(io::ErrorKind::NotFound)?;
    fs::create_dir_all(folder)?;
    let mut archive = zip::ZipArchive::new(io::Cursor::new(wheel))?;
    let mut partial = tempfile::NamedTempFile::new_in(folder)?;
    io::copy(&mut archive.by_name(&format!("stanli/_bin/{name}"))?, &mut partial)?;
    File::sync_all(partial.as_file())?;
    match partial.persist(target) {
        // Windows will not replace one that another run has just put there and loaded.
        Err(failure) if !target.is_file() => Err(failure.error),
        _ => Ok(()),
    }
}

/// In hexadecimal.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
