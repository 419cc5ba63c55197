//! Each site's growth in each year, and the numbers killed at the sites that were counted.

use std::collections::BTreeMap;

use loxo_demography::{Carcasses, Growth, KillingModel, PIKE_CAP, ProjectedYear, Projection};

use super::ENOUGH_CARCASSES;
use super::read::{Records, Site};

pub(crate) struct SiteGrowth {
    /// Whether it averages too few carcasses, over the years in which it has any.
    pub has_few: bool,
    /// One for each year of the period.
    pub years: Vec<SiteYear>,
}

pub(crate) struct SiteYear {
    pub year: i32,
    /// The carcasses of known cause in this year and those on either side.
    pub pooled: Carcasses,
    /// Those of unknown cause.
    pub unknown: u64,
    pub growth: Growth,
    pub projected: Option<ProjectedYear>,
}

/// The sum of some counted sites.
pub(super) struct Total {
    pub group: String,
    pub sites: usize,
    /// Each year, with the number of the sites that have no data for it.
    pub years: Vec<(i32, ProjectedYear, usize)>,
}

impl SiteYear {
    pub fn has_data(&self) -> bool {
        self.pooled.total > 0
    }

    pub fn is_capped(&self) -> bool {
        self.pooled.pike() > PIKE_CAP
    }
}

impl SiteGrowth {
    pub(super) fn flags(&self, year: &SiteYear) -> &'static str {
        match (year.is_capped(), self.has_few) {
            _ if !year.has_data() => "no data",
            (true, true) => "PIKE capped, few carcasses",
            (true, false) => "PIKE capped",
            (false, true) => "few carcasses",
            (false, false) => "",
        }
    }
}

pub(super) fn of_sites(records: &Records, model: &KillingModel) -> (Vec<SiteGrowth>, Vec<Total>) {
    // Small counts recur, and growth depends on nothing else.
    let mut known = BTreeMap::<Carcasses, Growth>::new();
    // By subregion, with `None` for all sites: the sum, and the sites in it.
    let mut sums = BTreeMap::<Option<&str>, (Projection, Vec<usize>)>::new();
    let mut sites = Vec::new();
    for (index, site) in records.sites.iter().enumerate() {
        let of_known_cause = of_known_cause(site);
        let year = |year| {
            let pooled = Carcasses::pooled(&of_known_cause, year);
            let unknown = Carcasses::pooled(&site.found, year).total - pooled.total;
            let growth = *known.entry(pooled).or_insert_with(|| model.growth(pooled));
            SiteYear { year, pooled, unknown, growth, projected: None }
        };
        let mut years: Vec<SiteYear> = records.years.clone().map(year).collect();
        if let Some((counted_in, count)) = site.count {
            let pooled: Vec<Carcasses> = years.iter().map(|year| year.pooled).collect();
            let before = years.partition_point(|year| year.year <= counted_in);
            let projection = model.project(&site.code.to_lowercase(), &pooled, (before, count));
            years.iter_mut().zip(projection.years()).for_each(|(year, p)| year.projected = Some(p));
            let subregion = Some(site.subregion.as_str()).filter(|name| !name.is_empty());
            for group in [None].into_iter().chain(subregion.map(Some)) {
                let sum = sums.entry(group).and_modify(|(sum, _)| sum.add(&projection));
                sum.or_insert_with(|| (projection.clone(), Vec::new())).1.push(index);
            }
        }
        let carcasses: u64 = of_known_cause.values().map(|year| year.total).sum();
        let has_few = carcasses < u64::from(ENOUGH_CARCASSES) * site.found.len() as u64;
        sites.push(SiteGrowth { has_few, years });
    }

    let total = |(group, (sum, members)): (Option<&str>, (Projection, Vec<usize>))| {
        let lacking =
            |at: usize| members.iter().filter(|&&site| !sites[site].years[at].has_data()).count();
        let years = records.years.clone().zip(sum.years()).enumerate();
        Total {
            group: group.unwrap_or("all").to_owned(),
            sites: members.len(),
            years: years.map(|(at, (year, projected))| (year, projected, lacking(at))).collect(),
        }
    };
    let totals = sums.into_iter().map(total).collect();
    (sites, totals)
}

fn of_known_cause(site: &Site) -> BTreeMap<i32, Carcasses> {
    let known = |(year, found): (&i32, &Carcasses)| {
        (*year, Carcasses { total: found.total - site.unknown.get(year).unwrap_or(&0), ..*found })
    };
    site.found.iter().map(known).collect()
}
