//! The verdict on an index that the Stan program works out, such as E\[Λ\].

use crate::curves::years_between;
use crate::outputs::missing;
use crate::posterior::Posterior;
use crate::{AssessError, Question, Verdict, band};

pub(crate) fn assess(
    posterior: &Posterior,
    group: usize,
    question: Question,
) -> Result<Verdict, AssessError> {
    let (Posterior { design, outputs, .. }, name) = (posterior, "log_expected_trend");
    let log_ratio = outputs.element(name, group).ok_or_else(|| missing(name))?;
    let verdict = Verdict::bare(question, question.window(0.0, log_ratio.len()), log_ratio);
    // The program holds the index at 1 until the period starts. It need not give a path at all.
    let point = |year: f64| {
        let column = (year.floor() as i32 - design.years.start()) as usize;
        Some((year, band(outputs.cell("log_expected_path", group, column)?).map(f64::exp)))
    };
    let trajectory = years_between(design.from, design.to).into_iter().filter_map(point).collect();
    Ok(Verdict { trajectory, ..verdict })
}
