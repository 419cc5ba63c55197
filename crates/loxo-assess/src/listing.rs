//! From the criteria to a proposed listing. Each draw takes the highest category that any gives it.

use loxo_schema::RedListCategory::{self, CR, DD, LC, VU};
use loxo_schema::RedListCriterion::{self, A1, A2, A3, A4, B, C2, D};
use loxo_schema::{Case, Chances, CriterionResult, Letters, Listing, filled};

use crate::criteria::{self, Assessed, Judged};
use crate::evidence::Evidence;

/// A category is plausible if more than this share of the draws lie in it or beyond it.
const TAIL: f64 = 0.1;

/// What the criteria give one group. Its name and its rationale are left for the caller.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proposal {
    /// A1 to A4, C1, C2, D and E.
    pub criteria: Vec<CriterionResult>,
    /// The listing.
    pub listing: Listing,
    /// That for the year of the last survey, if a fit's assessment is in a later one.
    pub at_last_survey: Option<Listing>,
    /// Each draw's mature individuals, if they are known.
    pub mature_individuals: Option<Vec<f64>>,
}

pub(crate) fn propose(evidence: Evidence) -> Proposal {
    let (question, stated, draws) = (evidence.question, evidence.stated, evidence.draws());
    let mut all = criteria::all(&evidence);
    if evidence.numbers.totals.has_nan() {
        all.iter_mut().for_each(|(_, found)| *found = Err("some draws are not numbers".into()));
    }
    let lacking = all.iter().filter(|(_, found)| found.is_err()).map(|(criterion, _)| *criterion);
    let mut not_assessed: Vec<_> = lacking.chain([B]).collect();
    not_assessed.sort();
    let mut listing = filled!(Listing {
        not_assessed,
        continuing_decline: evidence.is_falling.as_ref().map(|each| share(each, |is| *is)),
        assessment_year: question.year,
        generation_length: question.generation_length,
        counts: stated.counts,
        projection: question.projection,
        statements: stated.statements.clone(),
    });

    let listed: Vec<(RedListCriterion, &Assessed)> = (all.iter())
        .filter_map(|(criterion, found)| Some((*criterion, found.as_ref().ok()?)))
        .filter(|(_, found)| found.left_out.is_none())
        .collect();
    let highest = |draw: usize| listed.iter().map(|(_, one)| one.judged.categories[draw]).max();
    let categories: Vec<RedListCategory> = (0..draws).filter_map(highest).collect();
    // Size alone can show that a species is threatened, but not that it is safe.
    let is_enough = |median: &RedListCategory| *median >= VU || !listing.not_assessed.contains(&A2);
    if let Some(median) = middle(&evidence, &categories).filter(is_enough) {
        let is_plausible = |&category: &RedListCategory| {
            (category >= median || share(&categories, |of| *of <= category) > TAIL)
                && (category <= median || share(&categories, |of| *of >= category) > TAIL)
        };
        listing.plausible =
            RedListCategory::BY_THREAT.into_iter().rev().filter(is_plausible).collect();
        let is_deficient = listing.plausible.contains(&CR) && listing.plausible.contains(&LC);
        let met = behind(&evidence, median, &listed, |(_, one)| &one.judged.categories);
        let letters = stated.statements.basis.unwrap_or_default();
        listing.code =
            (!is_deficient && !met.is_empty()).then(|| code(&evidence, &met, median, letters));
        listing.met = met.iter().map(|(criterion, _)| *criterion).collect();
        listing.category = Some(if is_deficient { DD } else { median });
        listing.median_category = Some(median);
        listing.probabilities = Some(chances(&categories));
    }
    let criteria = all.iter().map(|(criterion, found)| result(&evidence, *criterion, found));
    Proposal {
        criteria: criteria.collect(),
        listing,
        at_last_survey: None,
        mature_individuals: evidence.mature,
    }
}

fn share<T>(draws: &[T], holds: impl Fn(&T) -> bool) -> f64 {
    draws.iter().filter(|draw| holds(draw)).count() as f64 / draws.len() as f64
}

fn chances(categories: &[RedListCategory]) -> Chances {
    let [cr, en, vu, nt, lc] =
        RedListCategory::BY_THREAT.map(|category| share(categories, |of| *of == category));
    filled!(Chances { cr, en, vu, nt, lc })
}

/// The category of the best estimates, or else the highest that half of the draws reach.
fn middle(evidence: &Evidence, categories: &[RedListCategory]) -> Option<RedListCategory> {
    let is_reached = |&category: &RedListCategory| share(categories, |of| *of >= category) >= 0.5;
    match evidence.has_best_draw {
        true => categories.first().copied(),
        false => RedListCategory::BY_THREAT.into_iter().find(is_reached),
    }
}

/// Those of some criteria that give `category`. If only all together do, the one that comes
/// nearest.
fn behind<'a, T>(
    evidence: &Evidence,
    category: RedListCategory,
    all: &'a [T],
    categories: impl Fn(&T) -> &[RedListCategory],
) -> Vec<&'a T> {
    let all = || all.iter().filter(|_| category != LC);
    let met: Vec<&T> =
        all().filter(|one| middle(evidence, categories(one)) >= Some(category)).collect();
    let reach = |one: &T| share(categories(one), |of| *of >= category);
    let nearest = all().rev().max_by(|a, b| reach(a).total_cmp(&reach(b)));
    if met.is_empty() { Vec::from_iter(nearest) } else { met }
}

/// Such as `A2bd+4bd; C1+2a(i,ii)b; D`.
fn code(
    evidence: &Evidence,
    met: &[&(RedListCriterion, &Assessed)],
    category: RedListCategory,
    letters: Letters,
) -> String {
    let mut code = String::new();
    let mut previous = None;
    for (criterion, assessed) in met {
        let name = criterion.to_string();
        let letter = name.chars().next();
        code += &match previous.replace(letter) {
            None => name,
            Some(same) if same == letter => format!("+{}", &name[1..]),
            Some(_) => format!("; {name}"),
        };
        code += &match criterion {
            A1 | A2 | A4 => letters.to_string(),
            A3 => letters.for_the_future().to_string(),
            C2 => {
                let parts = behind(evidence, category, &assessed.parts, |(_, each)| each);
                String::from_iter(parts.iter().map(|(part, _)| *part)).replace(")a(", ",")
            }
            D if category <= VU => "1".into(),
            _ => String::new(),
        };
    }
    code
}

fn result(
    evidence: &Evidence,
    criterion: RedListCriterion,
    found: &Result<Assessed, String>,
) -> CriterionResult {
    let case = |Judged { categories, figures, assumption }: &Judged| {
        filled!(Case {
            assumption: assumption.clone(),
            category: middle(evidence, categories),
            probabilities: Some(chances(categories)),
            figures: figures.clone(),
        })
    };
    match found {
        Err(lack) => filled!(CriterionResult { criterion, reason: Some(lack.clone()) }),
        Ok(Assessed { judged, left_out, beside, .. }) => filled!(CriterionResult {
            criterion,
            assessed: true,
            in_listing: left_out.is_none(),
            reason: left_out.map(str::to_owned),
            case: case(judged),
            beside: beside.as_ref().map(case),
        }),
    }
}
