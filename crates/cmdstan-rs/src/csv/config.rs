//! The `# key = value` comments that open a Stan CSV file, nested by indentation.

#[derive(Clone, Debug, Default)]
pub(super) struct Config {
    /// Each value under its full path, such as `.method.sample.adapt.delta`.
    entries: Vec<(String, String)>,
    /// The keys that enclose the next line, with their indentation.
    open: Vec<(usize, String)>,
}

impl Config {
    /// Takes in one comment, without its `#`.
    pub fn push(&mut self, comment: &str) {
        let indent = comment.len() - comment.trim_start().len();
        let (key, value) = match comment.split_once('=') {
            Some((key, value)) => (key, Some(value)),
            None => (comment, None),
        };
        self.open.retain(|(outer, _)| *outer < indent);
        self.open.push((indent, key.trim().to_owned()));
        if let Some(value) = value {
            let path = self.open.iter().flat_map(|(_, key)| [".", key]).collect();
            let value = value.trim_end();
            let value = value.strip_suffix("(Default)").unwrap_or(value);
            self.entries.push((path, value.trim().to_owned()));
        }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        let ending = format!(".{key}");
        let (_, value) = self.entries.iter().find(|(path, _)| path.ends_with(&ending))?;
        Some(value)
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        match self.get(key)? {
            "1" | "true" => Some(true),
            "0" | "false" => Some(false),
            _ => None,
        }
    }
}
