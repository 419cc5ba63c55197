//! Puts each group's verdict into the form that the report shows.

use loxo_assess::{Band, Category, Footing, Period, Reading, Stretch, Verdict};
use loxo_report as page;

use super::Fitted;
use super::report::points;
use super::window::assumption;
use crate::retrospective::Peel;

type Categories = Option<(Category, [f64; 4])>;

fn probabilities(categories: Categories) -> page::Probabilities {
    let [cr, en, vu, not_threatened] = categories.map_or([f64::NAN; 4], |(_, each)| each);
    page::Probabilities { cr, en, vu, not_threatened }
}

fn stretch(Stretch { from, to, footing, .. }: Stretch) -> page::Stretch {
    let footing = match footing {
        Footing::Unchanged => page::Footing::Unchanged,
        Footing::Extrapolated => page::Footing::Extrapolated,
        Footing::Surveyed => page::Footing::Surveyed,
        Footing::Projected => page::Footing::Projected,
    };
    page::Stretch { from, to, footing }
}

impl Fitted {
    pub(super) fn group(&self, group: usize, verdict: &Verdict) -> page::Group {
        let drivers = verdict.drivers.as_ref();
        let influences = drivers.iter().flat_map(|drivers| &drivers.influences);
        let window = verdict.period.window_from.map(|_| self.stretches(group, verdict.period));
        let other = |other: Reading| page::Group {
            name: assumption(other.question.before_data).to_owned(),
            ..self.outline(group, other.period, other.decline, other.categories)
        };
        let in_year = |reading: &Reading| page::AssessmentYear {
            year: reading.question.year.into(),
            probabilities: probabilities(reading.categories),
            surveyed_share: self.surveyed_share(group, reading.period),
        };
        page::Group {
            name: self.plan.problem.design.groups[group].clone(),
            answer: self.sentences(group),
            decline_draws: page::condense(&verdict.declines),
            trajectory: self.trajectory(group, verdict, i32::MAX),
            extrapolated_share: drivers.map(|drivers| drivers.extrapolated_share),
            influential_sites: influences
                .map(|influence| page::Influence {
                    site: self.plan.site(influence.site).name.clone(),
                    share_of_start: Some(influence.share_of_start),
                    decline_without: Some(influence.reduction_without),
                })
                .collect(),
            window: window.into_iter().flatten().map(stretch).collect(),
            alternatives: verdict.alternative.map(other).into_iter().collect(),
            by_year: verdict.by_year.iter().map(in_year).collect(),
            retrospective: self.peels_of(group).map(|peel| self.peel(peel)).collect(),
            mohns_rho: self.mohns_rho(group),
            ..self.outline(group, verdict.period, verdict.decline, verdict.categories)
        }
    }

    fn peel(&self, Peel { group, year, converged, verdict, .. }: &Peel) -> page::Group {
        page::Group {
            name: format!("to {year}{}", if *converged { "" } else { " (not converged)" }),
            trajectory: self.trajectory(*group, verdict, *year),
            ..self.outline(*group, verdict.period, verdict.decline, verdict.categories)
        }
    }

    /// What a row in a table of verdicts needs.
    fn outline(&self, group: usize, period: Period, decline: Band, of: Categories) -> page::Group {
        let [cr, en, vu] = self.plan.questions[group].criterion.thresholds();
        let criterion = self.assessment.verdicts[group].criterion;
        page::Group {
            from: period.from,
            to: period.to,
            basis: criterion.map_or(page::Basis::TrendIndex, |criterion| page::Basis::Reduction {
                criterion: criterion.to_string(),
            }),
            decline: decline.into(),
            category: of.map(|(category, _)| match category {
                Category::CriticallyEndangered => page::Category::CriticallyEndangered,
                Category::Endangered => page::Category::Endangered,
                Category::Vulnerable => page::Category::Vulnerable,
                Category::NotThreatened => page::Category::NotThreatened,
            }),
            probabilities: probabilities(of),
            thresholds: page::Thresholds { cr, en, vu },
            ..Default::default()
        }
    }

    fn trajectory(&self, group: usize, verdict: &Verdict, data_to: i32) -> page::Trajectory {
        let design = &self.plan.problem.design;
        let (first, last) = design.survey_span(group);
        page::Trajectory {
            label: match verdict.criterion {
                Some(_) if design.relative => "Index of abundance".into(),
                Some(_) => "Animals at the surveyed sites".into(),
                None => "Trend index, E[Λ] (1 at the start)".into(),
            },
            points: points(&verdict.trajectory),
            first_survey: Some(first.into()),
            last_survey: Some(last.min(data_to).into()),
        }
    }
}
