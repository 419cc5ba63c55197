//! Published data: from a folder that the user names, or by a download pinned by checksum.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use serde::Deserialize;

use super::{Paper, built_in};
use loxo_core::Error;
use loxo_run::cache_folder;
use loxo_run::files::{sha256, sha256_of_file};

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Deserialize)]
struct Sources {
    #[serde(rename = "format")]
    _format: u32,
    #[serde(flatten)]
    by_name: BTreeMap<String, Source>,
}

#[derive(Deserialize)]
struct Source {
    commit: String,
    url: String,
    sha256: BTreeMap<String, String>,
}

/// The published files that one paper's reproduction reads.
#[derive(Clone, Debug, Default)]
pub struct PublishedData {
    paths: BTreeMap<String, PathBuf>,
    pub(super) warnings: Vec<String>,
}

impl PublishedData {
    /// Checks `folder`, or with none downloads the files. `say` is told of each download.
    pub fn get(paper: Paper, folder: Option<&Path>, say: impl Fn(&str)) -> Result<Self, Error> {
        let all = built_in::<Sources>(include_str!("../../../../data/sources.toml"))?.by_name;
        let sources = || paper.sources().iter().filter_map(|name| all.get(*name));
        let urls = sources()
            .flat_map(|s| s.sha256.keys().map(move |name| format!("\n  {}/{name}", s.url)));
        let advice = format!(
            "Put these files in one folder, and name it with --data:{}",
            urls.collect::<String>()
        );
        let mut data = Self::default();
        for source in sources() {
            let folder = match folder {
                Some(folder) => {
                    data.warnings.extend(source.check(folder, &advice)?);
                    folder.to_owned()
                }
                None => source.download(&say, &advice)?,
            };
            data.paths.extend(source.sha256.keys().map(|name| (name.clone(), folder.join(name))));
        }
        if folder.is_some() && data.paths.is_empty() {
            say("This paper's table is built in, so --data is not used.");
        }
        Ok(data)
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.paths.get(name).cloned().unwrap_or_else(|| name.into())
    }
}

impl Source {
    /// Checks the user's own copy. Returns a warning for each file that is not the published one.
    fn check(&self, folder: &Path, advice: &str) -> Result<Vec<String>, Error> {
        let mut warnings = Vec::new();
        for (name, expected) in &self.sha256 {
            let path = folder.join(name);
            let found = sha256_of_file(&path).map_err(|error| {
                Error::Usage(format!("cannot read {}: {error}\n{advice}", path.display()))
            })?;
            if found != *expected {
                warnings.push(format!("{name} is not the published file, so results may differ."));
            }
        }
        Ok(warnings)
    }

    /// Downloads whatever the cache lacks, from `LOXO_DATA_URL` if that is set. Returns the folder.
    fn download(&self, say: impl Fn(&str), advice: &str) -> Result<PathBuf, Error> {
        let folder = cache_folder()?.join("data").join(&self.commit);
        let mirror = env::var("LOXO_DATA_URL").ok().filter(|url| !url.is_empty());
        let base = mirror.as_deref().unwrap_or(&self.url).trim_end_matches('/');
        for (name, expected) in &self.sha256 {
            let (path, url) = (folder.join(name), format!("{base}/{name}"));
            if sha256_of_file(&path).is_ok_and(|found| found == *expected) {
                continue;
            }
            say(&format!("Downloading {url}"));
            let failed = |why: &dyn std::fmt::Display| {
                Error::Failed(format!("could not download {url}: {why}\n{advice}"))
            };
            let bytes = get(&url).map_err(|error| failed(&error))?;
            if sha256(&bytes) != *expected {
                return Err(failed(&"its checksum is not that of the published file"));
            }
            store(&folder, &path, &bytes).map_err(Error::at(&path))?;
        }
        Ok(folder)
    }
}

fn get(url: &str) -> Result<Vec<u8>, ureq::Error> {
    let agent = ureq::Agent::config_builder().timeout_global(Some(PATIENCE)).build().new_agent();
    agent.get(url).call()?.body_mut().read_to_vec()
}

/// By rename, so that another run never reads half a file.
fn store(folder: &Path, path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut partial = tempfile::NamedTempFile::new_in(folder)?;
    partial.write_all(bytes)?;
    partial.persist(path)?;
    Ok(())
}
