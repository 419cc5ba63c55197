//! A Parquet file as a grid. Its headings are row 1, as they would be in a spreadsheet.
//!
//! Columns are decoded one level below polars' data frames, which panic on dates, small integers
//! and decimals unless each type is compiled in.

mod columns;
mod pandas;
#[cfg(test)]
mod tests;
mod values;

use std::io::Cursor;

use polars::prelude::{ArrowField, PolarsResult, polars_err};
use polars_arrow::array::Array;
use polars_parquet::parquet::page::CompressedPage;
use polars_parquet::read::{
    BasicDecompressor, FileMetadata, PageReader, RowGroupMetadata, column_iter_to_arrays,
    read_metadata,
};

use crate::DataError;
use crate::log::Log;
use crate::table::MAX_ROWS;
use crate::table::grid::{
    Grid, Kind, MAX_CELLS, MAX_TEXT_BYTES, too_many_cells, too_many_rows, too_much_text,
};
use crate::table::source::{Source, unreadable};
use columns::{Column, Contents};
use values::Meaning;

/// Writes a column's next cell each time that it is called, and gives its kind.
type Cells<'a> = Box<dyn FnMut(&mut String) -> Option<Kind> + 'a>;

pub(super) fn read(source: &Source, log: &mut Log) -> Result<Grid, DataError> {
    let file = source.name.as_str();
    let damaged = |error| unreadable(file, error);
    let metadata = read_metadata(&mut Cursor::new(&source.bytes)).map_err(damaged)?;
    let total = |size: fn(&RowGroupMetadata) -> usize| {
        metadata.row_groups.iter().map(size).fold(0, usize::saturating_add)
    };
    let rows = total(RowGroupMetadata::num_rows);
    if rows > MAX_ROWS {
        return Err(too_many_rows(file));
    } else if rows.saturating_mul(metadata.schema().fields().len()) > MAX_CELLS {
        return Err(too_many_cells(file));
    } else if total(RowGroupMetadata::total_byte_size) > MAX_TEXT_BYTES {
        return Err(too_much_text(file));
    }

    let mut columns = columns::of(file, &metadata, rows, log)?;
    let mut grid = Grid::default();
    for column in &mut columns {
        if holds_other_bytes(&source.bytes, &metadata, column) {
            column.contents = Contents::Unreadable("bytes that are not text");
        }
        grid.push(file, &column.name, Kind::Text)?;
    }
    grid.end_row(file, 1)?;

    let (mut done, mut text) = (0, String::new());
    for group in metadata.row_groups.iter().filter(|group| group.num_rows() > 0) {
        let arrays = columns.iter().map(|column| decode(&source.bytes, group, column));
        let arrays: Vec<_> = arrays.collect::<PolarsResult<_>>().map_err(damaged)?;
        let mut cells: Vec<_> =
            columns.iter().zip(&arrays).map(|(one, arrays)| cells(one, arrays, done)).collect();
        for _ in 0..group.num_rows() {
            for next in &mut cells {
                text.clear();
                let kind =
                    next(&mut text).ok_or_else(|| unreadable(file, "a column is cut short"))?;
                grid.push(file, &text, kind)?;
            }
            done += 1;
            grid.end_row(file, done + 1)?;
        }
    }
    Ok(grid)
}

/// Whether a column of bytes has any value that is not text. One such value speaks for them all,
/// since a hash or a geometry can be valid text by chance.
fn holds_other_bytes(bytes: &[u8], metadata: &FileMetadata, column: &Column) -> bool {
    let is_other = |array: &dyn Array| {
        (0..array.len()).any(|row| values::bytes(array, row).is_some_and(|v| !values::is_text(v)))
    };
    // Damage is reported when the column is decoded again, for its cells.
    matches!(column.contents, Contents::Stored(_, Meaning::TextIfValid))
        && (metadata.row_groups.iter())
            .flat_map(|group| decode(bytes, group, column).unwrap_or_default())
            .any(|array| is_other(array.as_ref()))
}

/// Nothing, if the column's cells do not come from stored values.
fn decode(
    bytes: &[u8],
    group: &RowGroupMetadata,
    Column { name, contents }: &Column,
) -> PolarsResult<Vec<Box<dyn Array>>> {
    let Contents::Stored(dtype, _) = contents else { return Ok(Vec::new()) };
    let missing = || polars_err!(ComputeError: "a column is missing");
    let column = group.columns_under_root_iter(name).and_then(|mut all| all.next());
    let column = column.ok_or_else(missing)?;
    let range = column.byte_range();
    let chunk = bytes.get(range.start as usize..range.end as usize).ok_or_else(missing)?;
    let chunk = Cursor::new(chunk.to_vec().into());
    let pages = || PageReader::new(chunk.clone(), column, vec![], MAX_TEXT_BYTES);
    check_lengths(pages(), group.num_rows())?;
    let physical = &column.descriptor().descriptor.primitive_type;
    let pages = vec![BasicDecompressor::new(pages(), vec![])];
    let field = ArrowField::new(name.into(), dtype.clone(), true);
    Ok(column_iter_to_arrays(pages, vec![physical], field, None)?.0)
}

/// polars allocates whatever a page's header asks for, and a failure of that cannot be caught.
fn check_lengths(mut pages: PageReader, rows: usize) -> PolarsResult<()> {
    let wrong = || polars_err!(ComputeError: "a column's length is not the number of rows");
    if pages.total_num_values() != rows {
        return Err(wrong());
    }
    pages.try_fold(rows, |left, page| match page? {
        CompressedPage::Data(page) => left.checked_sub(page.num_values()).ok_or_else(wrong),
        CompressedPage::Dict(_) => Ok(left),
    })?;
    Ok(())
}

/// A column's cells in a group of rows that has `above` rows before it.
fn cells<'a>(column: &'a Column, arrays: &'a [Box<dyn Array>], above: u32) -> Cells<'a> {
    match &column.contents {
        Contents::Stored(_, meaning) => {
            let mut positions =
                arrays.iter().flat_map(|array| (0..array.len()).map(move |row| (array, row)));
            Box::new(move |text| {
                let (array, row) = positions.next()?;
                Some(meaning.write(array.as_ref(), row, text))
            })
        }
        Contents::Range(range) => {
            let mut rows = above..;
            Box::new(move |text| {
                text.push_str(&range.at(rows.next()?).to_string());
                Some(Kind::Number)
            })
        }
        Contents::Unreadable(what) => Box::new(move |text| {
            text.push_str(what);
            Some(Kind::Unreadable)
        }),
    }
}
