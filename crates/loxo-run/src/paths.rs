//! What Windows asks of names and paths.

use std::io;
use std::path::{Path, PathBuf};

/// Why Windows can have no file or folder of this name, as the rest of a sentence about it.
pub fn fault_on_windows(name: &str) -> Option<&'static str> {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_lowercase();
    let is_port = |kind| {
        let number = stem.strip_prefix(kind).and_then(|rest| rest.parse::<char>().ok());
        number.is_some_and(|number| number.is_ascii_digit() || "¹²³".contains(number))
    };
    if ["con", "prn", "aux", "nul"].contains(&&*stem) || ["com", "lpt"].into_iter().any(is_port) {
        Some("is one that Windows keeps for a device")
    } else if name.contains(|letter: char| letter < ' ' || r#"<>:"/\|?*"#.contains(letter)) {
        Some(r#"has one of < > : " / \ | ? *, which Windows does not allow"#)
    } else if name.ends_with(['.', ' ']) {
        Some("ends in a dot or a space, which Windows drops")
    } else {
        None
    }
}

/// The same for any two names that a file system which ignores case may take for one.
pub fn without_case(name: &str) -> String {
    // Windows compares capitals, one letter at a time: `σ` is `ς`, but `ß` is not `ss`.
    let capital = |letter: char| {
        let mut capitals = letter.to_uppercase();
        capitals.next().filter(|_| capitals.next().is_none()).unwrap_or(letter)
    };
    name.to_lowercase().chars().map(capital).collect()
}

/// An existing path made absolute, with its links resolved, in the form that people write.
pub fn resolved(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        Ok(found) if cfg!(windows) => {
            Ok(found.to_str().map(without_prefix).map_or(found, Into::into))
        }
        // Some drives, such as those that mirror cloud storage, cannot say where a path leads.
        Err(_) if cfg!(windows) && path.exists() => std::path::absolute(path),
        outcome => outcome,
    }
}

/// Takes off the `\\?\` of Windows, which Rust puts back for a long path when it is used.
fn without_prefix(path: &str) -> String {
    let is_ordinary = |rest: &str| rest.split('\\').all(|name| fault_on_windows(name).is_none());
    match path.strip_prefix(r"\\?\").and_then(|rest| Some((rest, rest.split_once('\\')?))) {
        Some((_, ("UNC", share))) if is_ordinary(share) => format!(r"\\{share}"),
        Some((whole, (drive, rest))) if drive.ends_with(':') && is_ordinary(rest) => whole.into(),
        _ => path.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_marks_and_trailing_dots_are_faults() {
        for name in ["CON", "nul.txt", "Aux .a.b", "com1", "LPT²", "a:b", "a?", "a\t", "sp.", "a "]
        {
            assert!(fault_on_windows(name).is_some(), "{name}");
        }
        for name in ["condor", "con-1", "com", "com10", "a.con", ".nul", "Côte d'Ivoire"] {
            assert_eq!(fault_on_windows(name), None, "{name}");
        }
    }

    #[test]
    fn names_that_differ_only_by_case_are_one() {
        assert_eq!(without_case("Éléphant"), without_case("éLÉPHANT"));
        assert_eq!(without_case("λύκος"), without_case("λύκοσ"));
        assert_ne!(without_case("weiß"), without_case("weiss"));
    }

    #[test]
    fn the_prefix_goes_unless_the_path_would_then_lead_elsewhere() {
        assert_eq!(without_prefix(r"\\?\C:\Données\a b"), r"C:\Données\a b");
        assert_eq!(without_prefix(r"\\?\C:\"), r"C:\");
        assert_eq!(without_prefix(r"\\?\UNC\server\share\a"), r"\\server\share\a");
        for kept in [r"\\?\C:\a.\b", r"\\?\C:\nul", r"\\?\Volume{1}\a", r"C:\a"] {
            assert_eq!(without_prefix(kept), kept);
        }
    }
}
