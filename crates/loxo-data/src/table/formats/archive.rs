//! A look inside a zipped workbook before it is opened, since a small one can unpack to a huge one.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};

use calamine::Dimensions;
use zip::ZipArchive;

use crate::DataError;
use crate::table::grid::{MAX_CELLS, MAX_TEXT_BYTES, too_many_cells, too_much_text};
use crate::table::source::{Source, unreadable};
use crate::table::text::is_formula_error;

const MAX_UNPACKED: u64 = 1_000_000_000;
/// Real workbooks unpack to 5 to 50 times their size.
const MAX_RATIO: u64 = 200;
/// Below this, the ratio does not matter.
const HARMLESS: u64 = 20_000_000;

/// What calamine does not say of a workbook.
#[derive(Default)]
pub(super) struct Inspection {
    /// The program that wrote it has put 0 for the result of each formula.
    pub is_uncalculated: bool,
    pub ods_sheets: Vec<OdsSheet>,
}

#[derive(Default)]
pub(super) struct OdsSheet {
    pub merges: Vec<Dimensions>,
    pub disguises: Disguises,
}

/// The blocks of cells that do not show the number that is stored in them. The key is a block's first
/// row and column, and the value has its last.
pub(super) type Disguises = HashMap<(u32, u32), ((u32, u32), Disguise)>;

#[derive(Clone)]
pub(super) enum Disguise {
    Percentage,
    /// A formula's error, stored as 0.
    Error(String),
}

/// The most bytes that a packed file may unpack to.
pub(super) fn most_unpacked(source: &Source) -> u64 {
    (source.bytes.len() as u64 * MAX_RATIO).clamp(HARMLESS, MAX_UNPACKED)
}

pub(super) fn too_large_unpacked(file: &str) -> DataError {
    DataError::too_large(file, format!("1 GB when unpacked, and {MAX_RATIO} times its packed size"))
}

/// Refuses a workbook that is too large.
pub(super) fn inspect(source: &Source) -> Result<Inspection, DataError> {
    let (file, limit) = (source.name.as_str(), most_unpacked(source));
    let too_large = || too_large_unpacked(file);
    let mut archive =
        ZipArchive::new(Cursor::new(&source.bytes)).map_err(|e| unreadable(file, e))?;
    if archive.decompressed_size().is_some_and(|size| size > u128::from(limit)) {
        return Err(too_large());
    }

    // The sizes that an archive declares need not be true.
    let content_index =
        ["content.xml", "xl/workbook.xml"].iter().find_map(|name| archive.index_for_name(name));
    let (mut left, mut content) = (limit, Vec::new());
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(|e| unreadable(file, e))?.take(left + 1);
        let size = match Some(index) == content_index {
            true => io::copy(&mut entry, &mut content),
            false => io::copy(&mut entry, &mut io::sink()),
        };
        left = left.checked_sub(size.map_err(|e| unreadable(file, e))?).ok_or_else(too_large)?;
    }
    let content = String::from_utf8_lossy(&content);
    Ok(Inspection {
        is_uncalculated: content.contains("fullCalcOnLoad=\"1\""),
        ods_sheets: measure_ods(file, &content)?,
    })
}

/// An ods file can say that one cell is repeated a million times, so its size is worked out too.
fn measure_ods(file: &str, content: &str) -> Result<Vec<OdsSheet>, DataError> {
    let (mut cells, mut text) = (0_u64, 0_u64);
    let mut sheets = Vec::new();
    for sheet in elements(content, "<table:table") {
        let mut found = OdsSheet::default();
        let (mut row, mut height, mut width) = (0, 0, 0);
        for xml in elements(sheet, "<table:table-row") {
            let xml = xml.split_once("</table:table-row").map_or(xml, |(row, _)| row);
            let rows = attribute(xml, "table:number-rows-repeated");
            let mut column = 0;
            // The ending is shared by ordinary cells and those covered by a merged one.
            for cell in elements(xml, "table-cell") {
                let columns = attribute(cell, "table:number-columns-repeated");
                if ["office:", "table:formula", "<text:"].iter().any(|sign| cell.contains(sign)) {
                    (height, width) = (row + rows, width.max(column + columns));
                    text = text.saturating_add((cell.len() as u64).saturating_mul(rows * columns));
                    let spanned = attribute(cell, "table:number-rows-spanned");
                    let at = |row: u64| (row as u32, column as u32);
                    found.merges.extend(
                        (spanned > 1).then(|| Dimensions::new(at(row), at(row + spanned - 1))),
                    );
                    if let Some(disguise) = ods_disguise(cell) {
                        let end = ((row + rows - 1) as u32, (column + columns - 1) as u32);
                        found.disguises.insert(at(row), (end, disguise));
                    }
                }
                column += columns;
            }
            row += rows;
        }
        cells = cells.saturating_add(height.saturating_mul(width));
        sheets.push(found);
    }
    if cells > MAX_CELLS as u64 {
        Err(too_many_cells(file))
    } else if text > MAX_TEXT_BYTES as u64 {
        Err(too_much_text(file))
    } else {
        Ok(sheets)
    }
}

fn ods_disguise(cell: &str) -> Option<Disguise> {
    if cell.contains("office:value-type=\"percentage\"") {
        return Some(Disguise::Percentage);
    }
    let shown = cell.split_once("<text:p>")?.1.split('<').next()?;
    let has_failed = is_formula_error(shown) || shown == "#N/A" || shown.starts_with("Err:");
    has_failed.then(|| Disguise::Error(shown.to_owned()))
}

/// What follows each opening tag with this `name`, up to the next.
fn elements<'a>(xml: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    let opens = |at: usize| {
        let in_tag = name.starts_with('<')
            || ["<table:", "<table:covered-"].iter().any(|start| xml[..at].ends_with(start));
        in_tag && !xml[at + name.len()..].starts_with(|c: char| c == '-' || c.is_alphabetic())
    };
    let mut starts: Vec<_> =
        xml.match_indices(name).map(|(at, _)| at).filter(|&at| opens(at)).collect();
    starts.push(xml.len());
    (1..starts.len()).map(move |next| &xml[starts[next - 1] + name.len()..starts[next]])
}

/// A count in the tag that `xml` starts inside, or 1.
fn attribute(xml: &str, name: &str) -> u64 {
    let tag = xml.split('>').next().unwrap_or_default();
    let digits = tag.split_once(name).and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    digits.and_then(|digits| digits.parse().ok()).map_or(1, |count: u64| count.clamp(1, 1 << 24))
}
