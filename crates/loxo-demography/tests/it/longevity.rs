use loxo_demography::{Fecundity, LifeTable, Normal2, Siler, calibrated};

use crate::{Row, near, reference};

fn group(row: &Row) -> [&str; 3] {
    ["Species", "Sex", "Pop"].map(|column| row.text(column))
}

fn constant_hazard(rate: f64) -> Siler {
    Siler::new([(rate / 4.0).ln(), 0.0, rate / 2.0, (rate / 4.0).ln(), 0.0]).unwrap()
}

#[test]
fn all_fourteen_groups_match_the_reference() {
    let Some(parameters) = reference("siler/siler_params_relabelled.csv") else { return };
    let expected = reference("siler/expected_summaries.csv").unwrap();
    assert_eq!(expected.len(), 14);
    for row in &expected {
        let value = |name| {
            let is_it = |p: &&Row| group(p) == group(row) && p.text("parameter") == name;
            parameters.iter().find(is_it).unwrap().number("Mean")
        };
        let siler = Siler::new(Siler::PARAMETERS.map(value)).unwrap();
        for (lifespan, ending, tolerance) in [
            (siler.lifespan_by_left_sum(), "0_left_sum", 2e-6),
            (siler.lifespan(), "0", 1e-5),
            (siler.after(1.0).unwrap().lifespan(), "1", 1e-5),
        ] {
            near(lifespan.expectancy, row.number(&format!("e{ending}")), tolerance);
            near(lifespan.equality, row.number(&format!("equality{ending}")), tolerance);
        }
        near(LifeTable::of(siler).unwrap().classes()[1].expectancy, row.number("e1"), 1e-5);
    }
}

#[test]
fn a_constant_hazard_has_its_closed_forms_at_any_age() {
    for age in [0.0, 30.0] {
        let siler = constant_hazard(0.05).after(age).unwrap();
        near(siler.lifespan().expectancy, 20.0, 1e-8);
        near(siler.lifespan().equality, 0.0, 1e-8);
        near(siler.density(10.0), 0.05 * (-0.5_f64).exp(), 1e-12);
    }
    for parameters in [[0.0, -1.0, 0.0, 0.0, 0.1], [900.0; 5], [-50.0, 0.0, 0.0, -50.0, 0.0]] {
        assert!(Siler::new(parameters).is_err());
    }
}

#[test]
fn discrepancies_match_the_tutorial_and_the_reference() {
    let Some(rows) = reference("siler/ElephantLifeExpLifespEq.csv") else { return };
    let [first, second, amboseli] = ["ZIMS_1990-2020", "ZIMS_1960-1990", "Amboseli"].map(|pop| {
        let at = rows.iter().position(|row| group(row) == ["Loxodonta africana", "Female", pop]);
        let (a, b) = (&rows[at.unwrap()], &rows[at.unwrap() + 1]);
        let variances = [a.number("Cov1"), b.number("Cov2")];
        Normal2::new([a.number("Mean"), b.number("Mean")], variances, a.number("Cov2")).unwrap()
    });
    near(first.discrepancy_on_grid(second), 32.77289, 1e-5);
    near(first.discrepancy(second), 32.898926, 1e-5);
    near(second.discrepancy(first), 7.218795, 1e-5);
    let [first, second, amboseli] = [first, second, amboseli].map(|both| both.margins()[0]);
    near(first.discrepancy_on_grid(second), 13.062839, 1e-6);
    near(first.discrepancy(second), 13.101462, 1e-6);
    near(second.discrepancy(first), 6.052467, 1e-6);
    near(first.discrepancy(amboseli), 0.080297, 1e-6);
    near(calibrated(first.discrepancy(amboseli)), 0.385178, 1e-6);
}

#[test]
fn a_covariance_must_be_positive_definite() {
    for (variances, covariance) in [([1.0, 4.0], 2.0), ([-1.0, -1.0], 0.0), ([1.0, 0.0], 0.0)] {
        assert!(Normal2::new([0.0; 2], variances, covariance).is_err());
    }
}

#[test]
fn the_published_life_tables_follow_from_their_survivors_and_years_lived() {
    let Some(rows) = reference("siler/ElephantLifeTables.csv") else { return };
    for rows in rows.chunk_by(|a, b| group(a) == group(b)) {
        let given = rows.iter().map(|r| (r.number("Ages"), r.number("lx"), Some(r.number("Lx"))));
        let table = LifeTable::new(&given.collect::<Vec<_>>()).unwrap();
        assert_eq!(table.classes().len(), rows.len());
        for (class, row) in table.classes().iter().zip(rows) {
            near(class.surviving, row.number("px"), 1e-9);
            near(class.years_left, row.number("Tx"), 1e-9);
            near(class.expectancy, row.number("ex"), 1e-9);
        }
    }
}

#[test]
fn generation_length_matches_closed_forms() {
    let (hazard, rate, first, last) = (0.04, 0.12, 12.0, 55.0);
    let siler = constant_hazard(hazard);
    let generation = |schedule: &[(f64, f64)]| {
        let fecundity = Fecundity::new(schedule.to_vec()).unwrap();
        fecundity.generation(|age| siler.survival(age), siler.last_age())
    };
    // Mothers' ages are exponential from the first birth, and truncated at the last.
    let for_life = generation(&[(first, rate)]).unwrap();
    near(for_life.length, first + 1.0 / hazard, 1e-6);
    near(for_life.net_reproduction, rate * (-hazard * first).exp() / hazard, 1e-8);
    let discount = hazard + for_life.growth_rate;
    near(rate * (-discount * first).exp() / discount, 1.0, 1e-8);
    near(for_life.stable_length, first + 1.0 / discount, 1e-6);
    let cut = (last - first) / (hazard * (last - first)).exp_m1();
    let ending = generation(&[(0.0, 0.0), (first, rate), (last, 0.0)]).unwrap();
    near(ending.length, first + 1.0 / hazard - cut, 1e-6);
    assert!(generation(&[(5000.0, rate)]).is_err());

    // With deaths spread evenly to 60, they form a triangle, whose mean is a third of the way.
    let table = LifeTable::new(&[(0.0, 900.0, None), (30.0, 450.0, None)]).unwrap();
    near(table.classes()[0].expectancy, 30.0, 1e-12);
    let fecundity = Fecundity::new(vec![(first, rate)]).unwrap();
    near(
        fecundity.generation(|age| table.survival(age), table.last_age()).unwrap().length,
        28.0,
        1e-6,
    );
}
