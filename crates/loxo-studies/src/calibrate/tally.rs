//! How often the fits of a calibration were right, as tables and files.

use std::ops::RangeInclusive;

use loxo_assess::{Category, Criterion};
use loxo_core::steps::rounded;
use loxo_core::{Engine, Error, OutputFolder};
use loxo_data::{Cell, CsvWriter};
use loxo_draws::{Summary, mean, median};
use loxo_report::Table;
use loxo_report::format::{counted, decimals, significant};
use loxo_run::VERSION;
use loxo_run::files::write_json;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Calibration;

const FORMAT: u32 = 1;
/// Over the root of their number, uniform ranks are further from uniform once in a hundred times.
const RANKS_APART: f64 = 1.63;
const ACCEPTABLE_COVERAGE: RangeInclusive<f64> = 0.85..=0.95;

/// The fits of a calibration, set against the truth.
pub struct Calibrated {
    pub(super) calibration: Calibration,
    pub(super) engine: Engine,
    pub(super) replicates: Vec<Replicate>,
    pub(super) failures: Vec<String>,
}

/// The fit of one data set.
#[derive(Deserialize, Serialize)]
pub(super) struct Replicate {
    pub number: usize,
    /// The first convergence rule that it missed.
    pub problem: Option<String>,
    pub scores: Vec<Score>,
}

/// One estimate, and the value that it should have found.
#[derive(Deserialize, Serialize)]
pub(super) struct Score {
    pub quantity: String,
    pub group: String,
    pub truth: f64,
    pub summary: Quantiles,
    pub judged: Option<Judged>,
    /// The share of draws below a truth that came from the priors. It should be uniform.
    pub rank: Option<f64>,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Quantiles {
    q025: Option<f64>,
    q05: Option<f64>,
    median: Option<f64>,
    q95: Option<f64>,
    q975: Option<f64>,
}

impl From<Summary> for Quantiles {
    fn from(Summary { q025, q05, median, q95, q975, .. }: Summary) -> Self {
        Self { q025, q05, median, q95, q975 }
    }
}

/// The category of the median, the probability stated for it, and the true category.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Judged {
    category: Category,
    probability: f64,
    truth: Category,
}

impl Judged {
    pub fn new(criterion: Criterion, truth: f64, declines: &[f64]) -> Option<Self> {
        let category = criterion.category(Some(median(declines)).filter(|m| !m.is_nan())?);
        let probability = criterion.probabilities(declines)[category as usize];
        Some(Self { category, probability, truth: criterion.category(truth) })
    }
}

impl Score {
    /// An undefined interval covers nothing.
    fn within(&self, lower: Option<f64>, upper: Option<f64>) -> bool {
        lower.zip(upper).is_some_and(|(lower, upper)| (lower..=upper).contains(&self.truth))
    }

    fn within_90(&self) -> bool {
        self.within(self.summary.q05, self.summary.q95)
    }
}

/// One quantity over all data sets. Shares are of every fit, converged or not, unless so named.
#[derive(Serialize)]
struct Row<'a> {
    quantity: &'a str,
    group: &'a str,
    fits: usize,
    converged: usize,
    median_truth: f64,
    median_error: f64,
    coverage_90: f64,
    truth_below_90: f64,
    truth_above_90: f64,
    coverage_90_converged: Option<f64>,
    coverage_95: f64,
    category_right: Option<f64>,
    stated_probability: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rank_distance: Option<f64>,
}

/// The Kolmogorov-Smirnov distance of ranks from a uniform distribution.
fn rank_distance(mut ranks: Vec<f64>) -> Option<f64> {
    ranks.sort_by(f64::total_cmp);
    let step = 1.0 / ranks.len() as f64;
    let gap = |(at, rank): (usize, &f64)| (rank - (at as f64 + 0.5) * step).abs() + step / 2.0;
    ranks.iter().enumerate().map(gap).reduce(f64::max)
}

fn mean_of(values: impl Iterator<Item = impl Into<f64>>) -> Option<f64> {
    let values: Vec<f64> = values.map(Into::into).collect();
    (!values.is_empty()).then(|| mean(&values))
}

/// The standard error of a coverage of 90%.
fn chance_error(fits: usize) -> f64 {
    (0.9 * 0.1 / fits as f64).sqrt()
}

fn points(share: impl Into<Option<f64>>) -> String {
    share.into().map_or("-".into(), |share| decimals(100.0 * share, 1) + "%")
}

impl Calibrated {
    /// The table that `loxo calibrate` prints.
    pub fn answer(&self) -> String {
        let mut table = Table::new([
            "Quantity",
            "Group",
            "Truth",
            "Median error",
            "90% covers",
            "Truth below",
            "Truth above",
            "Category right",
            "Stated",
        ]);
        for row in self.rows() {
            let names = [row.quantity, row.group].map(str::to_owned);
            let values = [significant(row.median_truth, 3), significant(row.median_error, 2)];
            let shares = [row.coverage_90, row.truth_below_90, row.truth_above_90].map(points);
            let categories = [row.category_right, row.stated_probability].map(points);
            table.row([&names[..], &values, &shares, &categories].concat());
        }
        let plan = &self.calibration.plan;
        format!(
            "{}: {} simulated on {} at {}; {} converged\n\n{table}\n\
             Chance alone gives a coverage of 90% a standard error of {} points.\n",
            plan.variant().model().name,
            counted(self.calibration.data_sets as usize, "data set"),
            counted(plan.prepared().surveys().len(), "survey"),
            counted(plan.problem().design.sites.len(), "site"),
            self.converged(),
            decimals(100.0 * chance_error(self.replicates.len()), 1),
        )
    }

    /// Fits that failed or fell short, and intervals that cover too seldom or too often.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        warnings.extend(self.failures.first().map(|first| {
            let failed = counted(self.failures.len(), "data set");
            format!("{failed} could not be fitted, and the table is of the rest ({first}).")
        }));
        warnings.extend(self.replicates.iter().find_map(|fit| fit.problem.as_ref()).map(|first| {
            format!(
                "{} missed a convergence rule (the first: {first}). They are in the table; \
                 calibration.csv also gives the coverage without them.",
                counted(self.replicates.len() - self.converged(), "fit")
            )
        }));
        let rows = self.rows();
        let outside = rows.iter().filter(|row| !ACCEPTABLE_COVERAGE.contains(&row.coverage_90));
        warnings.extend(outside.map(|Row { quantity, group, coverage_90, fits, .. }| {
            let could_be_chance = (coverage_90 - 0.9).abs() < 2.0 * chance_error(*fits);
            format!(
                "The 90% interval of {quantity} ({group}) covers {}, not 85% to 95%{}.",
                points(*coverage_90),
                if could_be_chance {
                    "; with so few --data-sets, that could be chance"
                } else {
                    ""
                }
            )
        }));
        warnings
            .extend(rows.iter().filter_map(|Row { quantity, group, fits, rank_distance, .. }| {
            let distance =
                rank_distance.filter(|apart| *apart > RANKS_APART / (*fits as f64).sqrt())?;
            Some(format!(
                "The ranks of the true {quantity} ({group}) are not uniform: they are {} from it, \
                 which chance gives once in a hundred times or less.",
                decimals(distance, 2)
            ))
        }));
        warnings
    }

    /// Stages `calibration.json`, `calibration.csv` and `fits.csv`.
    pub fn write(&self, out: &OutputFolder) -> Result<(), Error> {
        let Calibration { plan, truth, data_sets } = &self.calibration;
        let record = json!({
            "format": FORMAT,
            "loxo": VERSION,
            "command": plan.request().command,
            "inputs": plan.prepared().inputs(),
            "model": plan.variant().model().name,
            "options": plan.variant().values(),
            "engine": {"name": self.engine.name(), "version": self.engine.version()},
            "sampling": plan.request().sampling,
            "truth": truth,
            "data_sets": data_sets,
            "converged": self.converged(),
            "failures": self.failures,
            "quantities": self.rows(),
        });
        write_json(&out.staging().join("calibration.json"), &record)?;
        out.write("calibration.csv", self.calibration_csv())?;
        out.write("fits.csv", self.fits_csv())
    }

    fn converged(&self) -> usize {
        self.replicates.iter().filter(|fit| fit.problem.is_none()).count()
    }

    fn scores(&self) -> impl Iterator<Item = (&Replicate, &Score)> {
        self.replicates.iter().flat_map(|fit| fit.scores.iter().map(move |score| (fit, score)))
    }

    fn rows(&self) -> Vec<Row<'_>> {
        let mut rows = Vec::<Row>::new();
        for (_, Score { quantity, group, .. }) in self.scores() {
            if !rows.iter().any(|row| row.quantity == quantity && row.group == group) {
                rows.push(self.row(quantity, group));
            }
        }
        rows
    }

    fn row<'a>(&self, quantity: &'a str, group: &'a str) -> Row<'a> {
        let own = || self.scores().filter(|(_, s)| s.quantity == quantity && s.group == group);
        let scores = || own().map(|(_, score)| score);
        let converged = || own().filter(|(fit, _)| fit.problem.is_none()).map(|(_, score)| score);
        let judged = || scores().filter_map(|score| score.judged);
        let share = |test: fn(&Score) -> bool| mean_of(scores().map(test)).unwrap_or(f64::NAN);
        let errors: Vec<f64> = scores().filter_map(|s| Some(s.summary.median? - s.truth)).collect();
        Row {
            quantity,
            group,
            fits: scores().count(),
            converged: converged().count(),
            median_truth: median(&scores().map(|score| score.truth).collect::<Vec<_>>()),
            median_error: median(&errors),
            coverage_90: share(Score::within_90),
            truth_below_90: share(|s| s.summary.q05.is_some_and(|lower| s.truth < lower)),
            truth_above_90: share(|s| s.summary.q95.is_some_and(|upper| s.truth > upper)),
            coverage_90_converged: mean_of(converged().map(Score::within_90)),
            coverage_95: share(|s| s.within(s.summary.q025, s.summary.q975)),
            category_right: mean_of(judged().map(|judged| judged.category == judged.truth)),
            stated_probability: mean_of(judged().map(|judged| judged.probability)),
            rank_distance: rank_distance(scores().filter_map(|score| score.rank).collect()),
        }
    }

    fn calibration_csv(&self) -> String {
        let headings = "model,quantity,group,fits,converged,median_truth,median_error,coverage_90,\
                        truth_below_90,truth_above_90,coverage_90_converged,coverage_95,\
                        category_right,stated_probability";
        let mut csv = CsvWriter::new(headings.split(','));
        for row in self.rows() {
            let names = [&self.calibration.plan.variant().model().name, row.quantity, row.group];
            let sizes = [row.fits as f64, row.converged as f64, row.median_truth, row.median_error];
            let shares = [row.coverage_90, row.truth_below_90, row.truth_above_90];
            let others = [
                row.coverage_90_converged,
                Some(row.coverage_95),
                row.category_right,
                row.stated_probability,
            ];
            let numbers = sizes.into_iter().chain(shares).map(Some).chain(others);
            csv.row(names.map(Cell::from).into_iter().chain(numbers.map(rounded)));
        }
        csv.finish()
    }

    fn fits_csv(&self) -> String {
        let headings = "data_set,quantity,group,truth,q05,median,q95,true_category,category,\
                        probability,convergence_problem";
        let has_ranks = self.calibration.truth.is_none();
        let mut csv = CsvWriter::new(headings.split(',').chain(has_ranks.then_some("rank")));
        for (fit, Score { quantity, group, truth, summary, judged, rank }) in self.scores() {
            let mut cells =
                vec![fit.number.into(), quantity.as_str().into(), group.as_str().into()];
            let numbers = [Some(*truth), summary.q05, summary.median, summary.q95];
            cells.extend(numbers.map(rounded));
            cells.push(judged.map(|judged| judged.truth.code()).into());
            cells.push(judged.map(|judged| judged.category.code()).into());
            cells.push(rounded(judged.map(|judged| judged.probability)));
            cells.push(fit.problem.as_deref().into());
            cells.extend(rank.map(rounded));
            csv.row(cells);
        }
        csv.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_distance_of_ranks_is_the_largest_gap_from_the_diagonal() {
        assert_eq!(rank_distance(vec![0.875, 0.125, 0.625, 0.375]), Some(0.125));
        assert_eq!(rank_distance(vec![0.75, 1.0]), Some(0.75));
        assert_eq!(rank_distance(Vec::new()), None);
    }
}
