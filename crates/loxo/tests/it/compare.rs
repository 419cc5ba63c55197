//! `loxo compare`

use crate::support::Project;

#[test]
fn loo_finds_the_model_that_made_the_data_and_declines_what_it_cannot_compare() {
    let project = Project::simulated(
        "--model log-polynomial --truth tau_beta=0.004 --truth sigma=0.2 --set country=off",
    );
    let fit = |out, flags| project.fit(out, &format!("data.csv --set country=off {flags}"));
    let [line, curve] = [fit("line", "--model log-linear"), fit("curve", "--model log-polynomial")];
    fit("early", "--model log-linear --to 2015");
    fit("counts", "--round-counts");

    let elpd =
        |summary: &crate::support::Summary| summary.0["checks"]["loo"]["elpd"].as_f64().unwrap();
    let difference = format!("{:.1}", elpd(&line) - elpd(&curve));
    project
        .run("compare line curve --out page")
        .succeeds()
        .says("line is worse than")
        .says(&difference);
    assert!(project.read("page/report.html").contains("curve"));

    project
        .run("compare line early")
        .succeeds()
        .says("different surveys")
        .says("different periods");
    project.run("compare line counts").succeeds().says("kind of likelihood").says("not compared");
    project.run("compare line absent").exits(2).says("absent");
}

#[test]
fn every_groups_period_is_compared_and_a_group_is_found_by_either_spelling() {
    let project = Project::new();
    project.write(
        "data.csv",
        "species,1990,2000,2010,2020\nforest,90,72,50,41\nsavannah,90,85,74,70\n",
    );
    for years in [4, 8] {
        let lengths = format!("--generation-length forest=5 --generation-length savanna={years}");
        let line = format!("fit data.csv --model log-linear --by species {lengths} --draws 100");
        project.run(&format!("{line} --out g{years}")).says("savannah, ");
    }
    project.run("compare g4 g8").succeeds().says("different periods");
}
