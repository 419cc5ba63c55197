//! A model's options, and the checks that keep their values from becoming Stan code.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::choices;

/// One thing that `--set` can change.
#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ModelOption {
    /// One line on what it does.
    #[serde(default)]
    pub help: String,
    /// Its value unless set.
    pub default: String,
    /// The words that it takes.
    #[serde(default)]
    pub values: Vec<String>,
    /// What it takes besides those words.
    kind: Option<Kind>,
    /// Whether a variant has no value for it unless it is changed. Such an option can be added to a
    /// released model, and leaves the keys of its stored fits as they were.
    #[serde(default, skip_serializing)]
    pub omit_default: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Number,
    PositiveNumber,
    Prior,
    PositivePrior,
}

/// Each distribution with its arguments, and whether it covers negative values too.
const DISTRIBUTIONS: [(&str, &[&str], bool); 8] = [
    ("normal", &["location", "scale"], true),
    ("cauchy", &["location", "scale"], true),
    ("student_t", &["df", "location", "scale"], true),
    ("double_exponential", &["location", "scale"], true),
    ("exponential", &["rate"], false),
    ("gamma", &["shape", "rate"], false),
    ("inv_gamma", &["shape", "scale"], false),
    ("lognormal", &["location", "scale"], false),
];

/// The keys of stored fits hash this text, so it stays as it was released.
impl fmt::Debug for ModelOption {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { help, default, values, kind, omit_default: _ } = self;
        let mut fields = out.debug_struct("ModelOption");
        fields
            .field("help", help)
            .field("default", default)
            .field("values", values)
            .field("kind", kind)
            .finish()
    }
}

impl ModelOption {
    /// What it takes, in a word or as a list.
    pub fn takes(&self) -> String {
        let kind = self.kind.map(|kind| match kind {
            Kind::Number | Kind::PositiveNumber => "NUMBER",
            Kind::Prior | Kind::PositivePrior => "PRIOR",
        });
        self.values.iter().map(String::as_str).chain(kind).collect::<Vec<_>>().join("|")
    }

    /// The value as we write it. Nothing that the user typed is passed on as it stands.
    pub(crate) fn check(&self, value: &str) -> Result<String, String> {
        let mut words = self.values.iter().chain([&self.default]);
        if let Some(word) = words.find(|word| word.eq_ignore_ascii_case(value)) {
            return Ok(word.clone());
        }
        match self.kind {
            None => Err(choices(value, self.values.iter().map(String::as_str))),
            Some(Kind::Number) => number(value, false).ok_or("give a number".into()),
            Some(Kind::PositiveNumber) => number(value, true).ok_or("give a number above 0".into()),
            Some(Kind::Prior) if value == "flat" => Ok(value.to_owned()),
            Some(kind) => prior(value, kind == Kind::Prior),
        }
    }
}

fn number(text: &str, positive: bool) -> Option<String> {
    let value: f64 = text.trim().parse().ok()?;
    // Stan's integers end at 2^31, so larger numbers are written as reals.
    let written = if value.abs() < 1e9 { format!("{value}") } else { format!("{value:e}") };
    ((value == 0.0 || value.is_normal()) && (value > 0.0 || !positive)).then_some(written)
}

fn prior(text: &str, signed: bool) -> Result<String, String> {
    let mut allowed = DISTRIBUTIONS.iter().filter(|(.., covers_all)| *covers_all || !signed);
    let forms: Vec<String> =
        allowed.clone().map(|(name, roles, _)| format!("{name}({})", roles.join(", "))).collect();
    let flat = if signed { "flat, " } else { "" };
    let unknown = || format!("give one of {flat}{}", forms.join(", "));

    let (name, given) =
        text.strip_suffix(')').and_then(|text| text.split_once('(')).ok_or_else(unknown)?;
    let name = name.trim().to_lowercase().replace('-', "_");
    let given: Vec<&str> = given.split(',').collect();
    let (_, roles, _) = allowed
        .find(|(known, roles, _)| *known == name && roles.len() == given.len())
        .ok_or_else(unknown)?;
    let arguments = roles.iter().zip(given).map(|(&role, text)| {
        let positive = role != "location";
        let bound = if positive { " above 0" } else { "" };
        number(text, positive).ok_or_else(|| format!("its {role} must be a number{bound}"))
    });
    Ok(format!("{name}({})", arguments.collect::<Result<Vec<_>, _>>()?.join(", ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn priors_are_written_afresh() {
        assert_eq!(prior("Student-t( 3,-0.50 ,1e10)", true).unwrap(), "student_t(3, -0.5, 1e10)");
    }

    #[test]
    fn nothing_but_a_valid_distribution_is_a_prior() {
        let bad = ["normal(0,1); x=(1)", "normal(0)", "normal(0,0)", "normal(nan,1)", "gamma(1,1)"];
        for text in bad {
            assert!(prior(text, true).is_err(), "{text}");
        }
    }
}
