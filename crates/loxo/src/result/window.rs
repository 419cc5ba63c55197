//! What a verdict's window rests on, and what other years and assumptions give, in words.

use loxo_assess::{
    BeforeData, Criterion, Footing, LATE_START_YEARS, Period, Question, Reading, Stretch,
};
use loxo_models::Family;
use loxo_report::Table;
use loxo_report::format::{decimals, interval, percent, probability, significant, year};

use super::Fitted;
use super::prose::{chances, change_with_interval};

/// A projection that ends this many times above any fitted total is led by unchecked growth.
const RUNAWAY: f64 = 2.0;
/// Past this share of the starting total, the state-space model's prior on the start matters.
const MUCH_COUNTED_LATE: f64 = 0.1;
/// A prior this wide on the log scale no longer holds the start.
const FREE_START_SD: f64 = 3.0;

pub(super) fn assumption(before_data: BeforeData) -> &'static str {
    match before_data {
        BeforeData::Unchanged => "unchanged before the data",
        _ => "extrapolated before the data",
    }
}

impl Fitted {
    /// From the earliest start of any group's period to the latest end.
    pub(crate) fn period(&self) -> Option<Period> {
        self.assessment.verdicts.iter().map(|verdict| verdict.period).reduce(Period::with)
    }

    pub(super) fn stretches(&self, group: usize, period: Period) -> Vec<Stretch> {
        period.stretches(self.plan.problem.design.survey_span(group))
    }

    /// The share of a window that lies between a group's first and last surveys.
    pub(super) fn surveyed_share(&self, group: usize, period: Period) -> f64 {
        let stretches = self.stretches(group, period);
        let years = |stretch: &Stretch| stretch.to - stretch.from;
        let surveyed = stretches.iter().find(|stretch| stretch.footing == Footing::Surveyed);
        surveyed.map_or(0.0, years) / stretches.iter().map(years).sum::<f64>()
    }

    /// The parts of a criterion's window, unless it is all surveyed.
    pub(super) fn window_in_words(&self, group: usize) -> Option<String> {
        let period = self.assessment.verdicts[group].period;
        let stretches = self.stretches(group, period);
        let part = |Stretch { from, to, footing, .. }: &Stretch| {
            format!("{} to {} {}", year(*from), year(*to), footing.name())
        };
        let is_mixed = stretches.iter().any(|stretch| stretch.footing != Footing::Surveyed);
        (is_mixed && period.window_from.is_some())
            .then(|| stretches.iter().map(part).collect::<Vec<_>>().join("; "))
    }

    pub(super) fn alternative_in_words(&self, group: usize) -> Option<String> {
        let Reading { question, decline, categories, .. } =
            self.assessment.verdicts[group].alternative?;
        let chances = categories.map(|(_, each)| format!("; {}", chances(each, ", ")));
        Some(format!(
            "{}: {}{}",
            assumption(question.before_data),
            change_with_interval(decline),
            chances.unwrap_or_default()
        ))
    }

    /// Each note once, and under its group's name unless it holds for all.
    pub(super) fn window_notes(&self) -> Vec<String> {
        let groups = &self.plan.problem.design.groups;
        let each: Vec<_> = (0..groups.len()).map(|group| self.notes_on_window(group)).collect();
        let mut notes = Vec::new();
        for (name, own) in groups.iter().zip(&each) {
            for note in own {
                if !each.iter().all(|others| others.contains(note)) {
                    notes.push(format!("{name}: {note}"));
                } else if !notes.contains(note) {
                    notes.push(note.clone());
                }
            }
        }
        notes
    }

    fn notes_on_window(&self, group: usize) -> Vec<String> {
        let (question, verdict) = (self.plan.questions[group], &self.assessment.verdicts[group]);
        let mut notes = vec![self.note_on_period(question, verdict.period)];
        notes.extend(question.generation_length.filter(|length| length.is_range()).map(|range| {
            format!(
                "Each draw takes its own generation length, evenly from {range} years. The years \
                 shown are those of the middle length."
            )
        }));
        notes.extend(match question.criterion {
            Criterion::A1 => Some(
                "A1 applies only if the causes of the decline are understood, are reversible and \
                 have ceased; the counts cannot show that."
                    .to_owned(),
            ),
            Criterion::A4 => Some(format!(
                "Of the windows that start on a whole year and have {} inside them, this one has \
                 the worst median.",
                question.year
            )),
            _ => None,
        });
        let design = &self.plan.problem.design;
        let (_, last) = design.survey_span(group);
        if design.family.gives_numbers() && verdict.period.to > f64::from(last) {
            let limit =
                question.ceiling.map_or("there is no ceiling (--ceiling sets one)".into(), |m| {
                    format!("no site passes {m} times its largest fitted numbers until then")
                });
            let is_beyond = verdict.period.to > f64::from(*design.years.end());
            let course = if is_beyond { self.projection() } else { "each site follows the model" };
            notes.push(format!("After the last survey, in {last}, {course}; {limit}."));
        }
        if verdict.alternative.is_some() && question.criterion != Criterion::A4 {
            notes.push(format!(
                "Over a tenth of the window lies before {}, so both assumptions about those years \
                 are shown. Consider --criterion A4, whose window can start later.",
                if self.plan.request.from.is_some() { "--from" } else { "the data" }
            ));
        }
        notes
    }

    fn note_on_period(&self, question: Question, period: Period) -> String {
        match period.window_from {
            None => format!(
                "The period is {}, not three generations; --generation-length sets the window.",
                match (self.plan.request.from, self.plan.problem.design.family) {
                    (Some(_), _) => "the one given",
                    (None, Family::StateSpace) => "the survey span",
                    (None, _) => "the survey span, counted from the year before the first survey",
                }
            ),
            Some(start) if period.unchanged_years() > 0.0 => format!(
                "The criterion's window starts in {}. Its first {} years, to {}, are taken as \
                 unchanged.",
                year(start),
                year(period.unchanged_years()),
                year(period.from)
            ),
            Some(start) if start < question.start.into() => format!(
                "The criterion's window starts in {}. Over its first {} years, to {}, {}.",
                year(start),
                year(f64::from(question.start) - start),
                question.start,
                self.projection()
            ),
            Some(_) => format!(
                "The period is the criterion's window: three generations, or ten years if that is \
                 longer{}. Earlier surveys still inform the fit.",
                if question.criterion.looks_ahead() { ", and at most 100 years ahead" } else { "" }
            ),
        }
    }

    /// How the years outside the fit are filled in.
    pub(super) fn projection(&self) -> &'static str {
        let design = &self.plan.problem.design;
        match design.family {
            Family::StateSpace if design.relative => {
                "the population keeps each draw's mean rate of change, with its process noise"
            }
            Family::StateSpace => {
                "each site keeps each draw's mean rate of change, with its process noise"
            }
            _ => "each site keeps the rate that each draw gives it at that end of the fit",
        }
    }

    pub(super) fn window_warnings(&self, group: usize) -> Vec<String> {
        let (design, verdict) = (&self.plan.problem.design, &self.assessment.verdicts[group]);
        let (place, question) = (design.in_group(group), self.plan.questions[group]);
        let mut warnings = Vec::new();
        let (first, last) = design.survey_span(group);
        let past = verdict.trajectory.iter().filter(|(at, _)| *at <= f64::from(last));
        let peak = past.map(|(_, band)| band[1]).fold(0.0, f64::max);
        if let Some((_, end)) = verdict.trajectory.last()
            && design.family.gives_numbers()
            && peak > 0.0
            && end[1] > RUNAWAY * peak
            && question.ceiling.is_none()
        {
            warnings.push(format!(
                "The projection{place} ends at {} times the largest fitted total, because growth \
                 goes on unchecked. That can hide a decline at other sites; see what --ceiling \
                 gives.",
                significant(end[1] / peak, 2)
            ));
        }
        let start_sd = self.plan.variant.values().get("start_sd").and_then(|sd| sd.parse().ok());
        if let Some(share) = verdict.drivers.as_ref().map(|drivers| drivers.late_share)
            && design.family == Family::StateSpace
            && !design.relative
            && start_sd.is_none_or(|sd: f64| sd < FREE_START_SD)
            && share > MUCH_COUNTED_LATE
        {
            warnings.push(format!(
                "{} of the starting total{place} is at sites first counted over {LATE_START_YEARS} years \
                 after {first}. The model starts each in {first} near its first count, which \
                 understates change; compare --set start_sd=10 and --model log-linear.",
                percent(share)
            ));
        }
        let unconverged = self.peels_of(group).filter(|peel| !peel.converged);
        let years: Vec<String> = unconverged.map(|peel| peel.year.to_string()).collect();
        if !years.is_empty() {
            warnings.push(format!(
                "The retrospective fits to {} did not converge, so their verdicts and Mohn's \
                 rho{place} are not to be quoted.",
                years.join(", ")
            ));
        }
        warnings
    }

    /// The verdicts with and without the last years, as lines of a table.
    pub(super) fn retrospective_in_words(&self, group: usize) -> Vec<String> {
        if self.peels_of(group).next().is_none() {
            return Vec::new();
        }
        let full = (self.plan.questions[group].year, &self.assessment.verdicts[group], None);
        let peels = self.peels_of(group).map(|p| (p.year, &p.verdict, p.relative_error));
        let mut table =
            Table::new(["Assessed in", "Decline (95%)", "Category", "CR", "EN", "VU", "Error"]);
        for (year, verdict, error) in [full].into_iter().chain(peels) {
            let (category, chances) = verdict.categories.unzip();
            let mut cells = vec![year.to_string(), interval(verdict.decline.into(), percent)];
            cells.push(category.map_or("n/a", |category| category.code()).to_owned());
            cells.extend([0, 1, 2].map(|at| probability(chances.map(|each| each[at]))));
            cells.push(error.map_or("-".to_owned(), |error| decimals(error, 3)));
            table.row(cells);
        }
        let rho = format!("Mohn's rho, the mean error: {}", decimals(self.mohns_rho(group), 3));
        format!("\n{table}{rho}")
            .lines()
            .map(|line| format!("  {line}").trim_end().into())
            .collect()
    }
}
