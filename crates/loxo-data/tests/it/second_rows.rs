//! Second rows of one site and date, in made-up tables shaped like public ones.

use crate::support::*;

/// The headings, and then what `rows` gives for each year from 2000.
fn each_year(headings: &str, years: usize, rows: impl Fn(usize) -> String) -> String {
    format!("{headings}\n{}", String::from_iter((2000..2000 + years).map(rows)))
}

/// Ten sites with one count a year for six years, and one whose rows `last` gives.
fn among_others(headings: &str, last: impl Fn(usize) -> String) -> String {
    each_year(headings, 6, |year| {
        let others = (0..10).map(|site| format!("{},Shire {site},{year},50\n", 100 + site));
        String::from_iter(others) + &last(year)
    })
}

#[test]
fn a_rare_second_line_of_one_visit_is_asked_about() {
    let table = each_year("site,date,common_name,count,tide,weather", 20, |year| {
        format!("Spit,{year}-01-20,Dunlin,30,low,fine\nSpit,{year}-01-20,Curlew,8,low,fine\n")
    });
    let second = "Spit,2019-01-20,Dunlin,4,low,fine\n";
    let (flags, prepared) = as_offered(table + second);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--same-date sum", (40, 2, 764.0)));
}

#[test]
fn two_populations_with_their_own_ids_in_one_place_are_two_series() {
    let both = |year| format!("7,Lowland,{year},2\n8,Lowland,{year},60\n");
    assert_eq!(tally(&clean(among_others("id,Place,year,pop", both))), (72, 12, 3372.0));
}

#[test]
fn one_site_that_always_has_two_unlike_counts_is_asked_about() {
    let both = |year| format!("7,Lowland,{year},2\n7,Lowland,{year},60\n");
    let asked = query(among_others("source,Place,year,pop", both));
    assert_says(&asked.questions[0].text, &["\"Lowland\" in 2000"]);
}

#[test]
fn each_row_of_the_living_planet_database_is_a_series() {
    let table = "ID,Binomial,X2000,X2001,X2002\n7,Gadus_albus,0.5,0.4,Null\n7,Gadus_albus,900,800,NULL\n\
                 8,Gadus_albus,3,Null,2\n8,Gadus_albus,3,Null,2\n";
    let expected = "7 2000 0.5; 7 2001 0.4; 7 (2) 2000 900; 7 (2) 2001 800; 8 2000 3; 8 2002 2";
    assert_eq!(surveys(&clean(table)), expected);
}

#[test]
fn a_figure_that_is_the_same_on_every_row_of_a_visit_is_not_added() {
    let rows = |year: usize, figure: &str, cells: [&str; 2]| {
        String::from_iter(
            cells.map(|cell| format!("{year},Lane,{}{figure},{cell}\n", year % 7 + 2)),
        )
    };
    let effort = each_year("annee,transect,eff,dist", 12, |year| rows(year, ".5", ["35", "90"]));
    let (flags, prepared) = as_offered(effort);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--column count=rows", (12, 1, 24.0)));
    let joined =
        each_year("annee,transect,eff,prey", 12, |year| rows(year, "", ["krill", "squid"]));
    assert_eq!(as_offered(joined).0, "--same-date max");
}

#[test]
fn dates_on_only_some_quadrats_do_not_split_a_count_or_name_its_site() {
    let table = each_year("year,shore,quadrat,date,count", 3, |year| {
        format!(
            "{year},H,1,{year}-08-12,4\n{year},L,2,{year}-08-13,2\n{year},NA,3,NA,0\n{year},NA,4,NA,1\n"
        )
    });
    let (flags, prepared) = as_offered(table);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--same-date sum", (3, 1, 21.0)));
}

#[test]
fn stations_that_are_emptied_on_different_days_make_one_survey() {
    let table = each_year("transect,dist,date,count", 4, |year| {
        let line = |name| {
            format!(
                "{name},5,{year}-08-07,9\n{name},50,{year}-08-07,3\n{name},150,{year}-08-08,1\n"
            )
        };
        line("A") + &line("B")
    });
    let (flags, prepared) = as_offered(table);
    assert_eq!(flags, "--column zone=dist --column site=transect");
    assert_eq!(tally(&prepared), (8, 2, 104.0));
}

#[test]
fn observers_who_each_count_every_patch_are_not_added() {
    let table = each_year("Year,Site,Clump,Observer,count", 3, |year| {
        let clump =
            |(clump, count)| ["AP", "BH"].map(|who| format!("{year},Bog,{clump},{who},{count}\n"));
        [(1, 2), (2, 30), (3, 7)].map(clump).concat().concat()
    });
    let (flags, prepared) = as_offered(table);
    assert_eq!(flags, "--column repeat=Observer --same-date sum");
    assert_eq!(tally(&prepared), (6, 1, 6.0 * 39.0));
}

#[test]
fn a_few_rows_with_no_species_are_left_out_and_many_are_refused() {
    let named = each_year("site,year,species,count", 6, |year| {
        let site = |name| format!("{name},{year},Teal,5\n{name},{year},Coot,2\n");
        site("Fen") + &site("Mere") + &format!("Ditch,{year},Coot,1\n")
    });
    let prepared = clean(format!("{named}Fen,2003,,40\nDitch,2006,,40\n"));
    assert_eq!(tally(&prepared), (30, 5, 90.0));
    assert_says(prepared.warnings().join("\n"), &["2 counts with no species"]);
    let unfilled = String::from_iter((2006..2016).map(|year| format!("Fen,{year},,40\n")));
    assert_says(refusal(named + &unfilled), &["does not say which"]);
}

#[test]
fn a_name_is_not_taken_for_the_reason_that_a_row_was_left_out() {
    let rows = "no species,2000,5\nno species,2001,5\nNo Species,2002,5\n";
    let prepared = clean(format!("site,year,count\n{rows}"));
    assert_eq!(tally(&prepared), (3, 1, 15.0));
    assert!(!prepared.warnings().join("\n").contains("left out"));
}

#[test]
fn groups_and_individuals_are_not_two_sites() {
    let table = each_year("Year,Label,N", 4, |year| format!("{year},Grp,70\n{year},Ind,260\n"));
    let (flags, prepared) = as_offered(table);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--where Label=Ind", (4, 1, 1040.0)));
}

#[test]
fn yes_and_no_are_not_species_and_the_zeros_stay() {
    let table = "Year,Transect,Birds_present,males\n2000,A,yes,4\n2001,A,yes,2\n2002,A,no,0\n\
                 2000,B,yes,5\n2001,B,no,0\n2002,B,no,0\n";
    assert_eq!(tally(&clean(table)), (6, 2, 11.0));
}

#[test]
fn counts_are_picked_out_from_among_other_variables() {
    let table = each_year("SITE_ID,DATE,VARIABLE_NAME,VARIABLE_UNITS,VALUE", 3, |year| {
        let lizards =
            ["CNEX", "CNIN", "UTST", "BUDE"].map(|code| format!("P,{year},{code},count,2\n"));
        lizards.concat() + &format!("P,{year},precip,mm,31.5\n").repeat(5)
    });
    let (flags, prepared) = as_offered(table);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--where VARIABLE_UNITS=count", (12, 4, 24.0)));
}

#[test]
fn named_subsites_with_no_site_above_them_are_sites() {
    let table = each_year("Date,Subsite,Count", 4, |year| {
        format!("{year}-04-20,DP,200\n{year}-04-20,BL,40\n{year}-05-21,BL,50\n")
    });
    let (flags, prepared) = as_offered(table);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--column site=Subsite", (12, 2, 1160.0)));
}

#[test]
fn densities_from_several_hauls_are_neither_added_nor_put_at_other_sites() {
    let table = each_year("year,zone,weed,density", 3, |year| {
        let hauls = |zone| {
            String::from_iter((0..5).map(|haul| format!("{year},{zone},{},{haul}.5\n", haul % 3)))
        };
        hauls("E") + &hauls("W")
    });
    let (flags, prepared) = as_offered(table);
    assert_eq!(
        (flags.as_str(), tally(&prepared)),
        ("--column count=density --same-date keep", (30, 2, 75.0))
    );
}
