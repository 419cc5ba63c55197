//! The heading of an answer and its page.

use std::collections::BTreeSet;
use std::path::Path;

use loxo_schema::Request;

const FILES_TO_NAME: usize = 3;

/// The one that was given, or else the sites' species, or else the files with the rows chosen from
/// them.
pub(crate) fn of<'a>(
    request: &'a Request,
    species: impl IntoIterator<Item = Option<&'a str>>,
) -> String {
    let given = request.title.as_deref().map(str::trim).filter(|title| !title.is_empty());
    let species = BTreeSet::from_iter(species);
    if let Some(name) = given.or(species.first().copied().flatten().filter(|_| species.len() == 1))
    {
        return name.to_owned();
    }
    let files = request.data.files.iter().filter_map(|file| Path::file_stem(file));
    let mut names: Vec<_> = files.map(|name| name.to_string_lossy().replace('_', " ")).collect();
    if names.len() > FILES_TO_NAME {
        names = vec![format!("{} and {} more files", names[0], names.len() - 1)];
    }
    let chosen: Vec<&str> = request.data.filters.iter().map(|(_, value)| &**value).collect();
    match chosen.is_empty() {
        true => names.join(", "),
        false => format!("{} ({})", chosen.join(", "), names.join(", ")),
    }
}
