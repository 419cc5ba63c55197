//! Each group's decline, set against the Red List's thresholds.

use loxo_models::Family;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::curves::{between_years, years_of_period};
use crate::outputs::missing;
use crate::{AssessError, Band, Category, Criterion, Drivers, Fit, band};

/// The quantity whose decline is judged. Each paper's own is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    /// E\[Λ\], an index of site density. It is not what criterion A asks for.
    ExpectedTrend,
    /// The fall in numbers, summed over sites.
    Reduction,
}

/// The result for one group.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// What declined.
    pub basis: Basis,
    /// The sub-criterion, if the basis is one that criterion A accepts.
    pub criterion: Option<Criterion>,
    /// The draws of the decline: 0.8 is a fall of 80%, and −1 a doubling.
    pub declines: Vec<f64>,
    /// Their median and 95% interval.
    pub decline: Band,
    /// The category of the median, and the probability of each of [`Category::ALL`]. `None` if
    /// some draw is not a number.
    pub categories: Option<(Category, [f64; 4])>,
    /// The index or the total in each year of the period.
    pub trajectory: Vec<(f64, Band)>,
    /// What a reduction hangs on.
    pub drivers: Option<Drivers>,
}

impl Fit<'_> {
    pub(crate) fn verdict(&self, group: usize) -> Result<Verdict, AssessError> {
        let in_numbers = self.design.family == Family::Lognormal;
        let log_ratio = if in_numbers {
            self.log_total_ratio(group)
        } else {
            let name = "log_expected_trend";
            self.outputs.element(name, group).ok_or_else(|| missing(name))?.to_vec()
        };
        let declines: Vec<f64> = log_ratio.iter().map(|log| -log.exp_m1()).collect();
        let decline = band(&declines);
        let criterion = Criterion::A2;
        Ok(Verdict {
            basis: if in_numbers { Basis::Reduction } else { Basis::ExpectedTrend },
            criterion: in_numbers.then_some(criterion),
            categories: (!decline[1].is_nan())
                .then(|| (criterion.category(decline[1]), criterion.probabilities(&declines))),
            trajectory: if in_numbers { self.totals(group) } else { self.index_path(group) },
            drivers: in_numbers.then(|| self.drivers(group, decline[1])),
            decline,
            declines,
        })
    }

    fn totals(&self, group: usize) -> Vec<(f64, Band)> {
        let point = |year: f64| {
            (year, band(&between_years(year, |year| self.log_total(group, year))).map(f64::exp))
        };
        years_of_period(self.design).into_par_iter().map(point).collect()
    }

    /// Empty for a program that does not give it.
    fn index_path(&self, group: usize) -> Vec<(f64, Band)> {
        let point = |year: f64| {
            // The program holds the index at 1 until the period starts.
            let column = (year.floor() as i32 - self.design.years.start()) as usize;
            Some((year, band(self.outputs.cell("log_expected_path", group, column)?).map(f64::exp)))
        };
        years_of_period(self.design).into_iter().filter_map(point).collect()
    }
}
