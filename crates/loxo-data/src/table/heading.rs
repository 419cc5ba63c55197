//! Headings, matched without regard to case, accents, spaces, punctuation or a unit in brackets.

use super::text::{letters_and_digits, narrow};
use crate::log::quoted;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Heading {
    /// As it is written.
    pub text: String,
    /// The letters and digits before any bracket: `area` for `Area (km²)`.
    pub key: String,
    /// The letters and digits from the bracket on: `km2` for `Area (km²)`.
    pub unit: String,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let bracket = text.find(|c| matches!(narrow(c), '(' | '[' | '{')).filter(|&at| at > 0);
        let (name, unit) = text.split_at(bracket.unwrap_or(text.len()));
        Self {
            text: text.to_owned(),
            key: letters_and_digits(name),
            unit: letters_and_digits(unit),
        }
    }

    pub fn is_percentage(&self) -> bool {
        self.text.contains(['%', '％']) || self.unit == "percent" || self.key.ends_with("percent")
    }

    /// A warning if the numbers below are in thousands or millions.
    pub fn scale_warning(&self) -> Option<String> {
        let is_scaled = ["000", "thousand", "million"].iter().any(|x| self.unit.contains(x));
        (is_scaled && !self.unit.starts_with("per")).then(|| {
            format!("{} was used as it is written, not multiplied out", quoted(&self.text))
        })
    }

    /// The position of the heading that a user means by `wanted`.
    pub fn find(headings: &[Heading], wanted: &str) -> Option<usize> {
        let wanted = Heading::new(wanted.trim());
        let whole = format!("{}{}", wanted.key, wanted.unit);
        let exact = headings.iter().position(|heading| heading.text == wanted.text);
        if wanted.key.is_empty() {
            return exact.filter(|_| !wanted.text.is_empty());
        }
        let with_unit = |heading: &Heading| whole.strip_prefix(&heading.key) == Some(&heading.unit);
        exact.or_else(|| headings.iter().position(with_unit)).or_else(|| {
            let mut alike = (0..headings.len()).filter(|&at| headings[at].key == whole);
            alike.next().filter(|_| alike.next().is_none())
        })
    }
}
