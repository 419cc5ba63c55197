//! Bad values, and input past the limits.

use std::fs::File;

use loxo_data::{DataError, Options, prepare};

use crate::support::*;

const FAULTY: &str = "Site,Region,Year,Estimate,Area,Reliab.\n\
    A,east,2000,-5,10,A\n\
    A,east,2001,about 40,0,B\n\
    A,east,2002,30,10,\n\
    A,east,2003,31,10,\n\
    A,west,2004,32,10,\n\
    #REF!,east,2005,33,10,\n\
    A,east,20O6,inf,10,good\n";

#[test]
fn all_bad_values_are_reported_at_once() {
    let Err(DataError::Invalid(values)) = try_with(FAULTY, |_, _| {}) else { panic!("accepted") };
    let found: Vec<_> =
        values.iter().map(|v| (v.row, v.column.as_str(), v.value.as_str())).collect();
    let expected = [
        (2, "Estimate", "-5"),
        (3, "Area", "0"),
        (3, "Estimate", "about 40"),
        (6, "Region", "west"),
        (7, "Site", "#REF!"),
        (8, "Year", "20O6"),
        (8, "Reliab.", "good"),
        (8, "Estimate", "inf"),
    ];
    assert_eq!(found, expected);
    let line = "counts.csv, row 2, column \"Estimate\": \"-5\" is negative";
    assert_says(
        refusal(FAULTY),
        &["8 values", line, "--missing", "too much of the data to leave out"],
    );
}

#[test]
fn skipped_values_are_audited() {
    let prepared = clean_with(FAULTY, |options, _| options.skip_invalid = true);
    assert_eq!(surveys(&prepared), "A 2002 30 10; A 2003 31 10");
    assert_eq!(outcomes(&prepared), "invalid invalid kept kept invalid invalid invalid");
    assert_eq!(audit(&prepared, "detail")[0], "Estimate: \"-5\" is negative");
}

#[test]
fn a_site_is_in_one_group() {
    let table = "site,year,count,habitat\nA,2000,1,dune\nA,2001,2,heath\nB,2000,3,dune\nB,2001,4,\nC,2000,5,\n";
    let by_habitat = |options: &mut Options, _: &Scratch| options.by = Some("habitat".into());
    assert_says(
        refusal_with(table, by_habitat),
        &["row 2", "row 3", "\"heath\" disagrees with \"dune\""],
    );
    let skipped = clean_with(table, |options, scratch| {
        by_habitat(options, scratch);
        options.skip_invalid = true;
    });
    assert_eq!(outcomes(&skipped), "invalid invalid kept kept incomplete");
    assert_says(refusal_with(table, |o, _| o.by = Some("year".into())), &["whole sites"]);
}

#[test]
fn a_row_must_say_which_of_two_namesakes_it_is() {
    let table = "site,species,year,count\nA,kob,2000,1\nA,lion,2000,2\nA,,2001,3\n";
    assert_says(refusal(table), &["row 4", "\"kob\", \"lion\""]);
}

#[test]
fn counts_are_rounded_only_when_asked() {
    let table = "site,year,count\nA,2000,12.0\nA,2001,12.5\n";
    assert_eq!(surveys(&clean(table)), "A 2000 12; A 2001 12.5");
    let refused = refusal_with(table, |options, _| options.whole_counts = true);
    assert_says(refused, &["row 3", "12.5", "log-normal", "--round-counts"]);
    let rounded = clean_with(table, |o, _| (o.whole_counts, o.round_counts) = (true, true));
    assert_eq!(surveys(&rounded), "A 2000 12; A 2001 13");
    assert_eq!(audit(&rounded, "detail"), ["", "count rounded from 12.5 to 13"]);
}

#[test]
fn what_is_not_a_table_is_named() {
    let files: [(&[u8], &str); 6] = [
        (b"%PDF-1.7", "a PDF"),
        (b"\x1F\x8B\x08", "gzip"),
        (b"<html><table>", "HTML"),
        (b"\x89PNG\x01\x02\x03\x04", "not a table"),
        (b"PK\x03\x04 cut short", "cannot be read"),
        (b"PAR1\x15 cut short", "cannot be read"),
    ];
    for (bytes, expected) in files {
        assert_says(refusal(bytes), &["counts.csv", expected]);
    }
    let absent = prepare(&Options::new(vec!["absent.csv".into()])).unwrap_err();
    assert_eq!(absent.to_string(), "absent.csv: there is no such file");
}

#[test]
fn input_past_a_limit_is_refused() {
    assert_says(refusal("1\n".repeat(4_000_002)), &["2 million rows"]);
    assert_says(refusal(format!("site,year,count{}\n", ",".repeat(20_000))), &["16384 columns"]);
    let sparse = refusal_with("", |options, _| {
        File::create(&options.files[0]).unwrap().set_len(500_000_001).unwrap();
    });
    assert_says(sparse, &["500 MB"]);
}

#[test]
fn too_many_counts_in_a_few_wide_rows_are_not_called_rows() {
    let sites: String = (0..16_000).map(|site| format!(",s{site}")).collect();
    let rows: String =
        (1890..2020).map(|year| format!("\n{year}{}", ",1".repeat(16_000))).collect();
    assert_says(refusal(format!("year{sites}{rows}")), &["2 million counts"]);
}
