//! The criterion's window, and how the verdict moves with the year.

use super::curves::series;
use super::{BLUE, GREY, PALE_BLUE, PURPLE, title_ending};
use crate::plot::{Anchor, Chart, Font, INK, Marker, Paint, Rect, Scale, text_width};
use crate::{Category, DataSupport, Group, format};

const CATEGORIES: [Category; 4] = [
    Category::CriticallyEndangered,
    Category::Endangered,
    Category::Vulnerable,
    Category::NotThreatened,
];
/// A year is marked when less of its window than this was surveyed.
const MOSTLY_SURVEYED: f64 = 0.5;
const ROW_HEIGHT: f64 = 40.0;

impl DataSupport {
    fn label_and_colour(self) -> (&'static str, &'static str) {
        match self {
            Self::Unchanged => ("Taken as unchanged", GREY),
            Self::Extrapolated => ("Extrapolated back", "#d9a9c9"),
            Self::Surveyed => ("Surveyed, at some sites", BLUE),
            Self::Projected => ("Projected", "#d9a9c9"),
        }
    }
}

/// A bar for each part of the window, with what it rests on.
pub(super) fn stretches(group: &Group, caveat: &str) -> Option<String> {
    let (from, to) = (group.window.first()?.from, group.window.last()?.to);
    let title = format!("What the window rests on{}", title_ending(group));
    let subtitle = format::period(from, to);
    let scales = (Scale::years([from, to]), Scale::unit().bare());
    let height = ROW_HEIGHT * group.window.len() as f64 + 4.0;
    let mut chart = Chart::new(&[&title, &subtitle, caveat], scales, height, 0.0);
    for (row, part) in group.window.iter().enumerate() {
        let top = chart.frame.top + ROW_HEIGHT * row as f64;
        let (left, right) = (chart.across(part.from), chart.across(part.to));
        let (name, colour) = part.footing.label_and_colour();
        chart.canvas.rect(Rect { left, top: top + 20.0, right, bottom: top + 34.0 }, colour);
        let label = format!(
            "{name}: {} ({})",
            format::period(part.from, part.to),
            format::percent((part.to - part.from) / (to - from))
        );
        let x = left.min(chart.frame.right - text_width(&label, Font::Plain)).max(4.0);
        chart.canvas.text((x, top + 15.0), Anchor::Start, Font::Plain, &label);
    }
    chart.axes("Year", "");
    Some(chart.finish())
}

/// The probability of each category, stacked, for an assessment in each year.
pub(super) fn by_year(group: &Group, caveat: &str) -> Option<String> {
    let (first, last) = (group.by_year.first()?.year, group.by_year.last()?.year);
    let title = format!("Category by assessment year{}", title_ending(group));
    let subtitle = "From the fit to all the data";
    let scales = (Scale::years([first - 0.5, last + 0.5]), Scale::unit());
    let mut chart = Chart::new(&[&title, subtitle, caveat], scales, 210.0, 40.0);
    chart.axes("Year of assessment", "Probability");
    for at in &group.by_year {
        let bar = |chart: &Chart, low: f64, high: f64| {
            let (left, bottom) = chart.point((at.year - 0.45, low));
            let (right, top) = chart.point((at.year + 0.45, high));
            Rect { left, top, right, bottom }
        };
        let mut below = 0.0;
        for category in CATEGORIES {
            let above = below + at.probabilities.of(category);
            chart.canvas.rect(bar(&chart, below, above), category.colours()[0]);
            below = above;
        }
        if at.surveyed_share < MOSTLY_SURVEYED {
            chart.canvas.rect(bar(&chart, 1.01, 1.035), INK);
        }
    }
    let mut legend =
        CATEGORIES.map(|c| (Marker::Dot(c.colours()[0], 12.0), c.code().into())).to_vec();
    if group.by_year.iter().any(|at| at.surveyed_share < MOSTLY_SURVEYED) {
        legend.push((
            Marker::Dot(INK, 6.0),
            "Marked above: under half of the window surveyed".into(),
        ));
    }
    chart.legend(&legend);
    Some(chart.finish())
}

/// The full fit's trajectory, with the median of each fit that lacks its last years.
pub(super) fn retrospective(group: &Group, caveat: &str) -> Option<String> {
    group.retrospective.first()?;
    let surveyed = |group: &Group| {
        let (first, last) = (group.trajectory.first_survey, group.trajectory.last_survey);
        let years = first.unwrap_or(f64::MIN)..=last.unwrap_or(f64::MAX);
        series(&group.trajectory.points).map(|mut points| {
            points.retain(|(year, _)| years.contains(year));
            points
        })
    };
    let [lower, median, upper] = surveyed(group);
    let shorter: Vec<_> = group.retrospective.iter().map(|fit| surveyed(fit)[1].clone()).collect();
    let points = || shorter.iter().chain([&lower, &median, &upper]).flatten();
    let x = Scale::years(points().map(|point| point.0));
    let y = Scale::linear(points().map(|point| point.1).chain([0.0]));
    let title = format!("Without the last years{}", title_ending(group));
    let subtitle = format!("Mohn's rho {}", format::decimals(group.mohns_rho, 3));
    let mut chart = Chart::new(&[&title, &subtitle, caveat], (x, y), 210.0, 22.0);
    chart.axes("Year", &group.trajectory.label);
    chart.lines([upper.into_iter().chain(lower.into_iter().rev())], Paint::Fill(PALE_BLUE));
    chart.lines([median], Paint::Line(INK, 2.2));
    chart.markers(shorter.iter().filter_map(|line| line.last().copied()), Marker::Dot(PURPLE, 6.0));
    chart.lines(shorter, Paint::Line(PURPLE, 1.0));
    chart.legend(&[
        (Marker::Dot(INK, 8.0), "All data, with 95% interval".into()),
        (Marker::Dot(PURPLE, 8.0), "Shortened fits".into()),
    ]);
    Some(chart.finish())
}
