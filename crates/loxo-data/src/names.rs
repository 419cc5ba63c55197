//! Names of sites and their labels: stored once, and compared as people mean them.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

/// A spelling held in [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(u32);

/// The same for spellings that differ only in case or spacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(pub u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Every distinct spelling, so that a million rows hold small numbers instead of strings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    spellings: Vec<(String, Key)>,
    by_spelling: HashMap<String, Name>,
    keys: HashMap<String, Key>,
}

impl Names {
    pub fn add(&mut self, spelling: &str) -> Name {
        if let Some(&name) = self.by_spelling.get(spelling) {
            return name;
        }
        let unused = Key(self.keys.len() as u32);
        let key = *self.keys.entry(fold(spelling)).or_insert(unused);
        let name = Name(self.spellings.len() as u32);
        self.spellings.push((without_zero_decimals(spelling).to_owned(), key));
        self.by_spelling.insert(spelling.to_owned(), name);
        name
    }

    pub fn text(&self, name: Name) -> &str {
        &self.spellings[name.index()].0
    }

    pub fn get(&self, name: Option<Name>) -> Option<&str> {
        name.map(|name| self.text(name))
    }

    pub fn key(&self, name: Name) -> Key {
        self.spellings[name.index()].1
    }

    /// For each name, the spelling that stands for all those with its key, chosen among `uses`
    /// without regard to their order. A `preferred` spelling beats the others.
    pub fn usual_spellings(
        &self,
        uses: impl Iterator<Item = Name>,
        preferred: &[Name],
    ) -> Vec<Name> {
        let mut frequency = vec![0_usize; self.spellings.len()];
        uses.for_each(|name| frequency[name.index()] += 1);
        let preferred: HashSet<_> = preferred.iter().collect();
        let merit = |name: Name| {
            let text = self.text(name);
            let (lower, upper) =
                (text.contains(char::is_lowercase), text.contains(char::is_uppercase));
            let is_plain = !text.ends_with('.') && unicode_normalization::is_nfkc(text);
            // A short name in capitals is an acronym; a long one is a slip of the shift key.
            let shouted = !lower && text.len() > 5;
            (
                preferred.contains(&name),
                !shouted,
                frequency[name.index()],
                lower && upper,
                is_plain,
                text,
            )
        };
        let all = || (0..self.spellings.len() as u32).map(Name);
        let mut best: Vec<Option<Name>> = vec![None; self.keys.len()];
        for name in all().filter(|name| frequency[name.index()] > 0) {
            let best = &mut best[self.key(name).0 as usize];
            if best.is_none_or(|best| merit(name) > merit(best)) {
                *best = Some(name);
            }
        }
        all().map(|name| best[self.key(name).0 as usize].unwrap_or(name)).collect()
    }
}

/// Site 12 is still site 12 after a program has saved it as `12.0`.
fn without_zero_decimals(text: &str) -> &str {
    match text.strip_suffix(".0").or_else(|| text.strip_suffix(".00")) {
        Some(whole) if !whole.is_empty() && whole.bytes().all(|b| b.is_ascii_digit()) => whole,
        _ => text,
    }
}

/// What is left of a name without its case, its spacing and a final full stop. Names that leave the
/// same are one.
pub fn fold(text: &str) -> String {
    let text = without_zero_decimals(text.trim());
    let lower = if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfkc().collect::<String>().to_lowercase()
    };
    let mut folded = String::with_capacity(lower.len());
    for word in lower.trim_end_matches('.').split_whitespace() {
        // "Block 1 1" is not "Block 11".
        if folded.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            folded.push(' ');
        }
        folded.push_str(word);
    }
    // The papers themselves use both spellings.
    folded.replace("savannah", "savanna")
}

/// Alphabetical order, but with runs of digits compared as numbers.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (mut left, mut right) = (a.as_bytes(), b.as_bytes());
    while let (Some(x), Some(y)) = (left.first(), right.first()) {
        let (order, length) = if x.is_ascii_digit() && y.is_ascii_digit() {
            let (m, n) = (digits(left), digits(right));
            (m.cmp(&n).then_with(|| left[..m].cmp(&right[..n])), m)
        } else {
            (x.to_ascii_lowercase().cmp(&y.to_ascii_lowercase()), 1)
        };
        if order.is_ne() {
            return order;
        }
        (left, right) = (&left[length..], &right[length..]);
    }
    left.len().cmp(&right.len()).then_with(|| a.cmp(b))
}
