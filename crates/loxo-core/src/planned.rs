//! What a request comes to: one fit, the Guidelines' arithmetic, or a list of species.

use loxo_data::DataError;
use loxo_schema::{Diagnostic, Request};

use crate::inputs::{self, Inputs};
use crate::list::List;
use crate::pattern::{self, Calculation, Estimates, Regions};
use crate::{Error, Plan, statements};

/// A request that has been read and checked.
#[derive(Debug)]
#[allow(missing_docs)]
pub enum Planned {
    Fit(Box<Plan>),
    Pattern(Box<Calculation>),
    List(Box<List>),
}

impl Planned {
    /// Reads the request's tables, or says what the user has to mend.
    pub fn new(request: Request) -> Result<Self, Error> {
        let planned = Self::read(request)?;
        if planned.request().retrospective > 0 && !matches!(planned, Self::Fit(_)) {
            return Err(Error::Usage(
                "a retrospective analysis is of one fit; choose one species, and give no pattern"
                    .into(),
            ));
        }
        Ok(planned)
    }

    fn read(mut request: Request) -> Result<Self, Error> {
        let variant = inputs::variant(&request)?;
        let tables = inputs::take_tables(&mut request)?;
        let is_pattern = request.pattern.is_some();
        if is_pattern {
            pattern::check(&request)?;
            let sources = inputs::sources(&request, &tables);
            if let Some(regions) = Regions::read(sources, &request)? {
                let table = inputs::statement_table(sources, &request)?;
                return Self::of_regions(request, regions, table);
            }
        }
        let inputs = Inputs::read(request, tables, &variant).map_err(|error| match error {
            Error::Data(DataError::File { file, problem }) if is_pattern && problem.starts_with("found no") => {
                Error::Usage(format!("{file}: {problem}. For reductions by region, head them region, present and reduction"))
            }
            other => other,
        })?;
        if let Some(species) = inputs.separate_species() {
            return Ok(Self::List(Box::new(List::of_counts(inputs, species)?)));
        }
        let (request, prepared) = inputs.clean()?;
        Ok(match is_pattern {
            true => Self::Pattern(Box::new(Calculation::new(
                request,
                Estimates::of_surveys(&prepared)?,
            )?)),
            false => Self::Fit(Box::new(Plan::of(request, prepared)?)),
        })
    }

    fn of_regions(
        mut request: Request,
        regions: Regions,
        table: Option<statements::StatementTable>,
    ) -> Result<Self, Error> {
        let species = regions.species()?;
        if species.len() > 1 {
            return Ok(Self::List(Box::new(List::of_regions(request, species, regions, table)?)));
        }
        let mut estimates = regions.estimates(None)?;
        if let Some(table) = table {
            let name = statements::subject(&table, &species)?;
            request = statements::for_species(&request, Some(&table), &name)?;
            estimates.add_input(&table.0.input, table.diagnostics(&[name]));
        }
        Ok(Self::Pattern(Box::new(Calculation::new(request, estimates)?)))
    }

    pub(crate) fn request(&self) -> &Request {
        match self {
            Self::Fit(plan) => &plan.request,
            Self::Pattern(calculation) => calculation.request(),
            Self::List(list) => list.request(),
        }
    }

    /// How its files were read, and what to check in them.
    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Self::Fit(plan) => plan.prepared.diagnostics(),
            Self::Pattern(calculation) => calculation.diagnostics(),
            Self::List(list) => list.diagnostics(),
        }
    }
}
