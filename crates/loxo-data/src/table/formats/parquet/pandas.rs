//! What pandas says of a table in a Parquet file's metadata: its periods, and an index of no column.

use chrono::NaiveDate;
use polars_arrow::datatypes::ArrowDataType;
use polars_parquet::read::FileMetadata;
use serde_json::Value;

/// Null, if pandas did not write the file.
pub(super) struct Pandas(Value);

impl Pandas {
    pub fn of(metadata: &FileMetadata) -> Self {
        let entry = metadata.key_value_metadata().iter().flatten().find(|one| one.key == "pandas");
        let json = entry.and_then(|entry| serde_json::from_str(entry.value.as_ref()?).ok());
        Self(json.unwrap_or_default())
    }

    /// The frequency of a column of periods, such as `Y-DEC`. `arrow` is its type by Arrow's schema.
    pub fn frequency(&self, column: &str, arrow: &ArrowDataType) -> Option<String> {
        match arrow {
            ArrowDataType::Extension(extension) if extension.name == "pandas.period" => {
                let json: Value = serde_json::from_str(extension.metadata.as_ref()?).ok()?;
                Some(json["freq"].as_str()?.to_owned())
            }
            ArrowDataType::Int64 => {
                Some(self.dtype(column)?.strip_prefix("period[")?.strip_suffix(']')?.to_owned())
            }
            _ => None,
        }
    }

    pub fn is_duration(&self, column: &str) -> bool {
        self.dtype(column).is_some_and(|dtype| dtype.starts_with("timedelta"))
    }

    /// A `RangeIndex`, unless it has no name and so only numbers the rows.
    pub fn named_range(&self) -> Option<(&str, Range)> {
        let index =
            self.0["index_columns"].as_array()?.iter().find(|one| one["kind"] == "range")?;
        let [start, stop, step] = ["start", "stop", "step"].map(|key| index[key].as_i64());
        let range = Range { start: start?.into(), stop: stop?.into(), step: step?.into() };
        Some((index["name"].as_str()?, range))
    }

    fn dtype(&self, column: &str) -> Option<&str> {
        let found = self.0["columns"].as_array()?.iter().find(|one| one["field_name"] == column)?;
        found["numpy_type"].as_str()
    }
}

/// Python's `range`. Its fields fit in 64 bits, so nothing here overflows.
pub(super) struct Range {
    start: i128,
    stop: i128,
    step: i128,
}

impl Range {
    pub fn at(&self, row: u32) -> i128 {
        self.start + self.step * i128::from(row)
    }

    pub fn has_length(&self, rows: usize) -> bool {
        let distance = ((self.stop - self.start) * self.step.signum()).max(0).unsigned_abs();
        self.step != 0 && distance.div_ceil(self.step.unsigned_abs()) == rows as u128
    }
}

/// A length of time. A value is the number of them since the start of 1970.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Period {
    Year,
    /// Of years that end in this month, from 1.
    Quarter {
        last_month: i64,
    },
    Month,
    Day,
}

impl Period {
    pub fn of(frequency: &str) -> Option<Self> {
        const MONTHS: [&str; 12] =
            ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
        // Periods of 5Y are still numbered in years.
        let frequency = frequency.trim_start_matches(|c: char| c.is_ascii_digit());
        match frequency.split_once('-').unwrap_or((frequency, "DEC")) {
            ("Y" | "A", _) => Some(Self::Year),
            ("Q", end) => {
                let (last_month, _) = (1..).zip(MONTHS).find(|&(_, month)| month == end)?;
                Some(Self::Quarter { last_month })
            }
            ("M", _) => Some(Self::Month),
            ("D", _) => Some(Self::Day),
            _ => None,
        }
    }

    /// The day on which a period starts. For a year, it is 1 January of the year that names it.
    pub fn first_day(self, number: i64) -> Option<NaiveDate> {
        let months = match self {
            Self::Year => number.checked_mul(12)?,
            Self::Quarter { last_month } => number.checked_mul(3)?.checked_add(last_month - 12)?,
            Self::Month => number,
            Self::Day => return NaiveDate::from_epoch_days(number.try_into().ok()?),
        };
        let year = (1970 + months.div_euclid(12)).try_into().ok()?;
        NaiveDate::from_ymd_opt(year, months.rem_euclid(12) as u32 + 1, 1)
    }
}
