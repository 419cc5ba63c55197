//! What each index of a Stan program stands for.

use std::ops::{Range, RangeInclusive};

use loxo_data::{Site, Survey, Surveys};

use crate::Family;

/// The groups, sites, observations and years of a fit, in the program's order.
///
/// Sites with several observations come first, and observations follow the order of their sites.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// How counts scatter.
    pub family: Family,
    /// The groups' names.
    pub groups: Vec<String>,
    /// The sites.
    pub sites: Vec<DesignSite>,
    /// The surveys in the likelihood. A log-normal model has no zeros among them.
    pub observations: Vec<Observation>,
    /// The year at which t is 0: the one before the first survey.
    pub origin: i32,
    /// The years to report, which cover the surveys and the period.
    pub years: RangeInclusive<i32>,
    /// The start of the assessment period; three generations need not be whole years.
    pub from: f64,
    /// Its end.
    pub to: f64,
}

/// A site in a fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DesignSite {
    /// Its place in [`Surveys::sites`].
    pub source: usize,
    /// Its place in [`Design::groups`].
    pub group: usize,
    /// Its run of [`Design::observations`].
    pub observations: Range<usize>,
    /// The year of its first survey, zero or not.
    pub first_year: i32,
    /// Its modal area, or 1 without areas.
    pub area: f64,
    /// θ, the share of its surveys that are positive.
    pub share_positive: f64,
}

/// A survey in the likelihood.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Observation {
    /// Its place in [`Design::sites`].
    pub site: usize,
    /// Its place in [`Site::surveys`].
    pub source: usize,
    /// The year.
    pub year: i32,
    /// The count.
    pub count: f64,
    /// The area, or 1 without areas.
    pub area: f64,
    /// Its own relative standard error where the model uses one, and otherwise 0.
    pub cv: f64,
}

impl Family {
    /// The surveys of a site that enter the likelihood, with their places in the site.
    pub(crate) fn fitted(self, site: &Site) -> impl Iterator<Item = (usize, &Survey)> {
        let is_fitted = move |survey: &Survey| self == Self::Negbin || survey.count > 0.0;
        site.surveys.iter().enumerate().filter(move |(_, survey)| is_fitted(survey))
    }
}

impl Design {
    pub(crate) fn new(
        surveys: &Surveys,
        family: Family,
        use_errors: bool,
        (from, to): (f64, f64),
    ) -> Self {
        let groups: Vec<String> = surveys.groups().into_iter().map(str::to_owned).collect();
        let mut ordered: Vec<(usize, &Site)> = surveys.sites().iter().enumerate().collect();
        ordered.sort_by_key(|(_, site)| family.fitted(site).count() == 1);

        let (mut sites, mut observations) = (Vec::new(), Vec::new());
        for (index, (source, site)) in ordered.into_iter().enumerate() {
            let start = observations.len();
            observations.extend(family.fitted(site).map(|(source, survey)| Observation {
                site: index,
                source,
                year: survey.year,
                count: survey.count,
                area: survey.area.unwrap_or(1.0),
                cv: survey.cv.filter(|_| use_errors).unwrap_or(0.0),
            }));
            let positive = site.surveys.iter().filter(|survey| survey.count > 0.0).count();
            sites.push(DesignSite {
                source,
                group: groups.iter().position(|name| *name == site.group).unwrap_or_default(),
                observations: start..observations.len(),
                first_year: site.surveys.first().map_or(0, |survey| survey.year),
                area: site.modal_area().unwrap_or(1.0),
                share_positive: positive as f64 / site.surveys.len() as f64,
            });
        }
        let span = surveys.overall_statistics();
        let years = span.first_year.min(from.floor() as i32)..=span.last_year.max(to.ceil() as i32);
        Self { family, groups, sites, observations, origin: span.first_year - 1, years, from, to }
    }

    /// A site's observations.
    pub fn observations_of(&self, site: &DesignSite) -> &[Observation] {
        &self.observations[site.observations.clone()]
    }

    /// The sites of a group, with their places in [`Design::sites`].
    pub fn sites_in(&self, group: usize) -> impl Iterator<Item = (usize, &DesignSite)> {
        self.sites.iter().enumerate().filter(move |(_, site)| site.group == group)
    }

    /// Words that place a sentence's subject in a group, or none where there is only one.
    pub fn in_group(&self, group: usize) -> String {
        if self.groups.len() == 1 { String::new() } else { format!(" in {}", self.groups[group]) }
    }

    /// A year on the program's scale.
    pub fn t(&self, year: impl Into<f64>) -> f64 {
        year.into() - f64::from(self.origin)
    }

    /// Whether a site was observed in two distinct years, and so informs a trend.
    pub fn informs(&self, site: &DesignSite) -> bool {
        self.observations_of(site).windows(2).any(|pair| pair[0].year != pair[1].year)
    }
}
