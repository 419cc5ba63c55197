//! The sites' waves, packed into square blocks of one size. The embedded engine multiplies by those
//! several times faster than by one sparse matrix.

use cmdstan_rs::Data;
use nalgebra::DMatrix;

use crate::Design;
use crate::stan_values::from_one;

/// Short series share a block, since each block has a cost of its own.
const LEAST_WIDTH: usize = 16;

/// `bases` has each site's waves, with a row for each survey.
pub(super) fn insert(design: &Design, bases: &[DMatrix<f64>], data: &mut Data) {
    let width = bases.iter().map(|basis| basis.ncols() + 1).fold(LEAST_WIDTH, usize::max);
    let mut rows = Vec::<Vec<f64>>::new();
    let (mut survey_row, mut wave_row, mut visit_row, mut visit_ends) =
        (Vec::new(), Vec::new(), Vec::new(), vec![0]);
    let fill_block =
        |rows: &mut Vec<_>| rows.resize(rows.len().next_multiple_of(width), vec![0.0; width]);
    for (site, basis) in design.sites.iter().zip(bases) {
        if rows.len() % width + basis.ncols() >= width {
            fill_block(&mut rows);
        }
        let (first, start) = (rows.len(), site.observations.start);
        wave_row.extend(first..first + basis.ncols());
        for visit in design.observations_of(site).chunk_by(|a, b| a.year == b.year) {
            let mut row = vec![0.0; width];
            let cells = row[first % width..].iter_mut();
            cells
                .zip(&basis.row(survey_row.len() - start))
                .for_each(|(cell, value)| *cell = *value);
            survey_row.extend(visit.iter().map(|_| rows.len()));
            visit_row.push(rows.len());
            visit_ends.push(survey_row.len());
            rows.push(row);
        }
    }
    fill_block(&mut rows);
    // A row that is only padding may take any element, as it multiplies that by 0.
    let sources = |rows_of: &[usize]| {
        from_one((0..rows.len()).map(|row| rows_of.binary_search(&row).unwrap_or_default()))
    };
    data.insert("width", width as i32)
        .insert("B", (rows.len() / width) as i32)
        .insert("V", visit_row.len() as i32)
        .insert("row_wave", sources(&wave_row))
        .insert("row_visit", sources(&visit_row))
        .insert("survey_row", from_one(survey_row.into_iter()))
        .insert("wave_row", from_one(wave_row.into_iter()))
        .insert("visit_ends", from_one(visit_ends.into_iter()))
        .insert("waves", Vec::from_iter(rows.chunks(width).map(<[_]>::to_vec)));
}
