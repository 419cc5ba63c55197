//! Where each species' result lies, and when one can be used again.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use loxo_run::files::{self, read_json, sha256, write_json};
use loxo_run::listing::{list, listing};
use loxo_run::paths::{fault_on_windows, without_case};
use loxo_run::{FINISHED, VERSION};
use loxo_schema::{Options, Summary};
use serde_json::{Value, json};

use crate::result::reread;
use crate::{Engine, Error, Plan, Runner};

const KEY: &str = "key.json";
const FORMAT: u32 = 1;
/// In bytes. Windows allows a whole path little more than 250.
const LONGEST_NAME: usize = 60;

/// Each species' folder within a list. Its name is plain on any system.
pub(super) fn folders(species: &[String]) -> Vec<PathBuf> {
    let plain = |name: &String| {
        let words =
            name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        let name = Vec::from_iter(words).join("-").to_lowercase();
        name[..name.floor_char_boundary(LONGEST_NAME)].to_owned()
    };
    let mut uses = BTreeMap::<String, usize>::new();
    species.iter().for_each(|name| *uses.entry(without_case(&plain(name))).or_default() += 1);
    let folder = |name: &String| {
        let plain = plain(name);
        let stem = plain.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let is_device = ["con", "prn", "aux", "nul", "com", "lpt"].contains(&stem)
            || fault_on_windows(&plain).is_some();
        let is_free = !plain.is_empty() && !is_device && uses[&without_case(&plain)] == 1;
        Path::new("species").join(if is_free {
            plain
        } else {
            format!("{plain}_{}", &sha256(name)[..8])
        })
    };
    species.iter().map(folder).collect()
}

/// A hash of all that a fit's result shows, but for the rows and files that its surveys came from.
pub(super) fn key(plan: &Plan, engine: &Engine) -> Result<String, Error> {
    let (mut request, problem) = (plan.request.clone(), &plan.problem);
    let (rules, to) = (request.data.rules, request.data.to);
    (request.data, request.command) = (Options::default(), String::new());
    (request.data.rules, request.data.to) = (rules, to);
    let parts = json!([
        [VERSION, engine.name(), &engine.version()],
        [&problem.program, &problem.data.to_json()?, &request.key_text()],
        plan.prepared.surveys().to_csv(),
        plan.messages(),
        plan.most_chains,
    ]);
    Ok(sha256(parts.to_string()))
}

/// The places that may have one species' result.
pub(super) struct Store<'a> {
    pub scratch: &'a Path,
    /// Its folders in earlier lists.
    pub earlier: &'a [PathBuf],
    /// Counts the species that had to be sampled.
    pub sampled: &'a AtomicUsize,
}

impl Store<'_> {
    /// Puts the plan's result in `folder`, and samples it only if there is none to copy.
    pub async fn place(
        &self,
        plan: Plan,
        runner: &Runner,
        folder: &Path,
    ) -> Result<Summary, Error> {
        let key = key(&plan, runner.engine())?;
        // Under this name it outlasts a run that is stopped.
        let finished = self.scratch.join(format!("{FINISHED}{}", &key[..32]));
        let stored = self.earlier.iter().chain([&finished]).find(|stored| is_whole(stored, &key));
        let plan = match stored {
            Some(_) => plan,
            None => {
                let chains = self.scratch.join(&key[..32]);
                let mut fitted = runner.fit(plan, &chains).await?;
                fitted.drop_site_draws();
                // Its files are checked against its listing, so what a killed run left is harmless.
                let _ = fs::remove_dir_all(&finished);
                fitted.write(&finished)?;
                write_json(&finished.join(KEY), &json!({"format": FORMAT, "key": key}))?;
                list(&finished, "fit")?;
                let _ = fs::remove_dir_all(chains);
                self.sampled.fetch_add(1, Ordering::Relaxed);
                fitted.plan
            }
        };
        let stored = stored.unwrap_or(&finished);
        for name in listing(stored).iter().flat_map(|listing| listing.files.keys()) {
            let from = stored.join(name);
            files::write(&folder.join(name), fs::read(&from).map_err(Error::at(&from))?)?;
        }
        let summary = reread(&plan, folder)?;
        list(folder, "fit")?;
        Ok(summary)
    }
}

/// Whether `folder` has the result of `key`, with every file as it was written.
fn is_whole(folder: &Path, key: &str) -> bool {
    let is_plain = |name: &str| {
        name.split(['/', '\\']).all(|part| !["", ".."].contains(&part) && !part.contains(':'))
    };
    read_json(&folder.join(KEY), FORMAT).is_ok_and(|stored: Value| stored["key"] == key)
        && listing(folder).is_some_and(|listing| {
            listing.files.keys().all(|name| is_plain(name) && listing.is_intact(folder, name))
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_names_get_plain_folders_of_their_own() {
        let long = "é".repeat(200);
        let names = ["Aquila rapax", "../../etc", "A/B", "a b", "???", "NUL", "com1", &long];
        let folders = folders(&names.map(String::from));
        assert_eq!(folders[..2], ["species/aquila-rapax", "species/etc"].map(PathBuf::from));
        assert_eq!(std::collections::BTreeSet::from_iter(&folders).len(), names.len());
        for folder in &folders {
            let name = folder.strip_prefix("species").unwrap().to_str().unwrap();
            assert!(
                name.len() < 70
                    && !name.contains(['/', '.'])
                    && !["", "nul", "com1"].contains(&name),
                "{name}"
            );
        }
    }

    #[test]
    fn windows_can_hold_every_folder_and_tell_them_apart() {
        let names = ["CON", "com¹", "a:b", "Parus sp.", "Lynx", "LYNX", "λύκος", "λύκοσ"];
        let folders = folders(&names.map(String::from));
        let found = Vec::from_iter(folders.iter().filter_map(|one| one.file_name()?.to_str()));
        assert!(found.iter().all(|name| fault_on_windows(name).is_none()), "{found:?}");
        let apart = std::collections::BTreeSet::from_iter(found.into_iter().map(without_case));
        assert_eq!(apart.len(), names.len());
    }
}
