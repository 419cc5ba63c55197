//! What the page shows of the counts before anything is fitted.

use loxo_core::steps::{SurveysRead, read_surveys, reading};
use loxo_core::{Error, Request};
use loxo_data::DataError;
use loxo_report::analysis_figures;
use loxo_schema::{Query, TableReading};
use serde::Serialize;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Preview {
    Surveys(Surveys),
    /// Reductions for regions, which have no series to plot.
    Regions,
    Questions(Box<Query>),
}

#[derive(Serialize)]
pub(crate) struct Surveys {
    in_short: String,
    invalid: Option<String>,
    tables: Vec<TableReading>,
    /// Each outcome's name, number of rows and meaning.
    outcomes: Vec<(&'static str, usize, &'static str)>,
    warnings: Vec<String>,
    notes: Vec<String>,
    about_plots: String,
    plots: Vec<Plot>,
}

#[derive(Serialize)]
struct Plot {
    title: String,
    svg: String,
}

impl Preview {
    pub fn of(request: Request) -> Result<Self, Error> {
        match read_surveys(request) {
            Ok(Some(read)) => Ok(Self::Surveys(Surveys::of(&read))),
            Ok(None) => Ok(Self::Regions),
            Err(Error::Data(DataError::Questions(query))) => Ok(Self::Questions(query)),
            Err(error) => Err(error),
        }
    }
}

impl Surveys {
    fn of(SurveysRead { prepared, invalid }: &SurveysRead) -> Self {
        let page = reading(prepared);
        let series = page.sections.iter().find(|section| !section.plots.is_empty());
        let plots = series.into_iter().flat_map(|section| &section.plots);
        let plots = plots.zip(analysis_figures(&page)).map(|(plot, figure)| Plot {
            title: format!("{} {}", plot.title, plot.subtitle).trim_end().to_owned(),
            svg: figure.svg,
        });
        let outcomes = prepared.outcomes().into_iter();
        Self {
            in_short: page.answer.concat(),
            invalid: invalid.as_ref().map(ToString::to_string),
            tables: prepared.tables().to_vec(),
            outcomes: outcomes.map(|(one, rows)| (one.name(), rows, one.meaning())).collect(),
            warnings: prepared.warnings().to_vec(),
            notes: prepared.notes().to_vec(),
            about_plots: series.map(|section| section.text.clone()).unwrap_or_default(),
            plots: plots.collect(),
        }
    }
}
