//! From a request's criterion, years and generation lengths to a question for each group.

use loxo_assess::{BeforeData, Criterion, GenerationLength, Period, Question};
use loxo_data::Surveys;
use loxo_models::Model;

use crate::{Error, Request, statements};

/// The period that the Stan program is told of, and the question for each group of `surveys`.
pub(crate) fn resolve(
    request: &Request,
    model: &Model,
    surveys: &Surveys,
) -> Result<(Period, Vec<Question>), Error> {
    let span = surveys.overall_statistics();
    let span = (span.first_year, span.last_year);
    let whole = Period::new(span, request.from, request.data.to, None)?;
    if request.from.is_some() && request.before_data == Some(BeforeData::Extrapolate) {
        return Err(Error::Usage(
            "--from takes earlier years as unchanged, and --before-data extrapolate does not; give \
             one of them"
                .into(),
        ));
    }
    let question = |group: &str, (first_year, last_year): (i32, i32)| {
        // A random walk has no state before its first count.
        let own_start = model.spec.has_states().then_some(first_year);
        let start = request.from.or(own_start).unwrap_or(whole.from as i32);
        // A pooled walk's groups share nothing, so each is assessed as it would be alone.
        let own_end = (model.spec.is_pooled() && request.data.to.is_none()).then_some(last_year);
        let mut question = Question::new(start, own_end.unwrap_or(whole.to as i32));
        question.criterion = criterion(request);
        question.generation_length = generation_length(request, group)?;
        // Unseen years are a doubt to carry, unless the user takes them as unchanged.
        let is_open = model.spec.is_pooled()
            && request.from.is_none()
            && question.generation_length.is_some();
        let usual = if is_open { BeforeData::Extrapolate } else { BeforeData::Unchanged };
        question.before_data = request.before_data.unwrap_or(usual);
        question.projection = request.projection;
        question.ceiling = request.ceiling;
        Ok(question)
    };
    let groups = surveys.statistics();
    let questions: Vec<Question> = (groups.iter())
        .map(|group| question(&group.group, (group.first_year, group.last_year)))
        .collect::<Result<_, Error>>()?;
    let period = match model.spec.gives_numbers() {
        true => whole,
        false => {
            let length = length_for_index(request, model, &questions)?;
            Period::new(span, request.from, request.data.to, length)?
        }
    };
    questions.iter().try_for_each(Question::check)?;
    let criterion = criterion(request);
    let is_projected = groups.iter().any(|group| whole.to > group.last_year.into());
    if request.ceiling.is_some()
        && !criterion.looks_ahead()
        && !is_projected
        && !request.is_assessment()
    {
        return Err(Error::Usage(format!(
            "--ceiling limits a projection, and {criterion} has none here; use A3 or A4"
        )));
    }
    Ok((period, questions))
}

/// The criterion whose window the change is shown over.
pub(crate) fn criterion(request: &Request) -> Criterion {
    let usual = if request.statements.causes_ceased { Criterion::A1 } else { Criterion::A2 };
    request.criterion.unwrap_or(usual)
}

/// A trend index is worked out by its Stan program, over one period in the past.
fn length_for_index(
    request: &Request,
    model: &Model,
    questions: &[Question],
) -> Result<Option<f64>, Error> {
    let length = questions.first().and_then(|question| question.generation_length);
    let varies = length.is_some_and(GenerationLength::is_range)
        || questions.iter().any(|question| question.generation_length != length);
    let asked = [
        (request.criterion.is_some(), "--criterion"),
        (request.before_data == Some(BeforeData::Extrapolate), "--before-data extrapolate"),
        (request.ceiling.is_some(), "--ceiling"),
        (varies, "a range of generation lengths, or one for each group,"),
    ];
    match asked.iter().find(|(given, _)| *given) {
        None => Ok(length.map(|length| length.limits()[0])),
        Some((_, what)) => Err(Error::Usage(format!(
            "{what} needs a model of numbers, and {} gives an index of site density; use --model \
             state-space, log-linear or log-polynomial",
            model.name
        ))),
    }
}

/// Once any group of one fit has a length, each needs one.
fn generation_length(request: &Request, group: &str) -> Result<Option<GenerationLength>, Error> {
    const QUOTE: char = if cfg!(windows) { '"' } else { '\'' };
    match statements::generation_length(request, group)? {
        None if !request.generation_lengths.is_empty() => Err(Error::Usage(format!(
            "the group {group:?} has no generation length; add --generation-length \
             {QUOTE}{group}=YEARS{QUOTE}"
        ))),
        length => Ok(length),
    }
}
