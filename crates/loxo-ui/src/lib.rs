//! The server behind `loxo ui`: a page on which counts are dropped, checked and assessed.
//!
//! The page sends the flags of `loxo assess`, and the command line's own parser makes the request
//! from them. So the command that the page shows is the one that ran.

mod command;
mod downloads;
mod guard;
mod preview;
mod refusal;
mod register;
mod routes;
mod run;
mod uploads;

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use loxo_core::{CancellationToken, Error, Session};
use tempfile::TempDir;

pub use self::command::{CommandLine, Flag, FlagKind};
use self::guard::Guard;
pub use self::refusal::Refusal;
use self::register::Register;
use self::routes::App;

/// As much as a main thread has, for reading tables.
const STACK_BYTES: usize = 8 << 20;

/// A server that has its port and its folder, and has yet to answer.
pub struct Server {
    listener: TcpListener,
    guard: Arc<Guard>,
    folder: TempDir,
}

impl Server {
    /// Listens on the loopback interface; port 0 takes any that is free. Uploads and results go in
    /// a new folder, which is kept if it is made `within` another, and is otherwise temporary.
    pub fn bind(port: u16, within: Option<&Path>) -> Result<Self, Error> {
        let refuse = |error| {
            Error::Usage(format!("cannot listen on port {port}: {error}; give another --port"))
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refuse)?;
        listener.set_nonblocking(true).map_err(refuse)?;
        let guard = Arc::new(Guard::new(listener.local_addr().map_err(refuse)?.port()));
        Ok(Self { listener, guard, folder: private_folder(within)? })
    }

    /// The page's address, which holds the token.
    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// An address that leads to the page once. Other users can read a browser's command line, so
    /// this is the one to start it with.
    pub fn address_for_one_use(&self) -> String {
        self.guard.address_for_one_use()
    }

    /// Where the uploads and results are.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Answers until `stop` is cancelled, and then stops every fit.
    pub fn serve(
        self,
        session: Session,
        command_line: impl CommandLine,
        stop: CancellationToken,
    ) -> Result<(), Error> {
        let failed = |error| Error::Failed(format!("the server stopped: {error}"));
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime =
            runtime.enable_all().thread_stack_size(STACK_BYTES).build().map_err(failed)?;
        let app = Arc::new(App {
            session,
            command_line: Box::new(command_line),
            folder: self.folder.path().to_owned(),
            sets: Register::new(),
            runs: Register::new(),
            stop: stop.clone(),
        });
        let served = runtime.block_on(async {
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            let serving = axum::serve(listener, routes::all(app.clone(), self.guard));
            let served = stop.run_until_cancelled(serving.into_future()).await;
            stop.cancel();
            for run in app.runs.all() {
                run.ended().await;
            }
            served.unwrap_or(Ok(()))
        });
        // A long read of a table is not worth waiting for.
        runtime.shutdown_background();
        served.map_err(failed)
    }
}

/// Where a threatened species lives is often a secret, so other users cannot open it.
fn private_folder(within: Option<&Path>) -> Result<TempDir, Error> {
    let parent = within.map_or_else(std::env::temp_dir, PathBuf::from);
    let mut builder = tempfile::Builder::new();
    builder.prefix("loxo-ui-").disable_cleanup(within.is_some());
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let made = std::fs::create_dir_all(&parent).and_then(|()| builder.tempdir_in(&parent));
    made.map_err(Error::at(&parent))
}
