use std::collections::BTreeMap;

use loxo_demography::{Carcasses, GrowthSummary, KillingModel, Rate, VitalRates};
use loxo_draws::{mean, sd};
use rand::SeedableRng;
use rand_distr::{Beta, Binomial, Distribution};

use crate::{near, reference};

fn model() -> KillingModel {
    KillingModel::new(VitalRates::default(), 30_000, 1).unwrap()
}

fn of_twenty(illegal: u64) -> Carcasses {
    Carcasses { illegal, total: 20 }
}

#[test]
fn the_default_rates_have_the_reference_shapes_and_impossible_ones_are_refused() {
    let VitalRates { mortality, recruitment } = VitalRates::default();
    for (rate, alpha, beta) in
        [(mortality, 6.576213, 198.930453), (recruitment, 25.477288, 317.420262)]
    {
        near(rate.shapes().0, alpha, 1e-6);
        near(rate.shapes().1, beta, 1e-6);
    }
    for (mean, variance) in [(0.5, 0.25), (0.5, 0.0), (3.2, 0.01), (-0.1, -0.01), (f64::NAN, 0.1)] {
        assert!(Rate::new(mean, variance).is_err(), "{mean}, {variance}");
    }
    let deadly = VitalRates { mortality: Rate::new(0.5, 1e-4).unwrap(), recruitment };
    assert!(KillingModel::new(deadly, 1000, 1).is_err());
}

#[test]
fn growth_matches_the_reference_values() {
    let model = model();
    near(model.growth(of_twenty(0)).mean_lambda, 1.0423, 0.001);
    for (illegal, lambda, rate, decline, [for_lambda, for_rate]) in [
        (10, [0.9881, 1.0113, 1.0305], 0.0300, 0.365, [0.002, 0.001]),
        (15, [0.8945, 0.9495, 0.9887], 0.0920, 0.820, [0.003, 0.002]),
    ] {
        let growth = model.growth(of_twenty(illegal));
        (0..3).for_each(|at| near(growth.lambda[at], lambda[at], for_lambda));
        near(growth.killing_rate[1], rate, for_rate);
        near(growth.probability_of_decline, decline, 0.01);
    }
    assert!(model.growth(Carcasses::default()).probability_of_decline.is_nan());
}

#[test]
fn break_even_depends_on_the_summary() {
    let break_even = |summary| model().break_even(summary, 20).unwrap();
    near(break_even(GrowthSummary::Mean), 0.539, 0.005);
    near(break_even(GrowthSummary::Quantile(0.5)), 0.576, 0.005);
    near(break_even(GrowthSummary::Quantile(0.95)), 0.887, 0.01);
    near(VitalRates::default().break_even(), 0.569314, 1e-6);

    let barren = VitalRates { recruitment: Rate::new(0.01, 1e-5).unwrap(), ..Default::default() };
    assert_eq!(
        KillingModel::new(barren, 1000, 1).unwrap().break_even(GrowthSummary::Mean, 20),
        None
    );
}

#[test]
fn the_variance_with_unknown_causes_matches_a_simulation() {
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
    let share = Beta::new(0.3 * 19.0, 0.7 * 19.0).unwrap();
    let draw = |_| {
        let among_unknown = Binomial::new(5, share.sample(&mut rng)).unwrap();
        (6 + among_unknown.sample(&mut rng)) as f64 / 25.0
    };
    let draws: Vec<f64> = (0..30_000).map(draw).collect();
    near(of_twenty(6).pike(), mean(&draws), 0.002);
    near(of_twenty(6).variance_with_unknown(5), sd(&draws).powi(2), 0.0001);
    near(of_twenty(6).variance_with_unknown(5), 0.002016, 1e-9);
}

#[test]
fn with_fixed_rates_a_projection_is_plain_arithmetic() {
    let [mortality, recruitment] = [0.03, 0.08].map(|mean| Rate::new(mean, 1e-14).unwrap());
    let model = KillingModel::new(VitalRates { mortality, recruitment }, 200, 1).unwrap();
    // All illegal means a PIKE of 0.9, so 27% are killed and λ is 0.78. With none, λ is 1.05.
    let years = [of_twenty(20), Carcasses::default(), of_twenty(0), of_twenty(20)];
    let mut sum = model.project("a", &years, (2, 780.0));
    let expected = [(780.0, 270.0), (780.0, 0.0), (819.0, 0.0), (638.82, 221.13)];
    for (year, (alive, killed)) in sum.years().iter().zip(expected) {
        near(year.alive[1], alive, 0.01);
        near(year.killed[1], killed, 0.01);
    }
    sum.add(&model.project("b", &[of_twenty(0); 4], (0, 3000.0)));
    near(sum.years()[0].lambda[1], (780.0 + 3150.0) / 4000.0, 1e-5);
    near(sum.years()[0].killing_rate[1], 270.0 / 4000.0, 1e-5);
}

#[test]
fn a_projection_draws_the_same_growth_and_sites_are_independent() {
    let model = model();
    let project = |site| model.project(site, &[of_twenty(15)], (0, 1000.0));
    let mut sum = project("a");
    let [lower, median, upper] = sum.years()[0].lambda;
    near(median, 0.9495, 0.003);
    near(sum.years()[0].killed[1], 92.0, 2.0);
    ["b", "c", "d"].into_iter().for_each(|site| sum.add(&project(site)));
    let of_four = sum.years()[0].lambda;
    assert!(of_four[2] - of_four[0] < 0.7 * (upper - lower), "{of_four:?}");
}

#[test]
fn the_twelve_sites_match_table_s2_and_each_site_year() {
    let Some(rows) = reference("mike/190307_PikeStatsUpTo2018FusionTableFormat.csv") else {
        return;
    };
    let model = model();
    let pooled = |site: &str, year| {
        let rows =
            rows.iter().filter(|r| r.text("MIKEsiteID") == site && r.number("year") <= 2012.0);
        let by_year = rows.map(|row| {
            let [illegal, total] = ["NumberOfIllegalCarcasses", "TotalNumberOfCarcasses"]
                .map(|column| row.number(column) as u64);
            (row.number("year") as i32, Carcasses { illegal, total })
        });
        Carcasses::pooled(&by_year.collect::<BTreeMap<_, _>>(), year)
    };
    for row in reference("wittemyer/expected_site_years.csv").unwrap() {
        let carcasses = pooled(row.text("mike_site_id"), row.number("year") as i32);
        near(carcasses.illegal as f64, row.number("illegal_pooled"), 0.0);
        near(carcasses.total as f64, row.number("total_pooled"), 0.0);
        let growth = model.growth(carcasses);
        for (ours, column) in
            growth.lambda.into_iter().zip(["lambda_q25", "lambda_median", "lambda_q75"])
        {
            near(ours, row.number(column), 0.005);
        }
        near(growth.killing_rate[1], row.number("poaching_rate_median"), 0.005);
        near(growth.probability_of_decline, row.number("prob_decline"), 0.015);
    }
    for row in reference("wittemyer/table_s2.csv").unwrap() {
        let years =
            [2010, 2011, 2012].map(|year| model.growth(pooled(row.text("mike_site_id"), year)));
        near(mean(&years.map(|year| year.lambda[1])), row.number("lambda_2010_12"), 0.01);
        let rate = mean(&years.map(|year| year.killing_rate[1]));
        match (row.text("site"), row.text("poaching_rate_2010_12")) {
            // Its printed rate of 0.10 conflicts with its own printed growth.
            ("Zakouma", _) => near(rate, 0.128, 0.005),
            (_, "<0.01") => assert!(rate < 0.01, "{rate}"),
            (_, printed) => near(rate, printed.parse().unwrap(), 0.01),
        }
    }
}
