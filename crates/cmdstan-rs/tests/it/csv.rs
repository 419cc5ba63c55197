//! Reading Stan CSV. The files in `tests/bad-csv` are made up, each with one fault.

use std::fs;
use std::path::Path;

use cmdstan_rs::{Error, StanCsv};

use crate::support::fails_with;

fn read(bytes: impl AsRef<[u8]>) -> Result<StanCsv, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    StanCsv::read(&file)
}

fn with_warmup(switch: &str) -> String {
    format!(
        "# method = sample (Default)\n#   sample\n#     num_samples = 2\n#     num_warmup = 1\n\
         #     save_warmup = {switch}\n#     from_the_future = yes\n\
         # data\n#   file = a=b.json\n# output\n#   file = out.csv\n\
         #   diagnostic_file =  (Default)\n\
         stepsize__,a.1\n1,10\n# Adaptation terminated\n# Step size = 0.5\n# 1, 1\n0.5,20\n0.5,35\n\
         #  Elapsed Time: 0 seconds (Warm-up)\n"
    )
}

#[test]
fn every_bad_file_is_refused_with_its_name_and_fault() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/bad-csv");
    let cases = [
        ("comments-only", ": no header"),
        ("cut-between-rows", ": 2 rows where its configuration says 3"),
        ("cut-inside-a-number", ", line 10: the file ends in the middle of a line"),
        ("empty", ": no header"),
        ("extra-row", ": 4 rows where its configuration says 3"),
        ("false-promise", ": 3 rows where its configuration says 999999999999999"),
        ("long-row", ", line 9: 5 values where the header has 3"),
        ("no-footer", ": no `Elapsed Time` footer"),
        ("no-header", ", line 7: \"-1.5\" is not a column name"),
        ("not-a-number", ", line 9: `mu` is \"1.7.5\""),
        ("repeated-name", ", line 7: the header names `mu` twice"),
        ("short-row", ", line 9: 2 values where the header has 3"),
    ];
    assert_eq!(fs::read_dir(&folder).unwrap().count(), cases.len());
    for (name, fault) in cases {
        let file = format!("{name}.csv");
        fails_with(StanCsv::read(folder.join(&file)), &[&format!("{file}{fault}")]);
    }
    fails_with(read(b"PK\x03\x04\xff\n"), &["line 1", "not text"]);
}

#[test]
fn a_file_cut_at_any_byte_is_refused() {
    let whole = with_warmup("true");
    for length in 0..whole.len() {
        assert!(read(&whole[..length]).is_err(), "accepted {:?}", &whole[..length]);
    }
}

/// https://github.com/stan-dev/cmdstanpy/issues/763
#[test]
fn switches_are_read_as_digits_or_words_and_unknown_keys_are_ignored() {
    for switch in ["1", "true", "true (Default)"] {
        let csv = read(with_warmup(switch)).unwrap();
        assert_eq!(csv.warmup_column("a.1").unwrap(), [10.0]);
        assert_eq!(csv.column("a.1").unwrap(), [20.0, 35.0]);
    }
    for switch in ["0", "false (Default)"] {
        let csv = read(with_warmup(switch).replace("1,10\n", "")).unwrap();
        assert_eq!((csv.config_flag("save_warmup"), csv.n_draws()), (Some(false), 2));
    }
}

#[test]
fn configuration_is_found_by_key_or_by_path() {
    let csv = read(with_warmup("1")).unwrap();
    assert_eq!(csv.config("method"), Some("sample"));
    assert_eq!(csv.config("method.sample.num_samples"), Some("2"));
    assert_eq!(csv.config("data.file"), Some("a=b.json"));
    assert_eq!(csv.config("output.file"), Some("out.csv"));
    assert_eq!(csv.config("diagnostic_file"), Some(""));
    assert_eq!(csv.config("samples"), None);
}

#[test]
fn crlf_a_byte_order_mark_padding_and_other_encodings_change_nothing() {
    let clean = with_warmup("1");
    let expected = read(&clean).unwrap().into_columns();
    assert_eq!(expected[1], ("a.1".to_owned(), vec![20.0, 35.0]));
    for bytes in [
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace(',', ", ").replace("\n0.5", "\n\n0.5").into_bytes(),
        format!("\u{feff}{clean}").into_bytes(),
        [b"# model = caf\xe9\n", clean.as_bytes()].concat(),
    ] {
        assert_eq!(read(bytes).unwrap().into_columns(), expected);
    }
}

#[test]
fn non_finite_values_are_read_in_every_spelling() {
    let csv = read("x\nnan\ninf\n-nan\n+inf\nNaN\n-Inf\n").unwrap();
    let x = csv.column("x").unwrap();
    assert_eq!(csv.nan_rows(), [0, 2, 4]);
    assert_eq!([x[1], x[3], x[5]], [f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY]);
}
