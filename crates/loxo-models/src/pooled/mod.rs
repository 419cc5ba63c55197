//! What the pooled walk makes of a set of surveys, and the Stan data that says so.
//! templates/pooled-state-space.stan.jinja describes each variable.

mod bases;
mod blocks;
mod effects;
mod guess;
mod occupancy;
mod simulate;
mod units;

use cmdstan_rs::Data;
use loxo_data::Surveys;
use loxo_schema::Diagnostic;

pub(crate) use simulate::{Totals, from_priors, numbers_and_counts, usual_truth};

use crate::stan_values::{from_one, reals};
use crate::{Design, DesignSite, ModelError, Observation, Variant};

/// The cost of a basis grows with the cube of its years.
const MOST_YEARS: usize = 300;
/// The most numbers in the bases. Past it a fit needs gigabytes, and most of a day.
const MOST_BASIS: usize = 20_000_000;
/// A site is half-way to large at this fraction of the size of the average animal's site.
const HALF_LARGE: f64 = 0.3;

/// Gives a design its units, efforts and effects, and says what is doubtful in them.
pub(crate) fn complete(
    design: &mut Design,
    surveys: &Surveys,
    variant: &Variant,
) -> Result<Vec<Diagnostic>, ModelError> {
    let (years, surveyed) = (design.years.clone().count(), design.observations.len());
    if years > MOST_YEARS {
        return Err(ModelError::Refused(format!(
            "the surveys run from {} to {}, and this model takes at most {MOST_YEARS} years; check \
             the earliest year for a typing slip, or leave out the oldest surveys",
            design.years.start(),
            design.years.end()
        )));
    }
    if surveyed * years * design.groups.len() > MOST_BASIS {
        return Err(ModelError::Refused(format!(
            "surveys × years × groups is {surveyed} × {years} × {}, and this model takes at most \
             {MOST_BASIS}; fit one group at a time with --where, or join small sites with --aliases",
            design.groups.len()
        )));
    }
    units::measure(design);
    effects::add(design, surveys, !variant.is("area_power", "1"))
}

/// A count in its site's units, at that site's usual area and effort.
fn standard_count(design: &Design, seen: &Observation) -> f64 {
    seen.count / design.sites[seen.site].unit / offset(design, seen)
}

fn offset(design: &Design, seen: &Observation) -> f64 {
    seen.effort * seen.area / design.sites[seen.site].area
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(1.0)
}

/// A site's mean count in its units, over the years in which it was clearly occupied.
fn size(design: &Design, site: &DesignSite) -> f64 {
    let seen = design.observations_of(site);
    let of = |seen: &[Observation]| mean(seen.iter().map(|seen| standard_count(design, seen)));
    let while_seen = of(&seen[occupancy::seen_span(seen)]);
    if while_seen > guess::CLEARLY_PRESENT { while_seen } else { of(seen) }
}

/// How far each site is a stronghold, and its share of its group.
///
/// The first runs from 0 for a tiny site towards 1 for a huge one, less its mean over the surveys.
/// Unlike log size it levels off, so differences among small sites say little of the large.
fn sizes(design: &Design) -> (Vec<f64>, Vec<f64>) {
    let counted: Vec<f64> = design.sites.iter().map(|site| size(design, site)).collect();
    let (mut largeness, mut shares) = (vec![0.0; counted.len()], vec![0.0; counted.len()]);
    for group in 0..design.groups.len() {
        let sites = || design.sites_in(group).map(|(at, site)| (at, counted[at], site));
        let total: f64 = sites().map(|(_, size, site)| size * site.weight).sum();
        let around_an_animal: f64 =
            sites().map(|(_, size, site)| size * size * site.weight / total).sum();
        let of = |size: f64| size / (size + HALF_LARGE * around_an_animal);
        let centre = mean(
            sites().flat_map(|(_, size, site)| site.observations.clone().map(move |_| of(size))),
        );
        for (at, size, site) in sites() {
            (largeness[at], shares[at]) = (of(size) - centre, size * site.weight / total);
        }
    }
    (largeness, shares)
}

pub(crate) fn add_data(design: &Design, data: &mut Data) {
    let (sites, observations) = (&design.sites, &design.observations);
    let groups = || 0..design.groups.len();
    let (site_size, share) = sizes(design);
    let level = |group| mean(design.sites_in(group).map(|(_, site)| size(design, site).ln()));
    let ends = sites.iter().map(|site| site.observations.start).chain([observations.len()]);
    data.insert("survey_ends", from_one(ends))
        .insert("units", reals(observations.iter().map(|seen| seen.count / sites[seen.site].unit)))
        .insert("log_offset", reals(observations.iter().map(|seen| offset(design, seen).ln())))
        .insert("log_unit", reals(sites.iter().map(|site| site.unit.ln())))
        .insert("log_scale", reals(sites.iter().map(|site| (site.unit / site.area).ln())))
        .insert("typical", reals(sites.iter().map(|site| site.typical / site.unit)))
        .insert("site_size", site_size)
        .insert("share", share)
        .insert("sites_vary", reals(groups().map(|group| design.sites_in(group).count() > 1)))
        .insert("first", reals(groups().map(|group| design.t(design.survey_span(group).0))))
        .insert("last", reals(groups().map(|group| design.t(design.survey_span(group).1))))
        .insert("level_guess", reals(groups().map(level)));
    effects::add_data(design, data);
    bases::add_data(design, data);
    occupancy::add_data(design, data);
}
