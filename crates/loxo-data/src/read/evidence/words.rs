//! What a heading or a cell is about, by its words.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::vocabulary::{Sense, WORDS};
use crate::table::{is_in_word, letters_and_digits};

/// For each word, its senses anywhere and its senses among known words, as bits.
static SENSES: LazyLock<HashMap<&str, [u64; 2]>> = LazyLock::new(|| {
    let mut senses = HashMap::<_, [u64; 2]>::new();
    for (sense, words) in WORDS {
        for word in words.split(' ') {
            let bits = senses.entry(word.trim_end_matches('?')).or_default();
            bits[0] |= u64::from(!word.ends_with('?')) << *sense as u8;
            bits[1] |= 1 << *sense as u8;
        }
    }
    senses
});

/// No heading that matters is longer, and a paragraph in a cell would take time.
const MOST_WORDS: usize = 12;

#[derive(Clone, Debug, Default)]
pub(in crate::read) struct Words {
    /// The senses of each word but fillers and numbers.
    senses: Vec<u64>,
    /// A word is unknown, as those of a place's own name are.
    pub has_unknown: bool,
    /// The numbers among the words.
    pub numbers: Vec<f64>,
}

impl Words {
    pub fn of(text: &str) -> Self {
        let (mut found, mut numbers) = (Vec::new(), Vec::new());
        let words = if text == "pH" { vec![text] } else { split(text) };
        let ends_briefly = words.last().is_some_and(|word| {
            word.len() <= 2 && word.bytes().all(|byte| byte.is_ascii_alphabetic())
        });
        for word in words.into_iter().take(MOST_WORDS) {
            match word.parse::<f64>() {
                Ok(number) if word.starts_with(char::is_numeric) => numbers.push(number),
                _ => found.extend(look_up(&letters_and_digits(word))),
            }
        }
        // The A of "Survey A" and the DE of "count_de" are names: no heading ends in an article.
        if let [_, .., last] = &mut found[..]
            && last[1] == 1 << Sense::Filler as u8
            && ends_briefly
        {
            *last = [0; 2];
        }
        found.extend(text.contains(['#', '°']).then(|| [1 << Sense::Number as u8; 2]));
        found.extend(text.starts_with('%').then_some([1 << Sense::Covariate as u8; 2]));
        // In "se_density" it is no point of the compass.
        let is_se = ["se_", "se."].iter().any(|mark| text.starts_with(mark))
            || ["_se", ".se"].iter().any(|mark| text.ends_with(mark));
        found.extend(is_se.then_some([1 << Sense::Se as u8; 2]));
        let has_unknown = found.contains(&[0; 2]);
        found.retain(|bits| bits[1] != 1 << Sense::Filler as u8);
        // A Snow Goose is no measure of snow.
        if let [first, .., last] = &mut found[..]
            && last[0] >> Sense::Animal as u8 & 1 == 1
        {
            first[1] &= first[0] | !(1 << Sense::Covariate as u8);
        }
        let senses = found.iter().map(|bits| bits[usize::from(!has_unknown)]).collect();
        Self { senses, has_unknown, numbers }
    }

    /// The number of its words, but for fillers and numbers.
    pub fn len(&self) -> usize {
        self.senses.len()
    }

    pub fn means_the_same_as(&self, other: &Self) -> bool {
        self.senses == other.senses
    }

    pub fn has(&self, sense: Sense) -> bool {
        self.senses.iter().any(|bits| bits >> sense as u8 & 1 == 1)
    }

    pub fn has_any(&self, senses: &[Sense]) -> bool {
        senses.iter().any(|&sense| self.has(sense))
    }

    /// Whether it has words, and each has one of these senses.
    pub fn has_only(&self, senses: &[Sense]) -> bool {
        let wanted = senses.iter().fold(0, |bits, &sense| bits | 1 << sense as u8);
        !self.senses.is_empty() && self.senses.iter().all(|bits| bits & wanted != 0)
    }

    pub fn starts_with(&self, sense: Sense) -> bool {
        self.senses.first().is_some_and(|bits| bits >> sense as u8 & 1 == 1)
    }

    pub fn ends_with(&self, sense: Sense) -> bool {
        self.senses.last().is_some_and(|bits| bits >> sense as u8 & 1 == 1)
    }

    /// Whether it names an animal: Grey Seal does, and Seal Island does not.
    pub fn is_animal(&self) -> bool {
        self.has(Sense::Animal) && !self.has(Sense::Place)
    }
}

/// The senses of a word, or of the two known words that it runs together.
fn look_up(word: &str) -> Vec<[u64; 2]> {
    let known = |word: &str| {
        let singulars = ["", "s", "es"].map(|ending| word.strip_suffix(ending));
        let forms = singulars.into_iter().flatten().filter(|form| *form == word || form.len() > 1);
        forms.filter_map(|form| SENSES.get(form).copied()).next()
    };
    if let Some(bits) = known(word) {
        return vec![bits];
    }
    let has = |bits: [u64; 2], sense: Sense| bits[1] >> sense as u8 & 1 == 1;
    // Names are made of short words by chance, so one of the two must be long and sure.
    let halves = (1..word.len().min(24)).filter_map(|at| {
        let (first, second) = word.split_at_checked(at)?;
        let bits = [known(first)?, known(second)?];
        let is_sure = |half: &str, bits: [u64; 2]| half.len() > 3 && bits[0] != 0;
        let is_brief =
            |half: &str| half.len() < 3 && !["n", "id", "no", "nb", "se", "sd"].contains(&half);
        let is_limit = first.len() > 1
            && second.len() > 1
            && [bits, [bits[1], bits[0]]].iter().any(|&[interval, side]| {
                has(interval, Sense::Interval)
                    && (has(side, Sense::Lower) || has(side, Sense::Upper))
            });
        let is_phrase = (is_sure(first, bits[0]) || is_sure(second, bits[1]))
            && !is_brief(first)
            && !is_brief(second);
        (is_limit || is_phrase).then_some(bits)
    });
    match halves.into_iter().next() {
        // A killdeer is no measure of deer.
        Some([first, second]) if has(first, Sense::Covariate) && has(second, Sense::Animal) => {
            vec![second]
        }
        Some(both) => both.into(),
        None => vec![[0; 2]],
    }
}

/// Splits at punctuation, at a capital after a small letter, and around numbers such as 97.5.
fn split(text: &str) -> Vec<&str> {
    let letters: Vec<(usize, char)> = text.char_indices().take(200).collect();
    let at = |index: usize| letters.get(index).map_or(' ', |&(_, letter)| letter);
    let (mut words, mut start) = (Vec::new(), None);
    for (index, &(place, letter)) in letters.iter().enumerate() {
        let (before, after) = (at(index.wrapping_sub(1)), at(index + 1));
        let is_point = letter == '.' && before.is_numeric() && after.is_numeric();
        let is_kept = is_in_word(letter) || is_point;
        // The C of ICinf and the I of CIlow end a word, where the E of SDEstimate starts one.
        let ends_acronym = start.is_some_and(|start| {
            ["IC", "CI", "CL"]
                .iter()
                .any(|one| place == start + 1 && text[start..].starts_with(one))
        });
        let is_capital = letter.is_uppercase()
            && (before.is_lowercase()
                || (before.is_uppercase() && after.is_lowercase() && !ends_acronym));
        let is_edge = before != '.' && !is_point && before.is_numeric() != letter.is_numeric();
        if !is_kept || is_capital || is_edge {
            words.extend(start.take().map(|start| &text[start..place]));
        }
        start = start.or(is_kept.then_some(place));
    }
    let end = letters.last().map_or(0, |(place, letter)| place + letter.len_utf8());
    words.extend(start.map(|start| &text[start..end]));
    words
}

/// Whether a name is like the four-letter codes of birds and bats.
pub(in crate::read) fn is_species_code(text: &str) -> bool {
    text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// Whether a name has the form of `Anas minor`, with an epithet that ends as Latin ones do.
pub(in crate::read) fn is_binomial(text: &str) -> bool {
    const ENDINGS: [&str; 12] =
        ["a", "us", "um", "is", "i", "ae", "or", "ns", "es", "os", "x", "o"];
    let mut words = text.split([' ', '_', '.']).filter(|word| !word.is_empty());
    let (Some(genus), Some(epithet)) = (words.next(), words.next()) else { return false };
    let is_small = |word: &str| word.bytes().all(|byte| byte.is_ascii_lowercase());
    genus.starts_with(|c: char| c.is_ascii_uppercase())
        && genus.len() > 2
        && is_small(&genus[1..])
        && epithet.len() > 3
        && is_small(epithet)
        && ENDINGS.iter().any(|ending| epithet.ends_with(ending))
        && !Words::of(text).has_any(&[Sense::Place, Sense::Class, Sense::Count, Sense::Covariate])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_split_into_words() {
        let cases: [(&str, &[&str]); 5] = [
            ("individualCount", &["individual", "Count"]),
            ("SDEstimate_adults", &["SD", "Estimate", "adults"]),
            ("LCL-90%", &["LCL", "90"]),
            ("q97.5", &["q", "97.5"]),
            ("Año de censo", &["Año", "de", "censo"]),
        ];
        for (heading, words) in cases {
            assert_eq!(split(heading), words);
        }
    }

    #[test]
    fn a_word_in_a_name_is_not_taken_at_its_word() {
        assert!(Words::of("Long").has(Sense::Longitude));
        assert!(!Words::of("Long Tom").has(Sense::Longitude));
        assert!(Words::of("sitename").has(Sense::Place));
        assert!(Words::of("Grey.Seals").is_animal() && !Words::of("Seal Island").is_animal());
    }
}
