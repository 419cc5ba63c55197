//! How much data there is: the figures of Table 1 of Edwards et al. (2024).

use std::collections::BTreeSet;

use serde::Serialize;

use crate::surveys::ONE_GROUP;
use crate::{Site, Surveys};

/// A summary of one group's surveys. With no sites, every figure is 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The group's name.
    pub group: String,
    /// The year of the first survey.
    pub first_year: i32,
    /// The year of the last survey.
    pub last_year: i32,
    /// The number of countries, where the data name them.
    pub countries: Option<usize>,
    /// The number of surveys.
    pub surveys: usize,
    /// The number of sites.
    pub sites: usize,
    /// The mean number of surveys of a site.
    pub surveys_per_site: f64,
    /// The mean of last year − first year + 1.
    pub years_per_site: f64,
    /// `surveys_per_site` over `years_per_site`.
    pub surveys_per_year: f64,
    /// The number of sites with a single survey.
    pub sites_with_one: usize,
    /// The number of sites with four surveys or more.
    pub sites_with_over_three: usize,
}

impl Surveys {
    /// The figures of Table 1 of Edwards et al. (2024), for each group in order.
    pub fn statistics(&self) -> Vec<Statistics> {
        let mut sites: Vec<_> = self.sites().iter().collect();
        sites.sort_by_key(|site| &site.group);
        let groups = sites.chunk_by(|a, b| a.group == b.group);
        groups.map(|sites| Statistics::of(&sites[0].group, sites)).collect()
    }

    /// The same figures for all groups together, under the name `all`.
    pub fn overall_statistics(&self) -> Statistics {
        Statistics::of(ONE_GROUP, &self.sites().iter().collect::<Vec<_>>())
    }
}

impl Statistics {
    fn of(group: &str, sites: &[&Site]) -> Self {
        let spans = || {
            sites
                .iter()
                .filter_map(|site| Some((site.surveys.first()?.year, site.surveys.last()?.year)))
        };
        let sizes = || sites.iter().map(|site| site.surveys.len());
        let countries: BTreeSet<_> = sites.iter().flat_map(|site| &site.country).collect();
        let surveys: usize = sizes().sum();
        let years: f64 = spans().map(|(first, last)| f64::from(last - first + 1)).sum();
        let site_count = sites.len().max(1) as f64;
        Self {
            group: group.to_owned(),
            first_year: spans().map(|span| span.0).min().unwrap_or(0),
            last_year: spans().map(|span| span.1).max().unwrap_or(0),
            countries: (!countries.is_empty()).then_some(countries.len()),
            surveys,
            sites: sites.len(),
            surveys_per_site: surveys as f64 / site_count,
            years_per_site: years / site_count,
            surveys_per_year: surveys as f64 / years.max(1.0),
            sites_with_one: sizes().filter(|&size| size == 1).count(),
            sites_with_over_three: sizes().filter(|&size| size > 3).count(),
        }
    }
}
