//! A loxo.toml on disk, and the batch that it makes.
//!
//! Its paths are read from its folder, but recorded as they are written. So results hold wherever
//! the folder is moved, and wherever the command is typed.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use loxo_core::{Engine, EngineChoice, Error};
use loxo_run::files::expand_home;
use loxo_run::paths::resolved;

use crate::flags::Commands;
use crate::{Batch, BatchFile, Task};

/// A loxo.toml that exists. It is read afresh whenever it is asked for.
pub struct Project {
    /// As the user named it.
    shown: PathBuf,
    folder: PathBuf,
    commands: Commands,
}

impl Project {
    /// The file's usual name.
    pub const FILE: &str = "loxo.toml";

    /// `path` is the file or its folder, and `commands` are what it may list.
    pub fn open(path: &Path, commands: Commands) -> Result<Self, Error> {
        let shown = if path.is_dir() { path.join(Self::FILE) } else { path.to_owned() };
        if !shown.is_file() {
            return Err(Error::Usage(format!(
                "there is no {}; `loxo init` writes one",
                shown.display()
            )));
        }
        let mut folder = shown.with_file_name("");
        // A way up from inside a result would be lost when that result is replaced.
        if folder.components().any(|part| part == Component::ParentDir) {
            folder = resolved(&folder).map_err(Error::at(&folder))?;
        }
        Ok(Self { shown, folder, commands })
    }

    /// Where a path of the file's leads.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.folder.join(expand_home(path.to_owned()))
    }

    /// A path within the project, as seen from where the file was named.
    pub fn show(&self, path: &Path) -> PathBuf {
        self.shown.with_file_name("").join(path.strip_prefix(&self.folder).unwrap_or(path))
    }

    /// The file itself.
    pub fn file(&self) -> PathBuf {
        self.folder.join(self.shown.file_name().unwrap_or_default())
    }

    /// Every file and folder that its jobs read, even if it has mistakes.
    pub fn inputs(&self) -> BTreeSet<PathBuf> {
        BatchFile::inputs(&self.text().unwrap_or_default(), &self.folder, &self.commands)
    }

    /// Its contents, or all its mistakes.
    pub fn read(&self) -> Result<BatchFile, Error> {
        BatchFile::parse(&self.text()?, &self.shown, &self.folder, &self.commands)
    }

    /// The file's batch, and one of its engines. `choose` turns the engine that a job names, if it
    /// names one, into the one that it gets; and `find` is called once for each of those.
    pub fn batch(
        &self,
        file: BatchFile,
        choose: impl Fn(Option<EngineChoice>) -> EngineChoice,
        find: impl Fn(EngineChoice) -> Result<Engine, Error>,
    ) -> Result<(Batch, Engine), Error> {
        let (mut engines, mut tasks) = (Vec::<(EngineChoice, Engine)>::new(), Vec::new());
        for entry in file.entries {
            let choice = choose(entry.engine);
            let engine = match engines.iter().find(|(known, _)| *known == choice) {
                Some((_, engine)) => engine.clone(),
                None => engines.push_mut((choice, find(choice)?)).1.clone(),
            };
            tasks.push(Task::new(entry.name, entry.kind, engine, entry.prepare));
        }
        let (_, engine) =
            engines.pop().ok_or_else(|| Error::Usage("there is nothing to run".into()))?;
        Ok((Batch::new(self.resolve(&file.out), tasks), engine))
    }

    fn text(&self) -> Result<String, Error> {
        let text = fs::read_to_string(self.file()).map_err(|error| {
            let remedy = "it must be a text file in UTF-8";
            Error::Usage(format!("cannot read {}: {error}; {remedy}", self.shown.display()))
        })?;
        Ok(text.trim_start_matches('\u{feff}').to_owned())
    }
}
