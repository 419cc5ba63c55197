//! Ctrl-C and SIGTERM as a cancellation token.

use std::{io, process, thread};

use tokio::runtime;
use tokio_util::sync::CancellationToken;

/// A token that is cancelled by the first Ctrl-C or SIGTERM. A second signal exits the process,
/// so a program that ignores the token can still be stopped. Call it once. On Windows the signals
/// are Ctrl-C, Ctrl-Break and the closing of the console.
///
/// It listens on a thread of its own, so it needs no runtime and works while yours is busy. If the
/// system refuses the listener, signals keep their usual effect.
pub fn cancel_on_signal() -> CancellationToken {
    let token = CancellationToken::new();
    let (listening, started) = std::sync::mpsc::channel::<()>();
    let cancel = token.clone();
    let listen = move || -> io::Result<()> {
        runtime::Builder::new_current_thread().enable_io().build()?.block_on(async {
            let mut signals = Signals::new()?;
            drop(listening);
            signals.next().await;
            cancel.cancel();
            process::exit(signals.next().await)
        })
    };
    if thread::Builder::new().name("signals".to_owned()).spawn(listen).is_ok() {
        // Returns when the sender is dropped: a signal that comes after this call is never missed.
        let _ = started.recv();
    }
    token
}

#[cfg(unix)]
struct Signals {
    interrupt: tokio::signal::unix::Signal,
    terminate: tokio::signal::unix::Signal,
}

#[cfg(unix)]
impl Signals {
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self {
            interrupt: signal(SignalKind::interrupt())?,
            terminate: signal(SignalKind::terminate())?,
        })
    }

    /// Waits for a signal, and gives the exit status that shells use for it.
    async fn next(&mut self) -> i32 {
        tokio::select! {
            _ = self.interrupt.recv() => 130,
            _ = self.terminate.recv() => 143,
        }
    }
}

#[cfg(windows)]
struct Signals {
    interrupt: tokio::signal::windows::CtrlC,
    /// All that a parent can send to a child in a process group of its own.
    ctrl_break: tokio::signal::windows::CtrlBreak,
    /// Windows then allows five seconds to tidy up.
    close: tokio::signal::windows::CtrlClose,
}

#[cfg(windows)]
impl Signals {
    fn new() -> io::Result<Self> {
        use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close};
        Ok(Self { interrupt: ctrl_c()?, ctrl_break: ctrl_break()?, close: ctrl_close()? })
    }

    async fn next(&mut self) -> i32 {
        tokio::select! {
            _ = self.interrupt.recv() => 130,
            _ = self.ctrl_break.recv() => 130,
            _ = self.close.recv() => 143,
        }
    }
}
