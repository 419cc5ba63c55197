//! What each index of a Stan program stands for.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use loxo_data::{Site, Survey, Surveys};

use crate::effect::{Effect, Kind};
use crate::{Family, Index, Process, Spec, Term, Variant, Zeros};

/// What JARA puts in place of a zero, as a share of its site's mean.
const JARA_ZERO: f64 = 0.1;

/// The groups, sites, observations and years of a fit, in the program's order.
///
/// Sites with several observations come first, and observations follow the order of their sites.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// What the model's manifest says of it.
    pub spec: Spec,
    /// The family that is most like it.
    pub family: Family,
    /// Whether a group's sites are indices of one population, and so are not to be added up.
    pub relative: bool,
    /// Whether each site enters a total less half the posterior variance of its log, as in JARA.
    pub shrinks_sites: bool,
    /// The groups' names.
    pub groups: Vec<String>,
    /// The sites.
    pub sites: Vec<DesignSite>,
    /// The surveys in the likelihood. A log-normal model has no zeros among them.
    pub observations: Vec<Observation>,
    /// The year at which t is 0: the one before the first survey.
    pub origin: i32,
    /// The years to report, which cover the surveys and, except in a state-space model, the period.
    pub years: RangeInclusive<i32>,
    /// The start of the period that the program is told of. A reduction in numbers is worked out
    /// from the draws, over a window that may differ.
    pub from: f64,
    /// Its end.
    pub to: f64,
    /// What the elements of a parameter with the index `covariate` stand for.
    pub covariates: Vec<String>,
    /// The methods and covariates of a pooled walk, one for each of those.
    pub(crate) effects: Vec<Effect>,
    /// The first and last years of each group's observations.
    spans: Vec<(i32, i32)>,
    /// The sizes with which the program declares each output.
    pub(crate) sizes: BTreeMap<String, Vec<String>>,
}

/// A site in a fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DesignSite {
    /// Its name.
    pub name: String,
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
    /// θ, the share of its surveys that are positive; 1 in a model of numbers that fits zeros.
    pub share_positive: f64,
    /// How many times its numbers count in the total.
    pub weight: f64,
    /// The least step that its counts can take.
    pub unit: f64,
    /// The size of count at which `clumping` is a CV.
    pub typical: f64,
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
    /// A count below this is reported as zero. It is 0 unless the model censors zeros.
    pub limit: f64,
    /// Its effort over its site's median effort, or 1 without efforts.
    pub effort: f64,
}

impl Design {
    pub(crate) fn new(surveys: &Surveys, variant: &Variant, (from, to): (f64, f64)) -> Self {
        let (spec, use_errors) = (variant.model.spec.clone(), variant.uses_errors());
        let limits = (spec.zeros == Zeros::Censored && !variant.replaces_zeros())
            .then(|| variant.detection_limits(surveys));
        let area =
            |given: Option<f64>| given.filter(|_| spec.terms.contains(&Term::Area)).unwrap_or(1.0);
        let groups: Vec<String> = surveys.groups().into_iter().map(str::to_owned).collect();
        let mut ordered: Vec<(usize, &Site)> = surveys.sites().iter().enumerate().collect();
        ordered.sort_by_key(|(_, site)| spec.fitted(site).count() == 1);

        let (mut sites, mut observations) = (Vec::<DesignSite>::new(), Vec::<Observation>::new());
        for (index, (source, site)) in ordered.into_iter().enumerate() {
            let start = observations.len();
            let limit = limits.as_ref().map_or(0.0, |limits| limits[source]);
            let mean = site.surveys.iter().map(|survey| survey.count).sum::<f64>()
                / site.surveys.len() as f64;
            let zero = if variant.replaces_zeros() { JARA_ZERO * mean } else { 0.0 };
            observations.extend(spec.fitted(site).map(|(source, survey)| Observation {
                site: index,
                source,
                year: survey.year,
                count: if survey.count > 0.0 { survey.count } else { zero },
                area: area(survey.area),
                cv: survey.cv.filter(|_| use_errors).unwrap_or(0.0),
                limit,
                effort: 1.0,
            }));
            // A total whose zeros are fitted needs no weight for them. An index has no use for one.
            let fits_zeros = spec.zeros != Zeros::LeftOut && spec.gives_numbers();
            let positive = site.surveys.iter().filter(|s| s.count > 0.0 || fits_zeros).count();
            sites.push(DesignSite {
                name: site.name.clone(),
                source,
                group: groups.iter().position(|name| *name == site.group).unwrap_or_default(),
                observations: start..observations.len(),
                first_year: site.surveys.first().map_or(0, |survey| survey.year),
                area: area(site.modal_area()),
                share_positive: positive as f64 / site.surveys.len() as f64,
                weight: site.weight,
                unit: 1.0,
                typical: 1.0,
            });
        }
        let mut spans = vec![(i32::MAX, i32::MIN); groups.len()];
        for seen in &observations {
            let (first, last) = &mut spans[sites[seen.site].group];
            (*first, *last) = (seen.year.min(*first), seen.year.max(*last));
        }
        let span = surveys.overall_statistics();
        let years = match spec.process {
            Process::RandomWalk | Process::PooledWalk => span.first_year..=span.last_year,
            Process::Curve => {
                span.first_year.min(from.floor() as i32)..=span.last_year.max(to.ceil() as i32)
            }
        };
        let (relative, origin) = (variant.is_relative(), span.first_year - 1);
        let (family, sizes) = (variant.model.family, BTreeMap::new());
        let (covariates, effects) = (spec.covariates.clone(), Vec::new());
        let shrinks_sites = spec.is_random_walk() && !relative && variant.is("total", "jara");
        Self {
            spec,
            family,
            relative,
            shrinks_sites,
            groups,
            sites,
            observations,
            origin,
            years,
            from,
            to,
            covariates,
            effects,
            spans,
            sizes,
        }
    }

    /// The survey behind an observation.
    pub(crate) fn survey<'a>(&self, surveys: &'a Surveys, seen: &Observation) -> &'a Survey {
        &surveys.sites()[self.sites[seen.site].source].surveys[seen.source]
    }

    /// The group of the covariate at this place, unless all groups share it.
    pub fn covariate_group(&self, index: usize) -> Option<usize> {
        self.effects.get(index).map(|effect| effect.group)
    }

    /// For each observation, what its effort, method and covariates multiply its count by, given
    /// the value of each effect.
    pub fn survey_factors(&self, values: &[f64]) -> Vec<f64> {
        let mut factors: Vec<f64> = self.observations.iter().map(|seen| seen.effort).collect();
        for (effect, value) in self.effects.iter().zip(values) {
            let of_site = |&(site, share): &(usize, f64)| {
                self.sites[site].observations.clone().map(move |at| (at, share))
            };
            let within = effect.values.iter().copied().filter(|_| effect.kind != Kind::Trait);
            let each = within.chain(effect.usual.iter().flat_map(of_site));
            each.for_each(|(at, x)| factors[at] *= (x * value).exp());
        }
        factors
    }

    /// What the elements of an output stand for: as its manifest says, or else as it is declared.
    /// `None` for one that the manifest is silent on, and that runs over sites, surveys, countries
    /// or years: that is checked, but not reported.
    pub fn index_of(&self, output: &str) -> Option<Index> {
        let said = self.spec.parameters.get(output);
        let sizes: Vec<&str> = self.sizes.get(output).into_iter().flatten().map(|s| &**s).collect();
        let is_per_unit = |size: &&str| ["S", "R", "P", "N", "M", "C", "T"].contains(size);
        let is_standard = [Some(self.spec.scale()), self.spec.area_power()].contains(&Some(output));
        said.and_then(|said| said.index).or(match sizes[..] {
            ["K"] if !self.spec.covariates.is_empty() => Some(Index::Covariate),
            ["G"] => Some(Index::Group),
            [_] if is_standard => Some(Index::Group),
            ["S"] if said.is_some() => Some(Index::Site),
            _ => (said.is_some() || !sizes.iter().any(is_per_unit)).then_some(Index::None),
        })
    }

    /// The output that is the power of area in counts, if the program has it. It is a real, or has
    /// an element for each group.
    pub fn area_power(&self) -> Option<&str> {
        let is_real = |name: &&str| self.sizes.get(*name).is_none_or(Vec::is_empty);
        self.spec
            .area_power()
            .filter(|name| is_real(name) || self.index_of(name) == Some(Index::Group))
    }

    /// Whether the program has a vector or a matrix that is reported element by element.
    pub fn has_numbered_outputs(&self) -> bool {
        let mut arrays =
            self.sizes.iter().filter(|(name, sizes)| !sizes.is_empty() && !name.ends_with("_raw"));
        arrays.any(|(name, _)| self.index_of(name) == Some(Index::None))
    }

    /// A site's observations.
    pub fn observations_of(&self, site: &DesignSite) -> &[Observation] {
        &self.observations[site.observations.clone()]
    }

    /// The sites of a group, with their places in [`Design::sites`].
    pub fn sites_in(&self, group: usize) -> impl Iterator<Item = (usize, &DesignSite)> {
        self.sites.iter().enumerate().filter(move |(_, site)| site.group == group)
    }

    /// The sites whose sum is a group's total. Of relative indices that is only the reference: the
    /// largest of those that start first.
    pub fn counted_sites(&self, group: usize) -> Vec<usize> {
        let sites = self.sites_in(group).map(|(site, _)| site);
        if !self.relative {
            return sites.collect();
        }
        let first = |site: &usize| &self.observations[self.sites[*site].observations.start];
        let order = |a: &Observation, b: &Observation| {
            a.year.cmp(&b.year).then(b.count.total_cmp(&a.count))
        };
        sites.min_by(|a, b| order(first(a), first(b))).into_iter().collect()
    }

    /// The first and last years in which a group was observed.
    pub fn survey_span(&self, group: usize) -> (i32, i32) {
        self.spans.get(group).copied().unwrap_or((i32::MAX, i32::MIN))
    }

    /// Words that place a sentence's subject in a group, or none where there is only one.
    pub fn in_group(&self, group: usize) -> String {
        if self.groups.len() == 1 { String::new() } else { format!(" in {}", self.groups[group]) }
    }

    /// A year on the program's scale.
    pub fn t(&self, year: impl Into<f64>) -> f64 {
        year.into() - f64::from(self.origin)
    }

    /// How many of a group's sites inform its trend.
    pub(crate) fn informative_sites(&self, group: usize) -> usize {
        self.sites_in(group).filter(|(_, site)| self.informs(site)).count()
    }

    /// Whether a site was observed in two distinct years, and so informs a trend.
    pub fn informs(&self, site: &DesignSite) -> bool {
        self.observations_of(site).windows(2).any(|pair| pair[0].year != pair[1].year)
    }
}
