//! Which of a program's variables are reported, and under what names.

use std::collections::BTreeMap;

use loxo_models::{Design, Index};
use rayon::prelude::*;

use crate::outputs::{Outputs, is_auxiliary, variable};
use crate::{AssessError, Estimate};

/// Reported parameters come in this order, and any others after them.
const ORDER: [&str; 7] = ["alpha", "beta", "tau", "tau_beta", "gamma", "phi", "sigma"];
/// A longer vector is reported only if its manifest describes it.
const MOST_ELEMENTS: usize = 50;

/// Outputs that are reported in another form, follow from others, or are noise by design.
const NOT_JUDGED: [&str; 11] = [
    "a_basis",
    "b_basis",
    "count_rep",
    "error_df",
    "inv_phi",
    "log_expected_path",
    "log_expected_trend",
    "log_lik",
    "log_median_site_trend",
    "probit_share_declining",
    "survey_effect",
];

struct Reported<'a> {
    name: &'a str,
    index: Index,
    columns: Vec<&'a str>,
    has_site_rule: bool,
}

/// A program's columns, by how they are reported and judged.
#[derive(Default)]
pub(crate) struct Parameters<'a> {
    reported: Vec<Reported<'a>>,
    /// Judged as the reported ones are.
    pub upper_columns: Vec<&'a str>,
    /// Judged by the looser rule for sites.
    pub site_columns: Vec<&'a str>,
}

impl<'a> Parameters<'a> {
    /// Fails if a user's manifest gives a parameter an index that it cannot have.
    pub fn new(design: &Design, outputs: Outputs<'a>) -> Result<Self, AssessError> {
        let mut variables = BTreeMap::<&str, Vec<&str>>::new();
        for column in outputs.0.names() {
            variables.entry(variable(column)).or_default().push(column);
        }
        variables.retain(|name, _| {
            !NOT_JUDGED.contains(name) && !is_auxiliary(name) && !name.ends_with("__")
        });
        let repeated = design.sites.iter().filter(|site| site.observations.len() > 1).count();
        let mut found = Self::default();
        for (name, columns) in variables {
            let described = design.spec.parameters.get(name);
            let is_own = described.is_some_and(|parameter| parameter.is_own);
            let is_curve = ["x", "a", "b", "site_curve", "site_drift"].contains(&name);
            let index = match design.index_of(name) {
                _ if columns == [name] => Some(Index::None),
                _ if is_curve && !is_own => None,
                Some(Index::None) if columns.len() > MOST_ELEMENTS && !is_own => None,
                index => index,
            };
            let index = match index.and_then(|index| length(design, index)) {
                Some((length, _))
                    if columns.len() == length && outputs.element(name, 0).is_some() =>
                {
                    index
                }
                Some((length, each)) if is_own => {
                    return Err(AssessError::Parameter(format!(
                        "the manifest gives {name} an element for each {each}, of which there are \
                         {length}, but the Stan program gives it {}; correct its `index` or its size",
                        columns.len()
                    )));
                }
                _ => index.map(|_| Index::None),
            };
            // Unless a manifest says more, a long vector is held to the looser rule for sites,
            // whether or not it is reported.
            let is_long =
                is_curve || (columns.len() >= repeated && columns.len() != design.groups.len());
            let has_site_rule = match index {
                Some(Index::Site) => true,
                Some(Index::None) => is_long && !is_own && columns != [name],
                Some(_) => false,
                None => is_long && name != "country_effect",
            };
            match index {
                _ if has_site_rule => found.site_columns.extend(&columns),
                None => found.upper_columns.extend(&columns),
                Some(_) => {}
            }
            found.reported.extend(index.map(|index| Reported {
                name,
                index,
                columns,
                has_site_rule,
            }));
        }
        let place = |name: &str| ORDER.iter().position(|known| *known == name);
        found.reported.sort_by_key(|one| place(one.name).unwrap_or(ORDER.len()));
        Ok(found)
    }

    pub fn estimates(&self, design: &Design, outputs: Outputs) -> Vec<Estimate> {
        let estimate =
            |&Reported { name, index, has_site_rule, .. }: &Reported, at: usize, column: &str| {
                let (quantity, group) = match index {
                    Index::Group => (name.to_owned(), Some(at)),
                    Index::Site => {
                        (format!("{name}[{}]", design.sites[at].name), Some(design.sites[at].group))
                    }
                    Index::Covariate => {
                        (format!("{name}[{}]", design.covariates[at]), design.covariate_group(at))
                    }
                    _ => (bracketed(column), None),
                };
                let label = design.spec.parameters.get(name).and_then(|one| one.label.as_deref());
                let draws = (outputs.0.get(column).unwrap_or_default(), outputs.0.n_chains());
                let estimate =
                    Estimate::new(&quantity, label.unwrap_or_default(), group, draws, |draw| draw);
                Estimate { column: Some(column.to_owned()), has_site_rule, ..estimate }
            };
        let each = self.reported.par_iter().flat_map_iter(|one| {
            one.columns.iter().enumerate().map(|(at, column)| estimate(one, at, column))
        });
        each.collect()
    }
}

/// How many elements an index has, and what each is.
fn length(design: &Design, index: Index) -> Option<(usize, &'static str)> {
    match index {
        Index::Group => Some((design.groups.len(), "group")),
        Index::Site => Some((design.sites.len(), "site")),
        Index::Covariate => Some((design.covariates.len(), "covariate")),
        _ => None,
    }
}

/// A column's name as Stan's users write it: `m.1.2` as `m[1,2]`.
pub fn bracketed(column: &str) -> String {
    match column.split_once('.') {
        Some((variable, indices)) => format!("{variable}[{}]", indices.replace('.', ",")),
        None => column.to_owned(),
    }
}
