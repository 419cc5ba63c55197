//! What a reader of a fit meets first, and in what words.

use crate::support::{Project, assert_in_order};

const QUICK: &str = "--draws 50 --warmup 100 --chains 2";

fn three_sites() -> Project {
    let sites = [("Lake", 9000.0, -0.09), ("Hill", 2500.0, -0.03), ("Fen", 500.0, -0.03)];
    Project::with_trends(2000..=2015, &sites)
}

#[test]
fn the_title_is_the_one_given_or_the_species_or_the_file() {
    let project = three_sites();
    let rows = project.read("data.csv");
    project.write("Lake_birds.csv", &rows);
    project.write("one.csv", &rows.replace('\n', ",Grebe\n").replacen("Grebe", "species", 1));
    for (arguments, printed, shown) in [
        ("Lake_birds.csv", "Lake birds", "Lake birds"),
        ("one.csv", "Grebe", "Grebe"),
        ("one.csv --title <i>Coot", "<i>Coot", "&lt;i&gt;Coot"),
    ] {
        let (run, screen) = project.first_screen(&format!("{arguments} {QUICK}"));
        assert_eq!(run.stdout.lines().next(), Some(printed));
        assert!(screen.contains(&format!("<h1>{shown}</h1>")), "{screen}");
    }
    let request = r#"{"model": "log-linear", "data": {"files": ["one.csv"]}, "title": "Rail"}"#;
    let request: loxo::Request = serde_json::from_str(request).unwrap();
    assert_eq!(request.title.as_deref(), Some("Rail"));
}

#[test]
fn a_new_title_in_a_batch_samples_nothing() {
    let project = three_sites();
    let file = "format = 1\n[[fit]]\nname = 'a'\ndata = 'data.csv'\ndraws = 50\nwarmup = 100\n";
    project.write("loxo.toml", file);
    let table = project.run("run").says("1 run").says("index, not numbers: -").stdout;
    let category = project.csv("results/summary.csv")[0]["category"].replace('_', " ");
    for text in [table, project.run("history").stdout.replace('_', " ")] {
        assert!(!category.is_empty() && !text.contains(&category), "{text}");
    }
    project.write("loxo.toml", &format!("{file}title = 'Grebes, 2015'\n"));
    project.run("run").says("0 run, 1 rewritten from stored draws");
    assert!(project.read("results/a/report.html").contains("<h1>Grebes, 2015</h1>"));
}

#[test]
fn a_diff_gives_an_index_no_category() {
    let project = Project::new();
    for (name, rate) in [("level", 0.0), ("falling", -0.25)] {
        let sites = [("A", 900.0, rate), ("B", 700.0, rate), ("C", 500.0, rate)];
        project.write("data.csv", &Project::with_trends(2000..=2010, &sites).read("data.csv"));
        project.run(&format!("fit data.csv --warmup 150 --draws 100 --out {name}"));
    }
    let run = project.run("diff level falling").succeeds();
    let run = run.says("from the thresholds of not threatened to those of CR");
    assert!(!run.stdout.contains("The category of"), "{}", run.stdout);
}

#[test]
fn it_has_the_setting_the_counts_and_what_the_verdict_hangs_on() {
    let project = three_sites();
    let (run, screen) = project.first_screen("data.csv --model log-linear --generation-length 5");
    let said = ["Generation", "5 years", "Assessed in", "2015", "Lake: without it, -3", "is VU"];
    assert_in_order(&run.stdout, &said);
    assert_in_order(&screen, &[&said[..], &["Trajectory", "Total of the counts"]].concat());
    assert!(!screen.contains("mostly extrapolated"));

    let page = project.read("out/report.html");
    project.run("report out").succeeds();
    assert!(project.read("out/report.html") == page);
}

#[test]
fn years_before_most_sites_were_counted_are_not_called_surveyed() {
    let project = Project::with_rows(
        "Pond,1980,30;Pond,1995,21;Pond,2015,16;Lake,2002,900;Lake,2008,700;Lake,2015,610;\
         Hill,2003,500;Hill,2009,460;Hill,2015,330",
    );
    let fit = format!("data.csv --model log-linear --generation-length 20 {QUICK}");
    let (_, screen) = project.first_screen(&fit);
    let parts = ["2015 surveyed in part", "of the starting total", "Shaded: mostly extrapolated"];
    assert_in_order(&screen, &parts);
}

#[test]
fn three_warnings_are_in_view_by_rank_and_flags_wait_for_the_appendix() {
    let project = Project::new();
    project.write(
        "data.csv",
        "site,species,year,count\nLake,kob,2000,90\nLake,kob,2003,8000\nLake,kob,2006,70\n\
         Lake,kob,2008,60\nHill,topi,2000,50\nHill,topi,2004,30\nHill,topi,2008,0\n",
    );
    let (run, screen) = project.first_screen(&format!("data.csv --model log-linear {QUICK}"));
    let ranked =
        ["chains did not converge", "2 species are assessed as one", "The last count is 0"];
    assert_in_order(&run.stderr, &[ranked[0], ranked[1], "--by species", ranked[2]]);
    assert_in_order(&screen, &[ranked[0], ranked[1], "more warnings", ranked[2]]);
    let in_view = screen.split_once("id=\"warnings\"").unwrap().1.split_once("<details").unwrap().0;
    assert_eq!(in_view.matches("<li>").count(), 3);

    let page = project.read("out/report.html");
    let body = page.split_once("<body>").unwrap().1;
    let (for_a_panel, appendix) = body.split_once("To remake this page").unwrap();
    assert!(!for_a_panel.contains("--"), "{for_a_panel}");
    assert!(appendix.contains("--by species") && appendix.contains("--generation-length"));
}

#[test]
fn numbered_years_and_sites_and_a_missing_parameter_are_put_in_words() {
    let sites = [("3", 900.0, 0.3), ("4", 700.0, -0.1), ("5", 500.0, 0.0)];
    let project = Project::with_trends(1..=8, &sites);
    for (model, words) in [("log-linear", "site 3: without it"), ("negbin-constant", "of area")] {
        let fit = format!("data.csv --model {model} --generation-length 3 {QUICK}");
        let run = project.first_screen(&fit).0.says(words).says("is the 10 years to year 8");
        for text in [run.stdout, project.read("out/report.html")] {
            for puzzle in ["starts in -", " -2 to ", "no gamma", "-fold", "% increase"] {
                assert!(!text.contains(puzzle), "{puzzle}");
            }
        }
    }
}
