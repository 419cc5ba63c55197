//! The HTML pages.

use minijinja::{Environment, context};

use crate::{Comparison, FitReport, Group, ReportError, Reproduction, format};

const PAGE: &str = "<!doctype html><meta charset=utf-8><title>{{ title }}</title>\
                    <h1>{{ title }}</h1>{% for line in lines %}<p>{{ line }}</p>{% endfor %}";

fn page(title: &str, lines: Vec<String>) -> Result<String, ReportError> {
    Ok(Environment::new().render_named_str("page.html", PAGE, context! { title, lines })?)
}

fn verdict(group: &Group) -> String {
    format!("{}: {}", group.name, format::interval(group.decline, format::percent))
}

/// The report on one fit.
pub fn fit_page(report: &FitReport) -> Result<String, ReportError> {
    page(&report.title, report.groups.iter().map(verdict).chain(report.warnings.clone()).collect())
}

/// Several fits side by side.
pub fn comparison_page(comparison: &Comparison) -> Result<String, ReportError> {
    page("Comparison", comparison.fits.iter().flat_map(|fit| &fit.groups).map(verdict).collect())
}

/// A paper's printed values beside ours.
pub fn reproduction_page(reproduction: &Reproduction) -> Result<String, ReportError> {
    let rows = reproduction.sections.iter().flat_map(|section| &section.rows);
    let lines = rows.map(|row| format!("{}: {}, {}", row.quantity, row.printed, row.reproduced));
    page(&reproduction.title, lines.collect())
}
