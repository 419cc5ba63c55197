//! Names that may be one name written in two ways. They are suggested, and never merged.
//!
//! Comparing every pair would be too slow for many sites, so names are sorted by their start and
//! then by their end, and each is compared with its next few.

use std::collections::{BTreeMap, BTreeSet};

use loxo_schema::Code;

use super::Draft;
use crate::log::{Log, quoted};
use crate::names::Name;
use crate::record::Records;
use crate::table::letters_and_digits;

const NEIGHBOURS: usize = 4;

/// Words for the kind of place, which people shorten or leave out.
const DESIGNATIONS: [&str; 18] = [
    "national",
    "park",
    "parc",
    "np",
    "pn",
    "game",
    "reserve",
    "gr",
    "forest",
    "foret",
    "classee",
    "fr",
    "de",
    "du",
    "the",
    "ecosystem",
    "hunting",
    "block",
];
const COMPASS: [&str; 8] = ["north", "south", "east", "west", "nord", "sud", "est", "ouest"];

struct Spelling {
    name: Name,
    /// Only names of one country and species are compared.
    scope: (Option<Name>, Option<Name>),
    /// All the letters and digits.
    plain: String,
    /// The long words that tell one place from another.
    core: String,
    /// Numbers and short words: "Block 1" and "Block 2" are not slips for each other.
    marks: String,
    /// The words for the kind of place and the part of it.
    kind: Vec<String>,
}

impl Spelling {
    fn new(name: Name, text: &str, scope: (Option<Name>, Option<Name>)) -> Self {
        let (mut core, mut marks, mut kind) = (String::new(), String::new(), Vec::new());
        // "N.P." is one word, but "1.1" is not 11.
        let text = text.replace('.', if text.contains(char::is_numeric) { " " } else { "" });
        for word in text.split(|c: char| !c.is_alphanumeric()).map(letters_and_digits) {
            if DESIGNATIONS.contains(&word.as_str()) || COMPASS.contains(&word.as_str()) {
                kind.push(word);
            } else if word.len() < 4 || word.contains(char::is_numeric) {
                marks = format!("{marks} {word}");
            } else {
                core += &word;
            }
        }
        let marks = marks.split_whitespace().collect::<Vec<_>>().join(" ");
        Self { name, scope, plain: letters_and_digits(&text), core, marks, kind }
    }

    fn resembles(&self, other: &Self) -> bool {
        if self.scope != other.scope {
            return false;
        }
        let digits = |marks: &str| marks.replace(|c: char| !c.is_numeric() && c != ' ', "");
        if self.plain == other.plain {
            return digits(&self.marks).trim() == digits(&other.marks).trim();
        }
        if self.marks != other.marks || (self.core.is_empty() && self.marks.is_empty()) {
            return false;
        }
        if self.core == other.core {
            return same_kind(&self.kind, &other.kind) || same_kind(&other.kind, &self.kind);
        }
        self.kind == other.kind
            && self.core.len().max(other.core.len()) >= 5
            && self.core.len().abs_diff(other.core.len()) <= 1
            && strsim::osa_distance(&self.core, &other.core) == 1
    }
}

/// Whether the `short` words could be the `long` ones with some left out, or as initials.
fn same_kind(short: &[String], long: &[String]) -> bool {
    let initials: String = long.iter().filter_map(|word| word.chars().next()).collect();
    short.iter().all(|word| long.contains(word) || initials.contains(word.as_str()))
}

fn similar_pairs(mut spellings: Vec<Spelling>, records: &Records) -> BTreeSet<[Name; 2]> {
    let mut pairs = BTreeSet::new();
    let orders: [fn(&Spelling) -> String; 3] = [
        |spelling| spelling.plain.clone(),
        |spelling| format!("{} {}", spelling.marks, spelling.core),
        |spelling| spelling.marks.chars().chain([' ']).chain(spelling.core.chars().rev()).collect(),
    ];
    for order in orders {
        spellings.sort_by_cached_key(|spelling| (spelling.scope, order(spelling)));
        for (at, a) in spellings.iter().enumerate() {
            for b in spellings[at + 1..].iter().take(NEIGHBOURS).filter(|b| a.resembles(b)) {
                let mut pair = [a.name, b.name];
                pair.sort_by_key(|&name| records.names.text(name));
                pairs.insert(pair);
            }
        }
    }
    pairs
}

pub(super) fn suggest(sites: &[Vec<Draft>], records: &mut Records, log: &mut Log) {
    let firsts = || sites.iter().map(|drafts| &records.all[drafts[0].parts[0]]);
    let both = |[a, b]: [Name; 2]| [a, b].map(|name| quoted(records.names.text(name)));
    let spelling = |name, scope| Spelling::new(name, records.names.text(name), scope);

    // A slip in one of these splits a site or a group in two.
    let labels: [(&str, BTreeSet<_>); 3] = [
        ("countries", firsts().filter_map(|record| record.country).collect()),
        ("species", firsts().filter_map(|record| record.species).collect()),
        ("regions", firsts().filter_map(|record| record.region).collect()),
    ];
    for (what, names) in labels {
        let mut spellings: Vec<_> = names.into_iter().map(|n| spelling(n, (None, None))).collect();
        // "Sudan" and "South Sudan" differ, and "forrest" is a slip for "forest".
        for spelling in &mut spellings {
            spelling.core = std::mem::take(&mut spelling.kind).concat() + &spelling.core;
        }
        for [a, b] in similar_pairs(spellings, records).into_iter().take(10).map(both) {
            log.warn(
                Code::SIMILAR_NAMES,
                format!("the {what} {a} and {b} were kept apart; correct one if they are the same"),
            );
        }
    }

    let spellings = firsts().filter_map(|r| Some(spelling(r.site?, (r.country, r.species))));
    let pairs = similar_pairs(spellings.collect(), records);
    let warning = |&pair: &[Name; 2]| {
        let [a, b] = both(pair);
        let text = format!(
            "the sites {a} and {b} were kept apart; if they are one, join them with --aliases"
        );
        Code::SIMILAR_NAMES.says(text).at_sites(pair.map(|name| records.names.text(name)))
    };
    let mut warnings: Vec<_> = pairs.iter().map(warning).collect();
    warnings.sort_by(|a, b| a.message.cmp(&b.message));
    log.warn_of_some(warnings, "pairs of sites have similar names");

    let others: BTreeMap<_, _> = pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]).collect();
    for &part in sites.iter().flatten().flat_map(|draft| &draft.parts) {
        if let Some(&other) = records.all[part].site.and_then(|site| others.get(&site)) {
            let detail = format!("warning: a name like {}", quoted(records.names.text(other)));
            records.all[part].remark(&detail);
        }
    }
}
