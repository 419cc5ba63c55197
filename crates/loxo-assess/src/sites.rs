//! The trend at each site.

use loxo_draws::median;
use loxo_models::Family;

use crate::curves::difference;
use crate::question::Window;
use crate::{Band, Fit, band};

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
}

impl Fit<'_> {
    pub(crate) fn site_trend(&self, site: usize, window: &Window) -> SiteTrend {
        let (design, at) = (self.design, &self.design.sites[site]);
        let [start, end] = self.log_ends(site, window);
        let point =
            |year: i32| (f64::from(year), band(&self.log_count(site, year, at.area)).map(f64::exp));
        SiteTrend {
            trend: band(&difference(&end, &start)).map(f64::exp),
            numbers: (design.family.gives_numbers() && !design.relative)
                .then(|| [start, end].map(|logs| band(&logs).map(f64::exp))),
            curve: self.curve_years(site).into_iter().map(point).collect(),
            area_power: match self.outputs.of_group("gamma", at.group) {
                Some(gamma) => median(gamma),
                None => f64::from(design.family.gives_numbers()),
            },
        }
    }

    fn curve_years(&self, site: usize) -> Vec<i32> {
        let (design, at) = (self.design, &self.design.sites[site]);
        if design.family == Family::StateSpace {
            return self.fitted_years(at.group).collect();
        }
        let (first, last) = (*design.years.start(), *design.years.end());
        let mut years: Vec<i32> = (0..CURVE_POINTS as i32)
            .map(|step| first + step * (last - first) / (CURVE_POINTS as i32 - 1))
            .collect();
        // The band is narrowest where the surveys are.
        let seen = design.observations_of(at);
        years.extend([0, seen.len() / 2, seen.len() - 1].map(|index| seen[index].year));
        years.sort_unstable();
        years.dedup();
        years
    }

    /// The centre of the likelihood for a survey of `area`: a negative binomial's log mean, or a
    /// log-normal's log median.
    pub(crate) fn log_count(&self, site: usize, year: i32, area: f64) -> Vec<f64> {
        let (mut logs, log_area) = (self.curves.at(site, year), area.ln());
        match self.outputs.of_group("gamma", self.design.sites[site].group) {
            Some(gamma) => logs.iter_mut().zip(gamma).for_each(|(log, g)| *log += g * log_area),
            None if self.design.family.gives_numbers() => {
                logs.iter_mut().for_each(|log| *log += log_area);
            }
            None => {}
        }
        logs
    }
}
