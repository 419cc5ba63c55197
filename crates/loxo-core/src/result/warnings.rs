//! What a reader must know before using a fit's answer.

use std::collections::BTreeSet;

use loxo_assess::{LATE_START_YEARS, LATE_YEARS};
use loxo_data::Site;
use loxo_models::Zeros;
use loxo_report::format::{counted, percent, signed_change, significant, site, year, years};
use loxo_schema::{Code, Diagnostic, messages, ranked};

use super::Fitted;
use super::phrases::is_or_are;

/// A projection that ends this many times above any fitted total is led by unchecked growth.
const RUNAWAY: f64 = 2.0;
/// Past this share of the starting total, the state-space model's prior on the start matters.
const MUCH_COUNTED_LATE: f64 = 0.1;
/// A prior this wide on the log scale no longer holds the start.
const FREE_START_SD: f64 = 3.0;
/// Past this share, most of the starting total is the model's guess.
const MOSTLY_EXTRAPOLATED: f64 = 0.5;
/// E[Λ] this many times the median site's trend says more about spread than about any site.
const INDEX_APART: f64 = 3.0;
const PROBLEMS_TO_NAME: usize = 3;
/// Past this share of the final total, sites that are no longer surveyed can decide the verdict.
const MUCH_CARRIED_FORWARD: f64 = 0.25;
/// Criterion A's shortest window.
const LEAST_YEARS: f64 = 10.0;
/// The weight of a fault after which no category means anything.
const ANY_CATEGORY: f64 = 4.0;

/// The weight of what affects a share of the answer. It stays below that of a changed category.
fn part(share: f64) -> f64 {
    share.min(0.99)
}

impl Fitted {
    /// What a reader must know before using the answer, with what could most change the category
    /// first. The summary has each with its code.
    pub fn warnings(&self) -> Vec<String> {
        messages(&ranked(self.coded_warnings()))
    }

    pub(super) fn coded_warnings(&self) -> Vec<Diagnostic> {
        let of_groups = (0..self.verdicts.len()).flat_map(|group| self.group_warnings(group));
        let of_plan = self.not_converged().into_iter().chain(self.plan.warnings.iter().cloned());
        of_plan
            .chain(of_groups)
            .chain(self.sampled.convergence.diagnostics.iter().cloned())
            .collect()
    }

    fn not_converged(&self) -> Option<Diagnostic> {
        let problems = &self.sampled.convergence.problems;
        let (named, rest) = problems.split_at(PROBLEMS_TO_NAME.min(problems.len()));
        let rest = if rest.is_empty() { String::new() } else { format!("; {} more", rest.len()) };
        (!self.converged()).then(|| {
            Code::NOT_CONVERGED.says(format!(
                "The chains did not converge, so these numbers are not to be quoted ({}{rest}). \
                 Try more --draws and --warmup{}.",
                named.join("; "),
                if self.plan.request.is_assessment() {
                    ""
                } else {
                    ", a simpler model, or fewer groups"
                }
            ))
        })
    }

    fn group_warnings(&self, group: usize) -> Vec<Diagnostic> {
        let (design, place) = (self.design(), &self.design().in_group(group));
        let sites: Vec<&Site> = design.sites_in(group).map(|(at, _)| self.plan.site(at)).collect();
        let unseen =
            |end| (design.spec.zeros == Zeros::LeftOut).then(|| empty_sites(&sites, end, place))?;
        let found = [
            unseen(End::Last),
            unseen(End::First),
            mixed_species(&sites, place),
            self.none_there(group, place),
            self.abandoned_sites(group, place),
            self.unfit_period(group, place),
            self.extrapolated_years(group, place),
            self.late_sites(group, place),
            self.index_far_from_sites(group, place),
            self.unchecked_growth(group, place),
            self.late_start(group, place),
            self.unconverged_peels(group, place),
            self.index_against_counts(group, place),
            self.sizes_part(group, place).filter(|_| !design.spec.is_pooled()),
            self.projection_decides(group, place).filter(|_| self.listed(group).is_none()),
            self.projection_decides_listing(group, place),
        ];
        let found = found.into_iter().flatten().map(|one| one.in_group(&design.groups[group]));
        found.chain(self.listing_warnings(group, place)).collect()
    }

    /// The names of a group's sites for whose first and last years `holds`.
    fn sites_counted(&self, group: usize, holds: impl Fn(f64, f64) -> bool) -> Vec<&str> {
        let design = self.design();
        let last = |site| design.observations_of(site).last().map_or(0, |seen| seen.year);
        let sites =
            design.sites_in(group).filter(|(_, s)| holds(s.first_year.into(), last(s).into()));
        sites.map(|(_, site)| site.name.as_str()).collect()
    }

    fn none_there(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let text = match self.assessment.verdicts[group].is_empty {
            [false, false] => return None,
            [_, true] => format!(
                "No animals are left at the surveyed sites{place} by the end of the period. That is \
                 given as a fall of 100%, even if they were gone before it began."
            ),
            [true, false] => format!(
                "The surveyed sites{place} had no animals at the start of the period, so the size of \
                 the increase means nothing; give a later --from."
            ),
        };
        Some(Code::NONE_THERE.says(text).weighing(ANY_CATEGORY))
    }

    fn abandoned_sites(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let share =
            self.verdicts[group].carried_forward_share.filter(|s| *s > MUCH_CARRIED_FORWARD)?;
        let text = format!(
            "{} of the final total{place} is carried forward from sites last counted more than \
             {LATE_YEARS} years before the others; sites.csv has each site's last year.",
            percent(share)
        );
        let stale_before = f64::from(self.design().survey_span(group).1) - LATE_YEARS;
        let sites = self.sites_counted(group, |_, last| last < stale_before);
        Some(Code::ABANDONED_SITES.says(text).weighing(part(share)).at_sites(sites))
    }

    fn extrapolated_years(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let (design, period) = (self.design(), self.verdicts[group].change.period);
        let (first, last) = design.survey_span(group);
        // A period starts in the year before the first survey, except for a random walk's.
        let start = f64::from(if design.spec.has_states() { first } else { first - 1 });
        let beyond = (start - period.from).max(0.0) + (period.to - f64::from(last)).max(0.0);
        let follows_others =
            self.plan.request.from.is_none() && design.groups.len() > 1 && start > period.from;
        let remedy = match follows_others {
            true => " Fitted alone, with --where, its period would start at its own surveys.",
            false => "",
        };
        (beyond > 0.1 * (period.to - period.from)).then(|| {
            let span = match first == last {
                true => format!("are all from {first}"),
                false => format!("run from {first} to {last}"),
            };
            let length = beyond.min(period.to - period.from);
            let (length, are) = (years(length), is_or_are(length));
            let text = format!(
                "The counts fitted{place} {span}, so {length} of the period {are} \
                 extrapolated.{remedy}"
            );
            Code::EXTRAPOLATED.says(text).weighing(part(beyond / (period.to - period.from)))
        })
    }

    fn late_sites(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let verdict = &self.verdicts[group];
        let share = verdict.extrapolated_share.filter(|share| *share > MOSTLY_EXTRAPOLATED)?;
        let text = format!(
            "{} of the starting total{place} is extrapolated from sites first surveyed more than \
             {LATE_YEARS} years later; a later --from leans less on the model.",
            percent(share)
        );
        let sites =
            self.sites_counted(group, |first, _| first > verdict.change.period.from + LATE_YEARS);
        Some(Code::LATE_SITES.says(text).weighing(part(share)).at_sites(sites))
    }

    fn index_far_from_sites(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let site = self.median("median_site_trend", group)?;
        let decline = self.verdicts[group].change.decline.median?;
        (1.0 - decline > INDEX_APART * site).then(|| {
            Code::INDEX_FAR_FROM_SITES.says(format!(
                "The index{place} ({}) is far from the median site ({}): it is raised by the \
                 spread among sites, so quote both.",
                signed_change(decline),
                signed_change(1.0 - site)
            ))
        })
    }

    fn unchecked_growth(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let (verdict, (_, last)) = (&self.verdicts[group], self.design().survey_span(group));
        let past = verdict.trajectory.iter().filter(|at| at.year <= f64::from(last));
        let peak = past.filter_map(|at| at.value.median).fold(0.0, f64::max);
        let end = verdict.trajectory.last()?.value.median?;
        let is_unchecked = self.design().spec.gives_numbers() && verdict.ceiling.is_none();
        // A pooled walk's sites take the same steps, so none hides another.
        let hides = if verdict.projection.is_some() {
            "See"
        } else {
            "That can hide a decline at other sites; see"
        };
        (is_unchecked && peak > 0.0 && end > RUNAWAY * peak).then(|| {
            Code::UNCHECKED_GROWTH.says(format!(
                "The projection{place} ends at {} times the largest fitted total, because growth \
                 goes on unchecked. {hides} what --ceiling gives.",
                significant(end / peak, 2)
            )).weighing(part(1.0 - peak / end))
        })
    }

    fn late_start(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let share = self.verdicts[group].late_share.filter(|share| *share > MUCH_COUNTED_LATE)?;
        let start_sd = self.plan.variant.values().get("start_sd").and_then(|sd| sd.parse().ok());
        let (first, _) = self.design().survey_span(group);
        (self.design().spec.is_random_walk() && start_sd.is_none_or(|sd: f64| sd < FREE_START_SD)).then(|| {
            let text = format!(
                "{} of the starting total{place} is at sites first counted over {LATE_START_YEARS} \
                 years after {first}. The model starts each in {first} near its first count, which \
                 understates change; compare --set start_sd=10 and --model log-linear.",
                percent(share)
            );
            let sites = self.sites_counted(group, |own, _| own > f64::from(first) + LATE_START_YEARS);
            Code::LATE_START.says(text).weighing(part(share)).at_sites(sites)
        })
    }

    fn unconverged_peels(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let unconverged = self.verdicts[group].peels().iter().filter(|peel| !peel.converged);
        let years: Vec<String> = unconverged.map(|peel| peel.data_to.to_string()).collect();
        (!years.is_empty()).then(|| {
            Code::RETROSPECTIVE_NOT_CONVERGED.says(format!(
                "The retrospective fits to {} did not converge, so their verdicts and Mohn's \
                 rho{place} are not to be quoted.",
                years.join(", ")
            ))
        })
    }

    fn unfit_period(&self, group: usize, place: &str) -> Option<Diagnostic> {
        let verdict = &self.verdicts[group];
        let (period, (first, last)) = (verdict.change.period, self.design().survey_span(group));
        let criterion = verdict.criterion?;
        match period.window_from {
            None if period.to - period.from < LEAST_YEARS && verdict.change.category.is_some() => Some(Code::SHORT_PERIOD.says(format!(
                "The period{place} is shorter than criterion A's least window of {LEAST_YEARS} \
                 years, so the category can be too mild; give --generation-length."
            ))),
            Some(opens) if period.from > opens.max(first.into()) => Some(Code::SURVEYS_UNUSED.says(format!(
                "The window's years before {} are taken as unchanged, though there are surveys \
                 of them{place}, so any change in those years is not counted; give an earlier \
                 --from.",
                year(period.from)
            ))),
            _ if !criterion.looks_ahead() && period.from >= f64::from(last) => Some(Code::AFTER_DATA.says(format!(
                "The whole period{place} lies after the last survey, in {last}, so it is a \
                 projection and not the past reduction that {criterion} asks for; see --criterion A3."
            ))),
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
fn empty_sites(sites: &[&Site], end: End, place: &str) -> Option<Diagnostic> {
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
    let share = empty.iter().map(largest).sum::<f64>() / sites.iter().map(largest).sum::<f64>();
    let text = format!(
        "The {which} count is 0 at {}{place} (such as {}), with {} of the animals at their largest \
         counts. This model cannot see such {effect} the decline; --model state-space and \
         negbin-constant fit zeros.",
        counted(empty.len(), "site"),
        site(&example.name),
        percent(share)
    );
    Some(
        Code::ZERO_AT_END
            .says(text)
            .weighing(part(share))
            .at_sites(empty.iter().map(|site| &site.name)),
    )
}

fn mixed_species(sites: &[&Site], place: &str) -> Option<Diagnostic> {
    let species: BTreeSet<&str> = sites.iter().filter_map(|site| site.species.as_deref()).collect();
    (species.len() > 1).then(|| {
        Code::MIXED_SPECIES
            .says(format!(
                "{} species{place} are assessed as one; --by species gives each its own result.",
                species.len()
            ))
            .weighing(ANY_CATEGORY)
    })
}
