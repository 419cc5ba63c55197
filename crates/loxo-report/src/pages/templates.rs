//! The built-in templates and the filters that they use.

use minijinja::syntax::SyntaxConfig;
use minijinja::{Environment, Error, ErrorKind, UndefinedBehavior, Value, escape_formatter};

use crate::input::defined;
use crate::text::escaped;
use crate::{Interval, ReportError, format};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../../templates/", $name)))),*] };
}

const TEMPLATES: &[(&str, &str)] = &built_in![
    "base.html",
    "parts.html",
    "proposal.html",
    "list.html",
    "fit.html",
    "fit/answer.html",
    "fit/card.html",
    "fit/groups.html",
    "fit/checks.html",
    "fit/sites.html",
    "fit/sampler.html",
    "fit/remedies.html",
    "analysis.html",
    "comparison.html",
    "reproduction.html",
    "sheet.html",
    "page.css",
    "proposal.css",
    "page.js",
];

pub(super) fn render(name: &str, context: Value) -> Result<String, ReportError> {
    let mut environment = Environment::new();
    environment.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    // The same escaping as in figures, which also disarms control characters.
    environment.set_formatter(|out, state, value| match value.as_str() {
        Some(text) if !value.is_safe() => Ok(out.write_str(&escaped(text))?),
        _ => escape_formatter(out, state, value),
    });
    add_filters(&mut environment);
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    Ok(environment.get_template(name)?.render(context)?)
}

type Style = fn(f64) -> String;

/// Each is a filter for a number, and an argument to the filters for an interval.
const STYLES: [(&str, Style); 8] = [
    ("probability", format::probability),
    ("percent", format::percent),
    ("change", |ratio| format::signed_change(1.0 - ratio)),
    ("thousands", format::thousands),
    ("year", format::year),
    ("significant", |value| format::significant(value, 3)),
    ("rough", |value| format::significant(value, 2)),
    ("amount", amount),
];

fn add_filters(environment: &mut Environment) {
    for (name, style) in STYLES {
        environment.add_filter(name, move |value: Option<f64>| style(value.unwrap_or(f64::NAN)));
    }
    environment
        .add_filter("decimals", |value: Option<f64>, places| format::decimals(value, places));
    environment.add_filter("counted", format::counted);
    environment.add_filter("limits", |value: &Value, name: &str| -> Result<String, Error> {
        Ok(format::limits(interval(value), style(name)?))
    });
    environment.add_filter("interval", |value: &Value, name: &str| -> Result<String, Error> {
        Ok(format::interval(interval(value), style(name)?))
    });
    environment.add_filter("href", href);
    environment.add_test("known", |value: Option<f64>| defined(value).is_some());
}

fn style(name: &str) -> Result<Style, Error> {
    let found = STYLES.into_iter().find_map(|(known, style)| (known == name).then_some(style));
    found.ok_or_else(|| Error::new(ErrorKind::UnknownFilter, name.to_owned()))
}

fn interval(value: &Value) -> Interval {
    let number = |name| value.get_attr(name).ok().and_then(|number| f64::try_from(number).ok());
    Interval { lower: number("lower"), median: number("median"), upper: number("upper") }
}

/// A count or an area: whole if it is whole or large, and otherwise to three digits.
fn amount(value: f64) -> String {
    if value.fract() == 0.0 || value.abs() >= 100.0 {
        format::thousands(value)
    } else {
        format::significant(value, 3)
    }
}

/// A path as a link that can only lead to a file: never to a script or another host.
fn href(path: &str) -> String {
    let mut link = String::new();
    for byte in path.bytes() {
        match byte {
            b'/' if link.ends_with('/') => {}
            _ if byte.is_ascii_alphanumeric() || b"/-._".contains(&byte) => link.push(byte.into()),
            _ => link += &format!("%{byte:02X}"),
        }
    }
    link
}
