//! What a fit writes, and what can be done with it afterwards.

use std::fs;

use crate::support::{Project, assert_near};

#[test]
fn the_shipped_example_is_what_its_recipe_makes_and_it_fits() {
    let example = fs::read_to_string(loxo_testkit::workspace().join("data/example.csv")).unwrap();
    let project = Project::simulated("");
    assert!(project.read("data.csv") == example, "run `just generate`");
    let run = project.run("fit data.csv --out new/out").succeeds();
    run.says("embedded engine")
        .says("95% interval")
        .says("Probability")
        .says("not three generations");
    let files = [
        "report.html",
        "sites.csv",
        "surveys.csv",
        "audit.csv",
        "model.stan",
        "data.json",
        "record.json",
    ];
    assert!(files.iter().all(|name| !project.read(&format!("new/out/{name}")).is_empty()));

    let summary = project.summary("new/out");
    let total: f64 =
        ["CR", "EN", "VU", "not_threatened"].map(|c| summary.probability("all", c)).iter().sum();
    assert_near("probabilities", total, 1.0, 1e-12);
    // The companions, from their definitions.
    let (draws, years) = (project.draws("new/out"), 31.0);
    let [alpha, tau] = ["alpha[1]", "tau[1]"].map(|name| draws[name][17]);
    assert_near(
        "index",
        draws["expected_trend[1]"][17],
        (years * (alpha + tau * tau / 2.0)).exp(),
        1e-9,
    );
    assert_near("median site", draws["median_site_trend[1]"][17], (years * alpha).exp(), 1e-9);
    assert_near("probit", draws["probit_share_declining[1]"][17], -alpha / tau, 1e-9);
}

#[test]
fn the_numbers_depend_on_the_seed_but_not_on_row_order_or_cores() {
    let project = Project::simulated("--model log-linear --sites 20");
    let text = project.read("data.csv");
    let mut lines: Vec<&str> = text.lines().collect();
    lines[1..].reverse();
    project.write("reversed.csv", &lines.join("\n"));
    let first = project.fit("first", "data.csv --model log-linear");
    assert_eq!(first.0, project.fit("again", "reversed.csv --model log-linear --jobs 1").0);
    assert_ne!(
        first.estimates(),
        project.fit("other", "data.csv --model log-linear --seed 2").estimates()
    );
    // Chains that shared a generator would repeat each other's site effects.
    let rates = &project.draws("first")["a[1]"];
    let (one, other) = (&rates[..1000], &rates[1000..2000]);
    let [m, n] = [one, other].map(loxo_draws::mean);
    let covariance: f64 =
        one.iter().zip(other).map(|(a, b)| (a - m) * (b - n)).sum::<f64>() / 999.0;
    assert!((covariance / loxo_draws::sd(rates).powi(2)).abs() < 0.15);
}

#[test]
fn a_moved_folder_gives_the_same_report() {
    let project = Project::simulated("--model log-linear --sites 20");
    project.fit("out", "data.csv --model log-linear");
    let (page, elsewhere) = (project.read("out/report.html"), Project::new());
    fs::rename(project.path("out"), elsewhere.path("moved")).unwrap();
    drop(project);
    fs::remove_file(elsewhere.path("moved/report.html")).unwrap();
    fs::remove_dir_all(elsewhere.path("moved/figures")).unwrap();
    elsewhere.run("report moved").succeeds();
    assert!(elsewhere.read("moved/report.html") == page);
    assert!(fs::read_dir(elsewhere.path("moved/figures")).unwrap().count() >= 4);
    elsewhere.run("report absent").exits(2).says("loxo fit");
}

#[test]
fn a_fit_that_falls_short_is_written_marked_and_retried_only_without_draws() {
    let project = Project::simulated("--model log-linear --sites 20");
    project
        .run("fit data.csv --model log-linear --draws 30 --out out")
        .exits(3)
        .says("NOT CONVERGED");
    let diagnostics = &project.summary("out").0["diagnostics"];
    assert!(diagnostics["converged"] == false && diagnostics["tries"] == 1);
    assert!(diagnostics["problems"][0].is_string());

    // One warm-up iteration tunes nothing, and the retry has a proper warm-up.
    project
        .run("fit data.csv --model log-linear --warmup 1 --out out")
        .succeeds()
        .says("Try 1 fell short");

    // No length of run joins two modes this far apart.
    project.run("models new split --from log-linear").succeeds();
    let split = "{% extends 'log-linear.stan.jinja' %}\n\
                 {% block extra_parameters %}real side;{% endblock %}\n\
                 {% block extra_priors %}target += normal_lpdf(abs(side) | 5, 0.05);{% endblock %}";
    project.write("templates/split.stan.jinja", split);
    let run = project.run("fit data.csv --model split --templates templates --chains 8 --out out");
    run.exits(3).says("side: R-hat");
    assert_eq!(project.summary("out").0["diagnostics"]["tries"], 3);
}

#[test]
fn names_stay_text_in_every_file() {
    let project = Project::new();
    let mut text = "site,species,year,count\n".to_owned();
    for (index, site) in ["=1+1", "../x", "<b>x</b></script>", "*/ x"].into_iter().enumerate() {
        for (year, count) in [(2000, 100), (2004, 70 + index), (2009, 62 - 5 * index)] {
            text += &format!("{site},{},{year},{count}\n", ["<i>/../a", "@b"][index % 2]);
        }
    }
    project.write("data.csv", &text);
    let run = project.run("fit data.csv --by species --model log-linear --draws 100 --out out");
    assert!([0, 3].contains(&run.status), "{}", run.stderr);
    let figures =
        fs::read_dir(project.path("out/figures")).unwrap().map(|file| file.unwrap().path());
    for path in figures.chain([project.path("out/report.html")]) {
        let page = fs::read_to_string(&path).unwrap();
        assert!(!page.contains("<b>x") && !page.contains("<i>/"), "{path:?}");
    }
    for table in ["sites", "surveys", "audit", "predictions"] {
        let rows = project.csv(&format!("out/{table}.csv"));
        assert!(
            rows.iter().flat_map(|row| row.values()).all(|cell| !cell.starts_with(['=', '@'])),
            "{table}"
        );
    }
    assert!(!project.read("out/model.stan").contains("1+1"));
}
