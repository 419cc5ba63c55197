//! From cells to years, counts, areas and errors. A bad cell is recorded, and reading goes on.

use loxo_schema::Code;
use statrs::distribution::{ContinuousCDF, Normal};

use super::evidence::Words;
use super::furniture::Furniture;
use super::layout::{Layout, with_footnote};
use super::roles::{self, AreaUnit, KM2, area_unit_of};
use crate::Role;
use crate::log::{Log, quoted};
use crate::record::Grade;
use crate::table::{
    NumberStyle, Row, Table, date_order, day_number, is_formula_error, is_marked_missing,
    is_missing, letters_and_digits, number_styles, parse_date, parse_month, without_noise,
};
use crate::{DataError, DateOrder, InvalidValue, Options};

/// The 97.5% point of the standard normal distribution, as survey reports round it.
const Z_95: f64 = 1.96;

/// What is wrong with a cell, and the remedy.
type Fault = (&'static str, &'static str);

const NOT_A_NUMBER: Fault = (
    "is not a number",
    "Write the number alone, or leave the cell empty. If this text means \"no data\", name it \
     with --missing.",
);
const NEGATIVE: Fault = (
    "is negative",
    "Correct the cell. If a code such as -1 means \"no data\", name it with --missing.",
);
const TOO_LARGE: Fault = ("is too large", "Correct the cell, or give counts in thousands.");
const NOT_WHOLE: Fault = (
    "is not a whole number",
    "The negative-binomial models need whole counts. Choose a log-normal model, such as \
     --model log-linear, or give --round-counts.",
);
const NO_AREA: Fault =
    ("is not above zero", "Give the area that was surveyed, or leave the cell empty.");
const NO_EFFORT: Fault = (
    "is not above zero, though animals were counted",
    "Give the effort, or leave the cell empty. To fit without effort, give --column effort=",
);
const NOT_A_YEAR: Fault = (
    "is not a year",
    "Write one year, such as 2003, or a date with a four-digit year, such as 2003-06-30. A number \
     such as 37802 is a spreadsheet's date that has lost its format.",
);
const NOT_A_MONTH: Fault = (
    "is not a month",
    "Write a month's name or a number from 1 to 12, or ignore months with --column month=",
);
const NOT_A_GRADE: Fault = (
    "is not a reliability grade",
    "Write a letter from A to E or nothing, or ignore grades with --column reliability=",
);
const FAILED_FORMULA: Fault =
    ("is a formula's error, not a name", "Mend the formula, or type the name.");
const SECOND_TABLE: Fault =
    ("starts a second table", "Put each table in a file of its own, and give all the files.");
const OUTSIDE_LIMITS: Fault = (
    "is on the wrong side of the count",
    "The count must lie between its lower and upper limits. Correct them, or leave them empty.",
);

/// Reads the cells of one table.
pub(super) struct Values<'a> {
    table: &'a Table,
    layout: &'a Layout,
    options: &'a Options,
    styles: Vec<NumberStyle>,
    missing_numbers: Vec<f64>,
    area_unit: AreaUnit,
    /// The column of dates that gives the month, and how to read it.
    dates: Option<(usize, DateOrder)>,
    day_order: DateOrder,
    /// How many standard errors a half-width is, and half the distance between the limits.
    widths: [f64; 2],
    /// The bad cells met since this was last emptied.
    pub faults: Vec<InvalidValue>,
}

impl<'a> Values<'a> {
    pub fn new(
        table: &'a Table,
        layout: &'a Layout,
        furniture: &Furniture,
        options: &'a Options,
        extra_columns: &[usize],
        log: &mut Log,
    ) -> Result<Self, DataError> {
        let mut sets = vec![layout.series.iter().map(|series| series.column).collect::<Vec<_>>()];
        let others = roles::ERRORS.into_iter().chain([Role::Area]).filter(|&r| r != layout.value());
        sets.extend(others.filter_map(|role| Some(vec![layout.column(role)?])));
        sets.extend(extra_columns.iter().map(|&column| vec![column]));
        let mut styles = vec![NumberStyle::ANY; table.headings.len()];
        for (set, style) in sets.iter().zip(number_styles(table, &sets, options.decimal, log)?) {
            set.iter().for_each(|&column| styles[column] = style);
        }

        // A column headed "year" is taken to mean years, even if a spreadsheet made them dates.
        let dated = |&column: &usize| {
            let key = &table.headings[column].key;
            !["year", "annee"].iter().any(|word| key.contains(word))
        };
        let dates = layout.column(Role::Month).or(layout.column(Role::Year).filter(dated));
        let dates = dates.filter(|_| !options.columns.contains(&(Role::Month, String::new())));
        let order = |column| options.dates.map_or_else(|| date_order(table, column), Ok);
        let dates = dates.map(|column| order(column).map(|order| (column, order))).transpose()?;

        // Whatever heads it, 15/06/03 could be of 2003 or of 2015.
        let is_short = |&column: &usize| {
            let mut dates = table.rows().filter_map(|row| parse_date(row.text(column)));
            dates.any(|date| date.is_short)
        };
        layout.column(Role::Year).filter(is_short).map(order).transpose()?;

        // Days only put visits in order, which is not worth a question.
        let day_order =
            layout.day.and_then(|column| order(column).ok()).unwrap_or(DateOrder::DayFirst);

        let missing = options.missing.iter().filter_map(|text| NumberStyle::ANY.parse_text(text));
        Ok(Self {
            table,
            layout,
            options,
            styles,
            missing_numbers: missing.collect(),
            area_unit: unit_of_areas(table, layout, furniture, log),
            dates,
            day_order,
            widths: [Role::HalfWidth, Role::Lower].map(|role| {
                layout.column(role).map_or(Z_95, |at| standard_errors(layout.label(at)))
            }),
            faults: Vec::new(),
        })
    }

    pub fn is_missing(&self, row: Row, column: usize) -> bool {
        let field = row.field(column);
        is_missing(field.text)
            || is_marked_missing(field.text, &self.options.missing)
            || (!self.missing_numbers.is_empty()
                && self.styles[column]
                    .parse(field)
                    .is_some_and(|n| self.missing_numbers.contains(&n)))
    }

    pub fn year(&mut self, row: Row) -> Option<i32> {
        let column = self.layout.column(Role::Year).filter(|&at| !is_missing(row.text(at)))?;
        let year = parse_date(row.text(column)).map(|date| date.year);
        year.or_else(|| self.fault(row, column, NOT_A_YEAR))
    }

    pub fn day(&self, row: Row, year: Option<i32>, month: Option<u8>) -> Option<i32> {
        let text = row.text(self.layout.day?);
        match (text.parse::<u16>(), month) {
            (Ok(day @ ..=31), Some(month)) => Some(day_number(year?, month, day as u8)),
            (Ok(of_year), _) => Some(day_number(year?, 1, 0) + i32::from(of_year)),
            _ => parse_date(text)?.day_number(self.day_order),
        }
    }

    pub fn month(&mut self, row: Row) -> Option<u8> {
        let (column, order) = self.dates?;
        let text = row.text(column);
        let in_date = || parse_date(text).and_then(|date| date.month(order));
        if Some(column) == self.layout.column(Role::Year) {
            return in_date();
        } else if self.is_missing(row, column) {
            return None;
        }
        parse_month(text).or_else(in_date).or_else(|| self.fault(row, column, NOT_A_MONTH))
    }

    /// The count as it is written, before any rounding.
    pub fn count(&mut self, row: Row, column: usize) -> Option<f64> {
        let is_absent = |at: usize| row.text(at).eq_ignore_ascii_case("absent");
        let marked = self.footnoted(row, column).map(|(count, _)| count);
        let count = marked.or_else(|| self.amount(row, column)).or(self
            .layout
            .status
            .filter(|&at| is_absent(at))
            .map(|_| 0.0))?;
        let whole = self.options.whole_counts;
        // Stan holds counts in 32-bit integers.
        if count > if whole { 1e9 } else { 1e15 } {
            self.fault(row, column, TOO_LARGE)
        } else if whole && !self.options.round_counts && count.fract() != 0.0 {
            self.fault(row, column, NOT_WHOLE)
        } else {
            Some(count)
        }
    }

    /// A count and its footnote's mark, in a table that has such marks.
    pub fn footnoted(&self, row: Row, column: usize) -> Option<(f64, char)> {
        self.layout.has_footnotes.then(|| with_footnote(row.text(column)))?
    }

    /// A cell's number, if it has one. Anything else is no fault.
    pub fn peek(&self, row: Row, column: usize) -> Option<f64> {
        self.styles[column].parse(row.field(column))
    }

    /// A number of either sign.
    pub fn signed(&mut self, row: Row, column: usize) -> Option<f64> {
        self.styles[column]
            .parse(row.field(column))
            .or_else(|| self.fault(row, column, NOT_A_NUMBER))
    }

    pub fn effort(&mut self, row: Row, column: usize) -> Option<f64> {
        let effort = self.amount(row, column)?;
        if effort > 0.0 { Some(effort) } else { self.fault(row, column, NO_EFFORT) }
    }

    /// In km².
    pub fn area(&mut self, row: Row, column: usize) -> Option<f64> {
        let area = without_noise(self.amount(row, column)? * self.area_unit.km2);
        if area > 1e15 {
            self.fault(row, column, TOO_LARGE)
        } else if area > 0.0 {
            Some(area)
        } else {
            self.fault(row, column, NO_AREA)
        }
    }

    /// The CV of a log-normal variable whose log has this cell's standard error.
    pub fn cv_from_log_se(&mut self, row: Row, column: usize) -> Option<f64> {
        let cv = self.amount(row, column)?.powi(2).exp_m1().sqrt();
        if cv.is_finite() { Some(without_noise(cv)) } else { self.fault(row, column, TOO_LARGE) }
    }

    /// The row's standard error over its count, from whichever column gives it.
    pub fn cv(&mut self, row: Row, count: Option<f64>) -> Option<f64> {
        let layout = self.layout;
        let given = layout.column(Role::Cv).and_then(|column| {
            let percent = self.table.headings[column].is_percentage();
            let number = row.text(column).strip_suffix('%').map(str::trim_end);
            match number.and_then(|text| self.styles[column].parse_text(text)) {
                Some(cv @ 0.0..) => Some(cv / 100.0),
                _ => self.amount(row, column).map(|cv| if percent { cv / 100.0 } else { cv }),
            }
        });
        let from_log = layout.column(Role::LogSe).and_then(|at| self.cv_from_log_se(row, at));
        let [se, half_width, lower, upper] = [Role::Se, Role::HalfWidth, Role::Lower, Role::Upper]
            .map(|role| {
                let column = layout.column(role)?;
                // A symmetric interval around a small count can start below zero.
                let value = if role == Role::Lower { Self::number } else { Self::amount };
                let value = value(self, row, column)?;
                match (role, count) {
                    (Role::Lower, Some(count)) if value > count => {
                        self.fault(row, column, OUTSIDE_LIMITS)
                    }
                    (Role::Upper, Some(count)) if value < count => {
                        self.fault(row, column, OUTSIDE_LIMITS)
                    }
                    _ => Some(value),
                }
            });
        let between = lower.zip(upper).map(|(lower, upper)| (upper - lower) / 2.0 / self.widths[1]);
        let se = se.or(half_width.map(|half_width| half_width / self.widths[0])).or(between);
        let from_se = se.zip(count).map(|(se, count)| se / count).filter(|cv| cv.is_finite());
        given.or(from_log).or(from_se).map(without_noise)
    }

    pub fn grade(&mut self, row: Row) -> Grade {
        let column = self.layout.column(Role::Reliability).filter(|&at| !is_missing(row.text(at)));
        let grade = column.and_then(|column| match letters_and_digits(row.text(column)).as_str() {
            "a" => Some(Grade::A),
            "b" => Some(Grade::B),
            "c" => Some(Grade::C),
            "d" => Some(Grade::D),
            "e" | "le" => Some(Grade::E),
            _ => self.fault(row, column, NOT_A_GRADE),
        });
        grade.unwrap_or(Grade::Ungraded)
    }

    pub fn is_extrapolated(&self, row: Row) -> bool {
        self.layout.column(Role::Type).map(|column| row.text(column)).is_some_and(|text| {
            text.len() >= 4
                && matches!(
                    letters_and_digits(text).as_str(),
                    "extr" | "extrapolation" | "extrapolated"
                )
        })
    }

    /// Checks that the cells which should hold names do.
    pub fn check_names(&mut self, row: Row) {
        for role in [Role::Site, Role::Zone, Role::Country, Role::Species, Role::Region] {
            if let Some(column) =
                self.layout.column(role).filter(|&at| is_formula_error(row.text(at)))
            {
                self.fault::<()>(row, column, FAILED_FORMULA);
            }
        }
        // The years that head a second table would pass for counts.
        if let Some(column) = self.layout.site_column().filter(|_| self.layout.is_wide())
            && row.text(column).eq_ignore_ascii_case(&self.table.headings[column].text)
            && !row.text(column).is_empty()
        {
            self.fault::<()>(row, column, SECOND_TABLE);
        }
    }

    /// Checks that a row of a text file has not been split at a comma in one of its values.
    /// `usual_length` allows for files in which every row ends in a separator.
    pub fn check_length(&mut self, row: Row, usual_length: usize) {
        let width = self.table.headings.len();
        let spilled = (width..row.len()).find(|&column| !row.text(column).is_empty());
        let split_number = || {
            let is_group = |text: &str| text.len() == 3 && text.bytes().all(|b| b.is_ascii_digit());
            let numeric = self.layout.series.iter().map(|series| series.column);
            let mut numeric = numeric.chain(self.layout.column(Role::Area));
            numeric.any(|at| (1..=3).contains(&row.text(at).len()) && is_group(row.text(at + 1)))
        };
        let shifted = match self.table.separator {
            None => false,
            Some(' ') => row.len() != width,
            Some(',') if row.len() > usual_length.max(width) && split_number() => true,
            Some(_) => spilled.is_some(),
        };
        if shifted {
            let column = spilled.unwrap_or(width.min(row.len()) - 1);
            self.faults.push(InvalidValue {
                problem: format!("ends a row of {} cells, where {width} belong", row.len()),
                remedy: "Put quotes around any value that holds the separator, such as \"1,234\", \
                         and give every column a heading.",
                ..self.invalid(row, column, ("", ""))
            });
        }
    }

    fn number(&mut self, row: Row, column: usize) -> Option<f64> {
        if self.is_missing(row, column) {
            return None;
        }
        self.peek(row, column).or_else(|| self.fault(row, column, NOT_A_NUMBER))
    }

    /// A number of zero or more.
    fn amount(&mut self, row: Row, column: usize) -> Option<f64> {
        let number = self.number(row, column)?;
        if number < 0.0 { self.fault(row, column, NEGATIVE) } else { Some(number) }
    }

    fn fault<T>(&mut self, row: Row, column: usize, fault: Fault) -> Option<T> {
        self.faults.push(self.invalid(row, column, fault));
        None
    }

    fn invalid(&self, row: Row, column: usize, (problem, remedy): Fault) -> InvalidValue {
        InvalidValue {
            file: self.table.name().to_owned(),
            row: row.number,
            column: self.table.label(column),
            value: row.text(column).to_owned(),
            problem: problem.to_owned(),
            remedy,
            is_one_of_many: false,
        }
    }
}

/// How many standard errors from its count a limit is, at the level that its heading gives.
fn standard_errors(heading: &str) -> f64 {
    let percent = Words::of(heading).numbers.first().map(|&n| if n < 1.0 { 100.0 * n } else { n });
    let tail = match percent {
        Some(level @ 50.0..100.0) => (100.0 - level) / 2.0,
        Some(tail @ (0.5 | 5.0 | 10.0)) => tail,
        // R and others drop the point of 2.5, but a quartile has no 0 before it.
        Some(25.0) if !heading.contains("025") && heading.contains('%') => 25.0,
        _ => 2.5,
    };
    if tail == 2.5 { Z_95 } else { Normal::standard().inverse_cdf(1.0 - tail / 100.0) }
}

fn unit_of_areas(table: &Table, layout: &Layout, furniture: &Furniture, log: &mut Log) -> AreaUnit {
    let Some(column) = layout.column(Role::Area) else { return KM2 };
    let (file, heading) = (table.name(), &table.headings[column]);
    let label = quoted(layout.label(column));
    let unit = area_unit_of(heading).or(furniture.area_unit(column));
    match unit {
        Some(unit) if unit != KM2 => {
            log.note(format!("{file}: converted {label} from {} to km²", unit.name));
        }
        None if !heading.unit.is_empty() => log.warn(Code::DOUBTFUL_UNIT, format!(
            "{file}: the unit of {label} is not known, and was taken as km²; the known units are \
             km², ha, mi², m² and acres"
        )),
        _ => {}
    }
    unit.unwrap_or(KM2)
}
