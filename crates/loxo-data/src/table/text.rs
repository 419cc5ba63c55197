//! Text as it is typed and pasted.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Appends `raw` without what a reader of the cell would not see: outer and repeated spaces,
/// control characters, and the apostrophe that keeps a spreadsheet from running a formula.
pub(super) fn push_tidy(out: &mut String, raw: &str) {
    if is_tidy(raw.as_bytes()) {
        return out.push_str(raw);
    }
    let raw = without_colour_codes(raw);
    let start = out.len();
    let mut space = false;
    let mut push = |c: char| {
        if c.is_whitespace() {
            space = out.len() > start;
        } else if !c.is_control() && !is_invisible(c) {
            if std::mem::take(&mut space) {
                out.push(' ');
            }
            out.push(c);
        }
    };
    if raw.chars().all(|c| c < '\u{300}') {
        raw.chars().for_each(&mut push);
    } else {
        raw.nfc().for_each(&mut push);
    }
    if out[start..].starts_with('\'') && looks_like_formula(&out[start..]) {
        out.remove(start);
    }
}

/// Text copied from a terminal can carry codes such as `ESC[32m`.
fn without_colour_codes(raw: &str) -> Cow<'_, str> {
    let Some((first, rest)) = raw.split_once("\x1B[") else { return raw.into() };
    let after_codes = rest.split("\x1B[").map(|part| {
        let end = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        end.strip_prefix('m').unwrap_or(part)
    });
    [first].into_iter().chain(after_codes).collect::<String>().into()
}

fn is_tidy(bytes: &[u8]) -> bool {
    let mut previous = b' ';
    for &byte in bytes {
        if !matches!(byte, b' '..=b'~') || (previous == b' ' && matches!(byte, b' ' | b'\'')) {
            return false;
        }
        previous = byte;
    }
    previous != b' '
}

/// Soft hyphens, zero-width spaces, marks of text direction and byte-order marks.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}'
        | '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}

/// Whether a spreadsheet would run this text. Apostrophes are looked past, so that adding one on
/// writing and removing one on reading always gives the text back.
pub(crate) fn looks_like_formula(text: &str) -> bool {
    let first = text.chars().find(|&c| c != '\'' && !c.is_whitespace());
    matches!(first, Some('=' | '+' | '-' | '@' | '＝' | '＋' | '－' | '＠'))
}

/// Whether a cell is one of the usual ways of saying that there is no value.
pub(crate) fn is_missing(text: &str) -> bool {
    match text.as_bytes() {
        [] => true,
        [b'0'..=b'9', ..] | [_, _, _, _, _, ..] => false,
        // Case matters where it could be a name: Nan is a province with elephants.
        b"NA" | b"na" | b"NaN" | b"nan" | b"NAN" | b"NULL" | b"Null" | b"null" | b"<NA>" => true,
        _ => ["n/a", "n.a.", "n.a", "#n/a", "-", "--", "–", "—", ".", "?"]
            .iter()
            .any(|mark| text.eq_ignore_ascii_case(mark)),
    }
}

/// Whether a cell is one of the user's own marks for no value.
pub(crate) fn is_marked_missing(text: &str, marks: &[String]) -> bool {
    marks.iter().any(|mark| mark.trim().eq_ignore_ascii_case(text))
}

/// A cell that holds a name. `'NA` is how the name NA is written, to tell it from no name.
pub(crate) fn as_name(text: &str) -> &str {
    if text == "'NA" { "NA" } else { text }
}

/// Whether a cell shows that its formula failed.
pub(crate) fn is_formula_error(text: &str) -> bool {
    text.starts_with('#')
        && ["#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#SPILL!"].contains(&text)
}

/// Lower-case letters and digits alone, without accents.
pub(crate) fn letters_and_digits(text: &str) -> String {
    if text.is_ascii() {
        return text.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_ascii_lowercase();
    }
    let kept = text.nfkd().filter(|&c| c.is_alphanumeric() && !is_combining_mark(c));
    kept.flat_map(char::to_lowercase).collect()
}

/// The ASCII twin of a full-width character, as East Asian keyboards type them.
pub(crate) fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((c as u32 - 0xFEE0) as u8),
        '−' => '-',
        _ => c,
    }
}

/// Whether a character is part of a word, as an accent that is written apart from its letter is.
pub(crate) fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || is_combining_mark(c)
}
