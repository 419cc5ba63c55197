//! Effort, methods, covariates and weights.

use super::{counts, numbers, wobble};
use crate::support::{Project, assert_near};

/// A stable population, of which the new method counts twice as many.
fn two_methods(methods: fn(usize, i32) -> &'static [&'static str]) -> Project {
    counts("count,Method", (5, 0..20), move |site, year| {
        let row = |method: &&str| {
            let (factor, noise) = if *method == "drone" { (2.0, year + 40) } else { (1.0, year) };
            format!("{:.0},{method}", factor * 300.0 * wobble(site, noise, 0.1))
        };
        methods(site, year).iter().map(row).collect()
    })
}

#[test]
fn a_method_that_doubles_the_counts_is_no_change() {
    let project = two_methods(|site, year| match year {
        ..8 if site == 0 => &["On foot"],
        ..8 => &["on foot"],
        8..14 => &["on foot", "drone"],
        _ => &["drone"],
    });
    let summary = project.assess("data.csv");
    summary.finds(0.0, 0.08);
    let effect = summary.median("effect[method: drone against on foot]", "all");
    assert_near("the drone's effect", effect, 2_f64.ln(), 0.08);
    assert!(summary.diagnostic("model.confounded").is_none());
    let total: f64 = project.csv("out/totals.csv")[19]["total_median"].parse().unwrap();
    assert_near("the total, as counted on foot", total, 1500.0, 150.0);
    assert!(project.assess("data.csv --column method=").median("reduction", "all") < -0.6);
}

#[test]
fn sites_that_change_method_in_different_years_settle_it_and_one_year_for_all_does_not() {
    let staggered =
        two_methods(|site, year| if year < 5 + 2 * site as i32 { &["foot"] } else { &["drone"] });
    let summary = staggered.assess("data.csv");
    summary.finds(0.0, 0.1);
    assert!(summary.diagnostic("model.confounded").is_none());

    let at_once = two_methods(|_, year| if year < 12 { &["foot"] } else { &["drone"] });
    at_once.run("assess data.csv").succeeds().says("cannot be told from a change in numbers");
}

#[test]
fn counts_are_in_proportion_to_effort() {
    let project = counts("count,hours", (4, 0..15), |site, year| {
        let hours = if (site, year) == (1, 3) { 0.0 } else { 1.0 + f64::from(year) / 4.0 };
        vec![format!("{:.0},{hours}", 80.0 * hours * wobble(site, year, 0.1))]
    });
    project.assess("data.csv --column effort=hours").finds(0.0, 0.08);
    let audit = project.csv("out/audit.csv");
    assert_eq!([&audit[18]["outcome"], &audit[18]["detail"]], ["incomplete", "no hours"]);

    project.run("fit data.csv --column effort=hours --out out").exits(2).says("has no use for");
    project.write("data.csv", &project.read("data.csv").replace(",0,0\n", ",5,0\n"));
    project.run("assess data.csv --column effort=hours").exits(2).says("row 20").says("hours");
}

#[test]
fn effort_gives_no_site_more_weight() {
    let project = counts("count,effort", (2, 0..15), |site, year| {
        let (count, effort) =
            [(5000.0 * 0.2_f64.powf(f64::from(year) / 14.0), 100), (500.0, 1)][site];
        vec![format!("{:.0},{effort}", count * wobble(site, year, 0.1))]
    });
    project.assess("data.csv").finds(1.0 - 1500.0 / 5500.0, 0.05);
    project.write(
        "data.csv",
        "year,A,B,hours\n2000,90,50,1\n2001,190,95,2\n2002,290,160,3\n2003,410,190,4\n",
    );
    assert!(
        project.assess("data.csv --column effort=hours").median("reduction", "all").abs() < 0.2
    );
}

#[test]
fn covariates_of_surveys_are_left_out_of_the_trend_and_those_of_sites_are_kept() {
    let project = counts("count,wind,tide,habitat", (12, 0..12), |site, year| {
        let wind = f64::from(year) / 2.0 + 20.0 * wobble(site + 20, year, 0.1);
        let is_low = wobble(site + 40, year, 1.0) > 1.0;
        let rate = [0.0, -0.1, 0.0][site % 3];
        let log = rate * f64::from(year) - 0.1 * (wind - 20.0) + 0.5 * f64::from(is_low);
        let count = 200.0 * log.exp() * wobble(site, year, 0.1);
        vec![format!(
            "{count:.0},{wind:.1},{},{}",
            if is_low { "low" } else { "high" },
            site % 3 + 1
        )]
    });
    // One empty cell does not make a site's habitat something that varies.
    project.write("data.csv", &project.read("data.csv").replacen(",2\n", ",\n", 1));
    let summary = project.assess("data.csv --covariate wind --covariate tide --factor habitat");
    summary.finds((1.0 - (-1.1_f64).exp()) / 3.0, 0.06);
    assert_near("wind", summary.median("effect[wind]", "all"), -0.1, 0.015);
    let tide = summary.estimates().iter().find(|one| one["quantity"].to_string().contains("tide"));
    assert_near("tide", tide.unwrap()["median"].as_f64().unwrap().abs(), 0.5, 0.06);
    assert_near(
        "habitat",
        summary.median("effect[rate by habitat: 2 against 1]", "all"),
        -0.1,
        0.03,
    );

    project.run("assess data.csv --covariate rain").exits(2).says("\"rain\"").says("\"wind\"");
    project.run("fit data.csv --covariate wind --out out").exits(2).says("loxo assess");
}

#[test]
fn a_weight_makes_a_site_stand_for_more() {
    let project = numbers((2, 0..15), |site, year| {
        Some(1000.0 * [1.0, 0.2_f64][site].powf(f64::from(year) / 14.0))
    });
    project.write("weights.csv", "Site;Weight\ns1;9,0\n");
    project.assess("data.csv --weights weights.csv").finds(0.72, 0.05);

    for (rows, words) in [("S1,0", "row 2"), ("S1,2\nS1,3", "row 3"), ("T1,2", "no surveyed site")]
    {
        project.write("weights.csv", &format!("site,weight\n{rows}\n"));
        project
            .run("assess data.csv --weights weights.csv")
            .exits(2)
            .says("weights.csv")
            .says(words);
    }
}
