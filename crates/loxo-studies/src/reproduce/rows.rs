//! The rows of a reproduction: a printed value, ours, and how they compare.

use loxo_core::Fitted;
use loxo_core::steps::is_clear;
use loxo_data::{Cell, CsvWriter};
use loxo_report::format::decimals;
use loxo_report::{Agreement, ReproductionRow, ReproductionSection};
use serde::Deserialize;

pub(super) struct Row {
    /// The fit or group that it is about.
    subject: String,
    shown: ReproductionRow,
}

/// Rows under the headings of a paper's tables.
#[derive(Default)]
pub(super) struct Rows(Vec<(ReproductionSection, Vec<Row>)>);

/// data/known-differences.toml
#[derive(Deserialize)]
pub(super) struct KnownDifferences {
    known: Vec<Known>,
}

/// A reason for values to differ from the printed ones.
#[derive(Deserialize)]
struct Known {
    reason: String,
    /// Each value's subject and quantity, what ours should be, and how far from that it may lie.
    values: Vec<(String, String, f64, f64)>,
}

impl Row {
    /// A row that is not compared until something says how.
    pub fn new(subject: &str, quantity: &str, printed: impl ToString, ours: impl ToString) -> Self {
        let shown = ReproductionRow {
            quantity: quantity.to_owned(),
            printed: printed.to_string(),
            reproduced: ours.to_string(),
            ..Default::default()
        };
        Self { subject: subject.to_owned(), shown }
    }

    /// Ours to one more decimal than is printed. They agree if they are within `tolerance`.
    pub fn within(
        subject: &str,
        quantity: &str,
        printed: &str,
        ours: impl Into<Option<f64>>,
        tolerance: f64,
    ) -> Self {
        let ours = ours.into();
        let gap = ours.zip(printed.parse::<f64>().ok()).map(|(ours, theirs)| (ours - theirs).abs());
        Self::new(subject, quantity, printed, decimals(ours, places(printed) + 1))
            .agrees(gap.is_some_and(|gap| gap <= tolerance))
    }

    /// They agree if ours rounds to the printed value.
    pub fn rounding_to(
        subject: &str,
        quantity: &str,
        printed: &str,
        ours: impl Into<Option<f64>>,
    ) -> Self {
        Self::within(subject, quantity, printed, ours, 0.5 * 0.1_f64.powi(places(printed) as i32))
    }

    /// A printed value that the public data cannot give.
    pub fn lacking(subject: &str, quantity: &str, printed: &str, why: &str) -> Self {
        Self::new(subject, quantity, printed, "").marked(Agreement::NotReproducible, why)
    }

    pub fn agrees(self, agrees: bool) -> Self {
        self.marked(if agrees { Agreement::Agrees } else { Agreement::Differs }, "")
    }

    pub fn marked(mut self, verdict: Agreement, explanation: &str) -> Self {
        self.shown.verdict = verdict;
        self.explained(explanation)
    }

    pub fn explained(mut self, explanation: &str) -> Self {
        explanation.clone_into(&mut self.shown.explanation);
        self
    }

    /// The LOO comparison of a model with a simpler one, which neither paper made.
    pub fn elpd(subject: &str, quantity: &str, simple: &Fitted, rich: &Fitted) -> Self {
        match rich.pointwise().less(&simple.pointwise()) {
            Err(why) => Self::new(subject, quantity, "", "").explained(why),
            Ok(difference) => {
                let ours = format!("{} ± {}", decimals(difference.0, 1), decimals(difference.1, 1));
                let reading = match (is_clear(difference), difference.0 > 0.0) {
                    (false, _) => "Within noise: LOO cannot tell the two models apart.",
                    (true, true) => {
                        "LOO prefers the richer model, though high Pareto k flatters it."
                    }
                    (true, false) => "LOO prefers the simpler model.",
                };
                Self::new(subject, quantity, "", ours).marked(Agreement::NotPrinted, reading)
            }
        }
    }
}

fn places(number: &str) -> usize {
    number.split_once('.').map_or(0, |(_, decimals)| decimals.len())
}

/// Both fits' median prediction errors, as text, and the richer one's over the simpler one's.
pub(super) fn prediction_errors(simple: &Fitted, rich: &Fitted) -> (String, f64) {
    let [simple, rich] = [simple, rich].map(|fit| fit.assessment().checks.mean_prediction_error[1]);
    (format!("{rich:.2} against {simple:.2}"), rich / simple)
}

impl Rows {
    pub fn section(&mut self, title: &str, description: &str, rows: Vec<Row>) {
        let (title, description) = (title.to_owned(), description.to_owned());
        self.0.push((ReproductionSection { title, description, rows: Vec::new() }, rows));
    }

    /// Excuses each value that differs from the printed one as far as is expected, and no further.
    pub fn allow_known_differences(&mut self, KnownDifferences { known }: KnownDifferences) {
        let rows = self.0.iter_mut().flat_map(|(_, rows)| rows);
        for Row { subject, shown } in rows.filter(|row| row.shown.verdict == Agreement::Differs) {
            let mut all = known.iter().flat_map(|one| one.values.iter().map(|v| (&one.reason, v)));
            let own = all.find(|(_, value)| value.0 == *subject && value.1 == shown.quantity);
            let Some((reason, &(.., expected, tolerance))) = own else { continue };
            let bound = format!("{expected} ± {tolerance}");
            if shown.reproduced.parse().is_ok_and(|ours: f64| (ours - expected).abs() <= tolerance)
            {
                shown.verdict = Agreement::KnownDifference;
                shown.explanation = format!("{reason} Ours should be {bound}.");
            } else {
                shown.explanation = format!("A known difference would give {bound}, and not this.");
            }
        }
    }

    pub fn csv(&self) -> String {
        fn value(text: &str) -> Cell<'_> {
            text.parse::<f64>().map_or(text.into(), Cell::from)
        }
        let headings =
            ["table", "subject", "quantity", "printed", "reproduced", "verdict", "explanation"];
        let mut csv = CsvWriter::new(headings);
        for (section, rows) in &self.0 {
            for Row { subject, shown } in rows {
                csv.row([
                    section.title.as_str().into(),
                    subject.as_str().into(),
                    shown.quantity.as_str().into(),
                    value(&shown.printed),
                    value(&shown.reproduced),
                    shown.verdict.label().into(),
                    shown.explanation.as_str().into(),
                ]);
            }
        }
        csv.finish()
    }

    /// One sentence on how it all came out.
    pub fn tally(&self) -> String {
        let rows = self.0.iter().flat_map(|(_, rows)| rows);
        let count = |verdict| rows.clone().filter(|row| row.shown.verdict == verdict).count();
        let [agree, known, unexplained] =
            [Agreement::Agrees, Agreement::KnownDifference, Agreement::Differs].map(count);
        format!(
            "Of {} values that can be compared, {agree} agree, {known} differ for a known reason, \
             and {unexplained} differ with no explanation.",
            agree + known + unexplained
        )
    }

    pub fn into_sections(self) -> Vec<ReproductionSection> {
        let label = |Row { subject, shown }: Row| ReproductionRow {
            quantity: format!("{subject}: {}", shown.quantity),
            ..shown
        };
        let fill = |(section, rows): (ReproductionSection, Vec<Row>)| ReproductionSection {
            rows: rows.into_iter().map(label).collect(),
            ..section
        };
        self.0.into_iter().map(fill).collect()
    }
}
