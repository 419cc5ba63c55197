//! What the user is told along the way, and the wording that messages share.

/// Notes say how the input was read. Warnings ask the user to check something.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// More warnings of one kind than this would bury the other kinds.
const WARNINGS_PER_KIND: usize = 5;

impl Log {
    pub fn note(&mut self, text: String) {
        self.notes.push(text);
    }

    pub fn warn(&mut self, text: String) {
        self.warnings.push(text);
    }

    /// Two columns could be the `role`. Their headings are in quotes already.
    pub fn warn_of_rival(&mut self, file: &str, role: &str, taken: &str, rival: &str) {
        self.warn(format!(
            "{file}: took {taken} as the {role}; to take {rival}, give --column {role}={rival}"
        ));
    }

    /// Gives the first few of `warnings`, then the number of the `others`.
    pub fn warn_of_some(&mut self, mut warnings: Vec<String>, others: &str) {
        if warnings.len() > WARNINGS_PER_KIND + 1 {
            let more = warnings.len() - WARNINGS_PER_KIND;
            warnings.truncate(WARNINGS_PER_KIND);
            warnings.push(format!("{more} more {others}; audit.csv marks each one"));
        }
        self.warnings.append(&mut warnings);
    }
}

/// A user's text in quotes, cut short if it would swamp the message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("\"{}…\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// The first dozen items with commas between them, and the number of the rest.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(12).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
