//! A Parquet file as a grid. Its headings are row 1, as they would be in a spreadsheet.
//!
//! Columns are decoded one level below polars' data frames, which panic on dates, small integers
//! and decimals unless each type is compiled in.

use std::io::Cursor;

use polars::prelude::{ArrowField, PolarsResult, polars_err};
use polars_arrow::array::{Array, Utf8ViewArray, get_display};
use polars_arrow::datatypes::ArrowDataType;
use polars_parquet::read::{
    BasicDecompressor, PageReader, RowGroupMetadata, column_iter_to_arrays, infer_schema,
    read_metadata,
};

use loxo_schema::Code;

use crate::DataError;
use crate::log::{Log, quoted};
use crate::table::MAX_ROWS;
use crate::table::grid::{
    Grid, Kind, MAX_CELLS, MAX_TEXT_BYTES, too_many_cells, too_many_rows, too_much_text,
};
use crate::table::source::{Source, unreadable};

pub(super) fn read(source: &Source, log: &mut Log) -> Result<Grid, DataError> {
    let file = source.name.as_str();
    let damaged = |error| unreadable(file, error);
    let metadata = read_metadata(&mut Cursor::new(&source.bytes)).map_err(damaged)?;
    let schema = infer_schema(&metadata).map_err(damaged)?;
    let total = |size: fn(&RowGroupMetadata) -> usize| {
        metadata.row_groups.iter().map(size).fold(0, usize::saturating_add)
    };
    let rows = total(RowGroupMetadata::num_rows);
    if rows > MAX_ROWS {
        return Err(too_many_rows(file));
    } else if rows.saturating_mul(schema.len()) > MAX_CELLS {
        return Err(too_many_cells(file));
    } else if total(RowGroupMetadata::total_byte_size) > MAX_TEXT_BYTES {
        return Err(too_much_text(file));
    }

    let fields: Vec<_> = schema.iter_values().filter_map(|field| flat(file, field, log)).collect();
    let mut grid = Grid::default();
    fields.iter().try_for_each(|field| grid.push(file, &field.name, Kind::Text))?;
    grid.end_row(file, 1)?;

    let (mut number, mut text) = (1, String::new());
    for group in &metadata.row_groups {
        let columns = fields.iter().map(|field| decode(&source.bytes, group, field));
        let columns: Vec<_> = columns.collect::<PolarsResult<_>>().map_err(damaged)?;
        let mut cells: Vec<_> = columns.iter().map(|arrays| cells(arrays)).collect();
        for _ in 0..group.num_rows() {
            for (field, cells) in fields.iter().zip(&mut cells) {
                text.clear();
                cells(&mut text).ok_or_else(|| unreadable(file, "a column is cut short"))?;
                let kind = if field.dtype.is_numeric() { Kind::Number } else { Kind::Text };
                grid.push(file, &text, kind)?;
            }
            number += 1;
            grid.end_row(file, number)?;
        }
    }
    Ok(grid)
}

/// The field as it is to be decoded, unless its values are lists or blobs.
fn flat(file: &str, field: &ArrowField, log: &mut Log) -> Option<ArrowField> {
    let name = quoted(&field.name);
    let dtype = match &field.dtype {
        ArrowDataType::Dictionary(_, values, _) => (**values).clone(),
        ArrowDataType::Timestamp(unit, Some(zone)) if !zone.starts_with(['+', '-']) => {
            if !zone.ends_with("UTC") {
                log.warn(
                    Code::TIME_ZONE,
                    format!(
                        "{file}: the times in {name} were read in UTC, not in {}",
                        quoted(zone)
                    ),
                );
            }
            ArrowDataType::Timestamp(*unit, None)
        }
        dtype if dtype.is_nested() || *dtype == ArrowDataType::BinaryView => {
            log.note(format!("{file}: skipped {name}, which holds neither text nor numbers"));
            return None;
        }
        dtype => dtype.clone(),
    };
    Some(ArrowField::new(field.name.clone(), dtype, field.is_nullable))
}

fn decode(
    bytes: &[u8],
    group: &RowGroupMetadata,
    field: &ArrowField,
) -> PolarsResult<Vec<Box<dyn Array>>> {
    let missing = || polars_err!(ComputeError: "a column is missing");
    let column = group.columns_under_root_iter(&field.name).and_then(|mut all| all.next());
    let column = column.ok_or_else(missing)?;
    let range = column.byte_range();
    let chunk = bytes.get(range.start as usize..range.end as usize).ok_or_else(missing)?;
    let pages = PageReader::new(Cursor::new(chunk.to_vec().into()), column, vec![], MAX_TEXT_BYTES);
    let physical = &column.descriptor().descriptor.primitive_type;
    let pages = vec![BasicDecompressor::new(pages, vec![])];
    Ok(column_iter_to_arrays(pages, vec![physical], field.clone(), None)?.0)
}

/// A function that writes a column's next cell each time that it is called.
fn cells(arrays: &[Box<dyn Array>]) -> impl FnMut(&mut String) -> Option<()> {
    let displays: Vec<_> = arrays.iter().map(|array| get_display(array.as_ref(), "")).collect();
    let mut positions =
        (0..arrays.len()).flat_map(|at| (0..arrays[at].len()).map(move |row| (at, row)));
    move |text| {
        let (at, row) = positions.next()?;
        // Arrow would display text as a list of bytes.
        match arrays[at].as_any().downcast_ref::<Utf8ViewArray>() {
            Some(strings) => text.push_str(strings.get(row).unwrap_or_default()),
            None => displays[at](text, row).ok()?,
        }
        Some(())
    }
}
