//! Sheets that are read together, and counts whose dates are in another table.

use loxo_data::{Options, prepare};

use crate::formats::{sheet, xlsx};
use crate::support::*;

#[test]
fn a_sheet_for_each_year_gives_its_rows_that_year() {
    let book = xlsx([
        sheet("Read me", 0, &[&["Counts of terns"], &["Ask the warden"]]),
        sheet(
            "Terns 2002",
            0,
            &[&["site", "count"], &["Spit", "5"], &["Bar", "7"], &["Total", "12"]],
        ),
        sheet("terns2003", 2, &[&["Count", "Site"], &["4", "Spit"], &["6", "Bar"], &["Note: wet"]]),
    ]);
    let (flags, prepared) = as_offered(book);
    assert_eq!(flags, "--sheet all");
    assert_eq!(surveys(&prepared), "Bar 2002 7; Bar 2003 6; Spit 2002 5; Spit 2003 4");
    assert!(audit(&prepared, "file")[3].ends_with("counts.csv, sheet terns2003"));
    assert_eq!(audit(&prepared, "row")[3], "4");
    assert_eq!(prepared.inputs().len(), 1);
}

#[test]
fn sheets_of_sites_are_not_pooled() {
    let site = |name, counts: [&str; 2]| {
        sheet(name, 0, &[&["year", "count"], &["2000", counts[0]], &["2001", counts[1]]])
    };
    let book = xlsx([site("Spit", ["50", "40"]), site("Bar", ["60", "70"])]);
    let all = |options: &mut Options| options.sheet = Some("all".into());
    assert_says(refusal_with(&book, |options, _| all(options)), &["--column site=sheet"]);
    let prepared = clean_with(&book, |options, _| {
        all(options);
        map(options, loxo_data::Role::Site, "sheet");
    });
    assert_eq!(surveys(&prepared), "Bar 2000 60; Bar 2001 70; Spit 2000 50; Spit 2001 40");
}

#[test]
fn a_sheet_that_is_called_all_is_that_sheet() {
    let counts = |name, count| sheet(name, 0, &[&["site", "year", "count"], &["A", "2000", count]]);
    let book = xlsx([counts("Dry", "3"), counts("All", "7")]);
    assert_eq!(surveys(&clean_with(book, |o, _| o.sheet = Some("all".into()))), "A 2000 7");
}

#[test]
fn a_sheet_of_workings_is_not_offered_first() {
    let workings: &[&[&str]] = &[
        &["Year", "Low", "Mid", "High", "Low", "Mid", "High"],
        &["2000", "1", "2", "3", "4", "5", "6"],
    ];
    let index = sheet("Index", 0, &[&["Year", "Keta", "Grant"], &["2000", "8", "9"]]);
    assert_eq!(as_offered(xlsx([sheet("Goals", 0, workings), index])).0, "--sheet Index");
}

#[test]
fn counts_take_their_dates_from_a_table_of_visits() {
    let scratch = Scratch::new();
    let counts = "survey_id,location,count\n2,Cape,5\n1,Cape,9\n1,Cove,3\n";
    let visits = "survey_id,survey_date\n1,2000-12-10\n2,2001-12-18\n";
    let mut files = vec![scratch.file("a.csv", counts), scratch.file("b.csv", visits)];
    for _ in 0..2 {
        let prepared = prepare(&Options::new(files.clone())).unwrap();
        assert_eq!(surveys(&prepared), "Cape 2000 9; Cape 2001 5; Cove 2000 3");
        files.reverse();
    }
    let numbered = [("c.csv", counts), ("d.csv", visits)]
        .map(|(name, text)| scratch.file(name, text.replace("survey_id", "id")));
    let refusal = prepare(&Options::new(numbered.into())).unwrap_err().to_string();
    assert_says(refusal, &["found no year column"]);
}
