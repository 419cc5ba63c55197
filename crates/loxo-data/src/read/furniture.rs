//! Rows that are not data: totals, footnotes, and second rows of headings or units.

use super::roles::{AreaUnit, area_unit};
use crate::table::{NumberStyle, Row, Table, is_missing, letters_and_digits, parse_date};

/// What a label says when its row is worked out from other rows. The first are sure signs.
const WHOLES: [&str; 25] = [
    "total",
    "totals",
    "totaux",
    "totale",
    "totales",
    "totais",
    "subtotal",
    "grandtotal",
    "sum",
    "mean",
    "average",
    "allsites",
    "gesamt",
    "insgesamt",
    "summe",
    "somme",
    "all",
    "allspecies",
    "allregions",
    "allareas",
    "overall",
    "combined",
    "todos",
    "todas",
    "tous",
];
const TOTALS: usize = 16;

/// The columns that show whether a row is data.
pub(super) struct KeyColumns {
    pub site: Option<usize>,
    pub year: Option<usize>,
    pub values: Vec<usize>,
    pub is_wide: bool,
}

/// Tells a table's furniture from its data.
pub(super) struct Furniture<'a> {
    table: &'a Table,
    columns: KeyColumns,
    units_row: Option<Row<'a>>,
    /// The number of the first row of footnotes.
    footer: u32,
    /// False if every site is called a total, since then there is nothing to count twice.
    has_parts: bool,
}

/// The rows that are data.
pub(super) fn data_rows<'a>(
    table: &'a Table,
    columns: KeyColumns,
) -> impl Iterator<Item = Row<'a>> {
    let furniture = Furniture::find(table, columns);
    table.rows().filter(move |&row| furniture.describe(row).is_none())
}

impl<'a> Furniture<'a> {
    pub fn find(table: &'a Table, columns: KeyColumns) -> Self {
        let has_figures = |row: &Row| {
            columns.year.is_some_and(|column| parse_date(row.text(column)).is_some())
                || columns.values.iter().any(|&column| is_number(row.text(column)))
        };
        let site = |row: Row<'a>| columns.site.map_or("", |column| row.text(column));
        let names_unit = |row: &Row| row.filled().any(is_unit);
        let units_row = table.rows().next().filter(|row| !has_figures(row) && names_unit(row));

        // A last row of text may be a mistyped survey, so a footnote needs some further sign.
        let mut footer = u32::MAX;
        let last_with_figures = table.rows().rposition(|row| has_figures(&row));
        let mut tail = table.rows().skip(last_with_figures.unwrap_or(usize::MAX));
        let mut previous = tail.next().map_or(0, |row| row.number);
        for row in tail {
            let lone = row.filled().count() == 1 && !columns.is_wide;
            let needed = columns.values.iter().copied().chain(columns.year);
            let is_full = needed.filter(|&column| !row.text(column).is_empty()).count() >= 2;
            if (row.number > previous + 1 && !is_full) || lone || is_footnote(row) {
                footer = row.number;
                break;
            }
            previous = row.number;
        }
        let has_parts = columns.site.is_none()
            || table.rows().any(|row| !site(row).is_empty() && !is_total(site(row)));
        Self { table, columns, units_row, footer, has_parts }
    }

    /// What a row is, if it is not data.
    pub fn describe(&self, row: Row) -> Option<&'static str> {
        if row.number >= self.footer {
            Some("a footnote")
        } else if self.units_row.is_some_and(|units| units.number == row.number) {
            Some("a row of units")
        } else if self.repeats_header(row) {
            Some("the headings again")
        } else if self.is_total_row(row) {
            Some("a total or mean of other rows")
        } else {
            None
        }
    }

    /// The unit that a row of units gives for a column.
    pub fn area_unit(&self, column: usize) -> Option<AreaUnit> {
        area_unit(&letters_and_digits(self.units_row?.text(column)))
    }

    fn repeats_header(&self, row: Row) -> bool {
        let headings = &self.table.headings;
        self.table.has_header
            && (0..headings.len()).all(|at| row.text(at).eq_ignore_ascii_case(&headings[at].text))
    }

    fn is_total_row(&self, row: Row) -> bool {
        let text = |column: Option<usize>| column.map(|column| row.text(column));
        let site = text(self.columns.site);
        let year = text(self.columns.year);
        // "Total" in some other column is more often a type of count.
        let unlabelled = || site.into_iter().chain(year).any(is_missing);
        (self.has_parts && site.is_some_and(is_total))
            || year.is_some_and(is_total)
            || (unlabelled() && row.filled().next().is_some_and(is_total))
    }
}

/// Whether a label says that its row or column is worked out from the others.
pub(super) fn is_total(label: &str) -> bool {
    is_one_of(label, &WHOLES[..TOTALS])
}

/// The same, or a word such as "All", which does so only beside the names of its parts.
pub(crate) fn is_whole(label: &str) -> bool {
    is_one_of(label, &WHOLES)
}

fn is_one_of(label: &str, words: &[&str]) -> bool {
    let first = label.bytes().next().map(|byte| byte.to_ascii_lowercase());
    label.len() <= 14
        && words.iter().any(|word| word.bytes().next() == first)
        && words.contains(&letters_and_digits(label).as_str())
}

pub(super) fn is_footnote(row: Row) -> bool {
    let first = row.filled().next().unwrap_or_default();
    let key = letters_and_digits(first);
    first.starts_with(['#', '*', '`', '†', '©', '('])
        || first.contains(':')
        || ["source", "note"].iter().any(|word| key.starts_with(word))
}

pub(super) fn is_unit(text: &str) -> bool {
    let key = letters_and_digits(text);
    text.starts_with(['(', '['])
        || area_unit(&key).is_some()
        || ["yyyy", "years", "individuals", "animals", "pairs", "number"].contains(&key.as_str())
}

pub(super) fn is_number(text: &str) -> bool {
    NumberStyle::ANY.parse_text(text).is_some()
}

/// Whether NA is one of a column's short codes, as it is for North America among EU and AS.
pub(super) fn has_the_name_na(table: &Table, column: usize) -> bool {
    let is_code =
        |text: &str| text.len() <= 4 && text.bytes().all(|byte| byte.is_ascii_uppercase());
    let mut others = table
        .rows()
        .map(|row| row.text(column))
        .filter(|text| !is_missing(text) && !is_whole(text));
    others.clone().all(is_code) && others.any(|text| text.len() == 2)
}
