//! Each method against printed values, an independent implementation, or a closed form.

mod killing;
mod longevity;
mod offtake;

use std::collections::BTreeMap;

struct Row(BTreeMap<String, String>);

impl Row {
    fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap()
    }
}

/// The rows of a file of reference data, if it is there.
fn reference(name: &str) -> Option<Vec<Row>> {
    let mut reader = csv::Reader::from_path(loxo_testkit::published(name)?).unwrap();
    let owned = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let headings: Vec<String> = reader.headers().unwrap().iter().map(str::to_owned).collect();
    let records: Vec<_> = reader.byte_records().map(Result::unwrap).collect();
    let cells = records.iter().map(|record| headings.iter().cloned().zip(record.iter().map(owned)));
    Some(cells.map(|cells| Row(cells.collect())).collect())
}

#[track_caller]
fn near(ours: f64, expected: f64, tolerance: f64) {
    assert!((ours - expected).abs() <= tolerance, "{ours}, not {expected} ± {tolerance}");
}
