//! Simulated reports with every part filled in. They come from no fit.

use loxo_report::*;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub const HOSTILE: &str =
    "</noscript></script><script>alert(1)</script><b id=\"x\">'&amp;\u{1b}[2J";

fn normal(random: &mut StdRng) -> f64 {
    random.sample(StandardNormal)
}

/// The median and 95% interval of a log-normal quantity.
fn around(median: f64, spread: f64) -> Interval {
    [-1.96, 0.0, 1.96].map(|z: f64| median * (z * spread).exp()).into()
}

fn curve(point: impl Fn(f64) -> Interval) -> Vec<YearValue> {
    (1963..=2016).map(f64::from).map(|year| YearValue { year, value: point(year) }).collect()
}

/// A group of which a log-normal share remains.
pub fn group(name: &str, remaining: f64, spread: f64) -> Group {
    let mut random = StdRng::seed_from_u64(1);
    let draws: Vec<f64> =
        (0..4000).map(|_| 1.0 - remaining * (spread * normal(&mut random)).exp()).collect();
    let share = |from, to| draws.iter().filter(|&draw| (from..to).contains(draw)).count() as f64;
    let [not_threatened, vu, en, cr] = [(f64::MIN, 0.3), (0.3, 0.5), (0.5, 0.8), (0.8, 2.0)]
        .map(|(from, to)| share(from, to) / draws.len() as f64);
    let median = 1.0 - remaining;
    let index = |year: f64| {
        let along = (year - 1963.0) / 53.0;
        around(remaining.powf(along), spread * along)
    };
    Group {
        name: name.into(),
        from: 1963.0,
        to: 2016.0,
        basis: Basis::Reduction { criterion: "A2".into() },
        answer: vec![format!("These simulated numbers fell by {}.", format::percent(median))],
        decline: [1.96, 0.0, -1.96].map(|z: f64| 1.0 - remaining * (z * spread).exp()).into(),
        decline_draws: condense(&draws),
        category: Some(match median {
            0.8.. => Category::CriticallyEndangered,
            0.5.. => Category::Endangered,
            0.3.. => Category::Vulnerable,
            _ => Category::NotThreatened,
        }),
        probabilities: Probabilities { cr, en, vu, not_threatened },
        thresholds: Thresholds::default(),
        trajectory: Trajectory {
            label: "Share of the 1963 total".into(),
            points: curve(index),
            first_survey: Some(1975.0),
            last_survey: Some(2012.0),
        },
        extrapolated_share: Some(0.42),
        influential_sites: vec![Influence {
            site: "Site 1".into(),
            share_of_start: Some(0.31),
            decline_without: Some(median - 0.15),
        }],
        ..Default::default()
    }
}

fn site(number: usize, group: &str, random: &mut StdRng) -> Site {
    let rate = -0.03 + 0.05 * normal(random);
    let size = (5.5 + 1.8 * normal(random)).exp();
    let first = random.random_range(1964..2000);
    let expected = |year: f64| size * (rate * (year - f64::from(first))).exp();
    let fitted = |year: f64| around(expected(year), 0.4 + 0.04 * (year - f64::from(first)).abs());
    let survey = |step: usize| {
        let year = f64::from(first) + 3.0 * step as f64;
        let error = normal(random);
        Survey {
            year,
            count: (expected(year) * (0.8 * error).exp()).floor(),
            area: Some(1250.5),
            on_curve_scale: None,
            predicted: [0.2, 1.0, 5.0].map(|times| (times * expected(year)).floor()).into(),
            pit: Some(1.0 / (1.0 + (-1.7 * error).exp())),
            pareto_k: Some(0.3 * error.abs()),
        }
    };
    Site {
        name: format!("Site {number}"),
        group: group.into(),
        country: Some(["Côte d'Ivoire", "Kenya", "Gabon"][number % 3].into()),
        surveys: (0..=number % 5).map(survey).collect(),
        trend: around((53.0 * rate).exp(), 2.5 / (1 + number % 5) as f64),
        start: fitted(1963.0),
        end: fitted(2016.0),
        curve: curve(fitted),
    }
}

pub fn report(groups: Vec<Group>, sites: usize) -> FitReport {
    let random = &mut StdRng::seed_from_u64(2);
    let estimate = |group: &Group| Estimate {
        quantity: "reduction".into(),
        description: "The fall in numbers".into(),
        group: group.name.clone(),
        value: group.decline,
        mean: group.decline.median,
        sd: Some(0.08),
        mean_unreliable: true,
        rhat: Some(1.002),
        ess_bulk: Some(1234.5),
        ess_tail: Some(2100.0),
        mcse_median: Some(0.00213),
        ..Default::default()
    };
    let mut trace = |name: &str| Trace {
        name: name.into(),
        chains: (0..4).map(|_| (0..200).map(|_| 0.01 * normal(random)).collect()).collect(),
    };
    let loo = Loo {
        elpd: Some(-8123.4),
        elpd_se: Some(71.0),
        p_loo: Some(402.0),
        k_threshold: Some(0.7),
        k_good: 1000,
        k_bad: 120,
        k_very_bad: 34,
        left_out: 171,
    };
    let chain = Chain { ebfmi: Some(0.8), step_size: Some(0.21), ..Default::default() };
    FitReport {
        title: "Simulated surveys".into(),
        model: "log-linear".into(),
        model_description: "a constant rate at each site".into(),
        engine: "none".into(),
        made_by: "a test".into(),
        converged: true,
        warnings: vec!["These data are simulated.".into()],
        row_warnings: vec!["Row 7 looks like a slip.".into()],
        notes: vec!["The period is the span of the surveys.".into()],
        estimates: groups.iter().map(estimate).collect(),
        traces: vec![trace("alpha"), trace("tau")],
        sites: (1..=sites).map(|at| site(at, &groups[at % groups.len()].name, random)).collect(),
        groups,
        checks: Checks {
            coverage: Some(0.96),
            zeros_observed: Some(0.03),
            zeros_simulated: [0.01, 0.02, 0.03].into(),
            mpe: [2.1, 3.0, 5.5].into(),
            loo: Some(loo),
        },
        cleaning: vec![CleaningOutcome {
            outcome: "kept".into(),
            description: "Used as it is.".into(),
            rows: 1168,
        }],
        sampler: Sampler {
            warmup: 400,
            draws: 1000,
            seed: Some(1),
            chains: vec![chain; 4],
            worst_site_rhat: Some(1.01),
            problems: Vec::new(),
        },
        methods: "Nothing was fitted.\n\nEvery number was drawn at random.".into(),
        citations: vec!["No source.".into()],
        command: "loxo fit simulated.csv --out result".into(),
        ..Default::default()
    }
}

pub fn two_groups(sites: usize) -> FitReport {
    report(vec![group("forest", 0.14, 0.55), group("savannah", 0.42, 0.5)], sites)
}

pub fn comparison() -> Comparison {
    let fit = |name: &str, remaining| ComparedFit {
        name: name.into(),
        model: "log-linear".into(),
        report: Some(format!("../{name}/report.html")),
        converged: true,
        groups: vec![group("all", remaining, 0.5)],
        mpe: [2.1, 3.0, 5.5].into(),
        elpd: Some(-812.3),
        elpd_difference: Some(-4.26),
        elpd_difference_se: Some(3.1),
        high_pareto_k: Some(12),
        loo_declined: None,
    };
    let declined = ComparedFit {
        converged: false,
        loo_declined: Some("It was fitted to other surveys.".into()),
        ..fit("second fit", 0.4)
    };
    Comparison {
        answer: vec!["The simulated fits disagree.".into()],
        warnings: vec!["These data are simulated.".into()],
        fits: vec![fit("first", 0.14), declined],
        command: "loxo compare first 'second fit'".into(),
    }
}

pub fn reproduction() -> Reproduction {
    let row = |verdict, printed: &str, explanation: &str| ReproductionRow {
        quantity: "Median trend".into(),
        printed: printed.into(),
        reproduced: "0.238".into(),
        verdict,
        explanation: explanation.into(),
    };
    let rows = vec![
        row(Agreement::Agrees, ".24", ""),
        row(Agreement::Agrees, ".23", ""),
        row(Agreement::KnownDifference, ".31", "The public data are a later extract."),
        row(Agreement::Differs, ".90", ""),
        row(Agreement::NotPrinted, "", ""),
    ];
    Reproduction {
        title: "A simulated paper".into(),
        citation: "No source.".into(),
        answer: vec!["Some values agree.".into()],
        warnings: vec!["These data are simulated.".into()],
        sections: vec![ReproductionSection {
            title: "Table 2".into(),
            description: "Medians, within 6%.".into(),
            rows,
        }],
        reports: vec![Link { label: "All sites".into(), path: "fits/all/report.html".into() }],
        command: "loxo reproduce".into(),
    }
}
