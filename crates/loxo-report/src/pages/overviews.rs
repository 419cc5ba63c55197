//! The pages that gather several fits.

use minijinja::context;
use minijinja::value::Serde;

use super::templates::render;
use super::{markup, verdict};
use crate::figures::{title_ending, verdicts};
use crate::{
    Agreement, ComparedFit, Comparison, Group, ReportError, Reproduction, Sheet, SpeciesList,
};

/// Several fits side by side, as a self-contained HTML page.
pub fn comparison_page(comparison: &Comparison) -> Result<String, ReportError> {
    // Fits are compared group by group, in the order in which the groups first appear.
    let mut groups: Vec<(&str, Vec<(&ComparedFit, &Group)>)> = Vec::new();
    for fit in &comparison.fits {
        for group in &fit.groups {
            match groups.iter_mut().find(|(name, _)| *name == group.name) {
                Some((_, rows)) => rows.push((fit, group)),
                None => groups.push((&group.name, vec![(fit, group)])),
            }
        }
    }
    let groups = groups.iter().map(|(name, rows)| {
        let label = |fit: &ComparedFit| {
            format!("{}{}", if fit.converged { "" } else { "(not converged) " }, fit.name)
        };
        let labelled: Vec<_> = rows.iter().map(|(fit, group)| (label(fit), *group)).collect();
        let first = rows[0].1;
        let figures = verdicts(&format!("Change by fit{}", title_ending(first)), "", &labelled);
        let alike = |(_, group): &(_, &Group)| {
            group.basis == first.basis && group.period() == first.period()
        };
        context! {
            name => *name,
            alike => rows.iter().all(alike),
            figures => figures.into_iter().map(markup).collect::<Vec<_>>(),
            rows => rows
                .iter()
                .map(|(fit, group)| context! { label => label(fit), verdict => verdict(group) })
                .collect::<Vec<_>>(),
        }
    });
    let context = context! {
        title => "Comparison of fits",
        answer => Serde(&comparison.answer),
        warnings => Serde(&comparison.warnings),
        fits => Serde(&comparison.fits),
        groups => groups.collect::<Vec<_>>(),
        command => &comparison.command,
    };
    render("comparison.html", context)
}

/// A paper's printed values beside ours, as a self-contained HTML page.
pub fn reproduction_page(reproduction: &Reproduction) -> Result<String, ReportError> {
    let mark = |verdict: Agreement| context! { kind => Serde(verdict), label => verdict.label() };
    let rows = || reproduction.sections.iter().flat_map(|section| &section.rows);
    let tally = Agreement::ALL.into_iter().filter_map(|verdict| {
        let count = rows().filter(|row| row.verdict == verdict).count();
        (count > 0).then(|| context! { mark => mark(verdict), count })
    });
    let sections = reproduction.sections.iter().map(|section| {
        let rows = section.rows.iter();
        let rows = rows.map(|row| context! { values => Serde(row), mark => mark(row.verdict) });
        context! {
            title => &section.title,
            description => &section.description,
            rows => rows.collect::<Vec<_>>(),
        }
    });
    let context = context! {
        title => if reproduction.title.is_empty() { "Reproduction" } else { &reproduction.title },
        citation => &reproduction.citation,
        answer => Serde(&reproduction.answer),
        warnings => Serde(&reproduction.warnings),
        tally => tally.collect::<Vec<_>>(),
        sections => sections.collect::<Vec<_>>(),
        reports => Serde(&reproduction.reports),
        command => &reproduction.command,
    };
    render("reproduction.html", context)
}

impl SpeciesList {
    /// It as a self-contained HTML page.
    pub fn page(&self) -> Result<String, ReportError> {
        render("list.html", Serde(self).into())
    }
}

/// Sentences and tables, as a self-contained HTML page.
pub fn sheet_page(sheet: &Sheet) -> Result<String, ReportError> {
    render("sheet.html", Serde(sheet).into())
}
