//! Declines against the Red List thresholds.

use super::title_ending;
use crate::plot::{
    Anchor, Chart, Font, INK, Paint, Path, Rect, Scale, WIDTH, shortened, text_width,
};
use crate::red_list::Band;
use crate::{Group, Interval, Thresholds, format};

/// The height of the strip above the data that names the bands.
const BAND_NAMES: f64 = 23.0;
const ROW_HEIGHT: f64 = 38.0;
/// More rows than this go on in another figure, so that each fits on a page.
const MOST_ROWS: usize = 16;

/// The posterior of a group's decline over the bands, with the probability of each.
pub(super) fn posterior(group: &Group, caveat: &str) -> Option<String> {
    let mut draws: Vec<f64> =
        group.decline_draws.iter().copied().filter(|draw| draw.is_finite()).collect();
    draws.sort_unstable_by(f64::total_cmp);
    // The outermost draws can be so far out that the rest would be a sliver.
    let trimmed = draws.len() / 200;
    let reach = [*draws.get(trimmed)?, draws[draws.len() - 1 - trimmed]];
    let scale = Scale::decline(reach.into_iter().chain(group.decline.values()));

    let title = format!("Change, {}{}", group.period(), title_ending(group));
    let subtitle = format!(
        "Median {}, 95% interval {}",
        format::signed_change(group.decline.median),
        format::signed_limits(group.decline)
    );
    let mut chart =
        Chart::new(&[&title, &subtitle, caveat], (scale, Scale::unit().bare()), 190.0, 42.0);
    let is_listed = group.shown_category().is_some();
    draw_bands(&mut chart, group.thresholds, is_listed);
    let floor = chart.frame.bottom - 20.0;
    draw_histogram(&mut chart, &draws, group, floor);
    draw_interval(&mut chart, group.decline, floor + 10.0);
    chart.axes(&axis_title(&group.basis.label(), &chart.x), "Posterior density");
    draw_probabilities(&mut chart, group);
    Some(chart.finish())
}

/// Several declines with their intervals, each under its label, on one scale.
pub(crate) fn verdicts(title: &str, caveat: &str, rows: &[(String, &Group)]) -> Vec<String> {
    let Some((_, first)) = rows.first() else { return Vec::new() };
    let groups = || rows.iter().map(|(_, group)| group);
    let scale = Scale::decline(groups().flat_map(|group| group.decline.values()));
    let same_basis = groups().all(|group| group.basis == first.basis);
    let basis = if same_basis { first.basis.label() } else { "Change".to_owned() };
    let same_thresholds = groups().all(|group| group.thresholds == first.thresholds);
    let is_listed = groups().all(|group| group.shown_category().is_some());

    let figure = |rows: &[(String, &Group)]| {
        let height = BAND_NAMES + ROW_HEIGHT * rows.len() as f64;
        let scales = (scale.clone(), Scale::unit().bare());
        let mut chart =
            Chart::new(&[title, "Median and 95% interval", caveat], scales, height, 0.0);
        if same_thresholds {
            draw_bands(&mut chart, first.thresholds, is_listed);
        }
        let Rect { left, top, right, .. } = chart.frame;
        for (row, (label, group)) in rows.iter().enumerate() {
            let baseline = top + BAND_NAMES + ROW_HEIGHT * row as f64 + 15.0;
            let rule = baseline - 15.0;
            chart.canvas.line((left, rule), (right, rule), Paint::Line("#fff", 2.0));
            let numbers = format::signed_interval(group.decline);
            let room = right - left - text_width(&numbers, Font::Plain) - 16.0;
            let label = shortened(label, Font::Strong, room);
            chart.canvas.text((left + 4.0, baseline), Anchor::Start, Font::Strong, &label);
            chart.canvas.text((right - 4.0, baseline), Anchor::End, Font::Plain, &numbers);
            draw_interval(&mut chart, group.decline, baseline + 11.0);
        }
        chart.axes(&axis_title(&basis, &scale), "");
        chart.finish()
    };
    rows.chunks(MOST_ROWS).map(figure).collect()
}

fn axis_title(basis: &str, scale: &Scale) -> String {
    format!("{basis}{}", if scale.is_linear() { "" } else { ", log scale" })
}

/// The left and right edge of a band on the canvas.
fn edges(chart: &Chart, band: &Band) -> (f64, f64) {
    let Rect { left, right, .. } = chart.frame;
    let edge = |threshold: f64| chart.across(threshold).clamp(left, right);
    (band.to.map_or(left, edge), band.from.map_or(right, edge))
}

fn draw_bands(chart: &mut Chart, thresholds: Thresholds, is_listed: bool) {
    for band in thresholds.bands() {
        let (left, right) = edges(chart, &band);
        let [colour, tint] = band.colours(is_listed);
        let whole = Rect { left, right, ..chart.frame };
        chart.canvas.rect(whole, tint);
        chart.canvas.rect(Rect { bottom: whole.top + 3.0, ..whole }, colour);
        if band.to.is_some() {
            chart.canvas.line((left, whole.top), (left, whole.bottom), Paint::Line("#0003", 0.8));
        }
        let name = band.category.code();
        if is_listed && text_width(name, Font::Muted) < right - left {
            let centre = ((left + right) / 2.0, whole.top + BAND_NAMES - 6.0);
            chart.canvas.text(centre, Anchor::Middle, Font::Muted, name);
        }
    }
}

fn draw_histogram(chart: &mut Chart, draws: &[f64], group: &Group, floor: f64) {
    // On a linear scale the bins divide 10%, so that none straddles a threshold.
    let span = 1.0 / (chart.x.position(0.0) - chart.x.position(1.0));
    let width = if span > 1.55 { 0.05 } else { 0.025 };
    let bins = if chart.x.is_linear() { (span / width).round() as usize } else { 48 };
    let mut counts = vec![0.0; bins];
    for position in draws.iter().map(|&draw| chart.x.position(draw)) {
        if (0.0..=1.0).contains(&position) {
            counts[((position * bins as f64 - 1e-9) as usize).min(bins - 1)] += 1.0;
        }
    }
    let tallest = counts.iter().copied().fold(1.0, f64::max);
    let room = floor - chart.frame.top - BAND_NAMES - 4.0;

    let mut outline = vec![(chart.frame.left, floor)];
    for (bin, count) in counts.into_iter().enumerate() {
        let top = floor - room * count / tallest;
        outline.extend([bin, bin + 1].map(|edge| (chart.at_share(edge as f64 / bins as f64), top)));
    }
    outline.push((chart.frame.right, floor));
    for band in group.thresholds.bands() {
        let (left, right) = edges(chart, &band);
        let mut part: Vec<_> = outline.iter().map(|&(x, y)| (x.max(left).min(right), y)).collect();
        // Of the points squeezed onto an edge, only the first and the last shape the area.
        part = part.chunk_by(|a, b| a.0 == b.0).flat_map(|at| [at[0], at[at.len() - 1]]).collect();
        let [colour, _] = band.colours(group.shown_category().is_some());
        chart.canvas.path(&Path::default().line(part), Paint::Fill(colour));
    }
    chart.canvas.path(&Path::default().line(outline), Paint::Line(INK, 0.8));
}

fn draw_interval(chart: &mut Chart, decline: Interval, y: f64) {
    let [lower, median, upper] = decline.values().map(|value| (chart.across(value), y));
    let ends = Path::default().line([lower, upper]).shape(lower, "m0-4v8").shape(upper, "m0-4v8");
    chart.canvas.path(&ends, Paint::Line(INK, 2.0));
    chart.canvas.path(&Path::default().shape(median, "h0"), Paint::Round(INK, 9.0));
}

/// The footer: each band's colour, name and probability.
fn draw_probabilities(chart: &mut Chart, group: &Group) {
    let y = chart.footer() + 2.0;
    let mut x = 8.0;
    let is_listed = group.shown_category().is_some();
    for band in group.thresholds.bands().into_iter().rev() {
        let swatch = Rect { left: x, top: y - 11.0, right: x + 7.0, bottom: y + 19.0 };
        chart.canvas.rect(swatch, band.colours(is_listed)[0]);
        let name = if is_listed { band.category.code().to_owned() } else { band.range() };
        let probability = match format::probability(group.probability(band.category)) {
            bound if bound.starts_with(['<', '>']) => format!("P {} {}", &bound[..1], &bound[1..]),
            value => format!("P = {value}"),
        };
        chart.canvas.text((x + 12.0, y), Anchor::Start, Font::Plain, &name);
        chart.canvas.text((x + 12.0, y + 17.0), Anchor::Start, Font::Strong, &probability);
        x += 0.235 * WIDTH;
    }
}
