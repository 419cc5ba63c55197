//! The IUCN assessments' rule against surveys whose area is far from their site's usual one.

use super::{Draft, leave_out};
use crate::record::Records;
use crate::surveys::modes;
use crate::table::without_noise;
use crate::{AreaRule, Options, Outcome};

pub(super) fn drop_outliers(drafts: &mut Vec<Draft>, records: &mut Records, options: &Options) {
    let areas = super::slips::sorted(drafts.iter().filter_map(|draft| draft.survey.area));
    let usual = match options.area_rule {
        AreaRule::Mode => modes(areas.clone()).pop().into_iter().collect(),
        _ => central_modes(&areas),
    };
    let mean = areas.iter().sum::<f64>() / areas.len() as f64;
    let tolerance = options.area_tolerance;

    leave_out(drafts, records, Outcome::AreaOutlier, |draft, _| {
        let area = draft.survey.area?;
        let distance = |mode: f64| without_noise((area - mode).abs());
        let mode = usual.iter().copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        let is_outlier = match options.area_rule {
            AreaRule::Mode => distance(mode) > without_noise(tolerance * mode),
            _ => distance(mode) >= without_noise(tolerance * mean),
        };
        is_outlier.then(|| format!("{area} km², where the site's modal area is {mode} km²"))
    });
}

/// The modes with the least total distance to the `sorted` areas.
fn central_modes(sorted: &[f64]) -> Vec<f64> {
    let mut running = vec![0.0];
    running.extend(sorted.iter().scan(0.0, |sum, area| {
        *sum += area;
        Some(*sum)
    }));
    let (count, total) = (sorted.len(), running[sorted.len()]);
    let distance = |mode: f64| {
        let below = sorted.partition_point(|&area| area < mode);
        let sum_below = running[below];
        (mode * below as f64 - sum_below) + (total - sum_below - mode * (count - below) as f64)
    };
    let mut modes = modes(sorted.to_vec());
    let least = modes.iter().map(|&mode| distance(mode)).fold(f64::INFINITY, f64::min);
    // The two middle values of an even number tie exactly, but for rounding.
    modes.retain(|&mode| distance(mode) <= least + 1e-12 * total);
    modes
}
