//! The columns that say how sure a count is, under headings that are not the standard ones.

use super::{Draft, Meaning};
use crate::Role;
use crate::read::evidence::{Sense, sample};
use crate::read::roles;
use crate::table::{NumberStyle, Row};

/// Fewer rows than this could be in order by chance.
const LEAST_ROWS: usize = 4;
/// The two arms of an interval differ by less than this share of its width.
const MOST_SKEW: f64 = 0.4;

fn number(row: Row, column: usize) -> Option<f64> {
    NumberStyle::ANY.parse(row.field(column))
}

impl Draft<'_> {
    pub(super) fn find_errors(&mut self) {
        let Some(count) = self.layout.column(Role::Count) else { return };
        if roles::ERRORS.iter().any(|&role| self.has(role) || self.chosen(role).is_some()) {
            return;
        }
        let limits = || {
            let [lower, upper] = self.limits_of(count)?;
            // A least and a most are no confidence limits.
            (self.meaning(lower) == Meaning::Lower)
                .then(|| vec![(Role::Lower, lower), (Role::Upper, upper)])
        };
        let Some(found) = self.error_of(count).map(|error| vec![error]).or_else(limits) else {
            return;
        };
        let is_needed = !self.is_standard
            || self.lacks(Role::Site) && !self.unused_of(&[Meaning::Place]).is_empty();
        if is_needed {
            found.into_iter().for_each(|(role, column)| self.set(role, Some(column)));
        } else {
            let flag = |&(role, at): &(Role, usize)| {
                format!("--column {}={}", role.name(), self.quote(&[at]))
            };
            let flags = Vec::from_iter(found.iter().map(flag)).join(" ");
            self.findings.push(format!("if the counts have their own errors, give {flags}"));
        }
    }

    /// Whether the next column is an error that names this one, as `cv.w` does `w`.
    pub(super) fn has_own_error(&self, column: usize) -> bool {
        let key = |at: usize| self.table.headings[at].key.as_str();
        let names = |error: &str, own: &str| {
            (1..error.len() - 1).contains(&own.len())
                && (error.ends_with(own) || error.starts_with(own))
        };
        self.is_before_error(column)
            && !key(column + 1).is_empty()
            && names(key(column + 1), key(column))
    }

    pub(super) fn is_before_error(&self, column: usize) -> bool {
        self.evidence.get(column + 1).is_some_and(|next| next.meaning == Meaning::Error)
    }

    /// The standard error of a count, and not that of some other column.
    fn error_of(&self, count: usize) -> Option<(Role, usize)> {
        let (headings, others) = (
            &self.table.headings,
            self.unused_of(&[Meaning::Count, Meaning::Numbers, Meaning::Measure]),
        );
        let names = |error: usize, of: usize| {
            headings[of].key.len() > 2 && headings[error].key.contains(&headings[of].key)
        };
        // Beside a sample size, an SD is the spread of the sample.
        let has_sample =
            others.iter().any(|&at| self.evidence[at].words.has_only(&[Sense::Number]));
        let mut errors = self.unused_of(&[Meaning::Error]);
        errors.retain(|&error| {
            let (words, cells) = (&self.evidence[error].words, &self.evidence[error].cells);
            let is_bare = words.has_only(&[Sense::Se, Sense::Sd, Sense::Cv]);
            let is_beside = error > count && others.iter().all(|at| !(count..error).contains(at));
            let is_of_longer = others
                .iter()
                .any(|&at| names(error, at) && headings[at].key.len() > headings[count].key.len());
            ((is_bare && is_beside)
                || (names(error, count) && !is_of_longer)
                || (error == count + 1 && self.has_own_error(count)))
                && !words.has_any(&[Sense::Covariate, Sense::Variance])
                && (!has_sample || words.has_any(&[Sense::Se, Sense::Cv]))
                && cells.numbers == cells.filled
                && cells.range.is_some_and(|(least, _)| least >= 0.0)
        });
        let role =
            |&at: &usize| if self.evidence[at].words.has(Sense::Cv) { Role::Cv } else { Role::Se };
        errors.first().map(|error| (role(error), *error))
    }

    /// The nearest pair of columns that are headed as limits, and that hold this one between them.
    pub(super) fn limits_of(&self, count: usize) -> Option<[usize; 2]> {
        let side = |role, meaning, sense| {
            let is_headed = |&at: &usize| {
                let words = &self.evidence[at].words;
                self.meaning(at) == meaning || (words.has(sense) && !words.has(Sense::Covariate))
            };
            let mut columns = Vec::from_iter(
                self.unused().into_iter().filter(is_headed).chain(self.layout.column(role)),
            );
            columns.retain(|&column| column != count);
            columns
                .sort_by_key(|&column| (self.meaning(column) != meaning, column.abs_diff(count)));
            columns.truncate(4);
            columns
        };
        let uppers = side(Role::Upper, Meaning::Upper, Sense::Most);
        let lowers = side(Role::Lower, Meaning::Lower, Sense::Least);
        let mut pairs =
            lowers.into_iter().flat_map(|lower| uppers.iter().map(move |&upper| [lower, upper]));
        pairs.find(|&[lower, upper]| {
            let same_level = |a: usize, b: usize| {
                let [a, b] = [a, b].map(|at| self.evidence[at].words.numbers.first());
                a == b || a.is_some_and(|tail| *tail < 50.0)
            };
            let mut rows = self.triples([lower, count, upper]).peekable();
            same_level(lower, upper)
                && rows.peek().is_some()
                && rows.all(|numbers| numbers.is_sorted())
        })
    }

    /// The one of three columns that is always about halfway between the other two.
    pub(super) fn between_unnamed_limits(&self, columns: &[usize]) -> Option<usize> {
        let mut columns: [usize; 3] = columns.try_into().ok()?;
        let first = self.triples(columns).next()?;
        let order = columns;
        let size = |column: &usize| first[order.iter().position(|at| at == column).unwrap_or(0)];
        columns.sort_by(|a, b| size(a).total_cmp(&size(b)));
        let is_halfway = |[lower, middle, upper]: [f64; 3]| {
            lower < middle
                && middle < upper
                && (lower + upper - 2.0 * middle).abs() < MOST_SKEW * (upper - lower)
        };
        let filled = columns.map(|column| self.evidence[column].cells.filled);
        (self.triples(columns).all(is_halfway) && filled[0] >= LEAST_ROWS && filled[0] == filled[2])
            .then_some(columns[1])
    }

    fn triples(&self, columns: [usize; 3]) -> impl Iterator<Item = [f64; 3]> {
        sample(self.table).filter_map(move |row| {
            let [lower, middle, upper] = columns.map(|column| number(row, column));
            Some([lower?, middle?, upper?])
        })
    }
}
