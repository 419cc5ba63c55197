//! A fit's assumptions and lesser remarks.

use loxo_assess::Question;
use loxo_report::format::{self, year};
use loxo_schema::{Code, Criterion, Diagnostic, Period};

use super::Fitted;
use super::phrases::{is_or_are, projected_rate, shows_in_years};

/// A batch's key hashes a plan's notes as they were released, so they are made plain only here.
const PLAINER: [(&str, &str); 2] = [
    ("so there is no gamma", "so the effect of area on counts is not estimated"),
    ("so its gamma is its prior", "so the effect of area on its counts comes from the prior alone"),
];

fn plainer(note: &Diagnostic) -> Diagnostic {
    let mut note = note.clone();
    PLAINER.iter().for_each(|(old, new)| note.message = note.message.replace(old, new));
    note
}

impl Fitted {
    pub(super) fn notes(&self) -> Vec<Diagnostic> {
        let (spec, mut notes) = (&self.design().spec, Vec::new());
        let is_reported = |name: &&str| self.sampled.estimates.iter().any(|e| e.quantity == *name);
        if !spec.gives_numbers() {
            notes.push(Code::INDEX_ONLY.says(
                "This is an index of site density, not criterion A's change in numbers; for that, \
                 use --model log-linear, log-polynomial or state-space.",
            ));
        } else if let Some(name) = self.design().area_power().filter(is_reported) {
            let text = format!("{name} is taken as the power of area in each site's counts.");
            notes.push(Code::AS_FITTED.says(text));
        }
        let retries = self.sampled.retries.iter().map(|text| Code::RETRIED.says(text)).collect();
        [notes, self.window_notes(), self.plan.notes.iter().map(plainer).collect(), retries]
            .concat()
    }

    /// Each note once, and under its group's name unless it holds for all.
    fn window_notes(&self) -> Vec<Diagnostic> {
        let groups = &self.design().groups;
        let each: Vec<_> = (0..groups.len()).map(|group| self.notes_on_window(group)).collect();
        let mut notes = Vec::new();
        for (name, own) in groups.iter().zip(&each) {
            for note in own {
                if !each.iter().all(|others| others.contains(note)) {
                    let mut note = note.clone().in_group(name);
                    note.message.insert_str(0, &format!("{name}: "));
                    notes.push(note);
                } else if !notes.contains(note) {
                    notes.push(note.clone());
                }
            }
        }
        notes
    }

    fn notes_on_window(&self, group: usize) -> Vec<Diagnostic> {
        let (question, verdict) = (self.plan.questions[group], &self.verdicts[group]);
        let mut notes = vec![self.note_on_period(question, verdict.change.period)];
        notes.extend(question.generation_length.filter(|length| length.is_range()).map(|range| {
            Code::AS_SET.says(format!(
                "Each draw takes its own generation length, evenly from {range} years. The years \
                 shown are those of the middle length."
            ))
        }));
        notes.extend(match question.criterion {
            Criterion::A1 if !self.plan.request.statements.causes_ceased => Some(Code::CAUSES_UNKNOWN.says(
                "A1 applies only if the causes of the decline are understood, are reversible and \
                 have ceased; the counts cannot show that.",
            )),
            Criterion::A4 => Some(Code::AS_SET.says(format!(
                "Of the windows that start on a whole year and have {} inside them, this one has \
                 the worst median.",
                question.year
            ))),
            _ => None,
        });
        let design = self.design();
        let (_, last) = design.survey_span(group);
        if design.spec.gives_numbers() && verdict.change.period.to > f64::from(last) {
            let limit =
                question.ceiling.map_or("there is no ceiling (--ceiling sets one)".into(), |m| {
                    format!("no site passes {m} times its largest fitted numbers until then")
                });
            let is_beyond = verdict.change.period.to > f64::from(*design.years.end());
            let how = match projected_rate(verdict) {
                Some(rate) => match question.year > last {
                    true => format!(
                        "the total goes on at {rate}, with a doubt that grows until {}",
                        question.year
                    ),
                    false => format!("the total is assumed to go on at {rate}"),
                },
                None if is_beyond => self.projection().to_owned(),
                None => "each site follows the model".to_owned(),
            };
            let text = format!("After the last survey, in {last}, {how}; {limit}.");
            notes.push(Code::PROJECTED.says(text));
        }
        if verdict.alternative.is_some() && question.criterion != Criterion::A4 {
            notes.push(Code::BEFORE_DATA.says(format!(
                "Over a tenth of the window lies before {}, so both assumptions about those years \
                 are shown. Consider --criterion A4, whose window can start later.",
                if self.plan.request.from.is_some() { "the chosen start" } else { "the data" }
            )));
        }
        notes
    }

    fn note_on_period(&self, question: Question, period: Period) -> Diagnostic {
        let code = if period.window_from.is_none() { Code::NOT_GENERATIONS } else { Code::AS_SET };
        // Years that are numbered from 1 have none before them to name.
        let opens = |start: f64| match start < 0.0 {
            true => format!("is {}", format::period(start, period.to)),
            false => format!("starts in {}", year(start)),
        };
        let first = |length: f64| match year(length).as_str() {
            "1" => "first year".to_owned(),
            length => format!("first {length} years"),
        };
        code.says(match period.window_from {
            None => format!(
                "The period is {}, not three generations; --generation-length sets the window.",
                match (self.plan.request.from, self.design().spec.has_states()) {
                    (Some(_), _) => "the one given",
                    (None, true) => "the survey span",
                    (None, false) =>
                        "the survey span, counted from the year before the first survey",
                }
            ),
            Some(start) if shows_in_years(period.unchanged_years()) => format!(
                "The criterion's window {}. Its {}, to {}, {} taken as unchanged.",
                opens(start),
                first(period.unchanged_years()),
                year(period.from),
                is_or_are(period.unchanged_years())
            ),
            Some(start) if shows_in_years(f64::from(question.start) - start) => format!(
                "The criterion's window {}. Over its {}, to {}, {}.",
                opens(start),
                first(f64::from(question.start) - start),
                question.start,
                self.projection()
            ),
            Some(_) => format!(
                "The period is the criterion's window: three generations, or ten years if that is \
                 longer{}. Earlier surveys still inform the fit.",
                if question.criterion.looks_ahead() { ", and at most 100 years ahead" } else { "" }
            ),
        })
    }

    /// How the years outside the fit are filled in.
    pub(super) fn projection(&self) -> &'static str {
        let design = self.design();
        match design.spec.is_random_walk() {
            _ if design.spec.is_pooled() => {
                "the total keeps its fitted rate, with a doubt that grows away from the surveys, up to the year of the assessment"
            }
            true if design.relative => {
                "the population keeps each draw's mean rate of change, with its process noise"
            }
            true => "each site keeps each draw's mean rate of change, with its process noise",
            false => "each site keeps the rate that each draw gives it at that end of the fit",
        }
    }
}
