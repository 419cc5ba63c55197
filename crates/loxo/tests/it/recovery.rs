//! Each model finds the values from which its data were simulated.

use crate::support::Project;

/// With about 40 values checked in all, chance alone misses this once in 50 runs of new seeds.
const STANDARD_DEVIATIONS: f64 = 3.5;

fn recovers(model: &str, sites: u32, truth: &[(&str, f64)]) {
    let values: String =
        truth.iter().map(|(name, value)| format!(" --truth {name}={value}")).collect();
    let project = Project::simulated(&format!("--model {model} --sites {sites}{values}"));
    let summary = project.fit("out", &format!("data.csv --model {model}"));
    for &(name, value) in truth {
        let [mean, sd] = ["mean", "sd"].map(|field| summary.get(name, "all", field));
        assert!(
            (mean - value).abs() < STANDARD_DEVIATIONS * sd,
            "{name}: {mean} ± {sd}, not {value}"
        );
        // A posterior so wide that it covers anything recovers nothing.
        assert!(sd < 0.5 * value.abs(), "{name}: {mean} ± {sd} says little of {value}");
    }
    let coverage = summary.0["checks"]["coverage"].as_f64().unwrap();
    assert!(coverage > 0.93, "95% predictive intervals cover {coverage}");
}

const COUNTS: [(&str, f64); 4] = [("alpha", -0.05), ("tau", 0.04), ("gamma", 0.7), ("phi", 8.0)];
const DENSITIES: [(&str, f64); 3] = [("alpha", -0.05), ("tau", 0.04), ("sigma", 0.3)];
const CURVES: [(&str, f64); 2] = [("beta", 0.002), ("tau_beta", 0.002)];

#[test]
fn negbin_constant() {
    recovers("negbin-constant", 150, &COUNTS);
}

#[test]
fn negbin_linear() {
    recovers("negbin-linear", 200, &[&COUNTS[..], &CURVES].concat());
}

#[test]
fn negbin_density_dependent() {
    let truth = [("alpha", -0.2), ("tau", 0.15), ("k", 0.1), ("gamma", 0.7), ("phi", 20.0)];
    recovers("negbin-density-dependent", 150, &truth);
}

#[test]
fn log_linear() {
    recovers("log-linear --set country=off", 150, &DENSITIES);
}

#[test]
fn log_polynomial() {
    recovers("log-polynomial --set country=off", 200, &[&DENSITIES[..], &CURVES].concat());
}

#[test]
fn log_linear_with_student_t_sites_and_errors() {
    let model = "log-linear --set country=off --set errors=student-t --set site_effects=student-t";
    recovers(model, 80, &DENSITIES);
}

#[test]
fn the_reduction_is_that_of_the_true_numbers() {
    let project = Project::new();
    let said = project
        .run("simulate --model log-linear --sites 150 --truth sigma=0.1 --out data.csv")
        .stderr;
    let truth: f64 =
        said.rsplit(' ').next().unwrap().trim().trim_end_matches("%.").parse().unwrap();
    let summary = project.fit("out", "data.csv --model log-linear");
    let [mean, sd] = ["mean", "sd"].map(|field| summary.get("reduction", "all", field));
    assert!(
        (mean - truth / 100.0).abs() < STANDARD_DEVIATIONS * sd && sd < 0.1,
        "{mean} ± {sd}, not {truth}%"
    );
}
