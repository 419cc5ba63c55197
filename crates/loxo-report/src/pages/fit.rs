//! The report on one fit.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::sites::sites;
use super::templates::render;
use super::warnings::warnings;
use super::{markup, verdict};
use crate::figures::FitFigures;
use crate::input::defined;
use crate::{Brief, Figure, FitReport, Group, Report, ReportError, format};

/// The report on one fit, as a self-contained HTML page.
pub fn fit_page(report: &FitReport) -> Result<String, ReportError> {
    Report::from(report.clone()).page()
}

impl Report {
    /// It as a self-contained HTML page.
    pub fn page(&self) -> Result<String, ReportError> {
        let (report, none) = (&self.fit, Brief::default());
        let figures = FitFigures::of(report, &self.briefs);
        let svg = |figure: &Figure| markup(figure.svg.clone());
        let svgs = |figures: &[Figure]| figures.iter().map(svg).collect::<Vec<_>>();

        let groups = report.groups.iter().enumerate().map(|(at, group)| {
            let brief = self.briefs.get(at).unwrap_or(&none);
            context! {
                label => &group.name,
                verdict => verdict(group),
                proposal => Serde(&brief.proposal),
                facts => Serde(&brief.facts),
                beside => brief.beside.iter().map(verdict).collect::<Vec<_>>(),
                hangs_on => Serde(&brief.hangs_on),
                trajectory => figures.trajectories[at].as_ref().map(svg),
                figures => figures.groups[at].iter().flatten().map(svg).collect::<Vec<_>>(),
                totals => brief.lists_totals.then(|| totals(group)),
                drivers => drivers(group),
                alternatives => beside(group, "as assessed", &group.alternatives),
                retrospective => beside(group, "all", &group.retrospective),
                retrospective_figures => svgs(figures.retrospectives[at].as_slice()),
            }
        });
        let methods = report.methods.split("\n\n").filter(|paragraph| !paragraph.trim().is_empty());
        let context = context! {
            title => if report.title.is_empty() { "Population trend report" } else { &report.title },
            model => &report.model,
            model_description => report.model_description.trim_end_matches('.'),
            engine => &report.engine,
            made_by => &report.made_by,
            converged => report.converged,
            warnings => warnings(self),
            groups => groups.collect::<Vec<_>>(),
            estimates => Serde(&report.estimates),
            sites => sites(report),
            checks => Serde(&report.checks),
            cleaning => Serde(&report.cleaning),
            sampler => Serde(&report.sampler),
            methods => Serde(methods.collect::<Vec<_>>()),
            citations => Serde(&report.citations),
            command => &report.command,
            figures => context! {
                verdicts => svgs(&figures.verdicts),
                predictions => svgs(&figures.predictions),
                pit => figures.pit.as_ref().map(svg),
                site_trends => svgs(&figures.site_trends),
                traces => svgs(&figures.traces),
            },
        };
        render("fit.html", context)
    }
}

/// A group's own verdict and then `others`, as the rows of a table. None without `others`.
fn beside(group: &Group, label: &str, others: &[Group]) -> Vec<Value> {
    let own = (!others.is_empty()).then_some((label, group));
    let rows = own.into_iter().chain(others.iter().map(|other| (other.name.as_str(), other)));
    rows.map(|(label, group)| context! { label, verdict => verdict(group) }).collect()
}

fn totals(Group { trajectory, .. }: &Group) -> Value {
    let whole_years = trajectory.points.iter().filter(|point| point.year.fract() == 0.0);
    let rows = whole_years.map(|point| {
        let support = match Some(point.year) {
            year if year < trajectory.first_survey => "extrapolated",
            year if year > trajectory.last_survey => "projected",
            _ => "",
        };
        context! { year => format::year(point.year), value => Serde(&point.value), support }
    });
    context! { label => &trajectory.label, rows => rows.collect::<Vec<_>>() }
}

/// What drives a group's verdict.
fn drivers(group: &Group) -> Value {
    let sites = group.influential_sites.iter().map(|influence| {
        let without = defined(influence.decline_without);
        let shift = without.zip(defined(group.decline.median)).map(|(without, all)| all - without);
        let band = without.filter(|_| group.shown_category().is_some()).and_then(|decline| {
            let mut bands = group.thresholds.bands().into_iter();
            bands.rfind(|band| band.from.is_none_or(|threshold| decline >= threshold))
        });
        context! {
            name => format::site(&influence.site),
            share => influence.share_of_start,
            without => format::signed_change(without),
            points => shift.map(|shift| 100.0 * shift),
            category => band.map(|band| super::category(band.category)),
        }
    });
    context! { extrapolated => group.extrapolated_share, sites => sites.collect::<Vec<_>>() }
}
