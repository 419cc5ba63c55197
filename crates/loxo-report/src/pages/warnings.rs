//! Warnings and notes as a review panel reads them: what was found, without the flags that mend it.

use minijinja::value::Serde;
use minijinja::{Value, context};

use crate::{Report, Warning};

/// So many are in view, and the rest are folded away.
const MOST_IN_VIEW: usize = 3;
/// With fewer words than this, what precedes the advice is only a file's name or a lead-in.
const LEAST_WORDS: usize = 4;
const SEE_APPENDIX: &str = "There is advice on the settings in the appendix.";

pub(super) fn warnings(Report { fit, ranked_warnings, .. }: &Report) -> Value {
    let unranked = |message: &String| Warning { message: message.clone(), ..Warning::default() };
    let all: Vec<Warning> = match ranked_warnings.is_empty() {
        true => fit.warnings.iter().chain(&fit.row_warnings).map(unranked).collect(),
        false => ranked_warnings.clone(),
    };
    let findings: Vec<String> = (all.iter())
        .map(|one| finding(&one.message).or(finding(&one.meaning)).unwrap_or(SEE_APPENDIX.into()))
        .collect();
    let (first, rest) = findings.split_at(MOST_IN_VIEW.min(findings.len()));
    let advised_notes = fit.notes.iter().filter(|note| flag_in(note).is_some()).map(unranked);
    let remedies = all.iter().cloned().chain(advised_notes).filter_map(|one| {
        match (flag_in(&one.message), one.remedy.is_empty()) {
            (Some(_), _) => Some((one.message, String::new())),
            (None, false) => Some((one.message, one.remedy)),
            (None, true) => None,
        }
    });
    let findings_of = |texts: &[String]| Vec::from_iter(texts.iter().filter_map(|at| finding(at)));
    context! {
        count => all.len(),
        first => Serde(first),
        rest => Serde(rest),
        notes => findings_of(&fit.notes),
        remedies => Serde(remedies.collect::<Vec<_>>()),
    }
}

/// Where the first flag, such as `--by`, starts.
fn flag_in(text: &str) -> Option<usize> {
    text.match_indices("--").map(|(at, _)| at).find(|&at| {
        (at == 0 || text[..at].ends_with([' ', '(']))
            && text[at + 2..].starts_with(|next: char| next.is_ascii_lowercase())
    })
}

/// A message up to its first clause that names a flag. `None` if that leaves nothing to say.
fn finding(message: &str) -> Option<String> {
    let Some(flag) = flag_in(message) else {
        return (!message.is_empty()).then(|| message.to_owned());
    };
    let ends = ["; ", ". ", ": ", " ("].into_iter().filter_map(|mark| message[..flag].rfind(mark));
    let found = &message[..ends.max()?];
    (found.split_whitespace().count() >= LEAST_WORDS).then(|| format!("{found}."))
}
