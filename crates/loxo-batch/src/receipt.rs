//! `run.json`, by which a batch knows what a result was made from.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::SystemTime;

use loxo_core::Error;
use loxo_run::files::{read_json, write_json};
use loxo_run::history::{DRAWS, RECEIPT};
use loxo_run::listing;
use serde::{Deserialize, Serialize};

use crate::{Findings, Key};

const FORMAT: u32 = 1;

#[derive(Deserialize, Serialize)]
pub(crate) struct Receipt {
    format: u32,
    /// In RFC 3339.
    pub written: String,
    pub key: Key,
    pub findings: Findings,
    /// Each file of draws' size and time. While these hold, it need not be read to be trusted.
    draws: BTreeMap<String, (u64, SystemTime)>,
}

impl Receipt {
    pub fn write(result: &Path, key: Key, findings: Findings) -> Result<(), Error> {
        let written = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        let files = listing::files_in(result).map_err(Error::at(result))?;
        let draws = files.iter().filter(|name| name.ends_with(DRAWS));
        let draws = draws.filter_map(|name| Some((listing::key(name), stamp(&result.join(name))?)));
        let receipt = Self { format: FORMAT, written, key, findings, draws: draws.collect() };
        Ok(write_json(&result.join(RECEIPT), &receipt)?)
    }

    pub fn read(result: &Path) -> Option<Self> {
        read_json(&result.join(RECEIPT), FORMAT).ok()
    }

    /// The name of a file of the result that is missing, or not as it was written.
    pub fn damage(&self, result: &Path) -> Option<String> {
        let Some(listing) = listing::listing(result) else {
            return Some(listing::LISTING.to_owned());
        };
        let is_untouched = |name: &str| {
            self.draws.get(name).is_some_and(|then| stamp(&result.join(name)) == Some(*then))
        };
        let mut names = listing.files.keys();
        names.find(|name| !is_untouched(name) && !listing.is_intact(result, name)).cloned()
    }
}

fn stamp(file: &Path) -> Option<(u64, SystemTime)> {
    let metadata = file.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}
