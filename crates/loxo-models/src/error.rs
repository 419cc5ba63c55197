//! What can be wrong with a model, its options or the data given to it.

use std::io;
use std::path::PathBuf;

/// A fault that the user can mend.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ModelError {
    #[error("there is no model {name:?}; {choices}")]
    UnknownModel { name: String, choices: String },
    #[error("{model} has no option {name:?}; {choices}")]
    UnknownOption { model: String, name: String, choices: String },
    #[error("the option {name} cannot be {value:?}: {expected}")]
    OptionValue { name: String, value: String, expected: String },
    #[error("{}: {error}", .path.display())]
    Io { path: PathBuf, error: io::Error },
    #[error("{file}: {cause}")]
    Manifest { file: String, cause: String },
    #[error("{0}")]
    Template(String),
    #[error("{0}")]
    Refused(String),
}

/// Ends a message about a name that is not one of `known`.
pub(crate) fn choices<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let given = given.to_lowercase();
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&given, name);
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest.filter(|name| likeness(name) >= 0.6) {
        Some(name) => format!("did you mean {name}? The choices are {}", known.join(", ")),
        None if known.is_empty() => "it has none".to_owned(),
        None => format!("the choices are {}", known.join(", ")),
    }
}

pub(crate) fn out_of_range() -> ModelError {
    ModelError::Refused(
        "these values give counts too large or small to hold; use lower rates".into(),
    )
}
