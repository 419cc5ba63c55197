//! Text files as people save and type them: the clean file's result, or a message that says why not.

use encoding_rs::{GBK, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use loxo_data::{DateOrder, DecimalMark, Outcome};

use crate::support::*;

const CLEAN: &str = "site,year,count,Area (km²)\nLopé,2000,1234,12.5\nLopé,2001,980,1500\n\"Dja, Réserve\",2001,12,7\n";
const EXPECTED: &str = "Dja, Réserve 2001 12 7; Lopé 2000 1234 12.5; Lopé 2001 980 1500";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn any_encoding_gives_the_same_surveys() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let mut pasted = CLEAN.replace("Lopé,2001", "Lop_,2001").into_bytes();
    pasted.iter_mut().filter(|byte| **byte == b'_').for_each(|byte| *byte = 0xE9);
    let files = [
        CLEAN.into(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        WINDOWS_1252.encode(CLEAN).0.into_owned(),
        pasted,
        CLEAN.replacen('é', "e\u{301}", 1).into_bytes(),
    ];
    for (index, file) in files.iter().enumerate() {
        assert_eq!(surveys(&clean(file)), EXPECTED, "file {index}");
    }
}

#[test]
fn a_guessed_code_page_is_named_and_can_be_overruled() {
    for (encoding, name) in [(WINDOWS_1251, "Кавказский заповедник"), (GBK, "西双版纳自然保护区")]
    {
        let prepared = clean(encoding.encode(&format!("site,year,count\n{name},2000,5\n")).0);
        assert_eq!(prepared.surveys().sites()[0].name, name);
        assert_says(&prepared.warnings()[0], &[encoding.name(), "--encoding"]);
    }
    let polish = WINDOWS_1250.encode("site,year,count\nBiałowieża,2000,5\n").0;
    let told = clean_with(polish, |options, _| options.encoding = Some("cp1250".into()));
    assert_eq!(surveys(&told), "Białowieża 2000 5");
}

#[test]
fn any_separator_and_line_ending_gives_the_same_surveys() {
    let files = [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().into(),
CLEAN.replacen("Lopé", "\x1B[1;32mLopé\x1B[0m\u{200B}\0", 1),
CLEAN.replacen("Lopé", "Lopé.", 1),
        CLEAN.replace('\n', ",\n") + ",,,,\n\n",
        "site, year, count, area\nLopé, 2000, 1234, 12.5\nLopé, 2001, 980, 1500\n \"Dja, Réserve\" , 2001, 12, 7".into(),
        "site\tyear\tcount\tarea\nLopé\t2000\t1,234\t12.5\nLopé\t2001\t980\t1,500\nDja, Réserve\t2001\t12\t7".into(),
        "site;year;count;area\nLopé;2000;1.234;12,5\nLopé;2001;980;1.500\nDja, Réserve;2001;12;7".into(),
        "sep=;\nsite;year;count;area\nLopé;2000;1\u{A0}234;12,5\nLopé;2001;980;1 500,00\nDja, Réserve;2001;12;7".into(),
        "site|year|count|area\nLopé|2000|1'234|12.5\nLopé|2001|980|1.5e3\nDja, Réserve|2001|１２|7".into(),
        "site,year,count,area\nLopé,2000.0,1234.0,12.5\nLopé,\"2,001\",980.0,\"1,500.0\"\n\"Dja,\nRéserve\",2001,12.0,7".into(),
        // R's write.table.
        "\"site\" \"year\" \"count\" \"area\"\n\"1\" \"Lopé\" 2000 1234 12.5\n\"2\" \"Lopé\" 2001 980 1500\n\"3\" \"Dja, Réserve\" 2001 12 7".into(),
    ];
    for file in files {
        assert_eq!(surveys(&clean(&file)), EXPECTED, "{file}");
    }
}

#[test]
fn rows_keep_the_numbers_that_a_spreadsheet_shows() {
    let file = "Counts; by year, and site\nYear,2024\n\nyear,site,count\n2000,\"A\nB\",1\n\n  \n2001,C,2\nyear,site,count\n2002,C,3\nTotal,,6\n\nSource: the wardens\n";
    let prepared = clean(file);
    assert_eq!(surveys(&prepared), "A B 2000 1; C 2001 2; C 2002 3");
    assert_eq!(audit(&prepared, "row"), ["5", "8", "9", "10", "11", "13"]);
    assert_eq!(outcomes(&prepared), "kept kept not_data kept not_data not_data");
}

#[test]
fn a_yearly_total_is_not_a_site() {
    let prepared = clean("type,site,year,count\nTotal,A,2000,1\nTotal,B,2000,2\n,TOTAL,2000,3\n");
    assert_eq!(outcomes(&prepared), "kept kept not_data");
    assert_eq!(surveys(&clean("site,year,count\nTotal,2000,3\n")), "Total 2000 3");
}

#[test]
fn missing_values_have_many_spellings() {
    for mark in ["", "NA", "n/a", "N/A", "-", "–", "#N/A", "NaN", " ", "."] {
        let prepared = clean(format!("site,year,count\nNan,2000,{mark}\nNan,2001,5\n"));
        assert_eq!(prepared.outcomes(), [(Outcome::Incomplete, 1), (Outcome::Kept, 1)], "{mark}");
    }
    let coded =
        clean_with("site,year,count\n999,2000,999.0\n999,2001,ND\n999,2002,5\n", |options, _| {
            options.missing = vec!["999".into(), "nd".into()];
        });
    assert_eq!(surveys(&coded), "999 2002 5");
}

#[test]
fn the_rest_of_the_file_says_what_a_doubtful_number_is() {
    let counts = |separator: char, cells: &[&str]| {
        let rows = cells
            .iter()
            .zip(2000..)
            .map(|(cell, year)| format!("A{separator}{year}{separator}\"{cell}\"\n"));
        format!("site{separator}year{separator}count\n{}", rows.collect::<String>())
    };
    let first = |prepared: loxo_data::Prepared| prepared.surveys().sites()[0].surveys[0].count;
    let read = [
        (',', ["1,234", "900", "800"], 1234.0),
        (';', ["1.234", "900", "800"], 1234.0),
        (',', ["9.396", "25.04", "8.125"], 9.396),
        (';', ["9.396", "25.04", "8.125"], 9.396),
        (',', ["9,396", "25,04", "8,125"], 9.396),
        (',', ["9.396", "5.915", "8.125"], 9.396),
        ('\t', ["1.234", "1.234.567", "800"], 1234.0),
        (',', ["1,23,456", "900", "800"], 123_456.0),
    ];
    for (separator, cells, expected) in read {
        assert_eq!(first(clean(counts(separator, &cells))), expected, "{cells:?}");
    }
    let refused = [
        (',', vec!["1.234", "900", "800"]),
        (';', vec!["1,234", "900", "800"]),
        (',', vec!["1,234", "2,345", "1,23", "900", "800"]),
        ('\t', vec!["1.234", "2,5", "3.5"]),
    ];
    for (separator, cells) in refused {
        assert_says(
            refusal(counts(separator, &cells)),
            &["row 2", "1.234 or 1234", "--decimal"].map(|part| {
                if part.contains(" or ") && cells[0] == "1,234" { "1234 or 1.234" } else { part }
            }),
        );
    }
    for (mark, expected) in [(DecimalMark::Point, 1.234), (DecimalMark::Comma, 1234.0)] {
        let told =
            clean_with(counts(',', &["1.234", "900"]), |options, _| options.decimal = Some(mark));
        assert_eq!(first(told), expected);
    }
}

#[test]
fn an_unquoted_comma_is_not_a_silent_misread() {
    assert_says(
        refusal("site,year,count\nA,2000,1,234\nA,2001,900\n"),
        &["row 2", "4 cells, where 3 belong"],
    );
    assert_says(
        refusal("site,year,count,notes\nA,2000,1,234,\nA,2001,900,\nA,2002,800,\n"),
        &["row 2", "5 cells"],
    );
    assert_says(refusal("site,year,count\n\"A,2000,1\nB,2001,2\n"), &["row 2", "never closed"]);
    assert_says(refusal("site,year,count\n\"A,2000,1\n\"B\",2001,2\n"), &["row 2", "never closed"]);
    assert_eq!(surveys(&clean("site,year,count\n\"Big\" Lake,2000,1\n")), "\"Big\" Lake 2000 1");
}

#[test]
fn dates_give_their_year_and_month() {
    let dates = [
        "2003-06-15",
        "2003/6/15",
        "15/06/2003",
        "6/15/2003",
        "05.06.2003",
        "15 June 2003",
        "Jun 5, 2003",
        "5-Jun-2003",
        "1er juin 2003",
        "June 2003",
        "2003-06",
        "06/2003",
        "20030615",
        "2003-06-15T08:30:00Z",
        "15/06/2003 08:30",
    ];
    for date in dates {
        for (heading, month) in [("date", Some(6)), ("year", None)] {
            let prepared = clean(format!("site,{heading},count\nA,\"{date}\",5\n"));
            let survey = &prepared.surveys().sites()[0].surveys[0];
            assert_eq!((survey.year, survey.month), (2003, month), "{date}");
        }
    }
    assert_eq!(
        surveys(&clean("site,year,count\nA,1999/00,5\nA,2003-2004,6\n")),
        "A 1999 5; A 2003 6"
    );
    for text in ["2003-2006", "37787", "2003.5", "early 2003", "2003-13-01"] {
        assert_says(refusal(format!("site,year,count\nA,{text},5\n")), &[text, "is not a year"]);
    }
    assert_says(refusal("site,year,count\nA,15/06/03,5\n"), &["15/06/03", "four digits"]);
}

#[test]
fn the_order_of_day_and_month_is_never_guessed() {
    let month = |prepared: loxo_data::Prepared| prepared.surveys().sites()[0].surveys[0].month;
    let table = "site,date,count\nA,01/02/2003,5\n";
    assert_says(refusal(table), &["01/02/2003", "row 2", "--dates"]);
    assert_eq!(month(clean_with(table, |o, _| o.dates = Some(DateOrder::MonthFirst))), Some(1));
    assert_eq!(month(clean(format!("{table}A,25/02/2004,5\n"))), Some(2));
    assert_eq!(month(clean(format!("{table}A,02/25/2004,5\n"))), Some(1));
}
