//! Warnings that the counts themselves, or the surveyed years alone, tell another story.

use loxo_report::format::{counted, period, signed_change};
use loxo_schema::{Category, Code, Diagnostic, Verdict};

use super::Fitted;
use super::counts::Trend;

/// Two ratios of end to start disagree when one is this many times the other.
const APART: f64 = 1.25;
/// Large and small sites part ways when theirs are this many times, and standard errors, apart.
const SIZES_APART: f64 = 1.5;
const LEAST_ERRORS: f64 = 2.0;
/// The weight of a disagreement that leaves the category as it is.
const WITHIN_A_CATEGORY: f64 = 0.9;

fn categories_apart(one: Category, other: Category) -> f64 {
    (one as usize).abs_diff(other as usize) as f64
}

/// How much it matters that two declines differ.
fn weight(verdict: &Verdict, declines: [f64; 2]) -> f64 {
    let [one, other] = declines.map(|at| verdict.criterion.unwrap_or_default().category(at));
    categories_apart(one, other).max(WITHIN_A_CATEGORY)
}

impl Fitted {
    pub(super) fn index_against_counts(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let verdict = Some(&self.verdicts[group]).filter(|one| one.criterion.is_none())?;
        let (index, counts) = (verdict.change.decline.median?, verdict.decline_in_counts?);
        // Sites are held level outside their surveys, so the total may show only part of a change.
        let [whole, seen] = [index, counts].map(|decline| (1.0 - decline).ln());
        let part = whole * self.counts[group].coverage(verdict.change.period);
        let gap = (seen - whole.max(part)).max(whole.min(part) - seen);
        (gap > APART.ln()).then(|| {
            let text = format!(
                "The index{place} ({}) disagrees with the total of the counts ({}), so it must not \
                 be quoted as the change in numbers. loxo assess estimates that.",
                signed_change(index),
                signed_change(counts)
            );
            Code::INDEX_AGAINST_COUNTS.says(text).weighing(weight(verdict, [index, counts]))
        })
    }

    pub(super) fn sizes_part(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let (verdict, (first, last)) = (&self.verdicts[group], self.design().survey_span(group));
        let from = verdict.change.period.from.max(first.into());
        let to = verdict.change.period.to.min(last.into());
        let [large, small, all] = self.counts[group].by_size(from, to)?;
        let gap = small.log_ratio - large.log_ratio;
        let noise = LEAST_ERRORS * large.standard_error.hypot(small.standard_error);

        // Like is set against like: the same kind of trend, through the fitted trajectory.
        let fitted = verdict.trajectory.iter().filter(|at| (from..=to).contains(&at.year));
        let fitted: Vec<_> = fitted.filter_map(|at| Some((at.year, at.value.median?))).collect();
        let fitted = Trend::of(&[fitted], from, to)?.log_ratio;
        let pull = (fitted - all.log_ratio) * gap.signum();
        let [of_large, of_small, of_all, fitted] =
            [large.log_ratio, small.log_ratio, all.log_ratio, fitted].map(|log| -log.exp_m1());
        (gap.abs() > noise.max(SIZES_APART.ln()) && pull > APART.ln()).then(|| {
            let text = format!(
                "Large and small sites{place} part ways: over {}, the trend of the counts is {} at \
                 the {} with most of the animals, and {} at the other {}. The result leans towards \
                 the small sites; weighted by their counts, all sites give {}.",
                period(from, to),
                signed_change(of_large),
                counted(large.sites, "site"),
                signed_change(of_small),
                counted(small.sites, "site"),
                signed_change(of_all)
            );
            Code::SIZES_PART.says(text).weighing(weight(verdict, [fitted, of_all]))
        })
    }

    pub(super) fn projection_decides(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let (now, then) = (self.verdicts[group].change, self.verdicts[group].at_last_survey?);
        let (category, earlier) = now.category.zip(then.change.category)?;
        (category != earlier).then(|| {
            let text = format!(
                "The years after the last survey change the category{place}: it is {} ({}) in {}, \
                 and {} ({}) in {}. The later period ends in projected years, which no count \
                 supports.",
                earlier.code(),
                signed_change(then.change.decline.median),
                then.assessment_year,
                category.code(),
                signed_change(now.decline.median),
                self.verdicts[group].assessment_year
            );
            Code::PROJECTION_DECIDES.says(text).weighing(categories_apart(category, earlier))
        })
    }
}
