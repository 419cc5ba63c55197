//! A scratch folder in which to run `loxo`, and readers for what it writes.

use std::collections::BTreeMap;
use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct Project(TempDir);

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub struct Summary(pub Value);

pub type CsvRow = BTreeMap<String, String>;

impl Project {
    /// Its path has a space and a comma, both of which trouble make and CmdStan.
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("loxo, test ").tempdir().unwrap())
    }

    /// With `data.csv` made of `site,year,count` rows that have `;` between them.
    pub fn with_rows(rows: &str) -> Self {
        let project = Self::new();
        project.write("data.csv", &format!("site,year,count\n{}\n", rows.replace(';', "\n")));
        project
    }

    /// With `data.csv` from `loxo simulate`.
    pub fn simulated(flags: &str) -> Self {
        let project = Self::new();
        project.run(&format!("simulate --out data.csv {flags}")).succeeds();
        project
    }

    /// With a copy of a folder of published data as `published`. `None` if that is absent.
    pub fn with_published(folder: &str) -> Option<Self> {
        let (source, project) = (loxo_testkit::published(folder)?, Self::new());
        fs::create_dir(project.path("published")).unwrap();
        for file in fs::read_dir(source).unwrap().map(Result::unwrap) {
            let bytes = fs::read(file.path()).unwrap();
            fs::write(project.path("published").join(file.file_name()), bytes).unwrap();
        }
        Some(project)
    }

    /// With `data.csv` of yearly counts at sites that each have a name, a first count and a yearly
    /// log rate. The counts wobble by a few percent.
    pub fn with_trends(years: RangeInclusive<i32>, sites: &[(&str, f64, f64)]) -> Self {
        let rows = (0..).zip(sites).flat_map(|(at, (name, first, rate))| {
            (0..).zip(years.clone()).map(move |(step, year)| {
                let wobble = 0.04 * f64::from(7 * step * step + 3 * at).sin();
                format!("{name},{year},{:.0}", first * (rate * f64::from(step) + wobble).exp())
            })
        });
        Self::with_rows(&rows.collect::<Vec<_>>().join(";"))
    }

    /// A fit, converged or not: what it printed, and its page above the contents.
    pub fn first_screen(&self, arguments: &str) -> (Run, String) {
        let run = self.run(&format!("fit {arguments} --out out"));
        assert!(matches!(run.status, 0 | 3), "{}", run.stderr);
        let page = self.read("out/report.html");
        let screen = page.split_once("<body>").unwrap().1.split_once("<nav").unwrap().0;
        (run, screen.to_owned())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn csv(&self, name: &str) -> Vec<CsvRow> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// `loxo` with these space-separated arguments, on a machine that seems to have no CmdStan.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_loxo"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.env("LOXO_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        command.env_remove("CMDSTAN").env_remove("CONDA_PREFIX");
        // The real home may hold pip's settings, so it is hidden only if it holds a CmdStan.
        if std::env::home_dir().is_some_and(|home| home.join(".cmdstan").exists()) {
            command.env("HOME", self.0.path());
        }
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// A fit that must converge.
    pub fn fit(&self, out: &str, arguments: &str) -> Summary {
        self.run(&format!("fit {arguments} --out {out}")).succeeds();
        self.summary(out)
    }

    /// Saves what `loxo render --plain` prints as the model `plain`, in `templates`.
    pub fn add_plain_form(&self, model: &str, flags: &str) {
        let program = self.run(&format!("render {model} --plain {flags}")).succeeds().stdout;
        self.write("templates/plain.stan.jinja", &program);
        self.write("templates/plain.toml", &format!("format = 1\nextends = {model:?}\n"));
    }

    pub fn summary(&self, out: &str) -> Summary {
        Summary(serde_json::from_str(&self.read(&format!("{out}/summary.json"))).unwrap())
    }

    pub fn draws(&self, out: &str) -> BTreeMap<String, Vec<f64>> {
        let path = self.path(out).join("draws.parquet");
        loxo_data::read_parquet_numbers(path).unwrap().into_iter().collect()
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self { status: status.code().unwrap_or(-1), stdout, stderr }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Asserts that stdout or stderr has these words.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        let all = format!("{}\n{}", self.stdout, self.stderr);
        assert!(all.contains(words), "no {words:?} in:\n{all}");
        self
    }
}

impl Summary {
    /// The diagnostic with this code, if there is one.
    pub fn diagnostic(&self, code: &str) -> Option<&Value> {
        self.0["ranked_diagnostics"].as_array().unwrap().iter().find(|one| one["code"] == code)
    }

    pub fn estimates(&self) -> &[Value] {
        self.0["estimates"].as_array().unwrap()
    }

    pub fn estimate(&self, quantity: &str, group: &str) -> Option<&Value> {
        self.estimates().iter().find(|e| e["quantity"] == quantity && e["group"] == group)
    }

    #[track_caller]
    pub fn get(&self, quantity: &str, group: &str, field: &str) -> f64 {
        let value = self.estimate(quantity, group).and_then(|estimate| estimate[field].as_f64());
        value.unwrap_or_else(|| panic!("no {field} of {quantity} for {group}"))
    }

    #[track_caller]
    pub fn median(&self, quantity: &str, group: &str) -> f64 {
        self.get(quantity, group, "median")
    }

    pub fn probability(&self, group: &str, category: &str) -> f64 {
        let mut rows = self.0["red_list"].as_array().unwrap().iter();
        let row = rows.find(|row| row["group"] == group && row["category"] == category);
        row.unwrap()["probability"].as_f64().unwrap()
    }
}

#[track_caller]
pub fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        let found = rest.split_once(part);
        rest = found.unwrap_or_else(|| panic!("{part:?} is missing or early in:\n{text}")).1;
    }
}

#[track_caller]
pub fn assert_near(what: &str, ours: f64, expected: f64, tolerance: f64) {
    assert!((ours - expected).abs() <= tolerance, "{what}: {ours}, not {expected} ± {tolerance}");
}

/// How far apart two runs put a variable's 10%, 50% and 90% quantiles, at most, in units of their
/// joint Monte Carlo error.
pub fn errors_apart(one: &[f64], other: &[f64]) -> f64 {
    let apart = |p: f64| {
        let [a, b] = [one, other].map(|draws| loxo_draws::quantiles(draws, [p])[0]);
        let [e, f] = [one, other].map(|draws| loxo_draws::mcse_quantile(draws, 4, p).unwrap());
        (a - b).abs() / e.hypot(f)
    };
    [0.1, 0.5, 0.9].map(apart).into_iter().fold(0.0, f64::max)
}

/// The fenced block of a page in docs/ that follows a line ending in `label`.
pub fn block_after(page: &str, label: &str) -> String {
    let page = fs::read_to_string(loxo_testkit::workspace().join("docs").join(page)).unwrap();
    let rest = page.split_once(&format!("{label}\n\n```")).unwrap().1;
    rest.split_once('\n').unwrap().1.split_once("```").unwrap().0.to_owned()
}
