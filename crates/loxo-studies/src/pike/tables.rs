//! The CSV files and the summary of `loxo pike`.

use loxo_data::Cell;
use serde_json::json;

use super::{ENOUGH_CARCASSES, Findings};
use crate::Explanation;
use crate::text::{cells, csv};
use loxo_core::Error;

impl Findings {
    pub(super) fn fill_files(&self, explanation: &mut Explanation) -> Result<(), Error> {
        let (records, total) = (&self.records, self.records.total());
        let [mean, median, q95] = self.break_even;
        let summary = &mut explanation.summary;
        summary["region"] = records.region.as_str().into();
        summary["period"] = json!({"from": records.years.start(), "to": records.years.end()});
        summary["data"] = json!({
            "site_years": records.site_years(), "sites": records.sites.len(),
            "carcasses": total.total, "illegal": total.illegal,
        });
        summary["break_even"] = json!({
            "carcasses": ENOUGH_CARCASSES, "mean": mean, "median": median, "q95": q95,
            "without_noise": self.rates.break_even(),
        });
        explanation.record["indices"]["sites"] =
            records.sites.iter().map(|s| s.code.as_str()).collect();
        if let Some(trend) = &self.trend {
            trend.fill_files(explanation)?;
        }
        for year in records.years.clone() {
            explanation.estimate("raw_pike", &year.to_string(), records.in_year(year).0.pike());
        }
        explanation
            .files
            .extend([("years.csv", self.years_csv()), ("sites.csv", self.sites_csv())]);
        if !self.totals.is_empty() {
            explanation.files.push(("killed.csv", self.killed_csv()));
        }
        Ok(())
    }

    pub(super) fn probability_above_break_even(&self, year: i32) -> Option<f64> {
        self.trend.as_ref()?.probability_above(year, self.break_even[0]?)
    }

    fn years_csv(&self) -> String {
        let row = |year: i32| {
            let (found, sites) = self.records.in_year(year);
            let modelled =
                self.trend.as_ref().and_then(|t| t.in_year(year)).copied().unwrap_or_default();
            let above = self.probability_above_break_even(year);
            let values = [Some(found.pike()), modelled.mean, modelled.q025, modelled.q975, above];
            let counts = [year.into(), sites.into(), count(found.total), count(found.illegal)];
            counts.into_iter().chain(cells(values.map(|value| value.unwrap_or(f64::NAN)))).collect()
        };
        let headings = "year sites carcasses illegal raw_pike pike pike_q025 pike_q975 probability_above_break_even";
        csv(headings, &self.caveat, self.records.years.clone().map(row))
    }

    fn sites_csv(&self) -> String {
        let mut rows = Vec::new();
        for (site, results) in self.records.sites.iter().zip(&self.sites) {
            for at in &results.years {
                let (pooled, growth) = (at.pooled, at.growth);
                let mut row = vec![
                    (&site.code).into(),
                    (&site.name).into(),
                    (&site.subregion).into(),
                    at.year.into(),
                ];
                row.extend([pooled.total, pooled.illegal, at.unknown].map(count));
                let variance = if at.unknown > 0 {
                    pooled.variance_with_unknown(at.unknown)
                } else {
                    f64::NAN
                };
                row.extend(cells([pooled.pike(), variance]));
                row.extend(cells([growth.killing_rate, growth.lambda].concat()));
                row.extend(cells([growth.probability_of_decline]));
                let killed = at.projected.filter(|_| at.has_data()).map(|year| year.killed);
                let numbers = [at.projected.map(|year| year.alive), killed];
                row.extend(cells(numbers.into_iter().flat_map(|n| n.unwrap_or([f64::NAN; 3]))));
                row.push(results.flags(at).into());
                rows.push(row);
            }
        }
        let headings = format!(
            "site name subregion year carcasses_pooled illegal_pooled unknown_pooled pike \
             pike_variance_unknown {} probability_of_decline {} flags",
            quartiles(["killing_rate", "lambda"]),
            quartiles(["alive", "killed"]),
        );
        csv(&headings, &self.caveat, rows)
    }

    fn killed_csv(&self) -> String {
        let rows = self.totals.iter().flat_map(|total| {
            total.years.iter().map(|&(year, at, lacking)| {
                let labels =
                    [(&total.group).into(), year.into(), total.sites.into(), lacking.into()];
                let values = [at.alive, at.killed, at.killing_rate, at.lambda].concat();
                labels.into_iter().chain(cells(values)).collect()
            })
        });
        let values = quartiles(["alive", "killed", "killing_rate", "lambda"]);
        csv(&format!("group year sites sites_without_data {values}"), &self.caveat, rows)
    }
}

fn count<'a>(number: u64) -> Cell<'a> {
    Cell::Number(number as f64)
}

fn quartiles<const N: usize>(names: [&str; N]) -> String {
    names.map(|name| format!("{name}_q25 {name}_median {name}_q75")).join(" ")
}
