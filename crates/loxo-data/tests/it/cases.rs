//! Small inputs that broke similar tools, as far as cleaning is concerned.

use loxo_data::{Cell, CsvWriter, Site, Survey, Surveys};

use crate::support::*;

fn rows(rows: &str) -> String {
    format!("site,year,count\n{}\n", rows.replace(';', "\n"))
}

/// rtrim issues 14, 26 and 27, and rlpi issue 11.
#[test]
fn constant_counts_and_zeros_reach_the_model_unchanged() {
    let cases = [
        "A,2000,10;A,2001,10;A,2002,10",
        "A,2000,0;A,2001,500;A,2002,1",
        "A,2000,1000000;A,2001,0;A,2002,0",
        "A,2000,100;A,2001,0;A,2002,50",
    ];
    for case in cases {
        assert_eq!(surveys(&clean(rows(case))), case.replace(',', " ").replace(';', "; "));
    }
}

/// rtrim issue 15.
#[test]
fn dropping_the_first_site_leaves_the_others_their_own_attributes() {
    for (count, outcome) in [("0", "all_zero_site"), ("NA", "incomplete")] {
        let table = format!(
            "site,habitat,area,year,count\nA,x,1,2000,{count}\nB,y,2,2000,5\nC,z,3,2000,6\n"
        );
        let prepared = clean_with(table, |options, _| options.by = Some("habitat".into()));
        assert_eq!(
            prepared.surveys_csv(),
            "site,year,count,area_km2,habitat\nB,2000,5,2,y\nC,2000,6,3,z\n"
        );
        assert_eq!(outcomes(&prepared), format!("{outcome} kept kept"));
    }
}

/// rtrim issue 34.
#[test]
fn gaps_between_years_are_the_same_as_missing_counts() {
    let gaps = clean(rows("A,2000,100;A,2001,90;A,2005,59"));
    let marked = clean(rows("A,2000,100;A,2001,90;A,2002,NA;A,2003,NA;A,2004,NA;A,2005,59"));
    assert_eq!(surveys(&gaps), "A 2000 100; A 2001 90; A 2005 59");
    assert_eq!(gaps.surveys(), marked.surveys());
}

#[test]
fn names_stay_text_and_read_back() {
    let names = [
        "=1+1",
        "+A",
        "-2",
        "@x",
        "../x",
        "<b>",
        "a;b",
        "say \"hi\", then go",
        "'t Zand",
        "007",
        "#1",
    ];
    let lines = names.map(|name| format!("\"{}\",2000,5", name.replace('"', "\"\"")));
    let prepared = clean(format!("site,year,count\n{}\n", lines.join("\n")));
    let mut expected = names;
    let mut found: Vec<_> =
        prepared.surveys().sites().iter().map(|site| site.name.as_str()).collect();
    expected.sort_unstable();
    found.sort_unstable();
    assert_eq!(found, expected);

    for file in [prepared.surveys_csv(), prepared.audit_csv()] {
        for record in csv::Reader::from_reader(file.as_bytes()).records() {
            assert!(
                !record.unwrap().iter().any(|cell| cell.starts_with(['=', '+', '-', '@'])),
                "{file}"
            );
        }
    }
    assert_eq!(clean(prepared.surveys_csv()).surveys(), prepared.surveys());
}

#[test]
fn simulated_surveys_read_back_even_if_they_agree() {
    let counts = [(2000, 5.0), (2000, 5.0), (2001, 1.234), (2002, 900.0)];
    let site = |name: &str, group: &str| {
        Site::new(name, group, counts.map(|(y, n)| Survey::new(y, n)).to_vec())
    };
    let simulated =
        Surveys::from_sites(vec![site("site 10", "a"), site("'=x", "b"), site("site 2", "b")]);
    let names: Vec<_> = simulated.sites().iter().map(|site| site.name.as_str()).collect();
    assert_eq!(names, ["'=x", "site 2", "site 10"]);
    let read_back = clean_with(simulated.to_csv(), |options, _| options.by = Some("group".into()));
    assert_eq!(read_back.surveys(), &simulated);
}

#[test]
fn written_numbers_stay_numbers() {
    let mut csv = CsvWriter::new(["=a", "b", "c", "d", "e", "f"]);
    csv.row([
        (-3).into(),
        2.5e-9.into(),
        f64::NAN.into(),
        Cell::Empty,
        Some(-0.125).into(),
        " =x".into(),
    ]);
    assert_eq!(csv.finish(), "'=a,b,c,d,e,f\n-3,2.5e-9,,,-0.125,' =x\n");
}
