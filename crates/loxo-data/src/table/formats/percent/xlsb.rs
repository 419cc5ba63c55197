//! The records of an xlsb file that say which cells are percentages. Their names are from MS-XLSB.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::{Cells, Styles, shows_percent, u16_at, u32_at, utf16};

const ROW_HDR: u32 = 0x00;
const CELL_BLANK: u32 = 0x01;
const FMLA_ERROR: u32 = 0x0B;
const SHORT_BLANK: u32 = 0x0C;
const SHORT_ISST: u32 = 0x12;
const FMT: u32 = 0x2C;
const XF: u32 = 0x2F;
const BEGIN_SHEET_DATA: u32 = 0x91;
const END_SHEET_DATA: u32 = 0x92;
const BUNDLE_SH: u32 = 0x9C;
const BEGIN_CELL_XFS: u32 = 0x269;
const END_CELL_XFS: u32 = 0x26A;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// `None` if the file is damaged. Its unpacked size must have been checked.
pub(in crate::table::formats) fn in_xlsb(bytes: &[u8], sheet: usize) -> Option<Cells> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let styles = styles(&part(&mut archive, "xl/styles.bin").unwrap_or_default())?;
    if !styles.has_percentage() {
        return Some(Cells::new());
    }
    let path = sheet_path(&mut archive, sheet)?;
    cells(&part(&mut archive, &path)?, &styles)
}

fn part(archive: &mut Archive, path: &str) -> Option<Vec<u8>> {
    let is_it = |name: &str| name.replace('\\', "/").eq_ignore_ascii_case(path);
    let index = archive.file_names().position(|name| name.is_ok_and(|name| is_it(&name)))?;
    let mut bytes = Vec::new();
    archive.by_index(index).ok()?.read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn styles(part: &[u8]) -> Option<Styles> {
    // Named styles have XF records too, in a list that cells do not refer to.
    let (mut styles, mut is_of_cells) = (Styles::default(), false);
    for (kind, body) in records(part) {
        match kind {
            FMT => _ = styles.own.insert(u16_at(body, 0)?, shows_percent(&text_at(body, 2)?)),
            BEGIN_CELL_XFS => is_of_cells = true,
            XF if is_of_cells => styles.formats.push(u16_at(body, 2)?),
            END_CELL_XFS => break,
            _ => {}
        }
    }
    Some(styles)
}

fn sheet_path(archive: &mut Archive, sheet: usize) -> Option<String> {
    let book = part(archive, "xl/workbook.bin")?;
    let sheets = records(&book).filter(|&(kind, _)| kind == BUNDLE_SH);
    // A sheet with no part is not counted by calamine either.
    let id = sheets.filter_map(|(_, body)| text_at(body, 8)).nth(sheet)?;
    let links = String::from_utf8(part(archive, "xl/_rels/workbook.bin.rels")?).ok()?;
    let links = roxmltree::Document::parse(&links).ok()?;
    let link = links.descendants().find(|link| link.attribute("Id") == Some(&id))?;
    Some(format!("xl/{}", link.attribute("Target")?))
}

fn cells(sheet: &[u8], styles: &Styles) -> Option<Cells> {
    let (mut found, mut row, mut next) = (Cells::new(), 0, 0);
    for (kind, body) in records(sheet).skip_while(|&(kind, _)| kind != BEGIN_SHEET_DATA) {
        let (column, style) = match kind {
            ROW_HDR => {
                (row, next) = (u32_at(body, 0)?, 0);
                continue;
            }
            CELL_BLANK..=FMLA_ERROR => (u32_at(body, 0)?, u32_at(body, 4)?),
            // A short record is of the cell after the last one.
            SHORT_BLANK..=SHORT_ISST => (next, u32_at(body, 0)?),
            END_SHEET_DATA => break,
            _ => continue,
        };
        next = column.saturating_add(1);
        // The top byte holds flags.
        if styles.is_percentage(style as usize & 0xFF_FFFF) {
            found.push((row, column));
        }
    }
    Some(found)
}

fn text_at(body: &[u8], at: usize) -> Option<String> {
    let length = (u32_at(body, at)? as usize).checked_mul(2)?;
    Some(utf16(body[at + 4..].get(..length)?))
}

/// Each record's kind and body.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (take_number(&mut rest)?, take_number(&mut rest)?);
        Some((kind, rest.split_off(..length as usize)?))
    })
}

/// Seven bits a byte, the lowest first. The top bit says that another byte follows.
fn take_number(rest: &mut &[u8]) -> Option<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let byte = rest.split_off_first()?;
        number |= u32::from(byte & 0x7F) << shift;
        if byte & 0x80 == 0 {
            break;
        }
    }
    Some(number)
}
