//! Years and months, alone or in dates.

use std::time::{SystemTime, UNIX_EPOCH};

use loxo_schema::{Amendment, Answer, DateOrder, filled};

use super::Table;
use super::text::{letters_and_digits, narrow};
use crate::DataError;
use crate::ask::ask;
use crate::log::quoted;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Date {
    pub year: i32,
    /// The month if the day comes first, and if the month does; `None` where that cannot be.
    months: [Option<u8>; 2],
    /// The day, likewise.
    days: [Option<u8>; 2],
    /// More than a year was written.
    pub is_more_than_year: bool,
    /// The year was written with two digits, after a day and a month.
    pub is_short: bool,
}

impl Date {
    pub fn month(self, order: DateOrder) -> Option<u8> {
        self.months[order as usize].or(self.months[1 - order as usize])
    }

    pub fn has_month(self) -> bool {
        self.months != [None; 2]
    }

    pub fn has_day(self) -> bool {
        self.days != [None; 2]
    }

    pub fn day_number(self, order: DateOrder) -> Option<i32> {
        let at = [order as usize, 1 - order as usize]
            .into_iter()
            .find(|&at| self.months[at].is_some())?;
        Some(day_number(self.year, self.months[at]?, self.days[at]?))
    }

    fn season(year: i32) -> Self {
        Self { year, is_more_than_year: true, ..Self::default() }
    }
}

/// Puts dates in order, and gives the days between them to within a few.
pub(crate) fn day_number(year: i32, month: u8, day: u8) -> i32 {
    (year * 12 + i32::from(month)) * 31 + i32::from(day)
}

pub(crate) fn this_year() -> i32 {
    const SECONDS_PER_YEAR: u64 = 31_556_952;
    // A day is added so that no time zone finds the present in the future.
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs());
    1970 + ((seconds + 86_400) / SECONDS_PER_YEAR) as i32
}

/// The latest year that ends in these two digits and has begun.
fn in_century(short: i32) -> i32 {
    let now = this_year();
    now - (now - short).rem_euclid(100)
}

/// Reads a year or a date. A season such as `2003/04`, or a period of about a year, is its first year.
/// A footnote's asterisk or dagger may follow.
pub(crate) fn parse_date(text: &str) -> Option<Date> {
    let year_alone = |year| Some(Date { year, ..Date::default() });
    if text.len() <= 4 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return year_alone(text.parse().ok()?);
    } else if text.len() > 80 || !text.contains(char::is_numeric) {
        return None;
    }
    if let Some(marked) = text.strip_suffix(['*', '†', '‡']) {
        return parse_date(marked.trim_end()).map(|date| Date { is_more_than_year: true, ..date });
    }
    let text: String = text.chars().map(narrow).collect();
    if let Some(year) = year_written_as_number(&text) {
        return year_alone(year);
    }
    let text = text.trim_start_matches(['[', '(']).trim_end_matches([']', ')']);
    period(text).or_else(|| one_date(without_time(text)))
}

/// The first year in a name such as `pairs_1990` or `Transects 2003-04`.
pub(crate) fn year_in_name(name: &str) -> Option<i32> {
    let runs = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| digits.len() == 4);
    runs.filter_map(|digits| digits.parse().ok()).find(|year| (1800..=this_year()).contains(year))
}

/// `Dec 2018 - Aug 2019`, and ISO's `2018-06-01/2018-06-03`.
fn period(text: &str) -> Option<Date> {
    let halves = |mark: &&str| {
        let (start, end) = text.split_once(*mark)?;
        let [start, end] = [start, end].map(|half| parse_date(half.trim()));
        start
            .zip(end)
            .filter(|(start, end)| start.year >= 1000 && (0..=1).contains(&(end.year - start.year)))
    };
    let marks = [" - ", "–", " to ", " à ", " a ", " bis ", "/", "-"];
    let (start, end) = marks.iter().filter(|_| text.len() > 10).find_map(halves)?;
    let is_brief = start.year == end.year && start.has_day();
    Some(if is_brief { start } else { Date::season(start.year) })
}

fn one_date(text: &str) -> Option<Date> {
    let is_part = |part: &&str| !["", "de", "del", "of"].contains(part);
    let mut parts: Vec<_> =
        text.split(['-', '–', '/', '.', ' ', ',', '_']).filter(is_part).collect();
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if text.len() == 8 && is_digits(text) {
        parts = vec![&text[..4], &text[4..6], &text[6..]];
    } else if text.len() == 9 && text.is_ascii() && parts.len() == 1 && !is_digits(&text[2..5]) {
        // As SAS and Stata write it: 15JUN2003.
        parts = vec![&text[..2], &text[2..5], &text[5..]];
    }
    let year = |part: &str| part.parse::<i32>().ok().filter(|year| (1000..=9999).contains(year));
    let short =
        |part: &str| part.parse::<i32>().ok().filter(|_| part.len() == 2 && is_digits(part));
    let day = |part: &str| {
        let number = ["st", "nd", "rd", "th", "er"].iter().find_map(|end| part.strip_suffix(end));
        number.unwrap_or(part).parse().ok().filter(|day| (1..=31_u8).contains(day))
    };
    let dated = |year, readings: [(&str, &str); 2]| {
        let both = readings.map(|(month, of_month)| parse_month(month).zip(day(of_month)).unzip());
        Date { months: both.map(|one| one.0), days: both.map(|one| one.1), ..Date::season(year) }
    };

    let date = match *parts.as_slice() {
        // 2003.5 is the middle of 2003, not its May.
        [_, _] if text.contains(['.', ',']) && year(parts[0]).is_some() => return None,
        [first, second] if let Some(year) = year(first) => {
            let season =
                [year + 1, (year + 1) % 100].iter().any(|&next| second.parse() == Ok(next));
            let month = parse_month(second).filter(|_| !(season && text.contains('/')));
            if season && month.is_none() {
                return Some(Date::season(year));
            }
            Date { months: [month; 2], ..Date::season(year) }
        }
        [first, second] if let Some((start, end)) = short(first).zip(short(second)) => {
            let is_season = (start + 1) % 100 == end && !text.contains(['.', ',', ' ']);
            return is_season.then(|| Date::season(in_century(start)));
        }
        [month, last] => Date { months: [parse_month(month); 2], ..Date::season(year(last)?) },
        [first, month, day] if let Some(year) = year(first) => dated(year, [(month, day); 2]),
        [first, second, last] => {
            let full = year(last).or(short(last).map(in_century))?;
            Date { is_short: last.len() == 2, ..dated(full, [(second, first), (first, second)]) }
        }
        _ => return None,
    };
    date.has_month().then_some(date)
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

pub(crate) fn without_time(text: &str) -> &str {
    let time = text.find(':').and_then(|colon| text[..colon].rfind([' ', 'T']));
    &text[..time.unwrap_or(text.len())]
}

/// A month's number, or its name in English, French, Spanish, Portuguese or German, whole or cut
/// short.
pub(crate) fn parse_month(text: &str) -> Option<u8> {
    const NAMES: [&[&str]; 12] = [
        &["january", "janvier", "enero", "janeiro", "januar", "janner"],
        &["february", "fevrier", "febrero", "fevereiro", "februar"],
        &["march", "mars", "marzo", "marco", "marz", "maerz", "mrz"],
        &["april", "avril", "abril"],
        &["may", "mai", "mayo", "maio"],
        &["june", "juin", "junio", "junho", "juni"],
        &["july", "juillet", "julio", "julho", "juli"],
        &["august", "aout", "agosto"],
        &["september", "septembre", "septiembre", "setiembre", "setembro"],
        &["october", "octobre", "octubre", "outubro", "oktober"],
        &["november", "novembre", "noviembre", "novembro"],
        &["december", "decembre", "diciembre", "dezembro", "dezember"],
    ];
    if let Ok(number) = text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()) {
        return (number.fract() == 0.0 && (1.0..=12.0).contains(&number)).then_some(number as u8);
    }
    let word = letters_and_digits(text);
    let fits = |names: &[&str]| word.len() >= 3 && names.iter().any(|n| n.starts_with(&word));
    let mut months = (1..).zip(NAMES).filter(|(_, names)| fits(names)).map(|(month, _)| month);
    months.next().filter(|_| months.next().is_none())
}

/// The order of day and month in a column, if its dates show it or it makes no difference.
pub(crate) fn date_order(table: &Table, column: usize) -> Result<DateOrder, DataError> {
    let (mut shown, mut doubtful) = ([false; 2], None);
    // 15/06/03 could be of 2015, unless some date of the column ends in no day, or has its month first.
    let (mut short, mut has_year_last) = (None, false);
    for row in table.rows() {
        let text = row.text(column);
        let Some(date) = parse_date(text) else { continue };
        let is_worded = without_time(text).contains(char::is_alphabetic);
        let has_points = without_time(text).contains('.');
        if date.is_short {
            short = short.or(Some(row));
            has_year_last |= is_worded || has_points || !(1..=31).contains(&(date.year % 100));
        }
        match date.months {
            _ if is_worded => {}
            [Some(_), None] => shown[0] = true,
            [None, Some(_)] => shown[1] = true,
            // Nobody writes the month first with points.
            [a, b] if a != b && has_points => shown[0] = true,
            [a, b] if a != b => doubtful = doubtful.or(Some(row)),
            _ => {}
        }
    }
    let (row, remedy) = match (shown, doubtful, short.filter(|_| !has_year_last)) {
        ([false, true], ..) => return Ok(DateOrder::MonthFirst),
        ([true, false], _, None) | (_, None, None) => return Ok(DateOrder::DayFirst),
        (_, _, Some(row)) => (row, " If it is the year, write years with four digits."),
        (_, Some(row), _) => (row, ""),
    };
    let answer = |(text, order)| Answer::new(text, filled!(Amendment { dates: Some(order) }));
    let answers = [("the day", DateOrder::DayFirst), ("the month", DateOrder::MonthFirst)];
    let text = format!(
        "What comes first in the date {} in row {}, column {}?{remedy}",
        quoted(row.text(column)),
        row.number,
        quoted(&table.label(column))
    );
    Err(ask(table.name(), text, answers.map(answer).into()))
}
