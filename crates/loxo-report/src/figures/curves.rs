//! Fitted curves through time, with their 95% bands.

use super::{BLUE, PALE_BLUE, PURPLE, title_ending};
use crate::input::defined;
use crate::plot::{Canvas, Chart, INK, Marker, Paint, Rect, Scale};
use crate::{Group, Site, YearValue};

const EXTRAPOLATED: &str = "#eceeef";
/// A site's band is cut off this many times above and below its surveys and its median curve. Far
/// from the surveys it can span many powers of ten, which would flatten everything else.
const BAND_REACH: f64 = 20.0;

type Points = Vec<(f64, f64)>;

/// A group's index or total, with the years outside its surveys marked.
pub(super) fn trajectory(group: &Group, caveat: &str) -> Option<String> {
    let trajectory = &group.trajectory;
    let [lower, median, upper] = series(&trajectory.points);
    let ((first_year, _), (last_year, _)) = (*median.first()?, *median.last()?);
    let values = || [&lower, &median, &upper].into_iter().flatten().map(|point| point.1);

    // A linear axis shows a decline best, unless the band or the growth dwarfs the rest.
    let start = median[0].1;
    let linear = values().all(|value| value <= 6.0 * start) || values().any(|value| value < 0.0);
    let y = if linear { Scale::linear(values().chain([0.0])) } else { Scale::log(values()) };
    let x = Scale::years(median.iter().map(|point| point.0));
    let title = format!("Trajectory{}", title_ending(group));
    let subtitle = format!("Median and 95% interval{}", if linear { "" } else { ", log scale" });
    let mut chart = Chart::new(&[&title, &subtitle, caveat], (x, y), 210.0, 22.0);

    // Some models count from the year before the first survey, which is no extrapolation to show.
    let from = defined(trajectory.first_survey).filter(|year| *year > first_year + 1.0);
    let to = defined(trajectory.last_survey).filter(|year| *year < last_year);
    let Rect { left, right, .. } = chart.frame;
    let [from_x, to_x] = [from, to].map(|year| year.map(|at| chart.across(at).clamp(left, right)));
    chart.canvas.rect(Rect { right: from_x.unwrap_or(left), ..chart.frame }, EXTRAPOLATED);
    chart.canvas.rect(Rect { left: to_x.unwrap_or(right), ..chart.frame }, EXTRAPOLATED);
    chart.axes("Year", &trajectory.label);
    draw_curve(&mut chart, &trajectory.points, (from, to), 2.2);
    // Where the curve is longer than the period, a bar along the top shows which part counts.
    let period = defined(group.from).zip(defined(group.to));
    let mut legend = Vec::new();
    if period.is_some_and(|(from, to)| from > first_year + 1.0 || to < last_year) {
        let [start, end] = [group.from, group.to].map(|at| chart.across(at).clamp(left, right));
        let top = chart.frame.top;
        chart.canvas.rect(Rect { left: start, top: top - 4.0, right: end, bottom: top }, PURPLE);
        legend.push((Marker::Dot(PURPLE, 12.0), "Period assessed".into()));
    }
    if from.or(to).is_some() {
        legend.push((Marker::Dot("#d5d9db", 12.0), "Shaded and dashed: no surveys".into()));
    }
    chart.legend(&legend);
    Some(chart.finish())
}

/// A site's surveys and its fitted curve, on a log scale.
pub(crate) fn site_curve(site: &Site, label: &str) -> Option<String> {
    let title = format!("Surveys and fitted curve, with 95% interval: {}", site.name);
    let mut chart = Chart::new(&["", &title], site_scales(site)?, 170.0, 0.0);
    chart.axes("Year", if label.is_empty() { "Count" } else { label });
    draw_site(&mut chart, site, 2.0);
    Some(chart.finish())
}

/// The same in miniature, without axes.
pub(crate) fn site_sparkline(site: &Site) -> Option<String> {
    let (x, y) = site_scales(site)?;
    let frame = Rect { left: 2.0, top: 2.0, right: 118.0, bottom: 32.0 };
    let mut chart = Chart { canvas: Canvas::inline(120.0, 34.0), frame, x, y };
    draw_site(&mut chart, site, 1.1);
    Some(chart.finish())
}

fn observations(site: &Site) -> Points {
    let surveys = site.surveys.iter();
    let points = surveys.map(|at| (at.year, defined(at.on_curve_scale).unwrap_or(at.count)));
    points.filter(|(year, value)| year.is_finite() && value.is_finite()).collect()
}

fn site_scales(site: &Site) -> Option<(Scale, Scale)> {
    let [lower, median, upper] = series(&site.curve);
    let core = [observations(site), median].concat();
    let values = || core.iter().map(|point| point.1);
    let floor = values().filter(|value| *value > 0.0).fold(f64::MAX, f64::min) / BAND_REACH;
    let ceiling = values().reduce(f64::max)? * BAND_REACH;
    let band = lower.iter().chain(&upper).map(|point| point.1.max(floor).min(ceiling));
    Some((Scale::years(core.iter().map(|point| point.0)), Scale::log(values().chain(band))))
}

fn draw_site(chart: &mut Chart, site: &Site, weight: f64) {
    let observations = observations(site);
    let years = || observations.iter().map(|point| point.0);
    draw_curve(chart, &site.curve, (years().reduce(f64::min), years().reduce(f64::max)), weight);
    chart.markers(observations, Marker::Dot(INK, 3.2 * weight));
}

/// The band, and the median: solid between the years `from` and `to`, and dashed outside them.
fn draw_curve(
    chart: &mut Chart,
    curve: &[YearValue],
    (from, to): (Option<f64>, Option<f64>),
    weight: f64,
) {
    let [lower, median, upper] = series(curve);
    if lower.len() > 1 && upper.len() > 1 {
        let outline = upper.into_iter().chain(lower.into_iter().rev());
        chart.clipped_lines([outline], Paint::Fill(PALE_BLUE));
    }
    let (from, to) = (from.unwrap_or(f64::MIN), to.unwrap_or(f64::MAX));
    let linear = chart.y.is_linear();
    let part = |from, to| between(&median, from, to, linear);
    chart.lines([part(f64::MIN, from), part(to, f64::MAX)], Paint::Dashed(BLUE, 0.8 * weight));
    chart.lines([part(from, to)], Paint::Line(BLUE, weight));
}

/// The part of a line from one year to another, cut exactly at both.
fn between(line: &[(f64, f64)], from: f64, to: f64, linear: bool) -> Points {
    let cut = |year: f64| {
        let pair = line.windows(2).find(|pair| pair[0].0 < year && year < pair[1].0)?;
        let (before, after) = (pair[0].1, pair[1].1);
        let along = (year - pair[0].0) / (pair[1].0 - pair[0].0);
        let geometric = before.powf(1.0 - along) * after.powf(along);
        Some((year, if linear { before + along * (after - before) } else { geometric }))
    };
    let inside = line.iter().copied().filter(|point| (from..=to).contains(&point.0));
    cut(from).into_iter().chain(inside).chain(cut(to)).collect()
}

/// The lower limit, the median and the upper limit by year, each where it is defined.
pub(super) fn series(curve: &[YearValue]) -> [Points; 3] {
    [0, 1, 2].map(|which| {
        let points = curve.iter().map(|point| (point.year, point.value.values()[which]));
        points.filter(|(year, value)| year.is_finite() && value.is_finite()).collect()
    })
}
