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
