//! The records of an xls file that say which cells are percentages. Their names are from MS-XLS.

use std::io::{Cursor, Read};

use super::{Cells, Styles, shows_percent, u16_at, u32_at, utf16};

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000A;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00BD;
const XF: u16 = 0x00E0;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BOF: u16 = 0x0809;

/// The version that a BOF record gives for Excel 5 and 95.
const BIFF5: u16 = 0x0500;

/// `None` if the file is damaged.
pub(in crate::table::formats) fn in_xls(bytes: &[u8], sheet: usize) -> Option<Cells> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let mut stream = Vec::new();
    let book = file.open_stream("Workbook").or_else(|_| file.open_stream("Book")).ok()?;
    book.take(bytes.len() as u64).read_to_end(&mut stream).ok()?;

    let (mut styles, mut sheets, mut is_old) = (Styles::default(), Vec::new(), false);
    for (kind, body) in records(&stream) {
        match kind {
            BOF => is_old = u16_at(body, 0)? == BIFF5,
            FORMAT => styles.own.extend(format(body, is_old)),
            XF => styles.formats.push(u16_at(body, 2)?),
            BOUND_SHEET => sheets.push(u32_at(body, 0)? as usize),
            EOF => break,
            _ => {}
        }
    }
    match styles.has_percentage() {
        true => cells(stream.get(*sheets.get(sheet)?..)?, &styles),
        false => Some(Cells::new()),
    }
}

/// A format's number, and whether it is a percentage.
fn format(body: &[u8], is_old: bool) -> Option<(u16, bool)> {
    let code = match body {
        // The signs that matter are the same in every code page.
        [_, _, _, text @ ..] if is_old => String::from_utf8_lossy(text).into_owned(),
        [_, _, _, _, flags, text @ ..] if flags & 1 == 1 => utf16(text),
        _ => body.get(5..)?.iter().copied().map(char::from).collect(),
    };
    Some((u16_at(body, 0)?, shows_percent(&code)))
}

fn cells(sheet: &[u8], styles: &Styles) -> Option<Cells> {
    let (mut found, mut depth) = (Cells::new(), 0);
    for (kind, body) in records(sheet) {
        // A chart on the sheet has its own BOF and EOF, and cells of its own between them.
        let count = match kind {
            BOF => {
                depth += 1;
                continue;
            }
            EOF if depth <= 1 => break,
            EOF => {
                depth -= 1;
                continue;
            }
            NUMBER | RK | FORMULA if depth <= 1 => 1,
            MUL_RK if depth <= 1 => body.len().saturating_sub(6) / 6,
            _ => continue,
        };
        let (row, first) = (u16_at(body, 0)?.into(), u32::from(u16_at(body, 2)?));
        for at in 0..count {
            if styles.is_percentage(u16_at(body, 4 + 6 * at)?.into()) {
                found.push((row, first + at as u32));
            }
        }
    }
    Some(found)
}

/// Each record's kind and body.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (u16_at(rest, 0)?, u16_at(rest, 2)?);
        rest = &rest[4..];
        Some((kind, rest.split_off(..usize::from(length))?))
    })
}
