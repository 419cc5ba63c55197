//! Puts a listing into the form that a page shows.

use loxo_report::format::thousands;
use loxo_report::{CriterionRow, Proposal};
use loxo_schema::RedListCriterion::{B, C1, C2, D};
use loxo_schema::{Case, Chances, Counted, Listing, Measure, Subpopulations, filled};

use super::Listed;
use super::words::{capitalised, finding, not_assessed, plausible};

fn shares(chances: Option<Chances>) -> Vec<f64> {
    chances.iter().flat_map(|chances| chances.each()).map(|(_, share)| share).collect()
}

/// A listing with none of its criteria.
pub(crate) fn headline(listed: Listed) -> Proposal {
    let listing = listed.listing;
    filled!(Proposal {
        category: listing.category.map(|category| category.to_string()).unwrap_or_default(),
        name: listing.category.map_or("None yet", |category| category.name()).to_owned(),
        code: listing.code.clone().unwrap_or_default(),
        plausible: if listed.has_doubt() { plausible(listing) } else { String::new() },
        chances: shares(listing.probabilities.filter(|_| listed.has_doubt())),
        not_assessed: not_assessed(listing),
    })
}

impl Listed<'_> {
    pub fn page(self) -> Proposal {
        let row = |name: String, case: &Case, in_listing: bool, remark: Option<&str>| {
            // What follows a semicolon is advice on flags, which a review panel has no use for.
            let remark = remark.and_then(|text| text.split("; ").next());
            let remarks = [case.assumption.as_deref(), remark].into_iter().flatten();
            filled!(CriterionRow {
                name,
                category: case.category.map(|category| category.to_string()).unwrap_or_default(),
                chances: shares(case.probabilities.filter(|_| self.has_doubt())),
                finding: finding(self.listing, case),
                in_listing,
                remark: Vec::from_iter(remarks.map(|text| capitalised(text) + ".")).join(" "),
            })
        };
        let (mut rows, is_projected) = (Vec::new(), self.listing.projection.is_some());
        for one in self.criteria {
            if one.criterion == C1 {
                let remark = "it is about range, which counts cannot show";
                rows.push(row(B.to_string(), &Case::default(), false, Some(remark)));
            }
            let remark = match one.criterion {
                C1 if is_projected => Some("the higher of the past decline and the projected one"),
                C2 if one.case.of(Measure::LargestShare).next().is_none() => {
                    Some("C2b alone, as the subpopulations were not stated")
                }
                D => Some("D2 is about range, and was not assessed"),
                _ => None,
            };
            let name = one.criterion.to_string();
            rows.push(row(
                name.clone(),
                &one.case,
                one.in_listing,
                one.reason.as_deref().or(remark),
            ));
            rows.extend(one.beside.iter().map(|case| match one.criterion {
                C1 => row(format!("{name}, projected"), case, is_projected, None),
                _ => row(format!("{name}, to compare"), case, false, None),
            }));
        }
        let mut page = headline(self);
        (page.criteria, page.statements) = (rows, self.statements());
        page.rationale.clone_from(&self.listing.rationale);
        page
    }

    fn statements(self) -> Vec<(String, String)> {
        let Listing { generation_length, counts, projection, pattern, statements: stated, .. } =
            self.listing;
        let counted = counts.map(|counted| match counted {
            Counted::Mature => "mature individuals",
            Counted::Pairs => "pairs, each of two mature individuals",
            Counted::Individuals => "animals of any age",
            _ => "indices",
        });
        let has_parts = self.figure(C2, Measure::LargestShare).is_some();
        let subpopulations = match stated.subpopulations {
            Some(Subpopulations::One) => Some("all the animals are in one"),
            Some(_) => Some("each site is one"),
            None => has_parts.then_some("as named beside the counts"),
        };
        let is_sample = stated.mature_individuals.is_some()
            && stated.subpopulations != Some(Subpopulations::One);
        let in_proportion =
            if is_sample { ", with the shares that they have at the sites" } else { "" };
        let yes = |is: bool| Some(if is { "yes" } else { "no" }.to_owned());
        let each = [
            ("Generation length", generation_length.map(|length| format!("{length} years"))),
            ("What was counted", counted.map(str::to_owned)),
            ("Each 1 counted stands for", stated.multiplier.map(|times| times.to_string())),
            ("Share that is mature", stated.mature_share.map(|share| share.to_string())),
            (
                "Mature individuals in all",
                stated.mature_individuals.map(|number| number.to_string()),
            ),
            ("Subpopulations", subpopulations.map(|text| format!("{text}{in_proportion}"))),
            ("Basis of the reduction", stated.basis.map(|letters| letters.to_string())),
            ("Causes have ceased", yes(true).filter(|_| stated.causes_ceased)),
            ("Extreme fluctuations", yes(true).filter(|_| stated.extreme_fluctuations)),
            ("Continuing decline", stated.continuing_decline.and_then(yes)),
            ("Future adopted", projection.map(|rate| rate.to_string())),
            ("Quasi-extinction level", stated.quasi_extinction.map(thousands)),
            ("Pattern of decline", pattern.map(|pattern| pattern.to_string())),
        ];
        let given =
            each.iter().filter_map(|(label, text)| Some((label.to_string(), text.clone()?)));
        let given: Vec<_> = given.collect();
        if given.is_empty() { vec![("Nothing".to_owned(), String::new())] } else { given }
    }
}
