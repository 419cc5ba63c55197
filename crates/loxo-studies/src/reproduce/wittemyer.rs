//! Wittemyer et al. (2014) on illegal killing, and the trend in PIKE that CITES published in 2025.

use loxo_core::Error;
use loxo_demography::{Carcasses, KillingModel, VitalRates};
use loxo_draws::mean;
use loxo_report::Agreement;
use serde::Deserialize;

use super::rows::{Row, Rows};
use super::{Reproducer, built_in};
use crate::pike::Findings;
use crate::{PikePlan, PikeRequest};

const OF_2019: &str = "190307_PikeStatsUpTo2018FusionTableFormat.csv";
const OF_2025: &str = "carcasssummarytable_2025-05-01.csv";

#[derive(Deserialize)]
struct TableS2 {
    sites: Vec<Printed>,
}

#[derive(Deserialize)]
struct Printed {
    code: String,
    name: String,
    lambda: f64,
    killing_rate: String,
}

pub(super) async fn run(reproducer: &mut Reproducer<'_>) -> Result<Rows, Error> {
    let mut rows = Rows::default();
    let paper = pike(reproducer, OF_2019, (2002, 2012), true).await?;
    rows.section(
        "From PIKE to growth",
        "The break-even PIKE is for 20 carcasses.",
        break_even(&paper, reproducer.sampling.seed)?,
    );
    let table: TableS2 = built_in(include_str!("../../../../data/wittemyer-2014.toml"))?;
    rows.section(
        "Table S2",
        "The mean of the yearly medians for 2010 to 2012, from the MIKE release of 2019. The paper \
         does not define its three-year window; only a centred one that stops at 2012 matches. \
         Values agree if they are within 0.01.",
        table.sites.iter().flat_map(|printed| site(printed, &paper)).collect(),
    );
    let why = "It needs the sites' population counts, which the paper does not print.";
    let killed = [("2010", "29124"), ("2011", "41044"), ("2012", "31616")];
    let killed = killed.map(|(year, printed)| Row::lacking(year, "killed in Africa", printed, why));
    rows.section(
        "Table S3",
        "Numbers killed. The rest of it and Table S4 lack the same inputs.",
        killed.into(),
    );

    let recent = pike(reproducer, OF_2025, (2003, 2024), false).await?;
    rows.section(
        "The CITES trend for Africa",
        "This is not in the paper. The printed values are those of the CITES MIKE Programme's 2025 \
         analysis. Means agree within 0.01, limits within 0.015, the SDs within 0.06 and 0.04, and \
         the probability within 0.05.",
        cites(&recent),
    );
    Ok(rows)
}

async fn pike(
    reproducer: &mut Reproducer<'_>,
    file: &str,
    (from, to): (i32, i32),
    no_trend: bool,
) -> Result<Findings, Error> {
    let (name, file) = (&format!("{from}-{to}"), reproducer.data.path(file));
    let (shown, years) = (file.display().to_string(), [from, to].map(|year| year.to_string()));
    let mut words = vec![&*shown, "--region", "Africa", "--from", &years[0], "--to", &years[1]];
    words.extend(no_trend.then_some("--no-trend"));
    let plan =
        PikePlan::new(PikeRequest::of_africa(file, from, to, no_trend), reproducer.sampling)?;
    let (explanation, findings) =
        plan.findings(reproducer.runner, &reproducer.out.scratch()).await?;
    let command = reproducer.sampled_command(["loxo", "pike"].iter().chain(&words));
    reproducer.stage(name, "pike", explanation.converged(), |folder| {
        explanation.write(folder, &command)
    })?;
    Ok(findings)
}

fn break_even(findings: &Findings, seed: u32) -> Result<Vec<Row>, Error> {
    let model = KillingModel::new(VitalRates::default(), 30_000, seed.into())
        .map_err(|error| Error::Failed(error.to_string()))?;
    let unharmed = model.growth(Carcasses { illegal: 0, total: 20 }).mean_lambda;
    let [mean, _, q95] = findings.break_even;
    Ok(vec![
        Row::within("No illegal killing", "growth, % a year", "4.2", 100.0 * (unharmed - 1.0), 0.1),
        Row::within("Break-even PIKE", "for mean growth", "0.54", mean, 0.005),
        Row::within("Break-even PIKE", "for 95% confidence of decline", "0.88", q95, 0.005).marked(Agreement::NotCompared,
            "The paper does not say how it got this. Ours is where the 95% quantile of growth is 1.",
        ),
    ])
}

fn site(printed: &Printed, findings: &Findings) -> [Row; 2] {
    let mut sites = findings.records.sites.iter().zip(&findings.sites);
    let years =
        sites.find(|(site, _)| site.code == printed.code).map_or(&[][..], |(_, s)| &s.years);
    let years = years.iter().filter(|at| at.year >= 2010);
    let (lambda, rate): (Vec<f64>, Vec<f64>) =
        years.map(|at| (at.growth.lambda[1], at.growth.killing_rate[1])).unzip();
    let (name, rate) = (&printed.name, mean(&rate));
    let killing = Row::within(name, "killing rate", &printed.killing_rate, rate, 0.01);
    [
        Row::within(name, "growth", &format!("{:.2}", printed.lambda), mean(&lambda), 0.01),
        if printed.killing_rate == "<0.01" { killing.agrees(rate < 0.01) } else { killing },
    ]
}

fn cites(findings: &Findings) -> Vec<Row> {
    let (records, trend) = (&findings.records, findings.trend.as_ref());
    let site_years = records.site_years();
    let mut rows = vec![Row::new("Data", "site-years", 958, site_years).agrees(site_years == 958)];
    for (year, raw, [mean, lower, upper]) in
        [(2011, "0.695", ["0.690", "0.641", "0.736"]), (2024, "0.182", ["0.365", "0.313", "0.419"])]
    {
        let ours = trend.and_then(|trend| trend.in_year(year)).copied().unwrap_or_default();
        let subject = year.to_string();
        rows.extend([
            Row::within(&subject, "raw PIKE", raw, records.in_year(year).0.pike(), 0.0005),
            Row::within(&subject, "modelled PIKE", mean, ours.mean, 0.01),
            Row::within(&subject, "lower limit", lower, ours.q025, 0.015),
            Row::within(&subject, "upper limit", upper, ours.q975, 0.015),
        ]);
    }
    let sd = |name| trend.and_then(|trend| trend.summary(name).mean);
    let fall = trend.map(|trend| trend.probability_of_fall());
    rows.extend([
        Row::within("SD", "of sites", "1.78", sd("sigma_site"), 0.06),
        Row::within("SD", "of site-years", "1.30", sd("sigma_site_year"), 0.04),
        Row::within("2020 to 2024", "probability of a fall", "0.51", fall, 0.05),
    ]);
    rows
}
