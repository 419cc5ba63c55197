//! A program's outputs, found by their standard names.

use loxo_draws::Draws;

use crate::AssessError;

/// Whether a column only serves the sampler, and so is neither judged nor kept.
pub fn is_auxiliary(column: &str) -> bool {
    variable(column).ends_with("_raw")
}

/// The variable of a column: `a` for `a.12`.
pub(crate) fn variable(column: &str) -> &str {
    column.split('.').next().unwrap_or(column)
}

/// Draws by variable and index. Indices count from 0 here, and from 1 in Stan.
#[derive(Clone, Copy)]
pub(crate) struct Outputs<'a>(pub &'a Draws);

impl<'a> Outputs<'a> {
    pub fn element(self, name: &str, index: usize) -> Option<&'a [f64]> {
        self.0.get(&format!("{name}.{}", index + 1))
    }

    pub fn cell(self, name: &str, row: usize, column: usize) -> Option<&'a [f64]> {
        self.0.get(&format!("{name}.{}.{}", row + 1, column + 1))
    }

    /// A variable that is either shared or given for each group.
    pub fn of_group(self, name: &str, group: usize) -> Option<&'a [f64]> {
        self.0.get(name).or_else(|| self.element(name, group))
    }

    /// Each element of a vector, or `None` if the program has no such vector.
    pub fn vector(self, name: &str, length: usize) -> Result<Option<Vec<&'a [f64]>>, AssessError> {
        if self.element(name, 0).is_none() {
            return Ok(None);
        }
        let element = |index: usize| {
            self.element(name, index).ok_or_else(|| missing(&format!("{name}[{}]", index + 1)))
        };
        if self.element(name, length).is_some() {
            return Err(missing(&format!("{name} of length {length}")));
        }
        (0..length).map(element).collect::<Result<_, _>>().map(Some)
    }

    pub fn required_vector(self, name: &str, length: usize) -> Result<Vec<&'a [f64]>, AssessError> {
        self.vector(name, length)?.ok_or_else(|| missing(name))
    }
}

pub(crate) fn missing(name: &str) -> AssessError {
    AssessError::MissingOutput(name.to_owned())
}
