//! The runner's engine, with this crate's errors.

use std::fmt;
use std::path::Path;

use crate::{EngineChoice, Error};

/// An engine that is ready to use.
#[derive(Clone, Debug)]
pub struct Engine(pub(crate) loxo_run::Engine);

impl Engine {
    /// Finds the engine, downloading the embedded one's library if need be. `worker` is the `loxo`
    /// program, and `say` is told of anything that the user should know meanwhile.
    pub fn choose(choice: EngineChoice, worker: &Path, say: impl Fn(&str)) -> Result<Self, Error> {
        Ok(Self(loxo_run::Engine::choose(choice, worker, say)?))
    }

    /// `embedded` or `cmdstan`.
    pub fn name(&self) -> &'static str {
        self.0.name()
    }

    /// The versions of all that decides the draws.
    pub fn version(&self) -> String {
        self.0.version()
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
