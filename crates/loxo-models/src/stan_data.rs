//! The data that every template receives. docs/models.md lists them.

use std::collections::{BTreeMap, BTreeSet};

use cmdstan_rs::Data;
use loxo_data::Surveys;

use crate::small_data::informative_sites;
use crate::{Design, Family, state_space};

/// Countries nested in groups: one that spans two groups counts once in each.
pub(crate) struct Countries {
    of_site: Vec<usize>,
    group: Vec<usize>,
    /// For each group, how many of its countries inform a trend.
    pub informative: Vec<usize>,
}

impl Countries {
    pub(crate) fn new(design: &Design, surveys: &Surveys) -> Self {
        let keys: Vec<(usize, Option<&str>)> = (design.sites.iter())
            .map(|site| (site.group, surveys.sites()[site.source].country.as_deref()))
            .collect();
        let distinct: Vec<_> = keys.iter().collect::<BTreeSet<_>>().into_iter().collect();
        let informative = |group: usize| {
            let informative = design.sites_in(group).filter(|(_, site)| design.informs(site));
            informative.map(|(index, _)| keys[index]).collect::<BTreeSet<_>>().len()
        };
        Self {
            of_site: keys.iter().map(|key| distinct.partition_point(|k| *k < key)).collect(),
            group: distinct.iter().map(|(group, _)| *group).collect(),
            informative: (0..design.groups.len()).map(informative).collect(),
        }
    }

    /// For each group, whether there are two.
    pub(crate) fn vary(&self) -> Vec<bool> {
        self.informative.iter().map(|&countries| countries > 1).collect()
    }
}

/// Counts must already be known to be whole and within Stan's integers, if the family needs that.
pub(crate) fn stan_data(design: &Design, countries: &Countries) -> Data {
    let (sites, observations) = (&design.sites, &design.observations);
    let groups = 0..design.groups.len();
    let repeated = sites.iter().take_while(|site| site.observations.len() > 1);
    let repeats = repeated.clone().last().map_or(0, |site| site.observations.end);

    let mut data = Data::new();
    data.insert("N", observations.len() as i32)
        .insert("S", sites.len() as i32)
        .insert("G", groups.len() as i32)
        .insert("R", repeated.count() as i32)
        .insert("M", repeats as i32)
        .insert("site", from_one(observations.iter().map(|seen| seen.site)))
        .insert("group", from_one(sites.iter().map(|site| site.group)))
        .insert("t", reals(observations.iter().map(|seen| design.t(seen.year))))
        .insert("area", reals(observations.iter().map(|seen| seen.area)))
        .insert("cv", reals(observations.iter().map(|seen| seen.cv)))
        .insert("sites_vary", reals(groups.map(|group| informative_sites(design, group) > 1)))
        .insert("C", countries.group.len() as i32)
        .insert("country", from_one(countries.of_site.iter().copied()))
        .insert("country_group", from_one(countries.group.iter().copied()))
        .insert("countries_vary", reals(countries.vary().into_iter()))
        .insert("origin", design.origin)
        .insert("T", design.years.clone().count() as i32)
        .insert("years", reals(design.years.clone().map(|year| design.t(year))))
        .insert("t_from", design.t(design.from))
        .insert("t_to", design.t(design.to));

    let counts = observations.iter().map(|seen| seen.count);
    match design.family {
        Family::Lognormal => data.insert("count", reals(counts)),
        Family::StateSpace => {
            state_space::add_data(design, &mut data);
            data.insert("count", reals(counts))
        }
        Family::Negbin => {
            let counts: Vec<i32> = counts.map(|count| count as i32).collect();
            let mut times = BTreeMap::<i32, i32>::new();
            counts[..repeats].iter().for_each(|&count| *times.entry(count).or_default() += 1);
            data.insert("count", counts)
                .insert("D", times.len() as i32)
                .insert("distinct_count", reals(times.keys().copied()))
                .insert("distinct_times", reals(times.values().copied()))
        }
    };
    data
}

pub(crate) fn from_one(indices: impl Iterator<Item = usize>) -> Vec<i32> {
    indices.map(|index| index as i32 + 1).collect()
}

pub(crate) fn reals(values: impl Iterator<Item = impl Into<f64>>) -> Vec<f64> {
    values.map(Into::into).collect()
}
