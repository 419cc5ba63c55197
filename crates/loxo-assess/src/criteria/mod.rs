//! The Red List criteria. Each is one file, with one function from a population and a question
//! to a verdict.

mod a;

use crate::population::Population;
use crate::{Question, Verdict};

pub(crate) fn assess(population: Population, question: Question) -> Verdict {
    // A1 to A4 differ only in their windows and thresholds, which the question holds.
    a::assess(population, question)
}
