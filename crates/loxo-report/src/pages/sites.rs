//! The sites of a fit: a panel for each of the largest, and a table of all.

use std::cmp::Reverse;
use std::collections::HashMap;

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::markup;
use crate::figures::{site_curve, site_panel, site_sparkline};
use crate::input::defined;
use crate::{FitReport, Site, Survey, format};

const MOST_PANELS: usize = 60;
/// Curves and surveys make up most of a page's size, so only so many sites have theirs.
const MOST_IN_DETAIL: usize = 300;

pub(super) fn sites(report: &FitReport) -> Value {
    let order = by_importance(report);
    let mut is_detailed = vec![false; order.len()];
    order.iter().take(MOST_IN_DETAIL).for_each(|&site| is_detailed[site] = true);
    let rows = report.sites.iter().zip(is_detailed);
    let rows = rows.map(|(site, in_detail)| site_row(site, &report.site_curve_label, in_detail));

    let mut shown: Vec<&Site> =
        order.iter().take(MOST_PANELS).map(|&at| &report.sites[at]).collect();
    shown.sort_by_key(|site| &site.group);
    let share = shown.iter().map(|site| size(site)).sum::<f64>()
        / report.sites.iter().map(size).sum::<f64>();
    let panels = shown.iter().map(|site| {
        context! {
            name => format::site(&site.name),
            group => &site.group,
            trend => Serde(site.trend),
            figure => site_panel(site).map(markup),
        }
    });
    let surveys = || report.sites.iter().flat_map(|site| &site.surveys);
    context! {
        rows => rows.collect::<Vec<_>>(),
        panels => panels.collect::<Vec<_>>(),
        share_in_panels => share,
        in_detail => MOST_IN_DETAIL.min(order.len()),
        unit => &report.site_curve_label,
        columns => columns(report),
        survey_count => surveys().count(),
        survey_years => span(surveys().map(|survey| survey.year)),
    }
}

/// The mean count.
fn size(site: &Site) -> f64 {
    let counts = site.surveys.iter().filter_map(|survey| defined(survey.count));
    counts.sum::<f64>() / site.surveys.len().max(1) as f64
}

/// The places of the sites, taken from each group in turn: first those that its verdict hangs on,
/// and then the others by size.
fn by_importance(report: &FitReport) -> Vec<usize> {
    let is_influential = |site: &Site| {
        let own = report.groups.iter().filter(|group| group.name == site.group);
        own.flat_map(|group| &group.influential_sites).any(|one| one.site == site.name)
    };
    let keys: Vec<_> =
        report.sites.iter().map(|at| (Reverse(is_influential(at)), size(at))).collect();
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&a, &b| keys[a].0.cmp(&keys[b].0).then(keys[b].1.total_cmp(&keys[a].1)));
    let mut taken: HashMap<&str, usize> = HashMap::new();
    let turn = |site: usize| {
        (*taken.entry(&report.sites[site].group).and_modify(|turn| *turn += 1).or_default(), site)
    };
    let mut turns: Vec<(usize, usize)> = order.into_iter().map(turn).collect();
    turns.sort_by_key(|(turn, _)| *turn);
    turns.into_iter().map(|(_, site)| site).collect()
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

fn site_row(site: &Site, curve_label: &str, in_detail: bool) -> Value {
    let surveys = site.surveys.iter().filter(|_| in_detail).map(|survey| {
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
        survey_count => site.surveys.len(),
        in_detail,
        surveys => surveys.collect::<Vec<_>>(),
        sparkline => in_detail.then(|| site_sparkline(site)).flatten().map(markup),
        curve => in_detail.then(|| site_curve(site, curve_label)).flatten().map(markup),
    }
}

/// The first and the last year, such as `1964–2016`.
fn span(years: impl Iterator<Item = f64> + Clone) -> String {
    let years = years.filter(|year| year.is_finite());
    let [first, last] = [f64::min, f64::max].map(|pick| format::year(years.clone().reduce(pick)));
    if first == last { first } else { format!("{first}–{last}") }
}
