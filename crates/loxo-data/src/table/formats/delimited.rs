//! Text with commas, semicolons, tabs, bars or spaces between its cells.
//!
//! The csv crate is not used, because it skips blank lines without counting them, misreads a
//! quoted cell after a space, and lets an unclosed quote swallow the rest of the file.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::DataError;
use crate::table::grid::{Grid, Kind, too_many_rows};
use crate::table::{HEADER_SEARCH, HeaderScore, LIKELY_HEADER, MAX_ROWS, find_header, sureness};

/// Reads the cells, and gives the separator that was found.
pub(super) fn read(file: &str, text: &str, score: HeaderScore) -> Result<(Grid, char), DataError> {
    // Counting lines is far quicker than splitting them. Twice the limit allows for blank ones.
    if text.len() > 2 * MAX_ROWS && text.matches('\n').nth(2 * MAX_ROWS).is_some() {
        return Err(too_many_rows(file));
    }
    // R's `write.table` puts a backslash before a quotation mark in a cell.
    let has_escapes =
        text.split("\\\"").skip(1).any(|rest| rest.starts_with(char::is_alphanumeric));
    let (text, separator) = match declared_separator(text) {
        Some(declared) => declared,
        None => (text, likeliest_separator(file, text, has_escapes, score)),
    };
    let mut grid = Grid::default();
    Splitter { file, text, separator, has_escapes, at: 0 }.split(&mut grid, usize::MAX)?;
    Ok((grid, separator.into()))
}

/// Excel obeys a first line such as `sep=;`, and does not count it as a row.
fn declared_separator(text: &str) -> Option<(&str, u8)> {
    let (line, rest) = text.split_once('\n')?;
    match line.trim_end_matches('\r').trim_matches('"').as_bytes() {
        [b's', b'e', b'p', b'=', separator] => Some((rest, *separator)),
        _ => None,
    }
}

/// The separator that shows the best header, and then the most regular rows.
fn likeliest_separator(file: &str, text: &str, has_escapes: bool, score: HeaderScore) -> u8 {
    let merit = |&separator: &u8| {
        let mut sample = Grid::default();
        // The rows before a fault still count; the fault is reported if this separator wins.
        let _ = Splitter { file, text, separator, has_escapes, at: 0 }
            .split(&mut sample, HEADER_SEARCH);
        let mut widths = BTreeMap::new();
        for index in 0..sample.len() {
            *widths.entry(sample.row(index).len()).or_insert(0_usize) += 1;
        }
        let (rows, width) =
            widths.iter().map(|(&width, &rows)| (rows, width)).max().unwrap_or((0, 0));
        // Any row of words could be a header, so only a likely one speaks for a separator.
        let scored = find_header(&sample, score).map(|(_, score)| score);
        let header = scored.filter(|&score| score > LIKELY_HEADER).unwrap_or(0);
        if separator == b' ' {
            // Titles and names hold spaces too, so any other separator that works comes first.
            (0, usize::from(width > 1) * rows, 0, 0)
        } else if width > 1 || header > 0 {
            (sureness(header), rows, header, width)
        } else {
            (0, 0, 0, 0)
        }
    };
    // Of equals, the last wins.
    b" |\t;,".iter().copied().max_by_key(merit).unwrap_or(b',')
}

struct Splitter<'a> {
    file: &'a str,
    text: &'a str,
    separator: u8,
    has_escapes: bool,
    at: usize,
}

impl<'a> Splitter<'a> {
    fn split(mut self, grid: &mut Grid, most_rows: usize) -> Result<(), DataError> {
        let bytes = self.text.as_bytes();
        let mut row = 0;
        while self.at < bytes.len() && grid.len() < most_rows {
            row += 1;
            loop {
                let cell = self.cell(row)?;
                grid.push(self.file, &cell, Kind::Text)?;
                if self.separator == b' ' {
                    self.skip_blanks();
                }
                match &bytes[self.at..] {
                    [] => {}
                    [b'\r', b'\n', ..] => self.at += 2,
                    [b'\r' | b'\n', ..] => self.at += 1,
                    _ => {
                        self.at += usize::from(self.separator != b' ');
                        continue;
                    }
                }
                break;
            }
            grid.end_row(self.file, row)?;
        }
        Ok(())
    }

    fn cell(&mut self, row: u32) -> Result<Cow<'a, str>, DataError> {
        self.skip_blanks();
        let (start, bytes) = (self.at, self.text.as_bytes());
        if bytes.get(start) == Some(&b'"') {
            // A backslash may also end a cell, as in a Windows path, so both readings are tried.
            let readings = [self.has_escapes, !self.has_escapes];
            if let Some(cell) = readings.into_iter().find_map(|escapes| self.quoted(start, escapes))
            {
                return Ok(cell);
            }
            // The quotes are part of the text, as in `"Big" Lake`, unless they span rows.
            let close = self.closing_quote(start, self.has_escapes);
            let close = close.filter(|&close| !self.text[start..close].contains(['\n', '\r']));
            self.at = close.ok_or_else(|| self.unclosed(row))?;
        }
        while self.at < bytes.len() && !self.ends_cell(bytes[self.at]) {
            self.at += 1;
        }
        Ok(self.text[start..self.at].into())
    }

    /// The text between the quote at `start` and its partner, if the cell ends there.
    fn quoted(&mut self, start: usize, escapes: bool) -> Option<Cow<'a, str>> {
        let close = self.closing_quote(start, escapes)?;
        self.at = close + 1;
        if self.separator != b' ' {
            self.skip_blanks();
        }
        let inside = &self.text[start + 1..close];
        let is_whole = self.text.as_bytes().get(self.at).is_none_or(|&byte| self.ends_cell(byte));
        is_whole.then(|| match inside.contains('"') {
            false => inside.into(),
            true if escapes && inside.contains("\\\"") => inside.replace("\\\"", "\"").into(),
            true => inside.replace("\"\"", "\"").into(),
        })
    }

    fn closing_quote(&self, start: usize, escapes: bool) -> Option<usize> {
        let mut from = start + 1;
        loop {
            let quote = from + self.text[from..].find('"')?;
            from = match self.text.as_bytes().get(quote + 1) {
                _ if escapes && self.text[..quote].ends_with('\\') => quote + 1,
                Some(b'"') => quote + 2,
                _ => return Some(quote),
            };
        }
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.separator
            || matches!(byte, b'\n' | b'\r')
            || (byte == b'\t' && self.separator == b' ')
    }

    fn skip_blanks(&mut self) {
        let bytes = self.text.as_bytes();
        while self.at < bytes.len()
            && (bytes[self.at] == b' ' || (bytes[self.at] == b'\t' && self.separator != b'\t'))
        {
            self.at += 1;
        }
    }

    fn unclosed(&self, row: u32) -> DataError {
        let problem = format!("a quotation mark in row {row} is never closed; close or remove it");
        DataError::file(self.file, problem)
    }
}
