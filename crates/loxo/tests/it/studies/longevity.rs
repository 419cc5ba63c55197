use super::{disagreements, examples, number, refused};
use crate::support::{Project, assert_near};

#[test]
fn the_published_tables_give_the_reference_values() {
    let Some(project) = Project::with_published("siler") else { return };
    let line = "longevity published/siler_params_relabelled.csv --from-age 1 --out out \
                --moments published/ElephantLifeExpLifespEq.csv \
                --life-tables published/ElephantLifeTables.csv";
    let run = project.run(line).succeeds().says("Female, ZIMS_1960-1990 ends with 11% alive");
    assert_eq!(run.stderr.matches("Warning").count(), 1);
    let ours = project.summary("out");
    for row in project.csv("published/expected_summaries.csv") {
        let group = format!("{}, {}, {}", row["Species"], row["Sex"], row["Pop"]);
        for (quantity, column) in [("life_expectancy", "e1"), ("lifespan_equality", "equality1")] {
            assert_near(&group, ours.get(quantity, &group, "value"), number(&row, column), 1e-5);
        }
    }
    let from_table =
        ours.get("life_table_expectancy", "Loxodonta africana, Female, ZIMS_1960-1990", "value");
    assert_near(
        "ex",
        from_table,
        number(&project.csv("published/ElephantLifeTables.csv")[1], "ex"),
        1e-9,
    );

    let pairs = project.csv("out/comparisons.csv");
    for (f1, f2, measure, column, expected) in [
        ("ZIMS_1990-2020", "ZIMS_1960-1990", "both", "k", 32.898926),
        ("ZIMS_1960-1990", "ZIMS_1990-2020", "life_expectancy", "k", 6.052467),
        ("ZIMS_1990-2020", "Amboseli", "life_expectancy", "q", 0.385178),
    ] {
        let wanted = ["Loxodonta africana", "Female", f1, f2, measure];
        let row = pairs
            .iter()
            .find(|row| ["species", "sex", "f1", "f2", "measure"].map(|c| &row[c]) == wanted);
        assert_near(measure, number(row.unwrap(), column), expected, 1e-5);
    }
}

#[test]
fn the_mislabelled_published_parameters_are_refused_and_the_tutorial_is_reproduced() {
    let Some(project) = Project::with_published("siler") else { return };
    let run = refused(&project, "longevity published/ElephantSilerParams.csv", "");
    run.says("row 17, column \"parameter\": \"a0\" is already given").says("in row 12");
    project.run("reproduce siler --data published --out out").succeeds().says("7 agree");
    assert!(disagreements(&project).iter().all(|row| row.ends_with("known difference")));
}

#[test]
fn generation_length_matches_a_closed_form_and_leaves_males_out() {
    let project = Project::new();
    // A constant hazard of 0.04 with births from 12 on gives mothers a mean age of 12 + 25.
    let block = |sex| {
        ["a0,-60", "a1,0", "c,0.04", "b0,-60", "b1,0"].map(|row| format!("{sex},{row}\n")).concat()
    };
    project.write("p.csv", &format!("sex,parameter,value\n{}{}", block("F"), block("M")));
    project.write("f.csv", "age,mx\n12,0.1\n");
    let run = project.run("longevity p.csv --fecundity f.csv --from-age 5 --out out").succeeds();
    run.says("--generation-length 37.0").says("hold for life");
    let ours = project.summary("out");
    assert_near("generation", ours.get("generation_length", "F", "value"), 37.0, 1e-6);
    assert_near("expectancy", ours.get("life_expectancy", "M", "value"), 25.0, 1e-6);
    assert!(ours.estimate("generation_length", "M").is_none());
    let at_15 = &project.csv("out/ages.csv")[10];
    assert_near("survival", number(at_15, "survival"), (-0.4_f64).exp(), 1e-6);
}

#[test]
fn a_life_table_that_stops_early_gets_a_warning_unless_its_last_class_is_open() {
    let project = Project::new();
    for (last, is_cut) in [("", true), ("0.59", true), ("12", false)] {
        project.write("t.csv", &format!("age,lx,Lx\n0,1,0.9\n1,0.8,0.7\n2,0.6,{last}\n"));
        let run = project.run("longevity --life-tables t.csv --out out").succeeds();
        assert_eq!(run.stderr.contains("ends with 60% alive"), is_cut, "{last}");
    }
}

#[test]
fn the_example_is_labelled() {
    let project = examples();
    let line = "longevity siler-invented.csv --moments moments-invented.csv \
                --fecundity fecundity-invented.csv --out out";
    project.run(line).succeeds().says("invented data");
    assert!(project.csv("out/groups.csv").iter().all(|row| row["caveat"] == "Invented data"));
}

#[test]
fn impossible_input_names_its_row() {
    let project = examples();
    let (siler, moments) = ("longevity t.csv", "longevity --moments t.csv");
    let (tables, births) =
        ("longevity --life-tables t.csv", "longevity siler-invented.csv --fecundity t.csv");
    for (command, table, words) in [
        (siler, "parameter,mean|a0,-2|a1,1|c,-0.1|b0,-6|b1,0.1", "row 4, column \"mean\""),
        (siler, "parameter,mean|a0,-2|a1,1|c,0|c,0|b0,-6|b1,0.1", "row 5, column \"parameter\""),
        (siler, "parameter,mean|a0,-2|a1,1|c,0", "no row for b0, b1"),
        (siler, "parameter,mean|a0,-2|a1,1|c,0|b0,800|b1,0.1", "not per year"),
        (
            moments,
            "variable,mean,cov1,cov2|lifeExp,30,1,3|lifespEq,1,3,1",
            "rows 2, 3 (all): the covariance matrix is not positive definite",
        ),
        (moments, "variable,mean,cov1,cov2|lifeExp,30,1,0|lifespEq,1,0.5,1", "symmetric"),
        (tables, "age,lx|0,1|1,0.5|2,0.6", "row 4, column \"lx\""),
        (tables, "age,lx,Lx|0,1,0.9|5,0.8,0.75|10,0.7,0.6", "\"0.9\" is less than lx allows"),
        (tables, "age,lx,Lx|0,1000,0.9|1,800,0.4|2,0,0", "row 2, column \"Lx\""),
        (tables, "Age (months),lx|0,1|12,0.5|24,0", "is in months"),
        (tables, "pop,age,lx|A,0,1|,1,0.5", "row 3, column \"pop\""),
        (births, "age,fecundity|0,0", "would give birth"),
        (births, "population,age,fecundity|Moon,9,1", "fits no group"),
        ("longevity siler-invented.csv --from-age 500", "", "no animal reaches"),
        ("longevity siler-invented.csv --population Moon", "", "Frontier, Hills, Plains"),
    ] {
        refused(&project, command, table).says(words);
    }
}

#[test]
fn a_reproduction_fails_past_a_tolerance_and_past_a_known_difference() {
    let Some(project) = Project::with_published("siler") else { return };
    let file = "published/ElephantLifeExpLifespEq.csv";
    // Every mean life expectancy of 34 years and a bit becomes one of 35.
    project.write(file, &project.read(file).replace(",34.", ",35."));
    project.run("reproduce siler --data published --out out").exits(4).says("not reproduced");
    let rows = project.csv("out/comparison.csv");
    let row = |quantity| rows.iter().find(|row| row["quantity"] == quantity).unwrap();
    assert_eq!(row("K on the grid")["verdict"], "differs");
    assert_eq!(row("K in closed form")["verdict"], "differs");
    assert!(row("K in closed form")["explanation"].contains("would give 13.101462 ± 0.000001"));
}
