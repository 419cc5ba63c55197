//! What a reader must know before using the arithmetic on a few estimates.

use loxo_assess::Criterion;
use loxo_data::Site;
use loxo_report::format::{period, significant, site, year};
use loxo_schema::{Code, Counted, Diagnostic, RedListCriterion};

use super::Calculation;
use crate::result::phrases::is_or_are;

/// With more of a window than this outside the estimates, the pattern says more than they do.
const MUCH_UNSEEN: f64 = 0.1;
/// A site carried to this many times its largest estimate has run away, if it matters to the total.
const RUNAWAY: f64 = 5.0;
const MUCH_OF_THE_TOTAL: f64 = 0.25;
/// A fit takes a slower loss than this in three generations as no continuing decline.
const SLIGHT: f64 = 0.05;

impl Calculation {
    pub(super) fn coded_warnings(&self) -> Vec<Diagnostic> {
        let listing = self.listed().listing;
        let exact = (!self.has_ranges).then(|| {
            Code::PATTERN_EXACT.says(match self.estimates.span() {
                Some(_) => {
                    "The estimates were taken as exact, as they have no columns lower and \
                    upper, or se."
                }
                None => {
                    "The sizes and reductions were taken as exact, as none is a range such \
                    as 30-50%."
                }
            })
        });
        let differing = self
            .comparisons()
            .filter(|(_, other)| other.proposal.listing.median_category != listing.median_category);
        let differing = Vec::from_iter(differing.map(|(text, _)| text));
        let decides = (!differing.is_empty()).then(|| {
            let text =
                format!("The category depends on what is assumed: {}.", differing.join("; "));
            Code::PATTERN_DECIDES.says(text).weighing(1.0)
        });
        let unseen = self
            .unseen_years()
            .map(|(share, text)| Code::EXTRAPOLATED.says(text).weighing(share.min(0.99)));
        let found =
            [exact, decides, unseen, self.runaway(), self.unused_years(), self.slight_decline()];
        let of_estimates = self.diagnostics().iter().filter(|one| one.code.starts_with("pattern."));
        let own = found.into_iter().flatten().chain(of_estimates.cloned());

        let total =
            self.total(self.question.year).filter(|_| self.request.counts != Some(Counted::Index));
        let of_listing = self.listed().warnings(total, self.estimates.sites.iter(), "");
        own.map(|one| one.in_group(self.group())).chain(of_listing).collect()
    }

    fn total(&self, year: i32) -> Option<f64> {
        self.worked.totals.iter().find(|(at, _)| *at == year)?.1.median
    }

    /// Each site with its share of the total at the start of the window, and at its end.
    fn shares(&self) -> impl Iterator<Item = (&Site, [f64; 2])> {
        let ends = &self.worked.sites;
        let totals =
            [0, 1].map(|at| ends.iter().map(|ends| ends[at]).sum::<f64>().max(f64::MIN_POSITIVE));
        let shares = ends.iter().map(move |ends| [0, 1].map(|at| ends[at] / totals[at]));
        self.estimates.sites.iter().zip(shares)
    }

    /// The share of the window outside the estimates of the average animal's site, if that is much.
    pub(super) fn unseen_years(&self) -> Option<(f64, String)> {
        let ((first, last), years) = (self.estimates.span()?, self.worked.period);
        let length = years.to - years.from;
        let outside = |(site, shares): (&Site, [f64; 2])| {
            let (first, last) = site.surveys.first().zip(site.surveys.last())?;
            let seen = years.to.min(last.year.into()) - years.from.max(first.year.into());
            // A site with no animals at one end is weighed at the other.
            Some((shares[0].max(shares[1]), length - seen.max(0.0)))
        };
        let each = Vec::from_iter(self.shares().filter_map(outside));
        let unseen = each.iter().map(|(share, years)| share * years).sum::<f64>()
            / each.iter().map(|one| one.0).sum::<f64>();
        (unseen > MUCH_UNSEEN * length).then(|| {
            let text = format!(
                "The estimates run over {}{}, so {} of the period's {} years {} extrapolated.",
                period(first.into(), last.into()),
                if each.iter().any(|one| one.1 != each[0].1) {
                    ", and less at some sites"
                } else {
                    ""
                },
                year(unseen.round()),
                year(length.round()),
                is_or_are(unseen.round())
            );
            (unseen / length, text)
        })
    }

    fn runaway(&self) -> Option<Diagnostic> {
        let times = |((site, shares), ends): ((&'_ Site, [f64; 2]), &[f64; 2])| {
            let largest =
                site.surveys.iter().map(|survey| survey.count * site.weight).reduce(f64::max)?;
            let at = usize::from(ends[1] > ends[0]);
            (shares[at] > MUCH_OF_THE_TOTAL).then(|| (ends[at] / largest, site.name.clone()))
        };
        let each = self.shares().zip(&self.worked.sites).filter_map(times);
        let (times, name) =
            each.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(times, _)| *times > RUNAWAY)?;
        let text = format!(
            "The pattern carries {} to {} times its largest estimate; check that it could have \
             held so many.",
            site(&name),
            significant(times, 2)
        );
        Some(Code::PATTERN_RUNAWAY.says(text).weighing(4.0).at_sites([name]))
    }

    fn unused_years(&self) -> Option<Diagnostic> {
        let (years, (first, _)) = (self.worked.period, self.estimates.span()?);
        (years.from > years.window_from?.max(first.into())).then(|| {
            Code::SURVEYS_UNUSED.says(format!(
                "The window's years before {} are taken as unchanged, though there are estimates \
                 for them, so any change in those years is not counted; leave out --from.",
                year(years.from)
            )).weighing(1.0)
        })
    }

    fn slight_decline(&self) -> Option<Diagnostic> {
        let (listing, now) = (self.listed().listing, self.question.year);
        let window = Criterion::A2
            .window(self.question.generation_length.map_or(0.0, |length| length.of_draw(0)));
        let loss = 1.0 - (self.total(now)? / self.total(now - 1)?).powf(window);
        let is_open = listing.met == [RedListCriterion::C2]
            && listing.statements.continuing_decline.is_none();
        (is_open && (0.0..SLIGHT).contains(&loss)).then(|| {
            Code::DECLINE_IN_DOUBT
                .says(
                    "The category needs a continuing decline, and that of the estimates would take \
                 under 5% in three generations; if it is within their error, give \
                 --continuing-decline no.",
                )
                .weighing(1.0)
        })
    }
}
