//! Users' text, made safe to show.

/// `text` on one line, without the characters that steer a terminal, reverse the text around
/// them, or are forbidden in XML. Line breaks and tabs become spaces, and the rest become `�`.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c.is_whitespace() { ' ' } else { inert(c) }).collect()
}

fn inert(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => character,
        '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    }
}

/// `text` as the content of an element or a quoted attribute, in HTML or SVG.
pub(crate) fn escaped(text: &str) -> String {
    let mut markup = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => markup.push_str("&amp;"),
            '<' => markup.push_str("&lt;"),
            '>' => markup.push_str("&gt;"),
            '"' => markup.push_str("&quot;"),
            '\'' => markup.push_str("&#39;"),
            _ => markup.push(inert(character)),
        }
    }
    markup
}
