//! Edwards et al. (2024): three partitionings of the data, each with two models.

use std::collections::BTreeMap;

use loxo_data::Statistics;
use loxo_report::Agreement;
use serde::Deserialize;

use super::rows::{Row, prediction_errors};
use super::{Reproducer, Rows, built_in};
use loxo_core::{Error, Fitted};

const PARTITIONINGS: [(&str, &str); 3] = [
    ("global", "reg_data_global.csv"),
    ("species", "reg_data_byspecies.csv"),
    ("region", "reg_data_byregion.csv"),
];

/// The lower edges of Table 3's bins, and their names.
const BINS: [(f64, &str); 5] = [
    (1.0, "over 1"),
    (0.8, "1 to 0.8"),
    (0.5, "0.8 to 0.5"),
    (0.2, "0.5 to 0.2"),
    (0.0, "under 0.2"),
];
const BIN_TOLERANCE: usize = 6;
/// "Slightly better" is taken to mean a prediction error that is lower by no more than this share.
const SLIGHT: f64 = 0.25;

#[derive(Deserialize)]
struct Printed {
    table_1: [String; 10],
    constant: [String; 4],
    linear: Option<[String; 4]>,
    table_3: [usize; 5],
}

pub(super) async fn run(reproducer: &mut Reproducer<'_>) -> Result<Rows, Error> {
    let printed: BTreeMap<String, BTreeMap<String, Printed>> =
        built_in(include_str!("../../../../data/pnas-2024.toml"))?;
    let [mut table_1, mut table_2, mut table_3, mut selection] = [const { Vec::new() }; 4];
    for (partitioning, file) in PARTITIONINGS {
        let constant = fit(reproducer, partitioning, file, "constant").await?;
        let linear = fit(reproducer, partitioning, file, "linear").await?;
        for (group, statistics) in
            constant.plan().prepared().surveys().statistics().iter().enumerate()
        {
            let name = &statistics.group;
            let printed = printed.get(partitioning).and_then(|groups| groups.get(name));
            let printed = printed.ok_or_else(|| {
                Error::Usage(format!("{file} has a partition {name:?}, which the paper does not"))
            })?;
            let subject =
                if name == partitioning { name.clone() } else { format!("{partitioning} {name}") };
            table_1.extend(data_summary(&subject, printed, statistics));
            table_2.extend(trend(
                &format!("{subject}, constant"),
                Some(&printed.constant),
                &constant,
                group,
            ));
            table_2.extend(trend(
                &format!("{subject}, linear"),
                printed.linear.as_ref(),
                &linear,
                group,
            ));
            table_3.extend(site_bins(&subject, printed, &constant, group));
        }
        selection.extend(model_selection(partitioning, &constant, &linear));
    }
    let mut rows = Rows::default();
    rows.section("Table 1", "The surveys, which must match to the printed digit.", table_1);
    rows.section(
        "Table 2",
        "E[Λ] from 1963 to 2016, by the released formulas. A median agrees within 0.005 + 6%, and \
         a mean or limit within 0.01 + 12%. What the paper calls a 95% interval is the 5% to 95% \
         range, so it is set beside q05 and q95.",
        table_2,
    );
    rows.section(
        "Table 3",
        "Sites by their median trend under the constant model. Counts agree within 6.",
        table_3,
    );
    rows.section(
        "Model selection",
        "The paper prints only its conclusion. It is taken to agree when the linear model's median \
         prediction error is lower, by up to a quarter.",
        selection,
    );
    Ok(rows)
}

async fn fit(
    reproducer: &mut Reproducer<'_>,
    partitioning: &str,
    file: &str,
    model: &str,
) -> Result<Fitted, Error> {
    let flags = ["--by", "partition", "--set", "formulas=released"];
    let mut request = reproducer.request(file, &format!("negbin-{model}"), &flags);
    request.data.by = Some("partition".into());
    request.set.push(("formulas".into(), "released".into()));
    reproducer.fit(&format!("{partitioning}-{model}"), request).await
}

fn data_summary(subject: &str, printed: &Printed, ours: &Statistics) -> Vec<Row> {
    let ours = [
        ("first year", ours.first_year.to_string()),
        ("last year", ours.last_year.to_string()),
        ("countries", ours.countries.map(|count| count.to_string()).unwrap_or_default()),
        ("surveys", ours.surveys.to_string()),
        ("sites", ours.sites.to_string()),
        ("surveys a site", format!("{:.2}", ours.surveys_per_site)),
        ("years a site", format!("{:.2}", ours.years_per_site)),
        ("surveys a year", format!("{:.2}", ours.surveys_per_year)),
        ("sites with one survey", ours.sites_with_one.to_string()),
        ("sites with over three", ours.sites_with_over_three.to_string()),
    ];
    let row = |((quantity, ours), printed): ((&str, String), &String)| {
        let row = Row::new(subject, quantity, printed, &ours);
        match ours.as_str() {
            "" => row.marked(Agreement::NotReproducible, "The public data name no countries."),
            _ => row.agrees(ours == *printed),
        }
    };
    ours.into_iter().zip(&printed.table_1).map(row).collect()
}

fn trend(subject: &str, printed: Option<&[String; 4]>, fitted: &Fitted, group: usize) -> Vec<Row> {
    let (all, group) = (fitted.summary(), &fitted.plan().problem().design.groups[group]);
    let Some(summary) = all.estimate("expected_trend", group) else { return Vec::new() };
    let shown = |value: Option<f64>| match value {
        Some(value) if value < 1e4 => format!("{value:.3}"),
        value => value.map(|value| format!("{value:.2e}")).unwrap_or_default(),
    };
    let ours = [
        ("mean", summary.mean),
        ("median", summary.median),
        ("q05", summary.q05),
        ("q95", summary.q95),
    ];
    let row = |(column, (quantity, ours)): (usize, (&str, Option<f64>))| {
        let Some(printed) = printed.map(|printed| &printed[column]) else {
            let why = "The paper's regional linear fit did not converge.";
            return Row::new(subject, quantity, "", shown(ours)).marked(Agreement::NotPrinted, why);
        };
        let row = Row::new(subject, quantity, printed, shown(ours));
        if quantity == "mean"
            && ["region north, constant", "species forest, linear"].contains(&subject)
        {
            return row.explained("E[Λ] has no finite mean, and this one rests on a few draws.");
        }
        let (floor, share) = if quantity == "median" { (0.005, 0.06) } else { (0.01, 0.12) };
        let pair = ours.zip(printed.parse::<f64>().ok());
        row.agrees(
            pair.is_some_and(|(ours, printed)| (ours - printed).abs() <= floor + share * printed),
        )
    };
    let mut rows: Vec<Row> = ours.into_iter().enumerate().map(row).collect();
    if printed.is_none() {
        let site = all.estimate("median_site_trend", group).and_then(|estimate| estimate.median);
        let why = "The released linear index grows with the spread among sites and can be absurd; \
                   the median site's trend is the plainer guide.";
        rows.push(
            Row::new(subject, "median site", "", shown(site)).marked(Agreement::NotPrinted, why),
        );
    }
    rows
}

fn site_bins(subject: &str, printed: &Printed, fitted: &Fitted, group: usize) -> Vec<Row> {
    let mut ours = [0_usize; 5];
    for (site, _) in fitted.plan().problem().design.sites_in(group) {
        let median = fitted.assessment().sites[site].trend[1];
        ours[BINS.iter().position(|(edge, _)| median > *edge).unwrap_or(BINS.len() - 1)] += 1;
    }
    let compare = |quantity: &str, bins: std::ops::Range<usize>| {
        let [printed, ours] =
            [printed.table_3, ours].map(|counts| counts[bins.clone()].iter().sum::<usize>());
        Row::new(subject, quantity, printed, ours).agrees(printed.abs_diff(ours) <= BIN_TOLERANCE)
    };
    // Where the value that all single-survey sites share lies on the edge of a bin.
    let (pooled, pooled_name) = match subject {
        "global" => (3..5, "under 0.5"),
        "region south" => (0..3, "over 0.5"),
        _ => (0..0, ""),
    };
    let bin = |bin: usize| compare(BINS[bin].1, bin..bin + 1);
    let sum =
        (!pooled.is_empty()).then(|| compare(&format!("{pooled_name}, pooled"), pooled.clone()));
    (0..BINS.len()).map(bin).chain(sum).collect()
}

fn model_selection(partitioning: &str, constant: &Fitted, linear: &Fitted) -> [Row; 2] {
    let (errors, ratio) = prediction_errors(constant, linear);
    let row = |printed| Row::new(partitioning, "MPE, linear against constant", printed, &errors);
    let error_row = match partitioning {
        "region" => row("").marked(Agreement::NotPrinted, ""),
        _ => row("slightly better").agrees((1.0 - SLIGHT..1.0).contains(&ratio)),
    };
    [error_row, Row::elpd(partitioning, "ELPD, linear less constant", constant, linear)]
}
