//! Numbers that pass for counts by their headings, but whose values show them to be something else.

use std::collections::HashMap;

use super::{Draft, Meaning};
use crate::Role;
use crate::read::evidence::{Sense, sample};
use crate::table::{NumberStyle, Row, is_missing};

/// In fewer rows, counts could stay the same by chance.
const LEAST_ROWS: usize = 20;

impl Draft<'_> {
    /// A count varies. What the site, the species or the date settles is a code or a covariate.
    pub(super) fn set_aside_attributes(&mut self) {
        use Meaning::{Date, Label, Place, Species};
        let mut keys = self.unused_of(&[Place, Species, Label, Date]);
        keys.extend(
            [Role::Site, Role::Species, Role::Year]
                .iter()
                .filter_map(|&role| self.layout.column(role)),
        );
        let is_settled = |&at: &usize| {
            let words = &self.evidence[at].words;
            let is_doubtful = words.has_unknown || words.has_any(&[Sense::Place, Sense::Day]);
            (is_doubtful && keys.iter().any(|&key| self.exceptions(at, key).is_some()))
                || self.sums_up_a_site(at)
        };
        let numbers = self.unused_of(&[Meaning::Count, Meaning::Numbers]);
        let (mut columns, others): (Vec<_>, Vec<_>) = numbers.into_iter().partition(is_settled);
        // An estimate may be carried forward for years, and still be all that there is.
        columns
            .retain(|&at| !others.is_empty() || !self.evidence[at].words.has_only(&[Sense::Count]));
        columns.into_iter().for_each(|column| self.evidence[column].meaning = Meaning::Measure);
    }

    /// Whether a column is headed as a count but never changes at a site, beside one that does. It
    /// was worked out from the site's rows, as the number of its surveys or their mean is.
    pub(super) fn sums_up_a_site(&self, column: usize) -> bool {
        let all = |meaning| (0..self.evidence.len()).filter(move |&at| self.meaning(at) == meaning);
        // A place's code may be that of one survey, whose count is then the same in all its rows.
        let recurs = |key| {
            let mut times = all(Meaning::Year).chain(all(Meaning::Date));
            times.any(|at| {
                self.evidence[at].cells.values.len() > 2 && self.exceptions(at, key).is_none()
            })
        };
        let is_fixed =
            |at| all(Meaning::Place).any(|key| self.exceptions(at, key) == Some(0) && recurs(key));
        self.meaning(column) == Meaning::Count
            && !self.evidence[column].words.has_any(&[Sense::Animal, Sense::Class])
            && is_fixed(column)
            && all(Meaning::Count).any(|at| self.evidence[at].cells.varies() && !is_fixed(at))
    }

    /// If nearly all the rows that agree in `key`, of which there are many, agree in `column`: the
    /// number that do not.
    fn exceptions(&self, column: usize, key: usize) -> Option<usize> {
        let cells = &self.evidence[column].cells;
        if cells.filled < LEAST_ROWS || cells.values.len() < 3 || cells.is_mostly("0") {
            return None;
        }
        let (mut firsts, mut same, mut other) = (HashMap::new(), 0, 0);
        for row in sample(self.table) {
            let (name, text) = (row.text(key), row.text(column));
            match firsts.get(name) {
                _ if is_missing(name) || is_missing(text) => {}
                None => drop(firsts.insert(name, text)),
                Some(&first) if first == text => same += 1,
                Some(_) => other += 1,
            }
            if other > LEAST_ROWS + same {
                return None;
            }
        }
        (same >= 2 * firsts.len() && LEAST_ROWS * other < same).then_some(other)
    }

    /// Recruits are not the stock that they come from, and `caught_young` is part of `caught`.
    pub(super) fn set_aside_parts(&self, counts: &mut Vec<usize>) {
        let key = |at: usize| self.table.headings[at].key.as_str();
        let are_recruits = |at: usize| key(at).starts_with("recruit");
        if counts.iter().any(|&at| self.meaning(at) == Meaning::Count && !are_recruits(at)) {
            counts.retain(|&at| !are_recruits(at));
        }
        let is_within = |part: usize, whole: usize| {
            (4..key(part).len()).contains(&key(whole).len())
                && key(part).contains(key(whole))
                && self.is_never_more(part, whole)
        };
        let mut wholes = counts.clone();
        wholes.retain(|&at| self.meaning(at) == Meaning::Count);
        // A Little Gull is no part of the Gull.
        let is_class = |&at: &usize| self.evidence[at].words.has(Sense::Class);
        let parts = Vec::from_iter(counts.iter().copied().filter(is_class));
        counts.retain(|part| {
            !parts.contains(part) || !wholes.iter().any(|&whole| is_within(*part, whole))
        });
    }

    /// Whether the first column is headed as a count, and the others could be classes within it.
    pub(super) fn holds_all(&self, whole: usize, columns: &[usize]) -> bool {
        self.meaning(whole) == Meaning::Count
            && !self.evidence[whole].words.has_unknown
            && columns.first() == Some(&whole)
            && columns.iter().all(|&part| self.is_never_more(part, whole))
    }

    fn is_never_more(&self, part: usize, whole: usize) -> bool {
        let numbers = |row: Row| [part, whole].map(|at| NumberStyle::ANY.parse(row.field(at)));
        sample(self.table).map(numbers).all(|[part, whole]| part <= whole || whole.is_none())
    }
}
