//! What the user is told along the way, and the wording that messages share.

use loxo_schema::{Code, Diagnostic, Severity, TableReading};

/// Notes say how the input was read. Warnings ask the user to check something.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// Both, with their codes.
    pub diagnostics: Vec<Diagnostic>,
    /// What each column of each survey table was read as.
    pub tables: Vec<TableReading>,
}

/// More warnings of one kind than this would bury the other kinds.
const WARNINGS_PER_KIND: usize = 5;

impl Log {
    pub fn add(&mut self, diagnostic: Diagnostic) {
        let is_note = diagnostic.severity == Severity::Info;
        let list = if is_note { &mut self.notes } else { &mut self.warnings };
        list.push(diagnostic.message.clone());
        self.diagnostics.push(diagnostic);
    }

    pub fn note(&mut self, text: String) {
        self.add(Code::AS_READ.says(text));
    }

    pub fn warn(&mut self, code: Code, text: String) {
        self.add(code.says(text));
    }

    /// Two columns could be the `role`. Their headings are in quotes already.
    pub fn warn_of_rival(&mut self, file: &str, role: &str, taken: &str, rival: &str) {
        self.warn(
            Code::DOUBTFUL_COLUMN,
            format!(
                "{file}: took {taken} as the {role}; to take {rival}, give --column {role}={rival}"
            ),
        );
    }

    /// Gives the first few of `warnings`, then the number of the `others`.
    pub fn warn_of_some(&mut self, mut warnings: Vec<Diagnostic>, others: &str) {
        if warnings.len() > WARNINGS_PER_KIND + 1 {
            let rest = warnings.split_off(WARNINGS_PER_KIND);
            let message = format!("{} more {others}; audit.csv marks each one", rest.len());
            warnings.extend(as_one(rest, message));
        }
        warnings.into_iter().for_each(|warning| self.add(warning));
    }
}

/// One diagnostic for several of a kind, with all their rows and sites.
pub(crate) fn as_one(alike: Vec<Diagnostic>, message: String) -> Option<Diagnostic> {
    let mut one = alike.into_iter().reduce(|mut all, next| {
        all.rows.extend(next.rows);
        all.sites.extend(next.sites);
        all
    })?;
    one.sites.sort_unstable();
    one.sites.dedup();
    one.message = message;
    Some(one)
}

/// A user's text in quotes, cut short if it would swamp the message.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, 80))
}

pub(crate) fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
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
