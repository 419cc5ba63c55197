//! The thresholds of version 3.1 at their edges, on numbers that are given and not fitted.

use loxo_assess::{Arithmetic, BeforeData, Known, Proposal, Question, Stated};
use loxo_schema::RedListCategory::{self, CR, DD, EN, LC, NT, VU};
use loxo_schema::RedListCriterion::{self, A1, A2, A3, A4, B, C1, C2, D, E};
use loxo_schema::{Bounds, Counted, Pattern, Projection};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A taxon of mature individuals, assessed in 2020. Each site is a subpopulation.
#[derive(Clone)]
struct Taxon {
    sites: Vec<Vec<(i32, f64, f64)>>,
    question: Question,
    stated: Stated,
}

/// Sites with these numbers in 2020, after a steady fall by this much in so many years.
fn fallen(now: &[f64], fall: f64, years: i32) -> Taxon {
    let site = |&now: &f64| vec![(2020 - years, now / (1.0 - fall), 0.0), (2020, now, 0.0)];
    let mut question = Question::new(2020 - years, 2020);
    question.generation_length = "10".parse().ok();
    question.before_data = BeforeData::Extrapolate;
    let mut stated = Stated::default();
    stated.counts = Some(Counted::Mature);
    stated.subpopulations = (0..now.len()).map(|site| vec![site]).collect();
    Taxon { sites: now.iter().map(site).collect(), question, stated }
}

impl Taxon {
    fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    fn generation(self, years: &str) -> Self {
        self.with(|taxon| taxon.question.generation_length = years.parse().ok())
    }

    fn projected(self) -> Self {
        self.with(|taxon| taxon.question.projection = Some(Projection::Recent))
    }

    fn propose(&self) -> Proposal {
        let known = Vec::from_iter(self.sites.iter().cloned().map(Known::Estimates));
        let arithmetic = Arithmetic::new(&known, self.question, &self.stated, 1);
        arithmetic.work(Pattern::Exponential, &self.stated).proposal
    }

    fn under(&self, criterion: RedListCriterion) -> RedListCategory {
        let criteria = self.propose().criteria;
        criteria.iter().find(|one| one.criterion == criterion).unwrap().case.category.unwrap()
    }

    fn listed(&self) -> String {
        let listing = self.propose().listing;
        format!("{} {}", listing.category.unwrap(), listing.code.unwrap_or_default())
    }
}

const NEXT: [(RedListCategory, RedListCategory); 4] = [(CR, EN), (EN, VU), (VU, NT), (NT, LC)];
const HAIR: f64 = 1e-6;

#[test]
fn each_reduction_reaches_its_category_at_the_threshold_and_not_before() {
    let usual = [0.8, 0.5, 0.3, 0.2];
    for (criterion, edges) in [(A1, [0.9, 0.7, 0.5, 0.4]), (A2, usual), (A3, usual), (A4, usual)] {
        for (edge, expected) in edges.into_iter().zip(NEXT) {
            let [on, short] =
                [edge, edge - HAIR].map(|fall| fallen(&[1e6], fall, 30).under(criterion));
            assert_eq!((on, short), expected, "{criterion} at {edge}");
        }
    }
}

#[test]
fn d_is_for_fewer_than_each_number() {
    for (edge, expected) in [50.0, 250.0, 1000.0].into_iter().zip(NEXT) {
        let [fewer, on] = [edge - 0.01, edge].map(|now| fallen(&[now], 0.0, 30).under(D));
        assert_eq!((fewer, on), expected, "{edge}");
    }
    assert_eq!([1500.0, 1501.0].map(|now| fallen(&[now], 0.0, 30).under(D)), [NT, LC]);
}

#[test]
fn c1_has_a_size_and_a_decline_for_each_category() {
    for (edge, expected) in [250.0, 2500.0, 10_000.0].into_iter().zip(NEXT) {
        let [fewer, on] = [edge - 0.01, edge].map(|now| fallen(&[now], 0.3, 10).under(C1));
        assert_eq!((fewer, on), expected, "{edge}");
    }
    assert_eq!([15_000.0, 15_001.0].map(|now| fallen(&[now], 0.1, 30).under(C1)), [NT, LC]);
    // Each window is the longer of its generations and its years.
    for (generation, windows) in [("10", [10, 20, 30]), ("1", [3, 5, 10])] {
        let edges = [(0.25, (CR, EN)), (0.2, (EN, VU)), (0.1, (VU, LC))];
        for ((edge, expected), years) in edges.into_iter().zip(windows) {
            let [on, short] = [edge, edge - HAIR]
                .map(|fall| fallen(&[200.0], fall, years).generation(generation).under(C1));
            assert_eq!((on, short), expected, "{edge} in {years} years");
        }
    }
}

#[test]
fn a_decline_that_has_stopped_is_not_continuing() {
    let stopped =
        fallen(&[200.0], 0.0, 5).with(|taxon| taxon.sites[0].insert(0, (1990, 600.0, 0.0)));
    assert_eq!([C1, C2].map(|of| stopped.under(of)), [LC, LC]);
    let inferred = stopped.with(|taxon| taxon.stated.statements.continuing_decline = Some(true));
    assert_eq!([C1, C2].map(|of| inferred.under(of)), [EN, CR]);
    let denied = fallen(&[200.0], 0.5, 10).projected();
    let denied = denied.with(|taxon| taxon.stated.statements.continuing_decline = Some(false));
    assert_eq!([C1, C2].map(|of| denied.under(of)), [LC, LC]);
}

#[test]
fn c2_turns_on_the_largest_subpopulation_or_on_fluctuations() {
    let c2 = |now: &[f64]| fallen(now, 0.01, 30).under(C2);
    assert_eq!([c2(&[50.0, 40.0]), c2(&[50.01, 40.0])], [CR, EN]);
    assert_eq!([c2(&[250.0, 200.0]), c2(&[250.01, 200.0])], [EN, VU]);
    assert_eq!([c2(&[1000.0, 900.0]), c2(&[1000.01, 900.0])], [VU, LC]);
    assert_eq!([c2(&[180.0, 20.0]), c2(&[179.99, 20.0])], [CR, EN]);
    assert_eq!([c2(&[1900.0, 100.0]), c2(&[1899.9, 100.0])], [EN, LC]);
    assert_eq!([c2(&[9000.0]), c2(&[9000.0, 1.0]), c2(&[15_000.0])], [VU, LC, NT]);

    let fluctuating = |fall: f64| {
        fallen(&[1200.0, 1200.0], fall, 30)
            .with(|taxon| taxon.stated.statements.extreme_fluctuations = true)
    };
    assert_eq!([0.01, 0.0].map(|fall| fluctuating(fall).under(C2)), [EN, LC]);
}

#[test]
fn a_code_lists_every_criterion_met_at_the_final_category() {
    let basis = |letters: &'static str| {
        move |taxon: &mut Taxon| taxon.stated.statements.basis = letters.parse().ok()
    };
    let fluctuates = |taxon: &mut Taxon| taxon.stated.statements.extreme_fluctuations = true;
    let ceased = |taxon: &mut Taxon| taxon.stated.statements.causes_ceased = true;
    let cases = [
        (fallen(&[1e5], 0.6, 30), "EN A2b"),
        (fallen(&[1e5], 0.6, 30).projected().with(basis("d,a")), "EN A2ad+3d+4ad"),
        (fallen(&[1e5], 0.6, 30).projected().with(basis("a")), "EN A2a+3b+4a"),
        (fallen(&[1e5], 0.6, 30).with(ceased), "VU A1b"),
        (fallen(&[1e5], 0.6, 30).with(ceased).projected(), "EN A3b"),
        (fallen(&[2000.0], 0.6, 30), "EN A2b; C1+2a(ii)"),
        (fallen(&[40.0], 0.85, 30).with(fluctuates), "CR A2b; C1+2a(i,ii)b; D"),
        (fallen(&[100.0, 100.0], 0.05, 30), "EN C2a(i); D"),
        (fallen(&[900.0], 0.0, 30), "VU D1"),
        (fallen(&[1e5], 0.25, 30), "NT A2b"),
        (fallen(&[1e5], -0.5, 30), "LC "),
    ];
    for (taxon, expected) in cases {
        assert_eq!(taxon.listed(), expected);
    }
}

#[test]
fn the_future_is_shown_always_and_listed_only_if_it_is_adopted() {
    // Level until 2017, and then down by 5% a year.
    let turning = fallen(&[2000.0, 2000.0], 1.0 - 0.95_f64.powi(3), 3).with(|taxon| {
        taxon.sites.iter_mut().for_each(|site| site.insert(0, (1980, site[0].1, 0.0)));
    });
    let proposal = turning.propose();
    let listed = Vec::from_iter(
        proposal.criteria.iter().filter(|one| one.in_listing).map(|one| one.criterion),
    );
    assert_eq!(listed, [A2, C1, C2, D]);
    assert_eq!(proposal.listing.not_assessed, [B, E]);
    assert_eq!((turning.under(A3), turning.listed()), (EN, "VU C1".into()));
    assert_eq!(turning.projected().listed(), "EN A3b+4b");
}

fn sized(taxon: Taxon, low: f64, high: f64) -> Taxon {
    taxon.with(|taxon| taxon.stated.statements.mature_individuals = Bounds::new(low, high).ok())
}

#[test]
fn a_stated_range_flows_into_the_probabilities() {
    let listing = sized(fallen(&[10.0], 0.0, 30), 100.0, 1100.0).propose().listing;
    let chances = listing.probabilities.unwrap();
    for (category, expected) in [(EN, 0.15), (VU, 0.75), (NT, 0.1)] {
        assert!((chances.of(category) - expected).abs() < 0.002, "{category}: {chances:?}");
    }
    let wider = sized(fallen(&[10.0], 0.0, 30), 100.0, 1300.0).propose().listing;
    assert_eq!((wider.category, &wider.plausible[..]), (Some(VU), &[NT, VU, EN][..]));
}

#[test]
fn the_final_category_is_taken_draw_by_draw() {
    // A fall of 2% a year reaches EN from a generation of 11.44, which 40% of the draws have; and
    // 30% have under 250 animals. The two ranges are spread independently.
    let taxon = sized(fallen(&[10.0], 0.02, 1).generation("8.436-13.436"), 100.0, 600.0);
    let taxon = taxon.with(|taxon| taxon.stated.statements.continuing_decline = Some(false));
    let endangered = taxon.propose().listing.probabilities.unwrap().en;
    assert!((endangered - (1.0 - 0.6 * 0.7)).abs() < 0.005, "{endangered}");
}

#[test]
fn evidence_that_allows_both_ends_is_data_deficient() {
    let with_error = |cv: f64| {
        let taxon = fallen(&[1e7], 0.5, 30);
        taxon
            .with(|taxon| taxon.sites[0].iter_mut().for_each(|estimate| estimate.2 = cv))
            .propose()
            .listing
    };
    let vague = with_error(1.0);
    assert_eq!((vague.category, vague.code, vague.median_category), (Some(DD), None, Some(EN)));
    assert_eq!(vague.plausible, [LC, NT, VU, EN, CR]);
    assert_eq!(with_error(0.1).plausible, [VU, EN]);
}

#[test]
fn size_alone_can_list_a_species_but_cannot_clear_it() {
    let [few, many] =
        [40.0, 1e5].map(|now| fallen(&[now], 0.9, 30).generation("").propose().listing);
    assert_eq!((few.category, many.category), (Some(CR), None));
    assert!(many.not_assessed.contains(&A2));
}

#[test]
fn a_listing_never_falls_as_a_decline_deepens_or_a_population_shrinks() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut seen = std::collections::BTreeSet::new();
    for _ in 0..1500 {
        let size = 10_f64.powf(rng.random_range(1.0..4.5));
        let now = Vec::from_iter((0..rng.random_range(1..4)).map(|_| size * rng.random::<f64>()));
        let mut taxon = fallen(&now, 0.0, 10).generation(&rng.random_range(1..30).to_string());
        for site in &mut taxon.sites {
            site[0].1 *= rng.random_range(0.85..1.3);
            site.insert(0, (1990, site[0].1 * rng.random_range(0.7..1.8), 0.0));
        }
        taxon.stated.statements.causes_ceased = rng.random_bool(0.3);
        taxon.stated.statements.extreme_fluctuations = rng.random_bool(0.3);
        taxon.question.projection = rng.random_bool(0.5).then_some(Projection::Recent);

        let scaled = |factor: &dyn Fn(i32) -> f64| {
            let mut taxon = taxon.clone();
            taxon.sites.iter_mut().flatten().for_each(|(year, number, _)| *number *= factor(*year));
            taxon.propose().listing.category.unwrap()
        };
        let (share, rate) = (rng.random::<f64>(), rng.random_range(0.0..0.05_f64));
        let before = scaled(&|_| 1.0);
        assert!(scaled(&|_| share) >= before, "shrunk to {share}: {:?}", taxon.sites);
        // Deeper from the same start, and deeper to the same end.
        for pivot in [1990, 2020] {
            let deeper = scaled(&|year| (-rate * f64::from(year - pivot)).exp());
            assert!(deeper >= before, "deepened by {rate}: {:?}", taxon.sites);
        }
        seen.insert(before);
    }
    assert_eq!(seen.len(), 5);
}
