use loxo_demography::{
    Bounds, DemographyError, LogLinearTrend, OfftakeFit, OfftakeModel, Survey, Unrecorded,
    carcass_ratio, steady_offtake,
};

use crate::{Row, near, reference};

fn sebungwe() -> Option<Vec<Survey>> {
    let survey = |row: &Row| Survey {
        year: row.number("year") as i32,
        estimate: row.number("estimate"),
        variance: row.number("variance"),
    };
    let rows = reference("sebungwe/surveys.csv")?;
    Some(rows.iter().filter(|row| row.text("used") == "1").map(survey).collect())
}

fn invented_kills(unrecorded: Unrecorded) -> OfftakeModel {
    let rows = reference("sebungwe/kills_synthetic.csv").unwrap();
    let recorded = rows.iter().map(|row| row.number("killed")).collect();
    OfftakeModel { first_year: 1980, recorded, unrecorded }
}

fn bounds(most_unrecorded: f64) -> Bounds {
    Bounds { start: [8000.0, 12_000.0], growth: [0.0, 7.0], unrecorded: [0.0, most_unrecorded] }
}

#[track_caller]
fn check(fit: OfftakeFit, [start, growth, other, chi_square]: [f64; 4], for_other: f64) {
    near(fit.start.value, start, 5.0);
    near(fit.growth.value, growth, 0.005);
    near(fit.unrecorded.value, other, for_other);
    near(fit.chi_square, chi_square, 0.001);
}

#[test]
fn ratios_and_the_steady_offtake_match_the_paper() {
    near(carcass_ratio(2733.0, 15_024.0), 15.391, 0.001);
    near(carcass_ratio(260.0, 15_024.0), 1.701, 0.001);
    near(carcass_ratio(23.0, 11_797.0), 0.195, 0.001);
    near(steady_offtake(15_000.0, 4.0), 600.0, 1e-9);
}

#[test]
fn the_trend_matches_the_paper() {
    let Some(surveys) = sebungwe() else { return };
    let series: Vec<_> = surveys.iter().map(|s| (f64::from(s.year), s.estimate)).collect();
    let trend = LogLinearTrend::fit(&series).unwrap();
    assert_eq!(trend.points, 12);
    near(trend.slope, 0.01826348, 1e-8);
    near(trend.standard_error, 0.00420703, 1e-8);
    near(trend.t, 4.34118, 1e-5);
    near(trend.p, 0.001464, 1e-6);
    near(trend.limits[0], 0.008890, 1e-6);
    near(trend.limits[1], 0.027637, 1e-6);
    near(trend.growth_percent(), 1.8431, 1e-4);
}

#[test]
fn a_flat_short_or_empty_series_is_no_trend() {
    assert_eq!(LogLinearTrend::fit(&[(1.0, 7.0), (2.0, 7.0), (4.0, 7.0)]).unwrap().p, 1.0);
    for series in [&[][..], &[(1.0, 2.0), (2.0, 3.0)], &[(1.0, 2.0); 3], &[(1.0, 0.0); 3]] {
        assert!(LogLinearTrend::fit(series).is_err());
    }
}

#[test]
fn the_model_at_the_papers_values_matches_the_reference() {
    let Some(surveys) = sebungwe() else { return };
    let (model, values) = (invented_kills(Unrecorded::Rising), [9501.0, 4.02, 0.211]);
    near(model.run(values).nth(1995 - 1980).unwrap().1, 13_267.61, 0.01);
    near(model.run(values).nth(2006 - 1980).unwrap().1, 16_082.78, 0.01);
    let [start, growth, unrecorded] = values.map(|value| [value; 2]);
    let fixed = model.fit(&surveys, Bounds { start, growth, unrecorded }).unwrap();
    near(fixed.chi_square, 16.43755, 1e-5);
    near(fixed.index(), 0.269545, 1e-6);
}

#[test]
fn both_fits_match_the_reference() {
    let Some(surveys) = sebungwe() else { return };
    let first = invented_kills(Unrecorded::Constant).fit(&surveys[..7], bounds(200.0)).unwrap();
    check(first, [9660.0, 3.4412, 0.0, 8.97599], 0.5);
    assert!(first.unrecorded.at_bound && !first.growth.at_bound && !first.start.at_bound);

    let rising = invented_kills(Unrecorded::Rising);
    check(rising.fit(&surveys, bounds(0.5)).unwrap(), [9523.6, 3.7522, 0.2022, 12.15209], 0.001);
    let without_2006 = rising.leave_one_out(&surveys, bounds(0.5))[11].unwrap();
    check(without_2006, [9464.7, 3.8368, 0.2951, 12.03756], 0.003);
}

#[test]
fn known_values_are_recovered_and_hopeless_fits_refused() {
    let recorded = vec![50.0, 700.0, 20.0, 300.0, 0.0, 90.0];
    for (unrecorded, other, most) in
        [(Unrecorded::Constant, 60.0, 200.0), (Unrecorded::Rising, 0.3, 0.5)]
    {
        let model = OfftakeModel { first_year: 2000, recorded: recorded.clone(), unrecorded };
        let path = model.run([9000.0, 5.0, other]).zip(2000..2012);
        let surveys: Vec<_> =
            path.map(|((_, estimate), year)| Survey { year, estimate, variance: 100.0 }).collect();
        check(model.fit(&surveys, bounds(most)).unwrap(), [9000.0, 5.0, other, 0.0], 0.01 * other);
        let tiny = Bounds { start: [10.0, 20.0], ..bounds(most) };
        assert_eq!(model.fit(&surveys, tiny), Err(DemographyError::Extinct));
        assert_eq!(
            model.fit(&surveys[..6], bounds(most)).is_err(),
            unrecorded == Unrecorded::Rising
        );
    }
}
