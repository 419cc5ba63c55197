//! The page of an analysis that is not a trend fit.

use minijinja::context;
use minijinja::value::Serde;

use super::markup;
use super::templates::render;
use crate::figures::draw_plot;
use crate::{Analysis, Listing, Proposal, ReportError, Worksheet};

/// An analysis as a self-contained HTML page.
pub fn analysis_page(analysis: &Analysis) -> Result<String, ReportError> {
    page(analysis, None)
}

impl Worksheet {
    /// It as a self-contained HTML page.
    pub fn page(&self) -> Result<String, ReportError> {
        page(&self.analysis, self.proposal.as_ref())
    }
}

fn page(analysis: &Analysis, proposal: Option<&Proposal>) -> Result<String, ReportError> {
    let table = |listing: &Listing| {
        let is_numeric = |column: usize| {
            let mut cells = listing.rows.iter().filter_map(|row| row.get(column));
            column > 0 && cells.all(|cell| cell == "n/a" || !cell.starts_with(char::is_alphabetic))
        };
        let numeric: Vec<bool> = (0..listing.headings.len()).map(is_numeric).collect();
        context! { listing => Serde(listing), numeric }
    };
    let sections = analysis.sections.iter().map(|section| {
        context! {
            title => &section.title,
            text => &section.text,
            figures => section.plots.iter().map(draw_plot).map(markup).collect::<Vec<_>>(),
            tables => section.tables.iter().map(table).collect::<Vec<_>>(),
        }
    });
    let context = context! {
        title => &analysis.title,
        proposal => Serde(proposal),
        subject => &analysis.subject,
        answer => Serde(&analysis.answer),
        warnings => Serde(&analysis.warnings),
        sections => sections.collect::<Vec<_>>(),
        methods => Serde(&analysis.methods),
        command => &analysis.command,
    };
    render("analysis.html", context)
}
