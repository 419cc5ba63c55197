//! Answers that are known without another program, and draws that have no answer.

use std::f64::consts::PI;

use loxo_draws::*;
use rand_distr::{Pareto, StandardNormal};

use crate::assert_close;
use crate::series::{autoregressive, mapped, sample};

#[test]
fn quantiles_interpolate_in_the_order_asked_for() {
    let values = [40.0, 10.0, 50.0, 20.0, 30.0];
    assert_eq!(
        quantiles(&values, [1.0, 0.125, 0.5, 0.0, 0.125, 0.1875]),
        [50.0, 15.0, 30.0, 10.0, 15.0, 17.5]
    );
    assert_eq!(median(&[7.0]), 7.0);
    assert_eq!(quantiles(&[1.0, 2.0, f64::INFINITY], [0.5, 0.9]), [2.0, f64::INFINITY]);
    assert!(quantiles(&values, [-0.1, 1.1, f64::NAN]).iter().all(|value| value.is_nan()));
    assert!(median(&[]).is_nan() && median(&[1.0, 2.0, f64::NAN]).is_nan());
}

#[test]
fn unusable_draws_have_no_diagnostics() {
    let good = autoregressive(0.0, 400, 1);
    let spoiled = |value| [&good[1..], &[value]].concat();
    let cases = [
        (vec![], 4),
        (vec![0.1; 400], 4),
        (spoiled(f64::NAN), 4),
        (spoiled(f64::INFINITY), 4),
        (good[..12].to_vec(), 4),
        (good.clone(), 0),
        (good.clone(), 3),
        (good.clone(), usize::MAX),
    ];
    for (values, chains) in cases {
        assert_eq!(Mixing::of(&values, chains), Mixing::default());
        assert_eq!(mcse_mean(&values, chains), None);
        assert_eq!(mcse_quantile(&values, chains, 0.5), None);
    }
    for values in [vec![], vec![1.0], vec![0.1; 400], spoiled(f64::NEG_INFINITY)] {
        assert_eq!(pareto_k(&values), None);
        assert_eq!(ebfmi(&values), None);
        assert_eq!(psis_loo(&values, 4).pareto_k, None);
    }
    assert_eq!(mcse_quantile(&good, 4, 1.5), None);
    assert_eq!(Summary::of(&spoiled(f64::NAN), 4), Summary::default());
}

#[test]
fn ranks_do_not_depend_on_the_scale() {
    let values = autoregressive(0.5, 400, 1);
    for power in [-1000, 1000] {
        let scaled = mapped(&values, |value| value * 2f64.powi(power));
        assert_eq!(Mixing::of(&scaled, 4), Mixing::of(&values, 4));
    }
}

#[test]
fn chains_stuck_at_different_values_do_not_pass() {
    let values = [[0.1; 100], [0.7; 100]].concat();
    assert_eq!(rhat(&values, 2), None);
    assert!(ess_bulk(&values, 2).unwrap() < 5.0);
}

#[test]
fn errors_of_normal_draws_match_theory() {
    let count = 40_000;
    let correlated = autoregressive(0.5, count, 1);
    let effective = count as f64 * (1.0 - 0.5) / (1.0 + 0.5);
    assert_close("ESS", ess_bulk(&correlated, 4).unwrap() / effective, 1.0, 0.1);

    // The interval spans 200 draws, so its width varies by 7%.
    let independent = sample(StandardNormal, count, 2);
    let of_median = (PI / 2.0 / count as f64).sqrt();
    assert_close("MCSE", mcse_quantile(&independent, 4, 0.5).unwrap() / of_median, 1.0, 0.21);
}

#[test]
fn pareto_k_finds_the_heavier_tail_on_either_side() {
    for shape in [0.3, 0.9] {
        let values = sample(Pareto::new(1.0, 1.0 / shape).unwrap(), 40_000, 1);
        // Three standard errors for a tail of 600 draws.
        let tolerance = 3.0 * (1.0 + shape) / 600f64.sqrt();
        assert_close("right", pareto_k(&values).unwrap(), shape, tolerance);
        assert_close("left", pareto_k(&mapped(&values, |x| -x)).unwrap(), shape, tolerance);
    }
}

#[test]
fn pareto_k_threshold_matches_published_values() {
    // From the release notes of loo 2.7.0, which round to two decimals.
    for (draws, published) in [(100, 0.5), (320, 0.6), (1_000, 0.67), (2_200, 0.7), (10_000, 0.7)] {
        assert_close("threshold", pareto_k_threshold(draws), published, 0.005);
    }
}

#[test]
fn loo_matches_the_exact_prediction_for_a_normal_mean() {
    // Unit variance and a flat prior: the mean of n observations is normal with variance 1/n.
    let observed = [-1.2, 0.3, 0.8, -0.4, 2.1, 0.0, 1.1, -0.7];
    let n = observed.len() as f64;
    let log_density =
        |error: f64, variance: f64| -0.5 * (error * error / variance + (2.0 * PI * variance).ln());
    let means = mapped(&sample(StandardNormal, 20_000, 1), |z| mean(&observed) + z / n.sqrt());
    for y in observed {
        let others = (n * mean(&observed) - y) / (n - 1.0);
        let loo = psis_loo(&mapped(&means, |mean| log_density(y - mean, 1.0)), 4);
        assert_close("elpd", loo.elpd, log_density(y - others, n / (n - 1.0)), 0.02);
    }
    assert_close("constant", psis_loo(&[-2.0; 100], 4).elpd, -2.0, 1e-12);
}

#[test]
fn a_sum_has_the_error_of_its_terms() {
    let (sum, error) = sum_with_se(&[-1.0, -3.0, -5.0]);
    assert_eq!(sum, -9.0);
    assert_close("error", error, 12f64.sqrt(), 1e-12);
}
