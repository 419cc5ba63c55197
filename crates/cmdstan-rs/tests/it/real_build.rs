//! From source to generated quantities on a CmdStan that can build. One compilation serves it all.

use std::fs;

use cmdstan_rs::{
    BuildOptions, CancellationToken, ChainOutput, Data, Installation, NoProgress, OptimizeSettings,
    QuantitySeed, SampleSettings,
};
use tempfile::TempDir;

use crate::support::{fails_with, mean, supervisor, write};

/// With a flat prior the posterior is Dirichlet(counts + 1), and its mode is counts / sum(counts).
const PROGRAM: &str = r#"
data {
  array[3] int<lower=0> counts;
  matrix[2, 3] m;
}
parameters {
  simplex[3] p;
}
model {
#include likelihood.stan
}
generated quantities {
  real first = p[1];
  real noise = normal_rng(0, 1);
  matrix[2, 3] m_again = m;
  if (p[1] > 0.3) reject("too large");
}
"#;

#[tokio::test]
async fn a_built_model_samples_optimises_and_generates_what_the_closed_form_says() {
    let Some(root) = loxo_testkit::cmdstan_that_builds() else { return };
    let cmdstan = Installation::find(Some(&root)).unwrap().unwrap();
    cmdstan.can_build().unwrap();
    let scratch = TempDir::new().unwrap();
    let (project, parts) = (scratch.path().join("My Project, v2"), scratch.path().join("my parts"));
    write(&parts.join("likelihood.stan"), "counts ~ multinomial(p);\n");
    let options = BuildOptions::new(project.join("cache")).with_include_dir(parts);
    let cancel = CancellationToken::new();
    let model = cmdstan.build(PROGRAM, &options, &cancel).await.unwrap();
    let built_at = || fs::metadata(model.path()).unwrap().modified().unwrap();
    let before = built_at();
    assert_eq!(cmdstan.build(PROGRAM, &options, &cancel).await.unwrap(), model);
    assert_eq!(built_at(), before);

    let (file, folder, supervisor) =
        (project.join("data.json"), project.join("run"), supervisor(2));
    let mut data = Data::new();
    data.insert("counts", [4, 6, 10]).insert("m", [[11.0, 12.0, 13.0], [21.0, 22.0, 23.0]]);
    data.write(&file).unwrap();
    let settings = SampleSettings::default();
    let fit = supervisor.sample(&model, &file, &settings, &folder, &NoProgress).await.unwrap();
    let column = |chain: &ChainOutput, name| chain.csv().column(name).unwrap().to_vec();
    for (name, exact) in [("p.1", 5.0 / 23.0), ("p.2", 7.0 / 23.0), ("p.3", 11.0 / 23.0)] {
        let draws: Vec<_> = fit.iter().flat_map(|chain| column(chain, name)).collect();
        // Five standard errors, for a posterior sd of 0.1 and 2,500 effective draws.
        assert!((mean(&draws) - exact).abs() < 0.01, "{name}: {}", mean(&draws));
    }

    let optimum = supervisor.optimize(&model, &file, &OptimizeSettings::default(), &folder).await;
    let optimum = optimum.unwrap();
    assert!(optimum.converged() && (optimum.value("p.1").unwrap() - 0.2).abs() < 1e-3);
    assert_eq!(
        [optimum.value("m_again.2.1"), optimum.value("m_again.1.3")],
        [Some(21.0), Some(13.0)]
    );

    // The simplex is read back from the CSV files, so this also needs their full precision.
    let (seed, elsewhere) = (QuantitySeed::PerChain(1), scratch.path().join("quantities"));
    let generated = supervisor.generate_quantities(&model, &file, &fit, seed, &elsewhere).await;
    let generated = generated.unwrap();
    for (chain, quantities) in fit.iter().zip(&generated) {
        let (p, first) = (column(chain, "p.1"), column(quantities, "first"));
        let (rejected, kept): (Vec<_>, Vec<_>) = (0..p.len()).partition(|&row| p[row] > 0.3);
        assert!(!rejected.is_empty());
        assert_eq!(quantities.csv().nan_rows(), rejected);
        assert!(kept.iter().all(|&row| (first[row] - p[row]).abs() < 1e-12));
    }
    let noise = |chain: usize| column(&generated[chain], "noise");
    assert!(noise(0).iter().zip(noise(1)).all(|(a, b)| *a != b));

    let dotted = scratch.path().join("fit.1.csv");
    fs::copy(fit[0].path(), &dotted).unwrap();
    let renamed = [settings.read_chain(fit[0].id(), &dotted).unwrap()];
    let again = supervisor.generate_quantities(&model, &file, &renamed, seed, &elsewhere).await;
    assert_eq!(again.unwrap()[0].csv().nan_rows(), generated[0].csv().nan_rows());

    data.insert("counts", [4, -6, 10]).write(&file).unwrap();
    let refused = supervisor.sample(&model, &file, &settings, &folder, &NoProgress).await;
    fails_with(refused, &["counts[2] is -6", "in 'model.stan', line"]);
}
