//! Tables of numbers as Parquet, for posterior draws.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use polars::prelude::{
    ArrowDataType, ArrowField, ArrowSchema, Column, DataType, ParquetReader, PolarsError,
    PolarsResult, SerReader,
};
use polars_parquet::parquet::CowBuffer;
use polars_parquet::parquet::page::{DataPage, DataPageHeader, DataPageHeaderV1};
use polars_parquet::write::{
    CompressionOptions, Compressor, Descriptor, DynIter, DynStreamingIterator, Encoding,
    FallibleStreamingIterator, FileWriter, Page, StatisticsOptions, Version, WriteOptions,
};

// A plain Parquet page is its numbers' little-endian bytes, so they are copied as they lie.
const _: () = assert!(cfg!(target_endian = "little"));

/// Writes the integer columns and then the others. All must have one length and distinct names.
///
/// The pages are made here because polars' writer first tries a dictionary on every column, and
/// then encodes it byte by byte, which takes seconds in a build that is not optimised.
pub fn write_parquet(
    path: impl AsRef<Path>,
    int_columns: &[(&str, Vec<i32>)],
    float_columns: &[(&str, &[f64])],
) -> io::Result<()> {
    let field = |name: &str, dtype| ArrowField::new(name.into(), dtype, false);
    let ints = int_columns.iter().map(|(name, values)| {
        (field(name, ArrowDataType::Int32), values.len(), bytemuck::cast_slice(values))
    });
    let floats = float_columns.iter().map(|(name, values)| {
        (field(name, ArrowDataType::Float64), values.len(), bytemuck::cast_slice(values))
    });
    let columns: Vec<(_, _, &[u8])> = ints.chain(floats).collect();
    let schema: ArrowSchema = columns.iter().map(|(field, ..)| field.clone()).collect();
    let rows = columns.first().map_or(0, |&(_, rows, _)| rows);
    if schema.len() < columns.len() || columns.iter().any(|&(_, length, _)| length != rows) {
        let problem = "columns need distinct names and equal lengths";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, problem));
    }

    // Draws do not compress, and nobody filters them by value.
    let options = WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Uncompressed,
        data_page_size: None,
    };
    let mut file = BufWriter::new(File::create(path)?);
    let mut writer = FileWriter::try_new(&mut file, schema, options).map_err(io::Error::other)?;
    let descriptors = writer.parquet_schema().columns().to_vec();
    let chunks = columns.iter().zip(descriptors).map(|(&(_, _, bytes), column)| {
        let page = plain_page(bytes, rows, column.descriptor);
        let pages =
            Compressor::new(DynIter::new([Ok(page)].into_iter()), options.compression, vec![]);
        Ok(DynStreamingIterator::new(pages.map_err(PolarsError::from)))
    });
    writer.write(rows as u64, DynIter::new(chunks)).map_err(io::Error::other)?;
    writer.end(None).map_err(io::Error::other)?;
    file.flush()
}

fn plain_page(bytes: &[u8], rows: usize, descriptor: Descriptor) -> Page {
    let header = DataPageHeader::V1(DataPageHeaderV1 {
        num_values: rows as i32,
        encoding: Encoding::Plain.into(),
        definition_level_encoding: Encoding::Rle.into(),
        repetition_level_encoding: Encoding::Rle.into(),
        statistics: None,
    });
    Page::Data(DataPage::new(header, CowBuffer::Owned(bytes.to_vec()), descriptor, rows))
}

/// Reads every column of a file that [`write_parquet`] wrote. A null becomes NaN.
pub fn read_parquet_numbers(path: impl AsRef<Path>) -> io::Result<Vec<(String, Vec<f64>)>> {
    let damaged = |error: PolarsError| io::Error::new(io::ErrorKind::InvalidData, error);
    let frame = ParquetReader::new(File::open(path)?).finish().map_err(damaged)?;
    frame.columns().iter().map(|column| numbers(column).map_err(damaged)).collect()
}

fn numbers(column: &Column) -> PolarsResult<(String, Vec<f64>)> {
    let cast = column.strict_cast(&DataType::Float64)?;
    let values = cast.f64()?.rechunk();
    let values = match values.cont_slice() {
        Ok(values) => values.to_vec(),
        Err(_) => values.iter().map(|value| value.unwrap_or(f64::NAN)).collect(),
    };
    Ok((column.name().to_string(), values))
}
