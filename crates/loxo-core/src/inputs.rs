//! From a request to its model, and to its surveys as that model needs them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use loxo_data::{ExtraColumn, Options, Prepared, Role, Sources, Uncleaned, name_key};
use loxo_models::{Catalogue, Term, Variant};
use loxo_schema::{Counted, Request, Statements, Table, filled};

use crate::Error;
use crate::statements::{self, StatementTable};

/// The model of a request that names none.
const ASSESSING_MODEL: &str = "pooled-state-space";

/// The request's model with its options. Fails if it is given what it has no use for.
pub(crate) fn variant(request: &Request) -> Result<Variant, Error> {
    request.statements.check(request.counts).map_err(Error::Usage)?;
    let templates = request.templates.as_ref().map(|folder| request.folder.join(folder));
    let catalogue = Catalogue::open(templates.as_deref())?;
    let model =
        catalogue.model(if request.is_assessment() { ASSESSING_MODEL } else { &request.model })?;
    let (spec, mut set) = (&model.spec, request.set.clone());
    let takes_abundance = model.options.contains_key("abundance");
    let is_unused = |role, term| {
        let is_named =
            request.data.columns.iter().any(|(of, heading)| *of == role && !heading.is_empty());
        is_named && !spec.terms.contains(&term)
    };
    let has_statements =
        request.statements != Statements::default() || request.statements_table.is_some();
    let unused = [
        (has_statements && !request.is_assessment(), "an assessor's statements"),
        (request.pattern.is_some() && !request.is_assessment(), "--pattern"),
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
    // Only animals have a share that is mature.
    let implied = request.statements.mature_share.map(|_| Counted::Individuals);
    set.extend(
        request
            .counts
            .or(implied)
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

/// A request whose tables have been read, but not cleaned.
#[derive(Debug)]
pub(crate) struct Inputs {
    /// Less its tables.
    pub request: Request,
    pub rows: Uncleaned,
    pub statements: Option<StatementTable>,
    tables: BTreeMap<String, Table>,
}

/// Makes the tables in memory the surveys if no file is named, and takes them out of the request.
pub(crate) fn take_tables(request: &mut Request) -> Result<BTreeMap<String, Table>, Error> {
    let (tables, data) = (std::mem::take(&mut request.tables), &mut request.data);
    let side_tables =
        [&data.areas, &data.aliases, &data.log_se, &request.weights, &request.statements_table];
    let side_tables = side_tables.into_iter().flatten();
    if data.files.is_empty() {
        let is_beside = |name: &PathBuf| side_tables.clone().any(|side| side == name);
        data.files = tables.keys().map(PathBuf::from).filter(|name| !is_beside(name)).collect();
    }
    let named = data.files.iter().chain(side_tables);
    match tables.keys().find(|name| named.clone().all(|path| path.as_os_str() != &***name)) {
        Some(name) => Err(Error::Usage(format!(
            "the table {name:?} would not be read; add its name to `data.files`, or remove it"
        ))),
        None => Ok(tables),
    }
}

pub(crate) fn sources<'a>(
    request: &'a Request,
    tables: &'a BTreeMap<String, Table>,
) -> Sources<'a> {
    filled!(Sources { folder: Some(&*request.folder), tables: Some(tables) })
}

pub(crate) fn statement_table(
    sources: Sources,
    request: &Request,
) -> Result<Option<StatementTable>, Error> {
    let path = request.statements_table.as_deref();
    path.map(|path| StatementTable::read(sources, path, request)).transpose()
}

impl Inputs {
    pub fn read(
        mut request: Request,
        tables: BTreeMap<String, Table>,
        variant: &Variant,
    ) -> Result<Self, Error> {
        let spec = &variant.model().spec;
        request.data.whole_counts = spec.likelihood.is_discrete();
        let mut columns = spec.extra_columns();
        if request.is_assessment() {
            columns.extend([ExtraColumn::species(), ExtraColumn::subpopulation()]);
        }
        let sources = sources(&request, &tables);
        let rows = Uncleaned::read(sources, &request.data, &columns)?;
        let statements = statement_table(sources, &request)?;
        Ok(Self { request, rows, statements, tables })
    }

    /// Its species, if each is to have an assessment of its own.
    pub fn separate_species(&self) -> Option<Vec<String>> {
        let by = self.request.data.by.as_deref();
        let is_by_species = by.is_none_or(|by| name_key(by) == Role::Species.name());
        let species = (self.request.is_assessment() && is_by_species).then(|| self.rows.species());
        species.filter(|species| species.len() > 1)
    }

    pub fn weigh(&self, prepared: &mut Prepared) -> Result<(), Error> {
        let Some(weights) = &self.request.weights else { return Ok(()) };
        Ok(prepared.weigh(sources(&self.request, &self.tables), weights, &self.request.data)?)
    }

    /// All the surveys together, and the request with any row of statements applied.
    pub fn clean(mut self) -> Result<(Request, Prepared), Error> {
        let species = if self.request.is_assessment() { self.rows.species() } else { Vec::new() };
        let mut diagnostics = Vec::new();
        if let Some(table) = &self.statements {
            let name = statements::subject(table, &species)?;
            diagnostics = table.diagnostics(std::slice::from_ref(&name));
            self.request = statements::for_species(&self.request, Some(table), &name)?;
        } else if let [name] = &species[..]
            && self.request.data.by.is_none()
            && statements::unknown_groups(&self.request, &[name]).is_empty()
        {
            self.request = statements::for_species(&self.request, None, name)?;
        }
        let rows = std::mem::take(&mut self.rows);
        let mut prepared = rows.clean(&cleaning(&self.request))?;
        let sites = prepared.surveys().sites();
        let is_mixed = sites.iter().any(|site| site.species != sites[0].species);
        if self.request.is_assessment() && self.request.data.by.is_none() && is_mixed {
            self.request.data.by = Some(Role::Species.name().to_owned());
            prepared.group_by_species();
        }
        self.weigh(&mut prepared)?;
        self.statements.iter().for_each(|table| prepared.add_input(&table.0.input, &diagnostics));
        Ok((self.request, prepared))
    }
}

/// The arithmetic draws each site through all its estimates, those after the assessment too.
pub(crate) fn cleaning(request: &Request) -> Options {
    let mut options = request.data.clone();
    options.to.take_if(|_| request.pattern.is_some());
    options
}
