//! Builds a small model, samples it with a progress bar for each chain, and prints the result.
//!
//! It needs a CmdStan that can build models: `cargo run --example bernoulli`.

use std::error::Error;
use std::process::ExitCode;
use std::thread::available_parallelism;

use cmdstan_rs::{
    BuildOptions, Data, Installation, ProgressBars, SampleSettings, Supervisor, cancel_on_signal,
};

const PROGRAM: &str = "
data {
  int<lower=0> N;
  array[N] int<lower=0, upper=1> y;
}
parameters {
  real<lower=0, upper=1> theta;
}
model {
  y ~ bernoulli(theta);
}
";

async fn run() -> Result<(), Box<dyn Error>> {
    let cancel = cancel_on_signal();
    let cmdstan = Installation::find(None)?.ok_or("no CmdStan found; set CMDSTAN to its folder")?;
    eprintln!("Building with CmdStan {}; the first time takes a while", cmdstan.version());
    let model = cmdstan.build(PROGRAM, &BuildOptions::new("target/stan-models"), &cancel).await?;

    let folder = tempfile::tempdir()?;
    let data_file = folder.path().join("data.json");
    Data::new().insert("N", 8).insert("y", [1, 0, 0, 1, 0, 0, 0, 0]).write(&data_file)?;

    let supervisor = Supervisor::new(available_parallelism()?).with_cancellation(cancel);
    let (settings, bars) = (SampleSettings::default(), ProgressBars::new("bernoulli"));
    let chains = supervisor.sample(&model, &data_file, &settings, folder.path(), &bars).await?;
    drop(bars);

    for chain in &chains {
        let theta = chain.csv().column("theta").ok_or("the output has no `theta`")?;
        let mean = theta.iter().sum::<f64>() / theta.len() as f64;
        println!("chain {}: the mean of theta is {mean:.3}", chain.id());
    }
    println!("The exact posterior is Beta(3, 7), with mean 0.3.");
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
