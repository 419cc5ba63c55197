//! The CSV files and the summary of `loxo offtake`.

use loxo_data::Cell;
use loxo_demography::{LogLinearTrend, OfftakeFit};
use serde_json::json;

use super::{Findings, Fit, at_bounds, percent_a_year};
use crate::Explanation;
use crate::text::{cells, csv};

const OF_TRENDS: [&str; 8] =
    ["points", "r", "r_se", "r_lower", "r_upper", "t", "p", "growth_percent"];
const OF_FITS: [&str; 7] =
    ["start", "growth_percent", "extra_killed", "rise", "rise_percent", "chi_square", "index"];
const RATIOS: [&str; 2] = ["carcass_ratio_percent", "fresh_ratio_percent"];

fn of_trend(trend: &LogLinearTrend) -> [f64; 8] {
    let LogLinearTrend { points, slope, standard_error, limits: [lower, upper], t, p, .. } = *trend;
    [points as f64, slope, standard_error, lower, upper, t, p, trend.growth_percent()]
}

impl Fit {
    fn group(&self) -> &'static str {
        if self.is_rising() { "fit_2" } else { "fit_1" }
    }

    fn values(&self, fit: &OfftakeFit) -> [f64; 7] {
        let [start, growth, other] = fit.values();
        let (extra, rise) = if self.is_rising() { (f64::NAN, other) } else { (other, f64::NAN) };
        [start, growth, extra, rise, percent_a_year(rise), fit.chi_square, fit.index()]
    }
}

impl Findings {
    /// Each trend that could be fitted, with what it is of.
    pub(super) fn trends(&self) -> impl Iterator<Item = (&'static str, LogLinearTrend)> {
        let [all, fresh] = self.carcass_trends;
        let trends = [("population", self.trend), ("carcasses", all), ("fresh", fresh)];
        trends.into_iter().filter_map(|(name, trend)| Some((name, trend?)))
    }

    pub(super) fn fill_files(&self, explanation: &mut Explanation) {
        self.fill_summary(explanation);
        let [of_surveys, of_kills] = &self.caveats;
        let labelled =
            |label, values: &[f64]| [label].into_iter().chain(cells(values.to_vec())).collect();

        let trends = self.trends().map(|(name, trend)| labelled(name.into(), &of_trend(&trend)));
        let headings = format!("series {}", OF_TRENDS.join(" "));
        explanation.files.push(("trends.csv", csv(&headings, of_surveys, trends)));
        if !self.carcasses.is_empty() {
            let rows = self.carcasses.iter().map(|count| {
                let ([all, fresh], ratios) =
                    (count.dead.map(|n| n.unwrap_or(f64::NAN)), count.ratios());
                labelled(count.year.into(), &[count.live, all, fresh, ratios[0], ratios[1]])
            });
            let headings = format!("year live carcasses fresh {}", RATIOS.join(" "));
            explanation.files.push(("ratios.csv", csv(&headings, of_surveys, rows)));
        }
        if !self.fits.is_empty() {
            explanation.files.extend([
                ("fits.csv", self.fits_csv(of_kills)),
                ("years.csv", self.years_csv(of_kills)),
            ]);
        }
    }

    fn fill_summary(&self, explanation: &mut Explanation) {
        let used = self.surveys.iter().filter(|survey| survey.is_used).count();
        explanation.summary["data"] = json!({"surveys_used": used});
        let bound =
            |fit: &Fit| (fit.group().to_owned(), json!(at_bounds(&fit.best, fit.is_rising())));
        explanation.summary["at_bound"] =
            serde_json::Map::from_iter(self.fits.iter().map(bound)).into();
        let mut add = |group: &str, names: &[&str], values: &[f64]| {
            for (name, value) in names.iter().zip(values).filter(|(_, value)| !value.is_nan()) {
                explanation.estimate(name, group, *value);
            }
        };
        self.trends().for_each(|(name, trend)| add(name, &OF_TRENDS, &of_trend(&trend)));
        self.carcasses
            .iter()
            .for_each(|count| add(&count.year.to_string(), &RATIOS, &count.ratios()));
        self.fits.iter().for_each(|fit| add(fit.group(), &OF_FITS, &fit.values(&fit.best)));
        self.steady.iter().for_each(|steady| add("all", &["steady_offtake"], &[steady.offtake]));
    }

    fn fits_csv(&self, caveat: &str) -> String {
        let variants =
            self.fits.iter().flat_map(|fit| fit.variants().map(move |variant| (fit, variant)));
        let variants: Vec<_> = variants
            .map(|(fit, (year, found))| {
                let bounds = found.map(|found| at_bounds(&found, fit.is_rising()).join(" "));
                (fit.group(), year, found.map_or([f64::NAN; 7], |found| fit.values(&found)), bounds)
            })
            .collect();
        let rows = variants.iter().map(|(group, year, values, bounds)| {
            let labels = [Cell::from(*group), (*year).into()];
            labels.into_iter().chain(cells(*values)).chain([bounds.as_ref().into()]).collect()
        });
        csv(&format!("fit left_out {} at_bound", OF_FITS.join(" ")), caveat, rows)
    }

    fn years_csv(&self, caveat: &str) -> String {
        let rows = self.fits.iter().flat_map(|fit| {
            fit.path().into_iter().map(|(year, kills, alive)| {
                let survey = fit.surveys.iter().find(|survey| survey.year == year);
                let values = [kills, alive, survey.map_or(f64::NAN, |survey| survey.estimate)];
                [fit.group().into(), year.into()].into_iter().chain(cells(values)).collect()
            })
        });
        csv("fit year killed population estimate", caveat, rows)
    }
}
