//! What a manifest says of a model, fact by fact, and how its parameters are reported.

use crate::support::{Project, Summary, assert_near, block_after};

/// Two species at two sites each, so that a `vector[2]` has as many elements as there are groups.
fn two_species() -> Project {
    let (project, mut text) = (Project::new(), "species,site,year,count\n".to_owned());
    for (at, place) in ["kob,A", "kob,B", "topi,C", "topi,D"].into_iter().enumerate() {
        for year in 0..6 {
            text +=
                &format!("{place},{},{}\n", 2000 + year, 100 - 5 * year + (7 * year + at * 3) % 11);
        }
    }
    project.write("data.csv", &text);
    project
}

fn write_model(project: &Project, manifest: &str, template: &str) {
    project.write("templates/mine.toml", manifest);
    project.write("templates/mine.stan.jinja", template);
}

/// Parameters that only their priors inform, so that each element's value says which it is.
const EXTRAS: &str = "{% extends 'log-linear.stan.jinja' %}
{% block extra_parameters %} vector[2] slope; vector[3] knot; vector[G] own; real beta; vector[S] shift; real gamma; {% endblock %}
{% block extra_priors %} slope ~ normal([10, 20]', 1); knot ~ normal([1, 2, 3]', 0.1); own ~ normal([5, 6]', 0.1);
  beta ~ std_normal(); shift ~ normal([1, 2, 3, 4]', 0.1); gamma ~ normal(7, 0.1); {% endblock %}";
const FIT: &str = "data.csv --by species --model mine --templates templates";

fn label<'a>(summary: &'a Summary, quantity: &str, group: &str) -> &'a str {
    summary.estimate(quantity, group).expect(quantity)["label"].as_str().unwrap()
}

#[test]
fn a_vector_is_reported_as_it_is_declared_and_not_by_its_length() {
    let project = two_species();
    write_model(&project, "format = 1\nextends = 'log-linear'", EXTRAS);
    let summary = project.fit("out", FIT);
    let elements = [
        ("slope[1]", "all", 10.0),
        ("slope[2]", "all", 20.0),
        ("knot[3]", "all", 3.0),
        ("own", "topi", 6.0),
    ];
    for (quantity, group, value) in elements {
        assert_near(quantity, summary.median(quantity, group), value, 0.1);
    }
    assert!(
        summary.estimate("slope", "kob").is_none() && summary.estimate("shift[1]", "all").is_none()
    );
    assert_eq!(label(&summary, "beta", "all"), "");
    assert_eq!(label(&summary, "tau", "kob"), "SD of rates among sites");
    assert!(!project.read("out/report.html").contains("Mean change of that rate"));
}

#[test]
fn a_manifest_gives_labels_and_indices() {
    let project = two_species();
    let manifest = "format = 2\nextends = 'log-linear'\n[parameters]
        slope = { label = 'A <slope>', index = 'group' }\nshift = { index = 'site' }
        gamma = { label = 'Not a power of area', area_power = false }\nsloop = {}";
    write_model(&project, manifest, EXTRAS);
    let run = project.run(&format!("fit {FIT} --out out")).succeeds().says("describes sloop");
    assert!(!run.stdout.contains("power of area"));
    let summary = project.summary("out");
    assert_near("slope", summary.median("slope", "topi"), 20.0, 0.1);
    assert_near("shift", summary.median("shift[C]", "topi"), 3.0, 0.1);
    assert_eq!(label(&summary, "slope", "kob"), "A <slope>");
    assert!(project.read("out/report.html").contains("A &lt;slope&gt;"));

    write_model(&project, &format!("{manifest}\nknot = {{ index = 'group' }}"), EXTRAS);
    project
        .run(&format!("fit {FIT} --out out"))
        .exits(2)
        .says("gives knot an element for each group");
}

#[test]
fn a_power_of_area_that_the_program_lacks_is_refused() {
    let project = two_species();
    for name in ["absent", "shift"] {
        let manifest = format!(
            "format = 2\nextends = 'log-linear'\nparameters.{name} = {{ area_power = true, index = 'site' }}"
        );
        write_model(&project, &manifest, EXTRAS);
        project.run(&format!("fit {FIT} --out out")).exits(2).says("a real or a vector[G]");
    }
}

#[test]
fn reporting_a_long_vector_does_not_tighten_its_convergence_rule() {
    let project = two_species();
    let template = "{% extends 'log-linear.stan.jinja' %}{% block extra_parameters %} vector[3] few; vector[10] many; {% endblock %}
        {% block extra_priors %} few ~ std_normal(); many ~ std_normal(); {% endblock %}";
    write_model(&project, "format = 1\nextends = 'log-linear'", template);
    project.run(&format!("fit {FIT} --draws 20 --out out")).exits(3);
    let summary = project.summary("out");
    assert!(summary.get("many[1]", "all", "ess_bulk") < 400.0);
    let problems = summary.0["diagnostics"]["problems"].to_string();
    assert!(problems.contains("few[1]") && !problems.contains("many["), "{problems}");
}

#[test]
fn a_new_label_rewrites_a_batchs_result_without_sampling() {
    let project = two_species();
    project.write(
        "loxo.toml",
        "[[fit]]\nname = 'a'\ndata = 'data.csv'\nmodel = 'mine'\ntemplates = 'templates'",
    );
    let manifest = "format = 2\nextends = 'log-linear'\n";
    write_model(&project, manifest, "{% extends 'log-linear.stan.jinja' %}");
    project.run("run").succeeds();
    project.write("templates/mine.toml", &format!("{manifest}parameters.tau.label = 'Spread'"));
    project.run("run").succeeds().says("0 run, 1 rewritten");
    assert_eq!(label(&project.summary("results/a"), "tau", "all"), "Spread");
}

#[test]
fn facts_combine_in_ways_that_no_family_has() {
    // Counts with zeros, judged by their total: 1,000 and 10 halve and vanish.
    let project =
        Project::with_rows("A,2000,1000;A,2005,707;A,2010,500;B,2000,10;B,2005,1;B,2010,0");
    let manifest = "format = 2\nlikelihood = 'negbin'\nprocess = 'curve'\nzeros = 'counted'\njudged = 'numbers'";
    let program = "data { int N; int S; array[N] int site; array[N] int count; vector[N] t; }
        parameters { vector[S] x; vector<multiplier=0.1>[S] a; }
        model { a ~ std_normal(); count ~ neg_binomial_2_log(x[site] + a[site] .* t, 10000); }
        generated quantities { real phi = 10000; }";
    write_model(&project, manifest, program);
    let summary = project.fit("out", "data.csv --model mine --templates templates --from 2000");
    assert_near("1,010 to 500", summary.median("reduction", "all"), 0.505, 0.01);
    assert_eq!(summary.0["data"]["surveys_in_likelihood"], 6);
    assert_eq!(summary.0["verdicts"][0]["criterion"], "A2");
}

#[test]
fn a_manifest_that_cannot_be_right_is_refused() {
    let cases = [
        ("format = 3\nnew_key = 1", "reads formats 1 to 2"),
        ("format = 1\nextends = 'log-linear'\nzeros = 'censored'", "`zeros` needs `format = 2`"),
        ("format = 2\nlikelihood = 'negbin'", "`process`"),
        ("format = 2\nextends = 'log-linear'\nzeros = 'counted'", "whole counts"),
        ("format = 2\nextends = 'state-space'\njudged = 'index'", "random walk"),
        ("format = 2\nextends = 'log-linear'\ncovariates = ['rain']", "in `terms`"),
        ("format = 2\nextends = 'log-linear'\nparameters.gamma.label = 'A'", "whether gamma is"),
        ("format = 2\nextends = 'negbin-linear'\nparameters.p.area_power = true", "two parameters"),
        (
            "format = 2\nextends = 'log-linear'\nterms = ['covariates']\ncovariates = ['a', 'A']",
            "once",
        ),
        ("format = 2\nextends = 'log-linear'\nparameters.x.index = 'species'", "`group`"),
    ];
    let project = Project::new();
    for (manifest, words) in cases {
        write_model(&project, manifest, "{% extends 'log-linear.stan.jinja' %}");
        project.run("render mine --templates templates").exits(2).says("mine.toml").says(words);
    }
}

#[test]
fn the_documented_covariates_are_found_and_left_out_of_the_trend() {
    // A stable population, whose counts follow rain that rises over the years.
    let (project, mut text) = (Project::new(), "site;zone;year;count;Rain;observers\n".to_owned());
    for (site, year) in (0..6).flat_map(|site| (0..12).map(move |year| (site, year))) {
        let [rain, observers, noise] =
            [year + (year * 5 + site) % 7, (year + site * 2) % 3, (year * 7 + site * 3) % 5]
                .map(f64::from);
        let count = 100.0 * (0.1 * rain - 0.2 * observers + 0.01 * noise).exp();
        for (zone, off) in [("north", 0.5), ("south", -0.5)] {
            let row = format!(
                "S{site};{zone};{};{count:.0};{:.1};{observers}\n",
                2000 + year,
                rain + off
            );
            text += &row.replace('.', ",");
        }
    }
    project.write("data.csv", &format!("{text}S0;north;2012;90;;1\n"));
    for file in ["templates/weather.stan.jinja", "templates/weather.toml"] {
        project.write(file, &block_after("models.md", &format!("`{file}`:")));
    }
    let fit = "data.csv --model weather --templates templates";
    let summary = project.fit("out", &format!("{fit} --retrospective 1"));
    assert_near("rain", summary.median("slope[rain]", "all"), 0.1, 0.005);
    assert_near("observers", summary.median("slope[observers]", "all"), -0.2, 0.01);
    assert_near("no change", summary.median("reduction", "all"), 0.0, 0.04);
    assert_eq!(project.csv("out/audit.csv").last().unwrap()["detail"], "no Rain");
    assert_eq!(project.csv("out/surveys.csv")[1]["rain"], "6");

    // Slopes that happen to be called gamma are no power of area.
    let file = "templates/weather.stan.jinja";
    project.write(file, &project.read(file).replace("slope", "gamma"));
    project.write("areas.csv", &text.replace('\n', ";50\n").replacen(";50", ";area", 1));
    let summary = project.fit("out", "areas.csv --model weather --templates templates");
    assert!(summary.estimate("gamma[rain]", "all").is_some());
    assert!(summary.0["checks"]["coverage"].as_f64().unwrap() > 0.9);

    project.write("data.csv", &format!("{text}S0;north;2012;90;wet;1\n"));
    project.run(&format!("fit {fit} --out out")).exits(2).says("row 146, column \"Rain\": \"wet\"");
    project.write("data.csv", "site,year,count\nA,2000,1\nA,2001,2\n");
    project.run(&format!("fit {fit} --out out")).exits(2).says("headed \"rain\"");
}
