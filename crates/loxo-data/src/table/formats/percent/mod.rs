//! Which cells of an Excel sheet are shown as percentages, and so store a hundredth of what is seen.
//!
//! calamine gives number formats for xlsx alone, so the records of xls and xlsb are read here.

mod xls;
mod xlsb;

use std::collections::HashMap;
use std::io::{Read, Seek};

use calamine::{Xlsx, XlsxError};

pub(super) use xls::in_xls;
pub(super) use xlsb::in_xlsb;

/// Rows and columns, from 0.
type Cells = Vec<(u32, u32)>;

pub(super) fn in_xlsx(book: &mut Xlsx<impl Read + Seek>, sheet: &str) -> Result<Cells, XlsxError> {
    let mut cells = book.worksheet_cells_reader(sheet)?;
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
    let is_percentage: Vec<bool> =
        formats.map(|f| f.is_some_and(|f| shows_percent(&f.format_code))).collect();
    let (mut found, has_any) = (Cells::new(), is_percentage.contains(&true));
    while has_any && let Some((row, column, style)) = cells.next_style_id()? {
        if is_percentage.get(style) == Some(&true) {
            found.push((row, column));
        }
    }
    Ok(found)
}

/// What a binary workbook says of its number formats.
#[derive(Default)]
struct Styles {
    /// Whether each format that it spells out is a percentage, by the format's number.
    own: HashMap<u16, bool>,
    /// The number of each style's format.
    formats: Vec<u16>,
}

impl Styles {
    fn is_percentage(&self, style: usize) -> bool {
        // 9 and 10 are Excel's built-in 0% and 0.00%.
        let is_so = |format| self.own.get(format).copied().unwrap_or(matches!(format, 9 | 10));
        self.formats.get(style).is_some_and(is_so)
    }

    fn has_percentage(&self) -> bool {
        (0..self.formats.len()).any(|style| self.is_percentage(style))
    }
}

/// Whether a number format multiplies by 100. A sign that is quoted, escaped or padding does not.
fn shows_percent(format: &str) -> bool {
    let mut signs = format.chars();
    while let Some(sign) = signs.next() {
        match sign {
            '%' => return true,
            '"' => signs.find(|&next| next == '"'),
            '[' => signs.find(|&next| next == ']'),
            '\\' | '_' | '*' => signs.next(),
            _ => None,
        };
    }
    false
}

fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn utf16(bytes: &[u8]) -> String {
    encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_bare_sign_multiplies() {
        for format in ["0%", "0.0 %", "[Red]0%", "\"CV \"0%", "\\\"0%", "0\\\\%"] {
            assert!(shows_percent(format), "{format}");
        }
        for format in ["General", "0\"%\"", "0\\%", "0.0_%", "0*%", "0[$%-409]"] {
            assert!(!shows_percent(format), "{format}");
        }
    }
}
