//! The flags that vary a model.

use std::path::PathBuf;

use loxo_models::{Catalogue, ModelError, Variant};

use super::pair;

pub const DEFAULT_MODEL: &str = "negbin-constant";

#[derive(clap::Args)]
pub struct VariantArgs {
    /// Change one of the model's options; `loxo models` lists them
    #[arg(long, value_name = "OPTION=VALUE", value_parser = pair)]
    pub set: Vec<(String, String)>,
    /// A folder of your own templates, which add to the built-in ones or replace them
    #[arg(long, value_name = "DIR")]
    pub templates: Option<PathBuf>,
}

impl VariantArgs {
    pub fn variant(&self, model: &str) -> Result<Variant, ModelError> {
        Catalogue::open(self.templates.as_deref())?.model(model)?.variant(&self.set)
    }
}
