//! The IUCN assessments of 2021: two species, each with two models.

use loxo_assess::Category;
use loxo_data::{Outcome, Prepared, Rules, prepare};
use loxo_report::Agreement;
use serde::Deserialize;

use super::rows::{Row, prediction_errors};
use super::{Reproducer, Rows, built_in};
use loxo_core::{Error, Fitted};

const LAST_YEAR: i32 = 2015;
const POINTS: f64 = 4.0;
const PROBABILITY: f64 = 0.04;
/// "No better" is taken to mean a prediction error that is lower by less than this share.
const NOTICEABLE: f64 = 0.1;

#[derive(Deserialize)]
struct Tables {
    species: Vec<Printed>,
}

#[derive(Deserialize)]
struct Printed {
    name: String,
    table: String,
    from: i32,
    generation_length: f64,
    category: Category,
    reduction: [f64; 3],
    probabilities: [f64; 4],
    surveys_fitted: usize,
    zero_counts: usize,
    area_outliers: usize,
    low_reliability: usize,
}

pub(super) async fn run(reproducer: &mut Reproducer<'_>) -> Result<Rows, Error> {
    let tables: Tables = built_in(include_str!("../../../../data/iucn-2021.toml"))?;
    let mut rows = Rows::default();
    let [mut data, mut sites, mut selection] = [const { Vec::new() }; 3];
    for printed in &tables.species {
        let name = &printed.name;
        let linear = fit(reproducer, printed, "log-linear").await?;
        let polynomial = fit(reproducer, printed, "log-polynomial").await?;

        let mut reduction = results(&format!("{name}, log-linear"), Some(printed), &linear);
        reduction.extend(results(&format!("{name}, log-polynomial"), None, &polynomial));
        let description = format!(
            "The reduction of {name} elephants from {} to {LAST_YEAR}. Percentages agree within \
             {POINTS} points, and probabilities within {PROBABILITY}.",
            printed.from
        );
        rows.section(&printed.table, &description, reduction);

        data.extend(data_summary(printed, &linear)?);
        let file = format!("sites-{name}.csv");
        reproducer.out.write(&file, linear.sites_csv())?;
        let why =
            "The assessments link to their tables and do not print them, so ours stand alone.";
        sites.push(Row::new(name, "numbers by site", "", file).marked(Agreement::NotPrinted, why));

        let (errors, ratio) = prediction_errors(&linear, &polynomial);
        let quantity = "MPE, log-polynomial against log-linear";
        selection
            .push(Row::new(name, quantity, "no better", errors).agrees(ratio > 1.0 - NOTICEABLE));
        selection.push(Row::elpd(
            name,
            "ELPD, log-polynomial less log-linear",
            &linear,
            &polynomial,
        ));
    }
    rows.section("Data", "The numbers of surveys that the text gives.", data);
    rows.section(
        "Tables 2 and 3",
        "Numbers and reduction at each site, by the log-linear model.",
        sites,
    );
    rows.section(
        "Model selection",
        "The text gives only its conclusion. It is taken to agree unless the log-polynomial's median \
         prediction error is lower by a tenth or more.",
        selection,
    );
    Ok(rows)
}

async fn fit(
    reproducer: &mut Reproducer<'_>,
    species: &Printed,
    model: &str,
) -> Result<Fitted, Error> {
    let Printed { name, from, generation_length, .. } = species;
    let flags = format!(
        "--where partition={name} --rules iucn --from {from} --to {LAST_YEAR} \
         --generation-length {generation_length}"
    );
    let flags: Vec<&str> = flags.split(' ').collect();
    let mut request = reproducer.request("reg_data_byspecies.csv", model, &flags);
    request.data.filters.push(("partition".into(), name.clone()));
    request.data.rules = Rules::Iucn;
    request.data.to = Some(LAST_YEAR);
    request.from = Some(*from);
    request.generation_lengths.extend(generation_length.to_string().parse().map(|g| (None, g)));
    reproducer.fit(&format!("{name}-{model}"), request).await
}

fn results(subject: &str, printed: Option<&Printed>, fitted: &Fitted) -> Vec<Row> {
    let (change, declines) =
        (fitted.summary().verdicts[0].change, &fitted.assessment().verdicts[0].declines);
    let [lower, median, upper] = change.decline.band().map(|decline| 100.0 * decline);
    let probabilities = Category::ALL.map(|of| change.probability(of).unwrap_or(f64::NAN));
    let category = change.category;
    let code = category.map_or("", Category::code);
    let Some(printed) = printed else {
        let why = "The assessments report the log-linear model only.";
        let percents = [("median, %", median), ("q025, %", lower), ("q975, %", upper)];
        let percents = percents.map(|(quantity, ours)| (quantity.to_owned(), format!("{ours:.1}")));
        let chances = Category::ALL.iter().zip(probabilities);
        let chances = chances.map(|(c, ours)| (format!("P({})", c.code()), format!("{ours:.3}")));
        let ours =
            [("category".to_owned(), code.to_owned())].into_iter().chain(percents).chain(chances);
        let row = |(quantity, ours): (String, String)| Row::new(subject, &quantity, "", ours);
        return ours.map(|pair| row(pair).marked(Agreement::NotPrinted, why)).collect();
    };
    let percent = |quantity: &str, printed: f64, ours: f64| {
        Row::new(subject, quantity, printed, format!("{ours:.1}"))
            .agrees((printed - ours).abs() <= POINTS)
    };
    let chance = |quantity: &str, printed: f64, ours: f64| {
        Row::new(subject, quantity, format!("{printed:.2}"), format!("{ours:.3}"))
            .agrees((printed - ours).abs() <= PROBABILITY)
    };
    let from_20 = declines.iter().filter(|decline| (0.2..0.5).contains(*decline)).count();
    let from_20 = from_20 as f64 / declines.len() as f64;
    vec![
        Row::new(subject, "category", printed.category.code(), code)
            .agrees(category == Some(printed.category)),
        percent("median, %", printed.reduction[0], median),
        percent("q025, %", printed.reduction[1], lower),
        percent("q975, %", printed.reduction[2], upper),
        chance("P(CR)", printed.probabilities[0], probabilities[0]),
        chance("P(EN)", printed.probabilities[1], probabilities[1]),
        chance("P(VU)", printed.probabilities[2], probabilities[2]),
        chance("P(not threatened)", printed.probabilities[3], probabilities[3]),
        chance("P(decline of 20% to 50%)", printed.probabilities[2], from_20)
            .explained("The printed VU counts from 20%, as this row does; criterion A says 30%."),
    ]
}

fn data_summary(printed: &Printed, fitted: &Fitted) -> Result<[Row; 4], Error> {
    let row = |quantity, theirs: usize, ours: usize| {
        Row::new(&printed.name, quantity, theirs, ours).agrees(theirs == ours)
    };
    // The audit's own count of area outliers is of both species.
    let mut all_years = fitted.plan().request().data.clone();
    all_years.to = None;
    let with_rule = usable_surveys(&prepare(&all_years)?);
    all_years.rules = Rules::Pnas;
    let area_outliers = usable_surveys(&prepare(&all_years)?) - with_rule;

    let positive = fitted.plan().problem().design.observations.len();
    Ok([
        row("positive surveys fitted", printed.surveys_fitted, positive),
        row(
            "zero counts",
            printed.zero_counts,
            usable_surveys(fitted.plan().prepared()) - positive,
        ),
        row("left out for their area", printed.area_outliers, area_outliers),
        Row::new(&printed.name, "left out as guesses", printed.low_reliability, "")
            .marked(Agreement::NotReproducible, "The public data have no reliability grades."),
    ])
}

/// The surveys that pass the cleaning rules, with the zeros of sites that have nothing else.
fn usable_surveys(prepared: &Prepared) -> usize {
    let zeros = prepared.outcomes().into_iter().find(|(fate, _)| *fate == Outcome::AllZeroSite);
    prepared.surveys().len() + zeros.map_or(0, |(_, rows)| rows)
}
