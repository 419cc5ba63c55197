//! Reads loxo.toml into a list of jobs, or says everything that is wrong with it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use loxo_core::{EngineChoice, Error, shell_line};
use loxo_data::name_key;
use loxo_run::paths::{fault_on_windows, without_case};
use toml::de::{DeTable, DeValue};

use crate::flags::{
    Choice, Command, Commands, DATA, Flags, Key, Mistakes, Settings, Value, suggest, text_of,
};
use crate::{Prepare, RESERVED_NAMES};

const FORMAT: &str = "1";
const MOST_JOBS: usize = 10_000;
/// In bytes. A file name may have 255, and a work folder's is longer than its result's.
const LONGEST_NAME: usize = 200;

/// A loxo.toml without mistakes.
#[non_exhaustive]
pub struct BatchFile {
    /// The folder for its results, relative to the file.
    pub out: PathBuf,
    /// The settings of the whole run, as flags.
    pub settings: Vec<String>,
    pub(crate) entries: Vec<Entry>,
}

pub(crate) struct Entry {
    pub name: String,
    pub kind: &'static str,
    pub engine: Option<EngineChoice>,
    pub prepare: Prepare,
}

struct Reader<'a> {
    commands: &'a Commands,
    /// Where the file's paths start.
    folder: &'a Path,
    mistakes: Mistakes,
    /// Not mistakes by themselves: a file that is missing fails only the jobs that read it.
    missing: Mistakes,
    out: PathBuf,
    entries: Vec<Entry>,
    inputs: BTreeSet<PathBuf>,
    names: BTreeSet<String>,
}

impl BatchFile {
    /// Every file and folder that the jobs in `text` read, even if it has mistakes.
    pub(crate) fn inputs(text: &str, folder: &Path, commands: &Commands) -> BTreeSet<PathBuf> {
        let mut reader = Reader::new(commands, folder);
        reader.file(DeTable::parse_recoverable(text).0.get_ref());
        reader.inputs
    }

    /// `shown` is the file's name for messages.
    pub(crate) fn parse(
        text: &str,
        shown: &Path,
        folder: &Path,
        commands: &Commands,
    ) -> Result<Self, Error> {
        let (root, errors) = DeTable::parse_recoverable(text);
        let mut reader = Reader::new(commands, folder);
        for error in &errors {
            let at = error.span().map_or(0, |span| span.start);
            let is_escape =
                error.message().contains("escape") || error.message().contains("unicode");
            let hint = if is_escape { "; write a path with / or in 'single quotes'" } else { "" };
            reader.mistakes.add(at, format!("this is not TOML: {}{hint}", error.message()));
        }
        let settings = reader.file(root.get_ref());
        let Reader { mut mistakes, missing, out, entries, .. } = reader;
        if let Some(settings) = settings.filter(|_| mistakes.0.is_empty()) {
            return Ok(Self { out, settings, entries });
        }
        mistakes.0.extend(missing.0);
        let line_of = |at: usize| text.bytes().take(at).filter(|&byte| byte == b'\n').count() + 1;
        let syntax = errors.iter().filter_map(|error| Some(line_of(error.span()?.start)));
        let garbled: BTreeSet<usize> = syntax.collect();
        let mut lines: Vec<String> = (mistakes.0.iter())
            // What was guessed of a garbled line is not worth a second message.
            .filter(|(at, what)| {
                what.starts_with("this is not") || !garbled.contains(&line_of(*at))
            })
            .map(|(at, what)| format!("{}, line {}: {what}", shown.display(), line_of(*at)))
            .collect();
        lines.dedup();
        let count = loxo_report::format::counted(lines.len(), "mistake");
        Err(Error::Usage(format!("{} has {count}:\n{}", shown.display(), lines.join("\n"))))
    }
}

impl<'a> Reader<'a> {
    fn new(commands: &'a Commands, folder: &'a Path) -> Self {
        let (mistakes, missing, entries, inputs, names) = Default::default();
        Self {
            commands,
            folder,
            mistakes,
            missing,
            out: PathBuf::from("results"),
            entries,
            inputs,
            names,
        }
    }

    fn file(&mut self, root: &DeTable<'_>) -> Option<Vec<String>> {
        if let Some(format) = root.get("format")
            && text_of(format.get_ref()).as_deref() != Some(FORMAT)
        {
            let what = format!("this loxo reads format {FORMAT} only; upgrade it");
            self.mistakes.add(format.span().start, what);
            return None;
        }
        let Commands { run, shared, all } = self.commands;
        // Only the kinds in use, or a default that nothing takes would pass in silence.
        let is_listed = |name: &str| root.contains_key(name);
        let is_any_listed = all.iter().any(|kind| is_listed(kind.name()));
        let kinds = all.iter().filter(|kind| is_listed(kind.name()) || !is_any_listed);
        let kinds: Vec<(&dyn Command, &Flags)> =
            kinds.map(|kind| (&**kind, kind.flags())).collect();
        let is_of_jobs = |key: &Key<'_>| kinds.iter().any(|(_, flags)| flags.has(key));
        let (mut settings, mut defaults) = (Settings::new(), BTreeMap::<_, Settings>::new());

        for (key, value) in root {
            match (key.get_ref().as_ref(), value.get_ref()) {
                ("out", DeValue::String(out)) if !out.is_empty() => self.out = out.as_ref().into(),
                ("out", _) => self.fault(key, "must be a folder's name, in quotes"),
                ("defaults", DeValue::Table(table)) => {
                    for (key, value) in table {
                        // `data` or `from` means something else to another command than to a fit.
                        let is_of_fits = |(kind, flags): &&(&dyn Command, &Flags)| {
                            ["fit", "assess"].contains(&kind.name()) && flags.has(key)
                        };
                        let is_for_all =
                            shared.has(key) || !kinds.iter().any(|kind| is_of_fits(&kind));
                        for (kind, flags) in
                            kinds.iter().filter(|kind| is_for_all || is_of_fits(kind))
                        {
                            let defaults = defaults.entry(kind.name()).or_default();
                            flags.read(key, value, defaults, &mut self.mistakes);
                        }
                        if run.has(key) && !is_of_jobs(key) {
                            run.read(key, value, &mut settings, &mut self.mistakes);
                        } else if !is_of_jobs(key) {
                            self.unknown(key, kinds.iter().flat_map(|(_, flags)| flags.keys()));
                        }
                    }
                }
                ("defaults", _) => self.fault(key, "must be one table; write [defaults]"),
                (name, _) if name == "format" || all.iter().any(|kind| kind.name() == name) => {}
                _ if run.has(key) => run.read(key, value, &mut settings, &mut self.mistakes),
                _ if is_of_jobs(key) => self.fault(key, "belongs under [defaults] or [[fit]]"),
                _ => {
                    let known = ["format", "out", "defaults"].into_iter().chain(run.keys());
                    self.unknown(key, known.chain(all.iter().map(|kind| kind.name())));
                }
            }
        }
        for (kind, flags) in &kinds {
            let Some(value) = root.get(kind.name()) else { continue };
            let defaults = defaults.remove(kind.name()).unwrap_or_default();
            let tables = value.get_ref().as_array().map_or(std::slice::from_ref(value), |all| all);
            for table in tables {
                self.table((*kind, flags), run, table, defaults.clone());
            }
        }
        if self.entries.is_empty() && self.mistakes.0.is_empty() {
            self.mistakes.add(0, "there is nothing to run; add a [[fit]] with `name` and `data`");
        }
        self.run_settings(run, &settings)
    }

    fn run_settings(&mut self, run: &Flags, settings: &Settings) -> Option<Vec<String>> {
        for ((key, _), setting) in settings.iter().filter(|(_, one)| one.choices.len() > 1) {
            self.mistakes.add(setting.at, format!("`{key}` takes one value here, and not a list"));
        }
        let words: Vec<_> =
            settings.values().flat_map(|one| one.choices[0].words.clone()).collect();
        (run.check)(&words).map(|()| words).map_err(|what| self.mistakes.add(0, what)).ok()
    }

    fn table(
        &mut self,
        of: (&dyn Command, &Flags),
        run: &Flags,
        table: &Value<'_>,
        mut all: Settings,
    ) {
        let ((kind, flags), at) = (of, table.span().start);
        let Some(table) = table.get_ref().as_table() else {
            return self.mistakes.add(at, format!("write each as a [[{}]] table", kind.name()));
        };
        let mut own = Settings::new();
        for (key, value) in table {
            match key.get_ref().as_ref() {
                "name" => {}
                _ if flags.has(key) => flags.read(key, value, &mut own, &mut self.mistakes),
                name if name == "out" || run.has(key) => {
                    self.fault(key, "is for the whole run; move it to the top of the file");
                }
                "file" | "files" => {
                    self.fault(key, &format!("is not a key; did you mean `{DATA}`?"))
                }
                _ => self.unknown(key, flags.keys().chain(["name"])),
            }
        }
        // Only named values merge. Anything else, such as `where = {}`, undoes its key's defaults.
        let replaces = |own: &Option<String>, default: &Option<String>| {
            own.is_none() || own.as_deref().map(name_key) == default.as_deref().map(name_key)
        };
        all.retain(|(key, name), _| !own.keys().any(|(k, own)| k == key && replaces(own, name)));
        all.extend(own);
        for key in flags.required_keys().filter(|key| all.keys().all(|(given, _)| given != key)) {
            self.mistakes.add(at, format!("this [[{}]] needs `{key}`; add it", kind.name()));
        }
        let name = self.name(kind, table, at);

        let size = all.values().try_fold(1, |size: usize, one| size.checked_mul(one.choices.len()));
        let Some(size) = size.filter(|size| *size <= MOST_JOBS - self.names.len()) else {
            let what = format!("a batch may have {MOST_JOBS} jobs at most; shorten the lists here");
            return self.mistakes.add(at, what);
        };
        for mut cell in 0..size {
            let mut chosen = Vec::new();
            for ((key, _), setting) in all.iter().rev() {
                chosen.push((
                    key.as_str(),
                    setting.at,
                    &setting.choices[cell % setting.choices.len()],
                ));
                cell /= setting.choices.len();
            }
            chosen.reverse();
            chosen.sort_by_key(|(key, ..)| (*key != DATA, *key != "model"));
            self.job(of, name.as_ref(), &chosen, at);
        }
    }

    /// The table's name, and where it is.
    fn name(
        &mut self,
        kind: &dyn Command,
        table: &DeTable<'_>,
        at: usize,
    ) -> Option<(String, usize)> {
        let Some(value) = table.get("name") else {
            self.mistakes.add(at, format!("this [[{}]] needs a `name`; add one", kind.name()));
            return None;
        };
        let (name, at) = (text_of(value.get_ref()).unwrap_or_default(), value.span().start);
        let is_plain = name.starts_with(char::is_alphanumeric)
            && !name.ends_with(['.', ' '])
            && name.chars().all(|c| c.is_alphanumeric() || " -_.".contains(c));
        if !is_plain {
            let what = "names a folder: use letters and digits, with - _ . or spaces between them";
            self.mistakes.add(at, format!("{name:?} cannot be a `name`, which {what}"));
        }
        is_plain.then_some((name, at))
    }

    /// One cell of a table's grid. `chosen` has each setting's key, place and value.
    fn job(
        &mut self,
        (kind, flags): (&dyn Command, &Flags),
        name: Option<&(String, usize)>,
        chosen: &[(&str, usize, &Choice)],
        at: usize,
    ) {
        let words: Vec<String> = chosen.iter().flat_map(|(.., one)| one.words.clone()).collect();
        for (blamed, what) in kind.faults(&words, self.folder) {
            let setting = chosen.iter().find(|(key, ..)| *key == blamed);
            self.mistakes.add(setting.map_or(at, |(_, at, _)| *at), what);
        }
        for (_, at, choice) in chosen {
            for path in choice.paths.iter().filter(|path| !self.folder.join(path).exists()) {
                let what = "paths are relative to this file";
                self.missing.add(*at, format!("there is no {}; {what}", path.display()));
            }
            self.inputs.extend(choice.paths.iter().map(|path| self.folder.join(path)));
        }
        let Some((name, name_at)) = name else { return };
        let labels = chosen.iter().filter_map(|(.., choice)| choice.label.as_deref());
        let name = labels.fold(name.clone(), |name, label| format!("{name}-{}", slug(label)));
        // Some file systems ignore case.
        let folded = name.to_lowercase();
        let is_reserved = RESERVED_NAMES.contains(&folded.as_str());
        let folded = if cfg!(windows) { without_case(&name) } else { folded };
        if is_reserved || !self.names.insert(folded) {
            self.mistakes.add(*name_at, format!("the name {name:?} is taken; choose another"));
        } else if name.len() > LONGEST_NAME {
            self.mistakes.add(*name_at, format!("the name {name:?} is too long for a folder"));
        } else if let Some(fault) = fault_on_windows(&name).filter(|_| cfg!(windows)) {
            self.mistakes.add(*name_at, format!("the name {name:?} {fault}; choose another"));
        }
        let is_given = |key| chosen.iter().any(|(k, _, one)| *k == key && !one.words.is_empty());
        if !flags.required_keys().all(is_given) {
            return;
        }
        let out = format!("--out={}", self.out.join(&name).display());
        let line =
            ["loxo", kind.name()].into_iter().chain(words.iter().chain([&out]).map(|w| &**w));
        match kind.job(&words, self.folder, shell_line(line)) {
            Ok((prepare, engine)) => {
                self.entries.push(Entry { name, kind: kind.name(), engine, prepare })
            }
            Err(what) => self.mistakes.add(at, what),
        }
    }

    fn fault(&mut self, key: &Key<'_>, what: &str) {
        self.mistakes.add(key.span().start, format!("`{}` {what}", key.get_ref()));
    }

    fn unknown<'b>(&mut self, key: &Key<'_>, known: impl Iterator<Item = &'b str>) {
        self.fault(key, &format!("is not a key here; {}", suggest(key.get_ref(), known)));
    }
}

/// A value as part of a folder's name: `normal(0, -1)` becomes `normal_0_-1`.
fn slug(label: &str) -> String {
    let words = label.split(|c: char| !c.is_alphanumeric() && !"-.".contains(c));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    words.join("_").trim_end_matches('.').to_owned()
}
