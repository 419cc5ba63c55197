//! Warnings of a category that the data or the period cannot bear, though the fit itself is sound.

use std::collections::BTreeSet;

use loxo_assess::LATE_YEARS;
use loxo_data::Site;
use loxo_models::Family;
use loxo_report::format::{counted, percent, year};

use super::Fitted;

/// Past this share of the final total, sites that are no longer surveyed can decide the verdict.
const MUCH_CARRIED_FORWARD: f64 = 0.25;
/// Criterion A's shortest window.
const LEAST_YEARS: f64 = 10.0;

impl Fitted {
    pub(super) fn caveats(&self, group: usize) -> Vec<String> {
        let design = &self.plan.problem.design;
        let sites: Vec<&Site> = design.sites_in(group).map(|(at, _)| self.plan.site(at)).collect();
        let place = design.in_group(group);
        let unseen =
            |end| (design.family == Family::Lognormal).then(|| empty_sites(&sites, end, &place))?;
        let caveats = [
            unseen(End::Last),
            unseen(End::First),
            mixed_species(&sites, &place),
            self.carried_forward(group, &place),
            self.unfit_period(group, &place),
        ];
        caveats.into_iter().flatten().collect()
    }

    fn carried_forward(&self, group: usize, place: &str) -> Option<String> {
        let share = self.assessment.verdicts[group].drivers.as_ref()?.carried_forward_share;
        (share > MUCH_CARRIED_FORWARD).then(|| {
            format!(
                "{} of the final total{place} is carried forward from sites last counted more than \
                 {LATE_YEARS} years before the others; sites.csv has each site's last year.",
                percent(share)
            )
        })
    }

    fn unfit_period(&self, group: usize, place: &str) -> Option<String> {
        let verdict = &self.assessment.verdicts[group];
        let (period, (first, last)) = (verdict.period, self.plan.problem.design.survey_span(group));
        let criterion = verdict.criterion?;
        match period.window_from {
            None if period.to - period.from < LEAST_YEARS => Some(format!(
                "The period{place} is shorter than criterion A's least window of {LEAST_YEARS} \
                 years, so the category can be too mild; give --generation-length."
            )),
            Some(opens) if period.from > opens.max(first.into()) => Some(format!(
                "--from takes the window's years before {} as unchanged, though there are surveys \
                 of them{place}, so any change in those years is not counted.",
                year(period.from)
            )),
            _ if !criterion.looks_ahead() && period.from >= f64::from(last) => Some(format!(
                "The whole period{place} lies after the last survey, in {last}, so it is a \
                 projection and not the past reduction that {criterion} asks for; see --criterion A3."
            )),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    First,
    Last,
}

/// Sites whose first or last count is zero, where a model of positive counts still has animals.
fn empty_sites(sites: &[&Site], end: End, place: &str) -> Option<String> {
    let largest = |site: &&Site| site.surveys.iter().map(|survey| survey.count).fold(0.0, f64::max);
    let is_empty = |site: &&Site| {
        let survey = if end == End::First { site.surveys.first() } else { site.surveys.last() };
        survey.is_some_and(|survey| survey.count == 0.0)
    };
    let empty: Vec<&Site> = sites.iter().copied().filter(is_empty).collect();
    let example = empty.iter().max_by(|a, b| largest(a).total_cmp(&largest(b)))?;
    let (which, effect) = match end {
        End::First => ("first", "an arrival, so it overstates"),
        End::Last => ("last", "a loss, so it understates"),
    };
    Some(format!(
        "The {which} count is 0 at {}{place} (such as {}), with {} of the animals at their largest \
         counts. This model cannot see such {effect} the decline; --model state-space and \
         negbin-constant fit zeros.",
        counted(empty.len(), "site"),
        example.name,
        percent(empty.iter().map(largest).sum::<f64>() / sites.iter().map(largest).sum::<f64>())
    ))
}

fn mixed_species(sites: &[&Site], place: &str) -> Option<String> {
    let species: BTreeSet<&str> = sites.iter().filter_map(|site| site.species.as_deref()).collect();
    (species.len() > 1).then(|| {
        format!(
            "{} species{place} are assessed as one; --by species gives each its own result.",
            species.len()
        )
    })
}
