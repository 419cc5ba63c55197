//! From bytes to text, whatever the encoding.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use loxo_schema::Code;

use crate::DataError;
use crate::log::{Log, quoted};
use crate::table::source::Source;

/// Enough text to tell an encoding by.
const SAMPLE_BYTES: usize = 16_384;

pub(super) fn decode<'a>(
    source: &'a Source,
    label: Option<&str>,
    log: &mut Log,
) -> Result<Cow<'a, str>, DataError> {
    let (file, mut bytes) = (&source.name, source.bytes.as_slice());
    let mut known = label.map(encoding_named).transpose()?;
    if let Some((marked, length)) = Encoding::for_bom(bytes) {
        bytes = &bytes[length..];
        known = (marked != UTF_8).then_some(marked);
    } else if let Some(wide) = unmarked_utf16(bytes) {
        known = Some(wide);
    } else if !bytes.is_ascii() && str::from_utf8(bytes).is_ok() {
        // Other encodings are valid UTF-8 only by a rare chance, so the label meant another file.
        known = None;
    }

    let text = if let Some(encoding) = known {
        encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
            let name = encoding.name();
            DataError::file(file, format!("this is not valid {name}; save it again as UTF-8"))
        })?
    } else if let Ok(text) = str::from_utf8(bytes) {
        Cow::Borrowed(text)
    } else {
        let (text, encoding) = guess(bytes);
        let mut words = text.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric());
        let example = quoted(words.find(|word| !word.is_ascii()).unwrap_or_default());
        log.warn(
            Code::ENCODING,
            format!(
                "{file} is not in UTF-8, and was read as {encoding}; if {example} is misspelt, \
             give --encoding"
            ),
        );
        Cow::Owned(text)
    };

    let controls = text.bytes().take(SAMPLE_BYTES).filter(|byte| (1..9).contains(byte)).count();
    if controls * 100 > text.len().min(SAMPLE_BYTES) {
        return Err(DataError::file(file, "this is not a table; save it as CSV, xlsx or Parquet"));
    }
    Ok(text)
}

fn encoding_named(label: &str) -> Result<&'static Encoding, DataError> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        DataError::Options(format!(
            "--encoding {} is not known; try windows-1252, windows-1250, macintosh or shift_jis",
            quoted(label)
        ))
    })
}

/// Digits and separators leave every other byte of UTF-16 zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(500);
    let mostly_zero = |side: usize| {
        pairs().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() * 2 > pairs().count()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly_zero(side)).map(|x| x.1)
}

/// Decodes what is not valid UTF-8, and names the encoding that was assumed.
fn guess(bytes: &[u8]) -> (String, &'static str) {
    let lines = bytes.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii());
    let mut sample = Vec::new();
    let (mut valid, mut stray) = (0, 0);
    for line in lines {
        for chunk in line.utf8_chunks() {
            valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            stray += chunk.invalid().len();
        }
        if sample.len() < SAMPLE_BYTES {
            sample.extend(line.iter().take(SAMPLE_BYTES).chain(b"\n"));
        }
    }
    // Latin script has its accents among plain letters; other scripts come in runs.
    let latin = !sample.split(u8::is_ascii).any(|run| run.len() > 3);

    // Rows pasted from a Windows file into a UTF-8 one.
    if valid > stray || (latin && valid > 0) {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        return (text, "a mixture of UTF-8 and windows-1252");
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    // A few accents are too little to go on, so lean towards the commonest code page.
    let encoding = detector.guess(latin.then_some(b"fr".as_slice()), Utf8Detection::Deny);
    (encoding.decode_without_bom_handling(bytes).0.into_owned(), encoding.name())
}
