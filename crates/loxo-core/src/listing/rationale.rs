//! A draft of an assessment's rationale, in sentences that name no flag and no file.

use loxo_report::format::{during, period, probability, thousands};
use loxo_schema::RedListCategory::{DD, LC, NT};
use loxo_schema::RedListCriterion::{A1, A2, A3, A4, C1, C2, D, E};
use loxo_schema::{Case, Counted, CriterionResult, Figure, Measure, RedListCriterion};

use super::Listed;
use super::words::{and, basis_in_words, capitalised, change, deciding, likely, unassessed, value};

/// Such as `meets the threshold for Endangered under A2`.
fn outcome(one: &CriterionResult) -> String {
    let criterion = one.criterion;
    match one.case.category {
        Some(NT) => format!("nearly meets the threshold for Vulnerable under {criterion}"),
        Some(category) if category > NT => {
            format!("meets the threshold for {} under {criterion}", category.name())
        }
        _ => format!("meets no threshold of {criterion}"),
    }
}

impl Listed<'_> {
    pub(super) fn rationale(self, evidence: &[String]) -> String {
        let (listing, stated) = (self.listing, &self.listing.statements);
        let past = if stated.causes_ceased { A1 } else { A2 };
        let ceased = "The causes of the reduction are understood, are reversible and have ceased.";
        let not_assessed = format!("Criteria {} were not assessed.", and(unassessed(listing)));
        let rest = [
            listing
                .generation_length
                .map(|length| format!("The generation length is taken as {length} years.")),
            self.reduction(past),
            stated.causes_ceased.then(|| ceased.to_owned()),
            self.basis(),
            self.reduction(A3).filter(|_| self.is_worth_saying(A3)),
            self.reduction(A4).filter(|_| !stated.causes_ceased && self.is_worth_saying(A4)).map(
                |text| text.replacen("there will be", "the worst window of past and future has", 1),
            ),
            self.size(),
            self.continuing_decline(),
            self.small_population(C1),
            self.small_population(C2),
            self.extinction_risk(),
            self.assessed(A3).filter(|_| listing.projection.is_none()).map(|_| {
                "No projection was adopted, so the listing rests on the past and the present."
                    .to_owned()
            }),
            self.doubt(),
            Some(not_assessed),
        ];
        let sentences = [self.proposal()].into_iter().chain(evidence.iter().cloned());
        Vec::from_iter(sentences.chain(rest.into_iter().flatten())).join(" ")
    }

    fn proposal(self) -> String {
        let (taxon, code) = (&self.listing.taxon, self.listing.code.as_deref().unwrap_or_default());
        let proposal = match self.listing.category {
            None => return format!("No category is proposed for {taxon}, as A2 was not assessed."),
            Some(DD) => "Data Deficient (DD), because both Critically Endangered and Least \
                Concern are plausible"
                .into(),
            Some(LC) => "Least Concern (LC) on the criteria that were assessed".into(),
            Some(NT) => format!("Near Threatened (NT), as it nearly meets {code}"),
            Some(category) => format!("{} ({category}) under {code}", category.name()),
        };
        format!("{} is proposed as {proposal}.", capitalised(taxon))
    }

    /// Such as `a decline of 63% (45% to 76%) from 1987 to 2017`.
    fn over(self, figure: &Figure) -> String {
        let years = match figure.years {
            Some([from, to]) if from >= 1000.0 => during(from, to),
            Some([from, to]) => format!("over {}", period(from, to)),
            None => "over three generations".to_owned(),
        };
        if figure.quantity != Measure::Reduction {
            return format!("{} {years}", value(self.listing, figure));
        }
        let [least, middle, most] = figure.value.band().map(|fall| {
            let signed = change(self.listing, [fall; 3].into());
            let size = signed
                .replace("below -", "over ")
                .replace("above +", "over ")
                .replace(['-', '+'], "");
            (if fall < 0.0 { "an increase" } else { "a decline" }, size)
        });
        let limits = match (least == most, least.0 == most.0) {
            (true, _) => String::new(),
            (_, true) if least.0 == "a decline" => format!(" ({} to {})", least.1, most.1),
            (_, true) => format!(" ({} to {})", most.1, least.1),
            _ => format!(" ({} of {} to {} of {})", least.0, least.1, most.0, most.1),
        };
        format!("{} of {}{limits} {years}", middle.0, middle.1)
    }

    /// The sentence on one of A1 to A4.
    pub(super) fn reduction(self, criterion: RedListCriterion) -> Option<String> {
        let (one, figure) =
            (self.assessed(criterion)?, self.figure(criterion, Measure::Reduction)?);
        let start = match &one.case.assumption {
            None => "It is estimated that there has been".to_owned(),
            Some(assumption) => format!("{}, there will be", capitalised(assumption)),
        };
        Some(format!("{start} {}, which {}.", self.over(figure), outcome(one)))
    }

    /// A future that was not adopted matters only if it would raise the category.
    fn is_worth_saying(self, criterion: RedListCriterion) -> bool {
        self.assessed(criterion)
            .is_some_and(|one| one.in_listing || one.case.category > self.listing.median_category)
    }

    fn basis(self) -> Option<String> {
        let is_under_a = self.listing.code.as_ref()?.starts_with('A');
        let letters = self.listing.statements.basis.unwrap_or_default();
        is_under_a.then(|| {
            format!("The reduction is based on {}.", and(letters.each().map(basis_in_words)))
        })
    }

    fn size(self) -> Option<String> {
        let (listing, number) = (self.listing, value(self.listing, self.mature_individuals()?));
        let whole = "and the surveyed sites are taken to hold them all";
        let source = match (
            listing.statements.mature_individuals,
            listing.counts,
            listing.statements.mature_share,
        ) {
            (Some(_), ..) => "from evidence other than these counts".to_owned(),
            (_, Some(Counted::Pairs), _) => format!("at two for each pair, {whole}"),
            (.., Some(share)) => format!("as a share of {share} of the animals counted, {whole}"),
            _ => format!("from the counts, {whole}"),
        };
        Some(format!(
            "The number of mature individuals is put at {number} {source}; this {}.",
            outcome(self.assessed(D)?)
        ))
    }

    fn continuing_decline(self) -> Option<String> {
        self.assessed(C1).or(self.assessed(C2))?;
        if let Some(assumption) = self.assumed_decline() {
            return Some(format!(
                "The counts do not show a continuing decline, but one is projected {assumption}."
            ));
        }
        let is_or_not = |is: bool| if is { "a" } else { "no" };
        Some(match (self.listing.statements.continuing_decline, self.listing.continuing_decline) {
            (Some(is), _) => {
                format!("On other evidence, there is {} continuing decline.", is_or_not(is))
            }
            (_, Some(share)) if self.has_doubt() => {
                format!("The probability of a continuing decline is {}.", probability(share))
            }
            _ => format!(
                "The estimates show {} continuing decline.",
                is_or_not(self.is_declining()?)
            ),
        })
    }

    /// The sentence on C1 or C2, unless the population is too large for it to say anything.
    fn small_population(self, criterion: RedListCriterion) -> Option<String> {
        let one = self.assessed(criterion).filter(|one| one.case.category >= Some(NT))?;
        let fall = |case: &Case| {
            let fall = self.over(deciding(case).of(Measure::Reduction).next()?);
            let assumption = case.assumption.as_ref().map(|assumption| format!(", {assumption},"));
            Some(format!("{fall}{}", assumption.unwrap_or_default()))
        };
        let is_ahead = |ahead: &&Case| {
            self.listing.projection.is_some() && ahead.category == one.case.category
        };
        let largest =
            one.case.of(Measure::LargestSubpopulation).zip(one.case.of(Measure::LargestShare));
        let largest = largest.map(|(size, share)| {
            let [size, share] = [size, share].map(|figure| value(self.listing, figure));
            format!("a largest subpopulation of {size}, which is {share} of all")
        });
        let fluctuates = criterion == C2 && self.listing.statements.extreme_fluctuations;
        let grounds = (fall(one.beside.as_ref().filter(is_ahead).unwrap_or(&one.case)).into_iter())
            .chain(largest)
            .chain(fluctuates.then(|| "extreme fluctuations".to_owned()));
        let grounds = and(grounds);
        Some(format!(
            "With {}, a population of this size {}.",
            grounds.trim_end_matches(','),
            outcome(one)
        ))
    }

    fn extinction_risk(self) -> Option<String> {
        let one = self.assessed(E)?;
        Some(format!(
            "{}, the probability of falling to {} mature individuals is {}, which {}. A series of \
             counts can say little of so long a time: this allows for no change in threats, no \
             catastrophes, no density dependence and no chance in births and deaths.",
            capitalised(one.case.assumption.as_deref()?),
            thousands(self.listing.statements.quasi_extinction),
            self.over(deciding(&one.case).of(Measure::Extinction).next()?),
            outcome(one)
        ))
    }

    fn doubt(self) -> Option<String> {
        let (listing, median) = (self.listing, self.listing.median_category?);
        let chances = listing.probabilities.filter(|_| self.has_doubt())?;
        let range = match &listing.plausible[..] {
            [least, .., most] => {
                format!("the plausible range is from {} to {}", least.name(), most.name())
            }
            _ => "no other category is plausible".to_owned(),
        };
        let is_alone = |one: &CriterionResult| one.in_listing && one.case.category == Some(median);
        let together = match self.criteria.iter().any(is_alone) {
            true => String::new(),
            false => format!(
                " No one criterion more likely than not gives {}, but together they do.",
                median.name()
            ),
        };
        Some(format!(
            "Limits in brackets are 95% intervals. Over all the criteria in the listing, the \
             probabilities are {}, and {range}.{together}",
            likely(chances)
        ))
    }
}
