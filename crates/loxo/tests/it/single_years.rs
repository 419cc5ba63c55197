//! How a year or less of a window is worded.

use crate::support::Project;

/// All that a fit of counts from 2000 to 2010 prints.
fn printed(flags: &str) -> String {
    let project = Project::with_trends(2000..=2010, &[("A", 500.0, -0.05), ("B", 300.0, -0.03)]);
    let (run, _) = project.first_screen(&format!("data.csv --model log-linear {flags}"));
    run.stdout + &run.stderr
}

#[test]
fn a_few_days_before_the_surveys_are_no_part_of_the_window() {
    // The window opens at 1999.98.
    let text = printed("--generation-length 3.34");
    assert!(text.contains("2000 to 2010") && !text.contains("extrapolated"), "{text}");
    // And here at 1998.99, just before the period does.
    let text = printed("--generation-length 3.67");
    assert!(text.contains("1999 to 2000 extrapolated; 2000 to 2010 surveyed"), "{text}");
    assert!(!text.contains("taken as unchanged"), "{text}");
}

#[test]
fn one_year_is_singular() {
    let text = printed("--generation-length 4");
    assert!(text.contains("Its first year, to 1999, is taken as unchanged."), "{text}");
}
