//! From a template to a Stan program.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::ValueKind;
use minijinja::{
    AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value, escape_formatter,
};

use crate::sources::{PLAIN, TEMPLATE_SUFFIX};
use crate::{Catalogue, ModelError, Variant};

/// Marks an error that a template raised on purpose.
const REFUSAL: &str = "refused: ";
/// A template's size bounds how deeply its expressions nest.
const MOST_TEMPLATE_BYTES: usize = 100_000;
/// Compiling a tag takes time that grows with the square of its length.
const MOST_TAG_BYTES: usize = 5_000;
/// Enough to compile the deepest template of that size. Only what is used takes memory.
const STACK_BYTES: usize = 256 << 20;
/// minijinja's fuel, which pays for each instruction and for each 64 bytes of text made.
const MOST_STEPS: u64 = 500_000;
/// For work that fuel misses, such as adding a list to itself. Its thread cannot be stopped.
const MOST_SECONDS: u64 = 5;
const MOST_PROGRAM_BYTES: usize = 250_000;

impl Variant {
    /// The Stan program. With no data to decide it, `country=auto` is taken as `on`.
    pub fn render(&self) -> Result<String, ModelError> {
        Ok(self.render_file(&self.template())?.0)
    }

    /// The same model as a textbook would write it, with `~` statements and none of the algebra
    /// that makes it quick. It takes the same data.
    pub fn render_plain(&self) -> Result<String, ModelError> {
        let (sources, plain) =
            (&self.model.catalogue.sources, format!("{PLAIN}{}", self.template()));
        // A built-in plain form would not show the user's changes.
        let changed =
            self.render_file(&self.template())?.1.into_iter().find(|f| sources.is_users(f));
        match changed.filter(|_| !sources.is_users(&plain)) {
            None => Ok(self.render_file(&plain)?.0),
            Some(file) => Err(ModelError::Refused(format!(
                "{file} is your own, so loxo has no plain form of {}; write one as {plain} in the \
                 same folder",
                self.model.name
            ))),
        }
    }

    fn template(&self) -> String {
        format!("{}{TEMPLATE_SUFFIX}", self.model.name)
    }

    /// The program, and the templates that it was made from.
    fn render_file(&self, file: &str) -> Result<(String, BTreeSet<String>), ModelError> {
        let (variant, name, (sender, outcome)) = (self.clone(), file.to_owned(), mpsc::channel());
        let failed = |why| ModelError::Template(format!("{file} could not be rendered: {why}"));
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        let started = thread.spawn(move || drop(sender.send(variant.render_on_this_thread(&name))));
        started.map_err(|error| failed(error.to_string()))?;
        outcome.recv_timeout(Duration::from_secs(MOST_SECONDS)).map_err(|error| match error {
            RecvTimeoutError::Timeout => failed(format!(
                "it passed the limit of {MOST_SECONDS} seconds; look for a list that keeps growing"
            )),
            RecvTimeoutError::Disconnected => failed("the template engine failed".into()),
        })?
    }

    fn render_on_this_thread(&self, file: &str) -> Result<(String, BTreeSet<String>), ModelError> {
        let catalogue = &self.model.catalogue;
        let environment = environment(catalogue).map_err(|error| explain(&error, catalogue))?;
        let program = (environment.get_template(file))
            .and_then(|template| template.render(self.context()))
            .map_err(|error| explain(&error, catalogue))?;
        refuse_lost_effect(&environment)?;
        if program.trim().is_empty() {
            return Err(ModelError::Template(format!("{file} renders to an empty program")));
        }
        if program.len() > MOST_PROGRAM_BYTES {
            return Err(ModelError::Template(format!(
                "{file} renders to {} bytes, and the limit is {MOST_PROGRAM_BYTES}; write what \
                 repeats as a loop in Stan",
                program.len()
            )));
        }
        let used = environment.templates().map(|(name, _)| name.to_owned()).collect();
        Ok((format!("{}\n", program.trim()), used))
    }

    fn context(&self) -> Value {
        let mut context = BTreeMap::from([
            ("model", Value::from(self.model.name.as_str())),
            ("description", Value::from(self.model.description.as_str())),
            ("quadratic", Value::from(self.model.quadratic)),
            // What the shared parts ask about, whether or not a model has it.
            ("formulas", Value::from("")),
            ("a_basis", Value::from("")),
            ("survey_effect", Value::from("")),
        ]);
        for (name, value) in &self.values {
            context.insert(name, Value::from(value.as_str()));
        }
        if self.is("country", "auto") {
            context.insert("country", Value::from("on"));
        }
        Value::from(context)
    }
}

fn environment(catalogue: &Catalogue) -> Result<Environment<'static>, Error> {
    let mut environment = Environment::new();
    let mut syntax = SyntaxConfig::builder();
    syntax.trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true);
    environment.set_syntax(syntax.build()?);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_auto_escape_callback(|_| AutoEscape::None);
    environment.add_function("refuse", |reason: String| Err::<Value, _>(refusal(reason)));
    let catalogue = catalogue.clone();
    environment.set_fuel(Some(MOST_STEPS));
    // minijinja charges for a list only once it has printed it, which may be never.
    environment.set_formatter(|out, state, value| match fits(value, &mut { MOST_PROGRAM_BYTES }) {
        false if value.as_str().is_none() => Err(ErrorKind::OutOfFuel.into()),
        _ => escape_formatter(out, state, value),
    });
    environment.set_loader(move |path| {
        let text = catalogue.sources.get(path);
        match text.and_then(excess) {
            Some(excess) => {
                Err(refusal(format!("{path} has {excess}; write what repeats as a loop")))
            }
            None => Ok(text.map(str::to_owned)),
        }
    });
    Ok(environment)
}

/// What makes a template too large to compile, if anything.
fn excess(template: &str) -> Option<String> {
    let bytes = template.len();
    if bytes > MOST_TEMPLATE_BYTES {
        return Some(format!(
            "{bytes} bytes, and the limit for a template is {MOST_TEMPLATE_BYTES}"
        ));
    }
    let tags = [("{{", "}}"), ("{%", "%}")].into_iter().flat_map(|(open, close)| {
        template.split(close).filter_map(move |part| Some(part.split_once(open)?.1))
    });
    let longest = tags.map(str::len).max().filter(|bytes| *bytes > MOST_TAG_BYTES)?;
    Some(format!("a tag of {longest} bytes, and the limit is {MOST_TAG_BYTES}"))
}

/// Whether a value's text and items, at any depth, come to less than `room`, which they use up.
fn fits(value: &Value, room: &mut usize) -> bool {
    *room = room.saturating_sub(value.as_str().map_or(1, |text| text.len() + 1));
    let mut items = value.try_iter().into_iter().flatten();
    *room > 0
        && match value.kind() {
            ValueKind::Seq | ValueKind::Iterable => items.all(|item| fits(&item, room)),
            ValueKind::Map => items.all(|key| {
                fits(&key, room) && fits(&value.get_item(&key).unwrap_or_default(), room)
            }),
            _ => true,
        }
}

fn refusal(reason: String) -> Error {
    Error::new(ErrorKind::InvalidOperation, format!("{REFUSAL}{reason}"))
}

/// A parent's `set` runs after its child's, so the child's term would vanish without a sign.
fn refuse_lost_effect(environment: &Environment) -> Result<(), ModelError> {
    let replaces_effect = |source: &str| {
        let code = source.split("{#").enumerate().map(|(at, part)| match at {
            0 => part,
            _ => part.split_once("#}").map_or("", |(_, after)| after),
        });
        let tags =
            code.flat_map(|code| code.split("{%").skip(1)).filter_map(|tag| tag.split("%}").next());
        tags.filter_map(|tag| tag.split_once('=')).any(|(name, value)| {
            name.trim_start_matches('-').split_whitespace().eq(["set", "survey_effect"])
                && !value.contains("survey_effect")
        })
    };
    let setters =
        environment.templates().filter(|(_, template)| replaces_effect(template.source()));
    let mut names: Vec<&str> = setters.map(|(name, _)| name).collect();
    names.sort_unstable();
    if names.len() < 2 {
        return Ok(());
    }
    Err(ModelError::Template(format!(
        "{} each set survey_effect, and only the parent's would be used; write the whole term in \
         one template that extends a built-in model",
        names.join(" and ")
    )))
}

/// Shows the line at fault, which is in the innermost of the templates involved.
fn explain(outermost: &Error, catalogue: &Catalogue) -> ModelError {
    let mut error = outermost;
    while let Some(inner) = std::error::Error::source(error).and_then(|e| e.downcast_ref()) {
        error = inner;
    }
    if let Some(reason) = error.detail().and_then(|detail| detail.strip_prefix(REFUSAL)) {
        return ModelError::Refused(reason.to_owned());
    }
    let problem = match (error.kind(), error.detail()) {
        (ErrorKind::OutOfFuel, _) => format!(
            "rendering passed the limit of {MOST_STEPS} steps; look for a loop that runs too \
             long, or text that keeps growing"
        ),
        (kind, Some(detail)) => format!("{kind}: {detail}"),
        (kind, None) => kind.to_string(),
    };
    let located = error.name().zip(error.line()).and_then(|(file, line)| {
        let text = catalogue.sources.get(file)?.lines().nth(line.checked_sub(1)?)?;
        Some(format!("{file}, line {line}: {problem}\n{line:>5} | {text:.200}"))
    });
    ModelError::Template(located.unwrap_or_else(|| error.to_string()))
}
