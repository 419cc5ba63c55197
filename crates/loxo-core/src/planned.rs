//! What a request comes to: one fit, the Guidelines' arithmetic, or a list of species.

use loxo_data::DataError;
use loxo_schema::{Bounds, Diagnostic, Request};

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
        let (is_pattern, is_assessment) = (request.pattern.is_some(), request.is_assessment());
        if is_pattern {
            pattern::check(&request)?;
            let sources = inputs::sources(&request, &tables);
            if let Some(regions) = Regions::read(sources, &request)? {
                let table = inputs::statement_table(sources, &request)?;
                return Self::of_regions(request, regions, table);
            }
        }
        let inputs = Inputs::read(request, tables, &variant)
            .map_err(|error| with_hint(error, is_pattern, is_assessment))?;
        if let Some(species) = inputs.separate_species() {
            return Ok(Self::List(Box::new(List::of_counts(inputs, species)?)));
        }
        let (request, prepared) =
            inputs.clean().map_err(|error| with_hint(error, is_pattern, is_assessment))?;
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

/// Adds to an error of the survey reader what only an assessment can offer.
pub(crate) fn with_hint(error: Error, is_pattern: bool, is_assessment: bool) -> Error {
    let is_range = |text: &str| Bounds::of_animals(text).is_ok_and(Bounds::is_range);
    let hint = match &error {
        Error::Data(DataError::File { problem, .. })
            if is_assessment && problem.starts_with("found no") =>
        {
            match is_pattern {
                true => Some(
                    ". For reductions by region, head the columns region, present and \
                    reduction",
                ),
                false => (problem.to_lowercase().contains("reduction")
                    || problem.contains("present"))
                .then_some(". For reductions by region, give --pattern exponential or linear"),
            }
        }
        Error::Data(DataError::Invalid(values)) if is_assessment => {
            (values.iter().any(|one| is_range(&one.value))).then_some(
                "\nFor a range, put the best estimate in the count, and its limits in \
                columns lower and upper.",
            )
        }
        _ => None,
    };
    hint.map(|hint| Error::Usage(format!("{error}{hint}"))).unwrap_or(error)
}
