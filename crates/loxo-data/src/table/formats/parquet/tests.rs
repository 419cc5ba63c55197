//! The cells of files that pyarrow and pandas wrote. `fixtures/make.py` has the values put in them.

use super::*;

/// Each column as `heading: cell, cell`, with a number's cell after `#` and an unreadable one in `<>`.
fn columns(bytes: &[u8]) -> (Vec<String>, Log) {
    let (source, mut log) = (Source { name: "a".into(), bytes: bytes.to_vec() }, Log::default());
    let grid = read(&source, &mut log).unwrap();
    let column = |at| {
        let cells =
            (1..grid.len()).map(|row| grid.row(row).field(at)).map(|cell| match cell.kind {
                Kind::Number => format!("#{}", cell.text),
                Kind::Unreadable => format!("<{}>", cell.text),
                _ if cell.text.is_empty() => "_".to_owned(),
                _ => cell.text.to_owned(),
            });
        format!("{}: {}", grid.row(0).text(at), cells.collect::<Vec<_>>().join(", "))
    };
    ((0..grid.row(0).len()).map(column).collect(), log)
}

#[test]
fn decimals_keep_every_digit_and_their_sign() {
    let expected = [
        "narrow: #100.05, #-0.05, _".to_owned(),
        "middle: #-123456789012.000001, #0, #2003".to_owned(),
        "whole: #1200, #-7, #0".to_owned(),
        format!("fraction: #0.{}1, #-0.5, _", "0".repeat(37)),
        format!("wide: #{}.001, #-0.001, _", "9".repeat(73)),
    ];
    assert_eq!(columns(include_bytes!("fixtures/decimals-as-bytes.parquet")).0, expected);
    assert_eq!(columns(include_bytes!("fixtures/decimals-as-integers.parquet")).0, expected);
}

#[test]
fn a_decimal_may_be_bytes_of_any_length() {
    // Some Java programs write these, and pyarrow cannot.
    let values: [&[u8]; 4] = [&[0x27, 0x15], &[0xFB], &[0x00, 0x80], &[1; 33]];
    let array = polars_arrow::array::BinaryViewArray::from_slice_values(values);
    let texts = [0, 1, 2, 3].map(|row| {
        let mut text = String::new();
        Meaning::Decimal { scale: 2 }.write(&array, row, &mut text);
        text
    });
    assert_eq!(texts, ["100.05", "-0.05", "1.28", "values out of range"]);
}

#[test]
fn other_types_read_as_they_were_written() {
    let (found, log) = columns(include_bytes!("fixtures/types.parquet"));
    let expected = [
        "half: #1.5, _",
        "single: #100.05, #10000000000",
        "unsigned: #18446744073709551615, #0",
        "unsigned32: #4294967295, #0",
        "boolean: true, false",
        "nothing: _, _",
        "date: 1969-12-31, <dates out of range>",
        "date64: 2003-06-15, _",
        "seconds: 2002-12-31 21:30:00, _",
        "nairobi: 2003-01-01 00:30:00, _",
        "offset: 2002-12-31 18:00:00, _",
        "nowhere: 1970-01-01 00:00:00, _",
        "bytes: Lopé, _",
        "padded: A, BCD",
        "category: A, B",
        "uuid: 00000000-0000-0000-0000-0000000000ff, _",
    ];
    assert_eq!(found, expected);
    assert_eq!(log.warnings, ["a: the times in \"nowhere\" were read in UTC, not in \"Nowhere\""]);
    assert_eq!(columns(include_bytes!("fixtures/int96.parquet")).0, ["time: 1600-06-15 00:00:00"]);
}

#[test]
fn a_column_that_cannot_be_read_keeps_its_place_and_names_its_type() {
    let expected = [
        "site: A, B",
        "start: <times of day>, <times of day>",
        "effort: <durations>, <durations>",
        "tags: <lists>, <lists>",
        "place: <records>, <records>",
        "year: #2000, #2001",
        "pairs: <lists>, <lists>",
        "shape: <bytes that are not text>, <bytes that are not text>",
        "code: <bytes that are not text>, <bytes that are not text>",
        "flag: <values of an extension type>, <values of an extension type>",
        "count: #5, #7",
    ];
    assert_eq!(columns(include_bytes!("fixtures/unreadable.parquet")).0, expected);
    let (found, _) = columns(include_bytes!("fixtures/unknown-to-polars.parquet"));
    assert_eq!(found, ["view: <lists>", "count: #5"]);
}

#[test]
fn a_period_is_its_year_or_its_first_day() {
    // The periods that hold 15 August 1969, by pandas' `year` and `start_time`.
    let hours = "<periods other than years, quarters, months or days>";
    let expected = [
        "Y-JUN: #1970, _",
        "5Y: #1969, _",
        "Q: 1969-07-01, _",
        "Q-MAR: 1969-07-01, _",
        "M: 1969-08-01, _",
        "D: 1969-08-15, _",
        &format!("h: {hours}, {hours}"),
        "year: #1990, #1991",
    ];
    assert_eq!(columns(include_bytes!("fixtures/periods.parquet")).0, expected);
}

#[test]
fn a_named_range_is_a_column_unless_rows_were_cut_since() {
    let (found, _) = columns(include_bytes!("fixtures/range.parquet"));
    assert_eq!(found, ["year: #2000, #1995, #1990", "site: A, A, A", "count: #5, #6, #7"]);
    let (found, log) = columns(include_bytes!("fixtures/range-cut.parquet"));
    assert_eq!(found, ["site: A, A", "count: #6, #7"]);
    assert!(log.notes[0].contains("left out pandas' index \"year\""), "{:?}", log.notes);
}
