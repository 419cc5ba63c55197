//! The `NAME.toml` beside each template.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Catalogue, ModelError, ModelOption};

const FORMAT: u32 = 1;
const MOST_ANCESTORS: usize = 16;

/// How a model's counts scatter, which decides how its draws are assessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// Whole counts, zeros included. Assessed by the trend index E\[Λ\].
    Negbin,
    /// Logs of positive densities. Assessed by the reduction in total numbers.
    Lognormal,
    /// Logs of densities about a random walk, with zeros censored. Assessed like `Lognormal`.
    StateSpace,
}

impl Family {
    /// Whether its models estimate numbers of animals, as criterion A needs.
    pub fn gives_numbers(self) -> bool {
        self != Self::Negbin
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Manifest {
    format: u32,
    extends: Option<String>,
    pub description: Option<String>,
    pub family: Option<Family>,
    pub quadratic: Option<bool>,
    #[serde(default)]
    pub options: BTreeMap<String, ModelOption>,
}

impl Manifest {
    /// Reads the manifest of `name`, with whatever it leaves unsaid taken from those it extends.
    pub(crate) fn load(catalogue: &Catalogue, name: &str) -> Result<Self, ModelError> {
        let mut manifest = Self::read(catalogue, name)?;
        for _ in 0..MOST_ANCESTORS {
            let Some(parent) = manifest.extends else { return Ok(manifest) };
            let mut parent = Self::read(catalogue, &parent)?;
            parent.options.extend(manifest.options);
            manifest = Self {
                description: manifest.description.or(parent.description),
                family: manifest.family.or(parent.family),
                quadratic: manifest.quadratic.or(parent.quadratic),
                ..parent
            };
        }
        Err(fault(name, "`extends` goes round in a circle"))
    }

    fn read(catalogue: &Catalogue, name: &str) -> Result<Self, ModelError> {
        let text = catalogue.source(&format!("{name}.toml")).ok_or_else(|| {
            fault(name, "there is no such manifest; `loxo models new` writes one to start from")
        })?;
        let manifest: Self = toml::from_str(text).map_err(|error| fault(name, error))?;
        if manifest.format != FORMAT {
            return Err(fault(name, format!("this loxo reads only `format = {FORMAT}`")));
        }
        Ok(manifest)
    }
}

pub(crate) fn fault(name: &str, cause: impl ToString) -> ModelError {
    ModelError::Manifest { file: format!("{name}.toml"), cause: cause.to_string() }
}
