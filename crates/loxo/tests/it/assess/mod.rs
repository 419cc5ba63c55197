//! `loxo assess`, on invented counts whose true change is known, and on published ones.

mod answers;
mod listing;
mod output;
mod outside;
mod pattern;
mod species;
mod terms;

use std::ops::Range;

use serde_json::Value;

use crate::support::{CsvRow, Project, Summary};

/// Noise of about this relative size, the same on every run and unlike the model's own.
fn wobble(site: usize, year: i32, size: f64) -> f64 {
    let angle = f64::from(7 * year * year + 13 * year * site as i32 + 3 * (site * site) as i32);
    1.0 + size * std::f64::consts::SQRT_2 * angle.sin()
}

/// With `data.csv` of `sites` sites. `row` is given a site and the years since 2000, and gives the
/// cells from the count on, if there was a survey.
fn counts(
    headings: &str,
    (sites, years): (usize, Range<i32>),
    row: impl Fn(usize, i32) -> Vec<String>,
) -> Project {
    let mut text = format!("site,year,{headings}\n");
    for (site, year) in (0..sites).flat_map(|site| years.clone().map(move |year| (site, year))) {
        row(site, year)
            .iter()
            .for_each(|cells| text += &format!("S{site},{},{cells}\n", 2000 + year));
    }
    let project = Project::new();
    project.write("data.csv", &text);
    project
}

/// The same, with only a count: `numbers` with 10% of noise and Poisson's, where it gives any.
fn numbers(design: (usize, Range<i32>), numbers: impl Fn(usize, i32) -> Option<f64>) -> Project {
    counts("count", design, |site, year| {
        let count = |n: f64| n * wobble(site, year, (0.01 + 1.0 / n.max(3.0)).sqrt());
        Vec::from_iter(numbers(site, year).map(|n| format!("{:.0}", count(n))))
    })
}

impl Project {
    /// An assessment that must converge.
    pub fn assess(&self, arguments: &str) -> Summary {
        self.run(&format!("assess {arguments} --out out")).succeeds();
        self.summary("out")
    }
}

impl Project {
    /// One of the tables in a result's zip for SIS Connect.
    fn sis(&self, out: &str, name: &str) -> Vec<CsvRow> {
        let file = std::fs::File::open(self.path(out).join("sis-connect.zip")).unwrap();
        let mut zip = zip::ZipArchive::new(file).unwrap();
        csv::Reader::from_reader(zip.by_name(name).unwrap())
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }
}

impl Summary {
    /// Such as `EN A2b`.
    #[track_caller]
    pub fn listed(&self, group: &str) -> String {
        let listing =
            self.0["listing"].as_array().unwrap().iter().find(|one| one["group"] == group);
        let words = ["category", "code"].map(|field| listing.unwrap()[field].as_str());
        Vec::from_iter(words.into_iter().flatten()).join(" ")
    }

    /// Of the first group.
    fn criterion(&self, name: &str) -> &Value {
        self.0["criteria"].as_array().unwrap().iter().find(|one| one["criterion"] == name).unwrap()
    }

    /// Checks that the 95% interval of the reduction holds `truth`, and that the median is near it.
    #[track_caller]
    fn finds(&self, truth: f64, within: f64) {
        let [lower, median, upper] =
            ["q025", "median", "q975"].map(|at| self.get("reduction", "all", at));
        assert!(
            (lower..upper).contains(&truth) && (median - truth).abs() < within,
            "{median} ({lower} to {upper}), where the truth is {truth}"
        );
    }
}
