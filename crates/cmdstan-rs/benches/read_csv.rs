//! Times `StanCsv::read` on a made-up file of 2,000 columns at full precision.

use std::error::Error;
use std::io::{BufWriter, Write};
use std::time::Instant;

use cmdstan_rs::StanCsv;

const COLUMNS: u32 = 2000;

fn main() -> Result<(), Box<dyn Error>> {
    // `cargo test --all-targets` runs this too, without the flag.
    let rows = if std::env::args().any(|arg| arg == "--bench") { 10_000 } else { 10 };
    let file = tempfile::NamedTempFile::new()?;
    let line = |field: fn(u32) -> String| (1..=COLUMNS).map(field).collect::<Vec<_>>().join(",");
    let row = line(|column| format!("{:.17}", f64::from(column).sin()));
    let mut out = BufWriter::new(&file);
    writeln!(out, "# num_samples = {rows}\n{}", line(|column| format!("a.{column}")))?;
    (0..rows).try_for_each(|_| writeln!(out, "{row}"))?;
    writeln!(out, "#  Elapsed Time: 0 seconds (Warm-up)")?;
    out.flush()?;

    let start = Instant::now();
    let csv = StanCsv::read(&file)?;
    let megabytes = file.as_file().metadata()?.len() / 1_000_000;
    println!("{} rows, {megabytes} MB: {:.2?}", csv.n_draws(), start.elapsed());
    Ok(())
}
