//! Dunham (2008) on the elephants of the Sebungwe, whose survey table is built in.

use std::path::Path;

use loxo_core::Error;
use loxo_run::files;

use super::Reproducer;
use super::rows::{Row, Rows};
use crate::OfftakeRequest;

const SURVEYS: &str = include_str!("../../../../data/sebungwe.csv");
const NO_KILLS: &str = "The recorded kills of 1980 to 1995 are only drawn in the paper's Fig. 2.";
const NO_CARCASSES: &str = "Most carcass counts are only drawn in the paper's Fig. 3.";

pub(super) fn run(reproducer: &Reproducer<'_>) -> Result<Rows, Error> {
    let file = reproducer.out.scratch().join("sebungwe.csv");
    files::write(&file, SURVEYS)?;
    reproducer.out.write("sebungwe.csv", SURVEYS)?;
    let (_, found) = OfftakeRequest::without_kills(file, 15_000.0, 4.0).findings(Path::new(""))?;
    let trend = found.trend.ok_or_else(|| Error::Failed("a built-in table is damaged".into()))?;
    let ratio = |year, kind: usize| {
        found.carcasses.iter().find(|count| count.year == year).map(|count| count.ratios()[kind])
    };

    let mut rows = Rows::default();
    let rounding = "Values agree if ours round to the printed ones.";
    let of_trend = vec![
        Row::new("Trend", "surveys used", 12, trend.points).agrees(trend.points == 12),
        Row::rounding_to("Trend", "r", "0.0183", trend.slope),
        Row::rounding_to("Trend", "standard error", "0.0042", trend.standard_error),
        Row::rounding_to("Trend", "t", "4.341", trend.t),
        Row::rounding_to("Trend", "P", "0.0015", trend.p),
        Row::rounding_to("Trend", "growth, % a year", "1.85", trend.growth_percent()),
    ];
    rows.section("The population", rounding, of_trend);
    let of_carcasses = vec![
        Row::rounding_to("2006", "carcass ratio, %", "15.4", ratio(2006, 0)),
        Row::rounding_to("2006", "fresh ratio, %", "1.70", ratio(2006, 1)),
        Row::rounding_to("1995", "fresh ratio, %", "0.19", ratio(1995, 1)),
        Row::lacking("1989", "carcass ratio, %", "1.25", NO_CARCASSES),
        Row::lacking("Trend", "r", "0.2336", NO_CARCASSES),
    ];
    rows.section("Carcasses", rounding, of_carcasses);

    let steady = found.steady.map(|steady| steady.offtake);
    let mut of_offtake = vec![Row::rounding_to("15,000 at 4%", "steady offtake", "600", steady)];
    let fitted = [
        ("Table 2", "population in 1979", "9603"),
        ("Table 2", "growth, % a year", "3.77"),
        ("Table 2", "unrecorded kills", "0"),
        ("Table 3", "population in 1979", "9501"),
        ("Table 3", "growth, % a year", "4.02"),
        ("Table 3", "rise in kills, % a year", "23.5"),
        ("2002 to 2006", "killed", "2894"),
    ];
    of_offtake.extend(fitted.map(|(of, what, printed)| Row::lacking(of, what, printed, NO_KILLS)));
    rows.section(
        "Offtake",
        "The leave-one-out rows of Tables 2 and 3 lack the same input.",
        of_offtake,
    );
    Ok(rows)
}
