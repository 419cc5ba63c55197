//! `method=generate_quantities`: new quantities for draws that already exist.

use std::path::{Path, PathBuf};

use super::arguments::{Arguments, FULL_PRECISION, reachable, readable};
use super::supervisor::Job;
use crate::{ChainOutput, Error, Executable, StanCsv, Supervisor};

/// Stan checks constraints to 1e-8, which a simplex rounded to fewer digits than this can miss.
const FEWEST_DIGITS: u32 = 9;

/// How generated quantities are seeded.
///
/// One seed drives both `transformed data` and `generated quantities`, and for this method CmdStan
/// 2.35 does not separate the chains' streams by id. So the right choice depends on the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QuantitySeed {
    /// This number plus the chain's id, so that chains get independent random numbers. Use it
    /// unless `transformed data` calls an `_rng` function.
    PerChain(u32),
    /// This number for every chain. With the seed of the fit, `transformed data` is as it was
    /// there, but all chains may get the same random numbers.
    Shared(u32),
}

impl Supervisor {
    /// Runs a program's `generated quantities` block on each chain of a fit, and writes
    /// `quantities-<id>.csv` and `quantities-<id>.log` in `folder`.
    ///
    /// Results are in order of id. Each has the id of its chain, and a row for each of its draws.
    /// [`StanCsv::nan_rows`] lists the draws for which the block threw. The fit must have been
    /// written with nine digits or more, and without its warm-up.
    pub async fn generate_quantities(
        &self,
        executable: &Executable,
        data_file: &Path,
        fit: &[ChainOutput],
        seed: QuantitySeed,
        folder: &Path,
    ) -> Result<Vec<ChainOutput>, Error> {
        ChainOutput::check_together(fit)?;
        fit.iter().try_for_each(check_reusable)?;
        let data_file = readable(data_file)?;
        let run = self.for_one_run();
        let chains = fit
            .iter()
            .map(|chain| run.generate_for(executable, &data_file, chain, seed, folder))
            .collect();
        run.all_or_none(chains).await
    }

    async fn generate_for(
        &self,
        executable: &Executable,
        data_file: &Path,
        chain: &ChainOutput,
        seed: QuantitySeed,
        folder: &Path,
    ) -> Result<ChainOutput, Error> {
        let (id, draws) = (chain.id, chain.csv.n_draws());
        let seed = match seed {
            QuantitySeed::PerChain(seed) => seed.wrapping_add(id.get()),
            QuantitySeed::Shared(seed) => seed,
        };
        let fitted = reachable(&chain.path, folder, &format!("quantities-{id}-fit.csv")).await?;
        let file_name = &PathBuf::from(format!("quantities-{id}.csv"));
        let mut args = Arguments::new(id.get(), seed, data_file, file_name)?;
        args.set("sig_figs", FULL_PRECISION).set("method", "generate_quantities");
        args.single_path("fitted_params", &fitted)?;
        let job = Job { executable, chain: Some(id), args: args.0, folder, file_name };

        let _slot = self.turn().await?;
        let read = move |path: PathBuf| {
            let csv = StanCsv::read(&path)?;
            if csv.n_draws() != draws {
                let problem = format!(
                    "{} rows for the {draws} draws of chain {id}, so they cannot be paired; check \
                     the free disk space, and the log for errors in `generated quantities`",
                    csv.n_draws()
                );
                return Err(Error::csv(&path, None, problem));
            }
            Ok(ChainOutput { id, path, csv })
        };
        self.execute(job, |_| {}, read).await
    }
}

fn check_reusable(chain: &ChainOutput) -> Result<(), Error> {
    let refuse = |problem| Err(Error::csv(&chain.path, None, problem));
    let digits = chain.csv.config("sig_figs").and_then(|text| text.parse::<u32>().ok());
    if digits.is_none_or(|digits| digits < FEWEST_DIGITS) {
        return refuse(format!(
            "its draws are rounded to fewer than {FEWEST_DIGITS} digits, which can break their \
             constraints; sample again with `sig_figs` at {FULL_PRECISION}"
        ));
    }
    if chain.csv.n_warmup() > 0 {
        let problem = "it holds warm-up rows, which CmdStan may take for draws; sample again \
                       without `save_warmup`";
        return refuse(problem.to_owned());
    }
    Ok(())
}
