//! What to sample, as arguments going in and as checks on what comes out.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::arguments::{Arguments, FULL_PRECISION, LARGEST_COUNT, require_json, require_within};
use crate::csv::CUT_SHORT;
use crate::{ChainId, ChainOutput, Error, StanCsv};

/// Far more than any use, and few enough that a slip of the keyboard is refused at once.
const MOST_CHAINS: u32 = 10_000;

/// Where chains start.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Inits {
    /// At random within this distance of zero, on the unconstrained scale.
    Radius(f64),
    /// One Stan JSON file of constrained values for each chain, in order of id. Parameters that a
    /// file leaves out start at random.
    Files(Vec<PathBuf>),
}

impl Default for Inits {
    fn default() -> Self {
        Self::Radius(2.0)
    }
}

impl Inits {
    pub(super) fn validate(&self, chains: u32) -> Result<(), Error> {
        match self {
            Self::Radius(radius) if (0.0..f64::INFINITY).contains(radius) => Ok(()),
            Self::Radius(radius) => {
                Err(Error::setting("inits", radius, "a radius must be finite and 0 or more"))
            }
            Self::Files(files) if files.len() == chains as usize => {
                files.iter().try_for_each(|file| require_json("inits", file))
            }
            Self::Files(files) => {
                let rule = format!("it needs one for each chain, which is {chains}");
                Err(Error::setting("inits", format!("a list of {} files", files.len()), &rule))
            }
        }
    }

    pub(super) fn add_to(&self, args: &mut Arguments, index: usize) -> Result<(), Error> {
        match self {
            Self::Radius(radius) => args.set("init", radius),
            Self::Files(files) => args.single_path("init", &files[index])?,
        };
        Ok(())
    }
}

/// How to run NUTS. Start from `default()` and set the fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SampleSettings {
    /// The number of chains, up to 10,000. Default 4.
    pub chains: u32,
    /// Warm-up iterations for each chain; 0 turns adaptation off. Default 1,000.
    pub warmup: u32,
    /// Iterations after warm-up for each chain, before thinning. Default 1,000.
    pub draws: u32,
    /// Shared by all chains. Default 1: the same call gives the same draws.
    pub seed: u32,
    /// The target acceptance rate, from 0.1 to below 1. Default 0.8.
    pub adapt_delta: f64,
    /// The deepest tree. Default 10.
    pub max_depth: u32,
    /// Significant digits in the output, from 1 to 18. Default 17, which preserves an `f64`.
    pub sig_figs: u32,
    /// Keep one iteration in this many. Default 1.
    pub thin: u32,
    /// Where the chains start. Default: within a radius of 2.
    pub inits: Inits,
    /// Keep the warm-up rows too, for [`StanCsv::warmup_column`]. Default `false`.
    pub save_warmup: bool,
    /// Run `fixed_param` in place of NUTS, for a model without parameters. Default `false`.
    pub fixed_param: bool,
}

impl Default for SampleSettings {
    fn default() -> Self {
        Self {
            chains: 4,
            warmup: 1000,
            draws: 1000,
            seed: 1,
            adapt_delta: 0.8,
            max_depth: 10,
            sig_figs: FULL_PRECISION,
            thin: 1,
            inits: Inits::default(),
            save_warmup: false,
            fixed_param: false,
        }
    }
}

impl SampleSettings {
    /// Refuses any value that CmdStan would. Sampling calls this before it starts a process.
    pub fn validate(&self) -> Result<(), Error> {
        require_within("chains", self.chains, 1, MOST_CHAINS)?;
        require_within("warmup", self.warmup, 0, LARGEST_COUNT - 1)?;
        require_within("draws", self.draws, 1, LARGEST_COUNT - self.warmup)?;
        require_within("thin", self.thin, 1, LARGEST_COUNT)?;
        // A tree of depth d takes 2^d steps, which CmdStan counts in an `int`.
        require_within("max_depth", self.max_depth, 1, 30)?;
        require_within("sig_figs", self.sig_figs, 1, 18)?;
        if !(0.1..1.0).contains(&self.adapt_delta) {
            let rule = "it must be at least 0.1 and below 1";
            return Err(Error::setting("adapt_delta", self.adapt_delta, rule));
        }
        self.inits.validate(self.chains)
    }

    /// The ids of the chains, in order.
    pub fn chain_ids(&self) -> impl Iterator<Item = ChainId> + use<> {
        ChainId::first(self.chains)
    }

    /// CmdStan's arguments for one chain, for running it elsewhere. Paths are passed on as given,
    /// and no file is touched. Check the result with [`read_chain`](Self::read_chain).
    pub fn chain_args(
        &self,
        chain: ChainId,
        data_file: &Path,
        output_file: &Path,
    ) -> Result<Vec<OsString>, Error> {
        self.validate()?;
        require_within("chain", chain.get(), 1, self.chains)?;
        let mut args = Arguments::new(chain.get(), self.seed, data_file, output_file)?;
        args.set("refresh", (self.iterations() / 200).clamp(1, 100));
        args.set("sig_figs", self.sig_figs);
        self.inits.add_to(&mut args, chain.index())?;
        args.set("method", "sample").set("num_warmup", self.warmup).set("num_samples", self.draws);
        args.set("thin", self.thin).switch("save_warmup", self.save_warmup);
        args.group("adapt").switch("engaged", self.warmup > 0).set("delta", self.adapt_delta);
        if self.fixed_param {
            args.set("algorithm", "fixed_param");
        } else {
            args.set("algorithm", "hmc").set("engine", "nuts").set("max_depth", self.max_depth);
        }
        Ok(args.0)
    }

    /// Reads a chain's file, and checks that it is complete and that every setting it records is
    /// this chain's. A file does not record the program, data or initial values. This blocks.
    pub fn read_chain(&self, chain: ChainId, path: &Path) -> Result<ChainOutput, Error> {
        self.validate()?;
        let csv = StanCsv::read(path)?;
        self.check(chain, &csv).map_err(|problem| Error::csv(path, None, problem))?;
        Ok(ChainOutput { id: chain, path: path.to_owned(), csv })
    }

    fn check(&self, chain: ChainId, csv: &StanCsv) -> Result<(), String> {
        let other_run = |key: &str, found: &str, asked: f64| {
            format!("`{key}` is {found} where {asked} was asked for, so it is from another run")
        };
        let exact = |value: u32| (f64::from(value), 0.0);
        for (key, (asked, tolerance)) in [
            ("id", exact(chain.get())),
            ("seed", exact(self.seed)),
            ("num_warmup", exact(self.warmup)),
            ("num_samples", exact(self.draws)),
            ("thin", exact(self.thin)),
            ("max_depth", exact(self.max_depth)),
            ("sig_figs", exact(self.sig_figs)),
            // The comments keep six digits.
            ("delta", (self.adapt_delta, 1e-6)),
        ] {
            if let Some(found) = csv.config(key)
                && !found.parse().is_ok_and(|found: f64| (found - asked).abs() <= tolerance)
            {
                return Err(other_run(key, found, asked));
            }
        }
        if csv.config_flag("save_warmup") == Some(!self.save_warmup) {
            let (found, asked) = if self.save_warmup { ("0", 1.0) } else { ("1", 0.0) };
            return Err(other_run("save_warmup", found, asked));
        }
        let (found, expected) = (csv.n_draws(), self.draws.div_ceil(self.thin) as usize);
        if found != expected {
            return Err(format!("{found} draws where {expected} were asked for"));
        }
        if !csv.has_footer() {
            return Err(format!("no `Elapsed Time` footer: {CUT_SHORT}"));
        }
        Ok(())
    }

    pub(super) fn iterations(&self) -> u32 {
        if self.fixed_param { self.draws } else { self.warmup + self.draws }
    }
}
