//! The page that shows how surveys were read, so that a misreading is seen before anything is fitted.

use loxo_data::{DataError, Prepared, Site};
use loxo_report::format::{counted, period, thousands};
use loxo_report::{Analysis, Axis, Listing, Mark, Plot, Section, Series, analysis_page};
use loxo_schema::{Request, TableReading};

use crate::Error;
use crate::inputs::{self, Inputs};
use crate::pattern::Regions;
use crate::planned::with_hint;

/// A browser is slow to open a page with more plots than this, or a plot with more dots.
const MOST_PLOTS: usize = 1_000;
const MOST_DOTS: usize = 2_000;

/// The surveys as a fit would have them, whether or not they are enough for one.
pub struct SurveysRead {
    /// All but the rows of `invalid`.
    pub prepared: Prepared,
    /// In a list, the values for which some species would have no result.
    pub invalid: Option<DataError>,
}

/// Reads and cleans a request's surveys, and no more. `None` for a table of regions.
pub fn read_surveys(mut request: Request) -> Result<Option<SurveysRead>, Error> {
    let variant = inputs::variant(&request)?;
    let tables = inputs::take_tables(&mut request)?;
    let (is_pattern, is_assessment) = (request.pattern.is_some(), request.is_assessment());
    if is_pattern && Regions::read(inputs::sources(&request, &tables), &request)?.is_some() {
        return Ok(None);
    }
    let read = Inputs::read(request, tables, &variant).and_then(|inputs| {
        if inputs.separate_species().is_none() {
            return Ok(SurveysRead { prepared: inputs.clean()?.1, invalid: None });
        }
        let options = inputs::cleaning(&inputs.request);
        let prepared = inputs.rows.clean_all_species(&options)?;
        let invalid = inputs.rows.clean(&options).err();
        Ok(SurveysRead { prepared, invalid })
    });
    read.map(Some).map_err(|error| with_hint(error, is_pattern, is_assessment))
}

/// The page of [`reading`].
#[doc(hidden)]
pub fn reading_page(prepared: &Prepared, command: &str) -> Result<String, Error> {
    Ok(analysis_page(&Analysis { command: command.to_owned(), ..reading(prepared) })?)
}

/// The roles of the columns, what became of the rows, and a plot of each series.
pub fn reading(prepared: &Prepared) -> Analysis {
    let (surveys, files) =
        (prepared.surveys(), prepared.inputs().iter().map(|one| one.name.as_str()));
    let (span, sites) = (surveys.overall_statistics(), surveys.sites());
    let answer = format!(
        "{} of {} series, {}, whose counts add up to {}. Check the columns and the plots below \
         before you fit anything.",
        counted(surveys.len(), "survey"),
        sites.len(),
        period(span.first_year.into(), span.last_year.into()),
        thousands(sites.iter().map(total).sum::<f64>()),
    );
    let sections = [columns(prepared.tables()), rows(prepared), plots(sites)];
    Analysis {
        title: "How the counts were read".into(),
        subject: Vec::from_iter(files).join(", "),
        answer: vec![answer],
        warnings: prepared.warnings().to_vec(),
        sections: sections.into(),
        methods: prepared.notes().to_vec(),
        ..Analysis::default()
    }
}

fn total(site: &Site) -> f64 {
    site.surveys.iter().map(|survey| survey.count).sum()
}

fn columns(tables: &[TableReading]) -> Section {
    let listing = |table: &TableReading| {
        let rows = table.columns.iter().map(|column| {
            let role = column.read_as.clone().unwrap_or_else(|| "not used".into());
            vec![column.heading.clone(), role, column.examples.join(", ")]
        });
        Listing {
            caption: format!("{}: {}", table.file, table.layout),
            headings: ["Column", "Read as", "First values"].map(String::from).into(),
            rows: rows.collect(),
        }
    };
    Section {
        title: "Columns".into(),
        text: "To change a column's role, give --column ROLE=HEADING.".into(),
        tables: tables.iter().map(listing).collect(),
        ..Section::default()
    }
}

fn rows(prepared: &Prepared) -> Section {
    let fates = prepared.outcomes().into_iter().map(|(outcome, rows)| {
        vec![outcome.name().to_owned(), thousands(rows as f64), outcome.meaning().to_owned()]
    });
    Section {
        title: "Rows".into(),
        text: "audit.csv has a line for each row, or for each filled cell of a wide table.".into(),
        tables: vec![Listing {
            caption: "What became of them".into(),
            headings: ["Outcome", "Rows", "Meaning"].map(String::from).into(),
            rows: fates.collect(),
        }],
        ..Section::default()
    }
}

fn plots(all: &[Site]) -> Section {
    let mut sites = Vec::from_iter(all);
    let mut text =
        "Each dot is a survey, and the line joins each year's mean. Two bands of dots, or a \
                    sudden step, often mean that different things were taken as one series."
            .to_owned();
    if sites.len() > MOST_PLOTS {
        sites.sort_by(|a, b| total(b).total_cmp(&total(a)));
        sites.truncate(MOST_PLOTS);
        text += &format!(
            " Only the {} largest series are shown; choose others with --where.",
            thousands(MOST_PLOTS as f64)
        );
    }
    sites.sort_by_key(|site| &site.species);
    Section {
        title: "Series".into(),
        text,
        plots: sites.into_iter().map(plot).collect(),
        ..Section::default()
    }
}

fn plot(site: &Site) -> Plot {
    let shown = site.surveys.iter().step_by(site.surveys.len().div_ceil(MOST_DOTS));
    let dots = shown.map(|survey| (f64::from(survey.year), survey.count));
    let means = site.surveys.chunk_by(|a, b| a.year == b.year).map(|year| {
        (f64::from(year[0].year), year.iter().map(|one| one.count).sum::<f64>() / year.len() as f64)
    });
    let species = site.species.as_ref().filter(|species| **species != site.name);
    let about = species.into_iter().chain(&site.country).map(String::as_str);
    Plot {
        title: site.name.clone(),
        subtitle: Vec::from_iter(about).join(", "),
        x: (Axis::Years, "Year".into()),
        y: (
            Axis::FromZero,
            site.surveys[0].labels.get("units").map_or("Count", |units| units).to_owned(),
        ),
        series: vec![Series::new("", Mark::Line, 0, means), Series::new("", Mark::Dots, 0, dots)],
        ..Plot::default()
    }
}
