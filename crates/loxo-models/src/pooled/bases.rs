//! Bases in which a random walk's prior is independent, and the guess in each.

use cmdstan_rs::Data;
use nalgebra::{DMatrix, DVector};

use super::blocks;
use super::guess::{Guess, USUAL_VARIANCE};
use crate::stan_values::{from_one, reals};
use crate::{Design, DesignSite};

/// The variance of a site's yearly step, before the fit says what it is.
const USUAL_STEP: f64 = 0.01;

fn distinct(years: impl Iterator<Item = i32>) -> Vec<i32> {
    Vec::from_iter(std::collections::BTreeSet::from_iter(years))
}

/// A site's walk at its surveys, as a sum of waves that are orthonormal under its guess's weights.
struct Waves {
    /// A row for each survey, and a column for each wave.
    values: DMatrix<f64>,
    /// Each one's variance in a walk of unit steps.
    scales: DVector<f64>,
    /// From values at the surveys to each wave's size, and then to their weighted mean.
    project: DMatrix<f64>,
}

impl Waves {
    fn of(design: &Design, site: &DesignSite, weights: &DVector<f64>) -> Self {
        let seen = design.observations_of(site);
        let years = distinct(seen.iter().map(|seen| seen.year));
        let (count, to_mean) = (years.len() - 1, weights.transpose() / weights.sum());
        let steps = DMatrix::from_fn(seen.len(), count, |at, step| {
            f64::from(seen[at].year > years[step]) * f64::from(years[step + 1] - years[step]).sqrt()
        });
        let steps = &steps - DVector::repeat(seen.len(), 1.0) * (&to_mean * &steps);
        let weighted = |of: &DMatrix<f64>| {
            DMatrix::from_fn(count, seen.len(), |wave, at| of[(at, wave)] * weights[at])
        };
        let (values, scales) = match count {
            0 => (steps, DVector::zeros(0)),
            _ => {
                let eigen = (weighted(&steps) * &steps).symmetric_eigen();
                let to_unit =
                    DMatrix::from_diagonal(&eigen.eigenvalues.map(|scale| scale.sqrt().recip()));
                (steps * eigen.eigenvectors * to_unit, eigen.eigenvalues)
            }
        };
        let mut project = weighted(&values).insert_row(count, 0.0);
        project.set_row(count, &to_mean);
        Self { values, scales, project }
    }
}

/// One direction of a group's shared curve, over the years in which it has surveys.
struct Shape {
    group: usize,
    /// For each of the design's years, with one more at either end. It has a length of 1.
    values: Vec<f64>,
    /// Its variance in a walk of unit steps.
    scale: f64,
    /// For the line, its variance under a unit rate; otherwise 0.
    line_scale: f64,
    /// For a bend, its covariance with the line in such a walk; otherwise 0.
    line_link: f64,
}

/// Each group's line, and then the bends of all groups.
fn shapes(design: &Design) -> Vec<Shape> {
    let (mut lines, mut bends) = (Vec::new(), Vec::new());
    for group in 0..design.groups.len() {
        let seen = design.sites_in(group).flat_map(|(_, site)| design.observations_of(site));
        let years = distinct(seen.map(|seen| seen.year));
        let t = DVector::from_iterator(years.len(), years.iter().map(|&year| design.t(year)));
        let walk = DMatrix::from_fn(t.len(), t.len(), |row, column| t[row].min(t[column]));
        let (centred, flat) = (t.add_scalar(-t.mean()), DVector::repeat(t.len(), 1.0).normalize());
        let line = centred.normalize();
        let rest = DMatrix::identity(t.len(), t.len())
            - &flat * flat.transpose()
            - &line * line.transpose();
        let shape = |of: DVector<f64>, is_line: bool| {
            let mut values = vec![0.0; design.years.clone().count() + 2];
            t.iter().zip(&of).for_each(|(t, value)| values[*t as usize] = *value);
            let (line_scale, line_link) = if is_line {
                (centred.norm_squared(), 0.0)
            } else {
                (0.0, line.dot(&(&walk * &of)))
            };
            Shape { group, values, scale: of.dot(&(&walk * &of)), line_scale, line_link }
        };
        lines.push(shape(line.clone(), true));
        // The flat and the line have no variance left. Any other direction has a quarter or more.
        let eigen = (&rest * &walk * &rest).symmetric_eigen();
        let each = eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues);
        bends.extend(
            each.filter(|(_, scale)| **scale > 0.1).map(|(bend, _)| shape(bend.into(), false)),
        );
    }
    lines.append(&mut bends);
    lines
}

/// Rows for every wave, and then for every level.
#[derive(Default)]
struct Stacked<T>([Vec<T>; 2]);

impl<T> Stacked<T> {
    /// Takes a site's waves and then its level.
    fn add(&mut self, rows: impl Iterator<Item = T>) {
        let [waves, levels] = &mut self.0;
        waves.extend(rows);
        levels.extend(waves.pop());
    }

    fn rows(self) -> Vec<T> {
        self.0.into_iter().flatten().collect()
    }
}

pub(super) fn add_data(design: &Design, data: &mut Data) {
    let (shapes, length) = (shapes(design), design.years.clone().count() + 2);
    let guesses: Vec<_> = design.sites.iter().map(|site| Guess::of(design, site)).collect();
    let (mut guess, mut in_waves) = (Stacked::default(), Stacked::<Vec<f64>>::default());
    let (mut bases, mut wave_site, mut wave_ends) = (Vec::new(), Vec::new(), vec![0]);
    let (mut wave_scale, mut wave_time, mut own_time) =
        (Vec::<f64>::new(), Vec::<f64>::new(), Vec::new());
    // The pull and the information of a first estimate of each group's rate.
    let mut rates = vec![(0.0, 100.0); design.groups.len()];
    for (index, (site, of_site)) in design.sites.iter().zip(&guesses).enumerate() {
        let (seen, waves) =
            (design.observations_of(site), Waves::of(design, site, &of_site.weights));
        let t = DVector::from_iterator(seen.len(), seen.iter().map(|seen| design.t(seen.year)));
        let shared = DMatrix::from_fn(seen.len(), shapes.len(), |at, shape| {
            f64::from(shapes[shape].group == site.group) * shapes[shape].values[t[at] as usize]
        });
        let (logs, times, count) =
            (&waves.project * &of_site.logs, &waves.project * &t, waves.scales.len());
        guess.add(logs.iter().copied());
        in_waves.add((&waves.project * shared).row_iter().map(|row| row.iter().copied().collect()));
        wave_site.extend(std::iter::repeat_n(index, count));
        wave_ends.push(wave_site.len());
        wave_scale.extend(&waves.scales);
        wave_time.extend(times.iter().take(count));
        own_time.extend(t.iter().map(|t| t - times[count]));
        for wave in 0..count {
            let variance = USUAL_STEP * waves.scales[wave] + USUAL_VARIANCE + 1.0 / of_site.size;
            rates[site.group].0 += times[wave] * logs[wave] / variance;
            rates[site.group].1 += times[wave].powi(2) / variance;
        }
        bases.push(waves.values);
    }
    let on_grid = |cell: usize| {
        let value = move |shape: &Shape| {
            f64::from(shape.group == cell / length) * shape.values[cell % length]
        };
        reals(shapes.iter().map(value))
    };
    let cell = |seen: &crate::Observation| {
        design.sites[seen.site].group * length + design.t(seen.year) as usize
    };
    let start =
        |shape: &Shape| shape.line_scale.sqrt() * rates[shape.group].0 / rates[shape.group].1;
    blocks::insert(design, &bases, data);
    data.insert("J", wave_site.len() as i32)
        .insert("wave_site", from_one(wave_site.into_iter()))
        .insert("wave_ends", from_one(wave_ends.into_iter()))
        .insert("wave_scale", wave_scale)
        .insert("wave_time", wave_time)
        .insert("own_time", own_time)
        .insert(
            "survey_weight",
            reals(guesses.iter().flat_map(|guess| guess.weights.iter().copied())),
        )
        .insert("K", shapes.len() as i32)
        .insert("shapes", Vec::from_iter((0..design.groups.len() * length).map(on_grid)))
        .insert("shared_cell", from_one(design.observations.iter().map(cell)))
        .insert("shape_group", from_one(shapes.iter().map(|shape| shape.group)))
        .insert("shape_scale", reals(shapes.iter().map(|shape| shape.scale)))
        .insert("line_scale", reals(shapes.iter().map(|shape| shape.line_scale)))
        .insert("line_link", reals(shapes.iter().map(|shape| shape.line_link)))
        .insert("shape_start", reals(shapes.iter().map(start)))
        .insert("shape_in_waves", in_waves.rows())
        .insert("guess", guess.rows())
        .insert("guess_size", reals(guesses.iter().map(|guess| guess.size)))
        .insert("guess_weight", reals(guesses.iter().map(|guess| guess.weights.sum())))
        .insert("own_noise", reals(guesses.iter().map(|guess| guess.own_variance)));
}
