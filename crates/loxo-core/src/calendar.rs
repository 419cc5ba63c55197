//! Today's date.

use std::time::SystemTime;

/// The year, month and day, in UTC.
pub(crate) fn today() -> (i32, i32, i32) {
    let now = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
    let mut parts = now.split(['-', 'T']).map(|part| part.parse().unwrap_or_default());
    let mut next = || parts.next().unwrap_or_default();
    (next(), next(), next())
}
