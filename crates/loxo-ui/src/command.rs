//! What the page needs of `loxo assess`: its flags, and the request that some of them make.

use loxo_core::Request;
use serde::{Deserialize, Serialize};

use crate::Refusal;

/// The parser of `loxo assess`.
pub trait CommandLine: Send + Sync + 'static {
    /// Every flag that the page may give.
    fn flags(&self) -> Vec<Flag>;

    /// The request for the words after `loxo assess`, with its `command`.
    fn request(&self, words: &[String]) -> Result<Request, Refusal>;
}

/// One flag, from which the page makes a field.
#[derive(Debug, Serialize)]
pub struct Flag {
    /// Its name, without the dashes.
    pub name: String,
    /// What `--help` says of it.
    pub help: String,
    /// The heading that it has there.
    pub heading: Option<String>,
    /// What `--help` calls its value.
    pub value_name: Option<String>,
    /// Its values, if they can be listed.
    pub choices: Vec<String>,
    /// What it takes.
    pub kind: FlagKind,
}

/// What a flag takes.
#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FlagKind {
    /// Nothing.
    Switch,
    /// One value.
    Value,
    /// A value each time that it is given.
    List,
    /// A file.
    File,
}

/// The page's form, as the parts of a command.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Form {
    files: Vec<String>,
    flags: Vec<String>,
}

impl Form {
    pub fn words(self) -> Vec<String> {
        let as_a_file =
            |name: String| if name.starts_with('-') { format!("./{name}") } else { name };
        self.files.into_iter().map(as_a_file).chain(self.flags).collect()
    }
}
