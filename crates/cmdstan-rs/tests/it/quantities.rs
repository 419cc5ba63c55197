//! Pairing generated quantities with their draws. `real_build` does the same on a real model.

use cmdstan_rs::{ChainOutput, Error, NoProgress, QuantitySeed};

use crate::support::{Fake, fails_with, settings, supervisor};

async fn generate(script: &str, fit: &[ChainOutput]) -> Result<Vec<ChainOutput>, Error> {
    let Fake { model, data, folder, .. } = &Fake::new(script);
    supervisor(3).generate_quantities(model, data, fit, QuantitySeed::PerChain(1), folder).await
}

/// https://github.com/stan-dev/cmdstanpy/issues/378
#[tokio::test]
async fn quantities_keep_their_chains_id_whatever_the_order() {
    let model = Fake::new("rows 2");
    let mut fit = model.sample(&supervisor(3), 11).await.unwrap();
    fit.remove(0);
    fit.reverse();
    let copy_the_fit = r#"for arg; do :; done; cp "${arg#fitted_params=}" $out"#;
    let quantities = generate(copy_the_fit, &fit).await.unwrap();
    assert_eq!(quantities.len(), 10);
    for (number, chain) in (2..).zip(&quantities) {
        assert_eq!(chain.id().get(), number);
        assert_eq!(chain.csv().column("x").unwrap(), [f64::from(number); 2]);
    }
    fit.push(fit[0].clone());
    fails_with(generate(copy_the_fit, &fit).await, &["chain 11 was given twice"]);
}

/// https://github.com/stan-dev/cmdstan/issues/1007
#[tokio::test]
async fn a_dropped_row_is_refused_and_a_nan_row_is_reported() {
    let model = Fake::new("rows 2");
    let fit = model.sample(&supervisor(1), 1).await.unwrap();
    fails_with(generate("rows 1", &fit).await, &["1 rows for the 2 draws of chain 1"]);
    let quantities = generate(r"printf 'y\n1\nnan\n' > $out", &fit).await.unwrap();
    assert_eq!(quantities[0].csv().nan_rows(), [1]);
}

/// https://github.com/stan-dev/cmdstanr/issues/420
#[tokio::test]
async fn rounded_draws_are_not_fed_back() {
    let Fake { model, data, folder, .. } = &Fake::new("digits=6; rows 2");
    let mut settings = settings(1, 2, 2);
    settings.sig_figs = 6;
    let fit = supervisor(1).sample(model, data, &settings, folder, &NoProgress).await.unwrap();
    fails_with(generate("rows 2", &fit).await, &["rounded", "`sig_figs` at 17"]);
}
