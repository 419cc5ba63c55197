//! What a group's counts show with no model, to set beside what the model says.

use std::ops::RangeInclusive;

use loxo_assess::{Assessment, SiteTrend};
use loxo_report::CountedYear;
use loxo_schema::{Period, filled};

use crate::Plan;

/// The large sites are the fewest that hold this share of the animals.
const LARGE_SHARE: f64 = 2.0 / 3.0;
/// No yearly log rate is sought beyond this.
const STEEPEST: f64 = 3.0;

/// Years in order, each with a value.
type Points = Vec<(f64, f64)>;

/// The counts of the sites whose sum is a group's total.
pub(super) struct Counts {
    sites: Vec<SiteCounts>,
    years: RangeInclusive<i32>,
}

struct SiteCounts {
    /// Each year's mean count, scaled to the site's modal area. Zeros are among them.
    counts: Points,
    /// The log of its fitted median.
    log_fitted: Points,
}

/// A trend that some sites share, in which each weighs as much as its counts.
#[derive(Clone, Copy)]
pub(super) struct Trend {
    pub sites: usize,
    /// The log of the end over the start.
    pub log_ratio: f64,
    pub standard_error: f64,
}

/// The line through `points`, held level beyond its ends.
fn along(points: &[(f64, f64)], year: f64) -> f64 {
    let next = points.partition_point(|point| point.0 <= year);
    match (next.checked_sub(1).map(|at| points[at]), points.get(next).copied()) {
        (Some((from, low)), Some((to, high))) => low + (high - low) * (year - from) / (to - from),
        (before, after) => before.or(after).map_or(f64::NAN, |point| point.1),
    }
}

impl SiteCounts {
    fn span(&self) -> RangeInclusive<f64> {
        let year = |point: Option<&(f64, f64)>| point.map_or(f64::NAN, |point| point.0);
        year(self.counts.first())..=year(self.counts.last())
    }
}

fn mean(points: &[(f64, f64)]) -> f64 {
    points.iter().map(|point| point.1).sum::<f64>() / points.len() as f64
}

/// A site's counts as they would be at its modal area, and with no effect of effort or method.
pub(super) fn standard_counts(plan: &Plan, trend: &SiteTrend, index: usize) -> Vec<f64> {
    let design = &plan.problem.design;
    let (site, surveys) = (&design.sites[index], &plan.site(index).surveys);
    let scale = |area: f64| (site.area / area).powf(trend.area_power);
    let mut counts =
        Vec::from_iter(surveys.iter().map(|one| one.count * one.area.map_or(1.0, scale)));
    for (seen, factor) in design.observations_of(site).iter().zip(&trend.factors) {
        counts[seen.source] /= factor;
    }
    counts
}

impl Counts {
    pub fn of(plan: &Plan, assessment: &Assessment, group: usize) -> Self {
        let design = &plan.problem.design;
        let site = |index: usize| {
            let (trend, site) = (&assessment.sites[index], plan.site(index));
            let years = site.surveys.iter().map(|survey| f64::from(survey.year));
            let counts = standard_counts(plan, trend, index).into_iter();
            let scaled: Points = years.zip(counts.map(|count| count * site.weight)).collect();
            let years = scaled.chunk_by(|a, b| a.0 == b.0);
            let log = |median: f64| (median * site.weight).max(f64::MIN_POSITIVE).ln();
            SiteCounts {
                counts: years.map(|visits| (visits[0].0, mean(visits))).collect(),
                log_fitted: trend.curve.iter().map(|(year, band)| (*year, log(band[1]))).collect(),
            }
        };
        let (first, last) = design.survey_span(group);
        Self {
            sites: design.counted_sites(group).into_iter().map(site).collect(),
            years: first..=last,
        }
    }

    fn sum(&self, of: impl Fn(&SiteCounts) -> f64) -> f64 {
        self.sites.iter().map(of).sum()
    }

    /// The sum over sites, each taken as straight between its counts and level beyond them.
    pub fn total(&self, year: f64) -> f64 {
        self.sum(|site| along(&site.counts, year))
    }

    /// The fall in that total, as a fraction. `None` if the period has no surveyed years.
    pub fn decline(&self, period: Period) -> Option<f64> {
        let decline = 1.0 - self.total(period.to) / self.total(period.from);
        (decline.is_finite() && self.coverage(period) > 0.0).then_some(decline)
    }

    /// The share of a period that lies within each site's surveys, weighted by their sizes.
    pub fn coverage(&self, Period { from, to, .. }: Period) -> f64 {
        let years = |site: &SiteCounts| site.span().end().min(to) - site.span().start().max(from);
        let covered = self.sum(|site| mean(&site.counts) * years(site).max(0.0));
        covered / self.sum(|site| mean(&site.counts) * (to - from))
    }

    /// Each year's total in multiples of `unit`, and what it rests on.
    pub fn by_year(&self, unit: f64) -> Vec<CountedYear> {
        let year = |year: f64| {
            let share = |of: &dyn Fn(&SiteCounts) -> f64, has: &dyn Fn(&SiteCounts) -> bool| {
                let rest = self.sum(|site| if has(site) { 0.0 } else { of(site) });
                if rest > 0.0 { 1.0 - rest / self.sum(of) } else { 1.0 }
            };
            let is_counted = |site: &SiteCounts| site.counts.iter().any(|point| point.0 == year);
            let fitted = |site: &SiteCounts| along(&site.log_fitted, year).exp();
            filled!(CountedYear {
                year,
                total: Some(self.total(year) / unit),
                counted_share: (self.sites.iter().any(is_counted))
                    .then(|| share(&|site| along(&site.counts, year), &is_counted)),
                extrapolated_share: Some(1.0 - share(&fitted, &|site| site.span().contains(&year))),
            })
        };
        self.years.clone().map(f64::from).map(year).collect()
    }

    /// The trends between two years of the large sites, of the small, and of all.
    pub fn by_size(&self, from: f64, to: f64) -> Option<[Trend; 3]> {
        let within = |site: &SiteCounts| -> Points {
            site.counts.iter().copied().filter(|point| (from..=to).contains(&point.0)).collect()
        };
        let mut sites: Vec<Points> = self.sites.iter().map(within).collect();
        sites.retain(|counts| counts.len() > 1 && mean(counts) > 0.0);
        sites.sort_by(|a, b| mean(b).total_cmp(&mean(a)));
        let mut wanted = LARGE_SHARE * sites.iter().map(|counts| mean(counts)).sum::<f64>();
        let last_large = sites.iter().position(|counts| {
            wanted -= mean(counts);
            wanted <= 0.0
        })?;
        let (large, small) = sites.split_at(last_large + 1);
        let trend = |sites| Trend::of(sites, from, to);
        Some([trend(large)?, trend(small)?, trend(&sites)?])
    }
}

impl Trend {
    /// A quasi-Poisson regression with a level for each site and one slope, as in TRIM.
    pub fn of(sites: &[Points], from: f64, to: f64) -> Option<Self> {
        // The score, the information and Pearson's statistic, with the levels profiled out.
        let at = |rate: f64| {
            let mut sums = [0.0; 3];
            for counts in sites {
                let weight = |year: f64| (rate * (year - counts[0].0)).clamp(-300.0, 300.0).exp();
                let weights: f64 = counts.iter().map(|point| weight(point.0)).sum();
                let centre = counts.iter().map(|at| at.0 * weight(at.0)).sum::<f64>() / weights;
                let level = mean(counts) * counts.len() as f64 / weights;
                for &(year, count) in counts {
                    let expected = level * weight(year);
                    sums[0] += (count - expected) * (year - centre);
                    sums[1] += expected * (year - centre).powi(2);
                    sums[2] += (count - expected).powi(2) / expected;
                }
            }
            sums
        };
        let spare = sites.iter().map(Vec::len).sum::<usize>().checked_sub(sites.len() + 1)?;
        // The score falls as the rate rises.
        let (rate, _) = (0..30).fold((-STEEPEST, STEEPEST), |(low, high), _| {
            let middle = f64::midpoint(low, high);
            if at(middle)[0] > 0.0 { (middle, high) } else { (low, middle) }
        });
        let [_, information, pearson] = at(rate);
        let standard_error = (to - from) * (pearson / spare as f64 / information).sqrt();
        let trend = Self { sites: sites.len(), log_ratio: rate * (to - from), standard_error };
        standard_error.is_finite().then_some(trend)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_and_levels_do_not_bias_a_shared_trend() {
        let site = |size: f64, years: &[f64]| -> Points {
            years.iter().map(|year| (2000.0 + year, size * (-0.07 * year).exp())).collect()
        };
        let sites = [site(50.0, &[0.0, 1.0, 3.0]), site(9000.0, &[6.0, 9.0, 10.0])];
        assert!((Trend::of(&sites, 2000.0, 2010.0).unwrap().log_ratio + 0.7).abs() < 1e-6);
        assert!(Trend::of(&[site(5.0, &[0.0, 1.0])], 2000.0, 2010.0).is_none());
    }
}
