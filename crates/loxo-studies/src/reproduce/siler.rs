//! The tutorial of Sach et al. on elephant longevity.

use std::path::Path;

use loxo_core::{Error, shell_line};
use loxo_demography::calibrated;

use super::Reproducer;
use super::rows::{Row, Rows};
use crate::LongevityRequest;

/// f₁ and f₂. The published parameters of the wild populations have the wrong labels.
const POPULATIONS: [&str; 2] = ["ZIMS_1990-2020", "ZIMS_1960-1990"];

pub(super) fn run(reproducer: &mut Reproducer<'_>) -> Result<Rows, Error> {
    let [parameters, moments, tables] =
        ["ElephantSilerParams.csv", "ElephantLifeExpLifespEq.csv", "ElephantLifeTables.csv"]
            .map(|name| reproducer.data.path(name).display().to_string());
    let mut words = vec![&*parameters, "--moments", &moments, "--life-tables", &tables];
    words.extend(POPULATIONS.into_iter().flat_map(|name| ["--population", name]));
    let request = LongevityRequest::of_populations(
        [&parameters, &moments, &tables].map(Into::into),
        &POPULATIONS,
    );
    let (explanation, found) = request.findings(Path::new(""))?;
    let command = format!("loxo longevity {} --out DIR", shell_line(&words));
    reproducer.stage("zoos", "longevity", true, |folder| explanation.write(folder, &command))?;

    let [first, second] = POPULATIONS.map(|name| {
        let group =
            found.groups.iter().find(|g| g.label.0 == ["Loxodonta africana", "Female", name])?;
        group.siler.zip(group.moments)
    });
    let lacking = || Error::Usage("the files lack the tutorial's African females in zoos".into());
    let ((siler, first), (_, second)) = first.zip(second).ok_or_else(lacking)?;

    let mut rows = Rows::default();
    let (exact, summed) = (siler.lifespan(), siler.lifespan_by_left_sum());
    rows.section(
        "African females in zoos, 1990 to 2020",
        "Values agree if ours round to the printed ones. The tutorial sums in steps of 0.001 years, \
         and loxo integrates.",
        vec![
            Row::rounding_to("Summed", "life expectancy", "31.05", summed.expectancy),
            Row::rounding_to("Summed", "lifespan equality", "0.674", summed.equality),
            Row::rounding_to("Integrated", "life expectancy", "31.05", exact.expectancy),
            Row::rounding_to("Integrated", "lifespan equality", "0.674", exact.equality),
        ],
    );

    let (f1, f2) = (first.margins()[0], second.margins()[0]);
    let (one, both) = ("Life expectancy", "Both measures");
    rows.section(
        "Kullback-Leibler discrepancies",
        "f₁ is 1990 to 2020, and f₂ is 1960 to 1990.",
        vec![
            Row::rounding_to(one, "K on the grid", "13.062839", f1.discrepancy_on_grid(f2)),
            Row::rounding_to(one, "K in closed form", "13.062839", f1.discrepancy(f2)),
            Row::rounding_to(one, "q", "0.9999989", calibrated(f1.discrepancy(f2))),
            Row::rounding_to(both, "K on the grid", "32.77289", first.discrepancy_on_grid(second)),
            Row::rounding_to(both, "K in closed form", "32.77289", first.discrepancy(second)),
            Row::rounding_to(both, "q", "1.00000", calibrated(first.discrepancy(second))),
        ],
    );
    reproducer.warnings.push(
        "The wild populations are left out: ElephantSilerParams.csv labels all six of their blocks \
         \"ZIMS 1990-2020\"."
            .into(),
    );
    Ok(rows)
}
