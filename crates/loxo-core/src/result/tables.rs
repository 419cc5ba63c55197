//! A result folder's tables: sites, predictions and draws.

use std::path::Path;

use loxo_assess::bracketed;
use loxo_data::{Cell, CsvWriter, Site};
use loxo_schema::{Category, Change, DataSupport};

use super::Fitted;
use crate::Error;
use crate::archive::write_draws;
use crate::cells::rounded;

const SITE: [&str; 3] = ["site", "country", "group"];

fn site_cells(site: &Site) -> [Cell<'_>; 3] {
    [site.name.as_str().into(), site.country.as_deref().into(), site.group.as_str().into()]
}

fn band_headings(name: &str) -> [String; 3] {
    ["q025", "median", "q975"].map(|quantile| format!("{name}_{quantile}"))
}

/// A table with a verdict in each row, and then the `extra` columns.
fn verdict_table(year: &str, extra: &[&str]) -> CsvWriter {
    let verdict = "from,to,decline_q025,decline_median,decline_q975,category,p_cr,p_en,p_vu,\
                   p_not_threatened";
    CsvWriter::new(["group", year].into_iter().chain(verdict.split(',')).chain(extra.to_vec()))
}

fn verdict_cells<'a>(group: &'a str, year: i32, change: &Change) -> impl Iterator<Item = Cell<'a>> {
    let numbers = [change.period.from, change.period.to].into_iter().chain(change.decline.band());
    let chances = Category::ALL.map(|category| rounded(change.probability(category)));
    let start = [group.into(), year.into()].into_iter().chain(numbers.map(rounded));
    start.chain([change.category.map(Category::code).into()]).chain(chances)
}

impl Fitted {
    /// The verdicts by assessment year, those of a retrospective analysis, and the yearly totals,
    /// where there are any.
    pub(super) fn verdict_tables(&self) -> Vec<(&'static str, String)> {
        let mut by_year = verdict_table("assessment_year", &["surveyed_share"]);
        let mut peels = Vec::new();
        for verdict in &self.verdicts {
            for at in &verdict.by_year {
                let cells = verdict_cells(&verdict.group, at.assessment_year, &at.change);
                by_year.row(cells.chain([rounded(at.surveyed_share)]));
            }
            peels.extend(verdict.peels().iter().map(|peel| (&verdict.group, peel)));
        }
        peels.sort_by_key(|(_, peel)| -peel.data_to);
        let mut peeled = verdict_table("data_to", &["relative_error", "converged"]);
        for (group, peel) in &peels {
            let extra =
                [rounded(peel.relative_error), if peel.converged { "yes" } else { "no" }.into()];
            peeled.row(verdict_cells(group, peel.data_to, &peel.change).chain(extra));
        }
        let has_years = self.verdicts.iter().any(|verdict| !verdict.by_year.is_empty());
        let by_year = has_years.then(|| ("by_year.csv", by_year.finish()));
        let peeled = (!peels.is_empty()).then(|| ("retrospective.csv", peeled.finish()));
        let totals = self.design().spec.is_pooled().then(|| ("totals.csv", self.totals_csv()));
        by_year.into_iter().chain(peeled).chain(totals).collect()
    }

    fn totals_csv(&self) -> String {
        let headings =
            ["group", "year"].map(String::from).into_iter().chain(band_headings("total"));
        let mut csv =
            CsvWriter::new(headings.chain(["sites_counted", "support"].map(String::from)));
        for (group, verdict) in self.verdicts.iter().enumerate() {
            let (design, (first, last)) = (self.design(), self.design().survey_span(group));
            for point in verdict.trajectory.iter().filter(|point| point.year.fract() == 0.0) {
                let year = point.year as i32;
                let counted = design.sites_in(group).filter(|(_, site)| {
                    design.observations_of(site).iter().any(|seen| seen.year == year)
                });
                let support = DataSupport::of_year(year, (first, last));
                let cells = [verdict.group.as_str().into(), year.into()]
                    .into_iter()
                    .chain(point.value.band().map(rounded));
                csv.row(cells.chain([counted.count().into(), support.name().into()]));
            }
        }
        csv.finish()
    }

    /// The text of `sites.csv`.
    pub fn sites_csv(&self) -> String {
        let design = &self.plan.problem.design;
        let has_numbers = self.assessment.sites.iter().any(|site| site.numbers.is_some());
        let facts = ["index", "surveys", "first_year", "last_year", "own_trend"];
        let bands = ["trend", "reduction", "start", "end"];
        let bands = bands[..if has_numbers { 4 } else { 1 }].iter().flat_map(|b| band_headings(b));
        let mut csv = CsvWriter::new(SITE.into_iter().chain(facts).map(String::from).chain(bands));
        for index in self.site_order() {
            let (site, trend) = (self.plan.site(index), &self.assessment.sites[index]);
            let mut cells = site_cells(site).to_vec();
            cells.extend([(index + 1) as f64, site.surveys.len() as f64].map(Cell::from));
            let ends = [site.surveys.first(), site.surveys.last()];
            cells.extend(ends.map(|survey| Cell::from(survey.map(|s| f64::from(s.year)))));
            cells.push(if design.informs(&design.sites[index]) { "yes" } else { "no" }.into());
            cells.extend(trend.trend.map(rounded));
            if let Some(numbers) = trend.numbers {
                cells.extend(trend.trend.iter().rev().map(|ratio| rounded(1.0 - ratio)));
                cells.extend(numbers.into_iter().flatten().map(rounded));
            }
            csv.row(cells);
        }
        csv.finish()
    }

    pub(super) fn predictions_csv(&self) -> String {
        let design = &self.plan.problem.design;
        let headings = SITE.into_iter().chain(["year", "count", "area_km2"]).map(String::from);
        let checks = ["pit", "elpd_loo", "pareto_k"].map(String::from);
        let mut csv = CsvWriter::new(headings.chain(band_headings("predicted")).chain(checks));
        let in_order =
            self.site_order().into_iter().flat_map(|s| design.sites[s].observations.clone());
        for index in in_order {
            let seen = &design.observations[index];
            let (site, prediction) =
                (self.plan.site(seen.site), self.assessment.checks.predictions[index]);
            let mut cells = site_cells(site).to_vec();
            let area = site.surveys[seen.source].area;
            cells.extend([Some(f64::from(seen.year)), Some(seen.count), area].map(Cell::from));
            cells.extend(prediction.simulated.map(rounded));
            let (elpd, k) = prediction.loo.map(|loo| (loo.elpd, loo.pareto_k)).unzip();
            cells.extend([Some(prediction.pit), elpd, k.flatten()].map(rounded));
            csv.row(cells);
        }
        csv.finish()
    }

    /// In the layout of a `draws_df` of R's posterior package.
    pub(super) fn write_draws(&self, path: &Path) -> Result<(), Error> {
        let draws = &self.sampled.draws;
        let derived = self.sampled.estimates.iter().filter_map(|estimate| {
            let column = format!("{}.{}", estimate.quantity, estimate.group? + 1);
            (estimate.column.is_none() && draws.get(&column).is_none())
                .then(|| (bracketed(&column), estimate.draws.as_slice()))
        });
        write_draws(path, draws, derived.collect())
    }
}
