//! Columns that a model's terms read, beyond those that every fit does.

use crate::Role;

/// What the cells of such a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Numbers,
    Names,
    /// Whichever of those most of its cells are.
    Either,
}

/// A column that a model's term needs of every survey.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExtraColumn {
    /// Its heading, and its key in each [`Survey`](crate::Survey).
    pub heading: String,
    /// The number of a survey that is a sum of zones, from theirs in increasing order.
    pub combine: fn(&[f64]) -> f64,
    pub(crate) content: Content,
    /// The role with which a user can name another heading.
    pub(crate) role: Option<Role>,
    /// Whether a table may do without it.
    pub is_optional: bool,
}

impl ExtraColumn {
    /// The name that a survey gets where its cell is empty.
    pub const NOT_STATED: &str = "not stated";

    /// The heading of the column that says what a series measures.
    pub(crate) const UNITS: &str = "units";

    /// Whether it is of surveys, and not of whole series.
    pub(crate) fn describes_surveys(&self) -> bool {
        !matches!(self.role, Some(Role::Species | Role::Subpopulation))
            && self.heading != Self::UNITS
    }

    /// The column of numbers under `heading`.
    pub fn new(heading: &str, combine: fn(&[f64]) -> f64) -> Self {
        let (heading, content) = (heading.to_owned(), Content::Numbers);
        Self { heading, combine, content, role: None, is_optional: false }
    }

    /// A column of numbers, in which a sum of zones has the mean of theirs.
    pub fn averaged(heading: &str) -> Self {
        Self::new(heading, |zones| zones.iter().sum::<f64>() / zones.len() as f64)
    }

    /// A column of numbers or of names, as most of its cells are.
    pub fn covariate(heading: &str) -> Self {
        Self { content: Content::Either, ..Self::averaged(heading) }
    }

    /// A column of names, even if they are written as numbers.
    pub fn factor(heading: &str) -> Self {
        Self { content: Content::Names, ..Self::averaged(heading) }
    }

    /// The effort of each survey, if the table gives it.
    pub fn effort() -> Self {
        let total = |zones: &[f64]| zones.iter().sum();
        Self {
            role: Some(Role::Effort),
            is_optional: true,
            ..Self::new(Role::Effort.name(), total)
        }
    }

    /// The headings under which tables of statements name species, with the preferred ones first.
    pub const SPECIES_HEADINGS: [&str; 7] = [
        "species",
        "scientific name",
        "binomial",
        "taxon",
        "latin name",
        "species name",
        "common name",
    ];

    /// Asks for the species even where all the rows have the same one, to name an assessment by.
    pub fn species() -> Self {
        let role = Role::Species;
        Self { role: Some(role), is_optional: true, ..Self::factor(role.name()) }
    }

    /// The subpopulation of each site, if the table gives it.
    pub fn subpopulation() -> Self {
        let role = Role::Subpopulation;
        Self { role: Some(role), is_optional: true, ..Self::factor(role.name()) }
    }

    /// The method of each survey, if the table gives it.
    pub fn method() -> Self {
        Self { role: Some(Role::Method), is_optional: true, ..Self::factor(Role::Method.name()) }
    }
}
