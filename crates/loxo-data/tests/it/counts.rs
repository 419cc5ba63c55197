//! Which column holds the counts, in made-up tables shaped like public ones that have several.

use loxo_data::Combine;

use crate::support::*;

/// A table with a row for each of three sites in each of ten years. `row` gets their numbers.
fn at_sites(headings: &str, row: impl Fn(usize, usize) -> String) -> String {
    let line = |(site, step): (usize, usize)| {
        format!("{},{},{}\n", ["Ash", "Elm", "Oak"][site], 2000 + step, row(site, step))
    };
    let rows = (0..3).flat_map(|site| (0..10).map(move |step| (site, step))).map(line);
    format!("site,year,{headings}\n{}", String::from_iter(rows))
}

#[test]
fn what_the_site_or_the_year_settles_is_no_count() {
    let table = at_sites("colony_ind,lagged_wetness,zarks", |site, step| {
        format!("{},{},{}", site + 1, 40 + 3 * step, 20 * site + step)
    });
    assert_eq!(tally(&clean(table)), (30, 3, 735.0));
}

#[test]
fn egg_masses_are_counted_and_not_weighed() {
    let table = at_sites("num_egg_masses,WaterTemp", |site, step| format!("{},11.5", site + step));
    assert_eq!(tally(&clean(table)), (30, 3, 165.0));
}

#[test]
fn a_few_counts_below_zero_are_faults_and_rows_are_not_offered_for_them() {
    let table =
        yearly("year,chinook,chum", 24, |step| format!("{},4", 20 - i32::from(step == 9) * 23));
    let message = refusal(table);
    assert_says(&message, &["row 11", "\"-3\" is negative"]);
    assert!(!message.contains("count=rows"));
}

#[test]
fn limits_are_never_offered_and_numbers_come_before_densities() {
    let headings = "Yr,D_estHa,ICinf_DHa,ICsup_DHa,N_20ha,ICinf_N_20ha,ICsup_N_20ha";
    let table = yearly(headings, 4, |_| "5.5,4.5,6.5,110,90,130".into());
    let (flags, prepared) = as_offered(&table);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--column count=N_20ha", (4, 1, 440.0)));
    assert!(!refusal(table).contains("count=IC"));
}

#[test]
fn a_posterior_summary_is_one_series() {
    let headings = ",mean,sd,2.5%,25%,50%,75%,97.5%,Rhat,n.eff";
    let prepared = clean(yearly(headings, 6, |_| "200.5,20,165,186,199,213,243,1.001,3700".into()));
    assert_eq!(tally(&prepared), (6, 1, 1203.0));
}

#[test]
fn an_estimate_is_the_column_before_its_error() {
    let weir = yearly("year,w,cv.w,h.b,x4,x5,x6", 4, |_| "900,0.05,300,7,8,9".into());
    let (flags, prepared) = as_offered(weir);
    assert_eq!(flags, "--column count=w");
    assert_eq!(prepared.surveys().sites()[0].surveys[0].cv, Some(0.05));
    let densities = yearly("year,ab_avg,sd,se,n", 4, |_| "1.5,1.2,0.6,4".into());
    assert_eq!(as_offered(densities).0, "--column count=ab_avg");
}

#[test]
fn a_class_within_a_count_is_not_the_count() {
    assert_eq!(tally(&clean(yearly("year,caps,caps_juv", 4, |_| "90,30".into()))), (4, 1, 360.0));
}

#[test]
fn each_species_total_is_taken_and_not_its_classes() {
    let table = at_sites("GN,GR,TOTAL GUANAY,PN,PR,TOTAL PIQUERO", |site, step| {
        format!("{},0,{0},{0},3,{}", step + site, step + site + 3)
    });
    let (flags, prepared) = as_offered(table);
    assert_eq!(flags, "--column species=TOTAL GUANAY,TOTAL PIQUERO");
    assert_eq!(tally(&prepared), (60, 6, 165.0 + 255.0));
}

#[test]
fn a_column_of_marks_does_not_cut_a_run_of_names() {
    let (flags, prepared) =
        as_offered(yearly("Year,Wyre,flag,Lune,Kent", 4, |_| "19,*,3,2".into()));
    assert_eq!((flags.as_str(), tally(&prepared)), ("--column site=Wyre,Lune,Kent", (12, 3, 96.0)));
}

#[test]
fn tags_are_neither_counts_nor_days() {
    let rows = |tag: fn(usize) -> usize| {
        String::from_iter(
            (0..60).map(|row| format!("Pond,{},{}\n", 2000 + row / 20, tag(row % 20))),
        )
    };
    let chips = format!("site,year,pit\n{}", rows(|animal| 900_043_000_000 + animal));
    let plants = format!("site,year,Tag\n{}", rows(|plant| 400 + plant));
    for table in [chips, plants] {
        let (flags, prepared) = as_offered(table);
        assert_eq!((flags.as_str(), tally(&prepared)), ("--column count=rows", (3, 1, 60.0)));
    }
}

#[test]
fn an_area_that_can_be_zero_is_offered_as_the_index() {
    let (flags, prepared) = as_offered(at_sites("area", |_, step| format!("0.{step}")));
    assert_eq!((flags.as_str(), tally(&prepared)), ("--column count=area", (30, 3, 13.5)));
}

#[test]
fn counts_that_are_nearly_all_empty_are_warned_of() {
    let table = at_sites("count", |site, step| if site + step < 1 { "1" } else { "" }.into());
    assert_says(clean(table).warnings().join("\n"), &["29 of 30 rows have no count"]);
}

#[test]
fn a_year_may_have_an_asterisk() {
    assert_eq!(surveys(&clean("site,year,count\nA,2006,5\nA,2007*,6\n")), "A 2006 5; A 2007 6");
    assert_eq!(surveys(&clean("site,2005,2006,2007*\nA,4,5,6\n")), "A 2005 4; A 2006 5; A 2007 6");
}

#[test]
fn r_may_write_unsorted_row_names_and_escaped_quotes() {
    let rows = (0..60)
        .map(|row| format!("\"{}\",\"Big \\\"Tarn\\\", north\",{},5\n", 200 - 3 * row, 1950 + row));
    let prepared = clean(format!("\"site\",\"year\",\"count\"\n{}", String::from_iter(rows)));
    assert_eq!(tally(&prepared), (60, 1, 300.0));
    assert_eq!(prepared.surveys().sites()[0].name, "Big \"Tarn\", north");
}

#[test]
fn each_cell_has_its_own_way_with_quotes() {
    let names = |cells: &[&str]| {
        let rows = String::from_iter(cells.iter().map(|cell| format!("{cell},2000,5\n")));
        let prepared = clean(format!("site,year,count\n{rows}"));
        Vec::from_iter(prepared.surveys().sites().iter().map(|site| site.name.clone()))
    };
    let mixed = [r#""A \"Tarn\"""#, r#""B ""Mere""""#, r#""C:\""#, r#""D""#];
    assert_eq!(names(&mixed), [r#"A "Tarn""#, r#"B "Mere""#, r"C:\", "D"]);
    assert_eq!(names(&[r#""12\" net, old""#]), [r#"12" net, old"#]);
}

#[test]
fn a_total_time_is_no_count() {
    let table = yearly("year,# Adult RAMU,# Larvae RAMU,total time (min)", 4, |_| "9,70,26".into());
    assert_eq!(as_offered(table).0, "--column count=# Adult RAMU");
}

#[test]
fn minus_one_is_no_code_among_other_counts_below_zero() {
    let count = |step| [-1, -1, -5, -6].get(step).copied().unwrap_or(40).to_string();
    let message = refusal(yearly("year,count", 20, count));
    assert_says(&message, &["\"-1\" is negative"]);
    assert!(!message.contains("--missing=-1"));
}

#[test]
fn rivers_across_are_sites_though_some_years_come_twice() {
    let table = yearly("Year,Alsea,Beaver,Coos,Siletz,Yaquina", 6, |_| "30,2,4,8,9".into());
    assert_eq!(as_offered(table + "2005,30,2,4,8,9\n").0, "--column site=Alsea..Yaquina");
}

#[test]
fn what_was_observed_comes_before_a_line_fitted_to_it() {
    let table =
        yearly("year,obs,hat,lci,uci", 14, |step| format!("{},95.5,70,130", 90 + step * step));
    let (flags, prepared) = as_offered(table);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--column count=obs", (14, 1, 2079.0)));
}

#[test]
fn rows_are_not_counted_where_each_has_its_own_plot_or_kind() {
    let cover =
        at_sites("totCover", |site, _| format!("{}.5", 13 + site)).replacen("site", "quad", 1);
    let (flags, prepared) = as_offered(cover);
    assert!(flags.starts_with("--column count=totCover"), "{flags}");
    assert_eq!(tally(&prepared).2, 435.0);
    let means = at_sites("mean_LACOdens,se_LACOdens", |_, _| "11.5,1.5".into());
    assert_eq!(tally(&as_offered(&means).1), (30, 3, 345.0));
    assert!(!refusal(means).contains("count=se_"));
}

#[test]
fn quantiles_and_classes_are_not_offered_first_as_series() {
    let quantiles = at_sites("mean,sd,kv25,kv75", |site, step| {
        format!("90.5,9,{},{}", 80 - step - site, 99 + step + site)
    });
    assert_eq!(as_offered(quantiles).0, "--column count=mean");
    let classes = yearly("Year,Turtles,RI1,RI2,RI3,Unknown", 4, |_| "20,2,7,4,2".into());
    assert_eq!(as_offered(classes).0, "--column count=Turtles");
}

#[test]
fn a_column_that_is_nearly_empty_is_not_offered_first() {
    let row = |step| format!("40,{}", if step == 0 { "9" } else { "" });
    let table = yearly("year,NumberOfEggMasses,NumberOfAdults", 8, row);
    assert_eq!(as_offered(table).0, "--column count=NumberOfEggMasses");
}

#[test]
fn names_of_which_many_are_latin_are_of_species() {
    let names = [
        "Acari",
        "Araneae",
        "Gryllus",
        "Lycosa",
        "Carabus",
        "Anas minor",
        "Pardosa sp.",
        "Dermestidae",
        "Formica nigra",
    ];
    let rows = |year| names.map(|name| format!("1,{year},{name},5\n")).concat();
    let prepared = clean(format!("Site number,Year,Name,count\n{}{}", rows(2000), rows(2001)));
    assert!(prepared.surveys().sites().iter().all(|site| site.species.is_some()));
}

#[test]
fn a_river_called_pit_is_no_tag() {
    let table = yearly("Year,Pit River,Eel Creek", 40, |step| format!("{},7", step % 20));
    assert_eq!(tally(&clean(table)), (80, 2, 660.0));
}

#[test]
fn a_count_that_never_changes_at_a_site_gives_way_to_one_that_does() {
    // Each pond's number of surveys and greatest count were joined to its rows.
    let table = at_sites("RASY.Count,count,max", |site, step| {
        format!("{},{},{}", 10 * site + step, 10 + site, 10 * site + 9)
    });
    assert_eq!(tally(&clean(table)), (30, 3, 435.0));
    // Pairs of eagles are nearly as steady, and are still what was counted.
    let steady = at_sites("count,chicks", |site, step| {
        format!("{},{}", 1 + site + usize::from((site, step) == (1, 5)), step % 3)
    });
    assert_eq!(tally(&clean(steady)), (30, 3, 61.0));
    // A survey's count is repeated on the row of each of its ledges.
    let ledges = (0..90).map(|row| {
        let (survey, year) = (row / 3, 2000 + row / 3);
        format!("Stack,{year},S{survey},{},{}\n", 100 + survey, 20 + row % 7)
    });
    let ledges = format!("site,year,plot_id,count,RASY.Count\n{}", String::from_iter(ledges));
    let prepared = clean_with(ledges, |options, _| options.same_date = Some(Combine::Max));
    assert_eq!(tally(&prepared), (30, 1, 3435.0));
    let flat = at_sites("count", |site, _| (1 + site).to_string());
    assert_eq!(tally(&clean(flat)), (30, 3, 60.0));
}

#[test]
fn an_index_of_diversity_is_no_species() {
    let headings = "Total,Shannon,Evenness,Thomsons,Impala,Gnu,Topi,Grants,Other";
    let table = at_sites(headings, |site, step| {
        let each = String::from_iter((0..6).map(|kind| format!(",{}", 2 + site + step + kind)));
        format!("{},1.{step}{site}1,0.{step}3{each}", 6 * (site + step) + 27)
    });
    assert_eq!(as_offered(table).0, "--column species=Thomsons..Other");
}

#[test]
fn a_row_with_a_clutch_is_one_nest() {
    let rows = (0..60).map(|nest| format!("{},herg,{},{}\n", 2000 + nest / 20, nest, 1 + nest % 3));
    let (flags, prepared) =
        as_offered(format!("year,species,flag,clutch\n{}", String::from_iter(rows)));
    assert_eq!((flags.as_str(), tally(&prepared)), ("--column count=rows", (3, 1, 60.0)));
    let visits =
        (0..60).map(|row| format!("Fen,{},{},{}\n", 2000 + row / 2, 1 + row % 3, 40 + row));
    let visits = format!("site,year,clutch,nests\n{}", String::from_iter(visits));
    assert_eq!(as_offered(visits).0, "--column count=nests --same-date keep");
}

#[test]
fn the_wind_is_not_suggested_as_the_site() {
    let table = |heading| {
        yearly(&format!("year,count,{heading}"), 6, |step| {
            format!("9,{}", ["L", "M", "H"][step % 3])
        })
    };
    assert_says(clean(table("Koppie")).warnings().join("\n"), &["--column site="]);
    assert!(clean(table("Wind Spd")).warnings().is_empty());
}
