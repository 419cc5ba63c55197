//! `loxo assess --pattern`, on the worked examples of the Red List Guidelines.

use crate::support::{Project, Summary, assert_near};

fn worked(table: &str, flags: &str) -> (Project, Summary) {
    let project = Project::new();
    project.write("data.csv", &table.replace('|', "\n"));
    let summary = project.assess(&format!("data.csv --pattern {flags}"));
    (project, summary)
}

const TWO: &str = "year,count|1961,20000|1981,14000";
const REGIONS: &str = "region,present,reduction|A,4403,50%|B,9074,-17.9%|C,1312,70%";

#[test]
fn each_worked_example_is_matched_to_its_printed_digit() {
    let subpopulations = "subpopulation,year,count|A,1990,10000|B,1990,8000|C,1990,12000|A,2020,5000|B,2020,9000|C,2020,2000";
    let cases = [
        (TWO, "exponential --generation-length 20 --to 2001", "65.7", "EN A2b"),
        (TWO, "linear --generation-length 20 --to 2001", "69.2", "EN A2b"),
        (subpopulations, "exponential --generation-length 10", "46.7", "VU A2b"),
        ("site,past,present|A,10000,5000|B,8000,9000|C,12000,2000", "linear", "46.7", "VU A2b"),
        (REGIONS, "exponential", "29.2", "NT A2b"),
        (REGIONS, "linear --generation-length 7.3-21", "29.2", "NT A2b"),
        ("year,count|1980,10000|2000,7000", "exponential --to 2006", "37", ""),
        ("year,count|1980,10000|2000,4000", "exponential --generation-length 20", "93.6", "CR A2b"),
    ];
    for (table, flags, printed, listed) in cases {
        let (_, summary) = worked(table, flags);
        let places = usize::from(printed.contains('.'));
        let ours = format!("{:.places$}", 100.0 * summary.median("reduction", "all"));
        assert_eq!((&*ours, &*summary.listed("all")), (printed, listed), "{flags}");
    }
}

#[test]
fn the_examples_of_conr_are_a_list() {
    let Some(project) = Project::with_published("conr") else { return };
    let flags = "--pattern exponential --generation-length 10 --to 2000";
    let summary = project.assess(&format!("published/example_criterionA.csv {flags}"));
    for (at, expected) in [(1, 33.00), (2, 40.30), (3, 57.88), (9, 30.45), (10, 50.04), (11, 47.00)]
    {
        let ours = summary.0["criteria"][at]["figures"][0]["median"].as_f64().unwrap();
        assert_near("reduction", 100.0 * ours, expected, 0.005);
    }
    assert_eq!(summary.listed("species 3"), "NT A2b");
}

#[test]
fn regions_are_read_as_people_save_them() {
    let expected = worked(REGIONS, "exponential").1.median("reduction", "all");
    let tables = [
        "Region;Present size;Reduction (%)|A;4.403;50|B;9.074;-17,9|C;1.312;70|Total;14.789;29,2",
        "site,count,decline|A,\"4,403\",0.5|B,\"9,074\",-0.179|C,\"1,312\",0.7",
        "subpopulation\tpast\tpresent\treduction|A\t8806\t\t50|B\t\t9074\t−17.9|C\t\t1312\t70",
    ];
    for table in tables {
        assert_near(
            table,
            worked(table, "exponential").1.median("reduction", "all"),
            expected,
            1e-12,
        );
    }
    // In a file with decimal points, three decimals are not thousands.
    let (_, computed) = worked(
        "region,past,present|A,312.456,156.228|B,1000.5,500.25",
        "exponential --counts mature",
    );
    assert_near("decimals", computed.median("mature_individuals", "all"), 656.478, 1e-6);
    let project = Project::new();
    let faults = [
        ("region,present,reduction|A,100,50|B,90,150", "row 3, column \"reduction\": \"150\""),
        ("region,present,reduction|A,0,100|B,90,10", "column headed past"),
        ("region,present,reduction|A,100,0.5|B,90,-17.9", "fractions or percentages"),
        ("region,present,reduction|A,100,50|a,90,10", "one row"),
        ("region,past,present,reduction|A,100,50,20", "does not follow"),
        ("region,present,reduction|A,100,#DIV/0!", "a formula that failed"),
        ("region,past,present|A,400,380|B,420,400|,820,780", "if it is a total"),
        ("region,past,present|World,820,780|A,400,380|B,420,400", "the sum of the other regions"),
        ("region,past,reduction|A,4000,60%|B,90000,1", "fractions or percentages"),
        ("year,count|2000,1000-2000|2010,900", "columns lower and upper"),
        ("region,reduction|A,50|B,20", "weighted by their sizes"),
        ("site,year,count|A,2000,5|A,2010,4|B,2005,9", "only one for \"B\""),
    ];
    for (table, words) in faults {
        project.write("data.csv", &table.replace('|', "\n"));
        project.run("assess data.csv --pattern linear").exits(2).says(words);
    }
}

#[test]
fn ranges_and_errors_give_limits_and_exact_numbers_say_that_they_have_none() {
    let (project, exact) = worked(TWO, "exponential --generation-length 20 --to 2001");
    assert!(exact.diagnostic("pattern.exact").is_some());
    let run = project.run("assess data.csv --pattern exponential --generation-length 20 --to 2001");
    assert!(!run.says("-65.7%").says("linear pattern gives -69.2%").stdout.contains("Probability"));
    let page = project.read("out/report.html");
    project.run("report out").succeeds();
    assert_eq!(project.read("out/report.html"), page);

    // The log of the ratio is normal, and three times that of the two estimates.
    let with_errors = "year,count,cv|1961,20000,0.1|1981,14000,0.1";
    let (_, summary) = worked(with_errors, "exponential --generation-length 20 --to 2001");
    let spread = 1.96 * 3.0 * (2.0 * 1.01_f64.ln()).sqrt();
    assert_near("best", summary.median("reduction", "all"), 0.657, 1e-9);
    for (field, sign) in [("q025", 1.0), ("q975", -1.0)] {
        // Three standard errors of a 2.5% quantile of 4,000 draws.
        let log_ratio = (1.0 - summary.get("reduction", "all", field)).ln();
        assert_near(field, log_ratio, 0.343_f64.ln() + sign * spread, 0.054);
    }
    let (_, summary) = worked("region,present,reduction|A,90000,20-60%", "exponential");
    assert_near(
        "EN",
        summary.0["listing"][0]["probabilities"]["EN"].as_f64().unwrap(),
        0.25,
        0.021,
    );
}

#[test]
fn three_estimates_are_joined_and_a_regression_is_shown_beside_them() {
    let (project, summary) =
        worked("year,count|1990,50000|2000,60000|2020,26000", "exponential --generation-length 10");
    assert_near("ends", summary.median("reduction", "all"), 0.48, 1e-12);
    // The least-squares slope of the three logs is -0.02466 a year.
    assert!(
        summary.diagnostic("pattern.decides").unwrap()["message"]
            .as_str()
            .unwrap()
            .contains("regression gives -52.3%, and EN")
    );
    assert_eq!(project.sis("out", "allfields.csv")[0]["PopulationReductionPast.range"], "48");
}

#[test]
fn a_straight_line_stops_at_none_and_an_increase_has_no_sign_in_sis() {
    let (_, summary) =
        worked("year,count|2000,900|2010,300", "linear --generation-length 5 --to 2020");
    assert_near("gone", summary.median("reduction", "all"), 1.0, 1e-9);
    let (project, _) = worked("year,count|1990,20000|2020,30000", "linear --generation-length 10");
    let fields = &project.sis("out", "allfields.csv")[0];
    assert_eq!(
        [&*fields["PopulationReductionPast.range"], &fields["PopulationReductionPast.direction"]],
        ["50", "Increase"]
    );
}

#[test]
fn rows_are_added_only_where_they_are_parts_of_one_species() {
    let total = "region,past,present|North,400,380|South,420,400|TOTAL,820,780";
    assert_eq!(worked(total, "linear --counts mature").1.listed("all"), "VU D1");
    let spelt = "region,subpopulation,past,present|A,North,900,850|B,north,900,850";
    assert_eq!(worked(spelt, "linear --counts mature").1.listed("all"), "EN C2a(ii)");
    let tables = [
        "taxon,region,past,present|X x,A,1000,100|Y y,B,40000,40000",
        "Scientific name,site,year,count|X x,A,1990,1000|X x,A,2020,100|Y y,B,1990,40000|Y y,B,2020,40000",
    ];
    for table in tables {
        let (_, summary) = worked(table, "exponential --generation-length 10");
        assert_eq!(["X x", "Y y"].map(|species| summary.listed(species)), ["CR A2b", "LC"]);
    }
}

#[test]
fn what_the_estimates_cannot_say_is_warned_of() {
    let runaway = "site,year,count|A,2000,1000|A,2020,900|B,2018,100|B,2020,20";
    let cases = [
        (
            "year,count|2018,100000|2020,98000",
            "",
            "window.extrapolated",
            "28 of the period's 30 years",
        ),
        (
            "year,count|2018,100000|2020,98000",
            "",
            "pattern.decides",
            "no change before the estimates gives -2.0%",
        ),
        (
            "year,count|1990,50000|2000,40000",
            "--to 2030",
            "window.extrapolated",
            "30 of the period's 30",
        ),
        (runaway, "", "pattern.runaway", "carries B to"),
        ("year,count|2000,20000|2020,14000", "--from 2010", "window.surveys-unused", "before 2010"),
        (
            "year,count|1990,2000|2020,1990",
            "--counts mature --subpopulations one",
            "listing.decline-in-doubt",
            "under 5%",
        ),
        (
            "year,count|1990,100|2020,93",
            "--mature-individuals 2000 --subpopulations sites",
            "listing.sampled-subpopulations",
            "only part",
        ),
        (
            "year,count|1990,29000|2020,29000",
            "--mature-individuals 40",
            "listing.size-conflict",
            "29,000",
        ),
        ("region,past,decline|A,100000,-60%", "", "data.doubtful-unit", "taken as an increase"),
        ("region,past,reduction,lower|A,100000,60%,40%", "", "data.doubtful-column", "\"lower\""),
    ];
    for (table, flags, code, words) in cases {
        let (_, summary) = worked(table, &format!("exponential --generation-length 10 {flags}"));
        let message = summary.diagnostic(code).map(|one| one["message"].as_str().unwrap());
        assert!(message.is_some_and(|message| message.contains(words)), "{code}: {message:?}");
    }
    let (_, whole) =
        worked("year,count,cv|1990,90000,0.1|2020,40000,0.1", "exponential --generation-length 10");
    assert_eq!(whole.0["warnings"], serde_json::json!([]));
}

#[test]
fn survival_gives_a_generation_length() {
    let project = Project::new();
    project
        .run("longevity --first-breeding 4 --adult-survival 0.8 --out out")
        .succeeds()
        .says("--generation-length 9\n");
    assert_eq!(project.summary("out").get("generation_length", "all", "value"), 9.0);
    project
        .run("longevity --first-breeding 3-4 --adult-survival 75-90%")
        .succeeds()
        .says("--generation-length 7-14\n");
    project
        .run("longevity --first-breeding 4 --adult-survival 1 --out out")
        .exits(2)
        .says("below 1");
    project.run("longevity --first-breeding 4 --out out").exits(2).says("--adult-survival");
}
