//! Small files in a scratch folder, and short ways to say what came of them.

use std::fs;
use std::path::PathBuf;

use loxo_data::{DataError, Options, Prepared, Role, prepare};
use loxo_schema::Query;
use tempfile::TempDir;

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::write(&path, contents).unwrap();
        path
    }
}

pub fn try_with(
    contents: impl AsRef<[u8]>,
    adjust: impl FnOnce(&mut Options, &Scratch),
) -> Result<Prepared, DataError> {
    let scratch = Scratch::new();
    let mut options = Options::new(vec![scratch.file("counts.csv", contents)]);
    adjust(&mut options, &scratch);
    prepare(&options)
}

#[track_caller]
pub fn clean_with(
    contents: impl AsRef<[u8]>,
    adjust: impl FnOnce(&mut Options, &Scratch),
) -> Prepared {
    match try_with(contents, adjust) {
        Ok(prepared) => prepared,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
pub fn clean(contents: impl AsRef<[u8]>) -> Prepared {
    clean_with(contents, |_, _| {})
}

#[track_caller]
pub fn refusal_with(
    contents: impl AsRef<[u8]>,
    adjust: impl FnOnce(&mut Options, &Scratch),
) -> String {
    match try_with(contents, adjust) {
        Ok(prepared) => panic!("accepted as\n{}", prepared.surveys_csv()),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
pub fn refusal(contents: impl AsRef<[u8]>) -> String {
    refusal_with(contents, |_, _| {})
}

/// Each survey as `site year count`, with its area if it has one, and `; ` between them.
pub fn surveys(prepared: &Prepared) -> String {
    let mut lines = Vec::new();
    for site in prepared.surveys().sites() {
        for survey in &site.surveys {
            let area = survey.area.map(|area| format!(" {area}")).unwrap_or_default();
            lines.push(format!("{} {} {}{area}", site.name, survey.year, survey.count));
        }
    }
    lines.join("; ")
}

/// One column of audit.csv, as another program reads it.
pub fn audit(prepared: &Prepared, heading: &str) -> Vec<String> {
    let text = prepared.audit_csv();
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let column = reader.headers().unwrap().iter().position(|name| name == heading).unwrap();
    reader.records().map(|record| record.unwrap()[column].to_owned()).collect()
}

/// The outcome of each row, with spaces between them.
pub fn outcomes(prepared: &Prepared) -> String {
    audit(prepared, "outcome").join(" ")
}

#[track_caller]
pub fn assert_says(text: impl AsRef<str>, parts: &[&str]) {
    let text = text.as_ref();
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// One of the invented tables in `tests/made-up`.
pub fn made_up(name: &str) -> String {
    fs::read_to_string(format!("{}/tests/made-up/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn map(options: &mut Options, role: Role, heading: &str) {
    options.columns.push((role, heading.into()));
}

/// The questions that stop the reading of a table.
#[track_caller]
pub fn query(contents: impl AsRef<[u8]>) -> Query {
    match try_with(contents, |_, _| {}) {
        Err(DataError::Questions(query)) => *query,
        Err(error) => panic!("refused with no question: {error}"),
        Ok(prepared) => panic!("accepted as\n{}", prepared.surveys_csv()),
    }
}

/// The flags that give a table's questions their first answers, and what it then holds.
#[track_caller]
pub fn as_offered(contents: impl AsRef<[u8]>) -> (String, Prepared) {
    let query = query(&contents);
    let prepared = clean_with(contents, |options, _| {
        query.questions.iter().for_each(|question| question.answers[0].data.apply(options));
    });
    (query.likeliest_flags().join(" "), prepared)
}

/// The number of surveys, the number of series, and the sum of the counts to a thousandth.
pub fn tally(prepared: &Prepared) -> (usize, usize, f64) {
    let sites = prepared.surveys().sites();
    let sum: f64 = sites.iter().flat_map(|site| &site.surveys).map(|survey| survey.count).sum();
    (prepared.surveys().len(), sites.len(), (sum * 1e3).round() / 1e3)
}

/// A table with a row for each year from 2000.
pub fn yearly(headings: &str, years: usize, row: impl Fn(usize) -> String) -> String {
    let rows = (0..years).map(|step| format!("{},{}\n", 2000 + step, row(step)));
    format!("{headings}\n{}", String::from_iter(rows))
}
