//! Every site's change over the period, in rank order.

use super::{BLUE, GREY, PURPLE, Panel};
use crate::plot::{Chart, INK, Marker, Paint, Scale};
use crate::{Interval, Site, format};

/// Intervals stretch the axis to a change of this many times, and no further. Those of barely
/// surveyed sites can span twenty powers of ten, which would flatten the medians.
const REACH: f64 = 1e4;

/// The sites of a panel, on a vertical scale that all panels share.
pub(super) fn ranked(panel: &Panel, all: &[Site]) -> Option<String> {
    let mut trends: Vec<Interval> =
        panel.sites.iter().map(|site| site.trend).filter(|trend| trend.is_defined()).collect();
    // One site has no rank, and its change is in the table.
    if trends.len() < 2 {
        return None;
    }
    trends.sort_by(|a, b| a.values()[1].total_cmp(&b.values()[1]));
    let count = trends.len() as f64;
    let placed =
        || (0..).zip(&trends).map(|(rank, at)| ((f64::from(rank) + 0.5) / count, at.values()));

    let y = Scale::change(all.iter().flat_map(|site| {
        let [lower, median, upper] = site.trend.values();
        [lower.clamp(1.0 / REACH, REACH), median, upper.clamp(1.0 / REACH, REACH)]
    }));
    let title = format!("Change at each site{}", panel.title_ending);
    let subtitle = format!("Median and 95% interval of {}", format::counted(trends.len(), "site"));
    let mut chart =
        Chart::new(&[&title, &subtitle, panel.caveat], (Scale::unit().bare(), y), 220.0, 22.0);
    chart.axes(
        "Sites, from the greatest loss to the greatest gain",
        "Change over the period, log scale",
    );

    let spacing = (chart.frame.right - chart.frame.left) / count;
    let kinds = [
        (Direction::Unclear, "#6b777d", GREY, "unclear"),
        (Direction::Fell, PURPLE, "#dcaccd", "clearly fell"),
        (Direction::Rose, BLUE, "#9dbfd8", "clearly rose"),
    ];
    let sites = |direction| placed().filter(move |(_, trend)| Direction::of(*trend) == direction);
    for (direction, _, pale, _) in kinds {
        let bars = sites(direction).map(|(x, [low, _, high])| [(x, low), (x, high)]);
        chart.clipped_lines(bars, Paint::Line(pale, (0.7 * spacing).clamp(0.6, 2.0)));
    }
    chart.level(1.0, Paint::Dashed(INK, 1.0));
    let mut legend = Vec::new();
    for (direction, colour, _, name) in kinds {
        let medians = sites(direction).map(|(x, [_, median, _])| (x, median));
        chart.markers(medians, Marker::Dot(colour, spacing.clamp(2.5, 7.0)));
        let count = format::thousands(sites(direction).count() as f64);
        legend.push((Marker::Dot(colour, 8.0), format!("{count} {name}")));
    }
    legend.swap(0, 1);
    chart.legend(&legend);
    Some(chart.finish())
}

/// Which side of no change a whole interval lies on.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Fell,
    Unclear,
    Rose,
}

impl Direction {
    fn of([lower, _, upper]: [f64; 3]) -> Self {
        match (upper < 1.0, lower > 1.0) {
            (true, _) => Self::Fell,
            (_, true) => Self::Rose,
            _ => Self::Unclear,
        }
    }
}
