//! One site's counts and fitted band, in three sizes. The scale is linear, so that counts of zero
//! and the band of an empty site lie on the axis.

use super::curves::{Points, draw_curve, series, shade};
use crate::input::defined;
use crate::plot::{Anchor, Canvas, Chart, Font, INK, MUTED, Marker, Paint, Rect, Scale};
use crate::{Site, format};

/// The scale ends at this multiple of the largest count. Far from the surveys a band can span many
/// powers of ten, which would flatten everything else.
const REACH: f64 = 2.5;

/// With full axes.
pub(crate) fn site_curve(site: &Site, label: &str) -> Option<String> {
    let title = format!("Surveys and fitted curve, with 95% interval: {}", site.name);
    let mut chart = Chart::new(&["", &title], scales(site)?, 170.0, 0.0);
    chart.axes("Year", if label.is_empty() { "Count" } else { label });
    draw(&mut chart, site, 2.0);
    Some(chart.finish())
}

/// For a grid of many, with the ends of each axis marked.
pub(crate) fn site_panel(site: &Site) -> Option<String> {
    let (x, y) = scales(site)?;
    let frame = Rect { left: 6.0, top: 16.0, right: 184.0, bottom: 102.0 };
    let mut chart = Chart { canvas: Canvas::inline(190.0, 120.0), frame, x, y };
    shade(&mut chart, &unsurveyed(site));
    chart.level(0.0, Paint::Line(MUTED, 1.0));
    draw(&mut chart, site, 1.5);
    if let Some((value, label)) = chart.y.ticks.last().cloned() {
        chart.level(value, Paint::Line("#0002", 1.0));
        let (_, height) = chart.point((0.0, value));
        chart.canvas.text((frame.left, height - 3.0), Anchor::Start, Font::Muted, &label);
    }
    let years = || site.curve.iter().map(|at| at.year).chain(site.surveys.iter().map(|at| at.year));
    for (pick, x, anchor) in [
        (f64::min as fn(f64, f64) -> f64, frame.left, Anchor::Start),
        (f64::max, frame.right, Anchor::End),
    ] {
        let year = format::year(years().filter_map(defined).reduce(pick));
        chart.canvas.text((x, 116.0), anchor, Font::Muted, &year);
    }
    Some(chart.finish())
}

/// For a row of a table, without axes.
pub(crate) fn site_sparkline(site: &Site) -> Option<String> {
    let (x, y) = scales(site)?;
    let frame = Rect { left: 2.0, top: 2.0, right: 118.0, bottom: 32.0 };
    let mut chart = Chart { canvas: Canvas::inline(120.0, 34.0), frame, x, y };
    draw(&mut chart, site, 1.1);
    Some(chart.finish())
}

fn observations(site: &Site) -> Points {
    let surveys = site.surveys.iter();
    let points = surveys.map(|at| (at.year, defined(at.on_curve_scale).unwrap_or(at.count)));
    points.filter(|(year, value)| year.is_finite() && value.is_finite()).collect()
}

fn scales(site: &Site) -> Option<(Scale, Scale)> {
    let ([_, median, upper], counts) = (series(&site.curve), observations(site));
    let largest = counts.iter().chain(median.first().filter(|_| counts.is_empty()));
    let ceiling = REACH * largest.map(|point| point.1).reduce(f64::max)?;
    let fitted = median.iter().chain(&upper).map(|point| point.1.min(ceiling));
    let values = counts.iter().map(|point| point.1).chain(fitted).chain([0.0]);
    Some((Scale::years(counts.iter().chain(&median).map(|at| at.0)), Scale::linear(values)))
}

/// The years before the site's first survey, and those after its last.
fn unsurveyed(site: &Site) -> Vec<(f64, f64)> {
    let years = || site.surveys.iter().filter_map(|survey| defined(survey.year));
    let before = years().reduce(f64::min).map(|first| (f64::MIN, first));
    before.into_iter().chain(years().reduce(f64::max).map(|last| (last, f64::MAX))).collect()
}

fn draw(chart: &mut Chart, site: &Site, weight: f64) {
    // A browser fails to draw a line to a point that is astronomically far off.
    let far = 100.0 * chart.y.ticks.last().map_or(1.0, |tick| tick.0);
    let mut curve = series(&site.curve);
    curve.iter_mut().flatten().for_each(|point| point.1 = point.1.min(far));
    draw_curve(chart, curve, &unsurveyed(site), weight);
    chart.markers(observations(site), Marker::Dot(INK, 2.8 * weight));
}
