//! What must hold for any table, tried on seeded random ones that trip every rule.

use std::collections::BTreeSet;

use loxo_data::{Options, Outcome, Prepared, Rules};
use rand::prelude::*;

use crate::support::*;

const HEADER: &str = "site,zone,country,species,region,year,month,count,area,se,type,reliability";

fn random_rows(rng: &mut StdRng) -> Vec<String> {
    let choices: [&[&str]; 12] = [
        &["Meru", "MERU", "meru ", "=Lopé", "Dja", "Dja", ""],
        &["", "", "north", "North", "south", "east"],
        &["Kenya", "Kenya", "Kenya", "kenya", "Gabon", ""],
        &["savanna", "savannah", "Savannah", "forest", ""],
        &["east", "east", "east", "east", "East", "west", ""],
        &["2000", "2000", "2001", "2002", "2009", "NA"],
        &["", "", "", "3"],
        &["0", "0", "7", "7", "0.1", "0.2", "60", "1234", "-1", ""],
        &["10", "10", "0.1", "0.7", "12.25", "30"],
        &["", "1", "2.5"],
        &["AT", "AT", "AT", "DC", "EXTR"],
        &["A", "B", "", "E"],
    ];
    let mut rows: Vec<String> = Vec::new();
    for _ in 0..rng.random_range(60..200) {
        let mut cells = choices.map(|choices| *choices.choose(rng).unwrap()).to_vec();
        // The same survey from another source.
        let earlier =
            rows.choose(rng).filter(|_| rng.random_bool(0.15)).cloned().unwrap_or_default();
        cells
            .iter_mut()
            .zip(earlier.split_terminator(','))
            .take(9)
            .for_each(|(cell, old)| *cell = old);
        rows.push(cells.join(","));
    }
    rows
}

fn prepared(rows: &[String], seed: u64) -> Prepared {
    clean_with(format!("{HEADER}\n{}\n", rows.join("\n")), |options: &mut Options, _| {
        options.skip_invalid = true;
        options.by = seed.is_multiple_of(2).then(|| "region".into());
        options.rules = if seed.is_multiple_of(3) { Rules::Iucn } else { Rules::Pnas };
        options.to = seed.is_multiple_of(4).then_some(2005);
        if seed.is_multiple_of(5) {
            options.filters = vec![("type".into(), "AT".into())];
        }
    })
}

#[test]
fn row_order_changes_nothing() {
    for seed in 0..40 {
        let mut rng = StdRng::seed_from_u64(seed);
        let mut rows = random_rows(&mut rng);
        let before = prepared(&rows, seed);
        rows.shuffle(&mut rng);
        let after = prepared(&rows, seed);
        assert_eq!(before.surveys_csv(), after.surveys_csv(), "seed {seed}");
        assert_eq!(before.outcomes(), after.outcomes(), "seed {seed}");
    }
}

#[test]
fn the_audit_accounts_for_every_row_and_every_animal() {
    let mut seen = BTreeSet::new();
    for seed in 0..40 {
        let rows = random_rows(&mut StdRng::seed_from_u64(seed));
        let prepared = prepared(&rows, seed);
        let numbers: Vec<_> = (2..rows.len() + 2).map(|row| row.to_string()).collect();
        assert_eq!(audit(&prepared, "row"), numbers, "seed {seed}");

        let fates = audit(&prepared, "outcome");
        let used =
            rows.iter().zip(&fates).filter(|(_, fate)| ["kept", "summed"].contains(&fate.as_str()));
        let animals_in: f64 =
            used.map(|(row, _)| row.split(',').nth(7).unwrap().parse::<f64>().unwrap()).sum();
        let surveys = prepared.surveys().sites().iter().flat_map(|site| &site.surveys);
        assert!(
            (surveys.map(|survey| survey.count).sum::<f64>() - animals_in).abs() < 1e-6,
            "seed {seed}"
        );

        for (fate, detail) in fates.iter().zip(audit(&prepared, "detail")) {
            assert!(fate == "kept" || !detail.is_empty(), "seed {seed}: {fate} without a reason");
        }
        seen.extend(prepared.outcomes().into_iter().map(|(outcome, _)| outcome));
    }
    // The tables would prove little if some rule never fired.
    seen.retain(|outcome| ![Outcome::NotData, Outcome::NoTrend].contains(outcome));
    assert_eq!(seen.len(), 12, "{seen:?}");
}

#[test]
fn surveys_csv_reads_back_to_the_same_surveys() {
    for seed in 0..40 {
        let first = prepared(&random_rows(&mut StdRng::seed_from_u64(seed)), seed);
        let again = clean_with(first.surveys_csv(), |options, _| {
            options.by = seed.is_multiple_of(2).then(|| "region".into());
        });
        assert_eq!(again.surveys(), first.surveys(), "seed {seed}");
    }
}

#[test]
fn damaged_text_never_panics() {
    let tables = [
        "site,date,count,Area (ha),cv\n\"A, b\",15/06/2003,1.234,5,2%\nB,2004,7,8,\nTotal,,8,,\n",
        "Year;A;B\n2000;1,5;NA\n2001;3;4\n",
        "site,2000,2001\nA,1,2\nB,,4\n",
        "1 1 5 2\n1 2 6 2\n2 1 7 1\n",
    ];
    let bytes = b",;\t \"\n\r.-/:(e%'09\xC3\xA9\xFF\0";
    let mut rng = StdRng::seed_from_u64(1);
    let mut accepted = 0;
    for _ in 0..1500 {
        let mut table = tables.choose(&mut rng).unwrap().as_bytes().to_vec();
        for _ in 0..rng.random_range(1..5) {
            let at = rng.random_range(0..table.len());
            let cut = at..(at + rng.random_range(0..3)).min(table.len());
            table.splice(cut, [*bytes.choose(&mut rng).unwrap()]);
        }
        if let Ok(prepared) = try_with(&table, |options, _| options.skip_invalid = true) {
            let mut surveys = prepared.surveys().sites().iter().flat_map(|site| &site.surveys);
            assert!(surveys.all(|survey| (0.0..=1e15).contains(&survey.count)));
            accepted += 1;
        }
    }
    assert!(accepted > 300, "only {accepted} tables got as far as the rules");
}
