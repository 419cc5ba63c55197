//! A file compressed with gzip, unpacked within the limits of a workbook.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::archive::{most_unpacked, too_large_unpacked};
use super::r_data;
use crate::DataError;
use crate::table::source::Source;

pub(super) fn unpack(source: &Source) -> Result<Source, DataError> {
    let (file, limit) = (source.name.as_str(), most_unpacked(source));
    // Files that were joined end to end are one gzip file of several members.
    let mut reader = MultiGzDecoder::new(source.bytes.as_slice()).take(limit + 1);
    let mut bytes = Vec::new();
    let outcome = reader.read_to_end(&mut bytes);
    // An R file has the same remedy whatever its size.
    r_data::refuse(file, &bytes)?;
    if bytes.len() as u64 > limit {
        return Err(too_large_unpacked(file));
    }
    outcome.map_err(|_| {
        DataError::file(file, "this gzip file is damaged or cut short; copy or download it again")
    })?;
    Ok(Source { name: source.name.clone(), bytes })
}

/// Whether these are the bytes of a tar archive, which could pass for text.
pub(super) fn is_tar(bytes: &[u8]) -> bool {
    matches!(bytes.get(257..265), Some(b"ustar\x0000" | b"ustar  \0"))
}
