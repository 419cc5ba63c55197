//! Numbers alive and numbers killed, run forwards and backwards from one count.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::killing::quartiles;
use crate::truncated::TruncatedPike;
use crate::{Carcasses, KillingModel, Quartiles};

/// The draws of a site, or of a sum of sites, in each year of a period.
#[derive(Clone, Debug)]
pub struct Projection {
    /// At the start of the first year, and then at the end of each.
    alive: Vec<Vec<f64>>,
    killed: Vec<Vec<f64>>,
}

/// One year of a [`Projection`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProjectedYear {
    /// The population at the end of the year.
    pub alive: Quartiles,
    /// The number killed illegally during it.
    pub killed: Quartiles,
    /// That number as a share of the population at its start.
    pub killing_rate: Quartiles,
    /// The population at its end over that at its start.
    pub lambda: Quartiles,
}

impl KillingModel {
    /// Projects a site that had `count` animals after the first `years_before_count` of `years`,
    /// which hold each year's pooled carcasses. A year without any has no growth and no killing.
    /// Sites with different names get independent draws.
    pub fn project(
        &self,
        site: &str,
        years: &[Carcasses],
        (years_before_count, count): (usize, f64),
    ) -> Projection {
        let mix = |seed: u64, byte: u8| (seed ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(site.bytes().fold(!self.seed, mix));
        let draws = self.years.len();
        let (mut alive, mut killed) = (vec![vec![1.0; draws]], Vec::new());
        for (year, carcasses) in years.iter().enumerate() {
            let pike = (carcasses.total > 0)
                .then(|| TruncatedPike::new(carcasses.pike(), carcasses.total as f64));
            let step = |start: &f64| {
                let (rate, lambda) = pike.as_ref().map_or((0.0, 1.0), |p| self.draw(p, &mut rng));
                (start * rate, start * lambda)
            };
            let (dead, left) = alive[year].iter().map(step).unzip();
            killed.push(dead);
            alive.push(left);
        }
        // Scaling each path through the count is the same as running it both ways from there.
        let at_count = alive[years_before_count.min(years.len())].clone();
        for year in alive.iter_mut().chain(&mut killed) {
            year.iter_mut().zip(&at_count).for_each(|(value, then)| *value = *value / then * count);
        }
        Projection { alive, killed }
    }

    fn draw(&self, pike: &TruncatedPike, rng: &mut Xoshiro256PlusPlus) -> (f64, f64) {
        loop {
            let year = self.years[rng.random_range(0..self.years.len())];
            if let Some(rates) = year.under(pike.quantile(rng.random())) {
                return rates;
            }
        }
    }
}

impl Projection {
    /// Adds another site of the same model and period, draw by draw.
    pub fn add(&mut self, other: &Self) {
        let ours = self.alive.iter_mut().chain(&mut self.killed).flatten();
        let theirs = other.alive.iter().chain(&other.killed).flatten();
        ours.zip(theirs).for_each(|(sum, part)| *sum += part);
    }

    /// The summary of each year.
    pub fn years(&self) -> Vec<ProjectedYear> {
        let year = |(ends, killed): (&[Vec<f64>], &Vec<f64>)| {
            let per_start = |values: &[f64]| {
                quartiles(&values.iter().zip(&ends[0]).map(|(a, b)| a / b).collect::<Vec<_>>())
            };
            ProjectedYear {
                alive: quartiles(&ends[1]),
                killed: quartiles(killed),
                killing_rate: per_start(killed),
                lambda: per_start(&ends[1]),
            }
        };
        self.alive.windows(2).zip(&self.killed).map(year).collect()
    }
}
