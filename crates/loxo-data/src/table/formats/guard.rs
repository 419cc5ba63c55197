//! The libraries for binary formats can panic on a damaged file. That becomes a plain error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::DataError;
use crate::table::source::unreadable;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn guarded<T>(
    file: &str,
    read: impl FnOnce() -> Result<T, DataError>,
) -> Result<T, DataError> {
    // Every other panic is still reported as it was.
    static QUIETEN: Once = Once::new();
    QUIETEN.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                report(info);
            }
        }));
    });
    let was_guarded = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|_| Err(unreadable(file, "it is damaged")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_that_names_the_file() {
        let error = guarded::<()>("a.xls", || panic!("out of range")).unwrap_err();
        assert!(error.to_string().starts_with("a.xls: cannot be read: it is damaged"));
        assert!(!GUARDED.get());
    }
}
