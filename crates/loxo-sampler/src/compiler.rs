//! The Stan compiler as a program beside the library. On Windows the library holds none.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::Path;

use crate::SamplerError;
use crate::tool::command;

const SOURCE: &str = "model.stan";

pub(crate) fn file_name() -> String {
    format!("stanli-compile{EXE_SUFFIX}")
}

/// The program in stanc's intermediate form, MIR.
pub(crate) fn run(compiler: &Path, program: &str) -> Result<String, SamplerError> {
    let folder = tempfile::tempdir().map_err(SamplerError::at(&std::env::temp_dir()))?;
    let source = folder.path().join(SOURCE);
    fs::write(&source, program).map_err(SamplerError::at(&source))?;
    let unusable = |cause: String| SamplerError::Unusable { path: compiler.to_owned(), cause };
    // By a bare name, so that no code page can garble the user's name in the path.
    let output = command(compiler).arg(SOURCE).current_dir(folder.path()).output();
    let output = output.map_err(|error| unusable(error.to_string()))?;
    let text = |bytes| String::from_utf8_lossy(bytes).replace("\r\n", "\n").trim().to_owned();
    let (mir, said) = (text(&output.stdout), text(&output.stderr));
    match output.status.code() {
        Some(0) if !mir.is_empty() => Ok(mir),
        Some(1) if !said.is_empty() => Err(SamplerError::Program(said)),
        _ => Err(unusable(format!("it compiled nothing ({}) {said}", output.status).trim().into())),
    }
}
