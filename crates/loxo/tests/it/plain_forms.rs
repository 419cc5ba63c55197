//! The fast form of each model has the posterior of what `loxo render --plain` prints.

use std::ffi::OsString;

use cmdstan_rs::{Executable, NoProgress, SampleSettings, Supervisor};
use loxo_draws::Draws;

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
    let set: String = options.split_whitespace().map(|option| format!(" --set {option}")).collect();
    project.add_plain_form(model, &set);
    let fit = format!("data.csv --by species --generation-length 3.5 --templates templates{set}");
    project.fit("fast", &format!("{fit} --model {model}"));
    project.fit("plain", &format!("{fit} --model plain"));

    let (fast, plain) = (project.draws("fast"), project.draws("plain"));
    let mut compared = 0;
    for (name, plain) in &plain {
        let variable = name.split('[').next().unwrap();
        let is_its_own = ["country_a", "country_b"].contains(&variable);
        if !(name.starts_with('.')
            || name.ends_with("__")
            || variable.ends_with("_basis")
            || is_its_own)
        {
            let apart = errors_apart(fast.get(name).expect(name), plain);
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

/// Two groups of four sites, with a loss, an arrival, a late site, gaps, a repeat visit, areas,
/// errors, two methods, and a covariate of surveys and of sites.
fn pooled_surveys() -> Project {
    let mut text = "site,species,year,count,area,cv,method,wind,soil\n".to_owned();
    for (site, year) in (0..8_i32).flat_map(|site| (0..8).map(move |year| (site, year))) {
        let visits = if (site + 2 * year) % 4 == 0 || (site == 6 && year < 4) || year == 3 {
            0
        } else {
            1 + i32::from(site == year)
        };
        for visit in 0..visits {
            let noise = f64::from(7 * year * year + 13 * year * site + 5 * visit).sin();
            let is_empty = (site == 1 && year > 4) || (site == 5 && year < 2);
            let count = f64::from(!is_empty)
                * f64::from(3 + 2 * site)
                * (0.9 * noise - 0.05 * f64::from(year)).exp();
            let (cv, method) = (
                ["", "0.3"][year as usize % 2],
                ["air", "boat", "foot"][(year + site) as usize % 3],
            );
            let (area, wind) = (10 + 5 * (year % 2), (year * site) % 5);
            text += &format!(
                "{site},{},{},{count:.0},{area},{cv},{method},{wind},{}\n",
                ["one", "two"][site as usize / 4],
                2000 + year,
                site % 2
            );
        }
    }
    let project = Project::new();
    project.write("data.csv", &text);
    project
}

fn pooled_agrees_with_plain_form(set: &str) {
    let project = pooled_surveys();
    project.add_plain_form("pooled-state-space", set);
    let fit = format!(
        "data.csv --by species --covariate wind --covariate soil --templates templates {set}"
    );
    project.fit("fast", &format!("{fit} --model pooled-state-space"));
    // Its chains may miss a rule, but their Monte Carlo errors allow for that.
    let plain = project.run(&format!("fit {fit} --model plain --draws 1000 --out plain"));
    assert!(matches!(plain.status, 0 | 3), "{}", plain.stderr);

    let (fast, plain) = (project.draws("fast"), project.draws("plain"));
    let varies = |draws: &[f64]| draws.iter().any(|draw| *draw != draws[0]);
    let compared = plain
        .iter()
        .filter(|(name, draws)| !name.starts_with('.') && !name.ends_with("__") && varies(draws));
    assert!(compared.clone().count() > 8 * 8 + 20);
    for (name, plain) in compared {
        let apart = errors_apart(&fast[name], plain);
        assert!(apart < MOST_ERRORS, "{name} is {apart} Monte Carlo errors from the plain form's");
    }
}

#[test]
fn pooled_state_space() {
    pooled_agrees_with_plain_form("");
}

#[test]
fn pooled_state_space_of_indices() {
    pooled_agrees_with_plain_form("--set abundance=relative");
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

#[test]
fn the_closed_forms_of_the_index_are_its_sum_over_years() {
    for model in ["negbin-linear", "negbin-density-dependent"] {
        let project = surveys(model);
        project
            .run(&format!("fit data.csv --model {model} --from 2003 --draws 5 --out out"))
            .exits(3);
        let variant =
            loxo_models::Catalogue::open(None).unwrap().model(model).unwrap().variant(&[]).unwrap();
        let draws = project.draws("out");
        let first = |name: &str| Some(draws.get(name).or(draws.get(&format!("{name}[1]")))?[0]);
        let values = ["alpha", "tau", "beta", "tau_beta", "k"]
            .map(|name| Some((name.to_owned(), first(name)?)));
        let truth = variant.truth(&Vec::from_iter(values.into_iter().flatten())).unwrap();
        let by_year = variant.true_index(&truth, 2003.0 - 1999.0, 2012.0 - 1999.0).unwrap();
        crate::support::assert_near(
            model,
            first("log_expected_trend").unwrap(),
            by_year.ln(),
            1e-6,
        );
    }
}

#[test]
fn pike() {
    let project = Project::new();
    project.write("data.csv", include_str!("../../../../data/carcasses-simulated.csv"));
    project.run("pike data.csv --out fast").succeeds();
    project.write("plain.stan", &project.run("render pike --plain").succeeds().stdout);
    let doctor = project.run("doctor").stdout;
    let library =
        doctor.lines().find_map(|line| line.strip_prefix("embedded: ")?.split_once(" at "));
    let words: [OsString; 3] =
        ["worker".into(), library.unwrap().1.into(), project.path("plain.stan").into()];
    let program = Executable::new(env!("CARGO_BIN_EXE_loxo")).with_leading_args(words);

    let (supervisor, settings) =
        (Supervisor::new(2.try_into().unwrap()), SampleSettings::default());
    let (data, folder) = (project.path("fast/data.json"), project.path("chains"));
    let chains = supervisor.sample(&program, &data, &settings, &folder, &NoProgress);
    let chains = tokio::runtime::Runtime::new().unwrap().block_on(chains).unwrap();
    let plain =
        Draws::from_chains(chains.into_iter().map(|c| c.into_csv().into_columns()).collect());
    let (plain, fast) = (plain.unwrap(), project.draws("fast"));
    let is_reported =
        |name: &&String| ["pike", "sigma", "site_effect"].iter().any(|s| name.starts_with(s));
    assert!(fast.keys().filter(is_reported).count() > 20);
    for name in fast.keys().filter(is_reported) {
        let plain = plain.get(&name.replace('[', ".").replace(']', "")).expect(name);
        assert!(loxo_draws::rhat(plain, 4).unwrap() < 1.05, "{name}");
        let apart = errors_apart(&fast[name], plain);
        assert!(apart < MOST_ERRORS, "{name} is {apart} Monte Carlo errors from the plain form's");
    }
}

#[test]
fn a_plain_form_is_short_and_is_never_that_of_another_program() {
    let project = Project::new();
    for model in loxo_models::Catalogue::open(None).unwrap().names().chain(["pike"]) {
        let plain = project.run(&format!("render {model} --plain")).succeeds().stdout;
        // The pooled walk has over twice the parts of any other model.
        let most = if model == "pooled-state-space" { 150 } else { 60 };
        assert!(plain.lines().count() <= most && plain.contains(" ~ "), "{plain}");
    }
    project.run("models new mine").succeeds();
    project.run("render mine --plain --templates templates").exits(2).says("plain/mine.stan.jinja");
    project.write("templates/plain/mine.stan.jinja", "// my own words");
    project.run("render mine --plain --templates templates").succeeds().says("my own words");

    project.run("render log-linear --plain --templates templates").succeeds();
    let part = include_str!("../../../../templates/parts/macros.jinja");
    project.write("templates/parts/macros.jinja", &part.replace("dot_self", "2 * dot_self"));
    project.run("render log-linear --plain --templates templates").exits(2).says("macros.jinja");
}
