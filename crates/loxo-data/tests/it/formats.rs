//! Workbooks and Parquet.

use std::io::{Cursor, Write};

use loxo_data::{read_parquet_numbers, write_parquet};
use polars_arrow::array::{Array, Int16Array, Int32Array, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatch;
use polars_parquet::write as parquet;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::support::*;

/// A sheet from rows of cells, in which anything that parses as a number is stored as one.
pub fn sheet(name: &str, top: u32, rows: &[&[&str]]) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap();
    for (row, cells) in (top..).zip(rows) {
        for (column, cell) in (1..).zip(*cells) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number),
                Err(_) => sheet.write(row, column, *cell),
            }
            .unwrap();
        }
    }
    sheet
}

pub fn xlsx(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

pub fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    for (name, contents) in entries {
        archive.start_file(name, options).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"S\">\
         {rows}</table:table></office:spreadsheet></office:body></office:document-content>"
    );
    zipped(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}

fn ods_cell(text: &str, attributes: &str) -> String {
    let value = match text.parse::<f64>() {
        Ok(_) => format!("office:value-type=\"float\" office:value=\"{text}\""),
        Err(_) => "office:value-type=\"string\"".into(),
    };
    format!("<table:table-cell {attributes} {value}><text:p>{text}</text:p></table:table-cell>")
}

#[test]
fn xlsx_cells_keep_their_type_and_row() {
    let rows: [&[&str]; 4] =
        [&["site", "year", "count"], &["A", "2000", "1.234"], &[], &["A", "", "900"]];
    let mut sheet = sheet("Counts", 2, &rows);
    let date = Format::new().set_num_format("dd/mm/yyyy");
    sheet.write(0, 0, "Aerial counts").unwrap();
    sheet.write_with_format(5, 2, ExcelDateTime::from_ymd(2001, 6, 15).unwrap(), &date).unwrap();
    sheet.write(6, 1, "A").unwrap().write_with_format(6, 2, 2002, &date).unwrap();
    sheet.write(6, 3, 0.1 * 3.0 * 40.0).unwrap();
    let prepared = clean(xlsx([sheet]));
    assert_eq!(surveys(&prepared), "A 2000 1.234; A 2001 900; A 2002 12");
    assert_eq!(audit(&prepared, "row"), ["4", "6", "7"]);
}

#[test]
fn merged_cells_cover_their_rows_but_a_count_is_made_once() {
    let rows: [&[&str]; 4] =
        [&["site", "year", "count"], &["", "2000", "5"], &["", "2001"], &["", "2002"]];
    let mut sheet = sheet("Counts", 0, &rows);
    sheet.merge_range(1, 1, 3, 1, "A", &Format::new()).unwrap();
    sheet.merge_range(2, 3, 3, 3, "7", &Format::new()).unwrap();
    let prepared = clean(xlsx([sheet]));
    assert_eq!(surveys(&prepared), "A 2000 5; A 2001 7");
    assert_eq!(outcomes(&prepared), "kept kept incomplete");
}

#[test]
fn the_sheet_is_found_or_asked_for() {
    let notes =
        || sheet("Read me", 0, &[&["year", "when the survey was flown"], &["count", "animals"]]);
    let counts = |name, count| sheet(name, 0, &[&["site", "year", "count"], &["A", "2000", count]]);
    let mut old = counts("Old", "1");
    old.set_hidden(true);
    let one = clean(xlsx([notes(), old, counts("Data", "2")]));
    assert_eq!(surveys(&one), "A 2000 2");
    assert_says(&one.notes()[0], &["read the sheet \"Data\""]);

    let two = xlsx([counts("Dry", "3"), counts("Wet", "4")]);
    assert_says(refusal(&two), &["--sheet Dry", "--sheet Wet"]);
    for wanted in ["wet", "2"] {
        assert_eq!(surveys(&clean_with(&two, |o, _| o.sheet = Some(wanted.into()))), "A 2000 4");
    }
    assert_says(
        refusal_with(&two, |o, _| o.sheet = Some("Cold".into())),
        &["no sheet \"Cold\"", "\"Dry\""],
    );
}

#[test]
fn ods_reads_like_the_others() {
    let row = |cells: &[&str]| cells.iter().map(|text| ods_cell(text, "")).collect::<String>();
    let rows = [
        row(&["site", "year", "count"]),
        ods_cell("A", "table:number-rows-spanned=\"2\"") + &row(&["2000", "1.234"]),
        "<table:covered-table-cell/>".to_owned() + &row(&["2001", "900"]),
    ];
    let blank = |rows| {
        format!(
            "<table:table-row table:number-rows-repeated=\"{rows}\">\
             <table:table-cell table:number-columns-repeated=\"1024\"/></table:table-row>"
        )
    };
    let rows = rows.map(|cells| format!("<table:table-row>{cells}</table:table-row>")).concat();
    let prepared = clean(ods(&format!("{}{rows}{}", blank(2), blank(1_048_000))));
    assert_eq!(surveys(&prepared), "A 2000 1.234; A 2001 900");
    assert_eq!(audit(&prepared, "row"), ["4", "5"]);
}

#[test]
fn a_small_workbook_that_unpacks_to_a_huge_one_is_refused() {
    let spaces = vec![b' '; 21_000_000];
    assert_says(refusal(zipped(&[("xl/sharedStrings.xml", &spaces)])), &["too large", "unpacked"]);

    let cell = ods_cell("1", "table:number-columns-repeated=\"90\"");
    let repeated =
        format!("<table:table-row table:number-rows-repeated=\"1000000\">{cell}</table:table-row>");
    assert_says(refusal(ods(&repeated)), &["too large", "cells"]);
}

#[test]
fn a_stray_cell_in_the_far_corner_costs_nothing() {
    let mut sheet = sheet("Counts", 0, &[&["site", "year", "count"], &["A", "2000", "5"]]);
    sheet.write(1_048_575, 16_383, "x").unwrap();
    assert_eq!(outcomes(&clean(xlsx([sheet]))), "kept not_data");
}

#[test]
fn parquet_may_hold_dates_and_small_integers() {
    let arrays: Vec<Box<dyn Array>> = vec![
        Utf8ViewArray::from_slice_values(["A", "A", "A"]).boxed(),
        // 15 June 2003, and a year and two years later, in days since 1970.
        Int32Array::from_slice([12_218, 12_584, 12_949]).to(ArrowDataType::Date32).boxed(),
        Int16Array::from([Some(5), None, Some(7)]).boxed(),
    ];
    let schema: ArrowSchema = (["site", "date", "count"].into_iter().zip(&arrays))
        .map(|(name, array)| Field::new(name.into(), array.dtype().clone(), true))
        .collect();
    let options = parquet::WriteOptions {
        statistics: parquet::StatisticsOptions::empty(),
        version: parquet::Version::V2,
        compression: parquet::CompressionOptions::Snappy,
        data_page_size: None,
    };
    let batch = Ok(RecordBatch::new(3, schema.clone().into(), arrays));
    let encodings = vec![vec![parquet::Encoding::Plain]; 3].into();
    let groups =
        parquet::RowGroupIterator::try_new([batch].into_iter(), &schema, options, encodings);
    let mut writer = parquet::FileWriter::try_new(Vec::new(), schema, options).unwrap();
    groups.unwrap().for_each(|group| writer.write(3, group.unwrap()).unwrap());
    writer.end(None).unwrap();

    let prepared = clean(writer.into_inner());
    assert_eq!(surveys(&prepared), "A 2003 5; A 2005 7");
    assert_eq!(prepared.surveys().sites()[0].surveys[0].month, Some(6));
    assert_eq!(audit(&prepared, "row"), ["2", "3", "4"]);
}

#[test]
fn draws_come_back_from_parquet_exactly() {
    let scratch = Scratch::new();
    let path = scratch.file("draws.parquet", "");
    let values = [0.1 + 0.2, f64::NEG_INFINITY, f64::NAN];
    write_parquet(&path, &[("chain", vec![1, 1, 2])], &[("a[1,2]", &values)]).unwrap();
    let columns = read_parquet_numbers(&path).unwrap();
    assert_eq!(columns[0], ("chain".to_owned(), vec![1.0, 1.0, 2.0]));
    assert_eq!(columns[1].0, "a[1,2]");
    assert_eq!(
        columns[1].1.iter().map(|x| x.to_bits()).collect::<Vec<_>>(),
        values.map(f64::to_bits)
    );

    assert!(write_parquet(&path, &[("chain", vec![1])], &[("a", &values)]).is_err());
    std::fs::write(&path, "not Parquet").unwrap();
    assert!(read_parquet_numbers(&path).is_err());
}

#[test]
fn an_xls_file_from_another_program_reads_like_its_csv() {
    let Some(python) = loxo_testkit::python() else { return };
    let script = "import datetime, sys, xlwt
book = xlwt.Workbook()
sheet = book.add_sheet('Counts')
rows = [['Aerial counts'], [], ['site', 'year', 'count'], ['Lopé', 2000, 1234], ['Lopé', None, 9]]
for row, cells in enumerate(rows):
    for column, cell in enumerate(cells):
        if cell is not None:
            sheet.write(row, column, cell)
sheet.write(4, 1, datetime.date(2003, 6, 15), xlwt.easyxf(num_format_str='DD/MM/YYYY'))
book.save(sys.stdout.buffer)";
    let written = std::process::Command::new(python).args(["-c", script]).output().unwrap();
    assert!(written.status.success(), "{}", String::from_utf8_lossy(&written.stderr));
    let prepared = clean(written.stdout);
    assert_eq!(surveys(&prepared), "Lopé 2000 1234; Lopé 2003 9");
    assert_eq!(audit(&prepared, "row"), ["4", "5"]);
}

#[test]
fn zones_under_a_merged_area_or_count_share_it() {
    let rows: [&[&str]; 5] = [
        &["site", "zone", "year", "count", "area"],
        &["T", "E", "2000", "6"],
        &["T", "W", "2000", "4"],
        &["T", "E", "2001", "", "5"],
        &["T", "W", "2001", "", "7"],
    ];
    let (mut sheet, plain) = (sheet("Counts", 0, &rows), Format::new());
    sheet.merge_range(1, 5, 2, 5, "", &plain).unwrap().write(1, 5, 12.345).unwrap();
    sheet.merge_range(3, 4, 4, 4, "", &plain).unwrap().write(3, 4, 10).unwrap();
    assert_eq!(surveys(&clean(xlsx([sheet]))), "T 2000 10 12.345; T 2001 10 12");
}

#[test]
fn a_cell_means_what_it_shows_and_not_the_number_behind_it() {
    let rows: [&[&str]; 3] =
        [&["site", "year", "count", "CV (%)"], &["A", "2000", "9"], &["A", "2001", "8"]];
    let book = || {
        let mut sheet = sheet("Counts", 0, &rows);
        sheet.write_with_format(1, 4, 0.2, &Format::new().set_num_format_index(9)).unwrap();
        sheet.write_with_format(2, 4, 20, &Format::new().set_num_format("0\"%\"")).unwrap();
        sheet
    };
    let cvs = |prepared: loxo_data::Prepared| -> Vec<_> {
        prepared.surveys().sites()[0].surveys.iter().map(|s| (s.year, s.cv)).collect()
    };
    let expected = [(2000, Some(0.2)), (2001, Some(0.2))];
    assert_eq!(cvs(clean(xlsx([book()]))), expected);
    let mut uncalculated = book();
    uncalculated.write_formula(2, 3, "=200+200").unwrap();
    assert_says(refusal(xlsx([uncalculated])), &["row 3", "=200+200"]);

    let plain = |cells: &[&str]| cells.iter().map(|text| ods_cell(text, "")).collect::<String>();
    let cell = |attributes: &str, shown: &str| {
        format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
    };
    let rows = [
        plain(rows[0]),
        plain(rows[1]) + &cell("office:value-type=\"percentage\" office:value=\"0.2\"", "20%"),
        plain(&["A"])
            + &cell("office:value-type=\"date\" office:date-value=\"1905-06-23\"", "23/06/05")
            + &plain(&["8", "20"]),
        plain(&["A", "2002"]) + &cell("office:value-type=\"float\" office:value=\"0\"", "#N/A"),
    ];
    let rows = rows.map(|cells| format!("<table:table-row>{cells}</table:table-row>")).concat();
    assert_eq!(cvs(clean(ods(&rows))), expected);
}

#[test]
fn a_wide_sheet_is_not_passed_over_for_a_long_one() {
    let wide = sheet("Counts", 0, &[&["site", "2000", "2001"], &["A", "5", "4"]]);
    let long = sheet("New", 0, &[&["site", "year", "count"], &["A", "2002", "3"]]);
    assert_says(refusal(xlsx([wide, long])), &["--sheet Counts", "--sheet New"]);
}

#[test]
fn a_zone_under_a_merged_count_is_no_zero_when_that_count_is_left_out() {
    let book = |grade| {
        let rows: [&[&str]; 4] = [
            &["site", "zone", "year", "count", "reliability"],
            &["T", "W", "2000", "40", "A"],
            &["T", "E", "2001", "", grade],
            &["T", "W", "2001", "", grade],
        ];
        let mut sheet = sheet("Counts", 0, &rows);
        sheet.merge_range(2, 4, 3, 4, "", &Format::new()).unwrap().write(2, 4, 90).unwrap();
        xlsx([sheet])
    };
    let guess = clean(book("E"));
    assert_eq!(surveys(&guess), "T 2000 40");
    assert_eq!(outcomes(&guess), "kept low_reliability incomplete");
    let west =
        clean_with(book("A"), |options, _| options.filters.push(("zone".into(), "W".into())));
    assert_eq!(surveys(&west), "T 2000 40");
}
