//! Numbers with any decimal mark and any separator of thousands.
//!
//! Most numbers can be read only one way. `1,234` and `1.234` cannot, so the rest of their column,
//! then the other columns, then the file's separator decide; where these leave doubt, we stop.

use loxo_schema::{Amendment, Answer, Code, DecimalMark, filled};

use super::text::narrow;
use super::{Field, Kind, Table};
use crate::DataError;
use crate::ask::ask;
use crate::log::{Log, quoted};

use DecimalMark::{Comma, Point};

fn symbol(mark: DecimalMark) -> char {
    if mark == Point { '.' } else { ',' }
}

fn other(mark: DecimalMark) -> DecimalMark {
    if mark == Point { Comma } else { Point }
}

/// The value of a cell under a decimal point, and under a decimal comma.
fn readings(field: Field) -> [Option<f64>; 2] {
    if field.is_number() || field.text.bytes().all(|byte| byte.is_ascii_digit()) {
        return [field.text.parse().ok().filter(|value: &f64| value.is_finite()); 2];
    }
    let text: String = field.text.chars().map(narrow).collect();
    [Point, Comma].map(|mark| parse(&text, mark))
}

fn parse(text: &str, mark: DecimalMark) -> Option<f64> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let sign = &text[..text.len() - unsigned.len()];
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, decimals) = mantissa.split_once(symbol(mark)).unwrap_or((mantissa, ""));
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());

    let groups: Vec<_> = whole.split([symbol(other(mark)), ' ', '\'', '’']).collect();
    if let [first, middle @ .., last] = groups.as_slice() {
        // Groups of two are for lakhs and crores.
        let regular = [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size));
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        if !(leads && regular && last.len() == 3 && exponent.is_empty()) {
            return None;
        }
    }
    let whole = groups.concat();
    if !digits(&whole) || !digits(decimals) {
        return None;
    }
    let value: f64 = format!("{sign}{whole}.{decimals}{exponent}").parse().ok()?;
    // Adding zero turns -0 into 0.
    value.is_finite().then_some(value + 0.0)
}

/// Whether this text is one number with a decimal point and another with a decimal comma.
pub(crate) fn reads_two_ways(text: &str) -> bool {
    text.len() <= 8
        && matches!(readings(Field { text, kind: Kind::Text }), [Some(a), Some(b)] if a != b)
}

/// Rounds to the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 equals 0.3.
pub(crate) fn without_noise(value: f64) -> f64 {
    if value.fract() == 0.0 { value } else { format!("{value:.14e}").parse().unwrap_or(value) }
}

/// How the numbers of some columns are to be read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NumberStyle {
    mark: DecimalMark,
    /// The user named the mark, so a number that needs the other one is a mistake.
    strict: bool,
}

impl NumberStyle {
    /// For telling numbers from text, before the style is known.
    pub const ANY: Self = Self { mark: Point, strict: false };

    pub fn parse(self, field: Field) -> Option<f64> {
        let readings = readings(field);
        let fallback = readings[other(self.mark) as usize].filter(|_| !self.strict);
        readings[self.mark as usize].or(fallback)
    }

    pub fn parse_text(self, text: &str) -> Option<f64> {
        self.parse(Field { text, kind: Kind::Text })
    }
}

/// What the cells of some columns show. The arrays are indexed by `DecimalMark`.
#[derive(Default)]
struct Evidence {
    /// Whole numbers above zero with no mark at all.
    plain: usize,
    /// Numbers that make sense only with this decimal mark.
    sure: [usize; 2],
    /// Numbers such as `1.234`, with this mark in them.
    doubtful: [usize; 2],
    /// The row and column of the first doubtful number with this mark.
    example: [Option<(u32, usize, String)>; 2],
}

impl Evidence {
    fn gather(table: &Table, columns: &[usize]) -> Self {
        let mut evidence = Self::default();
        for row in table.rows() {
            for &column in columns {
                let field = row.field(column);
                match readings(field) {
                    [Some(a), Some(b)] if a == b => {
                        evidence.plain += usize::from(a > 0.0 && a.fract() == 0.0);
                    }
                    [Some(a), Some(b)] => {
                        let mark = if a.abs() < b.abs() { Point } else { Comma } as usize;
                        evidence.doubtful[mark] += 1;
                        evidence.example[mark]
                            .get_or_insert_with(|| (row.number, column, field.text.to_owned()));
                    }
                    [Some(_), None] => evidence.sure[Point as usize] += 1,
                    [None, Some(_)] => evidence.sure[Comma as usize] += 1,
                    [None, None] => {}
                }
            }
        }
        evidence
    }
}

/// The style of each set of columns. The columns of one set hold the same kind of quantity.
pub(crate) fn number_styles(
    table: &Table,
    sets: &[Vec<usize>],
    given: Option<DecimalMark>,
    log: &mut Log,
) -> Result<Vec<NumberStyle>, DataError> {
    if let Some(mark) = given {
        return Ok(vec![NumberStyle { mark, strict: true }; sets.len()]);
    }
    let evidence: Vec<_> = sets.iter().map(|columns| Evidence::gather(table, columns)).collect();
    let sure_in_file = [0, 1].map(|mark| evidence.iter().map(|set| set.sure[mark]).sum());
    if sure_in_file[Comma as usize] > 0 {
        log.note(format!("{}: read numbers with a decimal comma", table.name()));
    }
    let is_stray = |set: &Evidence| (1..set.plain).contains(&set.sure[Comma as usize]);
    if table.separator == Some(',') && evidence.iter().any(is_stray) {
        let advice =
            "a few numbers among whole ones have a decimal comma; check them for a lost digit";
        log.warn(Code::DECIMAL_MARK, format!("{}: {advice}", table.name()));
    }
    let style =
        |set| Ok(NumberStyle { mark: decide(table, set, sure_in_file, log)?, strict: false });
    evidence.iter().map(style).collect()
}

fn decide(
    table: &Table,
    set: &Evidence,
    sure_in_file: [usize; 2],
    log: &mut Log,
) -> Result<DecimalMark, DataError> {
    let sure = if set.sure == [0, 0] { sure_in_file } else { set.sure };
    let mark = match sure {
        [0, 0] if table.separator == Some(';') => Comma,
        [0, commas] if commas > 0 => Comma,
        _ => Point,
    };
    let at = mark as usize;
    let Some((row, column, text)) = set.example[at].as_ref().or(set.example[1 - at].as_ref())
    else {
        return Ok(mark);
    };
    let cell = format!("{} in row {row}, column {}", quoted(text), quoted(&table.label(*column)));
    let [point, comma] = readings(Field { text, kind: Kind::Text }).map(Option::unwrap_or_default);

    // Among whole numbers, 1.234 is as likely to be a thousand as to be a fraction.
    let out_of_place = set.doubtful[at].min(set.plain) > set.sure[at];
    if out_of_place || !sure.contains(&0) {
        let answer = |(mark, value): (DecimalMark, f64)| {
            Answer::new(value.to_string(), filled!(Amendment { decimal: Some(mark) }))
        };
        let mut answers = Vec::from([(Point, point), (Comma, comma)].map(answer));
        answers.rotate_left(usize::from(if out_of_place { comma > point } else { mark == Comma }));
        return Err(ask(table.name(), format!("Is {cell} {point} or {comma}?"), answers));
    }
    let (value, other) = if mark == Point { (point, "comma") } else { (comma, "point") };
    let message = format!("{}: read {cell} as {value}, and others like it", table.name());
    if sure == [0, 0] {
        log.warn(
            Code::DECIMAL_MARK,
            format!("{message}; if that is wrong, give --decimal {other}"),
        );
    } else if set.doubtful[at] == 0 {
        log.note(message);
    }
    Ok(mark)
}
