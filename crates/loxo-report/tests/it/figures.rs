//! Figures, read back from their SVG as a reader would: against their own tick labels.

use std::collections::HashSet;

use loxo_report::{AssessmentYear, Brief, CountedYear, FitReport, Report, condense, fit_figures};
use roxmltree::{Document, Node};

use crate::simulated::{HOSTILE, group, report, two_groups};

fn figure(report: &FitReport, name: &str) -> String {
    fit_figures(report).into_iter().find(|figure| figure.file_name == name).expect(name).svg
}

/// The last text with these words: a tick of the horizontal axis, if both axes have one.
fn label<'a>(svg: &'a Document, text: &str) -> Node<'a, 'a> {
    svg.descendants().rfind(|node| node.is_element() && node.text() == Some(text)).expect(text)
}

fn coordinate(node: Node, axis: &str) -> f64 {
    node.attribute(axis).unwrap().parse().unwrap()
}

/// The points of the first path that has all these attributes.
fn points(svg: &Document, attributes: &[(&str, &str)]) -> Vec<[f64; 2]> {
    let matches = |node: &Node| attributes.iter().all(|&(key, is)| node.attribute(key) == Some(is));
    let data = svg.descendants().find(matches).unwrap().attribute("d").unwrap();
    let point = |step: &str| {
        let mut numbers = step.split([' ', 'h', 'm']).map(|number| number.parse().unwrap());
        [numbers.next().unwrap(), numbers.next().unwrap()]
    };
    data.split(['M', 'L']).skip(1).map(point).collect()
}

#[track_caller]
fn assert_near(drawn: f64, expected: f64, tolerance: f64) {
    assert!((drawn - expected).abs() <= tolerance, "drawn at {drawn}, but should be {expected}");
}

#[test]
fn the_plotted_interval_is_the_given_one_on_either_kind_of_axis() {
    let linear: fn(f64) -> f64 = |decline| decline;
    let log: fn(f64) -> f64 = |decline| (1.0 - decline).ln();
    for (remaining, spread, transform, (tick, at)) in [
        (0.14, 0.55, linear, ("-80%", 0.8)),
        (0.001, 1.5, log, ("-99.9%", 0.999)),
        (410.0, 3.0, log, ("+999,900%", -9999.0)),
    ] {
        let mut group = group("all", remaining, spread);
        // The limits must come from the table, and not be worked out again from the draws.
        group.decline.upper = Some(1.0 - remaining / 2.0);
        let svg = figure(&report(vec![group.clone()], 0), "decline.svg");
        let svg = Document::parse(&svg).unwrap();
        let [zero, other] = ["0%", tick].map(|text| coordinate(label(&svg, text), "x"));
        let place = |decline: Option<f64>| {
            zero + (other - zero) * transform(decline.unwrap()) / transform(at)
        };

        assert_eq!(other < zero, at > 0.0, "losses lie to the left");
        let bar = points(&svg, &[("stroke", "#1c2428"), ("stroke-width", "2")]);
        assert_near(bar[0][0], place(group.decline.lower), 0.3);
        assert_near(bar[1][0], place(group.decline.upper), 0.3);
        assert_near(points(&svg, &[("stroke-width", "9")])[0][0], place(group.decline.median), 0.3);
    }
}

#[test]
fn each_colour_covers_its_share_of_the_histogram() {
    let report = two_groups(0);
    let svg = figure(&report, "decline-2-savannah.svg");
    let svg = Document::parse(&svg).unwrap();
    let area = |colour| {
        // A colour's paths are the strip above its band, the histogram and the legend.
        let mut paths = svg.descendants().filter(|node| node.attribute("fill") == Some(colour));
        let outline = points(&svg, &[("d", paths.nth(1).unwrap().attribute("d").unwrap())]);
        let floor = outline[0][1];
        outline.windows(2).map(|at| (at[1][0] - at[0][0]) * (floor - at[0][1])).sum::<f64>()
    };
    let areas = ["#d81e05", "#fc7f3f", "#f9e814", "#60c659"].map(area);
    let chance = report.groups[1].probabilities;
    for (area, share) in areas.iter().zip([chance.cr, chance.en, chance.vu, chance.not_threatened])
    {
        assert_near(area / areas.iter().sum::<f64>(), share, 0.01);
    }
}

#[test]
fn counts_are_placed_on_log_axes_that_keep_zeros() {
    let mut report = report(vec![group("all", 0.5, 0.5)], 2);
    let surveys = report.sites.iter_mut().flat_map(|site| &mut site.surveys);
    for (survey, count) in surveys.zip([0.0, 1.0, 10.0, 100.0, 1000.0]) {
        survey.count = count;
        survey.predicted = [0.0, 20.0, 100.0].into();
    }
    let svg = figure(&report, "predicted.svg");
    let svg = Document::parse(&svg).unwrap();
    let within = points(&svg, &[("stroke", "#1f5f8b")]);
    let outside = points(&svg, &[("stroke", "#a02c7d")]);
    assert_eq!((within.len(), outside.len()), (4, 1));
    for (point, tick) in within.iter().chain(&outside).zip(["0", "1", "10", "100", "1,000"]) {
        assert_near(point[0], coordinate(label(&svg, tick), "x"), 0.1);
    }
    label(&svg, "1 outside it");
}

#[test]
fn the_trajectory_is_solid_only_between_the_surveys() {
    let mut group = group("all", 0.2, 0.3);
    (group.trajectory.first_survey, group.trajectory.last_survey) = (Some(1980.0), Some(2010.0));
    group.trajectory.points.retain(|point| point.year % 4.0 == 3.0);
    let svg = figure(&report(vec![group], 0), "trajectory.svg");
    let svg = Document::parse(&svg).unwrap();
    let solid = points(&svg, &[("stroke-width", "2.2")]);
    assert_near(solid[0][0], coordinate(label(&svg, "1980"), "x"), 0.1);
    assert_near(solid[solid.len() - 1][0], coordinate(label(&svg, "2010"), "x"), 0.1);
}

#[test]
fn the_trajectory_has_its_counts_and_is_dashed_while_most_sites_are_unsurveyed() {
    let mut report = Report::from(report(vec![group("all", 0.2, 0.3)], 0));
    let year = |year: i32| {
        let mut at = CountedYear::default();
        at.year = year.into();
        at.extrapolated_share = Some(if year < 2000 { 0.9 } else { 0.1 });
        (at.total, at.counted_share) = (Some(1.0), (year == 2010).then_some(1.0));
        at
    };
    report.briefs.push(Brief::default());
    report.briefs[0].counts = (1960..=2016).map(year).collect();
    let figure = report.figures().into_iter().find(|at| at.file_name == "trajectory.svg").unwrap();
    let svg = Document::parse(&figure.svg).unwrap();
    let across = |year| coordinate(label(&svg, year), "x");
    assert_near(points(&svg, &[("stroke-width", "2.2")])[0][0], across("2000"), 0.1);
    let dots = points(&svg, &[("stroke-width", "5.5")]);
    assert_near(dots[0][0], across("2010"), 0.1);
}

#[test]
fn thinly_surveyed_years_keep_the_colours_of_the_legend() {
    let mut group = group("all", 0.2, 0.3);
    let probabilities = group.probabilities;
    group.by_year = vec![AssessmentYear { year: 2010.0, probabilities, surveyed_share: 0.3 }];
    let svg = figure(&report(vec![group], 0), "by-year.svg");
    assert!(svg.contains("under half of the window") && !svg.contains("#ffffff"));
}

#[test]
fn file_names_are_plain_and_distinct() {
    let long = "long ".repeat(100);
    let names = ["../up", "Forest", "forest", "象", "", &long, HOSTILE];
    let report = report(names.map(|name| group(name, 0.3, 0.5)).into(), 30);
    let mut seen = HashSet::new();
    for figure in fit_figures(&report) {
        let stem = figure.file_name.strip_suffix(".svg").unwrap();
        assert!(stem.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '-')), "{stem}");
        assert!(stem.len() < 60 && seen.insert(stem.to_owned()), "{stem}");
    }
    assert!(seen.contains("decline-1-up") && seen.contains("site-trends-3-forest"), "{seen:?}");
}

#[test]
fn condensed_draws_keep_the_shares_of_all_draws() {
    let draws: Vec<f64> = (0..10_000).map(|draw| f64::from(draw % 10)).collect();
    let kept = condense(&draws);
    assert_eq!(kept.len(), 1000);
    assert_eq!(kept.iter().filter(|&&draw| draw == 9.0).count(), 100);
    assert_eq!(condense(&[2.0, f64::NAN, 1.0]), [1.0, 2.0]);
}
