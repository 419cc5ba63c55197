//! Finds every question about some tables at once.
//!
//! A question stops the reading. It is then given its likeliest answer and the reading starts again,
//! so that the answers offered are known to work together.

use loxo_schema::{Amendment, Answer, Query, filled};

use crate::ask::{as_fault, ask};
use crate::log::{Log, listed, plural, quoted};
use crate::read::{self, Files};
use crate::record::Records;
use crate::{DataError, ExtraColumn, Input, InvalidValue, Options, Sources};

/// Real tables raise three or four at the most.
const MOST_QUESTIONS: usize = 12;

pub(crate) fn read(
    sources: Sources,
    options: &Options,
    columns: &[ExtraColumn],
) -> Result<(Records, Vec<Input>, Log), DataError> {
    let (mut files, mut options, mut query) =
        (Files::new(sources), options.clone(), Query::default());
    while query.questions.len() < MOST_QUESTIONS {
        let (mut log, mut inputs) = Default::default();
        let stop = match read::records(&mut files, &options, columns, &mut inputs, &mut log) {
            Ok(records) if query.questions.is_empty() => return Ok((records, inputs, log)),
            Ok(mut records) if !options.skip_invalid => about_invalid(records.take_invalid()),
            Ok(_) => None,
            Err(error) => Some(error),
        };
        query.tables = log.tables;
        match stop {
            // An answer that changes nothing is of no use, as --sheet is not for a table of areas.
            Some(DataError::Questions(new)) if query.questions.last() == new.questions.last() => {
                return Err(as_fault(DataError::Questions(new)));
            }
            Some(DataError::Questions(new)) => {
                let answers = new.questions.iter().filter_map(|question| question.answers.first());
                answers.for_each(|answer| answer.data.apply(&mut options));
                query.questions.extend(new.questions);
            }
            Some(error) if query.questions.is_empty() => return Err(error),
            other => {
                query.fault = other.map(|error| error.to_string());
                break;
            }
        }
    }
    Err(DataError::Questions(Box::new(query)))
}

/// A few bad values are one more question. Many have to be mended.
fn about_invalid(values: Vec<InvalidValue>) -> Option<DataError> {
    let first = values.first()?;
    if first.is_one_of_many {
        return Some(DataError::Invalid(values));
    }
    let text = format!(
        "{} cannot be used: {}. Unless you correct them, may their rows be left out?",
        plural(values.len(), "value"),
        listed(values.iter().map(|one| format!(
            "row {}, {} {}",
            one.row,
            quoted(&one.value),
            one.problem
        )))
    );
    let answer =
        Answer::new("yes, and list them in audit.csv", filled!(Amendment { skip_invalid: true }));
    Some(ask(&first.file, text, vec![answer]))
}
