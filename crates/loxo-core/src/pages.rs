//! A result folder's page and figures, which can be written again from the folder alone.

use std::path::Path;

use loxo_report::{
    Analysis, Figure, Report, SpeciesList, Worksheet, analysis_figures, analysis_page,
};
use loxo_run::files::{read_json, read_stored};
use loxo_run::listing::rewrite;

use crate::Error;

/// What the page of a fit is made from.
pub(crate) const REPORT: &str = "report.json";
/// What the page of any other analysis is made from.
pub const ANALYSIS: &str = "analysis.json";
/// And that of a list of species.
pub const LIST: &str = "list.json";

/// Texts by their paths within a result folder.
type Files = Vec<(String, String)>;

fn files(page: String, figures: Vec<Figure>) -> Files {
    let figures = figures.into_iter().map(|one| (format!("figures/{}", one.file_name), one.svg));
    figures.chain([("report.html".to_owned(), page)]).collect()
}

pub(crate) fn of_fit(report: &Report) -> Result<Files, Error> {
    Ok(files(report.page()?, report.figures()))
}

pub fn of_analysis(analysis: &Analysis) -> Result<Files, Error> {
    Ok(files(analysis_page(analysis)?, analysis_figures(analysis)))
}

pub(crate) fn of_worksheet(sheet: &Worksheet) -> Result<Files, Error> {
    Ok(files(sheet.page()?, analysis_figures(&sheet.analysis)))
}

pub(crate) fn of_list(list: &SpeciesList) -> Result<Files, Error> {
    Ok(files(list.page()?, Vec::new()))
}

pub(crate) fn read_report(folder: &Path) -> Result<Report, Error> {
    let path = folder.join(REPORT);
    Report::from_json(&read_stored(&path)?)
        .map_err(|error| Error::Usage(format!("{}: {error}", path.display())))
}

/// Writes a result folder's page and figures again, from the folder alone.
pub fn rebuild_report(folder: &Path) -> Result<(), Error> {
    let files = match [ANALYSIS, LIST].map(|name| folder.join(name)) {
        [analysis, _] if analysis.exists() => of_worksheet(&read_json(&analysis, 1)?)?,
        [_, list] if list.exists() => of_list(&read_json(&list, 1)?)?,
        _ => of_fit(&read_report(folder)?)?,
    };
    Ok(rewrite(folder, &files)?)
}
