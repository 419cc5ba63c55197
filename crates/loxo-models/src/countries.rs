//! The countries of a fit.

use std::collections::BTreeSet;

use loxo_data::Surveys;

use crate::Design;

/// Countries nested in groups: one that spans two groups counts once in each.
pub(crate) struct Countries {
    pub of_site: Vec<usize>,
    pub group: Vec<usize>,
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
