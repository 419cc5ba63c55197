//! Criterion A, retrospective analysis and calibration, on counts whose course is known.

use crate::support::{Project, assert_near};

/// Kob fall by 4% a year and topi by 1%, from 1990 to 2010. Counts are off by up to 1%, and by
/// the factor `late` as well in the last two years.
fn antelopes(late: f64) -> Project {
    let mut text = "species,site,year,count\n".to_owned();
    for (species, rate) in [("kob", 0.96_f64), ("topi", 0.99)] {
        for (site, year) in (1..=5).flat_map(|site| (1990..=2010).map(move |year| (site, year))) {
            let error = 1.0 + 0.01 * f64::from((site + year) % 3 - 1);
            let count = 1e4 * f64::from(site) * rate.powi(year - 1990) * error;
            let count = if year > 2008 { late * count } else { count };
            text += &format!("{species},{site},{year},{count:.0}\n");
        }
    }
    let project = Project::new();
    project.write("data.csv", &text);
    project
}

const KOB: &str = "data.csv --where species=kob";

#[test]
fn each_criterion_has_its_window_and_thresholds_in_every_model_of_numbers() {
    let project = antelopes(1.0);
    let cases =
        [("A1", 1992.0, "VU"), ("A2", 1992.0, "EN"), ("A3", 2010.0, "EN"), ("A4", 0.0, "EN")];
    for model in ["log-linear", "log-polynomial", "state-space --set obs_error=0.01"] {
        for (criterion, from, category) in cases {
            let flags = format!("--model {model} --criterion {criterion} --generation-length 6");
            let summary = project.fit("out", &format!("{KOB} {flags}"));
            assert_near(&flags, summary.median("reduction", "all"), 1.0 - 0.96_f64.powi(18), 0.01);
            let verdict = &summary.0["verdicts"][0];
            assert_eq!(verdict["category"], category, "{flags}");
            assert_eq!(summary.0["red_list"][0]["criterion"], criterion);
            let opens = verdict["period"]["from"].as_f64().unwrap();
            assert!(opens == from || criterion == "A4" && (1993.0..2010.0).contains(&opens));
            assert_eq!(verdict["period"]["to"], opens + 18.0);
        }
    }
}

#[test]
fn each_group_has_its_own_generations_and_both_assumptions_are_shown() {
    let project = antelopes(1.0);
    let fit = "fit data.csv --by species --model log-linear --out out \
               --generation-length Kob=5-6.5 --generation-length 20";
    project.run(fit).succeeds().says("1950 to 1989 taken as unchanged").says("--criterion A4");
    let summary = project.summary("out");
    // Kob halve in 16.98 years, which is three generations of 5.66.
    assert_near("kob", summary.probability("kob", "EN"), (6.5 - 5.66) / 1.5, 0.02);
    let (unchanged, extrapolated) = (1.0 - 0.99_f64.powi(21), 1.0 - 0.99_f64.powi(60));
    assert_near("topi", summary.median("reduction", "topi"), unchanged, 0.005);
    let [kob, topi] = [0, 1].map(|group| &summary.0["verdicts"][group]["alternative"]);
    assert!(kob.is_null());
    assert_near("other", topi["decline"]["median"].as_f64().unwrap(), extrapolated, 0.01);

    let years = project.csv("out/by_year.csv");
    let category = |year: &str| {
        let mut rows = years.iter().filter(|row| row["group"] == "kob");
        rows.find(|row| row["assessment_year"] == year).unwrap()["category"].clone()
    };
    // Nine years from 1989 take 30.7%, and eight 27.9%.
    assert_eq!(["1997", "1998", "2010"].map(category), ["not threatened", "VU", "EN"]);
    let page = project.read("out/report.html");
    for words in ["Category by assessment year: kob", "Taken as unchanged: 1950 to 1989"] {
        assert!(page.contains(words), "{words}");
    }

    project.run(&format!("{fit} --before-data extrapolate")).succeeds().says("1990 extrapolated");
    assert_near("topi", project.summary("out").median("reduction", "topi"), extrapolated, 0.01);
}

#[test]
fn each_mistake_is_refused_before_sampling() {
    let project = antelopes(1.0);
    let cases = [
        ("fit --criterion A2", "state-space, log-linear or log-polynomial"),
        ("fit --generation-length 5-8", "index of site density"),
        ("fit --criterion B1", "A1, A2, A3 and A4"),
        ("fit --generation-length 8-5", "shorter length first"),
        ("fit --generation-length -5", "above 0"),
        ("fit --generation-length 5 --generation-length 6", "both 5 and 6"),
        ("fit --by species --generation-length kob=5", "'topi=YEARS'"),
        ("fit --by species --generation-length cob=5", "kob, topi"),
        ("fit --model log-linear --criterion A3", "--generation-length"),
        ("fit --model log-linear --before-data extrapolate", "--generation-length"),
        ("fit --model log-linear --before-data extrapolate --from 1995", "one of them"),
        ("fit --model log-linear --before-data extrapolate --generation-length 200", "at most 300"),
        ("fit --model log-linear --generation-length 5 --ceiling 2", "A3 or A4"),
        ("fit --model log-linear --generation-length 5 --criterion A3 --ceiling 0.5", "1 or more"),
        ("fit --retrospective 25", "at most 19"),
        ("calibrate --model log-linear --generation-length 5 --criterion A3", "A1 or A2"),
        ("calibrate --truth sigma=1", "no parameter"),
    ];
    for (line, words) in cases {
        let run = project.run(&format!("{line} data.csv --out out")).exits(2).says(words);
        assert!(!run.stderr.contains("Sampling") && !project.path("out").exists(), "{line}");
    }
}

#[test]
fn a_retrospective_fit_is_the_fit_to_the_earlier_year() {
    let project = antelopes(0.5);
    let fit = "data.csv --by species --model log-linear --generation-length 5";
    let summary = project.fit("out", &format!("{fit} --retrospective 2"));
    let retrospective = &summary.0["verdicts"][0]["retrospective"];
    let earlier = project.fit("earlier", &format!("{fit} --to 2008"));
    assert_eq!(retrospective["fits"][1]["data_to"], 2008);
    assert_eq!(retrospective["fits"][1]["decline"], earlier.0["verdicts"][0]["decline"]);

    // What the halved counts do to a least-squares line through the years up to `last`.
    let pull = |last: i32, at: i32| {
        let (middle, n) = (f64::from(1990 + last) / 2.0, f64::from(last - 1989));
        let leverage = |year: i32| {
            let product = (f64::from(year) - middle) * (f64::from(at) - middle);
            1.0 / n + 12.0 * product / (n * (n * n - 1.0))
        };
        0.5_f64.ln() * (2009..=last).map(leverage).sum::<f64>()
    };
    // Numbers carry the factor exp(σ²/2), and the halved counts raise σ.
    let variance = |to: i32| {
        project.fit("one", &format!("{fit} --to {to}")).median("sigma", "all").powi(2) / 2.0
    };
    let full = variance(2010);
    let error = |to: i32| (pull(to, to) - pull(2010, to) + variance(to) - full).exp_m1();
    let rho = retrospective["mohns_rho"].as_f64().unwrap();
    assert_near("rho", rho, (error(2009) + error(2008)) / 2.0, 0.01);
    assert_eq!(project.csv("out/retrospective.csv").len(), 4);
    assert!(project.read("out/report.html").contains("Without the last years: kob"));
}

#[test]
fn calibration_passes_a_sound_model_and_fails_one_with_a_false_prior() {
    let project = Project::simulated("--sites 30");
    let coverage = |flags: &str, quantity: &str| {
        let short = "--chains 2 --warmup 150 --draws 200 --set country=off --out out";
        let run = project.run(&format!("calibrate data.csv {short} {flags}")).succeeds();
        let rows = project.csv("out/calibration.csv");
        let row = rows.iter().find(|row| row["quantity"] == quantity).unwrap();
        (row["coverage_90"].parse::<f64>().unwrap(), run)
    };
    // The standard error of a coverage from 40 data sets is 0.047.
    let (sound, run) = coverage("--model log-linear --data-sets 40", "reduction");
    assert!(sound >= 0.75, "{sound}");
    run.says("missed a convergence rule");
    let fits = project.csv("out/fits.csv");
    assert_eq!(fits.iter().filter(|row| row["quantity"] == "reduction").count(), 40);

    // With every site alike, the true reduction depends on the true generation length alone.
    coverage("--model log-linear --data-sets 4 --generation-length 4-8 --truth tau=1e-9", "alpha");
    let fits = project.csv("out/fits.csv").into_iter().filter(|row| row["quantity"] == "reduction");
    let years = fits.map(|row| (-row["truth"].parse::<f64>().unwrap()).ln_1p() / (-0.03 * 3.0));
    let years: Vec<f64> = years.collect();
    assert!(years.iter().all(|y| (4.0..=8.0).contains(y)) && (years[0] - years[1]).abs() > 1.0);

    let false_prior = "--data-sets 4 --set prior_alpha=normal(0.05,0.001)";
    let (unsound, run) = coverage(&format!("--model log-linear {false_prior}"), "alpha");
    assert_eq!(unsound, 0.0);
    run.says("covers 0.0%, not 85% to 95%.").says("that could be chance");
    assert!(coverage("--data-sets 6 --generation-length 5", "expected_trend").0 >= 0.5);
}
