//! Each cleaning rule on a table small enough to check by eye.

use loxo_data::{AreaRule, Outcome, Rules, Site, Survey};

use crate::support::*;

const NORTH_AND_SOUTH: &str = "input_zone,site\nPark North,Park\nPark South,Park\n";

fn with_zones(table: &str) -> loxo_data::Prepared {
    clean_with(table, |options, scratch| {
        options.aliases = Some(scratch.file("aliases.csv", NORTH_AND_SOUTH))
    })
}

#[test]
fn rows_that_lack_something_are_incomplete() {
    let prepared = clean(
        "site,country,year,count,area\n,K,2000,1,5\nA,,2000,1,5\nA,K,,1,5\nA,K,2000,NA,5\nA,K,2001,1,-\nA,K,2002,7,5\n",
    );
    assert_eq!(surveys(&prepared), "A 2002 7 5");
    assert_eq!(
        audit(&prepared, "detail"),
        ["no site", "no country", "no year", "no count", "no area", ""]
    );
}

#[test]
fn of_duplicates_the_best_is_kept() {
    let prepared = clean(
        "site,year,count,type,reliability,source\nA,2000,90,EXTR,A,x\nA,2000,90,AT,E,y\nA,2000,90,AT,,z\nA,2000,91,AT,B,z\n",
    );
    assert_eq!(outcomes(&prepared), "duplicate duplicate kept kept");
    assert_eq!(audit(&prepared, "detail")[0], "same as row 4");
}

#[test]
fn extrapolations_and_large_guesses_go() {
    let table = "site,year,count,type,Reliab.\nA,2000,9,extr,A\nA,2001,51,OG,E\nA,2002,50,OG,E\nA,2003,8,OG,lE\nA,2004,900,OG,D\n";
    assert_eq!(outcomes(&clean(table)), "extrapolated low_reliability kept kept kept");
    let stricter = clean_with(table, |options, _| options.max_guess = 8.0);
    assert_eq!(surveys(&stricter), "A 2003 8; A 2004 900");
}

#[test]
fn zones_are_summed_unless_the_whole_was_counted() {
    let prepared = with_zones(
        "input zone,year,count,area\nPark North,2000,10,0.1\nPark South,2000,5,0.2\nPark North,2001,9,0.1\nPARK,2001,14,0.3\n",
    );
    assert_eq!(outcomes(&prepared), "summed summed overlapping kept");
    assert_eq!(surveys(&prepared), "Park 2000 15 0.3; Park 2001 14 0.3");
}

#[test]
fn repeat_counts_and_other_months_are_never_added() {
    let prepared = with_zones(
        "input zone,year,month,count,area\nPark North,2000,3,10,4\nPark South,2000,Sept,5,4\nPark,2001,,7,8\nPark,2001,,8,8\n",
    );
    assert_eq!(surveys(&prepared), "Park 2000 10 4; Park 2000 5 4; Park 2001 7 8; Park 2001 8 8");
    assert_eq!(prepared.surveys().sites()[0].surveys[1].month, Some(9));
}

#[test]
fn doubtful_sums_are_warned_of() {
    let mixed = with_zones(
        "zone,year,count,area\nPark North,2000,10,4\nPark North,2000,12,4\nPark South,2000,10,4\n",
    );
    assert_eq!(outcomes(&mixed), "kept kept kept");
    assert_says(&mixed.warnings()[0], &["rows 2, 3, 4", "none were added"]);

    let overlapping = with_zones(
        "zone,year,count,area\nPark,1999,9,100\nPark North,2000,10,100\nPark South,2000,9,95\n",
    );
    assert_says(&overlapping.warnings()[0], &["rows 3, 4", "195 km²", "100 km²"]);

    let partial =
        with_zones("zone,year,count\nPark North,2000,10\nPark South,2000,9\nPark North,2001,11\n");
    assert_says(&partial.warnings()[0], &["row 4", "only 1 of the 2 zones"]);
}

#[test]
fn errors_of_zones_add_as_variances() {
    let prepared = with_zones(
        "zone,year,count,SE\nPark North,2000,100,30\nPark South,2000,150,40\nPark North,2001,100,30\nPark South,2001,150,\n",
    );
    let cvs: Vec<_> =
        prepared.surveys().sites()[0].surveys.iter().map(|survey| survey.cv).collect();
    assert_eq!(cvs, [Some(50.0 / 250.0), None]);
}

#[test]
fn every_way_of_giving_an_error_gives_the_same_cv() {
    let columns = [
        ("se", "25"),
        ("CV", "0.25"),
        ("CV (%)", "25"),
        ("cv", "25%"),
        ("95% C.L.", "49"),
        ("lower,upper", "51,149"),
    ];
    for (heading, cells) in columns {
        let prepared = clean(format!("site,year,count,{heading}\nA,2000,100,{cells}\nA,2001,90\n"));
        let cvs: Vec<_> = prepared.surveys().sites()[0].surveys.iter().map(|s| s.cv).collect();
        assert_eq!(cvs, [Some(0.25), None], "{heading}");
    }
    assert!(
        !clean("site,year,count,Lower (80%),Upper (80%)\nA,2000,100,51,149\n")
            .surveys()
            .has_errors()
    );
}

#[test]
fn a_name_in_two_countries_or_species_is_two_sites() {
    let prepared = clean(
        "site,country,species,year,count\nW,Benin,lion,2000,1\nW,Niger,lion,2000,1\nW,Niger,kob,2000,1\n w ,NIGER,Kob,2001,2\n",
    );
    let sizes: Vec<_> = prepared.surveys().sites().iter().map(|site| site.surveys.len()).collect();
    assert_eq!(sizes, [1, 2, 1]);
}

#[test]
fn namibia_is_not_a_missing_country() {
    let prepared = clean("site,country,year,count\nEtosha,NA,2000,5\nChobe,BW,2000,9\n");
    assert_eq!(prepared.surveys().sites()[1].country.as_deref(), Some("NA"));
    assert_eq!(
        outcomes(&clean("site,country,year,count\nA,NA,2000,5\nB,Botswana,2000,9\n")),
        "incomplete kept"
    );
}

#[test]
fn near_names_are_suggested_and_kept_apart() {
    let warnings = |a: &str, b: &str| {
        let prepared = clean(format!("site,year,count\n{a},2000,5\n{b},2001,6\nZzz,2001,6\n"));
        assert_eq!(prepared.surveys().sites().len(), 3);
        prepared.warnings().join("\n")
    };
    let alike = [
        ("Kruger", "Krugre"),
        ("Amboseli", "Anboseli"),
        ("Lopé", "Lope"),
        ("Kruger NP", "Kruger National Park"),
        ("Tsavo", "Tsavo East"),
        ("Mana-Pools", "Mana Pools"),
    ];
    for (a, b) in alike {
        assert_says(warnings(a, b), &[a, b, "--aliases"]);
    }
    let unlike = [
        ("Block 1", "Block 2"),
        ("Block A", "Block B"),
        ("Tsavo East", "Tsavo West"),
        ("1.1", "11"),
        ("Meru", "Mara"),
    ];
    for (a, b) in unlike {
        assert_eq!(warnings(a, b), "");
    }
}

#[test]
fn aliases_are_followed_and_checked() {
    let with = |aliases: &'static str| {
        try_with("site,year,count\nOld,2000,5\nNew,2001,6\n", |options, scratch| {
            options.aliases = Some(scratch.file("aliases.csv", aliases));
        })
    };
    assert_eq!(
        surveys(&with("site,alias\nNew,old\nNewest,New\n").unwrap()),
        "Newest 2000 5; Newest 2001 6"
    );
    assert_says(
        with("input_zone,site\nOld,New\nNew,Old\n").unwrap_err().to_string(),
        &["row 2", "never end"],
    );
    assert_says(
        with("input_zone,site\nOld,A\nold,B\n").unwrap_err().to_string(),
        &["row 2", "row 3"],
    );
    assert_says(with("Old,New\n").unwrap_err().to_string(), &["input_zone and site"]);
}

#[test]
fn the_area_rule_comes_before_the_cut_at_the_last_year() {
    // The mode is 100 only with the later surveys. The mean is 115, so the limit is 46 km².
    let table = "site,year,count,area\nA,2000,5,146\nA,2001,5,144\nA,2002,5,100\nA,2010,5,100\nA,2011,5,85\n";
    let outcomes_with = |rule, tolerance| {
        outcomes(&clean_with(table, |options, _| {
            (options.rules, options.to) = (Rules::Iucn, Some(2005));
            (options.area_rule, options.area_tolerance) = (rule, tolerance);
        }))
    };
    assert_eq!(
        outcomes_with(AreaRule::Mean, 0.4),
        "area_outlier kept kept outside_years outside_years"
    );
    assert_eq!(
        outcomes_with(AreaRule::Mode, 0.4),
        "area_outlier area_outlier kept outside_years outside_years"
    );
    assert_eq!(outcomes_with(AreaRule::Mean, 0.5), "kept kept kept outside_years outside_years");
    assert_eq!(clean(table).outcomes(), [(Outcome::Kept, 5)]);
}

#[test]
fn a_site_is_all_zero_if_only_zeros_are_left() {
    let table = "site,year,count\nA,2000,0\nA,2010,4\nB,2000,3\n";
    assert_eq!(
        outcomes(&clean_with(table, |o, _| o.to = Some(2005))),
        "all_zero_site outside_years kept"
    );
    assert_says(
        refusal("site,year,count\nA,2000,0\nA,,4\n"),
        &["no survey is left", "1 all_zero_site", "row 3: no year"],
    );
}

#[test]
fn savanna_and_savannah_are_one_group() {
    let table = "site,species,year,count\nA,savannah,2000,5\nA,Savanna,2001,6\nB,savannah,2000,7\nC,forest,2000,8\n";
    let grouped = clean_with(table, |options, _| options.by = Some("Species".into()));
    assert_eq!(grouped.surveys().groups(), ["forest", "savannah"]);
    for spelling in ["savanna", "SAVANNAH"] {
        let found = clean_with(table, |o, _| o.filters = vec![("species".into(), spelling.into())]);
        assert_eq!(outcomes(&found), "kept kept kept filtered");
    }
}

#[test]
fn filters_are_alternatives_within_a_column_and_all_apply_across_columns() {
    let table = "site,year,count,method\nA,2000,1,air\nB,2000,2,air\nB,2001,3,dung\nC,2000,4,air\n";
    let filtered = |filters: &[(&str, &str)]| {
        try_with(table, |o, _| {
            o.filters = filters.iter().map(|&(c, v)| (c.into(), v.into())).collect()
        })
    };
    let kept = filtered(&[("site", "a"), ("Method", "air"), ("site", "B")]).unwrap();
    assert_eq!(surveys(&kept), "A 2000 1; B 2000 2");
    assert_says(
        filtered(&[("method", "foot")]).unwrap_err().to_string(),
        &["matches no row", "\"air\", \"dung\""],
    );
    assert_says(
        filtered(&[("habitat", "x")]).unwrap_err().to_string(),
        &["no column \"habitat\"", "\"method\""],
    );
}

#[test]
fn a_filtered_zone_stays_out_of_the_sum() {
    let table = "site,zone,year,count,type\nP,N,2000,1,AT\nP,S,2000,2,AT\nP,E,2000,4,DC\n";
    let prepared =
        clean_with(table, |options, _| options.filters = vec![("type".into(), "AT".into())]);
    assert_eq!(surveys(&prepared), "P 2000 3");
}

#[test]
fn slips_are_pointed_out_and_left() {
    let prepared = clean(
        "site,year,count,area\nA,2000,110,50\nA,2001,9000,50\nA,2002,100,5000\nA,2903,95,50\nA,204,95,50\n",
    );
    assert_eq!(prepared.outcomes(), [(Outcome::Kept, 5)]);
    let expected = [
        ("row 3", "count is 9000"),
        ("row 4", "area is 5000"),
        ("row 5", "future"),
        ("row 6", "long before"),
    ];
    assert_eq!(prepared.warnings().len(), expected.len());
    for (warning, (row, problem)) in prepared.warnings().iter().zip(expected) {
        assert_says(warning, &[row, problem]);
    }
}

#[test]
fn models_can_add_to_the_audit() {
    let table =
        "site,zone,year,count,region\nA,N,2000,0,e\nA,S,2000,4,e\nA,A,2001,0,e\nB,B,2000,3,w\n";
    let mut prepared = clean_with(table, |options, _| options.by = Some("region".into()));
    prepared.leave_out_group("w", "one year only");
    prepared.note_zero_counts("not in the likelihood");
    assert_eq!(prepared.surveys().groups(), ["e"]);
    assert_eq!(outcomes(&prepared), "summed summed kept no_trend");
    let sum = "rows 2, 3 add up to 4";
    assert_eq!(audit(&prepared, "detail"), [sum, sum, "not in the likelihood", "one year only"]);
}

#[test]
fn the_modal_area_is_the_largest_of_ties() {
    let modal = |areas: &[f64]| {
        let survey = |&area: &f64| {
            let mut survey = Survey::new(2000, 1.0);
            survey.area = Some(area);
            survey
        };
        Site::new("A", "all", areas.iter().map(survey).collect()).modal_area()
    };
    assert_eq!(modal(&[9.0, 2.0, 2.0, 5.0, 5.0]), Some(5.0));
    assert_eq!(modal(&[]), None);
}
