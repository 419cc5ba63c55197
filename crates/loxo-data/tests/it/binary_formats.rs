//! Parquet's types, the records of xls and xlsb, gzip, and R's data files.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use loxo_data::{Options, prepare};

use crate::formats::zipped;
use crate::support::*;

macro_rules! parquet {
    ($name:literal) => {
        include_bytes!(concat!("../../src/table/formats/parquet/fixtures/", $name, ".parquet"))
    };
}

const HEADINGS: [&str; 4] = ["site", "year", "count", "CV (%)"];
const CSV: &str = "site,year,count\nA,2000,5\n";

#[test]
fn parquet_gives_the_surveys_that_were_stored() {
    let files: [(&[u8], &str); 4] = [
        (parquet!("decimal"), "A 2000 100.05; A 2005 0.05; B 2000 20.5; B 2005 7"),
        (parquet!("binary-site"), "A 2000 100; A 2005 50; B 2000 20; B 2005 7"),
        (parquet!("unreadable"), "A 2000 5; B 2001 7"),
        (parquet!("range"), "A 1990 7; A 1995 6; A 2000 5"),
    ];
    for (bytes, expected) in files {
        assert_eq!(surveys(&clean(bytes)), expected);
    }
}

#[test]
fn a_parquet_page_of_negative_length_is_refused() {
    let mut bytes = parquet!("range").to_vec();
    // The number of values in the first page of data, in Thrift's zigzag form.
    assert_eq!(std::mem::replace(&mut bytes[31], 0x7F), 4);
    assert_says(refusal(bytes), &["counts.csv", "not the number of rows"]);
}

fn shorts(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn longs(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn utf16(text: &str) -> Vec<u8> {
    shorts(&text.encode_utf16().collect::<Vec<_>>())
}

/// Excel's short form of a whole number.
fn rk(number: u32) -> Vec<u8> {
    longs(&[number << 2 | 2])
}

/// The number format of each style: General, the built-in 0%, and the two of `OWN_FORMATS`.
const STYLES: [u16; 4] = [0, 9, 164, 165];
const OWN_FORMATS: [(u16, &str); 2] = [(164, "0.0 %"), (165, "0\"%\"")];

/// The CVs that each of the workbooks below shows.
#[track_caller]
fn assert_cvs_are_as_shown(book: Vec<u8>) {
    let prepared = clean(book);
    let cvs: Vec<_> = prepared.surveys().sites()[0].surveys.iter().map(|one| one.cv).collect();
    assert_eq!(cvs, [0.12, 0.25, 0.3, 1.0].map(Some));
}

/// An empty sheet, and then one with a CV in each kind of record.
fn xls() -> Vec<u8> {
    let record = |kind: u16, parts: &[&[u8]]| {
        let body = parts.concat();
        [shorts(&[kind, body.len() as u16]), body].concat()
    };
    let text = |text: &str| [shorts(&[text.len() as u16]), vec![1], utf16(text)].concat();
    let label = |row, column, value| record(0x204, &[&shorts(&[row, column, 0]), &text(value)]);
    let (start, end) =
        (|kind| record(0x809, &[&shorts(&[0x600, kind]), &[0; 12]]), record(10, &[]));
    let number =
        |row, style, value: f64| record(0x203, &[&shorts(&[row, 3, style]), &value.to_le_bytes()]);
    let run = |row: u16, more: &[u8]| {
        let cells = [&[0, 0], &rk(2000 + u32::from(row))[..], &[0, 0], &rk(50), more].concat();
        record(0xBD, &[&shorts(&[row, 1]), &cells, &shorts(&[cells.len() as u16 / 6])])
    };

    let mut sheet = vec![start(0x10)];
    sheet.extend((0..).zip(HEADINGS).map(|(column, heading)| label(0, column, heading)));
    sheet.extend([label(1, 0, "A"), run(1, &[]), number(1, 1, 0.12)]);
    let formula = [shorts(&[2, 3, 2]), 0.25_f64.to_le_bytes().into(), vec![0; 8]].concat();
    sheet.extend([label(2, 0, "A"), run(2, &[]), record(6, &[&formula])]);
    sheet.extend([label(3, 0, "A"), run(3, &[]), record(0x27E, &[&shorts(&[3, 3, 3]), &rk(30)])]);
    // A chart, whose own cell in that place is a percentage.
    sheet.extend([start(0x20), number(3, 1, 0.5), end.clone()]);
    sheet.extend([label(4, 0, "A"), run(4, &[shorts(&[1]), rk(1)].concat()), end.clone()]);

    let empty = [start(0x10), end.clone()].concat();
    let globals = |length: usize| {
        let mut records = vec![start(5)];
        records.extend(OWN_FORMATS.map(|(id, code)| record(0x41E, &[&shorts(&[id]), &text(code)])));
        records.extend(STYLES.map(|format| record(0xE0, &[&shorts(&[0, format]), &[0; 16]])));
        for (name, at) in [(b'E', length), (b'S', length + empty.len())] {
            records.push(record(0x85, &[&longs(&[at as u32]), &[0, 0, 1, 0, name]]));
        }
        [records.concat(), end.clone()].concat()
    };
    let stream = [globals(globals(0).len()), empty.clone(), sheet.concat()].concat();
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

/// The same as xlsb, with the site in one merged cell.
fn xlsb() -> Vec<u8> {
    let record = |kind: u16, parts: &[&[u8]]| {
        let (body, low) = (parts.concat(), kind as u8 & 0x7F);
        let kind = if kind < 0x80 { vec![low] } else { vec![low | 0x80, (kind >> 7) as u8] };
        [kind, vec![body.len() as u8], body].concat()
    };
    let mark = |kind| record(kind, &[]);
    let text = |text: &str| [longs(&[text.len() as u32]), utf16(text)].concat();
    let label = |column, value| record(6, &[&longs(&[column, 0]), &text(value)]);
    let whole = |column, style, value| record(2, &[&longs(&[column, style]), &rk(value)]);
    let row = |row| record(0, &[&longs(&[row]), &[0; 13]]);
    let sheet = |rows: &[Vec<u8>], after: &[Vec<u8>]| {
        let top = [mark(0x81), record(0x94, &[&longs(&[0, 4, 0, 3])]), mark(0x91)];
        [&top, rows, &[mark(0x92)], after, &[mark(0x82)]].concat().concat()
    };

    let cvs = [
        record(5, &[&longs(&[3, 1]), &0.12_f64.to_le_bytes()]),
        record(0x10, &[&longs(&[2]), &0.25_f64.to_le_bytes()]),
        whole(3, 3, 30),
        whole(3, 1, 1),
    ];
    let mut rows = vec![row(0)];
    rows.extend((0..).zip(HEADINGS).map(|(column, heading)| label(column, heading)));
    for (at, cv) in (1..).zip(cvs) {
        let site = if at == 1 { label(0, "A") } else { Vec::new() };
        rows.extend([row(at), site, whole(1, 0, 2000 + at), whole(2, 0, 50), cv]);
    }
    let merges =
        [record(0xB1, &[&longs(&[1])]), record(0xB0, &[&longs(&[1, 4, 0, 0])]), mark(0xB2)];

    let style = |format| record(0x2F, &[&shorts(&[0, format]), &[0; 12]]);
    let mut styles = vec![record(0x267, &[&longs(&[2])])];
    styles.extend(OWN_FORMATS.map(|(id, code)| record(0x2C, &[&shorts(&[id]), &text(code)])));
    styles.extend([mark(0x268), record(0x269, &[&longs(&[4])])]);
    styles.extend(STYLES.map(style));
    styles.push(mark(0x26A));

    let entry = |id| record(0x9C, &[&longs(&[0, 1]), &text(id), &text(id)]);
    let links = "<Relationships><Relationship Id=\"S\" Target=\"worksheets/sheet1.bin\"/>\
                 <Relationship Id=\"E\" Target=\"worksheets/sheet2.bin\"/></Relationships>";
    zipped(&[
        ("xl/workbook.bin", &[entry("E"), entry("S"), mark(0x90), mark(0x84)].concat()),
        ("xl/_rels/workbook.bin.rels", links.as_bytes()),
        ("xl/styles.bin", &styles.concat()),
        ("xl/worksheets/sheet1.bin", &sheet(&rows, &merges)),
        ("xl/worksheets/sheet2.bin", &sheet(&[], &[])),
    ])
}

#[test]
fn a_percentage_in_xls_is_what_it_shows() {
    assert_cvs_are_as_shown(xls());
}

#[test]
fn a_percentage_or_a_merged_cell_in_xlsb_is_what_it_shows() {
    assert_cvs_are_as_shown(xlsb());
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzipped_text_is_read_to_the_end_of_its_last_member() {
    let joined = [gzip(CSV), gzip("A,2001,7\n")].concat();
    assert_eq!(surveys(&clean(joined)), "A 2000 5; A 2001 7");
}

#[test]
fn a_gzip_file_that_is_damaged_huge_or_not_text_is_refused() {
    let whole = gzip(CSV);
    for length in 2..whole.len() {
        assert_says(refusal(&whole[..length]), &["counts.csv", "damaged or cut short"]);
    }
    let mut wrong_checksum = whole.clone();
    wrong_checksum[whole.len() - 8] ^= 1;
    assert_says(refusal(wrong_checksum), &["damaged"]);
    assert_says(refusal(gzip(vec![b' '; 21_000_000])), &["too large", "unpacked"]);
    for inner in [whole, xlsb(), [&[b'a'; 257], &b"ustar  \0"[..]].concat()] {
        assert_says(refusal(gzip(inner)), &["other than a table as text; unpack it"]);
    }
}

#[test]
fn an_r_file_is_refused_with_the_line_that_exports_it() {
    let (object, workspace) = ("write.csv(readRDS(\"", "in load(\"");
    // How R 4.2 starts each kind of file.
    let starts: [(&[u8], &str); 5] = [
        (b"X\n\0\0\0\x03\0\x04\x02\x02", object),
        (b"X\n\0\0\0\x02\0\x04\x02\x02", object),
        (b"A\n3\n262658\n197888\n", object),
        (b"RDX3\nX\n", workspace),
        (b"RDA2\nA\n", workspace),
    ];
    for (start, line) in starts {
        assert_says(refusal(start), &["an R data file", line]);
        assert_says(refusal(gzip(start)), &["an R data file", line]);
    }

    let (bzip2, xz): (&[u8], &[u8]) = (b"BZh91AY&SY", b"\xFD7zXZ\0");
    let files = [
        ("a.rds", xz, "a-from-r.csv\")"),
        ("a.RData", bzip2, workspace),
        ("a.csv.xz", xz, "compressed with xz; unpack it"),
        ("a.csv.bz2", bzip2, "compressed with bzip2; unpack it"),
    ];
    let scratch = Scratch::new();
    for (name, bytes, expected) in files {
        let error = prepare(&Options::new(vec![scratch.file(name, bytes)])).unwrap_err();
        assert_says(error.to_string(), &[name, expected]);
    }
}
