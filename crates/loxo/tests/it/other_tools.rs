//! The lines of docs/results.md load the draws into ArviZ.

use std::process::Command;

use crate::support::{Project, Run, assert_near, block_after};

#[test]
fn arviz_reads_the_draws_and_finds_the_same_diagnostics() {
    let Some(python) = loxo_testkit::python() else { return };
    let project = Project::simulated("--model log-linear --sites 20");
    let summary = project.fit("out/example", "data.csv --model log-linear");
    let lines = block_after("results.md", "With Python's ArviZ:");
    let script = format!("{lines}print(float(az.rhat(draws, var_names='tau[1]')['tau[1]']))");
    let run = Run::of(Command::new(python).args(["-c", &script]).current_dir(project.path("")));
    let rhat = run.succeeds().stdout.lines().last().unwrap().parse().unwrap();
    assert_near("R-hat", rhat, summary.get("tau", "all", "rhat"), 1e-6);
}
