//! Published data sets, against printed figures and against a plain reading of the same files.

use std::path::{Path, PathBuf};

use loxo_data::{AreaRule, Options, Outcome, Prepared, Rules, Statistics, prepare};
use loxo_testkit::published;

use crate::support::{assert_says, audit, clean_with};

fn prepared(file: PathBuf, adjust: impl FnOnce(&mut Options)) -> Prepared {
    let mut options = Options::new(vec![file]);
    adjust(&mut options);
    prepare(&options).unwrap_or_else(|error| panic!("{error}"))
}

/// The cells of a clean CSV file, header first.
fn cells(path: &Path) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_path(path).unwrap();
    reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

/// Every site's region and surveys, without its name.
fn nameless(prepared: &Prepared) -> Vec<String> {
    let sites = prepared.surveys().sites().iter();
    let mut sites: Vec<_> =
        sites.map(|site| format!("{:?} {:?}", site.region, site.surveys)).collect();
    sites.sort();
    sites
}

fn triples(prepared: &Prepared) -> Vec<(String, i32, f64)> {
    let sites = prepared.surveys().sites().iter();
    sorted(sites.flat_map(|site| site.surveys.iter().map(|s| (site.name.clone(), s.year, s.count))))
}

fn sorted(triples: impl Iterator<Item = (String, i32, f64)>) -> Vec<(String, i32, f64)> {
    let mut triples: Vec<_> = triples.collect();
    triples.sort_by(|a, b| a.partial_cmp(b).unwrap());
    triples
}

#[test]
fn aed_export_cleans_to_the_published_surveys() {
    let Some(data) = published(".") else { return };
    let export = prepared(data.join("aed/export.csv"), |options| {
        options.aliases = Some(data.join("aed/aliases.csv"));
    });
    let expected = [
        (Outcome::Incomplete, 60),
        (Outcome::Duplicate, 55),
        (Outcome::Extrapolated, 44),
        (Outcome::LowReliability, 49),
        (Outcome::Summed, 314),
        (Outcome::AllZeroSite, 6),
        (Outcome::Kept, 1168),
    ];
    assert_eq!(export.outcomes(), expected);
    assert_eq!(export.surveys().len(), 1325);
    assert_eq!(audit(&export, "row"), (2..=1697).map(|row| row.to_string()).collect::<Vec<_>>());
    assert_eq!(nameless(&export), nameless(&prepared(data.join("pnas/surveys.csv"), |_| {})));
    assert_eq!(clean_with(export.surveys_csv(), |_, _| {}).surveys(), export.surveys());
}

#[test]
fn pnas_release_gives_table_1() {
    let Some(pnas) = published("pnas") else { return };
    let release = prepared(pnas.join("reg_data_byregion.csv"), |options| {
        options.areas = Some(pnas.join("survey_area.csv"));
        options.by = Some("partition".into());
    });
    assert_eq!(nameless(&release), nameless(&prepared(pnas.join("surveys.csv"), |_| {})));

    let line = |s: &Statistics| {
        let (years, n) = (format!("{} to {}", s.first_year, s.last_year), s.surveys);
        let means =
            format!("{:.2} {:.2} {:.2}", s.surveys_per_site, s.years_per_site, s.surveys_per_year);
        format!(
            "{} {years} {n} {} {means} {} {}",
            s.group, s.sites, s.sites_with_one, s.sites_with_over_three
        )
    };
    // Edwards et al. (2024), Table 1, without the countries, which the release does not give.
    let printed = [
        "east 1966 to 2015 308 98 3.14 17.71 0.18 33 32",
        "forest 1974 to 2015 350 150 2.33 11.47 0.20 61 27",
        "north 1970 to 2015 88 34 2.59 15.82 0.16 10 7",
        "south 1964 to 2016 579 193 3.00 13.98 0.21 67 72",
    ];
    assert_eq!(release.surveys().statistics().iter().map(line).collect::<Vec<_>>(), printed);
    let overall = line(&release.surveys().overall_statistics());
    assert_eq!(overall, "all 1964 to 2016 1325 475 2.79 14.09 0.20 171 138");
}

#[test]
fn iucn_area_rule_matches_an_independent_implementation() {
    let Some(file) = published("pnas/surveys.csv") else { return };
    // The assessments print 120 and 34, from a slightly different extract.
    let cases = [
        ("savanna", AreaRule::Mean, 116),
        ("forest", AreaRule::Mean, 34),
        ("savanna", AreaRule::Mode, 159),
        ("forest", AreaRule::Mode, 50),
    ];
    let species: Vec<_> = cells(&file).into_iter().skip(1).map(|row| row[1].clone()).collect();
    for (wanted, rule, expected) in cases {
        let cleaned = prepared(file.clone(), |options| {
            (options.rules, options.area_rule, options.to) = (Rules::Iucn, rule, Some(2015));
            options.filters = vec![("species".into(), wanted.into())];
        });
        let outcomes = audit(&cleaned, "outcome");
        let rows = species.iter().zip(&outcomes).filter(|(name, _)| name.starts_with(wanted));
        let dropped = rows.filter(|(_, outcome)| *outcome == "area_outlier").count();
        assert_eq!(dropped, expected, "{wanted}, {rule:?}");
        if rule == AreaRule::Mean {
            let surveys = cleaned.surveys().sites().iter().flat_map(|site| &site.surveys);
            let positive = surveys.filter(|survey| survey.count > 0.0).count();
            assert_eq!(positive, if wanted == "forest" { 307 } else { 811 });
        }
    }
}

#[test]
fn jara_and_conr_tables_give_every_filled_cell() {
    let Some(data) = published(".") else { return };
    let jara = [
        "Afr_penguin",
        "Cape_gannet",
        "Mountain_zebra",
        "StripedMarlin_IO_CPUE",
        "Yellowspot_skate",
    ];
    let files = jara.map(|name| format!("jara/{name}.csv"));
    for file in files.iter().map(String::as_str).chain(["conr/example_criterionA.csv"]) {
        let table = cells(&data.join(file));
        let filled = table[1..].iter().flat_map(|row| {
            let cells = row.iter().zip(&table[0]).skip(1).filter(|(cell, _)| *cell != "NA");
            cells.map(|(cell, top)| {
                let (site, year) =
                    if file.starts_with("jara") { (top, &row[0]) } else { (&row[0], top) };
                (site.clone(), year.parse().unwrap(), cell.parse().unwrap())
            })
        });
        let (expected, wide) = (sorted(filled), prepared(data.join(file), |_| {}));
        assert_eq!(wide.outcomes(), [(Outcome::Kept, expected.len())], "{file}");
        assert_eq!(triples(&wide), expected, "{file}");
    }
}

#[test]
fn jara_standard_errors_join_by_site_and_year() {
    let Some(jara) = published("jara") else { return };
    for name in ["StripedMarlin_IO_CPUE", "Yellowspot_skate"] {
        let errors = jara.join(format!("{name}_se.csv"));
        let table = cells(&errors);
        let joined = prepared(jara.join(format!("{name}.csv")), |o| o.log_se = Some(errors));
        for site in joined.surveys().sites() {
            let column = table[0].iter().position(|heading| *heading == site.name).unwrap();
            for survey in &site.surveys {
                let row = table.iter().find(|row| row[0] == survey.year.to_string()).unwrap();
                let log_se = survey.cv.unwrap().powi(2).ln_1p().sqrt();
                assert!((log_se - row[column].parse::<f64>().unwrap()).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn rtrim_files_agree_with_each_other() {
    let Some(rtrim) = published("rtrim") else { return };
    let csv = prepared(rtrim.join("skylark.csv"), |_| {});
    assert_eq!(csv.outcomes(), [(Outcome::Incomplete, 238), (Outcome::Kept, 202)]);
    let classic =
        prepared(rtrim.join("skylark.dat"), |options| options.missing = vec!["999".into()]);
    assert_eq!(classic.surveys(), csv.surveys());
    let unsaid = prepare(&Options::new(vec![rtrim.join("skylark.dat")])).unwrap_err();
    assert_says(unsaid.to_string(), &["238 of the 440", "--missing 999"]);

    let named = prepared(rtrim.join("skylark2.csv"), |options| options.by = Some("habitat".into()));
    assert_eq!(named.surveys().groups(), ["dunes", "heath"]);
    let renamed = triples(&csv)
        .into_iter()
        .map(|(site, time, n)| (format!("site_{site:0>2}"), time + 1983, n));
    assert_eq!(triples(&named), sorted(renamed));
}

#[test]
fn monthly_counts_stay_apart() {
    let Some(file) = published("rtrim/oystercatcher.csv") else { return };
    let counted = cells(&file).into_iter().skip(1).filter(|row| row[3] != "NA");
    let mut expected = sorted(
        counted.map(|row| (row[0].clone(), row[1].parse().unwrap(), row[3].parse().unwrap())),
    );
    let mut occupied: Vec<_> =
        expected.iter().filter(|row| row.2 > 0.0).map(|row| row.0.clone()).collect();
    occupied.dedup();
    expected.retain(|row| occupied.binary_search(&row.0).is_ok());
    let monthly = prepared(file, |_| {});
    assert_eq!(triples(&monthly), expected);
    assert_eq!(monthly.outcomes().iter().map(|(_, rows)| rows).sum::<usize>(), 33_120);
}
