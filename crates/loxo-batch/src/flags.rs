//! A TOML table as a command's flags. The command line's own description of its flags decides which
//! keys there are and what they take, so the file and the command line cannot drift apart.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use loxo_core::EngineChoice;
use loxo_run::files::expand_home;
use toml::Spanned;
use toml::de::{DeString, DeValue};

use crate::Prepare;

/// The key of the files that a command takes without a flag.
pub const DATA: &str = "data";
/// Flags that may be repeated, but in which a list means "each in turn", and not "all of them".
const VARIED: [&str; 2] = ["set", "generation-length"];

pub(crate) type Key<'a> = Spanned<DeString<'a>>;
pub(crate) type Value<'a> = Spanned<DeValue<'a>>;

/// Every mistake in a file, each by the byte at which it is.
#[derive(Default)]
pub(crate) struct Mistakes(pub BTreeSet<(usize, String)>);

impl Mistakes {
    pub fn add(&mut self, at: usize, what: impl Into<String>) {
        self.0.insert((at, what.into()));
    }
}

/// A table's settings, by flag and, for a flag that takes `NAME=VALUE`, by that name.
pub(crate) type Settings = BTreeMap<(String, Option<String>), Setting>;

#[derive(Clone)]
pub(crate) struct Setting {
    pub at: usize,
    /// One, unless the setting is a side of a grid.
    pub choices: Vec<Choice>,
}

#[derive(Clone, Default)]
pub(crate) struct Choice {
    pub words: Vec<String>,
    /// What it adds to a name in a grid.
    pub label: Option<String>,
    /// The files that it names.
    pub paths: Vec<PathBuf>,
}

/// One flag, which is one key of loxo.toml.
#[derive(Clone, Debug, Default)]
pub struct Flag {
    /// Its name without the dashes, or [`DATA`] for the files that have no flag.
    pub key: String,
    /// Its other names.
    pub aliases: Vec<String>,
    /// The words that it takes, if it takes only those.
    pub values: Vec<String>,
    /// Whether it must be given.
    pub is_required: bool,
    /// Whether it is on or off, and has no value.
    pub is_switch: bool,
    /// Whether its value names a file or a folder.
    pub is_path: bool,
    /// Whether it may be repeated.
    pub takes_many: bool,
    /// Whether its values are `NAME=VALUE`.
    pub takes_pairs: bool,
}

/// The flags of one command.
pub struct Flags {
    /// Each of them.
    pub all: Vec<Flag>,
    /// Says what is wrong with some words, though not that they lack a flag.
    pub check: Check,
}

/// See [`Flags::check`].
pub type Check = Box<dyn Fn(&[String]) -> Result<(), String>>;

/// A fault, with the key that is to blame.
pub type Fault = (&'static str, String);

/// A command that loxo.toml can list, as `[[name]]` tables whose keys are its flags.
pub trait Command {
    /// Such as `fit`.
    fn name(&self) -> &'static str;
    /// The flags that decide its result, and `engine`.
    fn flags(&self) -> &Flags;
    /// What can be found wrong with sound flags, without the data. Paths start at `folder`.
    fn faults(&self, words: &[String], folder: &Path) -> Vec<Fault>;
    /// Its job and its own engine, if any. `line` does the same at a terminal. No data are read.
    fn job(
        &self,
        words: &[String],
        folder: &Path,
        line: String,
    ) -> Result<(Prepare, Option<EngineChoice>), String>;
}

/// All that a loxo.toml can say.
pub struct Commands {
    /// The flags of a whole run, which go at the top of the file.
    pub run: Flags,
    /// Those that mean the same to every command that has them.
    pub shared: Flags,
    /// The commands.
    pub all: Vec<Box<dyn Command>>,
}

impl Flags {
    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.all.iter().map(|flag| &*flag.key)
    }

    pub(crate) fn required_keys(&self) -> impl Iterator<Item = &str> {
        self.all.iter().filter(|flag| flag.is_required).map(|flag| &*flag.key)
    }

    pub(crate) fn has(&self, key: &Key<'_>) -> bool {
        self.find(key).is_some()
    }

    fn find(&self, key: &Key<'_>) -> Option<&Flag> {
        let key = key.get_ref().replace('_', "-");
        self.all.iter().find(|flag| flag.key == key || flag.aliases.contains(&key))
    }

    /// Adds a key of these flags to `settings`. One with a mistake is added with no words.
    pub(crate) fn read(
        &self,
        key: &Key<'_>,
        value: &Value<'_>,
        into: &mut Settings,
        wrong: &mut Mistakes,
    ) {
        let Some(flag) = self.find(key) else { return };
        let takes_pairs = VARIED.contains(&&*flag.key) || flag.takes_pairs;
        let parts = match value.get_ref() {
            DeValue::Table(table) if takes_pairs && table.is_empty() => {
                let nothing = Setting { at: value.span().start, choices: vec![Choice::default()] };
                into.insert((flag.key.clone(), None), nothing);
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
                if into.insert((flag.key.clone(), name), Setting { at, choices }).is_some() {
                    wrong.add(at, format!("`{}` is given twice; remove one", flag.key));
                }
            }
        }
    }

    fn choices(
        &self,
        flag: &Flag,
        name: Option<&str>,
        value: &DeValue<'_>,
    ) -> Result<Vec<Choice>, Vec<String>> {
        let values: Vec<&DeValue<'_>> = match value {
            DeValue::Array(list) => list.iter().map(Spanned::get_ref).collect(),
            one => vec![one],
        };
        let is_pair = |value: &&DeValue<'_>| value.as_str().is_some_and(|text| text.contains('='));
        let is_varied =
            VARIED.contains(&&*flag.key) && (name.is_some() || !values.iter().any(is_pair));
        let is_grid = value.is_array() && (!flag.takes_many || is_varied);
        if values.is_empty() && (is_grid || name.is_some() || flag.is_required) {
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
        flag: &Flag,
        name: Option<&str>,
        value: &DeValue<'_>,
    ) -> Result<Choice, String> {
        let key = flag.key.as_str();
        let text = text_of(value).ok_or_else(|| {
            format!("cannot be a {}; give it a number, or text in quotes", value.type_str())
        })?;
        let (is_path, is_positional) = (flag.is_path, key == DATA);
        let words = match (name, value.as_bool()) {
            (Some(name), _) => vec![format!("--{key}={name}={text}")],
            (_, Some(on)) if flag.is_switch => on.then(|| format!("--{key}")).into_iter().collect(),
            _ if flag.is_switch => {
                return Err(format!("cannot be {text:?}; write true or false, with no quotes"));
            }
            _ if is_path && text == "-" => {
                return Err("cannot be standard input, which a rerun could not read".to_owned());
            }
            _ if is_positional && text.starts_with('-') => vec![format!("./{text}")],
            _ if is_positional => vec![text.clone()],
            _ => vec![format!("--{key}={text}")],
        };
        match (self.check)(&words) {
            Err(why) => {
                let why = match flag.values.as_slice() {
                    [] => why.replace("NAME=VALUE", "{ name = \"value\" }"),
                    values => suggest(&text, values.iter().map(String::as_str)),
                };
                Err(format!("cannot be {text:?}: {why}"))
            }
            _ => Ok(Choice {
                words,
                paths: is_path.then(|| expand_home(PathBuf::from(&text))).into_iter().collect(),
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

/// A single value as it would be typed after a flag.
pub(crate) fn text_of(value: &DeValue<'_>) -> Option<String> {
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
