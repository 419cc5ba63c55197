//! The templates built into the program, and any that the user adds.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::Path;
use std::sync::Arc;

use include_dir::{Dir, include_dir};

use crate::error::choices;
use crate::manifest::{Manifest, fault};
use crate::{Family, ModelError, ModelOption};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../../templates");

pub(crate) const TEMPLATE_SUFFIX: &str = ".stan.jinja";
const PARTS: &str = "parts";

/// Every template and manifest, by its path within a template folder.
#[derive(Clone, Debug)]
pub struct Catalogue {
    sources: Arc<BTreeMap<String, String>>,
}

/// A template with its manifest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The template's file name, less `.stan.jinja`.
    pub name: String,
    /// One line on what it assumes.
    pub description: String,
    /// How its counts scatter.
    pub family: Family,
    /// Whether each site has a second coefficient of time.
    pub quadratic: bool,
    /// What `--set` can change.
    pub options: BTreeMap<String, ModelOption>,
    pub(crate) catalogue: Catalogue,
}

impl Catalogue {
    /// The built-in models, with those in `folder` added to them or put in their place.
    pub fn open(folder: Option<&Path>) -> Result<Self, ModelError> {
        let mut sources: BTreeMap<String, String> = BUILT_IN
            .files()
            .chain(BUILT_IN.dirs().flat_map(Dir::files))
            .filter_map(|file| Some((file.path().to_str()?.into(), file.contents_utf8()?.into())))
            .collect();
        if let Some(folder) = folder {
            read_folder(folder, "", &mut sources)?;
            if folder.join(PARTS).is_dir() {
                read_folder(&folder.join(PARTS), "parts/", &mut sources)?;
            }
        }
        Ok(Self { sources: Arc::new(sources) })
    }

    /// The models' names, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let stems = self.sources.keys().filter_map(|path| path.strip_suffix(TEMPLATE_SUFFIX));
        stems.filter(|stem| !stem.contains('/'))
    }

    /// The model called `name`.
    pub fn model(&self, name: &str) -> Result<Model, ModelError> {
        if !self.names().any(|known| known == name) {
            let choices = choices(name, self.names());
            return Err(ModelError::UnknownModel { name: name.to_owned(), choices });
        }
        let manifest = Manifest::load(self, name)?;
        let description = manifest.description.unwrap_or_default();
        Ok(Model {
            name: name.to_owned(),
            // It goes into a one-line Stan comment.
            description: description.split_whitespace().collect::<Vec<_>>().join(" "),
            family: manifest.family.ok_or_else(|| {
                fault(name, "add `family = \"negbin\"`, `\"lognormal\"` or `\"state-space\"`")
            })?,
            quadratic: manifest.quadratic.unwrap_or(false),
            options: manifest.options,
            catalogue: self.clone(),
        })
    }

    pub(crate) fn source(&self, path: &str) -> Option<&str> {
        self.sources.get(path).map(String::as_str)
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
