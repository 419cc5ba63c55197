//! The trend at each site.

use loxo_draws::median;
use loxo_models::Term;

use crate::population::Population;
use crate::question::Window;
use crate::{Band, band};

/// This many points draw a smooth curve.
const CURVE_POINTS: usize = 8;

/// What a fit says of one site.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SiteTrend {
    /// Λ, its density at the end of the period over that at the start.
    pub trend: Band,
    /// Its numbers at the start and at the end, where the model weights sites by them.
    pub numbers: Option<[Band; 2]>,
    /// The count to expect of a survey of its modal area, in enough years to draw it.
    pub curve: Vec<(f64, Band)>,
    /// The median power of area in its counts, which puts them on the scale of `curve`.
    pub area_power: f64,
    /// For each of its observations, the median factor in the count of effort, method and covariates.
    pub factors: Vec<f64>,
}

impl SiteTrend {
    pub(crate) fn of(
        population: Population,
        site: usize,
        window: &Window,
        factors: &[f64],
    ) -> Self {
        let (posterior, design) = (population.posterior, population.posterior.design);
        let at = &design.sites[site];
        let ends = population.site(site, &window.years());
        let point = |year: i32| {
            (f64::from(year), band(&posterior.log_count(site, year, at.area)).map(f64::exp))
        };
        let mut curve: Vec<_> = curve_years(population, site).into_iter().map(point).collect();
        // A projection can run away at one site, and its curve is where that shows.
        let ahead = population.fitted_years().end() + 1..=window.period.to.ceil() as i32;
        let ahead = ahead.filter(|_| design.spec.has_states());
        let projected = population.site(site, &ahead.clone().collect());
        let as_count = |log: f64| log.exp() / (at.share_positive * at.weight);
        curve.extend(
            ahead.map(|year| (year.into(), band(projected.whole_year(year)).map(as_count))),
        );
        Self {
            trend: band(&window.log_ratio(&ends)).map(f64::exp),
            numbers: (design.spec.gives_numbers() && !design.relative)
                .then(|| [&window.from, &window.to].map(|end| band(&ends.at(end)).map(f64::exp))),
            curve,
            factors: factors[at.observations.clone()].to_vec(),
            area_power: match posterior.area_power(site) {
                Some(power) => median(power),
                None => f64::from(
                    design.spec.gives_numbers() && design.spec.terms.contains(&Term::Area),
                ),
            },
        }
    }
}

fn curve_years(population: Population, site: usize) -> Vec<i32> {
    let design = population.posterior.design;
    if design.spec.has_states() {
        return population.fitted_years().collect();
    }
    let (first, last) = (*design.years.start(), *design.years.end());
    let mut years: Vec<i32> = (0..CURVE_POINTS as i32)
        .map(|step| first + step * (last - first) / (CURVE_POINTS as i32 - 1))
        .collect();
    // The band is narrowest where the surveys are.
    let seen = design.observations_of(&design.sites[site]);
    years.extend([0, seen.len() / 2, seen.len() - 1].map(|index| seen[index].year));
    years.sort_unstable();
    years.dedup();
    years
}
