//! Puts each group's verdict into the form that the report shows.

use loxo_report as page;
use loxo_schema::{
    Alternative, AssessmentYear, Category, Change, Counted, DataSupport, Peel, Point, Stretch,
    Verdict,
};

use super::Fitted;
use super::phrases::assumption;

fn probabilities(change: &Change) -> page::Probabilities {
    let [cr, en, vu, not_threatened] =
        Category::ALL.map(|of| change.probability(of).unwrap_or(f64::NAN));
    page::Probabilities { cr, en, vu, not_threatened }
}

fn stretch(&Stretch { from, to, footing, .. }: &Stretch) -> page::Stretch {
    let footing = match footing {
        DataSupport::Unchanged => page::DataSupport::Unchanged,
        DataSupport::Extrapolated => page::DataSupport::Extrapolated,
        DataSupport::Surveyed => page::DataSupport::Surveyed,
        DataSupport::Projected => page::DataSupport::Projected,
    };
    page::Stretch { from, to, footing }
}

/// What a row in a table of verdicts needs.
pub(super) fn outline(verdict: &Verdict, change: &Change) -> page::Group {
    let [cr, en, vu] = verdict.criterion.unwrap_or_default().thresholds();
    let named = verdict.criterion.filter(|_| change.category.is_some());
    let criterion = named.map(|one| one.to_string()).unwrap_or_default();
    let reduction = verdict.criterion.map(|_| page::Basis::Reduction { criterion });
    page::Group {
        from: change.period.from,
        to: change.period.to,
        basis: reduction.unwrap_or_default(),
        decline: change.decline.band().into(),
        category: change.category.map(|category| match category {
            Category::CriticallyEndangered => page::Category::CriticallyEndangered,
            Category::Endangered => page::Category::Endangered,
            Category::Vulnerable => page::Category::Vulnerable,
            Category::NotThreatened => page::Category::NotThreatened,
        }),
        probabilities: probabilities(change),
        thresholds: page::Thresholds { cr, en, vu },
        ..Default::default()
    }
}

impl Fitted {
    pub(super) fn group(&self, group: usize) -> page::Group {
        let verdict = &self.verdicts[group];
        let has_window = verdict.change.period.window_from.is_some();
        let other = |other: &Alternative| page::Group {
            name: assumption(other.before_data).to_owned(),
            ..outline(verdict, &other.change)
        };
        let in_year = |at: &AssessmentYear| page::AssessmentYear {
            year: at.assessment_year.into(),
            probabilities: probabilities(&at.change),
            surveyed_share: at.surveyed_share.unwrap_or(f64::NAN),
        };
        let peel = |Peel { data_to, converged, change, trajectory, .. }: &Peel| page::Group {
            name: format!("to {data_to}{}", if *converged { "" } else { " (not converged)" }),
            trajectory: self.trajectory(group, trajectory, *data_to),
            ..outline(verdict, change)
        };
        // Where no category is given, the histogram still has the share of each range of change.
        let found = &self.assessment.verdicts[group];
        page::Group {
            probabilities: probabilities(&Change::new(
                found.period,
                found.decline,
                found.categories,
            )),
            name: verdict.group.clone(),
            answer: self.sentences(group),
            decline_draws: page::condense(&found.declines),
            trajectory: self.trajectory(group, &verdict.trajectory, i32::MAX),
            extrapolated_share: verdict.extrapolated_share,
            influential_sites: (verdict.influential_sites.iter())
                .map(|influence| page::Influence {
                    site: influence.site.clone(),
                    share_of_start: influence.share_of_start,
                    decline_without: Some(influence.reduction_without),
                })
                .collect(),
            window: verdict.window.iter().filter(|_| has_window).map(stretch).collect(),
            alternatives: verdict.alternative.iter().map(other).collect(),
            by_year: verdict.by_year.iter().map(in_year).collect(),
            retrospective: verdict.peels().iter().map(peel).collect(),
            mohns_rho: verdict.retrospective.as_ref().and_then(|found| found.mohns_rho),
            ..outline(verdict, &verdict.change)
        }
    }

    fn trajectory(&self, group: usize, points: &[Point], data_to: i32) -> page::Trajectory {
        let (first, last) = self.design().survey_span(group);
        let point = |at: &Point| page::YearValue { year: at.year, value: at.value.band().into() };
        page::Trajectory {
            label: match self.verdicts[group].criterion {
                Some(_) if self.design().relative => "Index of abundance".into(),
                Some(_) if self.plan.request.counts == Some(Counted::Pairs) => {
                    "Pairs at the surveyed sites".into()
                }
                Some(_) => "Animals at the surveyed sites".into(),
                None => "Trend index, E[Λ] (1 at the start)".into(),
            },
            points: points.iter().map(point).collect(),
            first_survey: Some(first.into()),
            last_survey: Some(last.min(data_to).into()),
        }
    }
}
