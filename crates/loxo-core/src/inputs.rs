//! From a request to its model, and to its surveys as that model needs them.

use std::collections::BTreeSet;
use std::path::PathBuf;

use loxo_data::{Prepared, Role, Sources};
use loxo_models::{Catalogue, Term, Variant};
use loxo_schema::{Counted, Request, filled};

use crate::Error;

/// The model of a request that names none.
const ASSESSING_MODEL: &str = "pooled-state-space";

/// The request's model with its options. Fails if it is given what it has no use for.
pub(crate) fn variant(catalogue: &Catalogue, request: &Request) -> Result<Variant, Error> {
    let model =
        catalogue.model(if request.is_assessment() { ASSESSING_MODEL } else { &request.model })?;
    let (spec, mut set) = (&model.spec, request.set.clone());
    let takes_abundance = model.options.contains_key("abundance");
    let is_unused = |role, term| {
        let is_named =
            request.data.columns.iter().any(|(of, heading)| *of == role && !heading.is_empty());
        is_named && !spec.terms.contains(&term)
    };
    let unused = [
        (is_unused(Role::Effort, Term::Effort), "--column effort"),
        (is_unused(Role::Method, Term::Method), "--column method"),
        (request.projection.is_some() && !spec.is_pooled(), "--projection"),
        (request.weights.is_some() && !spec.gives_numbers(), "--weights"),
        (request.counts == Some(Counted::Index) && !takes_abundance, "--counts index"),
    ];
    if let Some((_, flag)) = unused.iter().find(|(is_unused, _)| *is_unused) {
        return Err(Error::Usage(format!(
            "{} has no use for {flag}; use `loxo assess`",
            model.name
        )));
    }
    let abundance = |counted| if counted == Counted::Index { "relative" } else { "census" };
    set.extend(
        request
            .counts
            .filter(|_| takes_abundance)
            .map(|of| ("abundance".into(), abundance(of).into())),
    );
    if request.weights.is_some()
        && set.iter().any(|(name, value)| name == "abundance" && value == "relative")
    {
        return Err(Error::Usage(
            "--weights is for sites that are added, and indices are not; leave it out".into(),
        ));
    }
    let mut variant = model.variant(&set)?;
    variant.add_covariates(&request.covariates, &request.factors)?;
    Ok(variant)
}

/// Reads and cleans the request's surveys.
pub(crate) fn prepare(request: &mut Request, variant: &Variant) -> Result<Prepared, Error> {
    let (spec, tables) = (&variant.model().spec, std::mem::take(&mut request.tables));
    let (is_assessment, data) = (request.is_assessment(), &mut request.data);
    data.whole_counts = spec.likelihood.is_discrete();
    let side_tables =
        [&data.areas, &data.aliases, &data.log_se, &request.weights].into_iter().flatten();
    if data.files.is_empty() {
        let is_beside = |name: &PathBuf| side_tables.clone().any(|side| side == name);
        data.files = tables.keys().map(PathBuf::from).filter(|name| !is_beside(name)).collect();
    }
    let named = data.files.iter().chain(side_tables);
    if let Some(name) =
        tables.keys().find(|name| named.clone().all(|path| path.as_os_str() != &***name))
    {
        return Err(Error::Usage(format!(
            "the table {name:?} would not be read; add its name to `data.files`, or remove it"
        )));
    }
    let sources = filled!(Sources { folder: Some(&request.folder), tables: Some(&tables) });
    let mut prepared = loxo_data::prepare_from(sources, data, &spec.extra_columns())?;
    let species = BTreeSet::from_iter(prepared.surveys().sites().iter().map(|site| &site.species));
    if is_assessment && data.by.is_none() && species.len() > 1 {
        data.by = Some(Role::Species.name().to_owned());
        prepared.group_by_species();
    }
    if let Some(weights) = &request.weights {
        prepared.weigh(sources, weights, data)?;
    }
    Ok(prepared)
}
