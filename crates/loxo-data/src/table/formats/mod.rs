//! From a file's bytes to its cells, in each format that people save tables in.

mod archive;
mod bundle;
mod cells;
mod decode;
mod delimited;
mod guard;
mod gzip;
mod parquet;
mod percent;
mod r_data;
mod sheets;
mod workbook;

pub(crate) use bundle::members;

use super::grid::Grid;
use super::source::Source;
use super::{HeaderScore, Hints};
use crate::DataError;
use crate::log::Log;
use guard::guarded;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Text,
    Gzip,
    /// xlsx, xlsb or ods.
    ZippedWorkbook,
    Xls,
    Parquet,
}

/// A file's cells.
pub(super) struct Sheet {
    pub grid: Grid,
    /// What separates them, if the file is text.
    pub separator: Option<char>,
    /// Whether the file could have held other tables, for `--sheet` to choose from.
    pub is_workbook: bool,
}

pub(super) fn read(
    source: &Source,
    hints: Hints,
    score: HeaderScore,
    log: &mut Log,
) -> Result<Sheet, DataError> {
    let (file, format) = (source.name.as_str(), format_of(source)?);
    let (grid, separator) = match format {
        Format::Text => {
            let text = decode::decode(source, hints.encoding, log)?;
            let (grid, separator) = delimited::read(file, &text, score)?;
            (grid, Some(separator))
        }
        Format::Gzip => {
            let unpacked = gzip::unpack(source)?;
            // Anything else could be packed again inside, and so get round the limit on size.
            if format_of(&unpacked)? != Format::Text || gzip::is_tar(&unpacked.bytes) {
                let problem =
                    "this gzip file holds something other than a table as text; unpack it";
                return Err(DataError::file(file, problem));
            }
            return read(&unpacked, hints, score, log);
        }
        Format::Parquet => (guarded(file, || parquet::read(source, log))?, None),
        Format::Xls | Format::ZippedWorkbook => {
            (guarded(file, || workbook::read(source, format, hints, score, log))?, None)
        }
    };
    let is_workbook = matches!(format, Format::Xls | Format::ZippedWorkbook);
    Ok(Sheet { grid, separator, is_workbook })
}

/// The names and cells of the sheets that `--sheet all` stands for, if that was given for a workbook.
pub(super) fn read_all(
    source: &Source,
    hints: Hints,
    score: HeaderScore,
    log: &mut Log,
) -> Result<Option<Vec<(String, Grid)>>, DataError> {
    if !hints.sheet.is_some_and(|name| name.eq_ignore_ascii_case(sheets::ALL)) {
        return Ok(None);
    }
    match format_of(source)? {
        format @ (Format::Xls | Format::ZippedWorkbook) => {
            guarded(&source.name, || workbook::read_all(source, format, score, log))
        }
        _ => Ok(None),
    }
}

/// Extensions are not trusted: many an export called `.xls` is text.
fn format_of(source: &Source) -> Result<Format, DataError> {
    r_data::refuse(&source.name, &source.bytes)?;
    let start = source.bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&source.bytes);
    let start = start[..start.len().min(64)].trim_ascii_start().to_ascii_lowercase();
    let is_markup = ["<!doctype", "<html", "<?xml", "<table"]
        .iter()
        .any(|tag| start.starts_with(tag.as_bytes()));
    let other = match source.bytes.as_slice() {
        [b'P', b'K', 3, 4, ..] => return Ok(Format::ZippedWorkbook),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => return Ok(Format::Xls),
        [b'P', b'A', b'R', b'1', 0x15, ..]
        | [b'P', b'A', b'R', b'1', .., b'P', b'A', b'R', b'1'] => {
            return Ok(Format::Parquet);
        }
        [0x1F, 0x8B, ..] => return Ok(Format::Gzip),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, ..] => return Err(packed(source, "bzip2")),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => return Err(packed(source, "xz")),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => return Err(packed(source, "zstd")),
        [b'%', b'P', b'D', b'F', ..] => "a PDF; copy its table into a spreadsheet",
        _ if is_markup => "HTML or XML; open it in a spreadsheet and save it as xlsx or CSV",
        _ => return Ok(Format::Text),
    };
    Err(DataError::file(&source.name, format!("this file is {other}")))
}

/// The refusal of a file that is packed by a `method` that is not read.
fn packed(source: &Source, method: &str) -> DataError {
    r_data::refusal_by_name(&source.name).unwrap_or_else(|| {
        DataError::file(&source.name, format!("this file is compressed with {method}; unpack it"))
    })
}
