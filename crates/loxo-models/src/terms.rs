//! The terms that a model can add to each survey's log expected count, and the data of each.

use cmdstan_rs::Data;
use loxo_data::{ExtraColumn, Survey};
use serde::Deserialize;

/// The heading under which the Living Planet Database says what a series measures.
pub(crate) const UNITS: &str = "units";

/// Something besides the trend that explains a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Term {
    /// The area surveyed. A model without it is given areas of 1.
    Area,
    /// The columns that the manifest lists as `covariates`, or that a request does.
    Covariates,
    /// How hard each survey searched. Counts are taken to be in proportion to it.
    Effort,
    /// How or by whom each count was made.
    Method,
}

impl Term {
    /// The columns that it reads, beyond those with a role. Only with `factors` may they hold names.
    pub(crate) fn columns(
        self,
        covariates: &[String],
        factors: Option<&[String]>,
    ) -> Vec<ExtraColumn> {
        let covariate = |name: &String| match factors {
            Some(factors) if factors.contains(name) => ExtraColumn::factor(name),
            Some(_) => ExtraColumn::covariate(name),
            None => ExtraColumn::averaged(name),
        };
        match self {
            Self::Area => Vec::new(),
            Self::Covariates => covariates.iter().map(covariate).collect(),
            Self::Effort => vec![ExtraColumn::effort()],
            Self::Method => vec![ExtraColumn::method()],
        }
    }

    /// Adds its Stan data, for the surveys in the likelihood. Each has every one of its columns.
    pub(crate) fn add_data(self, covariates: &[String], surveys: &[&Survey], data: &mut Data) {
        match self {
            Self::Area | Self::Effort | Self::Method => {}
            Self::Covariates => {
                let row =
                    |survey: &&Survey| Vec::from_iter(covariates.iter().map(|c| survey.extra[c]));
                let rows: Vec<Vec<f64>> = surveys.iter().map(row).collect();
                data.insert("K", covariates.len() as i32).insert("covariate", rows);
            }
        }
    }
}
