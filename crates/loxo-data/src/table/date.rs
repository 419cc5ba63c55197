//! Years and months, alone or in dates.

use loxo_schema::DateOrder;

use super::Table;
use super::text::{letters_and_digits, narrow};
use crate::DataError;
use crate::log::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Date {
    pub year: i32,
    /// The month if the day comes first, and if the month does; `None` where that cannot be.
    months: [Option<u8>; 2],
    /// More than a year was written.
    pub is_more_than_year: bool,
}

impl Date {
    pub fn month(self, order: DateOrder) -> Option<u8> {
        self.months[order as usize].or(self.months[1 - order as usize])
    }
}

/// Reads a year, a date with a four-digit year, or a season such as `2003/04` as its first year.
pub(crate) fn parse_date(text: &str) -> Option<Date> {
    let year_alone = |year| Some(Date { year, months: [None; 2], is_more_than_year: false });
    if text.len() <= 4 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return year_alone(text.parse().ok()?);
    }
    let text: String = text.chars().map(narrow).collect();
    if let Some(year) = year_written_as_number(&text) {
        return year_alone(year);
    }

    let text = without_time(&text);
    let mut parts: Vec<_> =
        text.split(['-', '–', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).collect();
    if text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        parts = vec![&text[..4], &text[4..6], &text[6..]];
    }
    let year = |part: &str| part.parse::<i32>().ok().filter(|year| (1000..=9999).contains(year));
    let is_day = |part: &str| {
        let number = ["st", "nd", "rd", "th", "er"].iter().find_map(|end| part.strip_suffix(end));
        matches!(number.unwrap_or(part).parse(), Ok(1..=31_u8))
    };
    let month_beside = |month, day| parse_month(month).filter(|_| is_day(day));

    let (year, months) = match *parts.as_slice() {
        // 2003.5 is the middle of 2003, not its May.
        [_, _] if text.contains(['.', ',']) && year(parts[0]).is_some() => return None,
        [first, second] if let Some(year) = year(first) => {
            let season =
                [year + 1, (year + 1) % 100].iter().any(|&next| second.parse() == Ok(next));
            let month = parse_month(second).filter(|_| !(season && text.contains('/')));
            if season && month.is_none() {
                return Some(Date { year, months: [None; 2], is_more_than_year: true });
            }
            (year, [month; 2])
        }
        [month, last] => (year(last)?, [parse_month(month); 2]),
        [first, month, day] if let Some(year) = year(first) => {
            (year, [month_beside(month, day); 2])
        }
        [first, second, last] => {
            (year(last)?, [month_beside(second, first), month_beside(first, second)])
        }
        _ => return None,
    };
    (months != [None; 2]).then_some(Date { year, months, is_more_than_year: true })
}

/// `2003.0`, `2,003` and `2.003e3`, as number formats leave a year.
fn year_written_as_number(text: &str) -> Option<i32> {
    let digits = match text.as_bytes() {
        [b'1' | b'2', b',' | b'.' | b' ' | b'\'', _, _, _] => {
            format!("{}{}", &text[..1], &text[2..])
        }
        _ => text.replace(',', "."),
    };
    let value: f64 = digits.parse().ok()?;
    (value.fract() == 0.0 && (0.0..=9999.0).contains(&value)).then_some(value as i32)
}

fn without_time(text: &str) -> &str {
    let time = text.find(':').and_then(|colon| text[..colon].rfind([' ', 'T']));
    &text[..time.unwrap_or(text.len())]
}

/// A month's number, or its name in English or French, whole or cut short.
pub(crate) fn parse_month(text: &str) -> Option<u8> {
    const NAMES: [[&str; 2]; 12] = [
        ["january", "janvier"],
        ["february", "fevrier"],
        ["march", "mars"],
        ["april", "avril"],
        ["may", "mai"],
        ["june", "juin"],
        ["july", "juillet"],
        ["august", "aout"],
        ["september", "septembre"],
        ["october", "octobre"],
        ["november", "novembre"],
        ["december", "decembre"],
    ];
    if let Ok(number) = text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()) {
        return (number.fract() == 0.0 && (1.0..=12.0).contains(&number)).then_some(number as u8);
    }
    let word = letters_and_digits(text);
    let fits = |names: &[&str; 2]| word.len() >= 3 && names.iter().any(|n| n.starts_with(&word));
    let mut months = (1..).zip(&NAMES).filter(|(_, names)| fits(names)).map(|(month, _)| month);
    months.next().filter(|_| months.next().is_none())
}

/// The order of day and month in a column, if its dates show it or it makes no difference.
pub(crate) fn date_order(table: &Table, column: usize) -> Result<DateOrder, DataError> {
    let mut shown = [false; 2];
    let mut doubtful = None;
    for row in table.rows() {
        let text = row.text(column);
        match parse_date(text).map(|date| date.months) {
            _ if text.contains(char::is_alphabetic) && !text.contains(':') => {}
            Some([Some(_), None]) => shown[0] = true,
            Some([None, Some(_)]) => shown[1] = true,
            // Nobody writes the month first with points.
            Some([a, b]) if a != b && without_time(text).contains('.') => shown[0] = true,
            Some([a, b]) if a != b => doubtful = doubtful.or(Some(row)),
            _ => {}
        }
    }
    match (shown, doubtful) {
        ([false, true], _) => Ok(DateOrder::MonthFirst),
        ([true, false], _) | (_, None) => Ok(DateOrder::DayFirst),
        (_, Some(row)) => Err(table.error(format!(
            "the date {} in row {}, column {} could have its day or its month first; give \
             --dates day-first or --dates month-first",
            quoted(row.text(column)),
            row.number,
            quoted(&table.label(column))
        ))),
    }
}
