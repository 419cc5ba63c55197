//! The figures of an analysis page, drawn from their descriptions.

use super::{BLUE, Figure, PALE_BLUE, PURPLE, file_ending};
use crate::plot::{Anchor, Chart, Font, INK, Marker, Paint, Scale, WIDTH, shortened, text_width};
use crate::{Analysis, Axis, Mark, Plot, Series};

const COLOURS: [&str; 6] = [BLUE, PURPLE, "#c26a00", "#00876c", INK, "#8a9499"];
const LINE_HEIGHT: f64 = 18.0;
/// The room for a sample of a series, before its label in the legend.
const SAMPLE: f64 = 26.0;

/// The figures of [`analysis_page`](crate::analysis_page), in order.
pub fn analysis_figures(analysis: &Analysis) -> Vec<Figure> {
    let plots = analysis.sections.iter().flat_map(|section| &section.plots);
    let figure = |(number, plot): (usize, &Plot)| Figure {
        file_name: format!("{}.svg", &file_ending(number, &plot.title)[1..]),
        svg: draw(plot),
    };
    (1..).zip(plots).map(figure).collect()
}

pub(crate) fn draw(plot: &Plot) -> String {
    let points = || plot.series.iter().flat_map(|series| &series.points);
    let x = scale(&plot.x.0, points().map(|point| point.0));
    let y = scale(&plot.y.0, points().map(|point| point.1));
    let height = match &plot.y.0 {
        Axis::Names(names) => LINE_HEIGHT * names.len().max(3) as f64,
        _ => 210.0,
    };
    let legend = legend(plot);
    let footer = legend.last().map_or(0.0, |(_, _, (_, down))| down + LINE_HEIGHT + 4.0);
    let mut chart =
        Chart::new(&[&plot.title, &plot.subtitle, &plot.caveat], (x, y), height, footer);
    chart.axes(&plot.x.1, &plot.y.1);
    for series in &plot.series {
        let (points, paint) = (series.points.iter().copied(), paint(series));
        match (series.mark, marker(series)) {
            (_, Some(marker)) => chart.markers(points, marker),
            (Mark::Band, _) => chart.lines([points], Paint::Fill(PALE_BLUE)),
            (Mark::Whiskers, _) => chart.lines(series.points.chunks(2).map(<[_]>::to_vec), paint),
            _ => chart.lines([points], paint),
        }
    }
    for (series, label, (left, down)) in legend {
        let baseline = chart.footer() + down;
        let middle = baseline - 4.5;
        match marker(series) {
            Some(marker) => marker.draw(&mut chart.canvas, [(left + 14.0, middle)]),
            None => chart.canvas.line((left, middle), (left + 21.0, middle), paint(series)),
        }
        chart.canvas.text((left + SAMPLE, baseline), Anchor::Start, Font::Plain, &label);
    }
    chart.finish()
}

fn scale(axis: &Axis, values: impl Iterator<Item = f64>) -> Scale {
    match axis {
        Axis::Linear => Scale::linear(values),
        Axis::FromZero => Scale::linear(values.chain([0.0])),
        Axis::Spanning(ends) => Scale::linear(values.chain(*ends)),
        Axis::Unit => Scale::unit(),
        Axis::Years => Scale::years(values),
        Axis::Log => Scale::log(values),
        Axis::Names(names) => {
            Scale::named(names.iter().map(|name| shortened(name, Font::Muted, 116.0)).collect())
        }
    }
}

fn colour(series: &Series) -> &'static str {
    COLOURS[series.colour % COLOURS.len()]
}

fn paint(series: &Series) -> Paint {
    match series.mark {
        Mark::Dashed => Paint::Dashed(colour(series), 1.5),
        Mark::Whiskers => Paint::Line(colour(series), 1.3),
        Mark::Band => Paint::Line(PALE_BLUE, 10.0),
        _ => Paint::Line(colour(series), 2.0),
    }
}

fn marker(series: &Series) -> Option<Marker> {
    match series.mark {
        Mark::Dots => Some(Marker::Dot(colour(series), 6.5)),
        Mark::Crosses => Some(Marker::Cross(colour(series))),
        _ => None,
    }
}

/// Each labelled series, with its place from the left and below the first line of the footer.
fn legend(plot: &Plot) -> Vec<(&Series, String, (f64, f64))> {
    const MARGIN: f64 = 6.0;
    let (mut left, mut down) = (MARGIN, 0.0);
    let mut entries = Vec::new();
    for series in &plot.series {
        let Some(label) = series.legend() else { continue };
        let label = shortened(label, Font::Plain, WIDTH - SAMPLE - 2.0 * MARGIN);
        let width = SAMPLE + text_width(&label, Font::Plain);
        if left + width > WIDTH {
            (left, down) = (MARGIN, down + LINE_HEIGHT);
        }
        entries.push((series, label, (left, down)));
        left += width + 10.0;
    }
    entries
}
