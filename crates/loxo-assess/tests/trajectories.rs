//! Criterion A on trajectories that are given, and not fitted.

use loxo_assess::{BeforeData, Category, Criterion, Footing, Period, Question};

fn question(criterion: Criterion, (start, year): (i32, i32), generation: &str) -> Question {
    let mut question = Question::new(start, year);
    question.criterion = criterion;
    question.generation_length = Some(generation.parse().unwrap());
    question.check().unwrap();
    question
}

/// From 10,000 to `end` in 20 years.
fn exponential(end: f64) -> Vec<f64> {
    (0..=20).map(|year| 10_000.0 * (end / 10_000.0).powf(f64::from(year) / 20.0)).collect()
}

fn percent(question: Question, first_year: i32, numbers: &[f64]) -> f64 {
    100.0 * question.answer(first_year, numbers).unwrap().1
}

#[test]
fn a_decline_that_goes_on_for_six_more_years() {
    let reduction = percent(Question::new(1980, 2006), 1980, &exponential(7000.0));
    assert_eq!(reduction.round(), 37.0);
}

#[test]
fn a_window_that_starts_before_the_data() {
    let mut question = question(Criterion::A2, (1980, 2000), "20");
    let parts = |period: Period| -> Vec<_> {
        period.stretches((1980, 2000)).iter().map(|s| (s.from, s.to, s.footing)).collect()
    };
    for (assumption, expected, footing) in [
        (BeforeData::Unchanged, 60.0, Footing::Unchanged),
        (BeforeData::Extrapolate, 93.6, Footing::Extrapolated),
    ] {
        question.before_data = assumption;
        let (period, reduction) = question.answer(1980, &exponential(4000.0)).unwrap();
        assert!((100.0 * reduction - expected).abs() < 1e-9, "{reduction}");
        assert_eq!(parts(period), [(1940.0, 1980.0, footing), (1980.0, 2000.0, Footing::Surveyed)]);
    }
}

#[test]
fn a_window_has_at_least_ten_years_and_at_most_a_hundred_ahead() {
    let cases = [
        (Criterion::A2, "1", (1990.0, 2000.0)),
        (Criterion::A1, "4.5", (1986.5, 2000.0)),
        (Criterion::A3, "2", (2000.0, 2010.0)),
        (Criterion::A3, "50", (2000.0, 2100.0)),
        (Criterion::A4, "50", (1980.0, 2100.0)),
    ];
    for (criterion, generation, years) in cases {
        let question = question(criterion, (1980, 2000), generation);
        let (period, reduction) = question.answer(1980, &exponential(7000.0)).unwrap();
        assert_eq!((period.from, period.to), years);
        assert!((1.0 - reduction - 0.7_f64.powf((years.1 - years.0) / 20.0)).abs() < 1e-9);
    }
}

#[test]
fn a_ceiling_holds_a_projection() {
    let mut question = question(Criterion::A3, (1980, 2000), "20");
    assert!((percent(question, 1980, &exponential(20_000.0)) + 700.0).abs() < 1e-6);
    question.ceiling = Some(1.5);
    assert!((percent(question, 1980, &exponential(20_000.0)) + 50.0).abs() < 1e-6);
}

#[test]
fn the_examples_of_conr() {
    let Some(path) = loxo_testkit::published("conr/example_criterionA.csv") else { return };
    let table = std::fs::read_to_string(path).unwrap();
    let reduction = |species: usize, criterion: Criterion| {
        let row = table.lines().nth(species).unwrap().split(',').skip(1);
        let counts: Vec<f64> = row.map(|count| count.parse().unwrap()).collect();
        // The table has every second year from 1970.
        let yearly: Vec<f64> =
            counts.windows(2).flat_map(|pair| [pair[0], (pair[0] * pair[1]).sqrt()]).collect();
        percent(question(criterion, (1970, 2000), "10"), 1970, &yearly)
    };
    // ConR tries only every second window, and so gives 43.78 for the A4 of species 2.
    for (species, expected) in [(1, [33.00, 40.30, 57.88]), (2, [30.45, 50.04, 47.00])] {
        let ours = [Criterion::A2, Criterion::A3, Criterion::A4].map(|c| reduction(species, c));
        assert!(ours.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.005), "{ours:?}");
    }
    let nearly = reduction(3, Criterion::A2);
    assert!((nearly - 29.62).abs() < 0.005);
    assert_eq!(Criterion::A2.category(nearly / 100.0), Category::NotThreatened);
}
