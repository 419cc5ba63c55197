//! Times the preparation of simulated exports of growing size, and the storing of draws.
//!
//! Run with `cargo bench -p loxo-data`. Numbers after `--` replace the default sizes.

use std::fmt::Write;
use std::time::Instant;
use std::{env, fs};

use loxo_data::{Options, Rules, prepare, read_parquet_numbers, write_parquet};
use rand::prelude::*;

/// Twenty rows a site, with zones to add, and about one row in ten for the rules to leave out.
fn simulated_export(rows: usize) -> String {
    let mut rng = StdRng::seed_from_u64(1);
    let mut text =
        "Region,Species,Country,Site,Input Zone,Type,Reliab.,Year,Estimate,Area (km²)\n".to_owned();
    let mut line = String::new();
    for row in 0..rows {
        if row == 0 || !rng.random_bool(0.03) {
            let (site, year) = (row / 20, 1990 + row % 20 / 2);
            let (region, country, zone) = (site % 4, site % 37, ["North", "South"][row % 2]);
            let kind = if rng.random_bool(0.02) { "EXTR" } else { "AS" };
            let grade = if rng.random_bool(0.05) { "E" } else { "B" };
            let (count, area) = (rng.random_range(100..900), rng.random_range(400..440));
            line = format!(
                "R{region},savannah,Country {country},Park {site},Park {site} {zone},{kind},{grade},{year},{count},{area}"
            );
        }
        let _ = writeln!(text, "{line}");
    }
    text
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scratch = tempfile::tempdir()?;
    let mut sizes: Vec<usize> = env::args().filter_map(|word| word.parse().ok()).collect();
    if sizes.is_empty() {
        sizes = vec![10_000, 100_000, 1_000_000];
    }
    for rows in sizes {
        let path = scratch.path().join("simulated.csv");
        fs::write(&path, simulated_export(rows))?;
        let mut options = Options::new(vec![path]);
        options.rules = Rules::Iucn;

        let start = Instant::now();
        let prepared = prepare(&options)?;
        let cleaned = start.elapsed().as_secs_f64();
        fs::write(scratch.path().join("surveys.csv"), prepared.surveys_csv())?;
        fs::write(scratch.path().join("audit.csv"), prepared.audit_csv())?;
        let total = start.elapsed().as_secs_f64();
        let each = total * 1e6 / rows as f64;
        println!(
            "{rows:>9} rows: cleaned in {cleaned:.2} s, written by {total:.2} s ({each:.1} µs a row)"
        );
    }

    let (draws, variables) = (10_000, 1_500);
    let mut rng = StdRng::seed_from_u64(2);
    let values: Vec<f64> = (0..draws + variables).map(|_| rng.random()).collect();
    let names: Vec<_> = (0..variables).map(|index| format!("x[{index}]")).collect();
    let columns: Vec<_> = names.iter().map(String::as_str).zip(values.windows(draws)).collect();
    let path = scratch.path().join("draws.parquet");
    let start = Instant::now();
    write_parquet(&path, &[("chain", vec![1; draws])], &columns)?;
    let written = start.elapsed().as_secs_f64();
    read_parquet_numbers(&path)?;
    let read = start.elapsed().as_secs_f64() - written;
    println!(
        "{draws} draws of {variables} variables: written in {written:.2} s, read in {read:.2} s"
    );
    Ok(())
}
