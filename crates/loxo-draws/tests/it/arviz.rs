//! PSIS-LOO, Pareto k, E-BFMI and the error of a quantile against ArviZ.

use std::fs;
use std::process::Command;

use loxo_draws::{ebfmi, ess_tail, mcse_mean, mcse_quantile, pareto_k, psis_loo, sd};
use rand_distr::StudentT;

use crate::assert_close;
use crate::series::{autoregressive, mapped, sample};

const CHAINS: usize = 4;
const DRAWS: usize = 4000;

/// Each line of input is two relative efficiencies, which ArviZ leaves to its caller, and then
/// the draws.
const SCRIPT: &str = r#"
import sys, numpy as np, arviz as az
for row in np.loadtxt(sys.argv[1]):
    efficiency, tail_efficiency, x = row[0], row[1], row[2:].reshape(4, -1)
    data = az.from_dict(posterior={"x": x}, log_likelihood={"y": x[..., None]})
    loo = az.loo(data, pointwise=True, reff=efficiency)
    # Shifting the draws to make them positive weights leaves the shape of their tail alone.
    tails = [az.psislw(np.log(t - t.min() + 1).ravel(), tail_efficiency)[1] for t in (x, -x)]
    print(loo.elpd_loo, loo.p_loo, loo.pareto_k.item(), max(tails), az.bfmi(x)[0],
          *(az.mcse(x, method="quantile", prob=p).item() for p in (0.5, 0.1)),
          az.ess(x, method="tail"))
"#;

#[test]
fn loo_and_tail_diagnostics_match() {
    let Some(python) = loxo_testkit::python() else { return };
    // Normal log likelihoods of ever more surprising observations, with k from 0 to above 1.
    let observations = [(0.0, 0.1, 0.0), (1.0, 0.3, 0.6), (3.0, 0.5, -0.3), (4.0, 1.2, 0.3)];
    let mut cases: Vec<Vec<f64>> = (1..)
        .zip(observations)
        .map(|(seed, (observed, spread, correlation))| {
            let means = autoregressive(correlation, DRAWS, seed);
            mapped(&means, |mean| -0.5 * (observed - spread * mean).powi(2))
        })
        .collect();
    cases.push(mapped(&sample(StudentT::new(4.0).unwrap(), DRAWS, 5), |t| 0.3 * t - 800.0));

    // One chain never enters either tail, a case that `stansummary` 2.37 gets wrong.
    let mut narrow = autoregressive(0.0, DRAWS, 6);
    narrow[..DRAWS / CHAINS].iter_mut().for_each(|value| *value *= 0.2);
    cases.push(narrow);

    let line = |log_lik: &Vec<f64>| {
        let likelihood = mapped(log_lik, |value| (value - log_lik[0]).exp());
        let ess = (sd(&likelihood) / mcse_mean(&likelihood, CHAINS).unwrap()).powi(2);
        let efficiencies = [ess, ess_tail(log_lik, 1).unwrap()].map(|ess| ess / DRAWS as f64);
        efficiencies.iter().chain(log_lik).map(|value| format!("{value} ")).collect::<String>()
    };
    let input = tempfile::NamedTempFile::new().unwrap();
    fs::write(&input, cases.iter().map(line).collect::<Vec<_>>().join("\n")).unwrap();
    let output = Command::new(python).args(["-c", SCRIPT]).arg(input.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let output = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.lines().count(), cases.len());

    for (log_lik, line) in cases.iter().zip(output.lines()) {
        let theirs: Vec<f64> = line.split(' ').map(|cell| cell.parse().unwrap()).collect();
        let loo = psis_loo(log_lik, CHAINS);
        assert_close("elpd", loo.elpd, theirs[0], 1e-8);
        assert_close("p_loo", loo.p_loo, theirs[1], 1e-8);
        assert_close("k of the weights", loo.pareto_k.unwrap(), theirs[2], 1e-8);
        assert_close("k of the draws", pareto_k(log_lik).unwrap(), theirs[3], 1e-8);
        assert_close("E-BFMI", ebfmi(&log_lik[..DRAWS / CHAINS]).unwrap(), theirs[4], 1e-8);
        // ArviZ ends the sum of autocorrelations a little differently.
        assert_close("tail ESS", ess_tail(log_lik, CHAINS).unwrap(), theirs[7], 0.05 * theirs[7]);
        // ArviZ rounds outwards to whole draws, of which the interval holds about fifty.
        for (probability, theirs) in [(0.5, theirs[5]), (0.1, theirs[6])] {
            let ours = mcse_quantile(log_lik, CHAINS, probability).unwrap();
            assert_close("MCSE of a quantile", ours, theirs, 0.15 * theirs);
        }
    }
}
