//! The change in total numbers, on counts that have misled other models.

use super::{counts, numbers, wobble};
use crate::support::{Project, assert_near};

#[test]
fn jaras_examples_get_the_verdicts_of_their_assessors() {
    let Some(project) = Project::with_published("jara") else { return };
    let penguins = project.assess("published/Afr_penguin.csv --generation-length 9.9 --to 2026");
    let (now, then) = (&penguins.0["verdicts"][0], &penguins.0["verdicts"][0]["at_last_survey"]);
    assert!((0.5..0.65).contains(&then["decline"]["median"].as_f64().unwrap()), "{then}");
    assert_eq!([&then["category"], &now["category"]], ["EN", "EN"]);

    // These are in thousands of pairs, and are still to be added.
    let gannets = project.assess("published/Cape_gannet.csv --generation-length 18.3");
    assert_near("gannets", gannets.median("reduction", "all"), 0.48, 0.05);
    let zebras = project.assess("published/Mountain_zebra.csv --generation-length 15");
    assert!(zebras.get("reduction", "all", "q975") < 0.0);
}

#[test]
fn four_of_six_equal_sites_lost_is_two_thirds() {
    let project = numbers((6, 0..20), |site, year| {
        Some(if site < 4 && year > 5 + 3 * site as i32 { 0.0 } else { 500.0 })
    });
    project.assess("data.csv").finds(2.0 / 3.0, 0.03);
    let sites = project.csv("out/sites.csv");
    assert!(sites[0]["end_q975"].parse::<f64>().unwrap() < 0.01, "a lost site stays empty");
}

#[test]
fn a_site_that_is_colonised_adds_its_animals() {
    let project =
        numbers((4, 0..16), |site, year| Some(if site == 0 && year < 8 { 0.0 } else { 300.0 }));
    project.assess("data.csv").finds(-1.0 / 3.0, 0.1);
}

#[test]
fn a_population_that_dies_out_is_critically_endangered() {
    let project = Project::with_rows("A,2000,400;A,2003,310;A,2006,150;A,2009,0;A,2010,0;A,2012,0");
    assert!(project.assess("data.csv --generation-length 4").probability("all", "CR") > 0.99);

    // Gone before the window opens is not "no change", and no yearly rate leads to nothing.
    let gone = numbers((2, 0..20), |_, year| Some(if year < 5 { 400.0 } else { 0.0 }));
    for flags in ["", "--criterion A3"] {
        let summary = gone.assess(&format!("data.csv --generation-length 4 {flags}"));
        assert!(
            summary.probability("all", "CR") > 0.99
                && summary.diagnostic("model.none-there").is_some()
        );
        assert!(summary.estimate("annual_change", "all").is_none());
    }
}

#[test]
fn eight_large_sites_that_were_each_counted_twice_keep_their_own_trend() {
    let truth = |site: i32, year: i32| match site {
        ..8 => 5000.0 * (-0.06 * f64::from(year)).exp(),
        _ => f64::from(10 + 2 * site) * (0.01 * f64::from(year)).exp(),
    };
    let project = numbers((38, 0..21), |site, year| {
        let site = site as i32;
        let is_counted = match site {
            ..8 => year == 2 * site || year == 2 * site + 4,
            _ => (site + year) % 3 > 0,
        };
        is_counted.then(|| truth(site, year))
    });
    let total = |year| (0..38).map(|site| truth(site, year)).sum::<f64>();
    project.assess("data.csv").finds(1.0 - total(20) / total(0), 0.08);
}

#[test]
fn a_large_site_is_not_dragged_along_by_thirty_small_ones() {
    let truth = 1.0 - (1800.0 + 2500.0) / (1800.0 + 10_000.0);
    let falls = |site, year: i32| match site {
        0 => (year % 6 == 0).then(|| 10_000.0 * 0.25_f64.powf(f64::from(year) / 24.0)),
        _ => (year % 2 == 0).then_some(60.0),
    };
    numbers((31, 0..25), falls).assess("data.csv").finds(truth, 0.05);
    let crashes = |site, year: i32| match site {
        0 => Some(if year < 17 { 10_000.0 } else { 2500.0 }),
        _ => (year % 2 == 0).then_some(60.0),
    };
    numbers((31, 0..25), crashes).assess("data.csv").finds(truth, 0.05);
}

#[test]
fn sites_that_join_late_or_are_abandoned_make_no_change() {
    let counted =
        |site: usize, year: i32| (year >= 3 * site as i32 - 3) && (site != 2 || year < 10);
    let project = numbers((7, 0..21), |site, year| {
        counted(site, year).then(|| 50.0 * 2_f64.powi(site as i32))
    });
    project.assess("data.csv").finds(0.0, 0.1);
}

#[test]
fn counts_of_two_and_of_two_billion_and_fractions_are_all_served() {
    let halves = |year: i32| 0.5_f64.powf(f64::from(year) / 14.0);
    numbers((1, 0..15), |_, year| Some(2e9 * halves(year))).assess("data.csv").finds(0.5, 0.08);
    numbers((12, 0..15), |_, year| Some(4.0 * halves(year))).assess("data.csv").finds(0.5, 0.08);
    let thousands =
        |site, year| vec![format!("{:.3}", 9.0 * halves(year) * wobble(site, year, 0.1))];
    let summary = counts("count", (3, 0..15), thousands).assess("data.csv --counts pairs");
    summary.finds(0.5, 0.08);
    assert!(summary.diagnostic("model.index-or-numbers").is_none());
}

#[test]
fn series_in_different_units_are_never_added() {
    // Added, the first would be all that counts. The two do not even overlap for long.
    let index = |first_scale: f64, units: &'static str| {
        counts("count,units", (3, 0..21), move |site, year| {
            let (scale, rate) = [(first_scale, -0.07), (0.02, -0.035), (3.0, 0.0)][site];
            let value = scale * (rate * f64::from(year)).exp() * wobble(site, year, 0.05);
            vec![format!("{value:.6},{}", if site == 0 { units } else { "per hook" })]
        })
    };
    let by_column = index(5000.0, "per net");
    let summary = by_column.assess("data.csv");
    summary.finds(1.0 - (-0.7_f64).exp(), 0.12);
    by_column.run("assess data.csv --counts mature").exits(2).says("cannot be added");

    let by_values = index(5.0, "per hook").assess("data.csv");
    assert!(by_values.diagnostic("model.index-or-numbers").is_some());
    let [one, other] = [summary, by_values].map(|one| one.median("reduction", "all"));
    assert_near("the same indices on another scale", one, other, 0.03);
}

#[test]
fn an_empty_cell_is_not_another_unit() {
    let project = counts("count,units", (2, 0..8), |site, year| {
        vec![format!("{:.0},{}", 300.0 * wobble(site, year, 0.1), ["birds", ""][site])]
    });
    assert!(project.assess("data.csv").diagnostic("model.index-or-numbers").is_none());
    let total: f64 = project.csv("out/totals.csv")[0]["total_median"].parse().unwrap();
    assert_near("both sites", total, 600.0, 90.0);
}

#[test]
fn a_surveys_own_error_lowers_its_weight() {
    let project = counts("count,cv", (1, 0..12), |site, year| match year {
        11 => vec!["200,3".into()],
        _ => vec![format!("{:.0},0.05", 1000.0 * wobble(site, year, 0.05))],
    });
    project.assess("data.csv").finds(0.0, 0.1);
    assert!(project.assess("data.csv --column cv=").median("reduction", "all") > 0.25);
}

#[test]
fn each_species_is_assessed_alone() {
    let project = counts("count,species", (4, 0..12), |site, year| {
        let count = |rate: f64| 400.0 * (rate * f64::from(year)).exp() * wobble(site, year, 0.1);
        let kob = (2..11).contains(&year).then(|| format!("{:.0},kob", count(0.05)));
        kob.into_iter().chain([format!("{:.0},oribi", count(-0.1))]).collect()
    });
    let summary = project.assess("data.csv");
    assert_near("kob", summary.median("annual_change", "kob"), 0.051, 0.015);
    assert_near("oribi", summary.median("annual_change", "oribi"), -0.095, 0.015);
    assert_eq!(summary.0["verdicts"][0]["assessment_year"], 2010);

    let mixed = counts("count,species", (2, 0..4), |site, year| {
        vec![format!("{},kob", 50 + year), format!("0.{}{site},oribi", 9 - year)]
    });
    mixed.run("assess data.csv --out out --draws 50").says("Of 2 species");
    let doubt = mixed.summary("out").diagnostic("model.index-or-numbers").unwrap().clone();
    assert_eq!(doubt["group"], "oribi");
    let together = "fit data.csv --model pooled-state-space --by species --out fit";
    mixed.run(together).exits(2).says("\"oribi\" look like indices");
}
