//! Years before and after the surveys.

use super::numbers;
use crate::support::{Project, assert_near};

fn total(project: &Project, year: i32) -> [f64; 3] {
    let rows = project.csv("out/totals.csv");
    let row = rows.iter().find(|row| row["year"] == year.to_string()).unwrap();
    ["total_q025", "total_median", "total_q975"].map(|column| row[column].parse().unwrap())
}

#[test]
fn nine_years_are_never_near_certain_of_thirty() {
    for rate in [-0.035_f64, 0.0, 0.08] {
        let project = numbers((8, 0..10), |_, year| Some(5000.0 * (rate * f64::from(year)).exp()));
        let summary = project.assess("data.csv --generation-length 10");
        let each = ["CR", "EN", "VU", "not_threatened"].map(|of| summary.probability("all", of));
        assert!(each.iter().all(|probability| *probability < 0.97), "{rate}: {each:?}");
        let plausible = &summary.0["listing"][0]["plausible"];
        assert!(rate > 0.0 || plausible.as_array().unwrap().len() > 2, "{rate}: {plausible}");
        let widths = [2000, 1990, 1979].map(|year| total(&project, year)).map(|at| at[2] / at[0]);
        assert!(widths.is_sorted(), "{widths:?}");
    }
}

#[test]
fn the_total_goes_on_at_the_chosen_rate_and_no_small_site_runs_away() {
    // A large site starts to fall by 10% a year, while a tiny one grows by 25%.
    let project = numbers((2, 0..21), |site, year| {
        let year = f64::from(year);
        Some([1e6 * 0.9_f64.powf((year - 10.0).max(0.0)), 20.0 * 1.25_f64.powf(year)][site])
    });
    for (flag, rate) in [("", -0.1), ("--projection long-term", -0.05), ("--projection -2%", -0.02)]
    {
        let summary =
            project.assess(&format!("data.csv --generation-length 10 --criterion A3 {flag}"));
        let found = (1.0 - summary.median("reduction", "all")).powf(1.0 / 30.0) - 1.0;
        assert_near(flag, found, rate, 0.012);
    }
    project.run("assess data.csv --projection soon").exits(2).says("long-term");
}
