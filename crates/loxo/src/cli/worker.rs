//! `loxo worker`, which loxo starts for each chain of the embedded engine. It is not for users.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, bail};
use loxo_sampler::{Library, run_chain};

#[derive(clap::Args)]
pub struct Args {
    /// Only load the library, and the program with the data file that follows it
    #[arg(long)]
    check: bool,
    library: PathBuf,
    program: Option<PathBuf>,
    /// CmdStan's arguments
    arguments: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    match (args.check, &args.program, args.arguments.as_slice()) {
        (true, None, _) => Library::check(&args.library, None)?,
        (true, Some(program), [data]) => {
            let (program, data) = (fs::read_to_string(program)?, fs::read_to_string(data)?);
            Library::check(&args.library, Some((&program, &data)))?;
        }
        (false, Some(program), arguments) => run_chain(&args.library, program, arguments)?,
        _ => bail!("a worker needs a program and its data"),
    }
    Ok(())
}
