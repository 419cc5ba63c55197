//! CmdStan's argument tree, in the spelling that every release from 2.33 accepts.

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::executable::absolute;

/// The significant digits that preserve an `f64`. CmdStan's own default is 6 or 8.
pub(super) const FULL_PRECISION: u32 = 17;
/// CmdStan holds its counts in a C++ `int`.
pub(super) const LARGEST_COUNT: u32 = i32::MAX as u32;

/// One argv entry for each token. A key is valid only after its parent, so order matters.
pub(super) struct Arguments(pub Vec<OsString>);

impl Arguments {
    /// The arguments that every method starts with. More `output` keys may follow.
    pub fn new(id: u32, seed: u32, data: &Path, output: &Path) -> Result<Self, Error> {
        require_json("data_file", data)?;
        if output.extension().is_none_or(|extension| extension != "csv") {
            return Err(Error::setting("output", output.display(), "its name must end in .csv"));
        }
        let mut args = Self(Vec::new());
        args.set("id", id).group("random").set("seed", seed).group("data").path("file", data);
        args.group("output").single_path("file", output)?;
        args.path("profile_file", &output.with_extension("profile.csv"));
        Ok(args)
    }

    pub fn group(&mut self, name: &str) -> &mut Self {
        self.0.push(name.into());
        self
    }

    pub fn set(&mut self, key: &str, value: impl Display) -> &mut Self {
        self.group(&format!("{key}={value}"))
    }

    /// 2.33 takes only `0` and `1`.
    pub fn switch(&mut self, key: &str, on: bool) -> &mut Self {
        self.set(key, u8::from(on))
    }

    /// A path for a key that CmdStan 2.37 reads as a comma-separated list.
    pub fn single_path(&mut self, key: &'static str, path: &Path) -> Result<&mut Self, Error> {
        if has_comma(path) {
            let rule = "CmdStan reads a path with a comma as a list of files; use another name";
            return Err(Error::setting(key, path.display(), rule));
        }
        Ok(self.path(key, path))
    }

    fn path(&mut self, key: &str, path: &Path) -> &mut Self {
        let mut token = OsString::from(format!("{key}="));
        token.push(path);
        self.0.push(token);
        self
    }
}

fn has_comma(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().contains(&b',')
}

pub(super) fn require_json(name: &'static str, path: &Path) -> Result<(), Error> {
    if path.extension().is_some_and(|extension| extension == "json") {
        return Ok(());
    }
    Err(Error::setting(name, path.display(), "CmdStan needs its name to end in .json"))
}

pub(super) fn require_within(
    name: &'static str,
    value: u32,
    least: u32,
    most: u32,
) -> Result<(), Error> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(Error::setting(name, value, &format!("it must be from {least} to {most}")))
}

/// The absolute path of a file that is known to open.
pub(super) fn readable(path: &Path) -> Result<PathBuf, Error> {
    File::open(path).map_err(Error::io("read", path))?;
    absolute(path)
}

/// Where to start a process that writes in `folder`, and the way on from there. Windows can start
/// none in a folder with a long path, though a program may still write in one.
pub(super) fn starting_point(folder: &Path) -> Result<(PathBuf, PathBuf), Error> {
    const LONGEST_WORKING_FOLDER: usize = 240;
    if cfg!(windows) {
        let whole = absolute(folder)?;
        let is_short = |start: &&Path| start.as_os_str().len() <= LONGEST_WORKING_FOLDER;
        if let Some(start) = whole.ancestors().find(is_short).filter(|start| *start != whole)
            && let Ok(within) = whole.strip_prefix(start)
        {
            return Ok((start.to_owned(), within.to_owned()));
        }
    }
    Ok((folder.to_owned(), PathBuf::new()))
}

/// A path by which CmdStan, running in `folder`, can read `file`. If CmdStan would misread its
/// name, the file is copied there as `spare_name`.
pub(super) async fn reachable(
    file: &Path,
    folder: &Path,
    spare_name: &str,
) -> Result<PathBuf, Error> {
    let (file, folder) = (readable(file)?, absolute(folder)?);
    let path = file.strip_prefix(&folder).unwrap_or(&file);
    // 2.35 strips an extension twice, so for `fit.1.csv` it would open `fit.1`.
    let has_one_extension = path.with_extension("").extension().is_none()
        && path.extension() == Path::new(spare_name).extension();
    if has_one_extension && !has_comma(path) {
        return Ok(path.to_owned());
    }
    fs::create_dir_all(&folder).map_err(Error::io("create", &folder))?;
    let copy = folder.join(spare_name);
    tokio::fs::copy(&file, &copy).await.map_err(Error::io("write", &copy))?;
    Ok(spare_name.into())
}
