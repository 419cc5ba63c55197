//! Where conda and Rtools keep make and the compiler on Windows. Neither puts them on `PATH` for
//! every program, and make needs the shell tools that lie beside them.

use std::env;
use std::path::{Path, PathBuf};

use crate::Installation;

/// Newest first.
const RTOOLS_RELEASES: [u32; 5] = [45, 44, 43, 42, 40];
/// The MSYS2 compilers come first, as they are there only if they were added for Stan.
const IN_RTOOLS: [&str; 4] =
    ["ucrt64/bin", "mingw64/bin", "x86_64-w64-mingw32.static.posix/bin", "usr/bin"];
const IN_CONDA_LIBRARY: [&str; 3] = ["mingw-w64/bin", "usr/bin", "bin"];

impl Installation {
    /// The folders to search before `PATH`. There are none but on Windows.
    pub(super) fn tool_folders(&self) -> Vec<PathBuf> {
        if !cfg!(windows) {
            return Vec::new();
        }
        let home = |release| {
            let setting = env::var_os(format!("RTOOLS{release}_HOME")).filter(|v| !v.is_empty());
            setting.map_or_else(|| format!(r"C:\rtools{release}").into(), PathBuf::from)
        };
        folders(self.root(), &RTOOLS_RELEASES.map(home))
    }
}

/// Those of the conda environment that holds `root`, or else of the first Rtools that is there.
fn folders(root: &Path, rtools: &[PathBuf]) -> Vec<PathBuf> {
    let within = |home: &Path, names: &[&str]| -> Vec<PathBuf> {
        names.iter().map(|name| home.join(name)).filter(|folder| folder.is_dir()).collect()
    };
    // conda's CmdStan is `PREFIX/Library/bin/cmdstan`.
    match root.ancestors().nth(2).filter(|library| library.with_file_name("conda-meta").is_dir()) {
        Some(library) => within(library, &IN_CONDA_LIBRARY),
        None => (rtools.iter().map(|home| within(home, &IN_RTOOLS)))
            .find(|found| !found.is_empty())
            .unwrap_or_default(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn condas_cmdstan_gets_its_own_tools_and_any_other_the_newest_rtools() {
        let scratch = tempfile::tempdir().unwrap();
        let at = |name: &str| scratch.path().join(name);
        let of_conda = ["env/Library/usr/bin", "env/Library/bin"].map(at);
        let of_rtools = ["44/x86_64-w64-mingw32.static.posix/bin", "44/usr/bin"].map(at);
        for folder in [&of_conda, &of_rtools, &["env/conda-meta", "43/usr/bin"].map(at)] {
            folder.iter().for_each(|folder| std::fs::create_dir_all(folder).unwrap());
        }
        let (rtools, unpacked) = (["45", "44", "43"].map(at), at("home/.cmdstan/cmdstan-2.39.0"));
        assert_eq!(folders(&at("env/Library/bin/cmdstan"), &rtools), of_conda);
        assert_eq!(folders(&unpacked, &rtools), of_rtools);
        assert!(folders(&unpacked, &rtools[..1]).is_empty());
    }
}
