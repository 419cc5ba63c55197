//! The pages and the stored report, on ordinary and on odd input.

use loxo_report::*;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::simulated::{HOSTILE, comparison, group, report, reproduction, two_groups};

/// `input` with `change` applied to each of its numbers and strings.
fn altered<T: Serialize + DeserializeOwned>(input: &T, mut change: impl FnMut(&mut Value)) -> T {
    fn visit(value: &mut Value, change: &mut dyn FnMut(&mut Value)) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| visit(item, change)),
            Value::Object(fields) => {
                let choices = ["category", "verdict"];
                let open = fields.iter_mut().filter(|(name, _)| !choices.contains(&name.as_str()));
                open.for_each(|(_, field)| visit(field, change));
            }
            leaf => change(leaf),
        }
    }
    let mut value = serde_json::to_value(input).unwrap();
    visit(&mut value, &mut change);
    serde_json::from_value(value).unwrap()
}

fn hostile<T: Serialize + DeserializeOwned>(input: &T) -> T {
    altered(input, |value| {
        if let Value::String(text) = value {
            text.insert_str(0, HOSTILE);
        }
    })
}

#[track_caller]
fn assert_in_order(page: &str, parts: &[&str]) {
    let mut rest = page;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part:?} is missing or early")).1;
    }
}

#[test]
fn a_report_opens_with_the_answer_and_its_warnings() {
    let mut report = two_groups(10);
    report.groups[1].basis = Basis::TrendIndex;
    let page = fit_page(&report).unwrap();
    assert!(!page.contains("did not converge"));
    assert_in_order(
        &page,
        &[
            "an index of the typical site, not a change in numbers",
            "These data are simulated.",
            "Row 7 looks like a slip.",
            "<b>-86%</b> <span>95% interval: -95% to -59%",
            "Critically Endangered",
            "Trajectory: forest",
            "-84% to +12%",
            "These simulated numbers fell by 86%.",
            "Median -86%, 95% interval -95% to -59%",
            // Without its most influential site, the forest's -86% is -71%.
            "-71%",
            "+15.0",
            ">EN<",
            "Without 171 surveys",
            "1,168",
            "0.860†",
            "Every number was drawn at random.",
            "simulated.csv",
            "Site 10",
        ],
    );

    report.converged = false;
    assert_in_order(&fit_page(&report).unwrap(), &["This fit did not converge", "<b>-86%</b>"]);
    let figures = fit_figures(&report);
    let mut declines = figures.iter().filter(|figure| figure.file_name.starts_with("decline"));
    assert!(declines.next().unwrap().svg.contains("The fit did not converge"));
}

#[test]
fn the_page_for_475_sites_is_under_three_megabytes() {
    let size = fit_page(&two_groups(475)).unwrap().len();
    assert!(size < 3_000_000, "{size} bytes");
}

#[test]
fn the_page_for_2000_sites_stays_small_and_says_what_it_leaves_out() {
    let mut report = two_groups(2000);
    report.sites[1998].surveys[0].count = 1e9;
    let page = fit_page(&report).unwrap();
    assert!(page.len() < 3_000_000, "{} bytes", page.len());
    assert_eq!(page.matches("<figure>").count(), 60);
    let parts = ["Shown are 60 of 2,000 sites", "<b>Site 1999</b>", "Only the 300", ">Site 2000<"];
    assert_in_order(&page, &parts);
}

#[test]
fn an_empty_site_has_its_counts_and_band_on_the_axis() {
    let mut report = report(vec![group("all", 0.5, 0.5)], 1);
    let site = &mut report.sites[0];
    site.surveys.truncate(1);
    site.surveys.extend([site.surveys[0]; 2]);
    for (survey, (year, count)) in
        site.surveys.iter_mut().zip([(2000.0, 80.0), (2005.0, 0.0), (2010.0, 0.0)])
    {
        *survey = Survey { year, count, ..Survey::default() };
    }
    let point = |(year, log): (f64, f64)| YearValue {
        year,
        value: [log - 0.2, log, log + 0.2].map(f64::exp).into(),
    };
    site.curve = [(2000.0, 4.4), (2005.0, -30.0), (2010.0, -30.0)].map(point).into();
    let page = fit_page(&report).unwrap();
    let panel = &page[page.find("<figure>").unwrap()..page.find("</figure>").unwrap()];
    let panel = roxmltree::Document::parse(&panel[panel.find("<svg").unwrap()..]).unwrap();
    let heights = |attribute, value| -> Vec<f64> {
        let paths = panel.descendants().filter(|node| node.attribute(attribute) == Some(value));
        let steps = paths.flat_map(|path| path.attribute("d").unwrap().split(['M', 'L']).skip(1));
        steps.map(|step| step.split([' ', 'h']).nth(1).unwrap().parse().unwrap()).collect()
    };
    let axis = heights("stroke", "#566268")[0];
    let counts = heights("stroke", "#1c2428");
    assert!(counts[0] < axis - 50.0 && counts[1..] == [axis; 2], "{counts:?}");
    assert_eq!(heights("fill", "#cfe0ec").into_iter().reduce(f64::max), Some(axis));
}

#[test]
fn a_change_with_no_category_has_no_badge_or_probabilities() {
    let mut report = report(vec![group("all", 0.5, 0.5)], 1);
    report.groups[0].category = None;
    let page = fit_page(&report).unwrap();
    assert!(!page.contains("class=\"badge") && !page.contains("Probability of each category"));
}

#[test]
fn many_groups_are_tabulated_after_the_warnings() {
    let groups = (1..=20).map(|at| group(&format!("Country {at}"), 0.07 * f64::from(at), 0.5));
    let page = fit_page(&report(groups.collect(), 20)).unwrap();
    let parts =
        ["These data are simulated.", "Country 1\n", "-93%", "Country 20\n", "+40%", "<nav"];
    assert_in_order(&page, &parts);
}

#[test]
fn a_comparison_gives_differences_or_says_why_not() {
    let mut comparison = comparison();
    let page = comparison_page(&comparison).unwrap();
    assert_in_order(
        &page,
        &["did not converge", "-86% (-95% to -63%)", "-4.3", "3.1", "other surveys"],
    );
    assert_eq!(page.matches("-4.3").count(), 1, "a declined difference is not shown");
    assert!(page.contains(r#"href="../second%20fit/report.html""#));

    let caution = "do not measure the same thing";
    assert!(!page.contains(caution));
    comparison.fits[1].groups[0].from = 1984.0;
    assert_in_order(&comparison_page(&comparison).unwrap(), &[caution, "1984 to 2016"]);
}

#[test]
fn a_reproduction_counts_its_verdicts_and_links_only_to_files() {
    let mut reproduction = reproduction();
    let paths = ["javascript:alert(1)", "//example.org/x", "a#b?c"];
    reproduction.reports.extend(paths.map(|path| Link { label: "x".into(), path: path.into() }));
    assert_in_order(
        &reproduction_page(&reproduction).unwrap(),
        &[
            "agrees: 2",
            "differs: 1",
            ".31",
            "0.238",
            "a later extract",
            r#"href="fits/all/report.html""#,
            r#"href="javascript%3Aalert%281%29""#,
            r#"href="/example.org/x""#,
            r#"href="a%23b%3Fc""#,
        ],
    );
}

#[test]
fn every_text_stays_text() {
    let mut few = two_groups(4);
    few.sampler.problems.push("R-hat".into());
    let many = report((0..7).map(|_| group("group", 0.3, 0.5)).collect(), 4);
    let mut whole = Report::from(few.clone());
    let (mut brief, mut warning) = (Brief::default(), Warning::default());
    brief.facts.push(("label".into(), "text".into()));
    brief.hangs_on.push("site".into());
    brief.beside.push(group("other", 0.3, 0.5));
    warning.remedy = "remedy".into();
    (whole.briefs, whole.ranked_warnings) = (vec![brief], vec![warning; 4]);
    let mut outputs = vec![
        hostile(&whole).page().unwrap(),
        comparison_page(&hostile(&comparison())).unwrap(),
        reproduction_page(&hostile(&reproduction())).unwrap(),
    ];
    for report in [few, many].iter().map(hostile) {
        outputs.push(fit_page(&report).unwrap());
        for figure in fit_figures(&report) {
            roxmltree::Document::parse(&figure.svg).unwrap();
            outputs.push(figure.svg);
        }
    }
    assert!(outputs[..3].iter().all(|page| page.contains("&lt;script&gt;alert(1)")));
    for output in outputs {
        for raw in ["<script>alert", "<b id", "\"x\"", "\u{1b}", "'&amp;"] {
            assert!(!output.contains(raw), "{raw:?} got through");
        }
    }
}

#[test]
fn empty_input_gives_a_page() {
    let hollow = FitReport {
        groups: vec![Group::default()],
        sites: vec![Site::default(), Site { surveys: vec![Survey::default()], ..Site::default() }],
        estimates: vec![Estimate::default()],
        traces: vec![Trace::default()],
        ..Default::default()
    };
    assert!(fit_figures(&hollow).is_empty());
    let fits = vec![ComparedFit { groups: vec![Group::default()], ..Default::default() }];
    for page in [
        fit_page(&FitReport::default()),
        fit_page(&hollow),
        comparison_page(&Comparison::default()),
        comparison_page(&Comparison { fits, ..Default::default() }),
        reproduction_page(&Reproduction::default()),
    ] {
        assert!(page.unwrap().ends_with("</html>"));
    }
}

#[test]
fn odd_numbers_break_nothing() {
    let odd =
        [f64::NAN, 0.0, -0.0, 1.0, -1.0, f64::MAX, f64::MIN, 5e-324, 1e-200, 1e17, 1.0 - 1e-16];
    let ordinary = two_groups(3);
    let mut random = StdRng::seed_from_u64(1);
    // First every number becomes the same odd one, and then a share of them become any.
    let uniform = odd.map(|value| (1.0, vec![value]));
    let mixed = [0.01, 0.1, 0.5, 1.0].repeat(4).into_iter().map(|share| (share, odd.to_vec()));
    for (share, choices) in uniform.into_iter().chain(mixed) {
        let report = altered(&ordinary, |value| {
            if value.is_f64() && random.random_bool(share) {
                *value = choices[random.random_range(0..choices.len())].into();
            }
        });
        let page = fit_page(&report).unwrap();
        let body = page.split_once("<body>").unwrap().1;
        assert!(!body.contains("NaN") && !body.contains("inf"), "{share} of {choices:?}");
        assert!(page.len() < 300_000, "{share} of {choices:?}: {} bytes", page.len());
        for figure in fit_figures(&report) {
            roxmltree::Document::parse(&figure.svg).unwrap();
        }
    }
}

#[test]
fn a_stored_report_gives_the_same_page() {
    let mut report = two_groups(4);
    assert_eq!(FitReport::from_json(&report.to_json().unwrap()).unwrap(), report);

    for odd in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let group = &mut report.groups[0];
        (group.from, group.decline_draws[0], group.probabilities.cr) = (odd, odd, odd);
        (group.decline.lower, group.thresholds.vu) = (Some(odd), odd);
        group.trajectory.points[3].year = odd;
        group.influential_sites[0].decline_without = Some(odd);
        let site = &mut report.sites[0];
        (site.surveys[0].count, site.surveys[1].year, site.trend.median) = (odd, odd, Some(odd));
        (report.traces[0].chains[0][0], report.estimates[0].mean) = (odd, Some(odd));

        let stored = FitReport::from_json(&report.to_json().unwrap()).unwrap();
        assert!(fit_page(&stored).unwrap() == fit_page(&report).unwrap(), "{odd}");
    }
}

#[test]
fn every_field_of_format_1_is_still_read() {
    fn assert_kept(stored: &Value, read: &Value) {
        match stored {
            Value::Object(fields) => fields.iter().for_each(|(at, v)| assert_kept(v, &read[at])),
            Value::Array(items) => (0..).zip(items).for_each(|(at, v)| assert_kept(v, &read[at])),
            leaf => assert_eq!(leaf, read),
        }
    }
    // Unknown fields are ignored, so a renamed one would otherwise be lost without a word.
    let stored = include_str!("simulated-format-1.json");
    let read = serde_json::to_value(FitReport::from_json(stored).unwrap()).unwrap();
    assert_kept(&serde_json::from_str(stored).unwrap(), &read);
}

#[test]
fn a_later_or_damaged_report_is_refused() {
    let later = FitReport::from_json(r#"{"groups": 7, "format": 2}"#);
    assert!(matches!(later, Err(ReportError::UnknownFormat { found: 2 })));
    for damaged in ["", "{}", r#"{"format": 1, "groups": 7}"#, r#"{"format": 1, "gro"#] {
        assert!(matches!(FitReport::from_json(damaged), Err(ReportError::Json(_))), "{damaged}");
    }
}
