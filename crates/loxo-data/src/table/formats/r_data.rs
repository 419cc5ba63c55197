//! R's data files are recognised, and refused with the line of R that exports them.
//!
//! No crate reads them safely: rd-rds refuses a column as plain as `2000:2010`, and rds2rust aborts
//! the process on some damaged files.

use std::path::Path;

use crate::DataError;

#[derive(Clone, Copy)]
enum Saved {
    /// One object, by `saveRDS`.
    Object,
    /// Any number of named objects, by `save`.
    Workspace,
}

/// Fails if these unpacked bytes are R's.
pub(super) fn refuse(file: &str, bytes: &[u8]) -> Result<(), DataError> {
    let saved = match bytes {
        [b'R', b'D', b'X' | b'A' | b'B', b'2' | b'3', b'\n', ..] => Saved::Workspace,
        [b'X', b'\n', 0, 0, 0, 2 | 3, ..] | [b'B', b'\n', 2 | 3, 0, 0, 0, ..] => Saved::Object,
        // As text: the format, the version of R that wrote it, and the oldest that reads it.
        [b'A', b'\n', b'2' | b'3', b'\n', _, _, _, _, _, _, b'\n', oldest @ ..]
            if oldest.starts_with(b"131840\n") || oldest.starts_with(b"197888\n") =>
        {
            Saved::Object
        }
        _ => return Ok(()),
    };
    Err(refusal(file, saved))
}

/// The refusal of a file that cannot be looked into, if its extension is one of R's.
pub(super) fn refusal_by_name(file: &str) -> Option<DataError> {
    match Path::new(file).extension()?.to_ascii_lowercase().to_str()? {
        "rds" => Some(refusal(file, Saved::Object)),
        "rda" | "rdata" => Some(refusal(file, Saved::Workspace)),
        _ => None,
    }
}

/// The names end in `-from-r.csv`, since R would overwrite the CSV that the data first came from.
fn refusal(file: &str, saved: Saved) -> DataError {
    let literal = |text: &str| format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""));
    let path = literal(file);
    let remedy = match saved {
        Saved::Object => {
            let csv =
                literal(&format!("{}-from-r.csv", Path::new(file).with_extension("").display()));
            format!(
                "to write its table as CSV, run this in R:\n  write.csv(readRDS({path}), {csv})"
            )
        }
        Saved::Workspace => format!(
            "to write each of its tables as CSV, run this in R:\n  \
             local(for (.n in load({path})) if (length(dim(get(.n))) == 2) \
             write.csv(get(.n), paste0(.n, \"-from-r.csv\")))"
        ),
    };
    DataError::file(file, format!("this is an R data file, which loxo does not read; {remedy}"))
}
