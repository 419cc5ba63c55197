//! One chain of NUTS, by nuts-rs, over a program that stanli evaluates.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use nuts_rs::{
    Chain, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError, Settings,
};
use rand::rngs::ChaCha8Rng;
use rand::{Rng, RngExt, SeedableRng};

use crate::arguments::Arguments;
use crate::output::Output;
use crate::stanli::{Model, Stanli};
use crate::{SamplerError, compiled};

/// As many as CmdStan makes.
const START_TRIES: u32 = 100;

/// Samples the Stan program in the file `program` with the stanli `library`.
///
/// `arguments` are CmdStan's for `method=sample`; those that this engine lacks are refused.
pub fn run_chain(library: &Path, program: &Path, arguments: &[String]) -> Result<(), SamplerError> {
    run_chain_with_cache(library, program, arguments, None)
}

/// The same, with the same draws. The compiled program is kept in `cache` for later chains.
pub fn run_chain_with_cache(
    library: &Path,
    program: &Path,
    arguments: &[String],
    cache: Option<&Path>,
) -> Result<(), SamplerError> {
    let arguments = Arguments::parse(arguments)?;
    let read = |path: &Path| fs::read_to_string(path).map_err(SamplerError::at(path));
    let (program, data) = (read(program)?, read(&arguments.data)?);
    let stanli = Stanli::load(library)?;
    let model = match cache.and_then(|folder| compiled::mir(stanli, &program, folder)) {
        Some(mir) => stanli.compiled_model(&mir, &data, arguments.seed)?,
        None => stanli.model(&program, &data, arguments.seed)?,
    };
    if model.dimension() == 0 {
        return Err(SamplerError::Program("the program has no parameters".into()));
    }
    // The chain's log is only an aid; losing it must not stop the chain.
    let _ = writeln!(io::stderr(), "{}", model.warnings());
    sample(&model, &arguments)
}

fn sample(model: &Model, arguments: &Arguments) -> Result<(), SamplerError> {
    let failed = |error: &dyn std::fmt::Display| SamplerError::Sampling(format!("{error:#}"));
    let unwritable = || SamplerError::at(&arguments.output);

    // One seed for all chains and a stream for each, as in CmdStan.
    let mut rng = ChaCha8Rng::seed_from_u64(arguments.seed.into());
    rng.set_stream(arguments.id.into());
    model.seed(rng.next_u32());

    let mut settings = DiagNutsSettings {
        num_tune: arguments.warmup,
        num_draws: arguments.draws,
        maxdepth: arguments.max_depth,
        ..Default::default()
    };
    settings.adapt_options.step_size_settings.target_accept = arguments.adapt_delta;
    let mut chain = settings
        .new_chain(0, CpuMath::new(Density(model)), &mut rng)
        .map_err(|error| failed(&error))?;
    start(&mut chain, arguments.init_radius.abs(), &mut rng)?;

    let mut output = Output::create(arguments, model.column_names()).map_err(unwritable())?;
    let mut row = vec![0.0; model.column_names().len()];
    let clock = Instant::now();
    let mut warmup_time = Duration::ZERO;
    for iteration in 0..arguments.warmup + arguments.draws {
        report_progress(iteration, arguments)?;
        let (position, _, stats, progress) = chain.expanded_draw().map_err(|e| failed(&e))?;
        let Some(draw) = iteration.checked_sub(arguments.warmup) else {
            warmup_time = clock.elapsed();
            continue;
        };
        if draw % arguments.thin != 0 {
            continue;
        }
        if !model.write_row(&position, &mut row) {
            row.fill(f64::NAN);
        }
        let sampler = [
            stats.point.logp,
            stats.adapt.step_size.mean_tree_accept,
            progress.step_size,
            stats.depth as f64,
            progress.num_steps as f64,
            f64::from(progress.diverging),
            stats.point.energy,
        ];
        output.row(sampler, &row).map_err(unwritable())?;
    }
    output.finish(warmup_time, clock.elapsed()).map_err(unwritable())
}

fn start<'a>(
    chain: &mut impl Chain<CpuMath<Density<'a>>>,
    radius: f64,
    rng: &mut ChaCha8Rng,
) -> Result<(), SamplerError> {
    let mut cause = String::new();
    for _ in 0..START_TRIES {
        let position: Vec<f64> =
            (0..chain.dim()).map(|_| rng.random_range(-radius..radius)).collect();
        match chain.set_position(&position) {
            Ok(()) => return Ok(()),
            Err(error) => cause = format!("{error:#}"),
        }
    }
    Err(SamplerError::Start { tries: START_TRIES, cause })
}

/// A closed pipe means that the supervisor has gone, so it ends the chain.
fn report_progress(iteration: u64, arguments: &Arguments) -> Result<(), SamplerError> {
    let (done, total) = (iteration + 1, arguments.warmup + arguments.draws);
    let at_edge = iteration == 0 || iteration == arguments.warmup || done == total;
    if arguments.refresh == 0 || !(at_edge || done % arguments.refresh == 0) {
        return Ok(());
    }
    let phase = if iteration < arguments.warmup { "Warmup" } else { "Sampling" };
    writeln!(io::stdout(), "Iteration: {done} / {total} [{:3}%]  ({phase})", 100 * done / total)
        .map_err(SamplerError::at(Path::new("standard output")))
}

struct Density<'a>(&'a Model);

#[derive(Debug, thiserror::Error)]
#[error("the program rejects this point")]
struct Rejected;

impl LogpError for Rejected {
    fn is_recoverable(&self) -> bool {
        true
    }
}

impl HasDims for Density<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.dim() as u64)])
    }
}

impl CpuLogpFunc for Density<'_> {
    type LogpError = Rejected;
    type ExpandedVector = Vec<f64>;
    type FlowParameters = ();

    fn dim(&self) -> usize {
        self.0.dimension()
    }

    fn logp(&mut self, position: &[f64], gradient: &mut [f64]) -> Result<f64, Rejected> {
        self.0.log_density(position, gradient).ok_or(Rejected)
    }

    /// Rows are made only for the draws that are kept, so nothing is expanded here.
    fn expand_vector<R: Rng + ?Sized>(
        &mut self,
        _: &mut R,
        _: &[f64],
    ) -> Result<Vec<f64>, CpuMathError> {
        Ok(Vec::new())
    }
}
