//! The flags that say what to read and how to clean it.

use std::path::PathBuf;

use anyhow::Result;
use loxo_data::{Options, Rules};

use super::pair;

#[derive(clap::Args)]
#[command(next_help_heading = "Data")]
pub struct DataArgs {
    /// Survey tables; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Give each value of this column a trend of its own
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
    /// Keep only the rows with this value
    #[arg(long = "where", value_name = "COLUMN=VALUE", value_parser = pair)]
    filters: Vec<(String, String)>,
    /// The last year: later surveys are left out [default: the year of the last survey]
    #[arg(long, value_name = "YEAR")]
    to: Option<i32>,
    /// Whose cleaning rules to follow
    #[arg(long, default_value = "pnas", value_parser = ["pnas", "iucn"])]
    rules: String,
    /// A table of input_zone,site that puts zones and spellings under one site
    #[arg(long, value_name = "FILE")]
    aliases: Option<PathBuf>,
    /// A table of site,year,area
    #[arg(long, value_name = "FILE")]
    areas: Option<PathBuf>,
}

impl DataArgs {
    pub fn options(&self) -> Result<Options> {
        let mut options = Options::new(self.files.clone());
        options.by.clone_from(&self.by);
        options.filters.clone_from(&self.filters);
        options.to = self.to;
        options.rules = if self.rules == "iucn" { Rules::Iucn } else { Rules::Pnas };
        options.aliases.clone_from(&self.aliases);
        options.areas.clone_from(&self.areas);
        Ok(options)
    }
}
