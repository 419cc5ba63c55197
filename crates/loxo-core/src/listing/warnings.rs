//! What a listing rests on that the counts cannot say.

use loxo_data::Site;
use loxo_report::format::probability;
use loxo_schema::RedListCriterion::{C1, C2, D, E};
use loxo_schema::{Code, Counted, Diagnostic, Subpopulations};

use super::Listed;
use super::words::animals;

/// Below this many animals, criterion C can apply.
const SMALL: f64 = 10_000.0;
/// Below this probability, the plausible range has draws with no continuing decline in it.
const SURE: f64 = 0.9;

/// A fitted total this many times a stated one is more than its error can explain.
const APART: f64 = 1.25;

/// Of animals of any age, fewer than this are seldom mature.
const LEAST_MATURE_SHARE: f64 = 0.1;

impl Listed<'_> {
    /// `total` is the median number of animals at the sites, unless they are indices. `place` names
    /// the group among others.
    pub fn warnings<'a>(
        self,
        total: Option<f64>,
        sites: impl Iterator<Item = &'a Site>,
        place: &str,
    ) -> Vec<Diagnostic> {
        let (listing, stated) = (self.listing, &self.listing.statements);
        let total = total.map(|total| total * stated.multiplier.unwrap_or(1.0));
        let rests_on = |criteria: &[_]| {
            !listing.met.is_empty() && listing.met.iter().all(|met| criteria.contains(met))
        };
        let small =
            total.filter(|total| *total < SMALL && self.assessed(D).is_none()).map(|total| {
                let remedy = match listing.counts {
                    Some(Counted::Individuals) => "--mature-share",
                    _ => "--counts mature or pairs, --mature-share",
                };
                // The categories that D alone could add, were the sites the whole population.
                let weight = [1_000.0, 250.0, 50.0].iter().filter(|limit| total < **limit).count();
                Code::SMALL_POPULATION.says(format!(
                "The sites{place} hold about {} animals. If the whole population is that small, \
                 criterion C or D may apply, and neither was assessed; give {remedy}, or \
                 --mature-individuals.",
                animals(total)
            )).weighing(1.0 + weight as f64)
            });
        let whole = (stated.mature_individuals.is_none() && rests_on(&[C1, C2, D, E])).then(|| {
            Code::WHOLE_POPULATION.says(format!(
                "The category{place} takes the surveyed sites to hold the whole population; if \
                 they are a sample, give --mature-individuals."
            ))
        });
        let counts =
            Vec::from_iter(sites.flat_map(|site| &site.surveys).map(|survey| survey.count));
        let has_decimals =
            2 * counts.iter().filter(|count| count.fract() != 0.0).count() > counts.len();
        let is_unscaled = stated.multiplier.is_none() && stated.mature_individuals.is_none();
        let few = self
            .mature_individuals()
            .and_then(|figure| figure.value.median)
            .filter(|mature| *mature < SMALL);
        let unit =
            few.filter(|_| has_decimals && is_unscaled).map(|mature| {
                Code::SCALED_COUNTS.says(format!(
                "The counts{place} have decimals, and were taken as they are, which gives {} \
                 mature individuals. If they are in thousands, criteria C and D are wrong; give \
                 --multiplier 1000, or 1 if they are not.",
                animals(mature)
            )).weighing(4.0)
            });
        // The fewest mature individuals that one of those counted can stand for, and the most.
        let [fewest, most] = match listing.counts {
            Some(Counted::Pairs) => [2.0; 2],
            Some(Counted::Mature) => [1.0; 2],
            _ => [LEAST_MATURE_SHARE, 1.0],
        };
        let sizes = total.zip(stated.mature_individuals);
        let conflict = sizes
            .filter(|(total, whole)| fewest * total > APART * whole.limits()[1])
            .map(|(total, whole)| {
                Code::SIZE_CONFLICT.says(format!(
                "The sites{place} have a total of about {}, but the whole population was stated as \
                 {whole} mature individuals, and that was used.",
                animals(total)
            )).weighing(4.0)
            });
        let is_by_shares =
            listing.met.contains(&C2) && stated.subpopulations != Some(Subpopulations::One);
        let is_by_shares =
            is_by_shares && listing.code.as_ref().is_some_and(|code| code.contains("a(i"));
        let is_sample = stated
            .mature_individuals
            .is_some_and(|whole| total.is_none_or(|total| APART * most * total < whole.at(0.5)));
        let sample = (is_by_shares && is_sample).then(|| {
            Code::SAMPLED_SUBPOPULATIONS.says(format!(
                "C2a{place} takes the whole population to be in the subpopulations of the surveyed \
                 sites, in the same shares, though those sites hold only part of it."
            )).weighing(1.0)
        });
        let is_open = stated.continuing_decline.is_none()
            && self.assumed_decline().is_none()
            && rests_on(&[C1, C2]);
        let decline =
            listing.continuing_decline.filter(|share| is_open && *share < SURE).map(|share| {
                Code::DECLINE_IN_DOUBT.says(format!(
                "The category{place} needs a continuing decline, which has a probability of {}; if \
                 other evidence settles it, give --continuing-decline yes or no.",
                probability(share)
            )).weighing(1.0)
            });
        let risk = self.assessed(E).map(|_| {
            Code::EXTINCTION_RISK.says(format!(
                "Criterion E{place} carries one rate over as much as 100 years, of which a \
                 series of counts can know very little. It allows for no change in threats, no \
                 catastrophes, no density dependence and no chance in births and deaths."
            ))
        });
        let all = [unit, small, conflict, sample, whole, decline, risk].into_iter().flatten();
        all.map(|warning| warning.in_group(&listing.group)).collect()
    }
}
