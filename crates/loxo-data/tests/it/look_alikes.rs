//! Made-up tables in the shapes of public files that were once misread.

use crate::support::*;

#[test]
fn a_renaming_does_not_cut_a_series() {
    let table = "year,colony,colony_old,count\n2000,oak,Oak E,5\n2000,oak,Oak W,6\n2001,oak,Oak,12\n\
                 2000,elm,L-2,7\n2001,elm,Elm,8\n2000,ash,L-9,3\n2001,ash,L-9,4\n2002,ash,Ash,2\n";
    let (flags, prepared) = as_offered(table);
    assert_eq!(flags, "--same-date sum");
    let expected =
        "ash 2000 3; ash 2001 4; ash 2002 2; elm 2000 7; elm 2001 8; oak 2000 11; oak 2001 12";
    assert_eq!(surveys(&prepared), expected);
}

#[test]
fn json_that_mentions_a_site_is_no_site() {
    let table = "year,locality,properties,count\n2000,Creek,{site: 1},5\n2000,Spit,{site: 2},6\n\
                 2001,Creek,{site: 1},7\n2001,Spit,{site: 3},8\n";
    assert_eq!(surveys(&clean(table)), "Creek 2000 5; Creek 2001 7; Spit 2000 6; Spit 2001 8");
}

#[test]
fn a_subtotal_of_some_regions_is_not_counted_twice() {
    let mut table = "year,region,total,target\n".to_owned();
    for (step, year) in (2000..2006).enumerate() {
        let (east, west) = (100 + 7 * step, 60 + step * step);
        for (region, count) in
            [("park", 500), ("east", east), ("west", west), ("marshes", east + west)]
        {
            table += &format!("{year},{region},{count},{}\n", count / 2);
        }
    }
    assert_eq!(tally(&clean(&table)), (18, 3, 3000.0 + 705.0 + 415.0));
    assert_eq!(tally(&clean(table.replace("marshes,160", "marshes,161"))).1, 4);
}

#[test]
fn months_or_days_across_are_visits() {
    let by_month = clean("Year,Jan,Feb,Mar\n2000,5,6,7\n2001,4,,4\n");
    assert_eq!(tally(&by_month), (5, 1, 26.0));
    let months = by_month.surveys().sites()[0].surveys.iter().map(|survey| survey.month.unwrap());
    assert_eq!(Vec::from_iter(months), [1, 2, 3, 1, 3]);
    let by_day =
        "site,year,species_full,30-may,31-may,01-jun\nBay,2000,Teal,1,1,3\nBay,2000,Brant,,9,8\n";
    assert_eq!(tally(&clean(by_day)), (5, 2, 22.0));
}

#[test]
fn a_site_may_have_a_common_word_for_a_name() {
    for names in [
        "May,Bass",
        "Meru,Cape",
        "Island,Lake",
        "Area 1,Zone 2",
        "Index1,Index2",
        "Survey A,Survey B",
        "count.a,count.b",
        "count_de,count_fr",
        "Elephant Marsh,Buffalo Springs",
        "Spring survey,Autumn survey",
        "Rain Forest,High Peak",
        "Kruger NP,Addo Elephant NP",
    ] {
        let table = format!("Year,{names}\n2000,5,6\n2001,4,4\n");
        assert_eq!(tally(&clean(table)), (4, 2, 19.0), "{names}");
    }
    for names in ["Nord,Sud,Est,Ouest", "GB,FR,NO,PT", "MT,ID,WY,OR", "Reyes,Key West,Morro,Sur"] {
        let table = format!("Year,{names}\n2000,5,6,7,8\n2001,4,4,4,4\n");
        assert_eq!(tally(&clean(table)), (8, 4, 42.0), "{names}");
    }
}

#[test]
fn lettered_counts_of_one_site_are_asked_about() {
    let asked = query("site,year,count.a,count.b\nBay,2000,5,60\nBay,2001,4,40\n");
    assert_says(&asked.questions[0].text, &["Which column holds the counts?"]);
}

#[test]
fn a_file_of_standard_errors_is_not_fitted_beside_its_counts() {
    let said = refusal_with("Year,Bay\n2000,5\n2001,4\n", |options, scratch| {
        options.files.push(scratch.file("counts_se.csv", "Year,Bay\n2000,0.2\n2001,0.3\n"));
    });
    assert_says(said, &["counts_se.csv", "--log-se"]);
}

#[test]
fn a_block_of_species_is_taken_whole_and_alone() {
    let birds = "year,Xcoord,Ycoord,Teal,Hamerkop,Snow.Goose,Grey.Heron,Coot";
    let table = yearly(birds, 4, |step| format!("20.4,22.8,5,{},3,2,9", step % 2));
    assert_eq!(tally(&clean(table)), (20, 5, 78.0));

    let mammals = "year,wolves,moose,kill rate,f (wolves),ticks";
    let (flags, _) = as_offered(yearly(mammals, 4, |_| "20,500,0.7,0.05,3".into()));
    assert_eq!(flags, "--column species=wolves,moose");
}

#[test]
fn codes_that_look_like_errors_and_repeated_codes_stay_species() {
    let table = yearly("year,site,AK,BE,OS,OS,UB,TV,NH,RT", 4, |_| "Peak,2,3,4,5,6,7,8,9".into());
    let (flags, prepared) = as_offered(table);
    assert_eq!(flags, "--column species=AK..RT --same-date sum");
    assert_eq!(tally(&prepared), (28, 7, 176.0));
}

#[test]
fn what_only_mentions_an_animal_is_no_species() {
    let noise = yearly("year,N,Bat noise", 4, |step| format!("9,{}", ["Quiet", "Loud"][step % 2]));
    let habitat =
        yearly("year,N,habitat", 3, |step| format!("9,{}", ["lemming", "heath"][step % 2]));
    assert_eq!((tally(&clean(noise)).1, tally(&clean(habitat)).1), (1, 1));
    let (flags, _) = as_offered(yearly("year,wolf count,wolf tracks", 4, |_| "9,40".into()));
    assert_eq!(flags, "--column count=wolf count");
}

#[test]
fn the_first_count_offered_is_of_adults_and_is_not_mostly_zero() {
    let streams = "Stream,year,Mouth Count,Live Count\nA,2000,0,40\nA,2001,0,30\nA,2002,5,20\n";
    assert_eq!(as_offered(streams).0, "--column count=Live Count");
    let seals = yearly("year,pups,adults", 3, |_| "50,90".into());
    assert_eq!(as_offered(seals).0, "--column count=adults");
    let salmon = yearly("year,recruits,spawners", 3, |_| "50,90".into());
    assert_eq!(tally(&clean(salmon)), (3, 1, 270.0));
}

#[test]
fn a_serial_number_is_no_count() {
    let table = yearly("year,moon,abundance", 12, |step| format!("{},7", 400 + step));
    assert_eq!(tally(&clean(table)), (12, 1, 84.0));
}

#[test]
fn lakes_that_are_seldom_revisited_are_sites_and_dead_or_alive_is_none() {
    let mut table = "lake_id,year,state,count\n1,2001,Alive,4\n2,2000,Dead,1\n".to_owned();
    table.extend((1..=9).map(|lake| format!("{lake},2000,Alive,10\n")));
    let (flags, prepared) = as_offered(table);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--where state=Alive", (10, 9, 94.0)));
}

#[test]
fn neither_a_flights_direction_nor_a_salmon_run_is_a_visit() {
    for (heading, one, other) in [("Flight DIR", "SW", "S"), ("Run", "Fall", "Spring")] {
        let rows = (2000..2003).map(|year| format!("A,{year},{one},5\nA,{year},{other},60\n"));
        let asked = query(format!("site,year,{heading},count\n{}", String::from_iter(rows)));
        assert_says(&asked.questions[0].text, &[heading]);
    }
}

#[test]
fn equal_counts_among_many_second_counts_are_not_deleted() {
    let table = ",year,pop\n1,2000,50\n2,2000,55\n3,2001,40\n4,2001,40\n5,2002,30\n6,2002,35\n\
                 7,2003,20\n8,2003,20\n9,2004,9\n";
    let (flags, prepared) = as_offered(table);
    assert_eq!((flags.as_str(), tally(&prepared)), ("--same-date keep", (9, 1, 299.0)));
}

#[test]
fn unlabelled_rows_are_repeats_only_if_they_look_it() {
    let table = |counts: [&[u32]; 3]| {
        let rows = (2000..)
            .zip(counts)
            .flat_map(|(year, of)| of.iter().map(move |n| format!("A,{year},{n}\n")));
        format!("site,year,count\n{}", String::from_iter(rows))
    };
    assert_eq!(tally(&clean(table([&[90, 30], &[20, 70], &[15, 60]]))), (6, 1, 285.0));
    assert_eq!(tally(&clean(table([&[90, 80, 99], &[70, 75], &[60, 50]]))), (7, 1, 524.0));
    let by_two = "site,year,observer,count\nA,2000,1,50\nA,2000,2,55\nA,2001,1,40\nA,2001,2,44\n";
    assert_eq!(tally(&clean(by_two)), (4, 1, 189.0));
    assert_says(refusal(table([&[90, 3, 12], &[2, 75], &[1, 50, 4, 8]])), &["--same-date sum"]);
}

#[test]
fn letters_after_counts_are_footnote_marks_only_if_they_are_many() {
    let marked = |marks: &'static str| {
        yearly("year,count", 6, |step| format!("{}{}", 10 + step, &marks[step..=step]))
    };
    let prepared = clean(marked("abcdek"));
    assert_eq!(tally(&prepared), (6, 1, 75.0));
    assert_says(&audit(&prepared, "detail")[0], &["the a after the count"]);
    assert_says(refusal(marked("kkkmmk")), &["\"10k\" is not a number"]);
}

#[test]
fn the_commas_of_citations_do_not_hide_tabs() {
    let cited = "Alpha, A. (1961). Seals, Beta (1978), Gamma, G. (2001). Pups";
    let table = format!(
        "place\tpups\tsource\twhen\nCove\t5\t{cited}\t2000\nCove\t6\t{cited}\t2001\nCove\t7\t\t2002\n"
    );
    assert_eq!(surveys(&clean(table)), "Cove 2000 5; Cove 2001 6; Cove 2002 7");
}

#[test]
fn a_stock_of_fish_is_no_site() {
    let prepared =
        clean(yearly("year,stock,recruits", 6, |step| format!("{},70", 100 + 100 * (step % 2))));
    assert_eq!(tally(&prepared), (6, 1, 900.0));
}

#[test]
fn ages_across_are_parts_and_not_sites() {
    let (flags, prepared) = as_offered(yearly("Year,age1,age2,age3", 3, |_| "50,20,5".into()));
    assert_eq!(
        (flags.as_str(), tally(&prepared)),
        ("--column count=age1+age2+age3", (3, 1, 225.0))
    );
}

#[test]
fn a_total_that_alone_reaches_back_is_not_left_out_in_silence() {
    let table = "region,year,count\nall,1930,900\nall,1940,800\nA,2000,5\nB,2000,6\n";
    assert_says(clean(table).warnings().join("\n"), &["from 1930 to 1940", "--where"]);
    let alone =
        clean_with(table, |options, _| options.filters.push(("region".into(), "all".into())));
    assert_eq!(tally(&alone), (2, 1, 1700.0));
}

#[test]
fn a_name_that_few_rows_have_is_no_part_of_a_sites() {
    let mut table =
        "year,region,colony,count\n2000,N,oak,5\n2000,N,elm,6\n2001,N,oak,5\n2001,N,elm,7\n"
            .to_owned();
    table.extend((0..16).map(|row| format!("{},{},,{row}\n", 2000 + row % 2, ["N", "S"][row / 8])));
    assert_eq!(surveys(&as_offered(table).1), "N 2000 23; N 2001 28; S 2000 44; S 2001 48");
}

#[test]
fn a_subtotal_for_common_species_is_one_for_a_rare_one() {
    let mut table = "year,site,species,count\n2000,east,ibis,2\n2000,both,ibis,2\n".to_owned();
    for (step, year) in (2000..2005).enumerate() {
        for (species, base) in [("egret", 100), ("stork", 40)] {
            let counts =
                [("park", 7), ("east", base + step), ("west", base), ("both", 2 * base + step)];
            table.extend(counts.map(|(site, count)| format!("{year},{site},{species},{count}\n")));
        }
    }
    assert_eq!(tally(&clean(table)), (31, 7, 2.0 + 70.0 + 1010.0 + 410.0));
}

#[test]
fn a_total_beside_one_other_column_is_the_count_and_an_empty_sum_is_none() {
    let coast = yearly("year,total,coastal,proportion", 3, |_| "80,20,0.25".into());
    assert_eq!(tally(&clean(coast)), (3, 1, 240.0));
    let streams = yearly("Year,Elk Creek,Mill Creek,Survey Index", 3, |_| "8,2,=SUM(B2:C2)".into());
    assert_eq!(tally(&clean(streams)), (6, 2, 30.0));
}

#[test]
fn a_time_of_day_is_no_site() {
    let table = "Ano,Local,horário no rio,contagem\n2000,A,06:33:00,1\n2000,A,07:30:00,3\n\
                 2001,A,06:33:00,2\n2001,A,07:30:00,4\n";
    assert_eq!(tally(&as_offered(table).1), (4, 1, 10.0));
}

#[test]
fn neither_a_number_of_species_nor_a_rank_is_a_species() {
    let richness =
        "site,year,abundance,species\nA,2000,472,47\nA,2001,205,30\nB,2000,103,29\nB,2001,107,23\n";
    assert_eq!(tally(&clean(richness)), (4, 2, 887.0));
    let ranks =
        "site,year,Level (S = species),count\nA,2000,S,2\nA,2000,G,4\nA,2001,S,3\nA,2001,G,5\n";
    assert_says(refusal(ranks), &["They differ in \"Level"]);
}

#[test]
fn no_species_breaks_a_run_of_others() {
    let birds = "year,Mallard,Teal,Killdeer,Dunlin,Coot,Snow,Ibis,Tern,Owl";
    assert_eq!(tally(&clean(yearly(birds, 2, |_| "2,2,2,2,2,2,2,2,2".into()))), (18, 9, 36.0));
}

#[test]
fn the_plainest_heading_for_a_count_is_offered_first() {
    let first = |headings: &str, cells: &str| {
        let rows = [2000, 2000, 2001, 2001].map(|year| format!("A,{year},{cells}\n"));
        let asked = query(format!("site,year,{headings}\n{}", rows.concat()));
        asked.questions[0].answers[0].flags.join(" ")
    };
    assert_eq!(first("numero_boucle,n", "4,45"), "--column count=n");
    assert_eq!(
        first("cduc,folio,ea,guia,N° de animais", "4,5,6,7,8"),
        "--column count=N° de animais"
    );
    let insects =
        yearly("year,abundance_identified,abundance_carnivore,Locality", 2, |_| "9,4,A".into());
    assert_eq!(tally(&clean(insects)), (2, 1, 18.0));
    assert_eq!(first("Préfixe,Suffixe,Sexe,Masse", "2100,5561,M,13.4"), "--column count=rows");
}

#[test]
fn an_estacao_is_a_station_or_a_season_by_its_values() {
    for (one, other, series) in [("Fazenda", "Potosi", 2), ("Seca", "Chuvosa", 1)] {
        let rows = [2000, 2001].map(|year| format!("{year},{one},5\n{year},{other},9\n"));
        assert_eq!(
            tally(&clean(format!("Ano,Estação,Contagem\n{}", rows.concat()))),
            (4, series, 28.0)
        );
    }
}

#[test]
fn numbered_parts_are_added_whatever_the_order_of_the_columns() {
    let table = "Pairs,Colony,Island,Year\n30,1,Kip,2000\n20,2,Kip,2000\n8,1,Orr,2000\n\
                 28,1,Kip,2001\n19,2,Kip,2001\n7,1,Orr,2001\n";
    assert_eq!(surveys(&clean(table)), "Kip 2000 50; Kip 2001 47; Orr 2000 8; Orr 2001 7");
}

#[test]
fn a_slip_in_the_season_does_not_split_a_date() {
    let table =
        "site,date,season,count\nA,2000-10-22,dry,2\nA,2000-10-22,wet,3\nA,2001-10-20,dry,4\n";
    let prepared =
        clean_with(table, |options, _| options.same_date = Some(loxo_data::Combine::Sum));
    assert_eq!(surveys(&prepared), "A 2000 5; A 2001 4");
}
