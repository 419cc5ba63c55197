//! A decoded Parquet value as the text of a cell.
//!
//! Arrow's own display is kept to plain numbers. It drops the zeros after a decimal's point and
//! the sign of -0.5, and panics on a date that is out of range.

use std::fmt::Write;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDateTime, Offset, TimeZone};
use polars_arrow::array::{
    Array, BinaryViewArray, BooleanArray, FixedSizeBinaryArray, Int32Array, Int64Array,
    Utf8ViewArray, get_value_display,
};
use polars_arrow::datatypes::TimeUnit;
use polars_arrow::types::{NativeType, i256};

use super::pandas::Period;
use crate::table::grid::Kind;

/// The widest decimal that is read.
pub(super) const DECIMAL_BYTES: usize = 32;

/// What a column's values stand for.
pub(super) enum Meaning {
    Text,
    /// Bytes, which the file does not say are text.
    TextIfValid,
    Uuid,
    Boolean,
    Number,
    /// A whole number, of which the last `scale` digits follow the point.
    Decimal {
        scale: usize,
    },
    Period(Period),
    /// Time since 1970, to be shown as a clock in this zone would show it.
    Time(TimeUnit, Option<Zone>),
}

impl Meaning {
    /// Writes one value into an empty `text`.
    pub fn write(&self, array: &dyn Array, row: usize, text: &mut String) -> Kind {
        if array.is_null(row) {
            return Kind::Text;
        }
        self.try_write(array, row, text).unwrap_or_else(|| {
            *text = match self {
                Self::Period(_) | Self::Time(..) => "dates out of range",
                _ => "values out of range",
            }
            .to_owned();
            Kind::Unreadable
        })
    }

    fn try_write(&self, array: &dyn Array, row: usize, text: &mut String) -> Option<Kind> {
        match self {
            Self::Text => text.push_str(cast::<Utf8ViewArray>(array)?.value(row)),
            Self::TextIfValid => text.push_str(unpadded(bytes(array, row)?)?),
            Self::Uuid => {
                for (at, byte) in bytes(array, row)?.iter().enumerate() {
                    let dash = if matches!(at, 4 | 6 | 8 | 10) { "-" } else { "" };
                    write!(text, "{dash}{byte:02x}").ok()?;
                }
            }
            Self::Boolean => write!(text, "{}", cast::<BooleanArray>(array)?.value(row)).ok()?,
            Self::Number => get_value_display(array, "")(text, row).ok()?,
            Self::Decimal { scale } => write_decimal(&digits(array, row)?, *scale, text).ok()?,
            Self::Period(period) => {
                let day = period.first_day(integer(array, row)?)?;
                match period {
                    Period::Year => write!(text, "{}", day.year()).ok()?,
                    _ => write!(text, "{day}").ok()?,
                }
            }
            Self::Time(unit, zone) => {
                write!(text, "{}", time(integer(array, row)?, *unit, zone.as_ref())?).ok()?;
            }
        }
        Some(match self {
            Self::Number | Self::Decimal { .. } | Self::Period(Period::Year) => Kind::Number,
            _ => Kind::Text,
        })
    }
}

pub(super) enum Zone {
    Fixed(FixedOffset),
    Named(chrono_tz::Tz),
}

impl Zone {
    /// From `+03:00` or `Africa/Nairobi`.
    pub fn named(name: &str) -> Option<Self> {
        name.parse().map(Self::Fixed).ok().or_else(|| name.parse().map(Self::Named).ok())
    }
}

fn time(count: i64, unit: TimeUnit, zone: Option<&Zone>) -> Option<NaiveDateTime> {
    let utc = match unit {
        TimeUnit::Second => DateTime::from_timestamp(count, 0)?,
        TimeUnit::Millisecond => DateTime::from_timestamp_millis(count)?,
        TimeUnit::Microsecond => DateTime::from_timestamp_micros(count)?,
        TimeUnit::Nanosecond => DateTime::from_timestamp_nanos(count),
    }
    .naive_utc();
    match zone {
        None => Some(utc),
        Some(Zone::Fixed(offset)) => utc.checked_add_offset(*offset),
        Some(Zone::Named(zone)) => {
            utc.checked_add_offset(zone.offset_from_utc_datetime(&utc).fix())
        }
    }
}

/// A decimal's sign and digits, with no point.
fn digits(array: &dyn Array, row: usize) -> Option<String> {
    let Some(bytes) = bytes(array, row) else { return Some(integer(array, row)?.to_string()) };
    // Two's complement, with the highest byte first.
    let mut wide = [if *bytes.first()? < 0x80 { 0 } else { 0xFF }; DECIMAL_BYTES];
    wide[DECIMAL_BYTES.checked_sub(bytes.len())?..].copy_from_slice(bytes);
    Some(i256::from_be_bytes(wide).0.to_string())
}

/// Zeros at the end are left off, so that the year 2003.00 or the site 7.0 reads as in a workbook.
fn write_decimal(digits: &str, scale: usize, text: &mut String) -> std::fmt::Result {
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let padded = format!("{digits:0>width$}", width = scale + 1);
    let (whole, decimals) = padded.split_at(padded.len() - scale);
    match decimals.trim_end_matches('0') {
        "" => write!(text, "{sign}{whole}"),
        decimals => write!(text, "{sign}{whole}.{decimals}"),
    }
}

/// Small numbers are valid UTF-8 too, as control characters.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    unpadded(bytes)
        .is_some_and(|text| !text.contains(|c: char| c.is_control() && !c.is_whitespace()))
}

/// Text of a fixed width is filled out with zeros.
fn unpadded(bytes: &[u8]) -> Option<&str> {
    Some(str::from_utf8(bytes).ok()?.trim_end_matches('\0'))
}

/// `None` for a null, and in a column that is not of bytes.
pub(super) fn bytes(array: &dyn Array, row: usize) -> Option<&[u8]> {
    match cast::<BinaryViewArray>(array) {
        Some(array) => array.get(row),
        None => cast::<FixedSizeBinaryArray>(array)?.get(row),
    }
}

fn integer(array: &dyn Array, row: usize) -> Option<i64> {
    match cast::<Int64Array>(array) {
        Some(array) => Some(array.value(row)),
        None => Some(cast::<Int32Array>(array)?.value(row).into()),
    }
}

fn cast<T: 'static>(array: &dyn Array) -> Option<&T> {
    array.as_any().downcast_ref()
}
