//! What a fit adds to its proposed listings: the evidence in words, and the total for warnings.

use loxo_assess::{Estimate, Proposal};
use loxo_report::format::{counted, period};
use loxo_schema::{Code, Diagnostic, Listing};

use super::Fitted;
use super::brief::surveyed;
use super::phrases::window_in_words;
use crate::listing::words::in_short;
use crate::listing::{self, Listed};

/// The listing in the year of the last survey, if its category is another.
fn changed_since_surveys(proposal: &Proposal) -> Option<&Listing> {
    proposal.at_last_survey.as_ref().filter(|earlier| earlier.category != proposal.listing.category)
}

impl Fitted {
    /// For an assessment, this takes the place of the warning on one criterion.
    pub(super) fn projection_decides_listing(
        &self,
        group: usize,
        place: &str,
    ) -> Option<Diagnostic> {
        let proposal = self.proposals.get(group)?;
        let (now, then) = (&proposal.listing, changed_since_surveys(proposal)?);
        let text = format!(
            "The years after the last survey change the listing{place}: it is {} in {}, and {} \
             in {}. No count supports the later years.",
            in_short(then),
            then.assessment_year,
            in_short(now),
            now.assessment_year
        );
        Some(Code::PROJECTION_DECIDES.says(text).weighing(2.0))
    }

    /// That of the next group.
    pub(super) fn add_proposal(&mut self, mut proposal: Proposal) {
        let (group, groups) = (self.proposals.len(), &self.design().groups);
        let taxon = if groups.len() == 1 { self.title() } else { groups[group].clone() };
        let evidence = self.evidence(group, &proposal);
        listing::complete(&mut proposal, [&groups[group], &taxon], &evidence);
        let chains = self.sampled.draws.n_chains();
        let mature = proposal.mature_individuals.take();
        let mature = mature.map(|draws| Estimate::of_mature_individuals(group, &draws, chains));
        self.sampled.estimates.extend(mature);
        self.proposals.push(proposal);
    }

    /// `None` unless it is an assessment.
    pub(super) fn listed(&self, group: usize) -> Option<Listed<'_>> {
        self.proposals.get(group).map(Listed::from)
    }

    fn evidence(&self, group: usize, proposal: &Proposal) -> Vec<String> {
        let (design, verdict) = (self.design(), &self.verdicts[group]);
        let surveys = design.sites_in(group).map(|(_, site)| site.observations.len()).sum();
        let (first, last) = design.survey_span(group);
        let sentences = [
            (!self.converged())
                .then(|| "The model did not converge, so this draft is not to be used.".into()),
            Some(format!(
                "The assessment rests on {} of {} over {}, fitted with a Bayesian state-space \
                 model, and takes their trend to stand for the whole population.",
                counted(surveys, "survey"),
                counted(
                    design.sites_in(group).count(),
                    if design.relative { "index" } else { "site" }
                )
                .replace("indexs", "indices"),
                period(first.into(), last.into()),
            )),
            window_in_words(verdict, surveyed(verdict))
                .filter(|_| verdict.criterion.is_some_and(|criterion| !criterion.looks_ahead()))
                .map(|parts| format!("Not all of the three generations were surveyed ({parts}).")),
            self.assessment.verdicts[group].is_empty[1].then(|| {
                "No animals are left at the surveyed sites, which is given as a decline of 100% \
                 even if they were gone before the period began; the species may be Possibly \
                 Extinct."
                    .into()
            }),
            changed_since_surveys(proposal).map(|earlier| {
                format!(
                    "In {last}, the year of the last survey, the same counts give {}.",
                    in_short(earlier)
                )
            }),
        ];
        sentences.into_iter().flatten().collect()
    }

    pub(super) fn listing_warnings(&self, group: usize, place: &str) -> Vec<Diagnostic> {
        let verdict = &self.verdicts[group];
        let now =
            verdict.trajectory.iter().find(|at| at.year == f64::from(verdict.assessment_year));
        let total = now.and_then(|at| at.value.median).filter(|_| !self.design().relative);
        let sites = self.design().sites_in(group).map(|(site, _)| self.plan.site(site));
        self.listed(group).map(|listed| listed.warnings(total, sites, place)).unwrap_or_default()
    }
}
