//! What each column of a Parquet file holds.
//!
//! Parquet's own types decide how values are decoded. The schemas that Arrow and pandas add only
//! say more of what the values mean, so a type that is unknown there cannot stop the file.

use std::collections::HashSet;

use loxo_schema::Code;
use polars_arrow::datatypes::{ArrowDataType as Type, TimeUnit};
use polars_parquet::read::schema::parquet_to_arrow_schema;
use polars_parquet::read::{
    FileMetadata, ParquetType, PhysicalType, PrimitiveLogicalType, infer_schema,
};

use super::pandas::{Pandas, Period, Range};
use super::values::{DECIMAL_BYTES, Meaning, Zone};
use crate::DataError;
use crate::log::{Log, quoted};
use crate::table::formats::guard::guarded;

/// The digits of a decimal of 256 bits.
const MOST_DECIMALS: usize = 76;

pub(super) struct Column {
    pub name: String,
    pub contents: Contents,
}

pub(super) enum Contents {
    /// Values, with the type to decode them as.
    Stored(Type, Meaning),
    Range(Range),
    /// The name of a type that has no place in a table of counts.
    Unreadable(&'static str),
}

pub(super) fn of(
    file: &str,
    metadata: &FileMetadata,
    rows: usize,
    log: &mut Log,
) -> Result<Vec<Column>, DataError> {
    let fields = metadata.schema().fields();
    let own = parquet_to_arrow_schema(fields);
    let arrow = guarded(file, || Ok(infer_schema(metadata).ok())).ok().flatten();
    let pandas = Pandas::of(metadata);

    let (mut columns, mut names) = (Vec::new(), HashSet::new());
    for field in fields {
        let name = field.name();
        if !names.insert(name) {
            let problem = format!("two columns are named {}; rename one", quoted(name));
            return Err(DataError::file(file, problem));
        }
        let Some(own) = own.get(name).map(|field| &field.dtype) else { continue };
        let added = arrow.as_ref().and_then(|all| all.get(name)).map_or(own, |field| &field.dtype);
        let mut contents = match pandas.frequency(name, added).map(|unit| Period::of(&unit)) {
            Some(Some(period)) if *own == Type::Int64 => {
                Contents::Stored(Type::Int64, Meaning::Period(period))
            }
            Some(_) => Contents::Unreadable("periods other than years, quarters, months or days"),
            None if pandas.is_duration(name) => Contents::Unreadable("durations"),
            None => contents(field, own, added),
        };
        if let Contents::Stored(_, Meaning::Time(_, zone)) = &mut contents
            && let Type::Timestamp(_, Some(given)) = added
        {
            *zone = Zone::named(given);
            if zone.is_none() {
                let (name, given) = (quoted(name), quoted(given));
                let text = format!("{file}: the times in {name} were read in UTC, not in {given}");
                log.warn(Code::TIME_ZONE, text);
            }
        }
        columns.push(Column { name: name.to_owned(), contents });
    }

    match pandas.named_range().filter(|(name, _)| !names.contains(name)) {
        Some((name, range)) if range.has_length(rows) => {
            columns.insert(0, Column { name: name.to_owned(), contents: Contents::Range(range) });
        }
        // Another program added or removed rows, and copied the metadata as it was.
        Some((name, _)) => log.note(format!(
            "{file}: left out pandas' index {}, whose length is not the number of rows",
            quoted(name)
        )),
        None => {}
    }
    Ok(columns)
}

/// `own` is the column's type by Parquet's schema, and `added` by Arrow's.
fn contents(field: &ParquetType, own: &Type, added: &Type) -> Contents {
    use Contents::{Stored, Unreadable};
    let field = match (field, own, added) {
        (.., Type::Extension(extension)) if extension.name == "pandas.interval" => {
            return Unreadable("intervals");
        }
        (_, Type::Struct(_), _) => return Unreadable("records"),
        (ParquetType::PrimitiveType(field), ..) if !own.is_nested() => field,
        _ => return Unreadable("lists"),
    };
    let stored = |meaning| Stored(own.clone(), meaning);
    match (own, added) {
        (Type::FixedSizeBinary(16), _)
            if field.logical_type == Some(PrimitiveLogicalType::Uuid) =>
        {
            stored(Meaning::Uuid)
        }
        (Type::Utf8View, _) => stored(Meaning::Text),
        (_, Type::Extension(extension)) if extension.name != "arrow.json" => {
            Unreadable("values of an extension type")
        }
        (Type::Time32(_) | Type::Time64(_), _) => Unreadable("times of day"),
        (Type::Interval(_), _) | (_, Type::Duration(_)) => Unreadable("durations"),
        (&Type::Decimal(_, scale), _) => decimal(field.physical_type, scale),
        (Type::Date32, _) => stored(Meaning::Period(Period::Day)),
        // Nanoseconds in 64 bits would not reach back before 1678.
        (Type::Timestamp(..), _) if field.physical_type == PhysicalType::Int96 => {
            let unit = TimeUnit::Microsecond;
            Stored(Type::Timestamp(unit, None), Meaning::Time(unit, None))
        }
        (&Type::Timestamp(unit, _), _) => stored(Meaning::Time(unit, None)),
        // Only the added schema may say that these bytes are numbers.
        (Type::FixedSizeBinary(16), Type::Int128 | Type::UInt128)
        | (Type::FixedSizeBinary(2), Type::Float16) => Stored(added.clone(), Meaning::Number),
        (Type::FixedSizeBinary(2), _)
            if field.logical_type == Some(PrimitiveLogicalType::Float16) =>
        {
            Stored(Type::Float16, Meaning::Number)
        }
        (Type::FixedSizeBinary(0), _) => Unreadable("bytes that are not text"),
        (Type::BinaryView | Type::FixedSizeBinary(_), _) => stored(Meaning::TextIfValid),
        (Type::Boolean, _) => stored(Meaning::Boolean),
        _ => stored(Meaning::Number),
    }
}

/// A decimal is decoded as the whole number or the bytes that hold its digits.
fn decimal(physical: PhysicalType, scale: usize) -> Contents {
    let dtype = match physical {
        PhysicalType::Int32 => Some(Type::Int32),
        PhysicalType::Int64 => Some(Type::Int64),
        PhysicalType::ByteArray => Some(Type::BinaryView),
        PhysicalType::FixedLenByteArray(size @ 1..=DECIMAL_BYTES) => {
            Some(Type::FixedSizeBinary(size))
        }
        _ => None,
    };
    match dtype.filter(|_| scale <= MOST_DECIMALS) {
        Some(dtype) => Contents::Stored(dtype, Meaning::Decimal { scale }),
        None => Contents::Unreadable("decimals of more than 76 digits"),
    }
}
