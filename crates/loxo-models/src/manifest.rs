//! The `NAME.toml` beside each template.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::sources::Sources;
use crate::{
    Family, Judged, Likelihood, ModelError, ModelOption, Parameter, Process, Spec, Term, Zeros,
};

/// Format 2 adds the keys from `likelihood` on.
pub(crate) const FORMAT: u32 = 2;
const MOST_ANCESTORS: usize = 16;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Manifest {
    format: u32,
    extends: Option<String>,
    pub description: Option<String>,
    family: Option<Family>,
    pub quadratic: Option<bool>,
    #[serde(default)]
    pub options: BTreeMap<String, ModelOption>,
    likelihood: Option<Likelihood>,
    process: Option<Process>,
    zeros: Option<Zeros>,
    judged: Option<Judged>,
    terms: Option<Vec<Term>>,
    covariates: Option<Vec<String>>,
    #[serde(default)]
    parameters: BTreeMap<String, Parameter>,
}

impl Manifest {
    /// Reads the manifest of `name`, with whatever it leaves unsaid taken from those it extends.
    pub(crate) fn load(sources: &Sources, name: &str) -> Result<Self, ModelError> {
        let mut manifest = Self::read(sources, name)?;
        for _ in 0..MOST_ANCESTORS {
            let Some(parent) = &manifest.extends else { return Ok(manifest) };
            let parent = Self::read(sources, parent)?;
            manifest = manifest.over(parent);
        }
        Err(fault(name, "`extends` goes round in a circle"))
    }

    fn over(self, mut parent: Self) -> Self {
        parent.options.extend(self.options);
        for (name, own) in self.parameters {
            let inherited = parent.parameters.remove(&name).unwrap_or_default();
            let merged = Parameter {
                label: own.label.or(inherited.label),
                index: own.index.or(inherited.index),
                area_power: own.area_power.or(inherited.area_power),
                is_own: own.is_own || inherited.is_own,
            };
            parent.parameters.insert(name, merged);
        }
        Self {
            description: self.description.or(parent.description),
            quadratic: self.quadratic.or(parent.quadratic),
            likelihood: self.likelihood.or(parent.likelihood),
            process: self.process.or(parent.process),
            zeros: self.zeros.or(parent.zeros),
            judged: self.judged.or(parent.judged),
            terms: self.terms.or(parent.terms),
            covariates: self.covariates.or(parent.covariates),
            ..parent
        }
    }

    fn read(sources: &Sources, name: &str) -> Result<Self, ModelError> {
        let file = format!("{name}.toml");
        let text = sources.get(&file).ok_or_else(|| {
            fault(name, "there is no such manifest; `loxo models new` writes one to start from")
        })?;
        // The version comes first, since a later format may have keys that are unknown here.
        let keys: toml::Table = toml::from_str(text).map_err(|error| fault(name, error))?;
        let format = keys.get("format").and_then(toml::Value::as_integer);
        if format.is_some_and(|format| !(1..=FORMAT.into()).contains(&format)) {
            return Err(fault(name, format!("this loxo reads formats 1 to {FORMAT}; upgrade it")));
        }
        let mut manifest: Self = toml::from_str(text).map_err(|error| fault(name, error))?;
        let of_format_1 = ["format", "extends", "description", "family", "quadratic", "options"];
        let newer = keys.keys().find(|key| !of_format_1.contains(&key.as_str()));
        if let Some(key) = newer.filter(|_| manifest.format == 1) {
            return Err(fault(name, format!("`{key}` needs `format = 2`; change that line")));
        }
        manifest.parameters.values_mut().for_each(|one| one.is_own = sources.is_users(&file));
        if let Some(family) = manifest.family.map(Family::spec) {
            manifest.likelihood.get_or_insert(family.likelihood);
            manifest.process.get_or_insert(family.process);
            manifest.zeros.get_or_insert(family.zeros);
            manifest.judged.get_or_insert(family.judged);
        }
        Ok(manifest)
    }

    /// The facts of the model `name`, whose whole manifest this is.
    pub(crate) fn spec(&self, name: &str) -> Result<Spec, ModelError> {
        let lacks = |key: &str| {
            let family = "`family = \"negbin\"`, `\"lognormal\"` or `\"state-space\"`";
            fault(name, format!("add {family}; or, in format 2, `{key}`"))
        };
        let spec = Spec {
            likelihood: self.likelihood.ok_or_else(|| lacks("likelihood"))?,
            process: self.process.ok_or_else(|| lacks("process"))?,
            zeros: self.zeros.ok_or_else(|| lacks("zeros"))?,
            judged: self.judged.ok_or_else(|| lacks("judged"))?,
            terms: self.terms.clone().unwrap_or(vec![Term::Area]),
            covariates: self.covariates.clone().unwrap_or_default(),
            factors: Vec::new(),
            parameters: self.parameters.clone(),
        };
        spec.conflict().map_or(Ok(spec), |conflict| Err(fault(name, conflict)))
    }
}

pub(crate) fn fault(name: &str, cause: impl ToString) -> ModelError {
    ModelError::Manifest { file: format!("{name}.toml"), cause: cause.to_string() }
}
