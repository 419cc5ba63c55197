//! From the assessment of the draws to the verdicts that everything else shows.

use loxo_assess::{Assessment, Reading};
use loxo_schema::{
    Alternative, AssessmentYear, Change, DataSupport, Influence, Point, Projection, Stretch,
    Verdict, filled,
};

use super::counts::Counts;
use crate::Plan;

pub(super) fn of(plan: &Plan, assessment: &Assessment, counts: &[Counts]) -> Vec<Verdict> {
    assessment
        .verdicts
        .iter()
        .enumerate()
        .map(|(group, found)| verdict(plan, group, found, &counts[group]))
        .collect()
}

fn verdict(plan: &Plan, group: usize, found: &loxo_assess::Verdict, counts: &Counts) -> Verdict {
    let (design, question, drivers) =
        (&plan.problem.design, plan.questions[group], found.drivers.as_ref());
    let span = design.survey_span(group);
    // An assessment gives a category only over the criterion's own window.
    let is_judged = !plan.request.is_assessment() || question.generation_length.is_some();
    let is_projected = design.spec.is_pooled() && found.period.to > span.1.into();
    let rate = match question.projection.unwrap_or_default() {
        Projection::Recent if question.generation_length.is_none() => Projection::LongTerm,
        rate => rate,
    };
    let change =
        |of: &Reading| Change::new(of.period, of.decline, of.categories.filter(|_| is_judged));
    let influence = |of: &loxo_assess::Influence| {
        filled!(Influence {
            site: plan.site(of.site).name.clone(),
            share_of_start: Some(of.share_of_start),
            reduction_without: of.reduction_without,
        })
    };
    let alternative = |of: &Reading| {
        filled!(Alternative { before_data: of.question.before_data, change: change(of) })
    };
    let in_year = |of: &Reading| {
        let surveyed_share = Some(surveyed_share(&of.period.stretches(span)));
        let assessment_year = of.question.year;
        filled!(AssessmentYear { assessment_year, surveyed_share, change: change(of) })
    };
    let point = |&(year, band): &(f64, [f64; 3])| filled!(Point { year, value: band.into() });
    filled!(Verdict {
        group: design.groups[group].clone(),
        basis: found.basis,
        criterion: found.criterion,
        assessment_year: question.year,
        generation_length: question.generation_length,
        before_data: question.before_data,
        ceiling: question.ceiling,
        change: Change::new(found.period, found.decline, found.categories.filter(|_| is_judged)),
        annual_change: found.annual_change,
        recent_change: found.recent_change,
        projection: is_projected.then_some(rate),
        window: found.period.stretches(span),
        trajectory: found.trajectory.iter().map(point).collect(),
        extrapolated_share: drivers.map(|drivers| drivers.extrapolated_share),
        late_share: drivers.map(|drivers| drivers.late_share),
        carried_forward_share: drivers.map(|drivers| drivers.carried_forward_share),
        influential_sites: drivers.iter().flat_map(|of| &of.influences).map(influence).collect(),
        alternative: found.alternative.as_ref().map(alternative),
        at_last_survey: found.at_last_survey.as_ref().map(in_year),
        decline_in_counts: counts.decline(found.period),
        by_year: found.by_year.iter().map(in_year).collect(),
    })
}

/// The share of a window that lies between a group's first and last surveys.
fn surveyed_share(window: &[Stretch]) -> f64 {
    let years = |stretch: &Stretch| stretch.to - stretch.from;
    let surveyed = window.iter().find(|stretch| stretch.footing == DataSupport::Surveyed);
    surveyed.map_or(0.0, years) / window.iter().map(years).sum::<f64>()
}
