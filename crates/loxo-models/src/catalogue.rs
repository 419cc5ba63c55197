//! The templates built into the program, and any that the user adds.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::error::choices;
use crate::manifest::Manifest;
use crate::sources::{Sources, TEMPLATE_SUFFIX};
use crate::{Family, ModelError, ModelOption, Spec};

/// Every template and manifest, by its path within a template folder.
#[derive(Clone, Debug)]
pub struct Catalogue {
    pub(crate) sources: Arc<Sources>,
}

/// A template with its manifest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The template's file name, less `.stan.jinja`.
    pub name: String,
    /// One line on what it assumes.
    pub description: String,
    /// What its manifest says of it.
    pub spec: Spec,
    /// The family that is most like it.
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
        Ok(Self { sources: Arc::new(Sources::open(folder)?) })
    }

    /// The models' names, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let stems = self.sources.paths().filter_map(|path| path.strip_suffix(TEMPLATE_SUFFIX));
        stems.filter(|stem| !stem.contains('/'))
    }

    /// The model called `name`.
    pub fn model(&self, name: &str) -> Result<Model, ModelError> {
        if !self.names().any(|known| known == name) {
            let choices = choices(name, self.names());
            return Err(ModelError::UnknownModel { name: name.to_owned(), choices });
        }
        let manifest = Manifest::load(&self.sources, name)?;
        let spec = manifest.spec(name)?;
        let description = manifest.description.unwrap_or_default();
        Ok(Model {
            name: name.to_owned(),
            // It goes into a one-line Stan comment.
            description: description.split_whitespace().collect::<Vec<_>>().join(" "),
            family: spec.family(),
            spec,
            quadratic: manifest.quadratic.unwrap_or(false),
            options: manifest.options,
            catalogue: self.clone(),
        })
    }
}
