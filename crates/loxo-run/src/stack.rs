//! A main thread has 8 MB of stack on Unix, and only 1 MB on Windows.

use std::{panic, thread};

const STACK_BYTES: usize = 8 << 20;

/// Does a main thread's work with as much stack as it would have on Unix.
pub fn with_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    if !cfg!(windows) {
        return work();
    }
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
            Err(_) => work(),
        }
    })
}
