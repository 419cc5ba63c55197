//! Which column is what, by headings and values together. The figures are worked out from the tables.

use loxo_data::{Prepared, Role};

use crate::support::*;

fn cvs(prepared: &Prepared) -> Vec<f64> {
    prepared.surveys().sites()[0].surveys.iter().map(|survey| survey.cv.unwrap()).collect()
}

#[test]
fn ordinary_files_need_no_flags() {
    let cases = [
        ("lpd-wide.csv", (13, 4, 4731.0)),
        ("lpi-pops.txt", (6, 3, 10762.0)),
        ("visits-same-count.csv", (8, 1, 24.0)),
        ("visits-year-month-day.csv", (6, 1, 17.0)),
        ("limits-in-french.csv", (4, 1, 342.0)),
        ("row-taken-as-headings-2.csv", (6, 6, 15500.0)),
        ("region-is-site.csv", (7, 2, 1680.0)),
        ("dwc-flat.csv", (4, 2, 125.0)),
        ("winters-short.csv", (6, 2, 410.0)),
    ];
    for (name, expected) in cases {
        assert_eq!(tally(&clean(made_up(name))), expected, "{name}");
    }
}

#[test]
fn each_count_gets_its_site_and_its_year() {
    let cases = [
        ("site-guess.csv", "KIP 2010 500; KIP 2011 470; ORR 2010 80; ORR 2011 70"),
        ("colonies-across-months.csv", "Kip 2010 510; Kip 2011 488; Kip 2012 474"),
        ("season-and-date.csv", "KIP 2010 40; KIP 2011 52; KIP 2012 61; KIP 2013 75"),
        ("period-as-year.csv", "Upper 2018 810; Upper 2019 740; Upper 2020 655"),
        ("spanish-months.csv", "Roca 2018 120; Roca 2019 110; Roca 2019 95"),
    ];
    for (name, expected) in cases {
        assert_eq!(surveys(&clean(made_up(name))), expected, "{name}");
    }
    assert_says(surveys(&clean(made_up("winters-short.csv"))), &["Mere 2018 120", "Mere 2020 88"]);
}

#[test]
fn headings_and_months_are_read_in_five_languages() {
    let tables = [
        "Colony;Yr;No. of pairs\nA;2000;10\nA;2001;12\nB;2001;7\n",
        "Commune;An;Nb couples\nA;2000;10\nA;2001;12\nB;2001;7\n",
        "Localidad;Año;Nº de individuos\nA;2000;10\nA;2001;12\nB;2001;7\n",
        "Local;Ano;Contagem\nA;2000;10\nA;2001;12\nB;2001;7\n",
        "Gebiet;Jahr;Anzahl\nA;2000;10\nA;2001;12\nB;2001;7\n",
        "Lieu;Date;Effectif\nA;3 août 2000;10\nA;1er déc. 2001;12\nB;9 févr. 2001;7\n",
        "Sitio;Fecha;Conteo\nA;3 de enero de 2000;10\nA;1-Dic-2001;12\nB;9/Ago/2001;7\n",
        "Praia;Data;Ninhos\nA;3/out/2000;10\nA;1/dez/2001;12\nB;9/fev/2001;7\n",
        "Ort;Datum;Bestand\nA;3. März 2000;10\nA;1. Dez. 2001;12\nB;9. Okt 2001;7\n",
    ];
    for table in tables {
        assert_eq!(surveys(&clean(table)), "A 2000 10; A 2001 12; B 2001 7", "{table}");
    }
}

#[test]
fn yearly_totals_are_one_series() {
    for heading in ["Total", "N", "Wolves", "Breeding pairs", "Individuos"] {
        let prepared = clean(format!("Year,{heading}\n2000,10\n2001,12\n2002,9\n"));
        assert_eq!(tally(&prepared), (3, 1, 31.0), "{heading}");
    }
}

#[test]
fn an_sd_and_a_flag_are_not_sites() {
    let table = made_up("estimate-and-sd.csv");
    assert!(!refusal(&table).contains("site=Culling"));
    let (flags, prepared) = as_offered(&table);
    assert_eq!(flags, "--column count=Estimate_adults");
    assert_eq!(tally(&prepared), (6, 1, 1350.0));
    assert_eq!(cvs(&prepared)[0], 30.0 / 400.0);
    assert!(!prepared.warnings().join("\n").contains("Culling"));
}

#[test]
fn limits_are_read_at_the_level_that_their_headings_state() {
    let chosen = clean_with(made_up("limits-90.csv"), |options, _| {
        map(options, Role::Site, "Herd");
        map(options, Role::Lower, "LCL-90%");
        map(options, Role::Upper, "UCL-90%");
    });
    // 33 / 1.645 / 200
    assert!((cvs(&chosen)[0] - 0.1003).abs() < 5e-5);
    assert_eq!(clean(made_up("limits-90.csv")).surveys(), chosen.surveys());
}

#[test]
fn counts_near_2000_are_not_taken_for_years() {
    assert_says(refusal(made_up("row-taken-as-headings.csv")), &["found no year column"]);
}

#[test]
fn living_planet_series_keep_their_species_and_units() {
    let prepared = clean(made_up("lpd-wide.csv"));
    let series = prepared.surveys().sites().iter().map(|site| {
        format!("{} {}", site.species.as_ref().unwrap(), site.surveys[0].labels["units"])
    });
    assert_eq!(
        Vec::from_iter(series),
        [
            "Anas minor individuals",
            "Anas minor birds per km",
            "Sterna minor pairs",
            "Phoca alba individuals"
        ]
    );
    assert_eq!(clean(prepared.surveys_csv()).surveys(), prepared.surveys());
    for name in ["Anas_minor", "Anas minor"] {
        let one = clean_with(made_up("lpd-wide.csv"), |options, _| {
            options.filters.push(("Binomial".into(), name.into()))
        });
        assert_eq!(tally(&one), (6, 2, 2652.0));
    }
}

#[test]
fn a_total_beside_its_parts_is_not_counted_twice() {
    for whole in ["all", "Total"] {
        let rows =
            format!("A,2000,5\nA,2001,4\nB,2000,2\nB,2001,2\n{whole},2000,7\n{whole},2001,6\n");
        for heading in ["site", "region"] {
            let prepared = clean(format!("{heading},year,count\n{rows}"));
            assert_eq!(outcomes(&prepared), "kept kept kept kept not_data not_data");
        }
    }
}

#[test]
fn a_region_may_be_called_na() {
    let prepared = clean("region,year,count\nNA,2000,5\nNA,2001,4\nEU,2000,2\nEU,2001,3\n");
    assert_eq!(surveys(&prepared), "EU 2000 2; EU 2001 3; NA 2000 5; NA 2001 4");
}

#[test]
fn a_lone_measure_is_read_with_a_warning() {
    let prepared = clean("year,harvest\n2000,40\n2001,30\n");
    assert_eq!(surveys(&prepared), "harvest 2000 40; harvest 2001 30");
    assert_says(&prepared.warnings()[0], &["\"harvest\" is read as the count"]);
}
