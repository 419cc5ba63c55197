//! `method=optimize`: a mode of the posterior.

use std::path::{Path, PathBuf};

use super::arguments::{
    Arguments, FULL_PRECISION, LARGEST_COUNT, reachable, readable, require_within,
};
use super::supervisor::Job;
use crate::{Error, Executable, Inits, StanCsv, Supervisor};

/// CmdStan's optimisation algorithms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimizer {
    /// Limited-memory BFGS.
    #[default]
    Lbfgs,
    /// BFGS.
    Bfgs,
    /// Newton's method: slow, but it may succeed where a line search fails.
    Newton,
}

/// How to optimise. Start from `default()` and set the fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OptimizeSettings {
    /// Default L-BFGS.
    pub algorithm: Optimizer,
    /// Find the mode on the unconstrained scale. Default `false`.
    pub jacobian: bool,
    /// The most iterations. Default 2,000.
    pub iterations: u32,
    /// Default 1.
    pub seed: u32,
    /// A radius, or a list of one file. Default: within a radius of 2.
    pub inits: Inits,
}

impl Default for OptimizeSettings {
    fn default() -> Self {
        let (algorithm, inits) = Default::default();
        Self { algorithm, jacobian: false, iterations: 2000, seed: 1, inits }
    }
}

/// Where the optimiser stopped.
#[derive(Clone, Debug)]
pub struct Optimum {
    path: PathBuf,
    csv: StanCsv,
    converged: bool,
}

impl Optimum {
    /// `false` if the optimiser used up its iterations, which CmdStan counts as a success.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The value of one column, such as `lp__` or `beta.1`.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.csv.column(name)?.first().copied()
    }

    /// The Stan CSV file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The contents of that file: one row.
    pub fn csv(&self) -> &StanCsv {
        &self.csv
    }
}

impl Supervisor {
    /// Finds a mode, and writes `optimum.csv` and `optimum.log` in `folder`.
    ///
    /// A failed line search is an error, although CmdStan writes a row for it. Running out of
    /// iterations is not: see [`Optimum::converged`].
    pub async fn optimize(
        &self,
        executable: &Executable,
        data_file: &Path,
        settings: &OptimizeSettings,
        folder: &Path,
    ) -> Result<Optimum, Error> {
        require_within("iterations", settings.iterations, 1, LARGEST_COUNT)?;
        let mut inits = settings.inits.clone();
        inits.validate(1)?;
        if let Inits::Files(files) = &mut inits {
            files[0] = reachable(&files[0], folder, "optimum-init.json").await?;
        }
        let algorithm = match settings.algorithm {
            Optimizer::Lbfgs => "lbfgs",
            Optimizer::Bfgs => "bfgs",
            Optimizer::Newton => "newton",
        };
        let file_name = Path::new("optimum.csv");
        let mut args = Arguments::new(1, settings.seed, &readable(data_file)?, file_name)?;
        inits.add_to(args.set("sig_figs", FULL_PRECISION), 0)?;
        args.set("method", "optimize").set("iter", settings.iterations);
        args.switch("jacobian", settings.jacobian).set("algorithm", algorithm);
        let job = Job { executable, chain: None, args: args.0, folder, file_name };

        let _slot = self.turn().await?;
        let mut converged = true;
        let on_stdout = |line: &str| converged &= !ran_out(line, settings.iterations);
        let read = |path: PathBuf| Ok((StanCsv::read(&path)?, path));
        let (csv, path) = self.execute(job, on_stdout, read).await?;
        if csv.n_draws() != 1 {
            let problem = format!("{} rows where an optimum has 1", csv.n_draws());
            return Err(Error::csv(&path, None, problem));
        }
        Ok(Optimum { path, csv, converged })
    }
}

/// BFGS says that it ran out of iterations. Newton's method only prints the last one's number.
fn ran_out(line: &str, limit: u32) -> bool {
    let newton_step = line.strip_prefix("Iteration").and_then(|rest| rest.split_once('.'));
    line.contains("Maximum number of iterations")
        || newton_step.is_some_and(|(number, _)| number.trim().parse() == Ok(limit))
}
