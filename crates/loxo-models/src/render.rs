//! From a template to a Stan program.

use std::collections::{BTreeMap, BTreeSet};

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value};

use crate::sources::{PLAIN, TEMPLATE_SUFFIX};
use crate::{Catalogue, ModelError, Variant};

/// Marks an error that a template raised on purpose.
const REFUSAL: &str = "refused: ";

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
        let catalogue = &self.model.catalogue;
        let environment = environment(catalogue).map_err(|error| explain(&error, catalogue))?;
        let program = (environment.get_template(file))
            .and_then(|template| template.render(self.context()))
            .map_err(|error| explain(&error, catalogue))?;
        refuse_lost_effect(&environment)?;
        if program.trim().is_empty() {
            return Err(ModelError::Template(format!("{file} renders to an empty program")));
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
    environment.add_function("refuse", |reason: String| -> Result<Value, Error> {
        Err(Error::new(ErrorKind::InvalidOperation, format!("{REFUSAL}{reason}")))
    });
    let catalogue = catalogue.clone();
    environment.set_loader(move |path| Ok(catalogue.sources.get(path).map(str::to_owned)));
    Ok(environment)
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
    let detail = error.detail().map(|detail| format!(": {detail}")).unwrap_or_default();
    let located = error.name().zip(error.line()).and_then(|(file, line)| {
        let text = catalogue.sources.get(file)?.lines().nth(line.checked_sub(1)?)?;
        Some(format!("{file}, line {line}: {}{detail}\n{line:>5} | {text}", error.kind()))
    });
    ModelError::Template(located.unwrap_or_else(|| error.to_string()))
}
