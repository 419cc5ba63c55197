//! Rows that share a site and a year, and the questions that they raise.

use loxo_data::{Combine, Role};

use crate::support::*;

#[test]
fn clusters_are_asked_about_and_none_is_lost() {
    let (flags, prepared) = as_offered(made_up("clusters.csv"));
    assert_eq!(flags, "--same-date sum");
    assert_eq!(
        surveys(&prepared),
        "Low Cave 2018 12; Low Cave 2021 9; Old Adit 2018 22; Old Adit 2021 7"
    );
    assert!(!outcomes(&prepared).contains("duplicate"));
}

#[test]
fn nests_and_chicks_are_not_one_series() {
    let (flags, prepared) = as_offered(made_up("species-under-other-heading.csv"));
    assert_eq!(flags, "--where count_type=nests");
    assert_eq!(tally(&prepared), (6, 3, 2232.0));
    let apart = "site,year,stage,count\nA,2000,nests,90\nA,2001,chicks,40\n";
    assert_says(refusal(apart), &["different things were counted"]);
}

#[test]
fn a_duplicate_agrees_in_every_column_that_could_matter() {
    let others: String = (2001..2030).map(|year| format!("A,{year},x,5\n")).collect();
    for (heading, outcome) in [("observer", "kept"), ("visit", "kept"), ("source", "duplicate")] {
        let prepared =
            clean(format!("site,year,{heading},count\nA,2000,x,5\nA,2000,y,5\n{others}"));
        assert_eq!(audit(&prepared, "outcome")[1], outcome, "{heading}");
    }
}

#[test]
fn the_sexes_are_added_unless_their_total_is_there() {
    let table = "site,year,sex,count\nA,2000,m,4\nA,2000,f,6\nA,2001,m,3\nA,2001,f,3\n";
    assert_eq!(surveys(&clean(table)), "A 2000 10; A 2001 6");
    let (flags, prepared) = as_offered(format!("{table}A,2000,total,11\nA,2001,total,8\n"));
    assert_eq!(flags, "--where sex=total");
    assert_eq!(surveys(&prepared), "A 2000 11; A 2001 8");
}

#[test]
fn a_season_gives_its_highest_count_its_mean_or_its_sum() {
    let cases = [
        (Combine::Max, "Fen 2020 9; Fen 2021 6", "not_highest"),
        (Combine::Mean, "Fen 2020 3; Fen 2021 3", "averaged"),
        (Combine::Sum, "Fen 2020 12; Fen 2021 12", "summed"),
    ];
    for (how, expected, outcome) in cases {
        let prepared = clean_with(made_up("visits-same-count.csv"), |o, _| o.same_year = Some(how));
        assert_eq!(surveys(&prepared), expected);
        assert_eq!(audit(&prepared, "outcome")[0], outcome);
    }
}

#[test]
fn parts_are_added_before_the_highest_visit_is_taken() {
    let table = "site,date,count\nA,2000-05-01,4\nA,2000-05-01,4\nA,2000-06-01,7\n";
    let prepared = clean_with(table, |options, _| {
        (options.same_date, options.same_year) = (Some(Combine::Sum), Some(Combine::Max));
    });
    assert_eq!(surveys(&prepared), "A 2000 8");
}

#[test]
fn columns_can_be_joined_added_and_listed() {
    let table = "park,plot,year,adults,young\nP,1,2000,5,2\nP,2,2000,3,\nQ,1,2000,1,1\n";
    let added = clean_with(table, |options, _| {
        map(options, Role::Site, "park+plot");
        map(options, Role::Count, "adults+young");
    });
    assert_eq!(surveys(&added), "P / 1 2000 7; P / 2 2000 3; Q / 1 2000 2");
    let wide = "site,year,AB,CD,EF\nP,2000,5,2,1\nP,2001,3,0,1\n";
    let listed = clean_with(wide, |options, _| map(options, Role::Species, "AB..EF"));
    assert_eq!(tally(&listed), (6, 3, 12.0));
    let caught = "site,year,mass\nP,2000,5.1\nP,2000,5.1\nP,2001,4.2\n";
    let rows = clean_with(caught, |options, _| map(options, Role::Count, "rows"));
    assert_eq!(surveys(&rows), "P 2000 2; P 2001 1");
}

#[test]
fn every_question_is_in_one_message_and_every_answer_works() {
    let table = "site,date,adults,chicks\nA,01/02/2000,5,1\nA,01/02/2000,7,2\nA,03/02/2001,ND,1\n\
                 A,04/02/2002,ND,0\nA,05/02/2003,3,1\nA,05/02/2003,4,1\n";
    let query = query(table);
    assert_eq!(
        query.likeliest_flags().join(" "),
        "--column count=adults --missing ND --same-date keep --dates day-first"
    );
    assert_says(refusal(table), &["4 questions", "adults", "not used", "--same-date sum"]);
    for (at, question) in query.questions.iter().enumerate() {
        for answer in &question.answers {
            let outcome = try_with(table, |options, _| {
                query.questions[..at].iter().for_each(|one| one.answers[0].data.apply(options));
                answer.data.apply(options);
            });
            let message = outcome.err().map(|error| error.to_string());
            let is_settled = |text: &String| {
                text.contains("must be answered first") && !text.contains(&question.text)
            };
            assert!(message.as_ref().is_none_or(is_settled), "{}: {message:?}", answer.text);
        }
    }
}

#[test]
fn skipping_is_offered_only_where_little_would_be_lost() {
    let good: String = (2001..2030).map(|year| format!("A,{year},5\n")).collect();
    let advises = |rows: &str| refusal(format!("site,year,count\n{rows}")).contains("skip-invalid");
    assert!(advises(&format!("{good}B,2000,5 or 6\n")));
    assert!(!advises("A,2000,5\nA,2001,5 or 6\n"));
    assert!(!advises(&format!("{good}B,20o0,5000\n")));
}

#[test]
fn rows_that_a_filter_leaves_out_are_not_counted_as_duplicates() {
    let table = "site,year,count\nA,2000,5\nB,2000,7\nB,2000,7\n";
    let prepared = clean_with(table, |o, _| o.filters = vec![("site".into(), "A".into())]);
    assert_eq!(outcomes(&prepared), "kept filtered filtered");
}
