//! Darwin Core, as one table, as events with occurrences, and as an archive.

use loxo_data::{Absent, Options, prepare};

use crate::support::*;

const EVENTS: &str = "id\teventDate\tlocality\n\
    e1\t2015-01-17\tCreek\ne2\t2016-01-19\tCreek\ne3\t2017-01-18\tCreek\n";
const OCCURRENCES: &str = "id\tscientificName\tindividualCount\n\
    e1\tLarus albus\t50\ne1\tLarus albus\t7\ne1\tSterna nigra\t3\ne2\tLarus albus\t41\n";

fn zipped(members: &[(&str, &str)]) -> Vec<u8> {
    crate::formats::zipped(&Vec::from_iter(
        members.iter().map(|(name, text)| (*name, text.as_bytes())),
    ))
}

/// Its tables have no headings, so only meta.xml says what they hold.
fn archive() -> Vec<u8> {
    let part = |tag: &str, kind: &str, link: &str, terms: [&str; 2]| {
        let terms = terms.map(|term| format!("http://rs.tdwg.org/dwc/terms/{term}"));
        format!(
            "<{tag} rowType='http://rs.tdwg.org/dwc/terms/{kind}' ignoreHeaderLines='0'>\
             <files><location>{kind}s.txt</location></files><{link} index='0'/>\
             <field index='1' term='{}'/><field index='2' term='{}'/></{tag}>",
            terms[0], terms[1]
        )
    };
    let meta = format!(
        "<archive xmlns='http://rs.tdwg.org/dwc/text/'>{}{}</archive>",
        part("core", "Event", "id", ["eventDate", "locality"]),
        part("extension", "Occurrence", "coreid", ["scientificName", "individualCount"])
    );
    let body = |table: &'static str| table.split_once('\n').unwrap().1;
    zipped(&[
        ("meta.xml", &meta),
        ("Events.txt", body(EVENTS)),
        ("Occurrences.txt", body(OCCURRENCES)),
    ])
}

#[test]
fn every_form_gives_the_same_surveys() {
    let (flat, scratch) = (clean(made_up("dwc-flat.csv")), Scratch::new());
    let [events, occurrences] = ["dwc-event.csv", "dwc-occurrence.csv"].map(made_up);
    let mut files = vec![scratch.file("a.csv", &events), scratch.file("b.csv", &occurrences)];
    for _ in 0..2 {
        assert_eq!(prepare(&Options::new(files.clone())).unwrap().surveys(), flat.surveys());
        files.reverse();
    }
    let zip = zipped(&[("event.txt", &events), ("occurrence.txt", &occurrences)]);
    assert_eq!(clean(zip).surveys(), flat.surveys());
}

#[test]
fn an_event_with_no_record_is_a_zero_only_if_the_user_says_so() {
    let unsaid = clean(archive());
    assert_eq!(surveys(&unsaid), "Creek 2015 57; Creek 2016 41; Creek 2015 3");
    assert_says(unsaid.warnings().join("\n"), &["--absent zero"]);

    let unknown = clean_with(archive(), |options, _| options.absent = Some(Absent::Unknown));
    assert_eq!(unknown.surveys(), unsaid.surveys());
    assert!(!unknown.warnings().join("\n").contains("--absent"));

    let zeros = clean_with(archive(), |options, _| options.absent = Some(Absent::Zero));
    assert_eq!(
        surveys(&zeros),
        "Creek 2015 57; Creek 2016 41; Creek 2017 0; Creek 2015 3; Creek 2016 0; Creek 2017 0"
    );
    assert_says(zeros.audit_csv(), &["a zero for Sterna nigra"]);
}

#[test]
fn a_stated_absence_is_a_zero() {
    let table = "eventDate,locality,scientificName,individualCount,occurrenceStatus\n\
                 2015-01-17,Creek,Larus albus,5,present\n2016-01-17,Creek,Larus albus,,absent\n";
    assert_eq!(surveys(&clean(table)), "Creek 2015 5; Creek 2016 0");
}

#[test]
fn archives_that_hold_no_counts_are_refused() {
    let cases = [
        (zipped(&[("meta.xml", "<archive"), ("event.txt", EVENTS)]), "meta.xml cannot be used"),
        (zipped(&[("a.csv", EVENTS), ("b.csv", EVENTS)]), "unpack it"),
    ];
    for (zip, expected) in cases {
        assert_says(refusal(zip), &[expected]);
    }
}

#[test]
fn sightings_are_added_within_the_event_that_has_the_effort() {
    let events = "eventID,parentEventID,eventDate,locality,sampleSizeValue\n\
        am,,2015-08-01,Moor,3000\ns1,am,2015-08-01,Moor,\ns2,am,2015-08-01,Moor,\n\
        pm,,2015-08-01,Moor,3000\ns3,pm,2015-08-01,Moor,\nnext,,2016-08-01,Moor,3000\n";
    let occurrences = "eventID,scientificName,individualCount,lifeStage\n\
        s1,Lagopus albus,1,Adult\ns1,Lagopus albus,6,Juvenile\ns2,Lagopus albus,1,Adult\n\
        s3,Lagopus albus,8,unknown\nnext,Lagopus albus,2,Adult\n";
    let archive = |found: &str| zipped(&[("event.csv", events), ("occurrence.csv", found)]);
    assert_eq!(surveys(&clean(archive(occurrences))), "Moor 2015 8; Moor 2015 8; Moor 2016 2");
    let with_eggs = archive(&occurrences.replace("Juvenile", "egg").replace("unknown", "Adult"));
    assert_says(refusal(with_eggs), &["different things were counted"]);
}
