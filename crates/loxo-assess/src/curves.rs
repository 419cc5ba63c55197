//! Each site's log density through time, draw by draw.

use loxo_models::Design;

use crate::AssessError;
use crate::outputs::{Outputs, missing};

type Columns<'a> = Vec<&'a [f64]>;

pub(crate) struct Curves<'a> {
    design: &'a Design,
    shape: Shape<'a>,
}

enum Shape<'a> {
    /// x + a * a_basis + b * b_basis, where `a_basis` is t unless the program gives it.
    Terms {
        x: Columns<'a>,
        a: Columns<'a>,
        a_basis: Option<Columns<'a>>,
        b: Option<(Columns<'a>, Columns<'a>)>,
    },
    /// Any curve, site by year.
    Table(Vec<Columns<'a>>),
}

impl<'a> Curves<'a> {
    pub fn new(design: &'a Design, outputs: Outputs<'a>) -> Result<Self, AssessError> {
        let (sites, years) = (design.sites.len(), design.years.clone().count());
        let shape = if outputs.cell("site_curve", 0, 0).is_some() {
            let row = |site| (0..years).map(|y| outputs.cell("site_curve", site, y)).collect();
            let table: Option<Vec<Columns<'a>>> = (0..sites).map(row).collect();
            Shape::Table(table.ok_or_else(|| missing("site_curve of size [S, T]"))?)
        } else {
            Shape::Terms {
                x: outputs.required_vector("x", sites)?,
                a: outputs.required_vector("a", sites)?,
                a_basis: outputs.vector("a_basis", years)?,
                b: match outputs.vector("b", sites)? {
                    Some(b) => Some((b, outputs.required_vector("b_basis", years)?)),
                    None => None,
                },
            }
        };
        Ok(Self { design, shape })
    }

    /// The draws of a site's log density in one of the design's years.
    pub fn at(&self, site: usize, year: i32) -> Vec<f64> {
        let column = (year - self.design.years.start()) as usize;
        match &self.shape {
            Shape::Table(table) => table[site][column].to_vec(),
            Shape::Terms { x, a, a_basis, b } => {
                let mut sum = x[site].to_vec();
                match a_basis {
                    Some(basis) => add_product(&mut sum, a[site], basis[column]),
                    None => {
                        let t = self.design.t(year);
                        sum.iter_mut().zip(a[site]).for_each(|(sum, a)| *sum += a * t);
                    }
                }
                if let Some((b, basis)) = b {
                    add_product(&mut sum, b[site], basis[column]);
                }
                sum
            }
        }
    }
}

fn add_product(sum: &mut [f64], left: &[f64], right: &[f64]) {
    for ((sum, left), right) in sum.iter_mut().zip(left).zip(right) {
        *sum += left * right;
    }
}

/// Draws on the log scale at a fractional year, from those at the whole years on either side.
pub(crate) fn between_years(year: f64, at: impl Fn(i32) -> Vec<f64>) -> Vec<f64> {
    let (before, part) = (year.floor() as i32, year - year.floor());
    let mut draws = at(before);
    if part > 0.0 {
        for (draw, after) in draws.iter_mut().zip(at(before + 1)) {
            *draw += part * (after - *draw);
        }
    }
    draws
}

/// `end - start`, draw by draw.
pub(crate) fn difference(end: &[f64], start: &[f64]) -> Vec<f64> {
    end.iter().zip(start).map(|(end, start)| end - start).collect()
}

/// Both ends, and every whole year between them.
pub(crate) fn years_between(from: f64, to: f64) -> Vec<f64> {
    let between = (from.floor() as i32 + 1..to.ceil() as i32).map(f64::from);
    [from].into_iter().chain(between).chain([to]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fractional_year_is_interpolated_on_the_log_scale() {
        let log_numbers = |year: i32| vec![if year == 2000 { 100.0_f64 } else { 25.0 }.ln()];
        assert!((between_years(2000.5, log_numbers)[0].exp() - 50.0).abs() < 1e-12);
    }
}
