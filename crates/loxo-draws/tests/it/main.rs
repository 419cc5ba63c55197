//! Tests against Stan's own programs, ArviZ and closed forms. All series are simulated.

mod arviz;
mod closed_forms;
mod draws;
mod series;
mod stansummary;

#[track_caller]
fn assert_close(what: &str, ours: f64, reference: f64, tolerance: f64) {
    assert!((ours - reference).abs() <= tolerance, "{what}: {ours}, but expected {reference}");
}
