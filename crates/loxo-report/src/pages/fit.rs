//! The report on one fit.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::templates::render;
use super::{markup, verdict};
use crate::figures::{FitFigures, site_curve, site_sparkline};
use crate::input::defined;
use crate::{Figure, FitReport, Group, ReportError, Site, Survey, format};

/// The report on one fit, as a self-contained HTML page.
pub fn fit_page(report: &FitReport) -> Result<String, ReportError> {
    let figures = FitFigures::of(report);
    let svg = |figure: Figure| markup(figure.svg);
    let svgs = |figures: Vec<Figure>| figures.into_iter().map(svg).collect::<Vec<_>>();

    let group_figures = figures.groups.into_iter().zip(figures.retrospectives);
    let groups = report.groups.iter().zip(group_figures).map(|(group, (own, retrospective))| {
        context! {
            verdict => verdict(group),
            figures => svgs(own.into_iter().flatten().collect()),
            drivers => drivers(group),
            alternatives => beside(group, "as assessed", &group.alternatives),
            retrospective => beside(group, "all", &group.retrospective),
            retrospective_figures => svgs(retrospective.into_iter().collect()),
        }
    });
    let verdict_rows = report.groups.iter();
    let verdict_rows =
        verdict_rows.map(|at| context! { label => &at.name, verdict => verdict(at) });
    let surveys = || report.sites.iter().flat_map(|site| &site.surveys);
    let years = surveys().map(|survey| survey.year);
    let sites = report.sites.iter().map(|site| site_row(site, &report.site_curve_label));
    let methods = report.methods.split("\n\n").filter(|paragraph| !paragraph.trim().is_empty());

    let context = context! {
           title => if report.title.is_empty() { "Population trend report" } else { &report.title },
           model => &report.model,
           model_description => report.model_description.trim_end_matches('.'),
           engine => &report.engine,
           made_by => &report.made_by,
           converged => report.converged,
           warnings => warnings(report),
    row_warnings => Serde(&report.row_warnings),
           notes => Serde(&report.notes),
           verdict_rows => verdict_rows.collect::<Vec<_>>(),
           groups => groups.collect::<Vec<_>>(),
           estimates => Serde(&report.estimates),
           sites => sites.collect::<Vec<_>>(),
           survey_count => surveys().count(),
           survey_years => span(years),
           columns => columns(report),
           checks => Serde(&report.checks),
           cleaning => Serde(&report.cleaning),
           sampler => Serde(&report.sampler),
           methods => Serde(methods.collect::<Vec<_>>()),
           citations => Serde(&report.citations),
           command => &report.command,
           figures => context! {
               verdicts => svgs(figures.verdicts),
               predictions => svgs(figures.predictions),
               pit => figures.pit.map(svg),
               site_trends => svgs(figures.site_trends),
               traces => svgs(figures.traces),
           },
       };
    render("fit.html", context)
}

fn warnings(report: &FitReport) -> Vec<String> {
    let about_rows = (!report.row_warnings.is_empty()).then(|| {
        let count = format::counted(report.row_warnings.len(), "warning");
        format!("The input has {count} of its own: see “What became of the input rows”.")
    });
    report.warnings.iter().cloned().chain(about_rows).collect()
}

/// A group's own verdict and then `others`, as the rows of a table. None without `others`.
fn beside(group: &Group, label: &str, others: &[Group]) -> Vec<Value> {
    let own = (!others.is_empty()).then_some((label, group));
    let rows = own.into_iter().chain(others.iter().map(|other| (other.name.as_str(), other)));
    rows.map(|(label, group)| context! { label, verdict => verdict(group) }).collect()
}

/// What drives a group's verdict.
fn drivers(group: &Group) -> Value {
    let sites = group.influential_sites.iter().map(|influence| {
        let without = defined(influence.decline_without);
        let shift = without.zip(defined(group.decline.median)).map(|(without, all)| without - all);
        let band = without.and_then(|decline| {
            let mut bands = group.thresholds.bands().into_iter();
            bands.rfind(|band| band.from.is_none_or(|threshold| decline >= threshold))
        });
        context! {
            name => &influence.site,
            share => influence.share_of_start,
            without,
            points => shift.map(|shift| 100.0 * shift),
            category => band.map(|band| super::category(band.category)),
        }
    });
    context! { extrapolated => group.extrapolated_share, sites => sites.collect::<Vec<_>>() }
}

/// Which of the optional columns of the site and survey tables have anything in them.
fn columns(report: &FitReport) -> Value {
    let sites = || report.sites.iter();
    let any_survey = |value: fn(&Survey) -> Option<f64>| {
        sites().flat_map(|site| &site.surveys).any(|survey| defined(value(survey)).is_some())
    };
    context! {
        group => sites().any(|site| site.group != report.sites[0].group),
        country => sites().any(|site| site.country.is_some()),
        numbers => sites().any(|site| site.start.is_defined() || site.end.is_defined()),
        area => any_survey(|survey| survey.area),
        pit => any_survey(|survey| survey.pit),
        pareto_k => any_survey(|survey| survey.pareto_k),
    }
}

fn site_row(site: &Site, curve_label: &str) -> Value {
    let surveys = site.surveys.iter().map(|survey| {
        context! {
            year => survey.year,
            count => survey.count,
            area => survey.area,
            predicted => Serde(survey.predicted),
            outside => survey.predicted.covers(survey.count) == Some(false),
            pit => defined(survey.pit).map(format::probability),
            pareto_k => survey.pareto_k,
        }
    });
    context! {
        name => &site.name,
        group => &site.group,
        country => site.country.as_deref().unwrap_or_default(),
        years => span(site.surveys.iter().map(|survey| survey.year)),
        trend => Serde(site.trend),
        start => Serde(site.start),
        end => Serde(site.end),
        surveys => surveys.collect::<Vec<_>>(),
        sparkline => site_sparkline(site).map(markup),
        curve => site_curve(site, curve_label).map(markup),
    }
}

/// The first and the last year, such as `1964–2016`.
fn span(years: impl Iterator<Item = f64> + Clone) -> String {
    let years = years.filter(|year| year.is_finite());
    let [first, last] = [f64::min, f64::max].map(|pick| format::year(years.clone().reduce(pick)));
    if first == last { first } else { format!("{first}–{last}") }
}
