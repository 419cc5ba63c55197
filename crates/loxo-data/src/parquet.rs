//! Tables of numbers as Parquet, for posterior draws.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use polars::prelude::*;

/// Writes the integer columns and then the others. All must have one length and distinct names.
pub fn write_parquet(
    path: impl AsRef<Path>,
    int_columns: &[(&str, Vec<i32>)],
    float_columns: &[(&str, &[f64])],
) -> io::Result<()> {
    let ints = int_columns.iter().map(|(name, values)| Column::new((*name).into(), values));
    let floats = float_columns.iter().map(|(name, values)| {
        Float64Chunked::from_vec((*name).into(), values.to_vec()).into_column()
    });
    let mut frame =
        DataFrame::new_infer_height(ints.chain(floats).collect()).map_err(io::Error::other)?;
    let mut file = BufWriter::new(File::create(path)?);
    // Draws do not compress, and nobody filters them by value.
    ParquetWriter::new(&mut file)
        .with_compression(ParquetCompression::Uncompressed)
        .with_statistics(StatisticsOptions::empty())
        .finish(&mut frame)
        .map_err(io::Error::other)?;
    file.flush()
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
