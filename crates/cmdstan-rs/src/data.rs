//! Data and initial values, written as Stan JSON.
//!
//! A general JSON writer will not do: Stan tells `10` from `10.0`, and needs NaN and the
//! infinities as strings where serde_json would write `null`.

use std::collections::BTreeMap;
use std::fmt;
use std::fs;
use std::path::Path;

use crate::Error;

/// The value of a Stan variable. Its shape comes from its Rust type, so `vec![1.5]` stays a vector.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An `int`.
    Int(i32),
    /// A `real`, which may be NaN or infinite.
    Real(f64),
    /// An array or vector, or a matrix as a list of its rows.
    Array(Vec<Value>),
}

impl From<i32> for Value {
    fn from(value: i32) -> Self {
        Self::Int(value)
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self::Real(value)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Self {
        items.iter().cloned().collect()
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::Array(items.into_iter().map(Into::into).collect())
    }
}

impl Value {
    /// The size of each dimension, or a description of the first element that breaks the pattern.
    fn shape(&self) -> Result<Vec<usize>, String> {
        let Self::Array(items) = self else { return Ok(Vec::new()) };
        let first = items.first().map_or(Ok(Vec::new()), Self::shape)?;
        for (index, item) in items.iter().enumerate().skip(1) {
            let shape = item.shape()?;
            if shape != first {
                return Err(format!(
                    "is ragged: element {} has the shape {shape:?} but element 1 has {first:?}; \
                     pad the rows to one length, or pass a flat array with an index",
                    index + 1
                ));
            }
        }
        Ok([vec![items.len()], first].concat())
    }
}

struct Json<'a>(&'a Value);

impl fmt::Display for Json<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Value::Int(value) => write!(out, "{value}"),
            Value::Real(value) if value.is_nan() => out.write_str("\"NaN\""),
            Value::Real(f64::INFINITY) => out.write_str("\"Inf\""),
            Value::Real(f64::NEG_INFINITY) => out.write_str("\"-Inf\""),
            // `Debug` gives the shortest digits that read back exactly, and never a bare integer.
            Value::Real(value) => write!(out, "{value:?}"),
            Value::Array(items) => {
                out.write_str("[")?;
                for (index, item) in items.iter().enumerate() {
                    write!(out, "{}{}", if index == 0 { "" } else { ", " }, Json(item))?;
                }
                out.write_str("]")
            }
        }
    }
}

/// Named values: a model's data, or a chain's initial values.
///
/// ```
/// let mut data = cmdstan_rs::Data::new();
/// data.insert("y", vec![0.5]).insert("N", 1);
/// assert_eq!(data.to_json()?, "{\n  \"N\": 1,\n  \"y\": [0.5]\n}\n");
/// # Ok::<(), cmdstan_rs::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Data {
    variables: BTreeMap<String, Value>,
}

impl Data {
    /// No variables yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a variable, replacing any earlier value.
    pub fn insert(&mut self, name: &str, value: impl Into<Value>) -> &mut Self {
        self.variables.insert(name.to_owned(), value.into());
        self
    }

    /// The value of a variable.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.variables.get(name)
    }

    /// Stan JSON, one variable a line in order of name. Refuses a ragged array, or a name that no
    /// Stan variable can have.
    pub fn to_json(&self) -> Result<String, Error> {
        let mut lines = Vec::new();
        for (name, value) in &self.variables {
            let refuse = |problem| Error::Data { name: name.clone(), problem };
            if !is_identifier(name) {
                let rule =
                    "needs a name of ASCII letters, digits and `_` that starts with a letter";
                return Err(refuse(rule.to_owned()));
            }
            value.shape().map_err(refuse)?;
            lines.push(format!("\n  \"{name}\": {}", Json(value)));
        }
        Ok(format!("{{{}\n}}\n", lines.join(",")))
    }

    /// Writes [`to_json`](Self::to_json) to a file. CmdStan needs its name to end in `.json`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        fs::write(path, self.to_json()?).map_err(Error::io("write", path))
    }
}

pub(crate) fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}
