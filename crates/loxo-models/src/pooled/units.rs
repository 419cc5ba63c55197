//! What the numbers of a series are: animals to add up or an index, and in what steps.

use std::collections::BTreeSet;

use loxo_data::{ExtraColumn, Site, Surveys};
use loxo_schema::{Code, Diagnostic};

use super::{mean, median};
use crate::terms::UNITS;
use crate::{Design, ModelError, Variant};

/// A series whose mean is within this factor of 1 has probably been scaled to that.
const NEAR_ONE: f64 = 2.0;
/// With no zeros to explain, a step this far below the least value adds no noise.
const FINE_STEP: f64 = 1e-3;
/// Past this many steps, the log of a gamma function has too few digits left.
const MOST_STEPS: f64 = 1e10;
/// Below this many steps, a clump is not taken to shrink with its site.
const LEAST_TYPICAL: f64 = 15.0;

fn counts(site: &Site) -> impl Iterator<Item = f64> {
    site.surveys.iter().map(|survey| survey.count)
}

fn is_fractional(site: &Site) -> bool {
    2 * counts(site).filter(|count| count.fract() != 0.0).count()
        > counts(site).filter(|count| *count > 0.0).count()
}

fn units(site: &Site) -> BTreeSet<&str> {
    let names = site.surveys.iter().filter_map(|survey| survey.labels.get(UNITS));
    names.map(String::as_str).filter(|name| *name != ExtraColumn::NOT_STATED).collect()
}

/// Whether a unit is that of an index or a density.
fn is_relative(unit: &str) -> bool {
    let unit = unit.to_lowercase().replace(" per ", "/");
    ["index", "indice", "índice", "densi", "dichte", "cpue", "/km", "/ha", "/hour", "/100"]
        .iter()
        .any(|word| unit.contains(word))
}

/// What the table shows of one group's series.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    UnlikeUnits,
    /// Their values look like indices, for this reason.
    Indices(&'static str),
    Decimals,
    Numbers,
}

impl Evidence {
    fn of(sites: &[&Site], are_sized: bool) -> Self {
        let starts_at = |base: f64| sites.iter().all(|site| counts(site).next() == Some(base));
        let scaled = sites.iter().filter(|site| mean(counts(site)).ln().abs() < NEAR_ONE.ln());
        let fractional = sites.iter().filter(|site| is_fractional(site)).count();
        let units = BTreeSet::from_iter(sites.iter().flat_map(|site| units(site)));
        if units.len() > 1 {
            Self::UnlikeUnits
        } else if are_sized {
            Self::Numbers
        } else if units.into_iter().any(is_relative) {
            Self::Indices("their units are not numbers of animals")
        } else if fractional > 0 && (starts_at(100.0) || starts_at(1.0)) {
            Self::Indices("they all start at the same base")
        } else if fractional < sites.len() {
            Self::Numbers
        } else if 2 * scaled.count() >= sites.len() {
            Self::Indices("their means are near 1")
        } else if sites.iter().any(|site| counts(site).all(|count| count < 1.0)) {
            Self::Indices("one of them never reaches 1")
        } else {
            Self::Decimals
        }
    }

    fn is_of_indices(self) -> bool {
        matches!(self, Self::UnlikeUnits | Self::Indices(_))
    }

    fn diagnostic(self) -> Option<Diagnostic> {
        Some(match self {
            Self::UnlikeUnits => Code::INDEX_OR_NUMBERS.says(format!(
                "The series were taken as indices of one population, and were not added, as their \
                 \"{UNITS}\" differ. Spell them alike if they are the same, or give --counts index."
            )),
            Self::Indices(sign) => Code::INDEX_OR_NUMBERS.says(format!(
                "The series were taken as indices of one population, and were not added, as {sign}. \
                 Give --counts individuals if they are numbers of animals, or --counts index."
            )),
            Self::Decimals => Code::INDEX_OR_NUMBERS.says(
                "The series have decimals, and were added as estimates of animals. Give --counts \
                 index if they are indices, or --counts individuals.",
            ),
            Self::Numbers => return None,
        })
    }
}

impl Variant {
    /// Decides `abundance=auto`, and says what was assumed.
    pub(crate) fn suit_to_units(
        &mut self,
        surveys: &Surveys,
    ) -> Result<Vec<Diagnostic>, ModelError> {
        if !self.model.spec.gives_numbers() {
            return Ok(Vec::new());
        }
        let (sites, refuse) = (surveys.sites(), |reason| Err(ModelError::Refused(reason)));
        if let Some(site) = sites.iter().find(|site| units(site).len() > 1) {
            return refuse(format!(
                "{:?} has counts in several units, {:?}; make each a site of its own, or give \
                 --column method={UNITS} to estimate how they compare",
                site.name,
                Vec::from_iter(units(site))
            ));
        }
        let are_sized = surveys.has_areas() || sites.iter().any(|site| site.weight != 1.0);
        // One series alone has the same trend either way.
        let groups = surveys.groups().into_iter().filter_map(|group| {
            let own = Vec::from_iter(sites.iter().filter(|site| site.group == group));
            (own.len() > 1).then(|| (group, Evidence::of(&own, are_sized)))
        });
        let (indices, numbers): (Vec<_>, Vec<_>) = groups.partition(|(_, of)| of.is_of_indices());
        let are_added = !self.is("abundance", "auto") && !self.is("abundance", "relative");
        if are_added && indices.iter().any(|one| one.1 == Evidence::UnlikeUnits) {
            return refuse(format!(
                "the column \"{UNITS}\" says that the series are in different units, so they cannot \
                 be added; use `loxo assess` with --counts index, or choose one unit with --where"
            ));
        }
        if !self.is("abundance", "auto") {
            return Ok(Vec::new());
        }
        if let (Some((index, _)), Some((other, _))) = (indices.first(), numbers.first()) {
            return refuse(format!(
                "the series of {index:?} look like indices, and those of {other:?} like numbers of \
                 animals; assess each alone with --where, or say what all are with --counts"
            ));
        }
        self.set("abundance", if indices.is_empty() { "census" } else { "relative" });
        Ok(Vec::from_iter(indices.iter().chain(&numbers).find_map(|(_, of)| of.diagnostic())))
    }
}

/// The least step that some counts can take. It sets how likely a zero is, and Poisson's variance.
fn step(counts: &mut [f64]) -> f64 {
    counts.sort_by(f64::total_cmp);
    let least = counts.iter().copied().find(|count| *count > 0.0).unwrap_or(1.0);
    let step = if counts.iter().all(|count| count.fract() == 0.0) {
        1.0
    } else if counts[0] > 0.0 {
        FINE_STEP * least
    } else {
        let gaps = counts.windows(2).map(|pair| pair[1] - pair[0]);
        gaps.filter(|gap| *gap > 0.0).fold(1.0, f64::min).max((FINE_STEP * least).min(1.0))
    };
    step.max(counts[counts.len() - 1] / MOST_STEPS)
}

/// Gives each site its unit and typical size. Sites that are added share them.
pub(super) fn measure(design: &mut Design) {
    let sets: Vec<Vec<usize>> = match design.relative {
        true => (0..design.sites.len()).map(|site| vec![site]).collect(),
        false => (0..design.groups.len()).map(|group| design.counted_sites(group)).collect(),
    };
    for set in sets {
        let of_site = |&site: &usize| {
            design.observations_of(&design.sites[site]).iter().map(|seen| seen.count)
        };
        let unit = step(&mut Vec::from_iter(set.iter().flat_map(of_site)));
        let typical = median(set.iter().map(|site| mean(of_site(site)))).max(LEAST_TYPICAL * unit);
        for site in set {
            (design.sites[site].unit, design.sites[site].typical) = (unit, typical);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_one_animal_or_the_resolution_of_fractions() {
        assert_eq!(step(&mut [2e6, 0.0, 2.0]), 1.0);
        assert_eq!(step(&mut [1.5, 0.0, 4.0, 1.0]), 0.5);
        assert_eq!(step(&mut [1.0, 0.8, 0.5]), 0.0005);
        assert_eq!(step(&mut [3e12, 1e12]), 300.0);
    }
}
