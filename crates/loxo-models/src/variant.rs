//! A model with its options decided.

use std::collections::BTreeMap;

use loxo_data::{Site, Surveys, name_key};

use crate::error::choices;
use crate::terms::UNITS;
use crate::{Model, ModelError, Term};

/// A model with every option decided.
#[derive(Clone, Debug)]
pub struct Variant {
    pub(crate) model: Model,
    pub(crate) values: BTreeMap<String, String>,
}

impl Model {
    /// Decides the options: those in `settings` as given there, and the rest by default.
    pub fn variant(self, settings: &[(String, String)]) -> Result<Variant, ModelError> {
        let mut values = BTreeMap::new();
        for (name, value) in settings {
            let refuse = |expected: String| ModelError::OptionValue {
                name: name.clone(),
                value: value.clone(),
                expected,
            };
            let option = self.options.get(name).ok_or_else(|| ModelError::UnknownOption {
                model: self.name.clone(),
                name: name.clone(),
                choices: choices(name, self.options.keys().map(String::as_str)),
            })?;
            let checked = option.check(value.trim()).map_err(refuse)?;
            if let Some(first) = values.insert(name.clone(), checked.clone())
                && first != checked
            {
                return Err(refuse(format!("it is also set to {first:?}; set it once")));
            }
        }
        for (name, option) in &self.options {
            values.entry(name.clone()).or_insert_with(|| option.default.clone());
        }
        values.retain(|name, value| {
            self.options.get(name).is_none_or(|one| !one.omit_default || one.default != *value)
        });
        Ok(Variant { model: self, values })
    }
}

impl Variant {
    /// The model of which this is a variant.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Every option's value.
    pub fn values(&self) -> &BTreeMap<String, String> {
        &self.values
    }

    /// The options that differ from their defaults, as `name=value`.
    pub fn changes(&self) -> Vec<String> {
        let is_default = |name: &String, value: &String| {
            self.model.options.get(name).is_some_and(|option| option.default == *value)
        };
        let changed = self.values.iter().filter(|(name, value)| !is_default(name, value));
        changed.map(|(name, value)| format!("{name}={value}")).collect()
    }

    /// Adds columns to those that the manifest lists. `factors` hold names, even if numbered.
    pub fn add_covariates(
        &mut self,
        covariates: &[String],
        factors: &[String],
    ) -> Result<(), ModelError> {
        let spec = &mut self.model.spec;
        for heading in covariates.iter().chain(factors) {
            let key = name_key(heading);
            let problem = if !spec.is_pooled() || !spec.terms.contains(&Term::Covariates) {
                format!("{} takes none; use `loxo assess`", self.model.name)
            } else if ["effort", "method", "group", UNITS].contains(&key.as_str()) {
                "that heading has a meaning of its own; leave the flag out, or rename the column"
                    .into()
            } else if spec.covariates.iter().any(|other| name_key(other) == key) {
                "it is named twice; name it once".into()
            } else {
                spec.covariates.push(heading.clone());
                continue;
            };
            return Err(ModelError::Refused(format!(
                "{heading:?} cannot be a covariate: {problem}"
            )));
        }
        spec.factors.extend_from_slice(factors);
        Ok(())
    }

    pub(crate) fn is(&self, name: &str, value: &str) -> bool {
        self.values.get(name).is_some_and(|held| held == value)
    }

    /// An option's value, if that is a number.
    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        self.values.get(name)?.parse().ok()
    }

    pub(crate) fn set(&mut self, name: &str, value: &str) {
        self.values.insert(name.to_owned(), value.to_owned());
    }

    pub(crate) fn is_relative(&self) -> bool {
        self.model.spec.has_states() && self.is("abundance", "relative")
    }

    pub(crate) fn uses_errors(&self) -> bool {
        self.is("survey_error", "on") || self.is("survey_error", "auto")
    }

    /// The fixed part of the SD of log counts. The defaults are JARA's.
    pub(crate) fn fixed_error(&self, surveys: &Surveys) -> f64 {
        let default = if self.uses_errors() && surveys.has_errors() { 0.01 } else { 0.15 };
        self.number("obs_error").unwrap_or(default)
    }

    /// The count below which each site's surveys are reported as zero.
    pub(crate) fn detection_limits(&self, surveys: &Surveys) -> Vec<f64> {
        // Indices can be far below 1. A limit above it would be a claim about the surveys.
        let limit = |site: &Site| {
            let counts =
                site.surveys.iter().map(|survey| survey.count).filter(|&count| count > 0.0);
            let auto = match counts.clone().all(|count| count.fract() == 0.0) {
                true => 1.0,
                false => counts.map(|count| 0.5 * count).fold(1.0, f64::min),
            };
            self.number("detection_limit").unwrap_or(auto)
        };
        surveys.sites().iter().map(limit).collect()
    }
}
