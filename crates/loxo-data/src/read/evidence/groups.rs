//! Counts in groups that agree in some columns, to see which other columns tell them apart.

use polars::prelude::{InitHashMaps, PlHashMap, PlHashSet};

use crate::names::fold;
use crate::table::{Row, is_missing};

/// The counts of a table. A row of a table with a column for each year has several.
pub(in crate::read) struct Counts<'a> {
    pub rows: Vec<Row<'a>>,
    /// Each count's place in `rows`.
    pub row_of: Vec<u32>,
    pub years: Vec<i32>,
}

/// A group for each count, numbered from 0.
#[derive(Clone)]
pub(in crate::read) struct Groups {
    of: Vec<u32>,
    pub len: usize,
}

impl<'a> Counts<'a> {
    pub fn len(&self) -> usize {
        self.row_of.len()
    }

    pub fn row(&self, count: usize) -> Row<'a> {
        self.rows[self.row_of[count] as usize]
    }

    /// The groups that agree in these columns.
    pub fn by(&self, columns: impl IntoIterator<Item = usize>) -> Groups {
        self.split(Groups { of: vec![0; self.len()], len: 1 }, columns)
    }

    pub fn split(&self, groups: Groups, columns: impl IntoIterator<Item = usize>) -> Groups {
        columns.into_iter().fold(groups, |groups, column| {
            if groups.len == self.len() {
                return groups;
            }
            let codes = self.codes(column);
            groups.split(|count| codes[self.row_of[count] as usize])
        })
    }

    pub fn split_by_year(&self, groups: &Groups) -> Groups {
        groups.split(|count| self.years[count] as u32)
    }

    /// The number of groups whose counts do not all agree in a column. A blank agrees with anything.
    pub fn told_apart(&self, groups: &Groups, column: usize) -> usize {
        if groups.len == self.len() {
            return 0;
        }
        self.differences(groups, column).into_iter().filter(|differs| *differs).count()
    }

    /// Whether a column tells apart the counts of most of the groups that are `shared`.
    pub fn tells_most_apart(&self, groups: &Groups, shared: &[Vec<usize>], column: usize) -> bool {
        2 * self.told_apart(groups, column) > shared.len()
    }

    fn differences(&self, groups: &Groups, column: usize) -> Vec<bool> {
        let (mut firsts, mut differs) = (vec![""; groups.len], vec![false; groups.len]);
        for (count, &group) in groups.of.iter().enumerate() {
            let (text, first) = (self.row(count).text(column), &mut firsts[group as usize]);
            if differs[group as usize] || text == *first || is_missing(text) {
                continue;
            } else if first.is_empty() {
                *first = text;
            } else {
                differs[group as usize] = fold(text) != fold(first);
            }
        }
        differs
    }

    /// Whether most groups with a value in a column also have blanks there.
    pub fn is_patchy(&self, groups: &Groups, column: usize) -> bool {
        let mut has = vec![[false; 2]; groups.len];
        for (count, &group) in groups.of.iter().enumerate() {
            has[group as usize][usize::from(is_missing(self.row(count).text(column)))] = true;
        }
        has.retain(|&[value, _]| value);
        2 * has.iter().filter(|[_, blank]| *blank).count() > has.len()
    }

    /// Those of the `shared` groups that make up most of their series' `dates`.
    pub fn usual_in_series(
        &self,
        (series, dates): (&Groups, &Groups),
        shared: &[Vec<usize>],
    ) -> Vec<Vec<usize>> {
        let mut sizes = vec![[0, 0]; series.len];
        let pairs = PlHashSet::from_iter(series.of.iter().zip(&dates.of));
        pairs.into_iter().for_each(|(&one, _)| sizes[one as usize][0] += 1);
        shared.iter().for_each(|rows| sizes[series.of[rows[0]] as usize][1] += 1);
        let is_usual = |rows: &&Vec<usize>| {
            let [all, shared] = sizes[series.of[rows[0]] as usize];
            shared > 2 && 2 * shared > all
        };
        shared.iter().filter(is_usual).cloned().collect()
    }

    /// Whether the groups come back year after year, as sites do and as surveys' own numbers do not.
    pub fn recur(&self, groups: &Groups) -> bool {
        self.recur_one_in(3, groups)
    }

    /// Whether one count in so many is of a group that has another year.
    pub fn recur_one_in(&self, so_many: usize, groups: &Groups) -> bool {
        let (mut firsts, mut recurs) = (vec![None; groups.len], vec![false; groups.len]);
        for (&group, &year) in groups.of.iter().zip(&self.years) {
            recurs[group as usize] |= *firsts[group as usize].get_or_insert(year) != year;
        }
        let recurring = groups.of.iter().filter(|&&group| recurs[group as usize]).count();
        so_many * recurring >= self.len() || self.years.iter().all(|&year| year == self.years[0])
    }

    /// Whether a column divides series into places that are counted side by side. One that gives a
    /// site another name in later years would only cut its series in two.
    pub fn divides(&self, series: &Groups, column: usize) -> bool {
        let years = self.split_by_year(series);
        let mut is_divided = vec![false; series.len];
        let differs = self.differences(&years, column);
        for (&one, &year) in series.of.iter().zip(&years.of) {
            is_divided[one as usize] |= differs[year as usize];
        }
        let divided = is_divided.into_iter().filter(|is| *is).count();
        divided > 0 && 3 * divided >= 2 * self.told_apart(series, column)
    }

    /// Whether each of `wholes` has the same `parts` in every one of its years, each counted once.
    pub fn are_complete(&self, wholes: &Groups, parts: &Groups) -> bool {
        let sizes = |finer: &Groups| {
            let mut sizes = vec![0; wholes.len];
            let pairs = PlHashSet::from_iter(wholes.of.iter().zip(&finer.of));
            pairs.into_iter().for_each(|(&whole, _)| sizes[whole as usize] += 1);
            sizes
        };
        let (years, each) = (sizes(&self.split_by_year(wholes)), sizes(parts));
        let expected: usize = years.iter().zip(&each).map(|(years, parts)| years * parts).sum();
        self.split_by_year(parts).len == self.len() && expected == self.len()
    }

    /// A number for each row's cell, the same for those that differ only in case or spacing.
    fn codes(&self, column: usize) -> Vec<u32> {
        let (mut spellings, mut names) = (PlHashMap::new(), PlHashMap::new());
        let code = |row: &Row<'a>| {
            *spellings.entry(row.text(column)).or_insert_with_key(|text| {
                let unused = names.len() as u32;
                *names
                    .entry(if is_missing(text) { String::new() } else { fold(text) })
                    .or_insert(unused)
            })
        };
        self.rows.iter().map(code).collect()
    }
}

impl Groups {
    fn split(&self, code: impl Fn(usize) -> u32) -> Self {
        let mut numbers = PlHashMap::new();
        let renumbered = self.of.iter().enumerate().map(|(count, &group)| {
            let unused = numbers.len() as u32;
            *numbers.entry((group, code(count))).or_insert(unused)
        });
        Self { of: renumbered.collect(), len: numbers.len() }
    }

    /// The counts of each group that has several, in the order of the rows.
    pub fn shared(&self) -> Vec<Vec<usize>> {
        let mut sizes = vec![0_u32; self.len];
        self.of.iter().for_each(|&group| sizes[group as usize] += 1);
        let mut counts =
            Vec::from_iter((0..self.of.len()).filter(|&at| sizes[self.of[at] as usize] > 1));
        counts.sort_by_key(|&count| self.of[count]);
        counts.chunk_by(|&a, &b| self.of[a] == self.of[b]).map(Vec::from).collect()
    }
}
