//! Fitted curves through time, with their 95% bands.

use super::{BLUE, PALE_BLUE, PURPLE, title_ending};
use crate::input::defined;
use crate::plot::{Chart, INK, Marker, Paint, Rect, Scale};
use crate::{CountedYear, Group, YearValue};

const EXTRAPOLATED: &str = "#eceeef";
const FILLED_IN: &str = "#8d999f";
/// On a log scale, a total this far below its start is drawn as none.
const AS_GOOD_AS_NONE: f64 = 1e-6;

pub(super) type Points = Vec<(f64, f64)>;

/// A group's index or total over its counts, with the extrapolated years marked.
pub(super) fn trajectory(group: &Group, counts: &[CountedYear], caveat: &str) -> Option<String> {
    let mut curve = series(&group.trajectory.points);
    let ((first_year, start), (last_year, _)) = (*curve[1].first()?, *curve[1].last()?);
    let dots = |is_mostly_counted: bool| -> Points {
        let shown = counts.iter().filter(|at| (first_year..=last_year).contains(&at.year));
        let dot = |at: &CountedYear| {
            ((at.counted_share? >= 0.5) == is_mostly_counted)
                .then_some((at.year, defined(at.total)?))
        };
        shown.filter_map(dot).collect()
    };
    let (counted, filled_in) = (dots(true), dots(false));

    // A linear axis shows a decline best, unless the band or the growth dwarfs the rest.
    let band = || curve.iter().flatten().map(|point| point.1);
    let linear = band().all(|value| value <= 6.0 * start) || band().any(|value| value < 0.0);
    let floor = AS_GOOD_AS_NONE * start.max(band().fold(0.0, f64::max).min(1.0));
    let lost = curve.iter_mut().flatten().filter(|point| !linear && point.1 < floor);
    lost.for_each(|point| point.1 = 0.0);
    let values = curve.iter().chain([&counted, &filled_in]).flatten().map(|point| point.1);
    let y = if linear { Scale::linear(values.chain([0.0])) } else { Scale::log(values) };
    let x = Scale::years(curve[1].iter().map(|point| point.0));
    let title = format!("Trajectory{}", title_ending(group));
    let subtitle = format!("Median and 95% interval{}", if linear { "" } else { ", log scale" });
    let mut chart = Chart::new(&[&title, &subtitle, caveat], (x, y), 200.0, 42.0);

    // Some models count from the year before the first survey, which is no extrapolation to show.
    let mut extrapolated = extrapolated(group, counts);
    extrapolated.retain(|&(from, to)| from < last_year && to > first_year + 1.0);
    shade(&mut chart, &extrapolated);
    chart.axes("Year", &group.trajectory.label);
    draw_curve(&mut chart, curve, &extrapolated, 2.2);
    let mut legend = Vec::new();
    for (points, marker, label) in [
        (counted, Marker::Dot(INK, 5.5), "Total of the counts"),
        (filled_in, Marker::Dot(FILLED_IN, 4.5), "Total, mostly filled in"),
    ] {
        legend.extend((!points.is_empty()).then(|| (marker, label.to_owned())));
        chart.markers(points, marker);
    }
    if !extrapolated.is_empty() {
        legend.push((Marker::Dot("#d5d9db", 12.0), "Shaded: mostly extrapolated".into()));
    }
    // Where the curve is longer than the period, a bar along the top shows which part counts.
    let period = defined(group.from).zip(defined(group.to));
    if period.is_some_and(|(from, to)| from > first_year + 1.0 || to < last_year) {
        let Rect { left, top, right, .. } = chart.frame;
        let [start, end] = [group.from, group.to].map(|at| chart.across(at).clamp(left, right));
        chart.canvas.rect(Rect { left: start, top: top - 4.0, right: end, bottom: top }, PURPLE);
        legend.push((Marker::Dot(PURPLE, 12.0), "Period assessed".into()));
    }
    chart.legend(&legend);
    Some(chart.finish())
}

/// The runs of years outside the surveys, or in which most of the total is outside its sites' own.
fn extrapolated(group: &Group, counts: &[CountedYear]) -> Vec<(f64, f64)> {
    let is_guess = |at: &CountedYear| at.year.is_finite() && at.extrapolated_share > Some(0.5);
    let steps = counts.windows(2).filter(|pair| pair.iter().any(is_guess));
    let before = defined(group.trajectory.first_survey).map(|year| (f64::MIN, year));
    let after = defined(group.trajectory.last_survey).map(|year| (year, f64::MAX));
    let mut runs: Vec<(f64, f64)> = Vec::new();
    for (from, to) in
        before.into_iter().chain(steps.map(|at| (at[0].year, at[1].year))).chain(after)
    {
        match runs.last_mut() {
            Some(run) if run.1 >= from => run.1 = to,
            _ => runs.push((from, to)),
        }
    }
    runs
}

pub(super) fn shade(chart: &mut Chart, runs: &[(f64, f64)]) {
    let frame = chart.frame;
    for &(from, to) in runs {
        let [left, right] =
            [from, to].map(|year| chart.across(year).clamp(frame.left, frame.right));
        chart.canvas.rect(Rect { left, right, ..frame }, EXTRAPOLATED);
    }
}

/// The band, and the median: dashed in the `extrapolated` runs of years, and solid between them.
pub(super) fn draw_curve(
    chart: &mut Chart,
    [lower, median, upper]: [Points; 3],
    extrapolated: &[(f64, f64)],
    weight: f64,
) {
    if lower.len() > 1 && upper.len() > 1 {
        let outline = upper.into_iter().chain(lower.into_iter().rev());
        chart.clipped_lines([outline], Paint::Fill(PALE_BLUE));
    }
    let linear = chart.y.is_linear();
    let part = |(from, to): (f64, f64)| between(&median, from, to, linear);
    let starts = [f64::MIN].into_iter().chain(extrapolated.iter().map(|run| run.1));
    let solid = starts.zip(extrapolated.iter().map(|run| run.0).chain([f64::MAX]));
    chart.clipped_lines(extrapolated.iter().copied().map(part), Paint::Dashed(BLUE, 0.8 * weight));
    chart.clipped_lines(solid.map(part), Paint::Line(BLUE, weight));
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
