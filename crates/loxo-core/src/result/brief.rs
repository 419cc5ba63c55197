//! What the first screen of the report and the terminal both say, around each group's change.

use loxo_assess::LATE_YEARS;
use loxo_report::format::{percent, signed_change, significant, site};
use loxo_report::{Brief, Group};
use loxo_schema::{Counted, Influence, Verdict, filled};

use super::Fitted;
use super::phrases::{alternative_in_words, annual_in_words, projected_rate, window_in_words};
use super::report_groups::outline;
use crate::listing::Listed;
use crate::title;

/// Less of the total than this is not worth a line.
const LEAST_SHARE: f64 = 0.05;
/// Nor is a site that leaves the category as it is, and moves the median by less than this.
const LEAST_SHIFT: f64 = 0.05;
const SITES_TO_NAME: usize = 2;

impl Fitted {
    pub(super) fn title(&self) -> String {
        let sites = self.plan.prepared.surveys().sites().iter();
        title::of(&self.plan.request, sites.map(|site| site.species.as_deref()))
    }

    pub(super) fn brief(&self, group: usize) -> Brief {
        let (verdict, counts) = (&self.verdicts[group], &self.counts[group]);
        let generation = match verdict.generation_length {
            Some(length) => {
                format!("{length} year{}", if length.limits() == [1.0; 2] { "" } else { "s" })
            }
            None if self.plan.request.is_assessment() => {
                "not given; a category needs it, to set the window of three generations".to_owned()
            }
            None => "not given, so the period is not three generations".to_owned(),
        };
        let facts = [
            ("Trend", verdict.annual_change.map(annual_in_words)),
            ("Lately", verdict.recent_change.map(annual_in_words)),
            ("Total", self.last_total(group)),
            ("Generation", Some(generation)),
            // A listing's period ends in that year, unless it looks ahead.
            (
                "Assessed in",
                Some(verdict.assessment_year.to_string()).filter(|_| {
                    self.listed(group).is_none()
                        || verdict.change.period.to != f64::from(verdict.assessment_year)
                }),
            ),
            ("Window", window_in_words(verdict, surveyed(verdict))),
            ("Projected", projected_rate(verdict).map(|rate| format!("at {rate}"))),
            (
                "Otherwise",
                alternative_in_words(verdict).map(|text| match verdict.criterion {
                    Some(criterion) if self.listed(group).is_some() => {
                        format!("for {criterion}, if {text}")
                    }
                    _ => format!("if {text}"),
                }),
            ),
            ("Sites", self.companions(group)),
        ];
        let at_last_survey = verdict.at_last_survey.iter().map(|earlier| Group {
            name: match verdict.criterion.filter(|_| self.listed(group).is_some()) {
                Some(criterion) => format!("{criterion} at the last survey"),
                None => "At the last survey".to_owned(),
            },
            ..outline(verdict, &earlier.change)
        });
        // An index is 1 at the start of its period.
        let unit = verdict.criterion.map_or(counts.total(verdict.change.period.from), |_| 1.0);
        filled!(Brief {
            facts: facts
                .into_iter()
                .filter_map(|(label, text)| Some((label.into(), text?)))
                .collect(),
            beside: at_last_survey.collect(),
            hangs_on: hangs_on(verdict, self.plan.request.is_assessment()),
            proposal: self.listed(group).map(Listed::page),
            counts: counts.by_year(unit),
            lists_totals: self.design().spec.is_pooled(),
        })
    }

    /// A pooled walk's numbers in the year of the last survey.
    fn last_total(&self, group: usize) -> Option<String> {
        let (design, verdict) = (self.design(), &self.verdicts[group]);
        let (_, last) = design.survey_span(group);
        let point = verdict.trajectory.iter().find(|point| point.year == f64::from(last));
        let point = point.filter(|_| design.spec.is_pooled() && !design.relative)?;
        let [lower, median, upper] = point.value.band().map(|total| match total {
            ..0.05 => "0".to_owned(),
            _ => significant(total, if total < 10.0 { 2 } else { 3 }),
        });
        let year = if last < 1000 { format!("year {last}") } else { last.to_string() };
        let unit = if self.plan.request.counts == Some(Counted::Pairs) { " pairs" } else { "" };
        Some(format!("{median}{unit} ({lower} to {upper}) at the surveyed sites in {year}"))
    }

    /// Nothing where tau is fixed at 0: every site then has the trend of the index.
    pub(super) fn companions(&self, group: usize) -> Option<String> {
        self.estimate("share_declining", group).filter(|share| !share.fixed)?;
        Some(format!(
            "{} at the median site; {} of sites declining",
            signed_change(1.0 - self.median("median_site_trend", group)?),
            percent(self.median("share_declining", group)?)
        ))
    }
}

/// The years between a group's first and last surveys may be far outside those of most sites.
pub(super) fn surveyed(verdict: &Verdict) -> &'static str {
    let shares = [verdict.extrapolated_share, verdict.carried_forward_share];
    if shares.iter().any(|share| *share >= Some(LEAST_SHARE)) {
        "surveyed in part"
    } else {
        "surveyed"
    }
}

/// Beside a listing, a category is said with the one criterion that it is of.
fn hangs_on(verdict: &Verdict, has_listing: bool) -> Vec<String> {
    let criterion = verdict.change.category.and(verdict.criterion);
    let outcome = |decline: f64| {
        let category = criterion.map(|criterion| criterion.category(decline));
        let other = category.filter(|category| Some(*category) != verdict.change.category);
        let under =
            criterion.filter(|_| has_listing).map(|criterion| format!(" under {criterion}"));
        let other =
            other.map(|of| format!(", which is {}{}", of.code(), under.unwrap_or_default()));
        format!("{}{}", signed_change(decline), other.unwrap_or_default())
    };
    let much = |share: Option<f64>| share.filter(|share| *share >= LEAST_SHARE).map(percent);
    let assumptions = [
        much(verdict.extrapolated_share).map(|share| {
            format!(
                "extrapolation: {share} of the starting total is at sites first surveyed over \
                 {LATE_YEARS} years later"
            )
        }),
        much(verdict.carried_forward_share).map(|share| {
            format!(
                "old counts: {share} of the final total is at sites last counted over {LATE_YEARS} \
                 years before the others"
            )
        }),
        verdict.decline_in_counts.filter(|_| verdict.criterion.is_none()).map(|decline| {
            format!(
                "equal weight for all sites: the total of the counts gives {}",
                signed_change(decline)
            )
        }),
    ];
    // A site that changes the category comes before one that moves the median further.
    let mut sites: Vec<&Influence> = verdict.influential_sites.iter().collect();
    let category = |one: &Influence| criterion.map(|of| of.category(one.reduction_without));
    let shift = |one: &Influence| {
        verdict.change.decline.median.map(|all| (one.reduction_without - all).abs())
    };
    sites.retain(|one| category(one) != verdict.change.category || shift(one) >= Some(LEAST_SHIFT));
    sites.sort_by_key(|one| category(one) == verdict.change.category);
    let sites = sites.into_iter().take(SITES_TO_NAME);
    let sites = sites
        .map(|one| format!("{}: without it, {}", site(&one.site), outcome(one.reduction_without)));
    assumptions.into_iter().flatten().chain(sites).collect()
}
