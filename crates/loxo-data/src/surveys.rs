//! Cleaned surveys, as the models take them.
//!
//! Invariant: every site has a survey, sites are in order of name, and a site's surveys are in
//! order of date. `Surveys::from_sites`, the only constructor, sees to it, so nothing downstream
//! depends on the order of the input's rows.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use crate::names::natural_order;
use crate::{Cell, CsvWriter};

/// The group of every site when there is no grouping column.
pub(crate) const ONE_GROUP: &str = "all";

/// One count of one site.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// The calendar year, or the number of the time point.
    pub year: i32,
    /// From 1 to 12, where the file gives it.
    pub month: Option<u8>,
    /// Zero or more. Whole if `Options::whole_counts` was set.
    pub count: f64,
    /// The area surveyed, in km².
    pub area: Option<f64>,
    /// The survey's own standard error, as a fraction of its count.
    pub cv: Option<f64>,
    /// Its number in each [`ExtraColumn`](crate::ExtraColumn), by heading.
    pub extra: BTreeMap<String, f64>,
    /// Its name in each of those that holds names.
    pub labels: BTreeMap<String, String>,
}

impl Survey {
    /// A survey with no month, area or standard error.
    pub fn new(year: i32, count: f64) -> Self {
        let (extra, labels) = Default::default();
        Self { year, month: None, count, area: None, cv: None, extra, labels }
    }

    /// Surveys that tie here look like duplicates of each other.
    fn order(&self, other: &Self) -> Ordering {
        (self.year, self.month)
            .cmp(&(other.year, other.month))
            .then(self.count.total_cmp(&other.count))
            .then_with(|| optional_order(self.area, other.area))
    }
}

/// A total order in which a missing value comes last.
pub(crate) fn optional_order(a: Option<f64>, b: Option<f64>) -> Ordering {
    a.unwrap_or(f64::INFINITY).total_cmp(&b.unwrap_or(f64::INFINITY))
}

/// A population that was counted over time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// Not unique: sites in two countries, or of two species, may share a name.
    pub name: String,
    /// The value of the grouping column, or `all`.
    pub group: String,
    /// Every site has one, or none has.
    pub country: Option<String>,
    /// The species, where the file gives it.
    pub species: Option<String>,
    /// The region, where the file gives it.
    pub region: Option<String>,
    /// The subpopulation, where the file gives it and it was asked for.
    pub subpopulation: Option<String>,
    /// How many times its numbers count in a total.
    pub weight: f64,
    /// In order of date. A year may have several.
    pub surveys: Vec<Survey>,
}

impl Site {
    /// A site with no country, species or region.
    pub fn new(name: impl Into<String>, group: impl Into<String>, surveys: Vec<Survey>) -> Self {
        let (name, group) = (name.into(), group.into());
        let (country, species, region, subpopulation) = Default::default();
        let mut site =
            Self { name, group, country, species, region, subpopulation, weight: 1.0, surveys };
        site.sort_surveys();
        site
    }

    /// The area surveyed most often; of several, the largest.
    pub fn modal_area(&self) -> Option<f64> {
        modes(self.surveys.iter().filter_map(|survey| survey.area).collect()).pop()
    }

    fn sort_surveys(&mut self) {
        let by_extra = |a: &Survey, b: &Survey| {
            (&a.extra, &a.labels).partial_cmp(&(&b.extra, &b.labels)).unwrap_or(Ordering::Equal)
        };
        self.surveys.sort_by(|a, b| {
            a.order(b).then_with(|| optional_order(a.cv, b.cv).then(by_extra(a, b)))
        });
    }
}

/// The most frequent values, in increasing order.
pub(crate) fn modes(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    let runs = || values.chunk_by(|a, b| a == b);
    let longest = runs().map(<[f64]>::len).max();
    runs().filter(|run| Some(run.len()) == longest).map(|run| run[0]).collect()
}

/// All the sites of an analysis.
#[derive(Clone, Debug, PartialEq)]
pub struct Surveys {
    sites: Vec<Site>,
}

impl Surveys {
    /// Puts the sites in order of name (`2` before `10`), and drops any that has no survey.
    pub fn from_sites(mut sites: Vec<Site>) -> Self {
        sites.retain(|site| !site.surveys.is_empty());
        sites.iter_mut().for_each(Site::sort_surveys);
        sites.sort_by(|a, b| {
            natural_order(&a.name, &b.name).then_with(|| {
                (&a.country, &a.species, &a.group).cmp(&(&b.country, &b.species, &b.group))
            })
        });
        Self { sites }
    }

    /// The sites, in an order that does not depend on the order of the input.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// The distinct groups, sorted.
    pub fn groups(&self) -> Vec<&str> {
        let groups: BTreeSet<_> = self.sites.iter().map(|site| site.group.as_str()).collect();
        groups.into_iter().collect()
    }

    /// The number of surveys.
    pub fn len(&self) -> usize {
        self.sites.iter().map(|site| site.surveys.len()).sum()
    }

    /// Whether there is no survey.
    pub fn is_empty(&self) -> bool {
        self.sites.is_empty()
    }

    /// Whether every survey has an area. After cleaning, either all have or none has.
    pub fn has_areas(&self) -> bool {
        !self.is_empty() && self.surveys().all(|survey| survey.area.is_some())
    }

    /// Whether every site has a country. After cleaning, either all have or none has.
    pub fn has_countries(&self) -> bool {
        !self.is_empty() && self.sites.iter().all(|site| site.country.is_some())
    }

    /// Whether any survey has its own standard error.
    pub fn has_errors(&self) -> bool {
        self.surveys().any(|survey| survey.cv.is_some())
    }

    /// A long table that reads back to the same surveys. Groups go in the column `group`.
    pub fn to_csv(&self) -> String {
        let grouped = self.sites.iter().any(|site| site.group != ONE_GROUP);
        self.to_csv_grouped_under(grouped.then_some("group"))
    }

    pub(crate) fn to_csv_grouped_under(&self, group_heading: Option<&str>) -> String {
        let any_site = |has: fn(&Site) -> bool| self.sites.iter().any(has);
        let columns = [
            ("site", true),
            ("year", true),
            ("count", true),
            ("area_km2", true),
            ("month", self.surveys().any(|survey| survey.month.is_some())),
            ("cv", self.has_errors()),
            // Without it, two surveys that happen to agree would read back as duplicates.
            ("repeat", any_site(|site| repeat_numbers(&site.surveys).any(|number| number > 1))),
            ("country", any_site(|site| site.country.is_some())),
            ("species", any_site(|site| site.species.is_some())),
            ("region", any_site(|site| site.region.is_some())),
            ("subpopulation", any_site(|site| site.subpopulation.is_some())),
            ("weight", any_site(|site| site.weight != 1.0)),
            (group_heading.unwrap_or_default(), group_heading.is_some()),
        ];
        let wanted: Vec<_> = (0..columns.len()).filter(|&index| columns[index].1).collect();
        let extra = self
            .surveys()
            .take(1)
            .flat_map(|one| one.extra.keys().chain(one.labels.keys()))
            .map(String::as_str);
        let mut csv = CsvWriter::new(wanted.iter().map(|&index| columns[index].0).chain(extra));
        for site in &self.sites {
            for (survey, repeat) in site.surveys.iter().zip(repeat_numbers(&site.surveys)) {
                let cells: [Cell; 13] = [
                    site.name.as_str().into(),
                    survey.year.into(),
                    survey.count.into(),
                    survey.area.into(),
                    survey.month.map(i32::from).into(),
                    survey.cv.into(),
                    repeat.into(),
                    site.country.as_deref().into(),
                    site.species.as_deref().into(),
                    site.region.as_deref().into(),
                    site.subpopulation.as_deref().into(),
                    site.weight.into(),
                    site.group.as_str().into(),
                ];
                let extra = survey.extra.values().map(|&number| Cell::from(number));
                let labels = survey.labels.values().map(|label| Cell::from(label.as_str()));
                csv.row(wanted.iter().map(|&index| cells[index]).chain(extra).chain(labels));
            }
        }
        csv.finish()
    }

    pub(crate) fn group_by_species(&mut self) {
        for site in &mut self.sites {
            site.group = site.species.as_deref().unwrap_or(ONE_GROUP).to_owned();
        }
    }

    pub(crate) fn set_weights(&mut self, weights: impl IntoIterator<Item = f64>) {
        self.sites.iter_mut().zip(weights).for_each(|(site, weight)| site.weight = weight);
    }

    pub(crate) fn remove_group(&mut self, group: &str) {
        self.sites.retain(|site| site.group != group);
    }

    /// Takes out the sites that are `unwanted`, and returns them.
    pub(crate) fn remove_sites(&mut self, unwanted: impl Fn(&Site) -> bool) -> Vec<Site> {
        self.sites.extract_if(.., |site| unwanted(site)).collect()
    }

    fn surveys(&self) -> impl Iterator<Item = &Survey> {
        self.sites.iter().flat_map(|site| &site.surveys)
    }
}

/// Numbers each survey from 1 among those with the same date, count and area.
fn repeat_numbers(surveys: &[Survey]) -> impl Iterator<Item = usize> {
    surveys.chunk_by(|a, b| a.order(b).is_eq()).flat_map(|alike| 1..=alike.len())
}
