//! The child process that runs one chain of the embedded engine.

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs, process};

use loxo_sampler::{Library, run_chain_with_cache};

use crate::engine::cache_folder;
use crate::stack::with_deep_stack;

/// Lets this program run the embedded engine's chains, and returns its path.
///
/// Call it first in `main`. Each chain is a child process, started as `PROGRAM worker ...`; in such
/// a child this runs the chain and exits.
pub fn serve_as_worker() -> io::Result<PathBuf> {
    let words: Vec<OsString> = env::args_os().skip(1).collect();
    if words.first().is_some_and(|word| word == "worker") {
        let failure = with_deep_stack(|| work(&words[1..]).err().map(|error| error.to_string()));
        failure.iter().for_each(|error| drop(writeln!(io::stderr(), "error: {error}")));
        process::exit(failure.is_some().into());
    }
    env::current_exe()
}

fn work(words: &[OsString]) -> Result<(), Box<dyn Error>> {
    match words {
        [flag, library] if flag == "--check" => Library::check(Path::new(library), None)?,
        [flag, library, program, data] if flag == "--check" => {
            let (program, data) = (fs::read_to_string(program)?, fs::read_to_string(data)?);
            Library::check(Path::new(library), Some((&program, &data)))?;
        }
        [library, program, arguments @ ..] => {
            let arguments = arguments.iter().map(|word| word.to_str().map(str::to_owned));
            let arguments: Vec<_> =
                arguments.collect::<Option<_>>().ok_or("a path is not in UTF-8")?;
            let cache = cache_folder().ok().map(|folder| folder.join("compiled"));
            run_chain_with_cache(
                Path::new(library),
                Path::new(program),
                &arguments,
                cache.as_deref(),
            )?;
        }
        _ => return Err("a worker needs a program and its data".into()),
    }
    Ok(())
}
