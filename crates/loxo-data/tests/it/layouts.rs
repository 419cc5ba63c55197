//! Long, wide and TRIM tables, and the tables that could be mistaken for them.

use loxo_data::{Options, Role, prepare};

use crate::support::*;

const EXPECTED: &str = "A 2000 10; A 2001 12; B 2001 7";

#[test]
fn every_known_heading_finds_its_role() {
    for site in ["site", "input_zone2", "LOCATION", "Input Zone", "input_zone", "Species"] {
        for (year, count) in [
            ("Year", "Count"),
            ("date", "Estimate"),
            ("time", "survey_count"),
            ("Année", "count (n)"),
        ] {
            let prepared =
                clean(format!("{count},{year},{site}\n10,2000,A\n12,2001,A\n7,2001,B\n"));
            assert_eq!(surveys(&prepared), EXPECTED, "{site}, {year}, {count}");
            assert_says(
                &prepared.notes()[0],
                &[&format!("year = \"{year}\""), &format!("count = \"{count}\"")],
            );
        }
    }
}

#[test]
fn other_headings_are_mapped() {
    let table =
        "Title\nPark,Season,Elephants,Area\nA,2000,10,north\nA,2001,12,north\nB,2001,7,south\n";
    let prepared = clean_with(table, |options, _| {
        for (role, heading) in [
            (Role::Site, "park"),
            (Role::Year, "Season"),
            (Role::Count, "elephants"),
            (Role::Area, ""),
        ] {
            map(options, role, heading);
        }
    });
    assert_eq!(surveys(&prepared), EXPECTED);
    let unknown = refusal_with("site,year,count\nA,2000,1\n", |o, _| map(o, Role::Area, "size"));
    assert_says(unknown, &["--column area", "\"size\""]);
}

#[test]
fn wide_tables_read_in_both_directions() {
    let tables = [
        "Year,A,B\n2000,10,NA\n2001,12,7\n2002,,\n",
        "\"\",Year,A,B,Total,Notes\n1,2000,10,,10,dry\n2,2001,12,7,19,\n",
        "species,2000,2001\nA,10,12\nB,-,7\n",
        ",X2000,X2001,X2002\nA,10,12,\nB,,7,\n",
        "Year,A,B,__index_level_0__\n2000,10,,0\n2001,12,7,3\n",
        "By,a survey team,Date,2024-03-01\nPark,2000,2001,2002,2003\nA,10,12,,\nB,,7,,\n",
        "Year,2000,2001\nA,10,12\nB,,7\n",
        "No,Park,count_2000,count_2001,count_2002,Total\n1,A,10,12,,22\n2,B,,7,,7\n,Total,10,19,,29\n",
    ];
    for table in tables {
        assert_eq!(surveys(&clean(table)), EXPECTED, "{table}");
    }
    let by_site = clean(tables[0]);
    assert_eq!(audit(&by_site, "row"), ["2", "3", "3"]);
    assert_eq!(audit(&by_site, "column"), ["A", "A", "B"]);
    assert_eq!(outcomes(&clean(tables[1])), "kept not_data kept kept not_data");
}

#[test]
fn counts_that_look_like_years_are_not_taken_for_headings() {
    assert_eq!(surveys(&clean("Year,A,B\n1999,2000,2001\n")), "A 1999 2000; B 1999 2001");
    assert_eq!(surveys(&clean("site,2000,2001\nA,1990,1995\n")), "A 2000 1990; A 2001 1995");
    let remark = "site,2000,2005,2010\nA,9,8,7\nB,1990,1900,1850,recounted\nC,1,2,3\n";
    assert_says(refusal(remark), &["row 3", "give every column a heading"]);
    assert_says(refusal("A,2000,2010\nA,2001,1900\n"), &["found no year column"]);
}

#[test]
fn a_wide_table_keeps_what_its_rows_say() {
    let prepared = clean_with("site,region,area (ha),2000,2001\nA,east,250,10,12\n", |o, _| {
        o.by = Some("region".into())
    });
    assert_eq!(surveys(&prepared), "A 2000 10 2.5; A 2001 12 2.5");
    assert_eq!(prepared.surveys().groups(), ["east"]);
}

#[test]
fn a_file_without_sites_is_one_site() {
    assert_eq!(surveys(&clean("year,count\n2000,10\n2001,12\n")), "counts 2000 10; counts 2001 12");
}

#[test]
fn other_headings_are_read_where_the_values_bear_them_out() {
    let cases = [
        ("Park,year,count\nA,2000,10\nB,2000,7\n", "A 2000 10; B 2000 7"),
        (
            "Park,species,2000,2001\nA,kob,1,2\nB,kob,3,4\n",
            "A 2000 1; A 2001 2; B 2000 3; B 2001 4",
        ),
        ("plot,year,birds\n1,2000,10\n2,2000,7\n", "1 2000 10; 2 2000 7"),
        ("site,year,birds\nA,2000,10\n", "A 2000 10"),
        ("year,birds,area\n2000,10,5\n", "counts 2000 10 5"),
        ("year,birds,SE\n2000,10,5\n", "counts 2000 10"),
        ("year,birds,lat,lon\n2000,10,5.1,6.2\n", "counts 2000 10"),
        (
            "Year,Total,Calves,Bulls\n2000,100,9,30\n2001,90,8,20\n",
            "counts 2000 100; counts 2001 90",
        ),
        ("year,mean,min,max\n2000,1000,900,1100\n", "counts 2000 1000"),
        ("year,total,low,high\n2000,1000,900,1100\n", "counts 2000 1000"),
    ];
    for (table, expected) in cases {
        assert_eq!(surveys(&clean(table)), expected, "{table}");
    }
}

#[test]
fn tables_that_could_be_read_in_two_ways_are_refused() {
    let cases = [
        ("year,mean,spread\n2000,1000,50\n2001,900,48\n", "--column count=mean"),
        ("site,year,count\nA,96,9\nA,99,8\nA,02,7\n", "row 4: the year 2 would come before 99"),
        (
            "Year,A,B,Total\n2000,~500,100,600\n2001,~450,90,540\n2002,400,80,480\n",
            "\"~500\" is not a number",
        ),
        ("site,2000,2005,2010\nB,1990,1900,1850,estimate\nC,1,2,3\n", "row 2"),
        ("Year,A,B,a\n2000,1,2,3\n", "two columns are headed"),
        ("site,year,count\nA,2000,1\n\nB,n.d.,about 20\n", "row 4"),
        ("Year,NE,NW,SE\n2000,1,2,3\n", "--column site=NE..SE"),
        ("Year,A,,C\n2000,1,2,3\n", "column C has no heading"),
        (
            "site,year,Count (males),Count (females)\nA,2000,1,2\n",
            "two columns that could be the count",
        ),
        ("site,2000,2001\nA,1,2\n\nsite,2002,2003\nA,3,4\n", "starts a second table"),
        ("1979,12,15\n1980,11,14\n", "found no year column"),
        ("site,year,count\n,2000,1\n,2001,2\n", "row 2: no site"),
        ("site,year,count\n", "no rows"),
        ("", "empty"),
    ];
    for (table, expected) in cases {
        assert_says(refusal(table), &["counts.csv", expected]);
    }
    let compass = clean_with("Year,NE,SE\n2000,1,3\n", |options, _| map(options, Role::Se, ""));
    assert_eq!(surveys(&compass), "NE 2000 1; SE 2000 3");
}

#[test]
fn doubtful_readings_are_warned_of() {
    let cases = [
        ("site,year,count,estimate\nA,2000,4,6\n", "--column count=\"estimate\""),
        ("Park,year,count\nA,2000,4\nB,2001,6\n", "--column site=\"Park\""),
        ("site,year,count,Park size (km²)\nA,2000,4,60\n", "--column area="),
        ("site,year,count,area (leagues)\nA,2000,4,60\n", "unit"),
        ("site,year,count\nA,2000,4\n,2001,5\n", "fill it down"),
        ("site,year,count (thousands)\nA,2000,4\n", "not multiplied"),
        ("site,year,count,cv\nA,2000,4,25\n", "CV (%)"),
        ("site,year,count\nA,2000,999\nA,2001,999\nA,2002,999\nA,2003,400\n", "--missing 999"),
        ("site,zone,year,count\nT,East,2000,900\nT,West,2001,200\n", "never counted together"),
        ("site,zone,year,count\nT,E,2000,90\nT,W,2000,20\nT,,2000,3\n", "zones that add up to 110"),
        ("site,year,count,area\nA,2000,90,5\nA,2001,10,\n", "is 10 at \"A\" in 2001"),
        ("site,year,count,area\nA,2000,9,5\nB,1999,700,\n", "row 3: no area"),
        (
            "site,country,year,count,area\nW,Niger,2000,700,5\nW,Niger,2001,20,\nW,Benin,2001,9,5\n",
            "is 20 at",
        ),
        ("site,year,count\nA,2000,1234\nA,2001,\"12,34\"\nA,2002,987\n", "a lost digit"),
        ("site,2000,2001,2002?\nA,1,2,3\n", "\"2002?\" was not read"),
        ("site,2000,2001\nA,1,2\nKenya total,1,2\n", "\"Kenya total\""),
    ];
    for (table, expected) in cases {
        assert_says(clean(table).warnings().join("\n"), &[expected]);
    }
}

#[test]
fn a_site_that_is_the_sum_of_others_is_found_whatever_it_is_called() {
    let wide = "Year,A,B,Gesamt\n2000,10,5,15\n2001,9,,9\n2002,7,4,11\n2003,6,4,10\n";
    let by_country = "country,site,2000,2001,2002\nKenya,A,5,4,3\nKenya,B,2,2,2\n\
                      Kenya,National,7,6,5\nChad,C,9,9,9\n";
    assert_eq!(tally(&clean(wide)), (7, 2, 45.0));
    // Counts so small could add up by chance.
    assert_says(clean(by_country).warnings().join("\n"), &["\"National\"", "a total of other"]);
    let large = "Year,A,B,Both\n2000,100,50,150\n2001,90,45,135\n2002,70,40,110\n";
    assert_eq!(tally(&clean(large)), (6, 2, 395.0));
    for table in [large.replace(",110", ",120"), large.replace("2002,70,40,110\n", "")] {
        assert_eq!(tally(&clean(&table)).1, 3);
        assert_eq!(clean(table).warnings(), [""; 0]);
    }
}

#[test]
fn other_files_that_would_hide_or_make_a_change_are_warned_of() {
    let warnings = |table: &str, other: &str, name: fn(&mut Options, std::path::PathBuf)| {
        clean_with(table, |options, scratch| name(options, scratch.file("other.csv", other)))
            .warnings()
            .join("\n")
    };
    let zones = "site,zone,year,count\nT,E,2000,90\nT,W,2000,20\nT,W,2001,20\n";
    let areas = warnings(zones, "site,area\nT,500\n", |o, file| o.areas = Some(file));
    assert_says(areas, &["row 4", "only 1 of the 2 zones"]);
    let later = warnings("year,count\n2000,9\n", "year,count\n2001,4\n", |o, f| o.files.push(f));
    assert_says(later, &["a site of its own, \"other\""]);
    let errors = warnings("Year,A\n2000,90\n", "Year,A\n2000,6\n", |o, f| o.log_se = Some(f));
    assert_says(errors, &["of the log of a count"]);
}

#[test]
fn zones_on_either_side_of_a_months_end_are_added() {
    let table = "site,zone,date,count\nT,N,2000-06-30,6\nT,S,2000-07-01,4\n";
    assert_eq!(surveys(&clean(table)), "T 2000 10");
    assert_eq!(surveys(&clean_with(table, |o, _| map(o, Role::Month, ""))), "T 2000 10");
}

#[test]
fn numbered_rounds_are_summed_apart() {
    let table =
        "site,zone,year,repeat,count\nP,N,2000,1,1\nP,S,2000,1,2\nP,N,2000,2,10\nP,S,2000,2,20\n";
    assert_eq!(surveys(&clean(table)), "P 2000 3; P 2000 30");
}

#[test]
fn trim_files_have_no_header() {
    let table = "  1  1   11  2\r\n  1  2  999  2\r\n 10  1   -1  1\r\n 10  2    4  1\r\n";
    let prepared = clean_with(table, |options, _| {
        options.missing = vec!["999".into(), "-1".into()];
        options.by = Some("4".into());
    });
    assert_eq!(surveys(&prepared), "1 1 11; 10 2 4");
    assert_eq!(prepared.surveys().groups(), ["1", "2"]);
    assert_eq!(audit(&prepared, "row"), ["1", "2", "3", "4"]);
    assert_says(refusal("1 1 11 2\n1 2 2\n1 3 9 2\n"), &["row 2", "3 cells, where 4 belong"]);
}

#[test]
fn areas_are_converted_to_square_kilometres() {
    let units = [
        ("Area (km²)", "200"),
        ("survey_area", "200"),
        ("area_km2", "200"),
        ("Area [sq. km]", "200"),
        ("Area (ha)", "2"),
        ("area_hectares", "2"),
        ("Area in ha", "2"),
        ("Area (mi²)", "517.9976220672"),
        ("Area (square miles)", "517.9976220672"),
        ("area_sq_mi", "517.9976220672"),
        ("Area (acres)", "0.80937128448"),
        ("Area (m2)", "0.0002"),
    ];
    for (heading, km2) in units {
        let prepared = clean(format!("site,year,count,{heading}\nA,2000,5,200\n"));
        assert_eq!(surveys(&prepared), format!("A 2000 5 {km2}"), "{heading}");
        assert_eq!(prepared.notes().join("\n").contains("converted"), km2 != "200");
    }
    assert_eq!(surveys(&clean("site,year,count,area\n,,(n),(ha)\nA,2000,5,200\n")), "A 2000 5 2");
    let mapped =
        clean_with("site,year,count,Size_ha\nA,2000,5,200\n", |o, _| map(o, Role::Area, "size_ha"));
    assert_eq!(surveys(&mapped), "A 2000 5 2");
}

#[test]
fn areas_join_from_a_table_of_their_own() {
    let with = |surveys: &str, areas: &'static str| {
        try_with(surveys, |options, scratch| options.areas = Some(scratch.file("areas.csv", areas)))
    };
    let table = "site,year,count\nA,2000,10\nA,2001,12\nB,2001,7\n";
    let by_year = with(table, "site,year,area\na,2000,5\nA,2001,6\nA,1999,0\n").unwrap();
    assert_eq!(surveys(&by_year), "A 2000 10 5; A 2001 12 6");
    assert_eq!(outcomes(&by_year), "kept kept incomplete");
    for areas in ["site,Area (ha)\nA,500\nB,800\n", "year,A,B\n2000,5,8\n2001,5,8\n"] {
        assert_eq!(surveys(&with(table, areas).unwrap()), "A 2000 10 5; A 2001 12 5; B 2001 7 8");
    }
    let conflict = with(table, "site,year,area\nA,2000,5\nA,2000,6\n").unwrap_err().to_string();
    assert_says(conflict, &["areas.csv, row 3", "disagrees with 5 in row 2"]);
    assert_says(
        with(table, "site,area\nZ,5\n").unwrap_err().to_string(),
        &["no survey has an area"],
    );

    let zones = "site,zone,year,count\nP,N,2000,1\nP,S,2000,2\n";
    assert_eq!(surveys(&with(zones, "site,area\nP,50\n").unwrap()), "P 2000 3 50");
    assert_eq!(
        surveys(&with(zones, "site,zone,area\nP,N,20\nP,S,25\nQ,N,9\n").unwrap()),
        "P 2000 3 45"
    );
}

#[test]
fn this_years_additions_join_last_years_export() {
    let scratch = Scratch::new();
    let export = "Country,Species,Input Zone,Year,Estimate,Area (km²)\nKenya,savannah,Meru,2000,10,5\nKenya,savannah,Meru,2001,11,5\n";
    let read = |additions: &str| {
        prepare(&Options::new(vec![
            scratch.file("old.csv", export),
            scratch.file("new.tsv", additions),
        ]))
    };
    let both =
        read("site\tyear\tcount\tarea_ha\nMERU\t2001\t11\t500\nmeru\t2002\t12\t500\n").unwrap();
    assert_eq!(surveys(&both), "Meru 2000 10 5; Meru 2001 11 5; Meru 2002 12 5");
    assert_eq!(both.surveys().sites().len(), 1);
    assert_eq!(outcomes(&both), "kept kept duplicate kept");
    assert_eq!(both.inputs().len(), 2);

    let revised = read("site\tyear\tcount\tarea\nMeru\t2001\t14\t5\n").unwrap();
    assert_says(&revised.warnings()[0], &["old.csv row 3", "new.tsv row 2", "remove the old row"]);
    assert_says(
        read("site\tyear\tcount\nMeru\t2002\t12\n").unwrap_err().to_string(),
        &["new.tsv", "no areas here"],
    );
}

#[test]
fn inputs_carry_their_hash() {
    // From `sha256sum`.
    let expected = "faa181a9397f1342a6ae84a1d3f1d9a1b66f7619d7026ef237b1b9ad90d1675f";
    assert_eq!(clean("site,year,count\nA,2000,1\n").inputs()[0].sha256, expected);
}

#[test]
fn two_digit_years_are_refused_across_files() {
    let later = |options: &mut Options, scratch: &Scratch| {
        options.files.push(scratch.file("later.csv", "site,year,count\nA,00,6\nA,01,5\n"));
    };
    assert_says(
        refusal_with("site,year,count\nA,98,8\nA,99,7\n", later),
        &["later.csv", "four digits"],
    );
}

#[test]
fn the_name_na_reads_back() {
    let first = clean("Year,NA,EU\n2000,5,6\n");
    assert_eq!(surveys(&clean(first.surveys_csv())), "EU 2000 6; NA 2000 5");
}
