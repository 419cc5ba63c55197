//! Answers that would mislead say so, and sound ones raise no alarm.

use crate::support::{Project, assert_in_order, assert_near};

const GREEN: &str = "#60c659";

/// Two large colonies fall by 7% a year, while six small ones grow by 5%.
fn colonies() -> Project {
    let small = ["C", "D", "E", "F", "G", "H"].map(|name| (name, 60.0, 0.05));
    let large = [("A", 9000.0, -0.07), ("B", 7000.0, -0.07)];
    Project::with_trends(2000..=2015, &[&large[..], &small].concat())
}

#[test]
fn an_index_says_first_what_it_is_and_has_no_category() {
    let project = colonies();
    let (run, screen) = project.first_screen("data.csv --generation-length 5");
    let caveat = "an index of the typical site, not a change in numbers";
    for text in [&run.stdout, &screen] {
        assert_in_order(text, &[caveat, "loxo assess", "95% interval"]);
        assert!(!text.to_lowercase().contains("threatened"), "{text}");
    }
    let page = project.read("out/report.html");
    assert!(!page.contains(GREEN) && !page.contains("class=\"badge"));

    run.says("disagrees with the total of the counts (-");
    let summary = project.summary("out");
    let fall = 1.0 - (16_000.0 * (-1.05_f64).exp() + 360.0 * 0.75_f64.exp()) / 16_360.0;
    let found = summary.0["verdicts"][0]["decline_in_counts"].as_f64().unwrap();
    assert_near("decline in the counts", found, fall, 0.03);
    assert_eq!(summary.diagnostic("model.index-against-counts").unwrap()["weight"], 2.0);
}

#[test]
fn sites_that_move_together_raise_no_alarm() {
    let sizes = [("A", 9000.0), ("B", 4000.0), ("C", 300.0), ("D", 200.0), ("E", 90.0)];
    let project = Project::with_trends(2000..=2015, &sizes.map(|(at, size)| (at, size, -0.07)));
    for model in ["negbin-constant", "log-linear --to 2017", "state-space --to 2017"] {
        project.first_screen(&format!("data.csv --generation-length 5 --model {model}"));
        let summary = project.summary("out");
        for code in ["model.index-against-counts", "model.sizes-part", "window.projection-decides"]
        {
            assert_eq!(summary.diagnostic(code), None, "{model}");
        }
    }
}

#[test]
fn a_later_assessment_shows_the_verdict_at_the_last_survey() {
    let sites = [("Old", 9000.0, -0.07), ("Older", 7000.0, -0.07), ("New", 20.0, 0.25)];
    let project = Project::with_trends(2000..=2015, &sites);
    for model in ["log-linear", "state-space"] {
        let fit = format!("data.csv --generation-length 5 --model {model}");
        project.first_screen(&fit);
        let then = project.summary("out").0["verdicts"][0].take();
        assert!(then["at_last_survey"].is_null());

        let (run, screen) = project.first_screen(&format!("{fit} --to 2028"));
        let now = project.summary("out").0["verdicts"][0].take();
        assert_eq!(
            [&now["category"], &now["at_last_survey"]["category"]],
            ["not_threatened", "EN"]
        );
        let [ours, expected] =
            [&now["at_last_survey"], &then].map(|at| at["decline"]["median"].as_f64().unwrap());
        assert_near(model, ours, expected, 0.01);
        for text in [&run.stdout, &screen] {
            assert_in_order(
                text,
                &["2013 to 2028", "At the last survey, 2000 to 2015", "Endangered"],
            );
        }
        assert!(screen.contains("change the category: it is EN"));
        run.says("change the category: it is EN");
    }
}

#[test]
fn the_published_cases_that_misled_are_warned_of() {
    let Some(project) = Project::with_published("jara") else { return };
    let penguins = "published/Afr_penguin.csv --generation-length 9.9";
    project.first_screen(penguins).0.says("Warning: The index (+");
    let (run, _) = project.first_screen(&format!("{penguins} --model state-space --to 2026"));
    assert_in_order(&run.stderr, &["Warning: The years after the last survey", "Warning: "]);
    // This model follows each colony, so the small ones do not drag its total.
    assert_eq!(project.summary("out").diagnostic("model.sizes-part"), None);
    let (_, screen) = project.first_screen(&format!("{penguins} --model state-space"));
    assert_eq!(screen.matches("which is VU").count(), 2);

    let Some(project) = Project::with_published("rtrim") else { return };
    // rtrim's own rate for all sites makes the same 47%.
    let (run, _) = project.first_screen("published/skylark.csv --model log-linear");
    run.says("Large and small sites part ways").says("all sites give +47%");
}

#[test]
fn large_sites_that_are_dragged_by_small_ones_are_warned_of() {
    let names: Vec<String> = (0..30).map(|site| format!("Plot {site}")).collect();
    let small = names.iter().map(|name| (name.as_str(), 40.0, -0.05));
    let sites: Vec<_> =
        [("A", 3000.0, 0.05), ("B", 2500.0, 0.05)].into_iter().chain(small).collect();
    let (run, _) = Project::with_trends(2000..=2010, &sites).first_screen("data.csv");
    assert_in_order(&run.stderr, &["part ways", "is +6", "at the 2 sites", "-3", "the other 30"]);
}
