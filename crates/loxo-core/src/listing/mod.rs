//! A proposed listing in words and files. All of it is made from the types of a summary, so that a
//! fit, the Guidelines' arithmetic and a list of species say the same things.

mod page;
mod rationale;
mod sis;
mod tables;
mod warnings;
pub(crate) mod words;

use std::path::Path;

use loxo_assess::Proposal;
use loxo_run::files::write;
use loxo_schema::{CriterionResult, Figure, Listing, Measure, RedListCriterion, Summary};

pub(crate) use self::page::headline;
use crate::Error;

/// One group's listing with its criteria.
#[derive(Clone, Copy)]
pub(crate) struct Listed<'a> {
    pub listing: &'a Listing,
    pub criteria: &'a [CriterionResult],
}

impl<'a> From<&'a Proposal> for Listed<'a> {
    fn from(proposal: &'a Proposal) -> Self {
        Self { listing: &proposal.listing, criteria: &proposal.criteria }
    }
}

impl<'a> Listed<'a> {
    /// Each of a summary's.
    pub fn all(summary: &'a Summary) -> impl Iterator<Item = Self> {
        let criteria = summary.criteria.chunk_by(|a, b| a.group == b.group);
        summary.listing.iter().zip(criteria).map(|(listing, criteria)| Self { listing, criteria })
    }

    /// `None` if it was not assessed.
    fn assessed(self, criterion: RedListCriterion) -> Option<&'a CriterionResult> {
        self.criteria.iter().find(|one| one.criterion == criterion && one.assessed)
    }

    fn figure(self, criterion: RedListCriterion, quantity: Measure) -> Option<&'a Figure> {
        self.assessed(criterion)?.case.of(quantity).next()
    }

    pub fn mature_individuals(self) -> Option<&'a Figure> {
        self.figure(RedListCriterion::D, Measure::MatureIndividuals)
    }

    /// What is assumed of the future, if a criterion C of the listing is met by that alone.
    fn assumed_decline(self) -> Option<&'a str> {
        let met = [RedListCriterion::C1, RedListCriterion::C2]
            .into_iter()
            .filter(|of| self.listing.met.contains(of));
        let assumptions: Option<Vec<&str>> =
            met.map(|of| self.assessed(of)?.case.assumption.as_deref()).collect();
        assumptions?.first().copied().filter(|_| self.is_declining() != Some(true))
    }

    /// As it was stated, or else as most draws have it.
    fn is_declining(self) -> Option<bool> {
        let shown = self.listing.continuing_decline.map(|share| share >= 0.5);
        self.listing.statements.continuing_decline.or(shown)
    }
}

/// Gives a proposal its names and its rationale. `evidence` has the sentences on its data.
pub(crate) fn complete(proposal: &mut Proposal, [group, taxon]: [&str; 2], evidence: &[String]) {
    proposal.criteria.iter_mut().for_each(|one| one.group = group.to_owned());
    (proposal.listing.group, proposal.listing.taxon) = (group.to_owned(), taxon.to_owned());
    proposal.listing.rationale = Listed::from(&*proposal).rationale(evidence);
}

/// Writes `listing.csv`, `criteria.csv` and the zip for SIS Connect, if anything was assessed.
/// `is_sound` says whether a group's figures may be quoted.
pub(crate) fn write_files(
    summary: &Summary,
    folder: &Path,
    is_sound: &dyn Fn(&str) -> bool,
) -> Result<(), Error> {
    if summary.listing.is_empty() {
        return Ok(());
    }
    write(&folder.join("listing.csv"), tables::listing_csv(summary, is_sound))?;
    write(&folder.join("criteria.csv"), tables::criteria_csv(summary))?;
    sis::write(summary, &folder.join(sis::FILE), is_sound)
}
