//! The one message that puts all the questions about some tables.

use std::fmt::Write;

use loxo_schema::{Query, TableReading};

use crate::log::{listed, plural, quoted};

/// Past this many, a table's columns are named together.
const COLUMNS_TO_SHOW: usize = 16;

/// The whole message: the tables as they were understood, and each question with its answers.
pub(crate) fn of_query(query: &Query) -> String {
    let (count, file) = (query.questions.len(), query.questions.first().map(|one| &one.file));
    let is_one_file = query.questions.iter().all(|one| Some(&one.file) == file);
    let subject = file.filter(|_| is_one_file).map_or("the tables", String::as_str);
    let mut text =
        format!("{} about {subject} must be answered first.\n", plural(count, "question"));
    text += &describe_tables(&query.tables);
    for (number, question) in (1..).zip(&query.questions) {
        let file = if is_one_file { String::new() } else { format!("{}: ", question.file) };
        let _ = writeln!(text, "\n{number}. {file}{}", question.text);
        for (letter, answer) in ('a'..='z').zip(&question.answers) {
            let _ = writeln!(text, "   {letter}) {}: {}", answer.text, typed(&answer.flags));
        }
    }
    if let Some(fault) = &query.fault {
        let _ = writeln!(text, "\nWith the first answers, this is left to mend. {fault}");
    }
    text.trim_end().to_owned()
}

/// What each column of some tables is read as, for a terminal.
#[doc(hidden)]
pub fn describe_tables(tables: &[TableReading]) -> String {
    tables.iter().map(understood).collect()
}

fn understood(table: &TableReading) -> String {
    let mut text =
        format!("\nWith the first answers, {} is read as having {}:\n", table.file, table.layout);
    let is_short = table.columns.len() <= COLUMNS_TO_SHOW;
    let (shown, others): (Vec<_>, Vec<_>) =
        table.columns.iter().partition(|column| is_short || column.read_as.is_some());
    let width = shown.iter().map(|column| column.heading.chars().count().min(30)).max();
    for column in shown.iter().take(COLUMNS_TO_SHOW) {
        let (heading, width) = (&column.heading, width.unwrap_or(0));
        let role = column.read_as.as_deref().unwrap_or("not used");
        let _ = writeln!(text, "  {heading:width$}  {role:14}  {}", column.examples.join(", "));
    }
    if shown.len() > COLUMNS_TO_SHOW {
        let _ = writeln!(text, "  and {} more", shown.len() - COLUMNS_TO_SHOW);
    }
    if !others.is_empty() {
        let headings = others.iter().map(|column| quoted(&column.heading));
        let _ = writeln!(text, "  not used: {}", listed(headings));
    }
    text
}

/// Flags as they would be typed. Between double quotes, a shell still acts on a few marks.
pub(crate) fn typed(flags: &[String]) -> String {
    let part = |text: &str| {
        if text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.+".contains(c)) {
            text.to_owned()
        } else if cfg!(windows) {
            // The Command Prompt knows no single quotes, and PowerShell escapes with a backtick.
            let escape = |text: String, mark| text.replace(mark, &format!("`{mark}"));
            format!("\"{}\"", "`$“”„".chars().fold(text.replace('"', "\"\""), escape))
        } else if text.contains(['"', '$', '`', '\\', '!']) {
            format!("'{}'", text.replace('\'', r"'\''"))
        } else {
            format!("\"{text}\"")
        }
    };
    let word = |word: &String| Vec::from_iter(word.splitn(2, '=').map(part)).join("=");
    Vec::from_iter(flags.iter().map(word)).join(" ")
}
