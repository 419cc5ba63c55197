//! A TOML table as a command's flags. clap's own description of the flags decides which keys there
//! are and what they take, so the file and the command line cannot drift apart.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use toml::Spanned;
use toml::de::{DeString, DeValue};

/// The key of the files that a command takes without a flag.
pub const DATA: &str = "data";
/// Flags that may be repeated, but in which a list means "each in turn", and not "all of them".
const VARIED: [&str; 2] = ["set", "generation-length"];

pub type Key<'a> = Spanned<DeString<'a>>;
pub type Value<'a> = Spanned<DeValue<'a>>;

/// Every mistake in a file, each by the byte at which it is.
#[derive(Default)]
pub struct Mistakes(pub BTreeSet<(usize, String)>);

impl Mistakes {
    pub fn add(&mut self, at: usize, what: impl Into<String>) {
        self.0.insert((at, what.into()));
    }
}

/// A table's settings, by flag and, for a flag that takes `NAME=VALUE`, by that name.
pub type Settings = BTreeMap<(String, Option<String>), Setting>;

#[derive(Clone)]
pub struct Setting {
    pub at: usize,
    /// One, unless the setting is a side of a grid.
    pub choices: Vec<Choice>,
}

#[derive(Clone, Default)]
pub struct Choice {
    pub words: Vec<String>,
    /// What it adds to a name in a grid.
    pub label: Option<String>,
    /// The files that it names.
    pub paths: Vec<PathBuf>,
}

/// The flags of one command.
pub struct Flags {
    strict: Command,
    /// The same with nothing required, to try flags by themselves.
    lenient: Command,
}

impl Flags {
    pub fn new(add: impl Fn(Command) -> Command) -> Self {
        let mut strict = add(Command::new("loxo").no_binary_name(true).disable_help_flag(true));
        let lenient = strict.clone().mut_args(|flag| flag.required(false));
        strict.build();
        Self { strict, lenient }
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.strict.get_arguments().map(key_of)
    }

    pub fn required_keys(&self) -> impl Iterator<Item = &str> {
        self.strict.get_arguments().filter(|flag| flag.is_required_set()).map(key_of)
    }

    pub fn has(&self, key: &Key<'_>) -> bool {
        self.find(key).is_some()
    }

    fn find(&self, key: &Key<'_>) -> Option<&Arg> {
        let key = key.get_ref().replace('_', "-");
        let is_alias = |flag: &Arg| flag.get_all_aliases().is_some_and(|all| all.contains(&&*key));
        self.strict.get_arguments().find(|flag| key_of(flag) == key || is_alias(flag))
    }

    pub fn parse(&self, words: &[String]) -> Result<ArgMatches, String> {
        self.strict.clone().try_get_matches_from(words).map_err(|error| explain(&error))
    }

    pub fn parse_partly(&self, words: &[String]) -> Result<ArgMatches, clap::Error> {
        self.lenient.clone().try_get_matches_from(words)
    }

    /// Adds a key of these flags to `settings`. One with a mistake is added with no words.
    pub fn read(
        &self,
        key: &Key<'_>,
        value: &Value<'_>,
        into: &mut Settings,
        wrong: &mut Mistakes,
    ) {
        let Some(flag) = self.find(key) else { return };
        let takes_pairs = VARIED.contains(&key_of(flag))
            || flag.get_value_names().is_some_and(|names| names.iter().any(|n| n.contains('=')));
        let parts = match value.get_ref() {
            DeValue::Table(table) if takes_pairs && table.is_empty() => {
                let nothing = Setting { at: value.span().start, choices: vec![Choice::default()] };
                into.insert((key_of(flag).to_owned(), None), nothing);
                return;
            }
            DeValue::Table(table) if takes_pairs => {
                table.iter().map(|(name, value)| (Some(name.get_ref().as_ref()), value)).collect()
            }
            _ => vec![(None, value)],
        };
        for (name, value) in parts {
            let at = value.span().start;
            let choices = self.choices(flag, name, value.get_ref()).unwrap_or_else(|faults| {
                faults
                    .iter()
                    .for_each(|fault| wrong.add(at, format!("`{}` {fault}", key.get_ref())));
                vec![Choice::default()]
            });
            let named = match &choices[..] {
                [pairs]
                    if takes_pairs
                        && name.is_none()
                        && pairs.words.iter().any(|word| name_in(word).is_some()) =>
                {
                    by_name(&pairs.words)
                }
                _ => vec![(name.map(str::to_owned), choices)],
            };
            for (name, choices) in named {
                if into.insert((key_of(flag).to_owned(), name), Setting { at, choices }).is_some() {
                    wrong.add(at, format!("`{}` is given twice; remove one", key_of(flag)));
                }
            }
        }
    }

    fn choices(
        &self,
        flag: &Arg,
        name: Option<&str>,
        value: &DeValue<'_>,
    ) -> Result<Vec<Choice>, Vec<String>> {
        let takes_many = matches!(flag.get_action(), ArgAction::Append);
        let values: Vec<&DeValue<'_>> = match value {
            DeValue::Array(list) => list.iter().map(Spanned::get_ref).collect(),
            one => vec![one],
        };
        let is_pair = |value: &&DeValue<'_>| value.as_str().is_some_and(|text| text.contains('='));
        let is_varied =
            VARIED.contains(&key_of(flag)) && (name.is_some() || !values.iter().any(is_pair));
        let is_grid = value.is_array() && (!takes_many || is_varied);
        if values.is_empty() && (is_grid || name.is_some() || flag.is_required_set()) {
            return Err(vec!["is an empty list; give it a value, or remove it".to_owned()]);
        }
        let (mut choices, mut faults) = (Vec::new(), Vec::new());
        for value in values {
            match self.choice(flag, name, value) {
                Ok(choice) => choices.push(choice),
                Err(fault) => faults.push(fault),
            }
        }
        match (faults.is_empty(), is_grid) {
            (false, _) => Err(faults),
            (true, true) => Ok(choices),
            (true, false) => {
                let words = choices.iter().flat_map(|choice| choice.words.clone()).collect();
                let paths = choices.into_iter().flat_map(|choice| choice.paths).collect();
                Ok(vec![Choice { words, label: None, paths }])
            }
        }
    }

    fn choice(
        &self,
        flag: &Arg,
        name: Option<&str>,
        value: &DeValue<'_>,
    ) -> Result<Choice, String> {
        let key = key_of(flag);
        let text = text_of(value).ok_or_else(|| {
            format!("cannot be a {}; give it a number, or text in quotes", value.type_str())
        })?;
        let is_path = flag.get_value_parser().type_id() == value_parser!(PathBuf).type_id();
        let is_switch = flag.get_num_args().is_some_and(|count| count.min_values() == 0);
        let words = match (name, value.as_bool()) {
            (Some(name), _) => vec![format!("--{key}={name}={text}")],
            (_, Some(on)) if is_switch => on.then(|| format!("--{key}")).into_iter().collect(),
            _ if !flag.get_action().takes_values() => {
                return Err(format!("cannot be {text:?}; write true or false, with no quotes"));
            }
            _ if is_path && text == "-" => {
                return Err("cannot be standard input, which a rerun could not read".to_owned());
            }
            _ if flag.is_positional() && text.starts_with('-') => vec![format!("./{text}")],
            _ if flag.is_positional() => vec![text.clone()],
            _ => vec![format!("--{key}={text}")],
        };
        match self.parse_partly(&words) {
            Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => {
                let values = flag.get_possible_values();
                let why = match values.as_slice() {
                    [] => explain(&error).replace("NAME=VALUE", "{ name = \"value\" }"),
                    values => suggest(&text, values.iter().map(|value| value.get_name())),
                };
                Err(format!("cannot be {text:?}: {why}"))
            }
            _ => Ok(Choice {
                words,
                paths: is_path.then(|| PathBuf::from(&text)).into_iter().collect(),
                label: Some(match name.unwrap_or(key) {
                    "model" => text,
                    name => format!("{name}-{text}"),
                }),
            }),
        }
    }
}

/// The name in a word such as `--where=species=forest`.
fn name_in(word: &str) -> Option<String> {
    Some(word.split_once('=')?.1.split_once('=')?.0.to_owned())
}

/// Pairs that were written as text, in the form that a table of them would have.
fn by_name(words: &[String]) -> Vec<(Option<String>, Vec<Choice>)> {
    let mut named = BTreeMap::<_, Choice>::new();
    words.iter().for_each(|word| named.entry(name_in(word)).or_default().words.push(word.clone()));
    named.into_iter().map(|(name, choice)| (name, vec![choice])).collect()
}

fn key_of(flag: &Arg) -> &str {
    flag.get_long().unwrap_or(DATA)
}

/// A single value as it would be typed after a flag.
pub fn text_of(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => {
            Some(i128::from_str_radix(number.as_str(), number.radix()).ok()?.to_string())
        }
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Boolean(on) => Some(on.to_string()),
        DeValue::Datetime(date) => Some(date.to_string()),
        DeValue::Array(_) | DeValue::Table(_) => None,
    }
}

/// clap's reason, without its advice on the command line.
fn explain(error: &clap::Error) -> String {
    let text = error.source().map_or_else(|| error.render().to_string(), ToString::to_string);
    let reason = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    match reason {
        "invalid digit found in string" => "it must be a whole number".to_owned(),
        "invalid float literal" => "it must be a number".to_owned(),
        _ => reason.split_whitespace().collect::<Vec<_>>().join(" "),
    }
}

/// Ends a message about a word that is not one of `known`.
pub fn suggest<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> String {
    let (given, known) = (given.to_lowercase().replace('_', "-"), BTreeSet::from_iter(known));
    let likeness = |word: &str| strsim::normalized_damerau_levenshtein(&given, word);
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) >= 0.6 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("the choices are {}", Vec::from_iter(known).join(", ")),
        None => "there are none".to_owned(),
    }
}
