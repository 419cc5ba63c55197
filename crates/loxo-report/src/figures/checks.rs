//! Figures that show whether the model fits and the sampler worked.

use super::{BLUE, GREY, PALE_BLUE, PURPLE, Panel};
use crate::input::defined;
use crate::plot::{Chart, INK, Marker, Paint, Scale};
use crate::{Site, Survey, Trace, format};

/// Okabe and Ito's colours, which stay apart for colour-blind readers, made a little transparent.
const CHAIN_COLOURS: [&str; 6] =
    ["#0072b2c0", "#e69f00c0", "#009e73c0", "#cc79a7c0", "#56b4e9c0", "#d55e00c0"];

fn fitted<'a>(sites: impl IntoIterator<Item = &'a Site>) -> impl Iterator<Item = &'a Survey> {
    let surveys = sites.into_iter().flat_map(|site| &site.surveys);
    surveys.filter(|survey| survey.count.is_finite() && survey.predicted.is_defined())
}

/// Predicted against observed counts, on scales that all panels share.
pub(super) fn predicted(panel: &Panel, all: &[Site]) -> Option<String> {
    let (outside, inside): (Vec<&Survey>, Vec<&Survey>) = fitted(panel.sites.iter().copied())
        .partition(|survey| survey.predicted.covers(survey.count) == Some(false));
    let total = inside.len() + outside.len();
    if total == 0 {
        return None;
    }
    let counts = || fitted(all).map(|survey| survey.count);
    let medians = || fitted(all).map(|survey| survey.predicted.values()[1]);
    let predictions = fitted(all).flat_map(|survey| survey.predicted.values());
    let scales = (Scale::log(counts().chain(medians())), Scale::log(counts().chain(predictions)));
    let title = format!("Predicted and observed counts{}", panel.title_ending);
    let subtitle = format!("Median and 95% interval of {}", format::counted(total, "survey"));
    let mut chart = Chart::new(&[&title, &subtitle], scales, 220.0, 22.0);
    chart.axes("Observed count, log scale", "Predicted count, log scale");

    let (weight, diameter) = if total > 150 { (0.6, 3.0) } else { (1.4, 5.5) };
    for (surveys, colour) in [(&inside, GREY), (&outside, "#d69cc3")] {
        let bars = surveys.iter().map(|survey| {
            let [lower, _, upper] = survey.predicted.values();
            [(survey.count, lower), (survey.count, upper)]
        });
        chart.lines(bars, Paint::Line(colour, weight));
    }
    let median = |survey: &&Survey| (survey.count, survey.predicted.values()[1]);
    chart.markers(inside.iter().map(median), Marker::Dot(BLUE, diameter));
    chart.markers(outside.iter().map(median), Marker::Cross(PURPLE));
    let positive = || counts().chain(medians()).filter(|count| *count > 0.0);
    let ends = [positive().reduce(f64::min), positive().reduce(f64::max)];
    chart.lines([ends.into_iter().flatten().map(|end| (end, end))], Paint::Dashed(INK, 1.0));

    let tally = |surveys: &[&Survey]| format::thousands(surveys.len() as f64);
    chart.legend(&[
        (Marker::Dot(BLUE, 7.0), format!("{} within their interval", tally(&inside))),
        (Marker::Cross(PURPLE), format!("{} outside it", tally(&outside))),
    ]);
    Some(chart.finish())
}

/// A histogram of where each count falls among its predictions.
pub(super) fn pit(sites: &[Site]) -> Option<String> {
    let surveys = sites.iter().flat_map(|site| &site.surveys);
    let values: Vec<f64> = surveys.filter_map(|survey| defined(survey.pit)).collect();
    let bins = match values.len() {
        0..10 => return None,
        10..100 => 5,
        100..500 => 10,
        _ => 20,
    };
    let mut counts = vec![0.0; bins];
    for value in &values {
        counts[((value * bins as f64) as usize).min(bins - 1)] += 1.0;
    }
    let scales = (Scale::unit(), Scale::linear(counts.iter().copied().chain([0.0, 4.0])));
    let titles = ["Where counts fall among their predictions", "Dashed: an even spread"];
    let mut chart = Chart::new(&titles, scales, 220.0, 22.0);
    chart.axes("Share of predictions below the count (PIT)", "Surveys");
    let bars = || {
        counts.iter().enumerate().map(|(bin, &count)| {
            let [left, right] = [bin, bin + 1].map(|edge| edge as f64 / bins as f64);
            [(left, 0.0), (left, count), (right, count), (right, 0.0)]
        })
    };
    chart.lines(bars(), Paint::Fill(PALE_BLUE));
    chart.lines(bars(), Paint::Line(BLUE, 1.0));
    chart.level(values.len() as f64 / bins as f64, Paint::Dashed(INK, 1.0));
    Some(chart.finish())
}

/// Each chain's path for one parameter.
pub(super) fn trace(trace: &Trace) -> Option<String> {
    let values = || trace.chains.iter().flatten().copied().filter(|value| value.is_finite());
    let (low, high) = (values().reduce(f64::min)?, values().reduce(f64::max)?);
    // On a linear axis, one excursion of a long-tailed ratio would flatten the rest.
    let logarithmic = low > 0.0 && high > 200.0 * low;
    let y = if logarithmic { Scale::log(values()) } else { Scale::linear(values()) };
    let mut chart = Chart::new(&[&trace.name], (Scale::unit().bare(), y), 110.0, -20.0);
    chart.axes("", if logarithmic { "Log scale" } else { "" });
    for (chain, colour) in trace.chains.iter().zip(CHAIN_COLOURS.into_iter().cycle()) {
        let last = (chain.len().max(2) - 1) as f64;
        let points = chain.iter().enumerate().map(|(draw, &value)| (draw as f64 / last, value));
        chart.lines([points], Paint::Line(colour, 0.8));
    }
    Some(chart.finish())
}
