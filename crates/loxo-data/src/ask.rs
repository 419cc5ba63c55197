//! Questions about a table that can be read in more than one way.

use loxo_schema::{Amendment, Answer, Combine, DataQuestion, Query, filled};

use crate::message::typed;
use crate::{DataError, Role};

/// Stops the reading with a question. The likeliest answer goes first.
pub(crate) fn ask(file: &str, text: impl Into<String>, answers: Vec<Answer>) -> DataError {
    let question = filled!(DataQuestion { file: file.to_owned(), text: text.into(), answers });
    DataError::Questions(Box::new(filled!(Query { questions: vec![question] })))
}

pub(crate) fn take(text: impl Into<String>, role: Role, heading: &str) -> Answer {
    Answer::new(text, filled!(Amendment { columns: vec![(role, heading.to_owned())] }))
}

pub(crate) fn same_date(text: impl Into<String>, how: Combine) -> Answer {
    Answer::new(text, filled!(Amendment { same_date: Some(how) }))
}

/// A question in one sentence, for the tables whose readers ask nothing else.
pub(crate) fn as_fault(error: DataError) -> DataError {
    let DataError::Questions(query) = &error else { return error };
    let Some(DataQuestion { file, text, answers, .. }) = query.questions.first() else {
        return error;
    };
    let choices = answers.iter().map(|one| format!("{} for {}", typed(&one.flags), one.text));
    DataError::file(file, format!("{text} Give {}", Vec::from_iter(choices).join(", or ")))
}
