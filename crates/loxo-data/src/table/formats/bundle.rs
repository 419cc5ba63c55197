//! The text files in a zip archive that is not a workbook.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::archive::{most_unpacked, too_large_unpacked};
use super::{Format, format_of};
use crate::DataError;
use crate::table::source::{Source, unreadable};

/// Each is named `ARCHIVE/MEMBER`. Any other kind of file gives `None`.
pub(crate) fn members(source: &Source) -> Result<Option<Vec<Source>>, DataError> {
    let file = source.name.as_str();
    let archive = source
        .bytes
        .starts_with(b"PK\x03\x04")
        .then(|| ZipArchive::new(Cursor::new(&source.bytes)));
    let Some(Ok(mut archive)) = archive else { return Ok(None) };
    if ["[Content_Types].xml", "content.xml"]
        .iter()
        .any(|name| archive.index_for_name(name).is_some())
    {
        return Ok(None);
    }
    let (mut left, mut members) = (most_unpacked(source), Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|e| unreadable(file, e))?;
        let name = entry.name().map_err(|e| unreadable(file, e))?.replace(char::is_control, " ");
        let is_text = [".txt", ".csv", ".tsv", "meta.xml"]
            .iter()
            .any(|end| name.to_lowercase().ends_with(end));
        if !is_text || name.starts_with("__MACOSX") {
            continue;
        }
        let mut bytes = Vec::new();
        let size = entry.take(left + 1).read_to_end(&mut bytes).map_err(|e| unreadable(file, e))?;
        left = left.checked_sub(size as u64).ok_or_else(|| too_large_unpacked(file))?;
        let member = Source { name: format!("{file}/{name}"), bytes };
        // A member that is packed again would get round the limit on size.
        if name.ends_with("meta.xml") || format_of(&member)? == Format::Text {
            members.push(member);
        }
    }
    Ok(Some(members).filter(|members| !members.is_empty()))
}
