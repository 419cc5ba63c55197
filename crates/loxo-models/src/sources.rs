//! The text of the templates and manifests: those built into the program, and the user's.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use include_dir::{Dir, include_dir};

use crate::ModelError;

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../../templates");

pub(crate) const TEMPLATE_SUFFIX: &str = ".stan.jinja";
/// The folder of each model's textbook form.
pub(crate) const PLAIN: &str = "plain/";

/// Each file by its path within a template folder.
#[derive(Debug)]
pub(crate) struct Sources(BTreeMap<String, String>);

fn built_in(path: &str) -> Option<&'static str> {
    BUILT_IN.get_file(path)?.contents_utf8()
}

impl Sources {
    pub fn open(folder: Option<&Path>) -> Result<Self, ModelError> {
        let mut sources: BTreeMap<String, String> = BUILT_IN
            .files()
            .chain(BUILT_IN.dirs().flat_map(Dir::files))
            .filter_map(|file| Some((file.path().to_str()?.into(), file.contents_utf8()?.into())))
            .collect();
        if let Some(folder) = folder {
            read_folder(folder, "", &mut sources)?;
            for inner in ["parts/", PLAIN].into_iter().filter(|inner| folder.join(inner).is_dir()) {
                read_folder(&folder.join(inner), inner, &mut sources)?;
            }
        }
        Ok(Self(sources))
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn get(&self, path: &str) -> Option<&str> {
        self.0.get(path).map(String::as_str)
    }

    /// Whether the user added this file, or changed it.
    pub fn is_users(&self, path: &str) -> bool {
        self.get(path) != built_in(path)
    }
}

fn read_folder(
    folder: &Path,
    prefix: &str,
    sources: &mut BTreeMap<String, String>,
) -> Result<(), ModelError> {
    let at = |path: &Path| {
        let path = path.to_owned();
        move |error: io::Error| ModelError::Io { path, error }
    };
    for entry in fs::read_dir(folder).map_err(at(folder))? {
        let path = entry.map_err(at(folder))?.path();
        let Some(name) = path.file_name().and_then(|name| name.to_str()) else { continue };
        let is_source = [".jinja", ".toml", ".stan"].iter().any(|end| name.ends_with(end));
        // Editors and archivers leave hidden copies beside the real files.
        if is_source && !name.starts_with('.') && !name.contains(char::is_control) {
            let text = fs::read_to_string(&path).map_err(at(&path))?;
            let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
            sources.insert(format!("{prefix}{name}"), text);
        }
    }
    Ok(())
}
