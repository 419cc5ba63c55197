//! The fast form of each model has the posterior of the model written plainly.

use crate::support::{Project, errors_apart};

/// Some 4,000 quantiles are compared in all, so by chance the furthest is near 4 errors away.
const MOST_ERRORS: f64 = 5.0;

/// 24 sites in two groups, noisy enough that priors and Jacobians matter, with zeros, sites
/// surveyed once, and errors of their own for some surveys.
fn surveys(model: &str) -> Project {
    let noise = if model.starts_with("negbin") { "phi=3" } else { "sigma=0.5" };
    let project = Project::simulated(&format!(
        "--model {model} --sites 24 --from 2000 --to 2012 --truth {noise}"
    ));
    let mut text = "site,country,species,year,count,area,cv\n".to_owned();
    for (index, row) in project.csv("data.csv").iter().enumerate() {
        let [site, country, year, area] = ["site", "country", "year", "area_km2"].map(|c| &row[c]);
        let species = if site.as_str() < "Simulated site 013" { "one" } else { "two" };
        let count = if index == 7 || index == 40 { "0" } else { &row["count"] };
        let cv = ["", "0.2", "0.6"][index % 3];
        text += &format!("{site},{country},{species},{year},{count},{area},{cv}\n");
    }
    project.write("data.csv", &text);
    project
}

fn agrees_with_plain_form(model: &str, options: &str) {
    let project = surveys(model);
    project.write("templates/plain.toml", &format!("format = 1\nextends = {model:?}\n"));
    project.write("templates/plain.stan.jinja", include_str!("../plain/plain.stan.jinja"));
    let set: String = options.split_whitespace().map(|option| format!(" --set {option}")).collect();
    let fit = format!("data.csv --by species --from 2003 --templates templates{set}");
    project.fit("fast", &format!("{fit} --model {model}"));
    project.fit("plain", &format!("{fit} --model plain"));

    let (fast, plain) = (project.draws("fast"), project.draws("plain"));
    let mut compared = 0;
    for (name, plain) in &plain {
        // What the fast form shares between groups, the plain form repeats for each.
        let shared = name.split('[').next().unwrap();
        let Some(fast) = fast.get(name).or(fast.get(shared)) else { panic!("no {name}") };
        if !(name.starts_with('.') || name.ends_with("__") || shared.ends_with("_basis")) {
            let apart = errors_apart(fast, plain);
            assert!(
                apart < MOST_ERRORS,
                "{name} is {apart} Monte Carlo errors from the plain form's"
            );
            compared += 1;
        }
    }
    assert!(compared > 2 * 24);
}

#[test]
fn negbin_constant() {
    agrees_with_plain_form("negbin-constant", "");
}

#[test]
fn negbin_constant_with_every_variant() {
    let options = "gamma=by-group phi=by-group survey_error=on country=on \
                   prior_tau_country=normal(0,0.05) formulas=released";
    agrees_with_plain_form("negbin-constant", options);
}

#[test]
fn negbin_linear() {
    agrees_with_plain_form("negbin-linear", "");
}

#[test]
fn negbin_linear_as_released() {
    agrees_with_plain_form("negbin-linear", "formulas=released");
}

#[test]
fn negbin_density_dependent() {
    agrees_with_plain_form("negbin-density-dependent", "prior_k=normal(0,0.05)");
}

#[test]
fn log_linear() {
    agrees_with_plain_form("log-linear", "country=off");
}

#[test]
fn log_linear_with_every_variant() {
    let options = "sigma=by-group survey_error=on errors=student-t site_effects=student-t \
                   prior_tau_country=normal(0,0.05)";
    agrees_with_plain_form("log-linear", options);
}

#[test]
fn log_polynomial_with_countries() {
    let options = "prior_tau_country=normal(0,0.05) prior_tau_beta_country=normal(0,0.003)";
    agrees_with_plain_form("log-polynomial", options);
}

#[test]
fn the_log_likelihood_behind_loo_is_stans_own() {
    let cases = [
        (
            "negbin-linear --set phi=by-group",
            "neg_binomial_2_log_lpmf(count[n] | curve + gamma * log(area[n]), \
             inv(inv(phi[group[i]]) + square(cv[n])))",
        ),
        (
            "log-polynomial --set sigma=by-group",
            "normal_lpdf(log(count[n] / area[n]) | curve, \
             sqrt(square(sigma[group[i]]) + log1p(square(cv[n]))))",
        ),
    ];
    for (variant, density) in cases {
        let (model, set) = variant.split_once(' ').unwrap();
        let project = surveys(model);
        project.run(&format!("models new stans --from {model}")).succeeds();
        // It draws no random numbers, so both fits have the same draws.
        let template = format!(
            "{{% extends '{model}.stan.jinja' %}}{{% block extra_generated_quantities %}}\n\
             vector[N] count_rep = to_vector(count);\nvector[N] log_lik;\n\
             for (n in 1:N) {{\nint i = site[n];\n\
             real curve = x[i] + a[i] * t[n] + b[i] * Q(t)[n];\nlog_lik[n] = {density};\n}}\n\
             {{% endblock %}}"
        );
        project.write("templates/stans.stan.jinja", &template);
        let [ours, stans] = [model, "stans"].map(|model| {
            let flags = "--by species --set survey_error=on --templates templates --draws 100";
            project.run(&format!("fit data.csv --model {model} {set} {flags} --out out"));
            let summary = project.summary("out").0;
            assert_eq!(summary["model"], model);
            summary["checks"]["loo"]["elpd"].as_f64().unwrap()
        });
        assert!((ours - stans).abs() < 1e-6, "{model}: {ours} and {stans}");
    }
}
