//! Follows the walk-through in docs/models.md, and makes the mistakes that its reader might.

use crate::support::{Project, block_after};

fn run_all(project: &Project, block: &str) {
    for line in block.lines() {
        project.run(line.strip_prefix("loxo ").unwrap()).succeeds();
    }
}

#[test]
fn the_walk_through_finds_a_change_of_method() {
    // Counts from 2010 on are doubled, as if a better method had come in.
    let project = Project::simulated("--sites 80");
    let mut text = "site,year,count,area\n".to_owned();
    for row in project.csv("data.csv") {
        let count = row["count"].parse::<u32>().unwrap()
            * if row["year"].as_str() >= "2010" { 2 } else { 1 };
        text += &format!("{},{},{count},{}\n", row["site"], row["year"], row["area_km2"]);
    }
    project.write("surveys.csv", &text);

    run_all(&project, &block_after("models.md", "Start from a built-in model:"));
    let as_written = project.run("render new-method --templates templates").succeeds().stdout;
    let original = project.run("render negbin-constant").stdout;
    assert!(as_written.lines().skip(1).eq(original.lines().skip(1)));

    for file in ["templates/new-method.stan.jinja", "templates/new-method.toml"] {
        project.write(file, &block_after("models.md", &format!("`{file}`:")));
    }
    run_all(&project, &block_after("models.md", "Then fit it, and compare:"));
    let summary = project.summary("out/new-method");
    let [mean, sd] = ["mean", "sd"].map(|field| summary.get("jump", "all", field));
    assert!((mean - 2.0_f64.ln()).abs() < 3.5 * sd && sd < 0.15, "{mean} ± {sd}");
    assert!(project.read("out/new-method/report.html").contains("jump"));
    project.run("compare out/constant out/new-method").says("out/constant is worse than");
}

#[test]
fn a_fault_shows_its_line() {
    let project = Project::with_rows("A,2000,100;A,2001,93;A,2005,59");
    project.run("models new mine").succeeds();
    project.run("models new mine").exits(2).says("already");
    project.run("models new ../mine").exits(2).says("letters");
    let cases = [
        ("{% block extra_priors %}{{ no_such_option }}{% endblock %}", "mine.stan.jinja, line 2"),
        ("{% block extra_priors %}{% iff x %}{% endblock %}", "{% iff x %}"),
        ("{% block extra_priors %}\n  target += misspelt;\n{% endblock %}", "target += misspelt;"),
        ("{% block generated_quantities %}{% endblock %}", "log_expected_trend"),
    ];
    for (line, words) in cases {
        project.write(
            "templates/mine.stan.jinja",
            &format!("{{% extends 'negbin-constant.stan.jinja' %}}\n{line}\n"),
        );
        project
            .run("fit data.csv --model mine --templates templates --out out")
            .exits(2)
            .says(words);
    }
}

#[test]
fn a_term_that_a_parent_would_replace_is_refused() {
    let project = Project::new();
    for (name, parent) in [("one", "log-linear"), ("two", "one")] {
        project.run(&format!("models new {name} --from {parent}")).succeeds();
        project.run(&format!("render {name} --templates templates")).succeeds();
        let file = format!("templates/{name}.stan.jinja");
        project.write(&file, &(project.read(&file) + "{% set survey_effect = 'area' %}"));
    }
    project.run("render one --templates templates").succeeds();
    project.run("render two --templates templates").exits(2).says("each set survey_effect");
}

#[test]
fn a_power_of_area_weights_the_numbers_too() {
    let project = Project::new();
    let table = "site,year,count,area\nBig,2000,1000,10000\nBig,2010,990,10000\nBig,2020,1000,10000\n\
                 Small,2000,1000,1\nSmall,2010,105,1\nSmall,2020,10,1\n";
    project.write("data.csv", table);
    project.write(
        "mine/power.toml",
        "format = 1\ndescription = 'areas to a power'\nfamily = 'lognormal'",
    );
    let program = "data { int N; int S; array[N] int site; vector[N] count; vector[N] t; vector[N] area; }
        parameters { vector[S] x; vector[S] a; real b; }
        model { b ~ std_normal(); log(count) ~ normal(x[site] + a[site] .* t + 0.5 * log(area), 0.02); }
        generated quantities { real gamma = 0.5; real sigma = 0.02; }";
    project.write("mine/power.stan.jinja", program);
    let summary = project.fit("out", "data.csv --model power --templates mine --from 2000");
    crate::support::assert_near("2,000 to 1,010", summary.median("reduction", "all"), 0.495, 0.01);
    assert!(summary.estimate("b", "all").is_some());
}
