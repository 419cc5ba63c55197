//! Which sheets of a workbook hold the table.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use loxo_schema::{Amendment, Answer, filled};

use crate::DataError;
use crate::ask::ask;
use crate::log::{plural, quoted};
use crate::table::grid::Grid;
use crate::table::{
    HeaderScore, LIKELY_HEADER, figures, find_header, letters_and_digits, sureness, year_in_name,
};

/// As the sheet's name, this stands for all the sheets that have the same headings.
pub(super) const ALL: &str = "all";

/// Each of so many sheets is compared with every other.
const MOST_TO_COMPARE: usize = 20;

/// What the first rows of a sheet show.
pub(super) struct Candidate {
    pub index: usize,
    pub name: String,
    score: usize,
    /// It has likely headings, and figures below them.
    is_table: bool,
    headings: BTreeSet<String>,
    /// Several headings come twice, as where workings stand beside a table.
    has_repeats: bool,
}

impl Candidate {
    pub fn of(index: usize, name: &str, sample: &Grid, score: HeaderScore) -> Option<Self> {
        if sample.len() < 2 {
            return None;
        }
        let (header, score) = find_header(sample, score).unwrap_or_default();
        let below = (header + 1..sample.len()).map(|row| sample.row(row));
        let is_table = below.take(3).any(|row| figures(row) >= 2) && score > LIKELY_HEADER;
        let written = || sample.row(header).filled();
        let has_repeats = BTreeSet::from_iter(written()).len() + 2 < written().count();
        let headings = written().map(letters_and_digits).collect();
        Some(Self { index, name: name.to_owned(), score, is_table, headings, has_repeats })
    }

    /// Whether three in four of the two sheets' headings are in both.
    fn is_like(&self, other: &Self) -> bool {
        let shared = self.headings.intersection(&other.headings).count();
        8 * shared >= 3 * (self.headings.len() + other.headings.len())
    }
}

pub(super) fn without_unlikely(mut sheets: Vec<Candidate>) -> Vec<Candidate> {
    let best = sheets.iter().map(|sheet| sheet.score).max().unwrap_or(0);
    sheets.retain(|sheet| sheet.is_table || sheet.score * 2 >= best);
    sheets
}

/// The most sheets that have the same headings.
pub(super) fn alike(sheets: &[Candidate]) -> Vec<&Candidate> {
    let like = |one| Vec::from_iter(sheets.iter().filter(|other| other.is_like(one)));
    let families = sheets.iter().take(MOST_TO_COMPARE).map(like);
    families.min_by_key(|family| Reverse(family.len())).unwrap_or_default()
}

/// The one sheet that has the wanted headings, or else a question.
pub(super) fn likeliest(
    file: &str,
    mut sheets: Vec<Candidate>,
    may_be_all: bool,
) -> Result<usize, DataError> {
    match &sheets[..] {
        [] => return Err(DataError::file(file, "no sheet has a table in it")),
        [only] => return Ok(only.index),
        _ => sheets.sort_by_key(|sheet| (Reverse(sureness(sheet.score)), sheet.has_repeats)),
    }
    let answer =
        |text, name: &str| Answer::new(text, filled!(Amendment { sheet: Some(name.into()) }));
    let mut answers = Vec::from_iter(sheets.iter().map(|one| answer(quoted(&one.name), &one.name)));
    let alike = alike(&sheets);
    let is_taken = sheets.iter().any(|sheet| sheet.name.trim().eq_ignore_ascii_case(ALL));
    if may_be_all && alike.len() > 1 && !is_taken {
        let are_years = alike.iter().all(|sheet| year_in_name(&sheet.name).is_some());
        let text =
            format!("the {} that have the same headings, together", plural(alike.len(), "sheet"));
        answers.insert(usize::from(!are_years), answer(text, ALL));
    }
    Err(ask(file, "The table could be on any of several sheets. Which is it?", answers))
}
