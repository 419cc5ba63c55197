//! Tables for the terminal and for Markdown files.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::text::printable;

/// Rows of text under headings. `Display` gives aligned plain text that ends in a newline.
///
/// Columns of numbers are aligned to the right, and the others to the left.
///
/// ```
/// let mut table = loxo_report::Table::new(["Group", "Sites"]);
/// table.row(["forest", "150"]);
/// assert_eq!(table.to_string(), "Group   Sites\n------  -----\nforest    150\n");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Table {
    headings: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table with these headings and no rows.
    pub fn new(headings: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { headings: printable_cells(headings), rows: Vec::new() }
    }

    /// Adds a row. A short one is filled with empty cells, and a long one widens the table.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> &mut Self {
        let cells = printable_cells(cells);
        self.headings.resize(self.headings.len().max(cells.len()), String::new());
        self.rows.push(cells);
        self
    }

    /// The table in GitHub's Markdown, in which no cell can act as markup.
    pub fn to_markdown(&self) -> String {
        let columns = 0..self.headings.len();
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let text = |row| line(columns.clone().map(|at| markdown_text(cell(row, at))).collect());
        let rule = |at| if self.holds_numbers(at) { "---:" } else { "---" }.to_owned();

        let head = [text(&self.headings), line(columns.clone().map(rule).collect())];
        head.into_iter().chain(self.rows.iter().map(|row| text(row))).collect()
    }

    fn holds_numbers(&self, column: usize) -> bool {
        let is_number = |text: &str| {
            text.contains(|c: char| c.is_ascii_digit())
                && text.chars().all(|c| c.is_ascii_digit() || "+-<>×/.,%e*".contains(c))
        };
        let cells = self.rows.iter().map(|row| cell(row, column));
        let mut filled = cells.filter(|text| !matches!(*text, "" | "-" | "n/a")).peekable();
        filled.peek().is_some() && filled.all(is_number)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout: Vec<(usize, bool)> = (0..self.headings.len())
            .map(|at| {
                let widths = self.rows.iter().map(|row| cell(row, at).width());
                (widths.fold(self.headings[at].width(), usize::max), self.holds_numbers(at))
            })
            .collect();
        let rule: Vec<String> = layout.iter().map(|(width, _)| "-".repeat(*width)).collect();

        for row in [&self.headings, &rule].into_iter().chain(&self.rows) {
            let mut line = String::new();
            for (at, &(width, to_the_right)) in layout.iter().enumerate() {
                let text = cell(row, at);
                let padding = " ".repeat(width - text.width());
                line.extend(if to_the_right { [&*padding, text] } else { [text, &*padding] });
                line.push_str("  ");
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn printable_cells(cells: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    cells.into_iter().map(|text| printable(text.as_ref())).collect()
}

fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", String::as_str)
}

fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>|&~$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
